//! Numbers as people write them: `4pi`, `1/180`, `90m`, `6G`.

use std::f64::consts::PI;

/// A number, or a multiple of π.
fn factor(text: &str) -> Option<f64> {
    let text = text.trim();
    match text.strip_suffix("pi").or_else(|| text.strip_suffix('π')).map(str::trim) {
        Some("" | "+") => Some(PI),
        Some("-") => Some(-PI),
        Some(multiple) => Some(multiple.parse::<f64>().ok()? * PI),
        None => text.parse().ok(),
    }
}

/// A finite product and quotient of numbers and multiples of π, from left to right.
pub fn real(text: &str) -> Option<f64> {
    let mut value = 1.0;
    for product in text.to_lowercase().split('*') {
        let mut parts = product.split('/');
        value *= factor(parts.next()?)?;
        for divisor in parts {
            value /= factor(divisor)?;
        }
    }
    value.is_finite().then_some(value)
}

/// A number that is not negative, times the scale of the unit that follows it.
fn with_unit(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let scaled = |&(unit, scale): &(&str, f64)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale);
    units.iter().find_map(scaled).filter(|value| value.is_finite() && *value >= 0.0)
}

/// A duration, in seconds.
pub fn seconds(text: &str) -> Result<f64, String> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    with_unit(text.trim(), &units).ok_or_else(|| "write a number with s, m or h, such as 90m".to_owned())
}

/// An amount of memory, in bytes.
pub fn bytes(text: &str) -> Result<u64, String> {
    const KIB: f64 = 1024.0;
    const MIB: f64 = KIB * KIB;
    let units = [("K", KIB), ("M", MIB), ("G", KIB * MIB), ("T", MIB * MIB), ("", 1.0)];
    // 6G, 6GB and 6GiB are all the same.
    let upper = text.trim().to_uppercase();
    match with_unit(upper.trim_end_matches('B').trim_end_matches('I'), &units) {
        Some(value) if value >= 1.0 => Ok(value as u64),
        _ => Err("write a size with K, M, G or T, such as 6G".to_owned()),
    }
}
