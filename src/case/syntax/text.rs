//! Reads users' text files in whatever encoding their editor chose.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde_json::Value;

use crate::error::{Error, Result};

pub const MOST_CASE_BYTES: u64 = 4 << 20;
pub const MOST_TABLE_BYTES: u64 = 100 << 20;

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::input(format!("cannot read {}: {cause}. Check the path", path.display()));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    let stated = file.metadata().map_err(unreadable)?.len();
    // A pipe or a device states no length.
    if stated > limit || file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        let (path, limit) = (path.display(), limit >> 20);
        return Err(Error::input(format!(
            "{path} is larger than the limit of {limit} MiB. Check that it is the right file"
        )));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or, failing both, Windows-1252. Every line then ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> String {
    let zeros = |parity: usize| bytes.iter().take(256).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let quarter = bytes.len().min(256) / 4;
    let guess: &Encoding = match (zeros(0) > quarter, zeros(1) > quarter) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrules the guess. DOS editors end a file with Ctrl-Z.
    guess.decode(bytes).0.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?))
}

/// A hash that is the same in every version: FNV-1a.
pub fn fingerprint(bytes: impl IntoIterator<Item = u8>) -> String {
    let hash = bytes
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{hash:016x}")
}

/// Enough of a user's text to find it again.
pub fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    if text.chars().nth(40).is_some() { shown + "…" } else { shown }
}

/// A value as it would be typed.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Text in a form that stays text in HTML and XML.
pub fn escape(text: &str) -> String {
    let plain = text.replace(
        |letter: char| letter.is_control() && letter != '\n' || letter == '\u{fffe}' || letter == '\u{ffff}',
        " ",
    );
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
