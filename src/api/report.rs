//! Reads result folders, and draws them. None of it needs a device.

pub use crate::files::report::page::page_path;
pub use crate::files::results::Run;
pub use crate::files::results::files::is_our_table;
pub use crate::studies::report::description::{default_folder, describe, is_free, layout, newest};
pub use crate::studies::report::{ReportPlan, write};
