//! The name under which a table or a summary holds a measurement.

use std::borrow::Cow;
use std::fmt;

use super::Measurement;

const ERROR_SUFFIX: &str = "_error";

/// The name of a column or of a figure. The declared ones come from constants, so a misspelt one does not compile.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ColumnName(Cow<'static, str>);

impl ColumnName {
    /// One whose name is known only at run time, such as from a table's header.
    pub fn new(name: impl Into<String>) -> Self {
        Self(Cow::Owned(name.into()))
    }

    /// That of its standard error.
    pub fn error(&self) -> Self {
        Self::new(format!("{self}{ERROR_SUFFIX}"))
    }

    /// The name as a table's header has it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Measurement {
    /// The name of its standard error.
    pub fn error(self) -> ColumnName {
        ColumnName::from(self).error()
    }
}

impl From<Measurement> for ColumnName {
    fn from(measurement: Measurement) -> Self {
        Self(Cow::Borrowed(measurement.name))
    }
}

impl From<&ColumnName> for ColumnName {
    fn from(name: &ColumnName) -> Self {
        name.clone()
    }
}

impl std::ops::Deref for ColumnName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for ColumnName {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for ColumnName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
