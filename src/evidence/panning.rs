//! Gathers what an audit's section on panning shows.

use roomaudit_criteria::Evidence;
use roomaudit_reports::{Section, spatial_section};
use roomaudit_spatial::{Calibration, PhantomCheck};
use roomaudit_survey::Survey;
use roomaudit_survey::takes::Takes;

use super::arrivals::trims;
use crate::output::warn;

/// With the newest phantom sources among `takes` that are as real or as simulated as `evidence`.
pub(crate) fn section(survey: &Survey, evidence: &Evidence, takes: Option<&Takes>) -> Section {
    let simulated = evidence.origin.simulated;
    let calibration = trims(survey, &evidence.responses, simulated)
        .unwrap_or_else(|_| Calibration::from_distances(survey.layout(), survey.speed_of_sound()));
    let stored = takes.and_then(|takes| takes.of_kind(simulated, None).extra(PhantomCheck::TOPIC));
    let check = stored.and_then(|stored| {
        let name = stored.take.name.as_str();
        let read = serde_json::from_value::<PhantomCheck>(stored.entry.clone());
        let read = read.inspect_err(|error| {
            warn(format!("the phantom sources of take {name} are left out: {error}"))
        });
        read.ok().map(|check| (name, check))
    });
    spatial_section(&calibration, check.as_ref().map(|(name, check)| (*name, check)))
}
