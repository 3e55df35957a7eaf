//! The choice among readings of a file, such as orders of its axes, by how solenoidal the field is under each.

use crate::engine::field::Field;
use crate::error::Error;

/// A reading is as good as the best if its divergence is within this factor, or is round-off.
const MARGIN: f64 = 2.5;
const ROUND_OFF: f64 = 1e-4;
/// The most divergence that a reading may have, and still overrule the one that the format implies.
const SOLENOIDAL: f64 = 0.1;
/// Two fields are the same if their rms difference is below this share.
const SAME_FIELD: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct RankedReading<T> {
    pub reading: T,
    /// Relative, so that it is 0 for a solenoidal field and about 1 for a random one.
    pub divergence: f64,
}

/// Readings with their divergences. The likeliest comes first, whatever its divergence.
pub struct Ranking<T> {
    pub readings: Vec<RankedReading<T>>,
}

impl<T: Copy + PartialEq> Ranking<T> {
    pub fn new(readings: impl IntoIterator<Item = T>, divergence: impl Fn(T) -> f64) -> Self {
        let ranked = readings.into_iter().map(|reading| RankedReading { reading, divergence: divergence(reading) });
        Self { readings: ranked.collect() }
    }

    pub fn least_divergence(&self) -> f64 {
        self.readings.iter().map(|ranked| ranked.divergence).fold(f64::INFINITY, f64::min)
    }

    /// The readings whose divergence cannot be told from the least.
    pub fn best(&self) -> Vec<T> {
        let limit = (MARGIN * self.least_divergence()).max(ROUND_OFF);
        self.readings.iter().filter(|ranked| ranked.divergence <= limit).map(|ranked| ranked.reading).collect()
    }

    /// The first reading, unless another is solenoidal and it is clearly less so.
    pub fn first_unless_overruled(&self) -> T {
        let first = self.readings[0].reading;
        let best = self.best();
        let is_overruled = !best.contains(&first) && self.least_divergence() < SOLENOIDAL;
        if is_overruled { best[0] } else { first }
    }

    /// The best reading. Of several, it is the only one that is usual or has the case's `grid`, or any if all give the
    /// same field.
    pub fn clear_winner(
        &self,
        is_usual: impl Fn(T) -> bool,
        grid: [usize; 3],
        field_under: impl Fn(T) -> Field,
    ) -> Option<T> {
        let mut best = self.best();
        if best.iter().any(|&reading| is_usual(reading)) {
            best.retain(|&reading| is_usual(reading));
        }
        if let [only] = best[..] {
            return Some(only);
        }

        let on_grid: Vec<T> = best.iter().copied().filter(|&reading| field_under(reading).size == grid).collect();
        if let [only] = on_grid[..] {
            return Some(only);
        }

        let first = *best.first()?;
        let first_field = field_under(first);
        let are_alike = best.iter().all(|&reading| {
            let field = field_under(reading);
            field.size == first_field.size && first_field.relative_difference(&field) < SAME_FIELD
        });
        are_alike.then_some(first)
    }
}

/// The error for a field that has no clear winner.
pub fn undecided() -> Error {
    Error::input(
        "its divergence does not show the order of its axes. Give it in `initial.axes`, such as \"xyzc\" or \"zyxc\", \
         where c is the component. For raw binary, also check that `initial.shape` has the slowest axis first",
    )
}
