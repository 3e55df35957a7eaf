//! A picture of the flow: the vorticity through the plane x = 0 of the final field.

use base64::Engine;

use super::axis::Axis;
use super::overlay::{blend, hexadecimal};
use super::plot::{Figure, Mark, Series};
use crate::engine::numerics::digits::rounded;
use crate::engine::spec::Spec;
use crate::files::results::Run;

/// The pixels along each side.
pub const PIXELS: usize = 240;
const BLUE_TO_ORANGE: [[f64; 3]; 3] = [[0.0, 84.0, 147.0], [250.0, 250.0, 250.0], [200.0, 80.0, 0.0]];
/// The colours saturate at so many times the rms vorticity.
const SATURATION: f64 = 2.5;

/// ∂w/∂y − ∂v/∂z with z running fastest, by central differences, which are good enough for the eye.
fn vorticity(spec: &Spec, v: &[f64], w: &[f64]) -> Vec<f64> {
    let [_, ny, nz] = spec.size();
    let [_, dy, dz] = spec.spacing();
    let [_, _, heights] = spec.coordinates();
    let is_periodic = spec.period(2).is_some();
    let mut values = Vec::with_capacity(ny * nz);
    for y in 0..ny {
        let before = (y + ny - 1) % ny;
        let after = (y + 1) % ny;
        for z in 0..nz {
            let below = if is_periodic { (z + nz - 1) % nz } else { z.saturating_sub(1) };
            let above = if is_periodic { (z + 1) % nz } else { (z + 1).min(nz - 1) };
            let gap = if is_periodic { 2.0 * dz } else { heights[above] - heights[below] };
            let dw_dy = (w[after * nz + z] - w[before * nz + z]) / (2.0 * dy);
            let dv_dz = (v[y * nz + above] - v[y * nz + below]) / gap;
            values.push(dw_dy - dv_dz);
        }
    }
    values
}

/// The red, green and blue of each pixel, in rows from the top, by bilinear interpolation.
fn pixels(spec: &Spec, values: &[f64], limit: f64) -> Vec<u8> {
    let [_, ny, nz] = spec.size();
    let [_, _, mut heights] = spec.coordinates();
    // In a box the first plane comes again at the top.
    if let Some(period) = spec.period(2) {
        heights.push(period);
    }
    let centre = |pixel: usize| (pixel as f64 + 0.5) / PIXELS as f64;
    let mut bytes = Vec::new();
    for row in 0..PIXELS {
        let z = spec.domain[2] * (1.0 - centre(row));
        let below = heights.partition_point(|&height| height <= z).clamp(1, heights.len() - 1) - 1;
        let above = (below + 1) % nz;
        let up = ((z - heights[below]) / (heights[below + 1] - heights[below])).clamp(0.0, 1.0);
        let at_this_height = |y: usize| (1.0 - up) * values[y % ny * nz + below] + up * values[y % ny * nz + above];
        for column in 0..PIXELS {
            let y = centre(column) * ny as f64;
            let value = (1.0 - y.fract()) * at_this_height(y as usize) + y.fract() * at_this_height(y as usize + 1);
            bytes.extend(blend(&BLUE_TO_ORANGE, 0.5 + 0.5 * value / limit));
        }
    }
    bytes
}

pub fn data_url(pixels: &[u8]) -> Option<String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, PIXELS as u32, PIXELS as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header().ok()?.write_image_data(pixels).ok()?;
    Some(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}

/// An entry of the legend, for the colour at `share` of the way along the scale.
fn colour_key(label: String, share: f64) -> Series {
    Series::new(label, &hexadecimal(blend(&BLUE_TO_ORANGE, share)), Mark::Means, Vec::new())
}

/// None if the run has no field, or no vorticity in that plane.
pub fn figure(run: &Run) -> Option<Figure> {
    let [v, w] = run.section.clone().or_else(|| Run::section_in(&run.folder, &run.spec))?;
    let values = vorticity(&run.spec, &v, &w);
    let mean_square = values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64;
    let limit = SATURATION * mean_square.sqrt();
    if !limit.is_normal() {
        return None;
    }
    let url = data_url(&pixels(&run.spec, &values, limit))?;

    let [_, width, height] = run.spec.domain;
    let mut figure = Figure::new(
        "Vorticity through the plane x = 0",
        &format!("The last field of {}.", run.label),
        Axis::linear("y").from(0.0).up_to(width),
        Axis::linear("z").from(0.0).up_to(height),
    );
    figure.image = Some((url, height / width));
    figure.series.push(colour_key(format!("ωₓ ≤ −{}", rounded(limit, 2)), 0.0));
    figure.series.push(colour_key(format!("ωₓ ≥ {}", rounded(limit, 2)), 1.0));
    Some(figure)
}
