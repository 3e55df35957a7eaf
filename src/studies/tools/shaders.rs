//! Writes out the kernels of a case.

use std::path::Path;

use crate::case::Case;
use crate::engine::fit;
use crate::error::Result;
use crate::files::results::files;
use crate::gpu::{Target, translate};

/// Writes each kernel of a case as WGSL, SPIR-V, Metal and HLSL, planned for a discrete GPU. Returns how many files it
/// has put into the folder.
pub fn write_shaders(case: &Case, folder: &Path) -> Result<usize> {
    let (program, _) = fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision))?;
    let translated = translate::files(&program)?;
    files::create_folder(folder)?;
    for (name, bytes) in &translated {
        files::write_bytes(&folder.join(name), bytes)?;
    }
    Ok(translated.len())
}
