//! The arguments that several commands share.

use std::path::PathBuf;

use serde_json::Value;
pub use whorls::run::parse_settings;
use whorls::run::{Console, Context, DeviceOptions, Mode, open_device, parse_bytes, parse_seconds};
use whorls::{Case, Device, Document, Error, ErrorKind, Result};

use super::signals;

#[derive(clap::Args)]
pub struct CaseArguments {
    /// A case file, or the name of a built-in case
    case: PathBuf,
    /// Change a dotted key. The value is JSON or else a string, and null removes the key
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl CaseArguments {
    /// The case as written, and the settings to apply to it.
    pub fn parts(&self) -> Result<(Document, Vec<(String, Value)>)> {
        let document = Document::load(&self.case)?;
        let settings = parse_settings(&self.set)?;
        Ok((document, settings))
    }

    pub fn case(&self) -> Result<Case> {
        let (document, settings) = self.parts()?;
        Case::resolve(document.with(&settings)?)
    }
}

#[derive(clap::Args, Clone)]
pub struct DeviceArguments {
    /// An index of `whorls devices`, or part of a name. A sweep also takes `all`
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
    /// Fail where there is only a software adapter
    #[arg(long)]
    require_gpu: bool,
    /// The device memory to plan for, such as 6G, in place of the estimate
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    memory: Option<u64>,
    /// Run the kernels that a GPU gets, even on a software adapter
    #[arg(long)]
    gpu_plans: bool,
}

impl DeviceArguments {
    pub fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default().with_gpu_plans(self.gpu_plans);
        options.selector = self.device.clone();
        options.require_gpu = self.require_gpu;
        options.memory = self.memory;
        options
    }

    pub fn open(&self, console: &Console) -> Result<Device> {
        open_device(&self.options(), console)
    }
}

#[derive(clap::Args)]
pub struct FolderArguments {
    /// The folder for the results [default: runs/NAME]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Go on from the folder's checkpoint, or start afresh if it has none
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Replace the results in the folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    stop: StopArguments,
}

impl FolderArguments {
    pub fn context(&self) -> Result<Context> {
        let mode = if self.force {
            Mode::Force
        } else if self.resume {
            Mode::Resume
        } else {
            Mode::Fresh
        };
        self.stop.context(mode)
    }
}

#[derive(clap::Args)]
pub struct StopArguments {
    /// Save what has been done and exit with code 75 before this much time has passed, such as 90m
    #[arg(long, value_name = "DURATION", value_parser = parse_seconds)]
    max_wall: Option<f64>,
    /// Print no progress and no notes
    #[arg(long, short)]
    quiet: bool,
}

impl StopArguments {
    /// From here on, a signal asks for a checkpoint.
    pub fn context(&self, mode: Mode) -> Result<Context> {
        let context = Context::new(mode, self.max_wall, Console::new(self.quiet));
        signals::catch(&context, self.max_wall)
            .map_err(|cause| Error::new(ErrorKind::Failed, format!("cannot catch signals: {cause}")))?;
        Ok(context)
    }
}
