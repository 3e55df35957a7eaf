//! Times a device.
