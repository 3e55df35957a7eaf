//! Progress, notes and warnings on standard error: a bar on a terminal, and an occasional plain line elsewhere.
//! A program that shows them itself hears them as events.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressStyle};

use crate::engine::remarks::Remarks;
use crate::error::with_flags;

const LINE_INTERVAL: Duration = Duration::from_secs(20);
const BAR_STEPS: u64 = 1000;
const BAR_TEMPLATE: &str = "{prefix} {wide_bar} {percent:>3}%  {msg}";

/// What a console tells its listener.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// Something that may make a result wrong, or other than was meant.
    Warning(String),
    /// Something that was done on the user's behalf.
    Note(String),
    /// The share of a task that is done, and where it stands.
    Progress(f64, String),
}

/// Shows progress, notes and warnings on standard error, or sends them to a listener.
#[derive(Default)]
pub struct Console {
    /// Leaves out progress and notes, but never a warning.
    pub quiet: bool,
    listener: Option<Sender<Event>>,
    bars: MultiProgress,
    said: Mutex<HashSet<String>>,
}

impl Console {
    /// One that writes to standard error.
    pub fn new(quiet: bool) -> Self {
        Self { quiet, ..Self::default() }
    }

    /// One that writes nothing, and sends events instead.
    pub fn heard_by(listener: Sender<Event>, quiet: bool) -> Self {
        Self { listener: Some(listener), ..Self::new(quiet) }
    }

    /// Says a thing once, however many members have it to say.
    fn say(&self, kind: &str, event: fn(String) -> Event, message: &str) {
        let message = with_flags(message);
        let line = format!("{kind}: {message}");
        let is_new = self.said.lock().unwrap_or_else(PoisonError::into_inner).insert(line.clone());
        if !is_new {
            return;
        }
        // A listener or a terminal that has gone away is no reason to end a run.
        if let Some(listener) = &self.listener {
            let _ = listener.send(event(message));
        } else {
            let _ = self.bars.suspend(|| writeln!(std::io::stderr(), "{line}"));
        }
    }

    /// Gives a warning, unless it has been given already.
    pub fn warn(&self, message: impl Display) {
        self.say("warning", Event::Warning, &message.to_string());
    }

    /// Says the last words of a process that cannot return its error.
    pub fn fail(&self, message: impl Display) {
        self.say("error", Event::Warning, &message.to_string());
    }

    /// Gives a note, unless it has been given already or the console is quiet.
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.say("note", Event::Note, &message.to_string());
        }
    }

    pub(crate) fn remark(&self, remarks: &Remarks) {
        for note in &remarks.notes {
            self.note(note);
        }
        for warning in &remarks.warnings {
            self.warn(warning);
        }
    }

    pub(crate) fn progress(&self, label: &str) -> Progress<'_> {
        let has_bar = !self.quiet && self.listener.is_none() && std::io::stderr().is_terminal();
        Progress {
            console: self,
            label: label.to_owned(),
            bar: has_bar.then(|| self.add_bar(label)),
            first_report: None,
            last_line: Instant::now(),
        }
    }

    fn add_bar(&self, label: &str) -> ProgressBar {
        let style = ProgressStyle::with_template(BAR_TEMPLATE).expect("the template is valid");
        let bar = self.bars.add(ProgressBar::new(BAR_STEPS).with_style(style).with_prefix(label.to_owned()));
        bar.tick();
        bar
    }
}

/// The time that is left is estimated from the first report, which comes after compilation.
#[derive(Clone, Copy)]
struct FirstReport {
    moment: Instant,
    done: f64,
}

/// Shows how far one task has come.
pub struct Progress<'a> {
    console: &'a Console,
    label: String,
    bar: Option<ProgressBar>,
    first_report: Option<FirstReport>,
    last_line: Instant,
}

impl Progress<'_> {
    pub fn compiling(&mut self, done: usize, count: usize) {
        self.show(done as f64 / count as f64, format!("compiling kernels, {done} of {count}"));
    }

    /// Says what it does before its first step.
    pub fn prepare(&mut self, task: &str) {
        if let Some(bar) = &self.bar {
            bar.set_position(0);
            bar.set_message(task.to_owned());
        }
    }

    /// `done` is the share of the task that lies behind it.
    pub fn report(&mut self, done: f64, state: &str) {
        let first = *self.first_report.get_or_insert_with(|| FirstReport { moment: Instant::now(), done });
        let seconds_left = first.moment.elapsed().as_secs_f64() * (1.0 - done) / (done - first.done);
        match Duration::try_from_secs_f64(seconds_left) {
            Ok(left) => self.show(done, format!("{state}, {} left", HumanDuration(left))),
            // Nothing has been done since the first report, so there is no estimate yet.
            Err(_) => self.show(done, state.to_owned()),
        }
    }

    fn show(&mut self, done: f64, state: String) {
        if self.console.quiet {
            return;
        }
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_STEPS as f64) as u64);
            bar.set_message(state);
        } else if let Some(listener) = &self.console.listener {
            let _ = listener.send(Event::Progress(done, format!("{}: {state}", self.label)));
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            let _ = writeln!(std::io::stderr(), "{}: {:.0} %, {state}", self.label, 100.0 * done);
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
