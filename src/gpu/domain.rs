//! The positions that a kernel visits.

use std::ops::Range;

/// The most workgroups along x; the rest go along y.
pub(super) const GROUPS_A_ROW: u32 = 32_768;

/// Lays so many workgroups out along x and y.
pub(super) fn in_rows(groups: u64) -> [u32; 2] {
    let along_x = groups.min(GROUPS_A_ROW.into());
    let along_y = groups.div_ceil(along_x);
    [along_x as u32, u32::try_from(along_y).unwrap_or(u32::MAX)]
}

/// Cuts so many layers into at most `parts` ranges, of which only the last may be thinner.
pub(super) fn cut(layers: u32, parts: u32) -> impl Iterator<Item = Range<u32>> {
    let thickness = layers.div_ceil(parts);
    (0..layers.div_ceil(thickness)).map(move |part| part * thickness..layers.min((part + 1) * thickness))
}

/// The positions that a kernel visits, and the direction in which they can be cut into independent parts.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub(super) size: [u32; 3],
    pub(super) fields: u32,
    /// Whether the layers into which it is cut are rows, each of all planes. Otherwise they are planes.
    pub(super) by_rows: bool,
    /// Whether all slabs of each field are bound at once.
    pub(super) spans_slabs: bool,
}

impl Domain {
    /// Each position touches its own plane only, of any array that can be cut into slabs. Orderings rely on that too.
    pub fn planes(size: [u32; 3], fields: u32) -> Self {
        Self { size, fields, by_rows: false, spans_slabs: false }
    }

    /// Each position touches its own row only, in any plane.
    pub fn columns(size: [u32; 3], fields: u32) -> Self {
        Self { by_rows: true, ..Self::planes(size, fields) }
    }

    /// One position for each line along `axis`.
    pub fn lines(axis: usize, mut size: [u32; 3], fields: u32) -> Self {
        size[axis] = 1;
        Self { by_rows: axis == 2, ..Self::planes(size, fields) }
    }

    /// One position for each quad of a small array.
    pub fn items(count: u32) -> Self {
        Self::planes([count, 1, 1], 1)
    }

    /// The positions along x.
    pub fn width(self) -> u32 {
        self.size[0]
    }

    pub(super) fn layers(self) -> u32 {
        let [_, rows, planes] = self.size;
        if self.by_rows { rows } else { planes }
    }

    /// The rows of a plane, or the planes that a row goes through.
    pub(super) fn lines_a_layer(self) -> u32 {
        let [_, rows, planes] = self.size;
        if self.by_rows { planes } else { rows }
    }

    pub(super) fn items_a_layer(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.fields) * u64::from(self.lines_a_layer())
    }

    /// The positions in the largest of `slabs` parts.
    pub fn items_a_slab(self, slabs: u32) -> u64 {
        self.items_a_layer() * u64::from(self.layers().div_ceil(slabs))
    }
}
