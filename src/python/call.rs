//! Does the work of one call on a thread of its own. Meanwhile the caller's thread, which holds no lock while it waits,
//! passes on what the work has to say, and lets Python handle its signals.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::Value;
use whorls::run::{Console, Context, DeviceOptions, Event, Mode, Watch, parse_bytes, parse_seconds};
use whorls::{Case, Document, Error, ErrorKind, Result};

use super::workers::PythonWorkers;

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
        ErrorKind::BadInput => exceptions::InputError::new_err(message),
        ErrorKind::Diverged => exceptions::DivergedError::new_err(message),
        ErrorKind::Device => exceptions::DeviceError::new_err(message),
        ErrorKind::Stopped => exceptions::StoppedError::new_err(message),
        _ => exceptions::Error::new_err(message),
    }
}

pub fn input_error(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadInput, message)
}

/// Reads an argument that has crossed as JSON.
pub fn parsed<T: serde::de::DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json)
        .map_err(|cause| input_error(format!("an argument cannot be read: {cause}. Check its type")))
}

/// A case by its name or path, or else as JSON, and its settings as a JSON list of pairs.
#[derive(FromPyObject)]
pub struct Request {
    path: Option<PathBuf>,
    text: String,
    settings: String,
}

impl Request {
    /// The case as written, and the settings to apply to it.
    pub fn parts(&self) -> Result<(Document, Vec<(String, Value)>)> {
        let document = match &self.path {
            Some(path) => Document::load(path)?,
            None => Document::from_json(&self.text)?,
        };
        Ok((document, parsed(&self.settings)?))
    }

    pub fn case(&self) -> Result<Case> {
        let (document, settings) = self.parts()?;
        Case::resolve(document.with(&settings)?)
    }
}

/// The options of the command, and the object whose methods hear each event.
#[derive(FromPyObject)]
pub struct CallOptions<'py> {
    device: Option<String>,
    require_gpu: bool,
    gpu_plans: bool,
    memory: Option<String>,
    resume: bool,
    force: bool,
    max_wall: Option<String>,
    quiet: bool,
    listener: Bound<'py, PyAny>,
    workers: Option<Bound<'py, PyAny>>,
}

/// Whether this process is a fork of one in which whorls had begun to work.
#[pyfunction]
pub fn is_fork() -> bool {
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    *FIRST_PROCESS.get_or_init(std::process::id) != std::process::id()
}

/// A driver's threads and rayon's do not survive a fork, so a child would wait for them for ever.
fn refuse_fork() -> Result<()> {
    if is_fork() {
        let message = "this process was forked after whorls had begun to work, and cannot reach the device. \
                       Use multiprocessing's start method `spawn`, or whorls.sweep";
        return Err(Error::new(ErrorKind::Device, message));
    }
    Ok(())
}

/// Reads an option that is a number with a unit, if it was given.
fn quantity<T>(
    keyword: &str,
    text: Option<&str>,
    parse: fn(&str) -> std::result::Result<T, String>,
) -> Result<Option<T>> {
    text.map(parse).transpose().map_err(|cause| input_error(format!("`{keyword}`: {cause}")))
}

impl CallOptions<'_> {
    fn mode(&self) -> Result<Mode> {
        match (self.resume, self.force) {
            (true, true) => Err(input_error("`resume` and `force` exclude each other. Choose one")),
            (true, false) => Ok(Mode::Resume),
            (false, true) => Ok(Mode::Force),
            (false, false) => Ok(Mode::Fresh),
        }
    }

    fn context_and_device(&self, console: Console) -> Result<(Context, DeviceOptions)> {
        let mode = self.mode()?;
        let mut device = DeviceOptions::default().with_gpu_plans(self.gpu_plans);
        device.selector = self.device.clone();
        device.require_gpu = self.require_gpu;
        device.memory = quantity("memory", self.memory.as_deref(), parse_bytes)?;
        let max_wall = quantity("max_wall", self.max_wall.as_deref(), parse_seconds)?;
        let mut context = Context::new(mode, max_wall, console);
        if let Some(workers) = &self.workers {
            context.workers = Some(Arc::new(PythonWorkers(workers.clone().unbind())));
        }
        Ok((context, device))
    }

    pub fn py(&self) -> Python<'_> {
        self.listener.py()
    }

    fn tell(&self, event: Event) -> PyResult<()> {
        match event {
            Event::Warning(text) => self.listener.call_method1("warning", (text,))?,
            Event::Note(text) => self.listener.call_method1("note", (text,))?,
            Event::Progress(done, text) => self.listener.call_method1("progress", (done, text))?,
            #[allow(unreachable_patterns, reason = "outside the crate, an event may be of a further kind")]
            _ => return Ok(()),
        };
        Ok(())
    }

    /// Passes on the events of the work until it has ended. Returns the exception that asked it to stop, if any did. A
    /// second one is raised at once.
    fn listen(&self, mut events: Receiver<Event>, interrupted: &AtomicBool, watch: &Watch) -> PyResult<Option<PyErr>> {
        let py = self.py();
        let mut first_exception = None;
        let mut has_told_of_stall = false;
        loop {
            // Only an exclusive borrow of a receiver may be used while Python's lock is let go.
            let receiver = &mut events;
            let told = match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                // The work has dropped its console.
                Err(RecvTimeoutError::Disconnected) => return Ok(first_exception),
                Ok(event) if first_exception.is_none() => self.tell(event),
                _ => Ok(()),
            };

            let patience = if first_exception.is_some() { Watch::PATIENCE_AFTER_A_SIGNAL } else { Watch::PATIENCE };
            if !has_told_of_stall && let Some(stall) = watch.stall(patience) {
                has_told_of_stall = true;
                // A warning that is raised must not stand in for the interrupt.
                let _ = self.tell(Event::Warning(format!("{stall}. A second Ctrl-C gives up the call")));
            }

            if let Err(exception) = told.and_then(|()| py.check_signals()) {
                let was_interrupted = interrupted.swap(true, Ordering::Relaxed);
                if was_interrupted {
                    return Err(exception);
                }
                first_exception = Some(exception);
            }
        }
    }

    /// An exception, such as that of Ctrl-C, asks the work to stop at a checkpoint, and is raised once it has. A second
    /// signal does not wait for that.
    pub fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Context, &DeviceOptions) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        refuse_fork().map_err(raised)?;
        let (sender, events) = mpsc::channel();
        let (mut context, device) = self.context_and_device(Console::heard_by(sender, self.quiet)).map_err(raised)?;
        let interrupted = Arc::clone(&context.interrupted);
        let watch = Arc::clone(&context.watch);

        let failure = |message: String| raised(Error::new(ErrorKind::Failed, message));
        let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&mut context, &device));
        let worker = spawned.map_err(|cause| failure(format!("cannot start a thread: {cause}")))?;
        let exception = self.listen(events, &interrupted, &watch)?;
        let joined = self.py().detach(|| worker.join());

        if let Some(exception) = exception {
            return Err(exception);
        }
        match joined {
            Ok(outcome) => outcome.map_err(raised),
            Err(_) => Err(failure("whorls met a fault of its own, and has printed where. Please report it".to_owned())),
        }
    }
}
