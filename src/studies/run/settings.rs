//! Reads the settings that change a case.

use serde_json::Value;

use crate::case::parse_value;
use crate::case::syntax::text::excerpt;
use crate::error::marks::SET;
use crate::error::{Error, Result};

/// Reads settings that are each written as `KEY=VALUE`. The value is JSON, or else a string.
pub fn parse_settings(settings: &[String]) -> Result<Vec<(String, Value)>> {
    let mut parsed = Vec::new();
    for setting in settings {
        let Some((key, value)) = setting.split_once('=') else {
            let setting = excerpt(setting);
            return Err(Error::input(format!("{SET} {setting} has no value. Write KEY=VALUE, such as time.end=2")));
        };
        parsed.push((key.trim().to_owned(), parse_value(value)?));
    }
    Ok(parsed)
}
