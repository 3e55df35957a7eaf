//! The names that a closure's diagnostics may have. Each heads a column, and so must be new to the results.

use super::scalars;
use crate::engine::measurement::{ColumnName, diagnostics, figures, history, profiles, viewed};
use crate::engine::spec::Spec;
use crate::error::{Error, Result};

/// Whether a run of this case has a column of that name without its closure's diagnostics.
pub fn is_known(column: &str, spec: &Spec) -> bool {
    let is_of_scalar = |name: &str| scalars::columns_of(name).iter().any(|known| known.as_str() == column);
    let joined_tables = [figures::ALL, history::ALL, profiles::ALL, viewed::ALL];
    joined_tables.into_iter().flatten().any(|known| known.name == column)
        || scalars::OTHER_NAMES.contains(&column)
        || spec.scalars.iter().any(|scalar| is_of_scalar(&scalar.name))
        || column.ends_with("_error")
}

/// Refuses a diagnostic whose column or figure is taken.
pub fn check(spec: &Spec) -> Result<()> {
    for diagnostic in spec.model.diagnostics() {
        let name = &diagnostic.name;
        let mut columns = vec![diagnostics::mean_of(name)];
        if diagnostics::FILLED.iter().all(|filled| filled.name != name) {
            columns.insert(0, ColumnName::new(name));
        }
        let Some(taken) = columns.iter().find(|column| is_known(column, spec)) else { continue };
        let cause = if taken.ends_with("_error") { "be taken for a standard error" } else { "be in the results twice" };
        let place = &spec.closure_name;
        return Err(Error::input(if spec.model.source().is_some() {
            format!("{place}, line {}: a column `{taken}` would {cause}. Choose another name", diagnostic.line)
        } else {
            format!("`{place}` has a column `{taken}`, and so would a scalar. Give the scalar another name")
        }));
    }
    Ok(())
}
