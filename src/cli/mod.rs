//! The command line: one file a command.

mod apriori;
mod arguments;
mod bench;
mod calibrate;
mod check;
mod devices;
mod lists;
mod report;
mod run;
mod score;
mod shaders;
mod signals;
mod sweep;
mod table;
mod validate;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use whorls::{Error, ErrorKind, Result};

#[derive(Parser)]
#[command(name = "whorls", version, about, after_help = "Example:\n  whorls run cbc")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run one simulation
    #[command(after_help = "Example:\n  whorls run cbc --set model=smagorinsky --set grid=64 -o runs/smagorinsky")]
    Run(run::RunCommand),
    /// Run every combination of the values of some keys
    #[command(after_help = "Example:\n  whorls sweep cbc --vary model.j=1,inf --vary initial.seed=0..8 -o runs/cutoff")]
    Sweep(sweep::SweepCommand),
    /// Run closures on the standard flows, and rank them among the library's
    #[command(
        after_help = "Example:\n  whorls score mine.wgsl --set model.parameters.c=0.17 --flows decay,taylor-green"
    )]
    Score(score::Score),
    /// Fit keys of a case to its reference data, or to another run
    #[command(after_help = "Example:\n  whorls calibrate cbc --set model=smagorinsky --fit model.constant=0.05:0.3 \
                      -o runs/fit")]
    Calibrate(calibrate::Calibrate),
    /// Validate a case without a device, and print it with its spacings and memory
    #[command(after_help = "Example:\n  whorls check channel-590 --set 'grid=[96,96,129]'")]
    Check(check::Check),
    /// Overlay runs, sweeps and reference data in one HTML file
    #[command(
        after_help = "Example:\n  whorls report runs/cbc runs/cbc-compact --reference measured.csv -o decay.html"
    )]
    Report(report::Report),
    /// Filter a resolved field, and score closures against its exact subgrid stress
    #[command(
        after_help = "Example:\n  whorls apriori runs/dns --filter gaussian --width 4,8 --model smagorinsky,similarity"
    )]
    Apriori(apriori::Apriori),
    /// Run reference cases on this device, and print each figure beside its published value
    #[command(after_help = "Example:\n  whorls validate\n  whorls validate channel-180 --max-wall 1h")]
    Validate(validate::Validate),
    /// Run the standard benchmark of a device, or compare saved results
    #[command(after_help = "Example:\n  whorls bench --save mine.json --max-wall 5m\n  \
                      whorls bench --compare mine.json theirs.json")]
    Bench(bench::Bench),
    /// List the adapters, or tell why there is no GPU
    #[command(after_help = "Example:\n  whorls devices")]
    Devices,
    /// List the built-in cases, or print one to edit
    #[command(after_help = "Example:\n  whorls cases cbc > mine.json")]
    Cases {
        /// The case to print
        name: Option<String>,
    },
    /// List the closures with their formulas, constants and sources
    #[command(after_help = "Example:\n  whorls models")]
    Models,
    /// Print the JSON Schema of a case
    #[command(after_help = "Example:\n  whorls schema > whorls.schema.json")]
    Schema,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(whorls completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write each kernel of a case as WGSL, SPIR-V, Metal and HLSL, planned for a discrete GPU
    #[command(after_help = "Example:\n  whorls shaders cbc -o kernels")]
    Shaders(shaders::Shaders),
}

/// Writes a result to standard output. A reader that has gone away, as `head` does, is no error.
fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            let message = format!("cannot write standard output: {cause}. Check the free space and the permissions");
            Err(Error::new(ErrorKind::Failed, message))
        }
        _ => Ok(()),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "whorls", &mut script);
    print(String::from_utf8_lossy(&script))
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run(command) => command.execute(),
        Command::Sweep(command) => command.execute(),
        Command::Score(command) => command.execute(),
        Command::Calibrate(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Report(command) => command.execute(),
        Command::Bench(command) => command.execute(),
        Command::Apriori(command) => command.execute(),
        Command::Validate(command) => command.execute(),
        Command::Devices => devices::execute(),
        Command::Cases { name } => lists::cases(name.as_deref()),
        Command::Models => lists::models(),
        Command::Schema => print(whorls::tools::schema()),
        Command::Completions { shell } => print_completions(shell),
        Command::Shaders(command) => command.execute(),
    }
}

/// Runs the `whorls` command with this process's arguments.
pub fn command_line() -> ExitCode {
    exit_code(std::env::args_os()).into()
}

/// Lets `RUST_LOG` show what wgpu and the drivers have to say. A program that has a logger keeps it.
pub fn start_logging() {
    let _ = env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).try_init();
}

/// Runs the command with these arguments, of which the first is its name. All that it prints has been flushed at the
/// end.
pub fn exit_code(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    let command = CommandLine::parse_from(arguments).command;
    start_logging();
    // This can be done only before the first thread starts.
    whorls::run::announce_drivers();
    let outcome = execute(command);
    let _ = std::io::stdout().flush();
    let Err(error) = outcome else { return 0 };
    // A stop with a checkpoint is no failure.
    let prefix = if error.kind() == ErrorKind::Stopped { "" } else { "error: " };
    let _ = writeln!(std::io::stderr(), "{prefix}{error}");
    error.exit_code()
}
