//! Ranks the library's closures on one flow of `whorls score`.

use super::Validation;
use crate::error::Result;
use crate::studies::run::shard::Shard;
use crate::studies::score::{ALL, Scoring, ScoringPlan};

pub fn rank(validation: &mut Validation, flow: &str) -> Result<()> {
    let name = format!("scores-{flow}");
    let plan = ScoringPlan {
        models: vec![ALL.into()],
        flows: vec![flow.to_owned()],
        settings: validation.settings.clone(),
        ..ScoringPlan::default()
    };
    let mut scoring = Scoring::new(&plan, Some(validation.folder.join(&name)), Shard::WHOLE)?;
    validation.renewal.renew_by(validation.set, &name, || scoring.remove_old_results(&validation.context))?;
    let table = scoring.run(|_| Ok(vec![validation.device.clone()]), &validation.context)?.shown();
    validation.page.heading(&format!("The closures on {flow}"));
    validation.show_table(table);
    Ok(())
}
