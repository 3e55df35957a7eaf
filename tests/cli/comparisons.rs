//! Assertions that numbers, fields and files agree.

use super::Desk;

/// The largest magnitude, or NaN if any value is NaN or there is none.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

/// Asserts that no value is off by more than `tolerance` times the largest expected magnitude.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let gaps: Vec<f64> = found.iter().zip(expected).map(|(a, b)| a - b).collect();
    let is_close = largest(&gaps).is_finite() && largest(&gaps) <= tolerance * largest(expected);
    assert!(found.len() == expected.len() && is_close, "{found:?}\n{expected:?}");
}

impl Desk {
    /// Asserts that the final fields of two runs differ by less than `tolerance`, relative to the norm of the first.
    #[track_caller]
    pub fn assert_fields_agree(&self, [one, other]: [&str; 2], tolerance: f64) {
        let one = self.field(one);
        let other = self.field(other);
        let squared_gap: f64 = one.iter().zip(&other).map(|(a, b)| (a - b).powi(2)).sum();
        let squared_size: f64 = one.iter().map(|a| a * a).sum();
        let relative_gap = (squared_gap / squared_size).sqrt();
        assert!(one.len() == other.len() && relative_gap < tolerance, "{:?}", [squared_gap, squared_size]);
    }

    /// Asserts that a sweep's four members ran as one batch. Members share their tables, so a batch is smaller than
    /// its members apart, and a batch of two would take at most twice a lone run's memory.
    #[track_caller]
    pub fn assert_one_batch_of_four(&self, sweep: &str, lone: &str) {
        let bytes = |folder: &str| self.figure(folder, "device_bytes");
        assert!((0..4).all(|member| bytes(&format!("{sweep}/members/{member}")) > 2.0 * bytes(lone)));
    }

    /// Asserts that each of these files has the same bytes in two folders.
    #[track_caller]
    pub fn assert_same(&self, [one, other]: [&str; 2], files: &[&str]) {
        for file in files {
            assert!(
                self.bytes(&format!("{one}/{file}")) == self.bytes(&format!("{other}/{file}")),
                "{file} differs between {one} and {other}"
            );
        }
    }
}

#[test]
fn nothing_is_close_to_a_nan_or_to_infinity() {
    let fails =
        |found: &[f64], expected: &[f64]| std::panic::catch_unwind(|| assert_close(found, expected, 0.1)).is_err();
    assert!(!fails(&[1.0, 2.1], &[1.0, 2.0]) && fails(&[], &[]));
    for odd in [f64::NAN, f64::INFINITY] {
        assert!(fails(&[odd, 2.0], &[1.0, 2.0]) && fails(&[1.0, 2.0], &[odd, 2.0]) && fails(&[odd], &[odd]));
    }
}
