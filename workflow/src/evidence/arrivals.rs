//! Each loudspeaker's level, delay and polarity at the listener, as a calibration.

use super::loaded::Loaded;
use super::selection::Measurements;
use super::sources::Source;
use crate::Result;
use rayon::prelude::*;
use roomaudit_analysis::polarity::{DirectSound, Wiring, wiring_of};
use roomaudit_analysis::{Response, mean_level};
use roomaudit_criteria::{Data, DataFault, FaultKind, RoomResponse};
use roomaudit_dsp::Band;
use roomaudit_spatial::{ALIGNED_HZ, Arrival, Calibration, TrimSource};
use roomaudit_survey::{Equalisation, REFERENCE_POSITION, RoomFile};

fn aligned_bands() -> Vec<Band> {
    Band::thirds(ALIGNED_HZ[0], ALIGNED_HZ[1])
}

impl Measurements<'_> {
    /// As [`trims_of`], without the work of a whole audit, and through the filters of `eq`.
    pub(crate) fn trims(&self, eq: Option<&Equalisation>) -> Result<Result<Calibration, String>> {
        let sources = self.sources()?;
        let at_listener = sources.par_iter().filter(|source| source.position == REFERENCE_POSITION);
        let faults =
            sources.iter().filter(|it| it.position == REFERENCE_POSITION).flat_map(|it| &it.faults);
        if let Some(lack) = unfit_for_trims(faults) {
            return Ok(Err(lack));
        }
        let responses: Vec<_> =
            at_listener.map(|it| level_and_arrival(it, eq)).collect::<Result<_>>()?;
        let is_full_range =
            |name: &str| self.survey.loudspeaker(name).is_some_and(|it| !it.is_lfe());
        let (mut responses, sounds): (Vec<RoomResponse>, Vec<DirectSound>) =
            responses.into_iter().flatten().filter(|it| is_full_range(&it.0.loudspeaker)).unzip();
        // One response's first swing does not show its polarity; comparing them does.
        let wirings = wiring_of(&sounds.iter().collect::<Vec<_>>());
        for (response, wiring) in responses.iter_mut().zip(wirings) {
            response.early.iter_mut().for_each(|early| early.inverted = wiring == Wiring::Reversed);
        }
        Ok(trims_of(self.survey, &responses, self.selection.is_simulated()))
    }
}

/// The first of `faults` that keeps the responses at the listener from giving trims.
pub(crate) fn unfit_for_trims<'a>(
    faults: impl IntoIterator<Item = &'a DataFault>,
) -> Option<String> {
    use FaultKind::{Copy, Damaged, NoTimeZero, OtherRoom, Stale};
    let at_listener = |it: &&DataFault| {
        it.data == Data::Response && it.position.as_deref() == Some(REFERENCE_POSITION)
    };
    let mut faults = faults.into_iter().filter(at_listener);
    faults
        .find(|it| matches!(it.kind, Copy | Damaged | NoTimeZero | OtherRoom | Stale))
        .map(|it| it.text.clone())
}

fn level_and_arrival(
    source: &Source,
    eq: Option<&Equalisation>,
) -> Result<Option<(RoomResponse, DirectSound)>> {
    let Loaded::Impulse(mut impulse) = source.load()? else { return Ok(None) };
    if let Some(correction) = eq.and_then(|eq| eq.correction(&source.loudspeaker)) {
        correction.cascade(impulse.signal.rate_hz.into())?.process(&mut impulse.signal.samples);
    }
    let Ok(analysis) = Response::new(&impulse.signal) else { return Ok(None) };
    let levels = impulse.within_range(analysis.levels(&aligned_bands(), &source.microphone));
    let early = impulse.early_sound(&analysis);
    let direct_sound = match &early {
        Ok(early) => DirectSound::at(&analysis, early),
        Err(_) => DirectSound::of(&analysis),
    };
    let mut response = RoomResponse::new(&source.loudspeaker, &source.position, levels, early);
    super::responses::align(&mut response, impulse.start_s, source);
    Ok(Some((response, direct_sound)))
}

/// The trims that make the full-range loudspeakers alike, or what the responses lack for that.
/// All or none are measured: a trim from a distance does not compare with a measured one.
pub(crate) fn trims_of(
    room: &RoomFile,
    responses: &[RoomResponse],
    simulated: bool,
) -> Result<Calibration, String> {
    let arrival = |name: &String| {
        let wanted =
            |it: &&RoomResponse| it.loudspeaker == *name && it.position == REFERENCE_POSITION;
        let lack = |what: &str| {
            format!("`{name}` has {what}; run `roomaudit measure` on all loudspeakers")
        };
        let response = responses
            .iter()
            .find(wanted)
            .ok_or_else(|| lack("no impulse response at the listener"))?;
        if !response.synchronous {
            return Err(lack("a response that is not synchronous with the others"));
        }
        let early = response.early.as_ref().map_err(|_| lack("a response without timing"))?;
        let level = mean_level(&response.levels, &aligned_bands())
            .map_err(|_| lack("no level in some band from 200 Hz to 4 kHz"))?;
        Ok(Arrival { level_db: level.value, time_s: early.arrival_s, inverted: early.inverted })
    };
    let arrivals: Vec<Arrival> =
        room.full_range().map(|it| arrival(&it.name)).collect::<Result<_, _>>()?;
    let source = if simulated { TrimSource::Simulated } else { TrimSource::Measured };
    Ok(Calibration::from_arrivals(room.layout(), source, &arrivals))
}
