//! `whorls devices`

use whorls::run::Console;
use whorls::{Error, ErrorKind, Result, tools};

use super::print;

pub fn execute() -> Result<()> {
    let found = tools::find_adapters();
    for (index, adapter) in found.adapters.iter().enumerate() {
        print(format!("{index}: {adapter}"))?;
    }
    found.warn_of_doubts(&Console::default());
    if found.adapters.is_empty() {
        return Err(Error::new(ErrorKind::Device, format!("no adapter was found.\n{}", tools::gpu_advice())));
    }
    if !found.has_gpu() {
        print(format!("\nNo GPU was found.\n{}", tools::gpu_advice()))?;
    }
    Ok(())
}
