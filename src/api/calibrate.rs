//! Fits the constants of a case to a target.

pub use crate::studies::calibrate::{Calibration, CalibrationPlan, KeyFinding, Loss, UserLoss};
