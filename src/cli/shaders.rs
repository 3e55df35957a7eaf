//! `whorls shaders`

use std::path::PathBuf;

use super::arguments::CaseArguments;
use super::print;
use crate::engine::fit;
use crate::error::Result;
use crate::files::results::files;
use crate::gpu::{Target, translate};

#[derive(clap::Args)]
pub struct Shaders {
    #[command(flatten)]
    case: CaseArguments,
    /// The folder for the files
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Shaders {
    pub fn execute(self) -> Result<()> {
        let case = self.case.case()?;
        let translated = translate::files(&fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision))?.0)?;
        files::create_folder(&self.output)?;
        translated.iter().try_for_each(|(name, bytes)| files::write_bytes(&self.output.join(name), bytes))?;
        print(format!("wrote {} files to {}", translated.len(), self.output.display()))
    }
}
