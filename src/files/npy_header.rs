//! The header of NumPy's `.npy` format.
//!
//! It is a magic word, two bytes of version, the length of a text, and that text, which is a Python dictionary.

use std::io::{self, Read, Write};

use crate::gpu::precision::Precision;

const MAGIC: &[u8] = b"\x93NUMPY";
/// The version that is written. It gives the length of the text in two bytes, and later versions in four.
const VERSION: [u8; 2] = [1, 0];
const BYTES_BEFORE_TEXT: usize = MAGIC.len() + VERSION.len() + size_of::<u16>();
/// The values begin at a multiple of so many bytes.
const ALIGNMENT: usize = 64;
const MOST_TEXT_BYTES: usize = 65_536;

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
        // Blanks and a newline fill the text up to the start of the values.
        let values_start = (BYTES_BEFORE_TEXT + text.len() + 1).next_multiple_of(ALIGNMENT);
        let length = values_start - BYTES_BEFORE_TEXT;
        writer.write_all(&[MAGIC, &VERSION, &(length as u16).to_le_bytes()].concat())?;
        writeln!(writer, "{text:width$}", width = length - 1)
    }

    /// It leaves the reader at the first value. None if the bytes are no header.
    pub fn read(reader: &mut impl Read) -> Option<Self> {
        let dictionary = read_text(reader)?.replace('"', "'").replace(' ', "");
        let after_key = |key: &str| dictionary.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        Some(Self {
            kind: after_key("descr")?.trim_start_matches('\'').split('\'').next()?.to_owned(),
            fortran_order: after_key("fortran_order")?.starts_with("True"),
            shape: parse_shape(after_key("shape")?)?,
        })
    }
}

fn read_text(reader: &mut impl Read) -> Option<String> {
    let mut start = [0; MAGIC.len() + VERSION.len()];
    reader.read_exact(&mut start).ok()?;
    let major_version = start.strip_prefix(MAGIC)?[0];

    let length_bytes = if major_version == 1 { 2 } else { 4 };
    let mut length = [0; 4];
    reader.read_exact(&mut length[..length_bytes]).ok()?;
    let length = u32::from_le_bytes(length) as usize;
    if length > MOST_TEXT_BYTES {
        return None;
    }

    let mut text = vec![0; length];
    reader.read_exact(&mut text).ok()?;
    Some(String::from_utf8_lossy(&text).into_owned())
}

/// The tuple at the start of a text without blanks, such as `(3,8,)`.
fn parse_shape(text: &str) -> Option<Vec<usize>> {
    let (tuple, _) = text.strip_prefix('(')?.split_once(')')?;
    let counts = tuple.split(',').filter(|count| !count.is_empty());
    // Python 2 wrote an L after a long integer.
    counts.map(|count| count.trim_end_matches('L').parse().ok()).collect()
}
