//! Validates kernels with naga, and translates them to each backend's language.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::program::{Program, Shader};
use super::source;
use crate::error::{Error, Result};
use crate::gpu::precision::Precision;

/// A mistake in WGSL, with its line and column counted from 1.
pub struct Mistake {
    pub message: String,
    pub place: Option<(usize, usize)>,
}

fn validate(
    module: &naga::Module,
) -> std::result::Result<ModuleInfo, Box<naga::WithSpan<naga::valid::ValidationError>>> {
    Validator::new(ValidationFlags::all(), Capabilities::default() | Capabilities::FLOAT64).validate(module)
}

fn parse(text: &str) -> std::result::Result<(naga::Module, ModuleInfo), Mistake> {
    let place = |location: naga::SourceLocation| (location.line_number as usize, location.line_position as usize);
    let module = naga::front::wgsl::parse_str(text).map_err(|error| {
        let first =
            error.labels().filter(|(span, _)| span.is_defined()).map(|(span, _)| place(span.location(text))).min();
        Mistake { message: error.message().to_owned(), place: first }
    })?;
    let info = validate(&module).map_err(|error| {
        let causes = std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |error| error.source());
        let message = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
        Mistake { message, place: error.spans().last().map(|(span, _)| place(span.location(text))) }
    })?;
    Ok((module, info))
}

/// As `parse`, with an error that names the file and the line in `shaders/`.
pub(super) fn parse_ours(kernel: &str, text: &str) -> Result<(naga::Module, ModuleInfo)> {
    parse(text).map_err(|Mistake { message, place }| {
        let line = place.map_or(0, |(line, _)| line);
        let generated = || format!("`{}`", text.lines().nth(line.saturating_sub(1)).unwrap_or_default().trim());
        Error::failed(format!(
            "{}: {message}, in the kernel {kernel}",
            source::origin(text, line).unwrap_or_else(generated)
        ))
    })
}

pub(super) fn check(shader: &Shader) -> Result<()> {
    shader.code.wgsl().map_or(Ok(()), |text| parse_ours(&shader.name, text).map(drop))
}

/// Checks the kernels that hold a user's code.
pub fn check_user_code(program: &Program) -> std::result::Result<(), Mistake> {
    let theirs = program.shaders.iter().filter(|shader| shader.always_checked);
    program.with_room(|| theirs.filter_map(|shader| shader.code.wgsl()).try_for_each(|text| parse(text).map(drop)))
}

/// The name and contents of a file for each kernel in each language. Metal has no f64, so it is left out for that.
pub fn files(program: &Program) -> Result<Vec<(String, Vec<u8>)>> {
    program.with_room(|| files_of(program, |_| true))
}

/// The same for the kernels whose WGSL is `wanted`.
pub fn files_of(program: &Program, wanted: impl Fn(&str) -> bool) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for (index, shader) in program.shaders.iter().enumerate() {
        let stem = format!("{index:02}-{}", shader.name);
        let failure = |cause: &dyn std::fmt::Display| Error::failed(format!("cannot translate {stem}: {cause}"));
        let Some(wgsl) = shader.code.wgsl().filter(|text| wanted(text)) else { continue };
        let (module, info) = parse_ours(&shader.name, wgsl)?;
        // As in a release build: no injected checks, and no zeroing of workgroup memory.
        let options = spv::Options {
            force_loop_bounding: false,
            zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
            ..Default::default()
        };
        let words = spv::write_vec(&module, &info, &options, None).map_err(|cause| failure(&cause))?;
        let mut direct = String::new();
        let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
        hlsl::Writer::new(&mut direct, &options, &pipeline)
            .write(&module, &info, None)
            .map_err(|cause| failure(&cause))?;
        if program.target.precision == Precision::F32 {
            let options = msl::Options { lang_version: (2, 1), ..Default::default() };
            let metal = msl::write_string(&module, &info, &options, &Default::default());
            files.push((format!("{stem}.metal"), metal.map_err(|cause| failure(&cause))?.0.into_bytes()));
        }
        files.push((format!("{stem}.wgsl"), wgsl.into()));
        files.push((format!("{stem}.spv"), bytemuck::cast_slice(&words).to_vec()));
        files.push((format!("{stem}.hlsl"), direct.into_bytes()));
    }
    Ok(files)
}
