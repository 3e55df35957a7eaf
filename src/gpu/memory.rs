//! One allocation on the device: a buffer, or a texture that holds the same quads row after row.
//!
//! Lavapipe loads from a buffer one lane and one component at a time, but from a texture in whole vectors, which both
//! runs and compiles several times faster. No other adapter is given textures.

use std::ops::Range;

use wgpu::{BufferUsages, TextureUsages};

pub const TEXELS_A_ROW: u64 = 4096;
pub const TEXEL_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;
const TEXEL_BYTES: u64 = 16;
const ROW_BYTES: u64 = TEXELS_A_ROW * TEXEL_BYTES;

#[derive(Clone)]
pub enum Memory {
    Buffer(wgpu::Buffer),
    Texture(wgpu::Texture, wgpu::TextureView),
}

pub fn create_buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
}

/// Cuts a range of bytes into the end of a row, whole rows, and the start of a row. Each is a rectangle of texels.
fn rectangles(range: &Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let rows_start = range.start.next_multiple_of(ROW_BYTES).min(range.end);
    let rows_end = (range.end / ROW_BYTES * ROW_BYTES).max(rows_start);
    let parts = [range.start..rows_start, rows_start..rows_end, rows_end..range.end];
    parts.into_iter().filter(|part| !part.is_empty())
}

/// The texel that begins at this byte.
fn texel_at(texture: &wgpu::Texture, byte: u64) -> wgpu::TexelCopyTextureInfo<'_> {
    let x = (byte % ROW_BYTES / TEXEL_BYTES) as u32;
    let y = (byte / ROW_BYTES) as u32;
    wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..texture.as_image_copy() }
}

/// The size of a rectangle that holds so many bytes: part of one row, or whole rows.
fn extent(bytes: u64) -> wgpu::Extent3d {
    let width = (bytes.min(ROW_BYTES) / TEXEL_BYTES) as u32;
    let height = bytes.div_ceil(ROW_BYTES) as u32;
    wgpu::Extent3d { width, height, depth_or_array_layers: 1 }
}

/// The layout of a buffer that has rows of texels from `offset` on.
fn rows_from(offset: u64) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout { offset, bytes_per_row: Some(ROW_BYTES as u32), rows_per_image: None }
}

impl Memory {
    pub fn texture(device: &wgpu::Device, bytes: u64) -> Self {
        let mut size = extent(bytes);
        // Lavapipe compiles a kernel again for a texture whose height is a power of two.
        if size.height > 1 && size.height.is_power_of_two() && size.height < device.limits().max_texture_dimension_2d {
            size.height += 1;
        }
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: TEXEL_FORMAT,
            usage: TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let view = texture.create_view(&Default::default());
        Self::Texture(texture, view)
    }

    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(_, view) => wgpu::BindingResource::TextureView(view),
        }
    }

    pub fn write(&self, queue: &wgpu::Queue, offset: u64, bytes: &[u8]) {
        match self {
            Self::Buffer(buffer) => queue.write_buffer(buffer, offset, bytes),
            Self::Texture(texture, _) => {
                for part in rectangles(&(offset..offset + bytes.len() as u64)) {
                    let source = &bytes[(part.start - offset) as usize..];
                    let corner = texel_at(texture, part.start);
                    queue.write_texture(corner, source, rows_from(0), extent(part.end - part.start));
                }
            }
        }
    }

    /// Encodes a copy of `range` to `offset` in `staging`.
    pub fn copy_out(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        range: &Range<u64>,
        staging: &wgpu::Buffer,
        offset: u64,
    ) {
        match self {
            Self::Buffer(buffer) => {
                encoder.copy_buffer_to_buffer(buffer, range.start, staging, offset, range.end - range.start)
            }
            Self::Texture(texture, _) => {
                for part in rectangles(range) {
                    let corner = texel_at(texture, part.start);
                    let layout = rows_from(offset + part.start - range.start);
                    let destination = wgpu::TexelCopyBufferInfo { buffer: staging, layout };
                    encoder.copy_texture_to_buffer(corner, destination, extent(part.end - part.start));
                }
            }
        }
    }
}
