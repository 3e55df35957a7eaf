//! Reads users' text files in whatever encoding their editor chose.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde_json::Value;

use crate::error::{Error, Result};

const MIB: u64 = 1 << 20;
pub const MOST_CASE_BYTES: u64 = 4 * MIB;
pub const MOST_TABLE_BYTES: u64 = 100 * MIB;
/// The bytes at the start of a file in which UTF-16 is looked for.
const SAMPLED_BYTES: usize = 256;
/// DOS editors end a file with this.
const CTRL_Z: char = '\u{1a}';
const LONGEST_EXCERPT: usize = 40;

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let shown = path.display();
    let unreadable = |cause| Error::input(format!("cannot read {shown}: {cause}. Check the path"));
    let too_large = || {
        let mebibytes = limit / MIB;
        Error::input(format!("{shown} is larger than the limit of {mebibytes} MiB. Check that it is the right file"))
    };

    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    // A pipe or a device states no length, so the reading has a limit too.
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, each letter of ASCII is a pair of bytes of which the high one is zero.
    let sample = &bytes[..bytes.len().min(SAMPLED_BYTES)];
    let pairs = sample.len() / 2;
    let is_mostly_zero = |offset: usize| {
        let zeros = sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        zeros > pairs / 2
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Decodes UTF-8, UTF-16 or, failing both, Windows-1252. Every line then ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> String {
    // A byte-order mark overrules the guess.
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    text.trim_end_matches(CTRL_Z).replace("\r\n", "\n").replace('\r', "\n")
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?))
}

/// A hash that is the same in every version: FNV-1a.
pub fn fingerprint(bytes: impl IntoIterator<Item = u8>) -> String {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let mut hash = OFFSET_BASIS;
    for byte in bytes {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    format!("{hash:016x}")
}

/// Enough of a user's text to find it again.
pub fn excerpt(text: &str) -> String {
    let mut shown = String::new();
    for (index, letter) in text.chars().enumerate() {
        if index == LONGEST_EXCERPT {
            shown.push('…');
            break;
        }
        shown.push(if letter.is_control() { '?' } else { letter });
    }
    shown
}

/// A value as it would be typed.
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Text in a form that stays text in HTML and XML.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' => escaped.push('\n'),
            // XML allows neither these two nor most control characters, however they are written.
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ if letter.is_control() => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}
