//! Which file holds each room response, and how to read it.

use super::inputs::{Inputs, Microphone};
use super::loaded::{Address, Loaded};
use super::screening::{self, Subject};
use super::selection::Measurements;
use crate::{Error, Result};
use rayon::prelude::*;
use roomaudit_criteria::{Data, DataFault, FaultKind};
use roomaudit_survey::takes::Alignment;
use roomaudit_survey::{Crossover, Import, REFERENCE_POSITION};
use std::path::PathBuf;

/// Where the response from one loudspeaker to one position is to be found.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) loudspeaker: String,
    pub(crate) position: String,
    pub(crate) file: PathBuf,
    /// The file as messages name it.
    pub(crate) label: String,
    /// Still in the response.
    pub(crate) microphone: Microphone,
    /// What puts it on the time base and gain of its position; none if it compares with no other.
    pub(crate) alignment: Option<Alignment>,
    /// The take that holds it; none for an import.
    pub(crate) take: Option<u32>,
    /// The crossover that it was measured through, if it holds its subwoofers by that.
    pub(crate) crossover: Option<Crossover>,
    /// What screening has found.
    pub(super) faults: Vec<DataFault>,
    /// The range of the sweep, as the levels show it.
    pub(super) found_range_hz: Option<(f64, f64)>,
    pub(super) address: Address,
}

impl Source {
    pub(crate) fn load(&self) -> Result<Loaded> {
        let (response, channel) = self.address.read(&self.file)?;
        let mut loaded = Loaded::pick(response, channel, &self.file)?;
        if let Loaded::Impulse(impulse) = &mut loaded {
            impulse.found_range_hz = self.found_range_hz;
        }
        Ok(loaded)
    }

    pub(super) fn note(&mut self, kind: FaultKind, text: String) {
        self.faults.push(
            DataFault::new(kind, Data::Response, text).of(&self.loudspeaker).at(&self.position),
        );
    }

    pub(super) fn has(&self, kind: FaultKind) -> bool {
        self.faults.iter().any(|it| it.kind == kind)
    }

    /// Its alignment, unless screening has denied it a common time zero.
    pub(crate) fn timed_alignment(&self) -> Option<Alignment> {
        self.alignment.filter(|_| !self.has(FaultKind::NoTimeZero))
    }

    /// Why it says nothing of the loudspeaker where it stands now, if it does not.
    fn misfit(&self) -> Option<&str> {
        let is_misfit = |it: &&DataFault| {
            matches!(it.kind, FaultKind::Damaged | FaultKind::OtherRoom | FaultKind::Stale)
        };
        self.faults.iter().find(is_misfit).map(|it| it.text.as_str())
    }
}

impl Measurements<'_> {
    /// One room response for each loudspeaker and position, in the order of `room.yaml`.
    pub(crate) fn sources(&self) -> Result<Vec<Source>> {
        list(self, &Inputs::new(self.survey.dir()))
    }
}

pub(super) fn list(measurements: &Measurements, inputs: &Inputs) -> Result<Vec<Source>> {
    let Measurements { survey, selection, imports, .. } = measurements;
    let survey_microphone = survey.microphone_calibration();
    let ours = survey.own_crossover();
    // All threads share the checksums. A file that cannot be read is named below, in its turn.
    let responses = selection.responses();
    let listed = responses.par_iter().filter(|it| survey.loudspeaker(&it.loudspeaker).is_some());
    listed.for_each(|it| drop(inputs.record(&it.file)));
    let mut sources = Vec::new();
    for response in responses {
        let Some(loudspeaker) = survey.loudspeaker(&response.loudspeaker) else {
            inputs.warn(format!(
                "The takes of {} are left out, as room.yaml has no such loudspeaker.",
                response.loudspeaker
            ));
            continue;
        };
        let crossover = response.take.crossover(ours.as_ref());
        let subject = Subject {
            data: Data::Response,
            loudspeaker: Some(&response.loudspeaker),
            position: Some(&response.position),
            files: [&*response.file].into_iter().chain(response.calibration.as_deref()).collect(),
        };
        let mut source = Source {
            loudspeaker: response.loudspeaker.clone(),
            position: response.position.clone(),
            file: response.file.clone(),
            label: inputs.name(&response.file),
            microphone: inputs
                .microphone(response.calibration.as_deref().or(survey_microphone.as_deref()))?,
            alignment: selection.alignment(&response),
            take: Some(response.take.number),
            crossover,
            faults: screening::of_take(response.take, &subject, survey, inputs)?,
            found_range_hz: None,
            address: Address::WHOLE,
        };
        if !Crossover::are_alike(source.crossover.as_ref(), ours.as_ref()) {
            let name = &response.take.name;
            // A design exchanges the take's crossover for ours; a verdict cannot.
            if measurements.for_design || response.take.places.is_none() {
                inputs.warn(format!("Take {name} was measured with another bass management than room.yaml has now; measure again."));
            } else if !loudspeaker.is_lfe() {
                let text =
                    format!("since take {name}, the bass management has changed; measure again");
                source.note(FaultKind::Stale, text);
            }
        }
        sources.push(source);
    }
    for import in imports {
        let Import::Response(import) = import else { continue };
        let address = Address {
            measurement: import.measurement.clone(),
            channel: import.channel,
            raw_rate_hz: import.rate_hz,
        };
        let label = address.label(inputs.name(&import.file));
        let taken_there =
            || sources.iter().filter(|it| it.take.is_some() && it.position == import.position);
        if taken_there().any(|it| it.loudspeaker == import.loudspeaker) {
            inputs.warn(format!(
                "The import {label} is left out, as a take holds {} at {}.",
                import.loudspeaker, import.position
            ));
            continue;
        }
        sources.push(Source {
            loudspeaker: import.loudspeaker.clone(),
            position: import.position.clone(),
            file: import.file.clone(),
            label,
            microphone: inputs
                .microphone(survey_microphone.as_deref().filter(|_| !import.calibration_applied))?,
            // Imports share a time zero with each other, never with a take.
            alignment: (import.synchronous && taken_there().next().is_none())
                .then(Alignment::default),
            take: None,
            crossover: None,
            faults: Vec::new(),
            found_range_hz: None,
            address,
        });
    }
    let rank = |name: &str| survey.loudspeakers.iter().position(|it| it.name == name);
    sources.sort_by_cached_key(|it| {
        (it.position != REFERENCE_POSITION, it.position.clone(), rank(&it.loudspeaker))
    });
    screening::imports(&mut sources, survey, inputs)?;
    leave_out_misfits(&mut sources, measurements.for_design, inputs)?;
    Ok(sources)
}

/// Another seat's response still gives the decay after something has moved, but not after the room
/// has changed, and is of no use to a design.
fn leave_out_misfits(sources: &mut Vec<Source>, for_design: bool, inputs: &Inputs) -> Result<()> {
    let any_fits = sources.iter().any(|it| it.misfit().is_none());
    sources.retain(|source| {
        let is_useless = any_fits
            && source.position != REFERENCE_POSITION
            && (for_design || source.has(FaultKind::OtherRoom));
        let Some(cause) = source.misfit().filter(|_| is_useless) else { return true };
        inputs.fault(
            DataFault::new(FaultKind::LeftOut, Data::Response, cause)
                .of(&source.loudspeaker)
                .at(&source.position),
        );
        false
    });
    let misfit = sources.iter().find_map(|it| Some((it, it.misfit()?))).filter(|_| for_design);
    misfit.map_or(Ok(()), |(source, cause)| {
        Err(Error::unusable(&source.file, format!("cannot be used: {cause}")))
    })
}
