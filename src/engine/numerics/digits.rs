//! Numbers with fewer digits.

/// So many digits tell any two f64 apart.
const MOST_DIGITS: usize = 17;

/// Drops the last digit, so that 3 × 0.1 is 0.3.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().ok().filter(|short: &f64| short.is_finite()).unwrap_or(value)
}

/// A value to this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.0$e}", digits.clamp(1, MOST_DIGITS) - 1).parse().unwrap_or(value);
    if short == 0.0 || (1e-3..1e6).contains(&short.abs()) { format!("{}", short + 0.0) } else { format!("{short:e}") }
}
