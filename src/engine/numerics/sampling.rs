//! Points that fill a unit cube evenly, and fall in with no wave.

/// The inverse powers of the root of φ⁵ = φ + 1.
const STEPS: [f64; 4] = [0.856_674_883_854_503, 0.733_891_856_627_126, 0.628_706_721_037_809, 0.538_597_257_223_61];

/// So many points with four coordinates between 0 and 1.
pub fn even_points(count: u32) -> impl Iterator<Item = [f64; 4]> {
    (1..=count).map(|index| STEPS.map(|step| (f64::from(index) * step).fract()))
}
