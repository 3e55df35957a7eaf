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

const LINE_INTERVAL: Duration = Duration::from_secs(20);
const BAR_STEPS: u64 = 1000;

#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub enum Event {
    Warning(String),
    Note(String),
    /// The share of a task that is done, and where it stands.
    Progress(f64, String),
}

#[derive(Default)]
pub struct Console {
    /// Leaves out progress and notes, but never a warning.
    pub quiet: bool,
    listener: Option<Sender<Event>>,
    bars: MultiProgress,
    said: Mutex<HashSet<String>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, ..Self::default() }
    }

    #[cfg(feature = "python")]
    pub fn heard_by(listener: Sender<Event>, quiet: bool) -> Self {
        Self { listener: Some(listener), ..Self::new(quiet) }
    }

    /// Says a thing once, however many members have it to say.
    fn say(&self, kind: &str, event: fn(String) -> Event, message: String) {
        let message = crate::error::with_flags(&message);
        let line = format!("{kind}: {message}");
        if self.said.lock().unwrap_or_else(PoisonError::into_inner).insert(line.clone()) {
            match &self.listener {
                Some(listener) => drop(listener.send(event(message))),
                None => self.bars.suspend(|| drop(writeln!(std::io::stderr(), "{line}"))),
            }
        }
    }

    pub fn warn(&self, message: impl Display) {
        self.say("warning", Event::Warning, message.to_string());
    }

    /// The last words of a process that cannot return its error.
    pub fn fail(&self, message: impl Display) {
        self.say("error", Event::Warning, message.to_string());
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.say("note", Event::Note, message.to_string());
        }
    }

    pub fn remark(&self, remarks: &Remarks) {
        remarks.notes.iter().for_each(|note| self.note(note));
        remarks.warnings.iter().for_each(|warning| self.warn(warning));
    }

    pub fn progress(&self, label: &str) -> Progress<'_> {
        let bar = (!self.quiet && self.listener.is_none() && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {msg}")
                .expect("the template is valid");
            self.bars.add(ProgressBar::new(BAR_STEPS).with_style(style).with_prefix(label.to_owned()))
        });
        bar.iter().for_each(ProgressBar::tick);
        Progress { console: self, label: label.to_owned(), bar, first: None, start: 0.0, last_line: Instant::now() }
    }
}

pub struct Progress<'a> {
    console: &'a Console,
    label: String,
    bar: Option<ProgressBar>,
    /// The share that was done at the first report.
    start: f64,
    /// The moment of the first report, which comes after compilation.
    first: Option<Instant>,
    last_line: Instant,
}

impl Progress<'_> {
    pub fn compiling(&mut self, done: usize, count: usize) {
        self.show(done as f64 / count as f64, format!("compiling kernels, {done} of {count}"));
    }

    /// Says what it does before its first step.
    pub fn prepare(&mut self, task: &str) {
        self.bar.iter().for_each(|bar| bar.set_position(0));
        self.bar.iter().for_each(|bar| bar.set_message(task.to_owned()));
    }

    pub fn report(&mut self, done: f64, state: &str) {
        if self.first.is_none() {
            (self.first, self.start) = (Some(Instant::now()), done);
        }
        let seconds =
            self.first.map_or(0.0, |first| first.elapsed().as_secs_f64()) * (1.0 - done) / (done - self.start);
        let left = Duration::try_from_secs_f64(seconds)
            .map_or(String::new(), |left| format!(", {} left", HumanDuration(left)));
        self.show(done, format!("{state}{left}"));
    }

    fn show(&mut self, done: f64, state: String) {
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_STEPS as f64) as u64);
            bar.set_message(state);
        } else if let Some(listener) = self.console.listener.as_ref().filter(|_| !self.console.quiet) {
            let _ = listener.send(Event::Progress(done, format!("{}: {state}", self.label)));
        } else if !self.console.quiet && self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            let _ = writeln!(std::io::stderr(), "{}: {:.0} %, {state}", self.label, 100.0 * done);
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
