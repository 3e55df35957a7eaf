//! `whorls shaders`

use std::path::PathBuf;

use whorls::{Result, tools};

use super::arguments::CaseArguments;
use super::print;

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
        let file_count = tools::write_shaders(&self.case.case()?, &self.output)?;
        print(format!("wrote {file_count} files to {}", self.output.display()))
    }
}
