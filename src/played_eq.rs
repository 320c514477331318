//! `--with-eq`: the correction that a take is played through.

use crate::output::warn;
use miette::{IntoDiagnostic, Result, ensure};
use roomaudit_survey::takes::{CorrectionUsed, Draft};
use roomaudit_survey::{BassManager, Equalisation, Survey};
use std::path::PathBuf;

/// Which correction to play through, if any.
#[derive(Clone, clap::Args)]
pub(crate) struct EqArgs {
    /// Play through the correction that `roomaudit eq` wrote to DIR/eq/eq.json
    #[arg(long)]
    pub(crate) with_eq: bool,
    /// Play through this eq.json instead
    #[arg(long, value_name = "FILE")]
    pub(crate) eq: Option<PathBuf>,
}

impl EqArgs {
    /// The correction, if one is asked for and it fits the survey.
    pub(crate) fn read(&self, survey: &Survey, simulated: bool) -> Result<Option<Equalisation>> {
        let usual = self.with_eq.then(|| Equalisation::default_path(survey.dir()));
        let Some(path) = self.eq.clone().or(usual) else { return Ok(None) };
        let eq = Equalisation::read(&path).into_diagnostic()?;
        let (file, again) = (path.display(), "run `roomaudit eq` again");
        ensure!(!eq.loudspeakers.is_empty(), "{file} corrects no loudspeaker; {again}");
        for name in eq.loudspeakers.iter().map(|correction| &correction.name) {
            ensure!(
                survey.loudspeaker(name).is_some(),
                "{file} corrects `{name}`, which room.yaml lacks; {again}"
            );
        }
        let ours = survey.bass_management.as_ref().filter(|it| it.by == BassManager::Roomaudit);
        let designed = eq.bass_management.as_ref().map(|it| (&it.subwoofer, it.crossover_hz));
        ensure!(
            designed == ours.map(|it| (&it.subwoofer, it.crossover)),
            "{file} was made for another bass management than that of room.yaml; {again}"
        );
        for loudspeaker in survey.loudspeakers.iter().filter(|it| eq.correction(&it.name).is_none())
        {
            warn(format!(
                "{file} has no correction for `{}`, which plays as it is",
                loudspeaker.name
            ));
        }
        if eq.simulated && !simulated {
            warn(format!("{file} was designed for the simulated room, not for this one"));
        }
        Ok(Some(eq))
    }
}

/// Puts a copy of `eq` into the take that was played through it.
pub(crate) fn record_eq(draft: &mut Draft, eq: Option<&Equalisation>) {
    if let Some(eq) = eq {
        let file = draft.add_file("eq", "json", eq.to_json().into_bytes());
        draft.description.correction = Some(CorrectionUsed::new(eq.id(), file));
    }
}
