//! Validates kernels with naga, and translates them to each backend's language.

use std::error::Error as StdError;

use naga::Module;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::depth::TRANSLATOR_STACK_BYTES;
use super::precision::Precision;
use super::program::{Program, Shader};
use super::source;
use crate::error::{Error, Result};

/// A mistake in WGSL.
pub struct Mistake {
    pub message: String,
    /// Its line and column, counted from 1.
    pub place: Option<(usize, usize)>,
}

/// A kernel that naga has read and validated.
pub(super) struct ValidModule {
    pub module: Module,
    pub info: ModuleInfo,
}

fn line_and_column(span: naga::Span, text: &str) -> (usize, usize) {
    let location = span.location(text);
    (location.line_number as usize, location.line_position as usize)
}

/// The message of an error, and then those of its causes.
fn with_causes(error: &dyn StdError) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {}", with_causes(cause)),
        None => error.to_string(),
    }
}

fn parse(text: &str) -> std::result::Result<ValidModule, Mistake> {
    let module = naga::front::wgsl::parse_str(text).map_err(|error| {
        let spans = error.labels().map(|(span, _)| span).filter(|span| span.is_defined());
        let first_place = spans.map(|span| line_and_column(span, text)).min();
        Mistake { message: error.message().to_owned(), place: first_place }
    })?;
    let mut validator = Validator::new(
        ValidationFlags::all(),
        Capabilities::default() | Capabilities::FLOAT64 | Capabilities::SHADER_INT64,
    );
    let info = validator.validate(&module).map_err(|error| {
        // The spans narrow from the function down to the expression.
        let place = error.spans().last().map(|(span, _)| line_and_column(*span, text));
        Mistake { message: with_causes(error.as_inner()), place }
    })?;
    Ok(ValidModule { module, info })
}

/// As `parse`, with an error that names the file and the line in `shaders/`, or else quotes the generated line.
pub(super) fn parse_ours(kernel: &str, text: &str) -> Result<ValidModule> {
    parse(text).map_err(|mistake| {
        let line = mistake.place.map_or(0, |(line, _)| line);
        let place = source::origin(text, line).unwrap_or_else(|| {
            let generated = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
            format!("`{}`", generated.trim())
        });
        Error::failed(format!("{place}: {}, in the kernel {kernel}", mistake.message))
    })
}

pub(super) fn check(shader: &Shader) -> Result<()> {
    if let Some(text) = shader.code.wgsl() {
        parse_ours(&shader.name, text)?;
    }
    Ok(())
}

/// Does work that translates a program's kernels. If they hold a user's code, that is on threads with room for it.
pub(super) fn with_enough_stack<T: Send>(program: &Program, work: impl FnOnce() -> T + Send) -> T {
    if !program.shaders.iter().any(|shader| shader.has_user_code) {
        return work();
    }
    match rayon::ThreadPoolBuilder::new().stack_size(TRANSLATOR_STACK_BYTES).build() {
        Ok(threads) => threads.install(work),
        Err(_) => work(),
    }
}

/// Checks the kernels that hold a user's code.
pub fn check_user_code(program: &Program) -> std::result::Result<(), Mistake> {
    with_enough_stack(program, || {
        let with_user_code = program.shaders.iter().filter(|shader| shader.has_user_code);
        for text in with_user_code.filter_map(|shader| shader.code.wgsl()) {
            parse(text)?;
        }
        Ok(())
    })
}

/// The bytes of a kernel in another language.
type Translation = std::result::Result<Vec<u8>, Box<dyn StdError>>;

impl ValidModule {
    fn to_spirv(&self) -> Translation {
        // As in a release build: no injected checks, and no zeroing of workgroup memory.
        let options = spv::Options {
            force_loop_bounding: false,
            zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
            ..Default::default()
        };
        let words = spv::write_vec(&self.module, &self.info, &options, None)?;
        Ok(bytemuck::cast_slice(&words).to_vec())
    }

    fn to_hlsl(&self) -> Translation {
        let options = hlsl::Options::default();
        let pipeline_options = hlsl::PipelineOptions::default();
        let mut text = String::new();
        hlsl::Writer::new(&mut text, &options, &pipeline_options).write(&self.module, &self.info, None)?;
        Ok(text.into_bytes())
    }

    fn to_metal(&self) -> Translation {
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (text, _) = msl::write_string(&self.module, &self.info, &options, &Default::default())?;
        Ok(text.into_bytes())
    }
}

/// The name and contents of a file for each kernel in each language. Metal has no f64, so it is left out for that.
pub fn files(program: &Program) -> Result<Vec<(String, Vec<u8>)>> {
    with_enough_stack(program, || files_of(program, |_| true))
}

/// The same for the kernels whose WGSL is `wanted`.
pub fn files_of(program: &Program, wanted: impl Fn(&str) -> bool) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for (index, shader) in program.shaders.iter().enumerate() {
        let Some(wgsl) = shader.code.wgsl() else { continue };
        if !wanted(wgsl) {
            continue;
        }
        let stem = format!("{index:02}-{}", shader.name);
        let failure = |cause: Box<dyn StdError>| Error::failed(format!("cannot translate {stem}: {cause}"));
        let module = parse_ours(&shader.name, wgsl)?;
        let spirv = module.to_spirv().map_err(failure)?;
        let hlsl = module.to_hlsl().map_err(failure)?;
        if program.target.precision == Precision::F32 {
            files.push((format!("{stem}.metal"), module.to_metal().map_err(failure)?));
        }
        files.push((format!("{stem}.wgsl"), wgsl.into()));
        files.push((format!("{stem}.spv"), spirv));
        files.push((format!("{stem}.hlsl"), hlsl));
    }
    Ok(files)
}
