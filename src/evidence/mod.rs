//! From a survey's takes and imports to the quantities that an audit judges.

mod arrivals;
mod decays;
mod inputs;
pub(crate) mod noise;
pub(crate) mod panning;
pub(crate) mod polar;
mod responses;
pub(crate) mod sources;
mod units;

use crate::correction::joined;
pub(crate) use inputs::Inputs;
use miette::{IntoDiagnostic, Result};
use rayon::prelude::*;
use roomaudit_criteria::{Evidence, Scope, TakeNote};
use roomaudit_survey::takes::{Selection, Take, Takes, Wanted};
use roomaudit_survey::{BassManager, Import, Survey};
use sources::{Loaded, Source};
use std::sync::atomic::{AtomicBool, Ordering};

/// The takes and imports that describe one state of a survey's room.
pub(crate) struct Measurements<'a> {
    survey: &'a Survey,
    selection: Selection<'a>,
    imports: Vec<Import>,
    warnings: Vec<String>,
}

fn describes_room(import: &Import) -> bool {
    matches!(import, Import::Response(_) | Import::Noise(_))
}

impl<'a> Measurements<'a> {
    /// Imports count as real and uncorrected, so they displace simulated takes and never mix with corrected ones.
    pub(crate) fn select(survey: &'a Survey, takes: &'a Takes, wanted: &Wanted) -> Result<Self> {
        let mut selection = takes.select(wanted).into_diagnostic()?;
        let (mut imports, mut warnings) = (survey.imports(), Vec::new());
        if selection.is_simulated()
            && imports.iter().any(describes_room)
            && !matches!(wanted, Wanted::AsOf(_) | Wanted::Corrected)
        {
            warnings.push(
                "The simulated takes are left out, because room.yaml imports real measurements."
                    .to_owned(),
            );
            selection = takes.of_kind(false, None);
        }
        if selection.is_simulated() {
            imports.retain(|import| !describes_room(import));
        } else if selection.correction().is_some() {
            imports.retain(|import| !matches!(import, Import::Response(_)));
        }
        Ok(Self { survey, selection, imports, warnings })
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.selection.is_simulated()
    }

    /// One room response for each loudspeaker and position, in the order of `room.yaml`.
    pub(crate) fn sources(&self) -> Result<Vec<Source>> {
        sources::list(self, &Inputs::new(self.survey.dir()))
    }

    /// Analyses everything that `scope` needs.
    pub(crate) fn evidence(&self, scope: Option<Scope>) -> Result<Evidence> {
        let ours =
            self.survey.bass_management.as_ref().filter(|it| it.by == BassManager::Roomaudit);
        let Some(bass) = ours else { return self.evidence_from(scope, Source::load) };
        // A take holds each channel with its subwoofer already; an import is the loudspeaker alone.
        let (sources, alone) = (self.sources()?, AtomicBool::new(false));
        let mut evidence = self.evidence_from(scope, |source| {
            if source.take.is_some()
                || self.survey.loudspeaker(&source.loudspeaker).is_some_and(|it| it.is_lfe())
            {
                return source.load();
            }
            let subwoofer = sources
                .iter()
                .find(|it| it.loudspeaker == bass.subwoofer && it.position == source.position);
            let channel =
                subwoofer.map(|it| joined(source, it, bass.crossover)).transpose()?.flatten();
            alone.fetch_or(channel.is_none(), Ordering::Relaxed);
            channel.map_or_else(|| source.load(), Ok)
        })?;
        evidence.warnings.extend(alone.into_inner().then(|| "Some imports are judged without the subwoofer. Import its impulse response at each position and mark all as `synchronous`, or write `by: system` if they include it.".to_owned()));
        Ok(evidence)
    }

    /// The same, with each room response from `load`, which may change it to predict a correction.
    pub(crate) fn evidence_from(
        &self,
        scope: Option<Scope>,
        load: impl Fn(&Source) -> Result<Loaded> + Sync,
    ) -> Result<Evidence> {
        let inputs = Inputs::new(self.survey.dir());
        inputs.record(&self.survey.dir().join(roomaudit_survey::ROOM_FILE_NAME))?;
        let mut evidence = Evidence::default();
        evidence.room = Some((**self.survey).clone());
        evidence.origin.simulated = self.selection.is_simulated();
        evidence.origin.correction = self.selection.correction().map(str::to_owned);
        evidence.warnings = self.warnings.clone();
        if scope != Some(Scope::Loudspeakers) {
            let sources = sources::list(self, &inputs)?;
            // Each response is dropped once it is analysed, so memory does not grow with their number.
            let analyse = |source: &Source| {
                inputs.record(&source.file)?;
                Ok(responses::analyse(source, &load(source)?))
            };
            let analysed: Vec<Result<_>> = sources.par_iter().map(analyse).collect();
            for analysed in analysed {
                analysed?.add_to(&mut evidence, self.survey);
            }
            decays::add(self, &inputs, &mut evidence)?;
            noise::add(self, &inputs, &mut evidence)?;
        }
        if scope != Some(Scope::Room) {
            evidence.units = units::of_survey(self, &inputs)?;
        }
        for take in inputs.takes(&self.selection) {
            inputs.record(&take.dir.join("take.json"))?;
            evidence.warnings.extend(
                take.warnings.iter().map(|warning| format!("Take {}: {warning}", take.name)),
            );
            evidence.takes.push(take_note(take));
        }
        inputs.add_to(&mut evidence);
        Ok(evidence)
    }
}

fn take_note(take: &Take) -> TakeNote {
    let device = &take.device;
    let devices = if device.output == device.input {
        device.output.clone()
    } else {
        format!("{} to {}", device.output, device.input)
    };
    let gain = device.gain.as_ref().map_or(String::new(), |gain| format!(", gain {gain}"));
    TakeNote {
        name: take.name.clone(),
        date: take.date.clone(),
        equipment: format!("{devices}, {} Hz{gain}", device.rate_hz),
        method: take.method.map(|method| format!("{method:?}").to_lowercase()),
    }
}
