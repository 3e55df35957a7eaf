//! The one error type, whose kind decides the exit code.

mod argument;

use std::fmt;
use std::path::Path;

pub use argument::{Argument, marks, with_flags, worded};

/// What went wrong, in the classes that the exit codes tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An I/O error, a lost device or a figure out of tolerance. Exit code 1.
    Failed,
    /// A mistake in a case, a table or an argument. Exit code 2.
    BadInput,
    /// The simulation blew up. Exit code 3.
    Diverged,
    /// There is no usable device, or the case does not fit it. Exit code 4.
    Device,
    /// A signal or the wall-time limit ended the run after a checkpoint. Exit code 75.
    Stopped,
}

/// An error whose message names the cause and the cure.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    held: bool,
    /// The key of the case that is at fault, where the case itself is not at hand to give its place.
    key: Option<&'static str>,
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The arguments that its message names, most often as the cure.
    pub fn arguments(&self) -> Vec<Argument> {
        self.message.chars().filter_map(argument::marked).collect()
    }

    /// The message with a front end's own name for each argument. `Display` gives those of the command.
    pub fn worded<'a>(&self, name: impl Fn(Argument) -> &'a str) -> String {
        worded(&self.message, name)
    }

    /// The message with its arguments still as marks, for use in another message.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// An error of a program's own, such as one for a callback to return.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), held: false, key: None }
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }

    /// A mistake in the value of a key.
    pub(crate) fn of_key(key: &'static str, message: impl Into<String>) -> Self {
        Self { key: Some(key), ..Self::input(message) }
    }

    pub(crate) fn key(&self) -> Option<&'static str> {
        self.key
    }

    pub(crate) fn device(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    /// A failure to write or to read back a result.
    pub(crate) fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::failed(format!("cannot {action} {}: {cause}. Check the free space and the permissions", path.display()))
    }

    /// A file was written whole, but beside the old one, which another program holds.
    pub(crate) fn held(message: impl Into<String>) -> Self {
        Self { held: true, ..Self::failed(message) }
    }

    pub(crate) fn is_held(&self) -> bool {
        self.held
    }

    /// Puts the file or the member that the error belongs to in front of the message.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }

    /// The code with which the command exits on this error.
    pub fn exit_code(&self) -> u8 {
        match self.kind {
            ErrorKind::Failed => 1,
            ErrorKind::BadInput => 2,
            ErrorKind::Diverged => 3,
            ErrorKind::Device => 4,
            ErrorKind::Stopped => 75,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&with_flags(&self.message))
    }
}

impl std::error::Error for Error {}
