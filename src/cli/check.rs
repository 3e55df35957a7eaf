//! `whorls check`

use whorls::run::Console;
use whorls::{Result, tools};

use super::arguments::CaseArguments;
use super::print;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    case: CaseArguments,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let case = self.case.case()?;
        let needs = tools::check(&case, &Console::default())?;
        print(format!("{}\n{needs}", case.to_json()))
    }
}
