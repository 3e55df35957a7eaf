//! What work is planned for.

use super::precision::Precision;
use super::tuning::{Style, Tuning};

/// The largest workgroup that fits every vendor's cards, when each invocation has 128 registers.
pub const MOST_INVOCATIONS: u32 = 256;

/// The limits of a device, and the choices with which a program is recorded for it.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub precision: Precision,
    pub style: Style,
    /// Whether kernels move a quad in f32 as two words of 64 bits, which suits lavapipe.
    pub has_wide_words: bool,
    pub members: u32,
    /// The buffers into which each large array is cut.
    pub slabs: u32,
    /// The most memory that the invocations of a workgroup can share.
    pub workgroup_bytes: u32,
    /// The largest buffer that a kernel can bind.
    pub binding_bytes: u64,
    /// The most invocations of a workgroup.
    pub invocations: u32,
    /// The most buffers of a kernel.
    pub buffers: u32,
    pub tuning: Tuning,
}

impl Target {
    /// One member on a typical graphics card. The limits are Metal's, which are the lowest.
    pub fn discrete_gpu(precision: Precision) -> Self {
        Self {
            precision,
            style: Style::Gpu,
            has_wide_words: false,
            members: 1,
            slabs: 1,
            workgroup_bytes: 32_768,
            binding_bytes: (1 << 31) - 256,
            invocations: MOST_INVOCATIONS,
            buffers: 29,
            tuning: Tuning::usual(Style::Gpu),
        }
    }

    pub fn quad_bytes(&self) -> u64 {
        4 * self.precision.bytes()
    }

    /// The bytes of a quad in an array, which may keep f16.
    pub(super) fn stored_quad_bytes(&self, is_halved: bool) -> u64 {
        if is_halved { self.quad_bytes() / 2 } else { self.quad_bytes() }
    }
}
