//! The arguments that a cure can name. A message holds them as data, and each front end has its own words for them.

use std::fmt;

/// The first of the private characters that stand for arguments in a message.
const FIRST_MARK: u32 = 0x10_f000;

macro_rules! arguments {
    ($($(#[$about:meta])* $argument:ident = $flag:literal,)*) => {
        /// An option of a command, which is a keyword in Python.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Argument { $($(#[$about])* $argument,)* }

        impl Argument {
            const ALL: &[Self] = &[$(Self::$argument),*];

            /// Its name on the command line.
            pub fn flag(self) -> &'static str {
                match self { $(Self::$argument => $flag,)* }
            }
        }
    };
}

arguments! {
    /// Names the columns of a reference table.
    Columns = "--columns",
    /// Chooses an adapter.
    Device = "--device",
    /// Names the keys that a calibration fits.
    Fit = "--fit",
    /// Replaces the results in a folder.
    Force = "--force",
    /// Gives the device memory to plan for.
    Memory = "--memory",
    /// Names the folder for the results.
    Output = "-o",
    /// Goes on from a folder's checkpoint.
    Resume = "--resume",
    /// Names the file for training data.
    Save = "--save",
    /// Names the field of a scalar in an a-priori test.
    Scalar = "--scalar",
    /// Changes a key of the case.
    Set = "--set",
    /// Takes a share of the members.
    Shard = "--shard",
    /// Names the run that a calibration aims at.
    Target = "--target",
    /// Lists the values of a key in a sweep.
    Vary = "--vary",
    /// Gives the filter widths of an a-priori test.
    Width = "--width",
}

/// The mark of an argument, which `format!` can put into a message.
pub struct ArgumentMark(Argument);

impl fmt::Display for ArgumentMark {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        char::from_u32(FIRST_MARK + self.0 as u32).map_or(Err(fmt::Error), |mark| mark.fmt(formatter))
    }
}

/// The marks under names that a format string can take, as in `format!("Continue with {RESUME}")`.
pub mod marks {
    use super::*;

    pub const COLUMNS: ArgumentMark = ArgumentMark(Argument::Columns);
    pub const DEVICE: ArgumentMark = ArgumentMark(Argument::Device);
    pub const FIT: ArgumentMark = ArgumentMark(Argument::Fit);
    pub const FORCE: ArgumentMark = ArgumentMark(Argument::Force);
    pub const MEMORY: ArgumentMark = ArgumentMark(Argument::Memory);
    pub const OUTPUT: ArgumentMark = ArgumentMark(Argument::Output);
    pub const RESUME: ArgumentMark = ArgumentMark(Argument::Resume);
    pub const SAVE: ArgumentMark = ArgumentMark(Argument::Save);
    pub const SCALAR: ArgumentMark = ArgumentMark(Argument::Scalar);
    pub const SET: ArgumentMark = ArgumentMark(Argument::Set);
    pub const SHARD: ArgumentMark = ArgumentMark(Argument::Shard);
    pub const TARGET: ArgumentMark = ArgumentMark(Argument::Target);
    pub const VARY: ArgumentMark = ArgumentMark(Argument::Vary);
    pub const WIDTH: ArgumentMark = ArgumentMark(Argument::Width);
}

/// The argument that a character of a message stands for.
pub(super) fn marked(letter: char) -> Option<Argument> {
    let index = u32::from(letter).checked_sub(FIRST_MARK)?;
    Argument::ALL.get(index as usize).copied()
}

/// A message with each argument in a front end's words.
pub fn worded<'a>(message: &str, name: impl Fn(Argument) -> &'a str) -> String {
    let mut text = String::with_capacity(message.len());
    for letter in message.chars() {
        match marked(letter) {
            Some(argument) => text.push_str(name(argument)),
            None => text.push(letter),
        }
    }
    text
}

/// A message in the words of the command, which are also those of result files.
pub fn with_flags(message: &str) -> String {
    worded(message, Argument::flag)
}

#[cfg(test)]
#[test]
fn an_error_gives_its_arguments_as_data_and_in_any_words() {
    use marks::{FORCE, RESUME};
    let error = super::Error::input(format!("Continue with {RESUME}, or use {FORCE}")).within("out");
    assert_eq!(error.arguments(), [Argument::Resume, Argument::Force]);
    assert_eq!(error.to_string(), "out: Continue with --resume, or use --force");
    assert_eq!(error.worded(|_| "this"), "out: Continue with this, or use this");
}
