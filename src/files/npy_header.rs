//! The header of NumPy's `.npy` format.

use std::io::{self, Read, Write};

use crate::gpu::precision::Precision;

const MAGIC: &[u8] = b"\x93NUMPY";
const MOST_HEADER_BYTES: usize = 65_536;

#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// NumPy's name of the type, such as `<f4`.
    pub kind: String,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Header {
    pub fn of_reals(precision: Precision, shape: &[usize]) -> Self {
        Self { kind: format!("<f{}", precision.bytes()), fortran_order: false, shape: shape.to_vec() }
    }

    pub fn write(&self, writer: &mut impl Write) -> io::Result<()> {
        let shape: String = self.shape.iter().map(|count| format!("{count}, ")).collect();
        let order = if self.fortran_order { "True" } else { "False" };
        let text = format!("{{'descr': '{}', 'fortran_order': {order}, 'shape': ({shape}), }}", self.kind);
        let length = (text.len() + 11).next_multiple_of(64) - 10;
        writer.write_all(&[MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat())?;
        writeln!(writer, "{text:0$}", length - 1)
    }

    pub fn read(reader: &mut impl Read) -> Option<Self> {
        let (mut start, mut length) = ([0; 8], [0; 4]);
        reader.read_exact(&mut start).ok().filter(|()| start.starts_with(MAGIC))?;
        reader.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }]).ok()?;
        let mut bytes =
            vec![0; Some(u32::from_le_bytes(length) as usize).filter(|&length| length <= MOST_HEADER_BYTES)?];
        reader.read_exact(&mut bytes).ok()?;
        let text = String::from_utf8_lossy(&bytes).replace('"', "'").replace(' ', "");
        let after = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        let counts = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').filter(|count| !count.is_empty());
        Some(Self {
            kind: after("descr")?.trim_start_matches('\'').split('\'').next()?.to_owned(),
            fortran_order: after("fortran_order")?.starts_with("True"),
            shape: counts.map(|count| count.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?,
        })
    }
}
