//! Numbers as people write them: `4pi`, `1/180`, `90m`, `6G`.

use std::f64::consts::PI;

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
        value = parts.try_fold(value, |value, divisor| Some(value / factor(divisor)?))?;
    }
    value.is_finite().then_some(value)
}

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
    let upper = text.trim().to_uppercase();
    let units = [("K", 1 << 10), ("M", 1 << 20), ("G", 1 << 30), ("T", 1u64 << 40), ("", 1)]
        .map(|(unit, scale)| (unit, scale as f64));
    let value = with_unit(upper.trim_end_matches('B').trim_end_matches('I'), &units).filter(|&value| value >= 1.0);
    value.map(|value| value as u64).ok_or_else(|| "write a size with K, M, G or T, such as 6G".to_owned())
}
