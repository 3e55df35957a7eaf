//! The random numbers of a start.

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};
use rustfft::num_complex::Complex64;

/// The key that all streams of a seed share.
pub fn key_of(seed: u64) -> [u8; 32] {
    ChaCha8Rng::seed_from_u64(seed).get_seed()
}

/// Uniform on [0, 1), from as many of these random bits as an f64 holds.
pub fn uniform_from(random: u64) -> f64 {
    let bits = f64::MANTISSA_DIGITS;
    (random >> (u64::BITS - bits)) as f64 / (1u64 << bits) as f64
}

/// Seeded random numbers for one line of modes, which are the same on every grid. The device has them too, in
/// `engine/solver/start/chacha.wgsl`.
pub struct RandomStream(ChaCha8Rng);

impl RandomStream {
    /// The stream of the line whose modes have the indices `x` and `y`.
    pub fn new(seed: u64, x: i64, y: i64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream((x as u64) << 32 | u64::from(y as u32));
        Self(generator)
    }

    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        uniform_from(self.0.next_u64())
    }

    /// exp(iθ) of a random angle θ.
    pub fn phase(&mut self) -> Complex64 {
        let (sine, cosine) = libm::sincos(TAU * self.uniform());
        Complex64::new(cosine, sine)
    }
}
