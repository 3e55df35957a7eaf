//! The headline numbers of a run, in their order.

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::engine::measurement::ColumnName;

/// Named numbers. One that could not be formed is NaN.
#[derive(Clone, Debug, Default)]
pub struct Figures(Vec<(ColumnName, f64)>);

impl Figures {
    /// None if the run has no such figure, or could not form it.
    pub fn get(&self, figure: impl Into<ColumnName>) -> Option<f64> {
        let figure = figure.into();
        let (_, value) = self.0.iter().find(|(name, _)| *name == figure)?;
        value.is_finite().then_some(*value)
    }

    /// Each figure with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&ColumnName, f64)> {
        self.0.iter().map(|(name, value)| (name, *value))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn set(&mut self, figure: impl Into<ColumnName>, value: f64) {
        let figure = figure.into();
        match self.0.iter_mut().find(|(name, _)| *name == figure) {
            Some((_, known)) => *known = value,
            None => self.0.push((figure, value)),
        }
    }
}

impl<Name: Into<ColumnName>> FromIterator<(Name, f64)> for Figures {
    fn from_iter<I: IntoIterator<Item = (Name, f64)>>(pairs: I) -> Self {
        let mut figures = Self::default();
        for (name, value) in pairs {
            figures.set(name, value);
        }
        figures
    }
}

impl Serialize for Figures {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(name, value)| (name.as_str(), value.is_finite().then_some(value))))
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
enum StoredFigure {
    Number(f64),
    Other(IgnoredAny),
}

struct FiguresVisitor;

impl<'de> Visitor<'de> for FiguresVisitor {
    type Value = Figures;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("named numbers")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut entries: M) -> Result<Figures, M::Error> {
        let mut figures = Figures::default();
        while let Some((name, stored)) = entries.next_entry::<String, StoredFigure>()? {
            let value = if let StoredFigure::Number(value) = stored { value } else { f64::NAN };
            figures.set(ColumnName::new(name), value);
        }
        Ok(figures)
    }
}

impl<'de> Deserialize<'de> for Figures {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(FiguresVisitor)
    }
}
