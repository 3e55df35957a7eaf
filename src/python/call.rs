//! Does the work of one call on a thread of its own. Meanwhile the caller's thread, which holds no lock while it waits, passes on
//! what the work has to say, and lets Python handle its signals.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::Value;

use crate::case::syntax::number;
use crate::case::{Case, Document};
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::folder::Mode;
use crate::gpu::{DeviceOptions, Style};
use crate::studies::run::Context;
use crate::studies::run::console::{Console, Event};
use crate::studies::run::watch::{PATIENCE, PATIENCE_AFTER_A_SIGNAL};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// That of a command's main thread under Linux. The shader translator recurses deeply.
const STACK_BYTES: usize = 8 << 20;

mod exceptions {
    pyo3::import_exception!(whorls._errors, Error);
    pyo3::import_exception!(whorls._errors, InputError);
    pyo3::import_exception!(whorls._errors, DivergedError);
    pyo3::import_exception!(whorls._errors, DeviceError);
    pyo3::import_exception!(whorls._errors, StoppedError);
}

/// The exception of the package that stands for an error.
pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Failed => exceptions::Error::new_err(message),
        ErrorKind::BadInput => exceptions::InputError::new_err(message),
        ErrorKind::Diverged => exceptions::DivergedError::new_err(message),
        ErrorKind::Device => exceptions::DeviceError::new_err(message),
        ErrorKind::Stopped => exceptions::StoppedError::new_err(message),
    }
}

pub fn parsed<T: serde::de::DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json)
        .map_err(|cause| Error::input(format!("an argument cannot be read: {cause}. Check its type")))
}

/// A case by its name or path, or else as JSON, and its settings as a JSON list of pairs.
#[derive(FromPyObject)]
pub struct Request {
    path: Option<PathBuf>,
    text: String,
    settings: String,
}

impl Request {
    pub fn parts(&self) -> Result<(Document, Vec<(String, Value)>)> {
        let given = || Document::parse(&self.text, "the case", "case", Path::new(""));
        Ok((self.path.as_deref().map_or_else(given, Document::load)?, parsed(&self.settings)?))
    }

    pub fn case(&self) -> Result<Case> {
        self.parts().and_then(|(document, settings)| Case::resolve(document.with(&settings)?))
    }
}

/// The options of the command, and the object whose methods hear each event.
#[derive(FromPyObject)]
pub struct Options<'py> {
    device: Option<String>,
    require_gpu: bool,
    gpu_plans: bool,
    memory: Option<String>,
    resume: bool,
    force: bool,
    max_wall: Option<String>,
    quiet: bool,
    listener: Bound<'py, PyAny>,
}

/// A driver's threads and rayon's do not survive a fork, so a child would wait for them for ever.
fn refuse_fork() -> Result<()> {
    static FIRST: OnceLock<u32> = OnceLock::new();
    let message = "this process was forked after whorls had begun to work, and cannot reach the device. \
                   Use multiprocessing's start method `spawn`, or whorls.sweep";
    if *FIRST.get_or_init(std::process::id) == std::process::id() { Ok(()) } else { Err(Error::device(message)) }
}

impl Options<'_> {
    fn parts(&self, console: Console) -> Result<(Context, DeviceOptions)> {
        let mode = match (self.resume, self.force) {
            (true, true) => return Err(Error::input("`resume` and `force` exclude each other. Choose one")),
            (true, _) => Mode::Resume,
            (_, true) => Mode::Force,
            _ => Mode::Fresh,
        };
        let fault = |name: &'static str| move |cause| Error::input(format!("`{name}`: {cause}"));
        let memory = self.memory.as_deref().map(number::bytes).transpose().map_err(fault("memory"))?;
        let max_wall = self.max_wall.as_deref().map(number::seconds).transpose().map_err(fault("max_wall"))?;
        let device = DeviceOptions {
            selector: self.device.clone(),
            require_gpu: self.require_gpu,
            memory,
            style: self.gpu_plans.then_some(Style::Gpu),
            ..Default::default()
        };
        Ok((Context::new(mode, max_wall, console), device))
    }

    pub fn py(&self) -> Python<'_> {
        self.listener.py()
    }

    fn tell(&self, event: Event) -> PyResult<()> {
        match event {
            Event::Warning(text) => self.listener.call_method1("warning", (text,)),
            Event::Note(text) => self.listener.call_method1("note", (text,)),
            Event::Progress(done, text) => self.listener.call_method1("progress", (done, text)),
        }
        .map(drop)
    }

    /// An exception, such as that of Ctrl-C, asks the work to stop at a checkpoint, and is raised once it has. A second signal
    /// does not wait for that.
    pub fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Context, &DeviceOptions) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, (sender, events)) = (self.py(), mpsc::channel());
        let (mut context, device) =
            refuse_fork().and_then(|()| self.parts(Console::heard_by(sender, self.quiet))).map_err(raised)?;
        let (interrupted, events, mut exception) = (Arc::clone(&context.interrupted), Mutex::new(events), None);
        let watch = Arc::clone(&context.watch);
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&mut context, &device));
        let worker = worker.map_err(|cause| raised(Error::failed(format!("cannot start a thread: {cause}"))))?;
        let mut has_told_of_stall = false;
        loop {
            let told = match py
                .detach(|| events.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(SIGNAL_INTERVAL))
            {
                Err(RecvTimeoutError::Disconnected) => break,
                Ok(event) if exception.is_none() => self.tell(event),
                _ => Ok(()),
            };
            let patience = if exception.is_some() { PATIENCE_AFTER_A_SIGNAL } else { PATIENCE };
            if let Some(stall) = watch.stall(patience).filter(|_| !std::mem::replace(&mut has_told_of_stall, true)) {
                // A warning that is raised must not stand in for the interrupt.
                let _ = self.tell(Event::Warning(format!("{stall}. A second Ctrl-C gives up the call")));
            }
            if let Err(fresh) = told.and_then(|()| py.check_signals()) {
                if interrupted.swap(true, Ordering::Relaxed) {
                    return Err(fresh);
                }
                exception = Some(fresh);
            }
        }
        let broken = |_| Err(Error::failed("whorls met a fault of its own, and has printed where. Please report it"));
        let outcome = py.detach(|| worker.join().unwrap_or_else(broken));
        exception.map_or_else(|| outcome.map_err(raised), Err)
    }
}
