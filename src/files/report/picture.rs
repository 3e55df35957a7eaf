//! A picture of the flow: the vorticity through the plane x = 0 of the final field.

use base64::Engine;

use super::axis::Axis;
use super::overlay::blend;
use super::plot::{Figure, Mark, Series};
use crate::engine::numerics::digits::rounded;
use crate::files::results::Run;

const PIXELS: usize = 240;
const BLUE_TO_ORANGE: [[f64; 3]; 3] = [[0.0, 84.0, 147.0], [250.0, 250.0, 250.0], [200.0, 80.0, 0.0]];

/// ∂w/∂y − ∂v/∂z as [y][z], by central differences, which are good enough for the eye.
fn vorticity(run: &Run, heights: &[f64]) -> Option<Vec<f64>> {
    let ([_, ny, nz], [_, dy, dz]) = (run.spec.size(), run.spec.spacing());
    let [v, w] = run.section.clone().or_else(|| Run::section_in(&run.folder, &run.spec))?;
    let periodic = run.spec.period(2).is_some();
    let at = |index: usize| {
        let (y, z) = (index / nz, index % nz);
        let (below, above) =
            if periodic { ((z + nz - 1) % nz, (z + 1) % nz) } else { (z.saturating_sub(1), (z + 1).min(nz - 1)) };
        let gap = if periodic { 2.0 * dz } else { heights[above] - heights[below] };
        (w[(y + 1) % ny * nz + z] - w[(y + ny - 1) % ny * nz + z]) / (2.0 * dy)
            - (v[y * nz + above] - v[y * nz + below]) / gap
    };
    Some((0..ny * nz).map(at).collect())
}

fn data_url(pixels: &[u8]) -> Option<String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, PIXELS as u32, PIXELS as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header().ok()?.write_image_data(pixels).ok()?;
    Some(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}

/// None if the run has no field, or no vorticity in that plane.
pub fn figure(run: &Run) -> Option<Figure> {
    let ([_, _, mut heights], [_, ny, nz], [_, width, height]) =
        (run.spec.coordinates(), run.spec.size(), run.spec.domain);
    let values = vorticity(run, &heights)?;
    heights.extend(run.spec.period(2));
    let limit = Some(2.5 * (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt())
        .filter(|limit| limit.is_normal())?;
    let pixel = |index: usize| {
        let (y, z) = (
            ((index % PIXELS) as f64 + 0.5) / PIXELS as f64 * ny as f64,
            height * (1.0 - ((index / PIXELS) as f64 + 0.5) / PIXELS as f64),
        );
        let plane = heights.partition_point(|&own| own <= z).clamp(1, heights.len() - 1) - 1;
        let up = ((z - heights[plane]) / (heights[plane + 1] - heights[plane])).clamp(0.0, 1.0);
        let column = |y: usize| (1.0 - up) * values[y % ny * nz + plane] + up * values[y % ny * nz + (plane + 1) % nz];
        let value = (1.0 - y.fract()) * column(y as usize) + y.fract() * column(y as usize + 1);
        blend(&BLUE_TO_ORANGE, 0.5 + 0.5 * value / limit)
    };
    let url = data_url(&(0..PIXELS * PIXELS).flat_map(pixel).collect::<Vec<u8>>())?;
    let (x, y) = (Axis::linear("y").from(0.0).up_to(width), Axis::linear("z").from(0.0).up_to(height));
    let mut figure =
        Figure::new("Vorticity through the plane x = 0", &format!("The last field of {}.", run.label), x, y);
    for (share, sign) in [(0.0, "≤ −"), (1.0, "≥ ")] {
        let [red, green, blue] = blend(&BLUE_TO_ORANGE, share);
        figure.series.push(Series::new(
            format!("ωₓ {sign}{}", rounded(limit, 2)),
            &format!("#{red:02x}{green:02x}{blue:02x}"),
            Mark::Means,
            Vec::new(),
        ));
    }
    Some(Figure { image: Some((url, height / width)), ..figure })
}
