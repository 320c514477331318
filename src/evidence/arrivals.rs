//! Each loudspeaker's level, delay and polarity at the listener, as a calibration.

use super::Measurements;
use super::sources::{Loaded, Source};
use miette::Result;
use rayon::prelude::*;
use roomaudit_analysis::{BandEstimate, Response};
use roomaudit_criteria::RoomResponse;
use roomaudit_dsp::Band;
use roomaudit_spatial::{ALIGNED_HZ, Arrival, Calibration, TrimSource};
use roomaudit_survey::{REFERENCE_POSITION, RoomFile};

fn aligned_bands() -> Vec<Band> {
    Band::thirds(ALIGNED_HZ[0], ALIGNED_HZ[1])
}

impl Measurements<'_> {
    /// As [`trims`], without the work of a whole audit.
    pub(crate) fn trims(&self) -> Result<Result<Calibration, String>> {
        let sources = self.sources()?;
        let at_listener = sources.par_iter().filter(|source| source.position == REFERENCE_POSITION);
        let responses: Vec<_> = at_listener.map(level_and_arrival).collect::<Result<_>>()?;
        let responses: Vec<_> = responses.into_iter().flatten().collect();
        Ok(trims(self.survey, &responses, self.selection.is_simulated()))
    }
}

fn level_and_arrival(source: &Source) -> Result<Option<RoomResponse>> {
    let Loaded::Impulse(impulse) = source.load()? else { return Ok(None) };
    let Ok(analysis) = Response::new(&impulse.signal) else { return Ok(None) };
    let levels = impulse.within_range(analysis.levels(&aligned_bands(), &source.microphone));
    let mut response = RoomResponse::new(
        &source.loudspeaker,
        &source.position,
        levels,
        impulse.early_sound(&analysis),
    );
    super::responses::align(&mut response, source);
    Ok(Some(response))
}

/// The trims that make the full-range loudspeakers alike, or what the responses lack for that.
/// All or none are measured: a trim from a distance does not compare with a measured one.
pub(crate) fn trims(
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
        let bands = aligned_bands();
        let levels = bands.iter().map(|&band| BandEstimate::find(&response.levels, band).value());
        let sum_db: f64 = levels
            .sum::<Option<_>>()
            .ok_or_else(|| lack("no level in some band from 200 Hz to 4 kHz"))?;
        Ok(Arrival {
            level_db: sum_db / bands.len() as f64,
            time_s: early.arrival_s,
            inverted: early.inverted,
        })
    };
    let arrivals: Vec<Arrival> =
        room.full_range().map(|it| arrival(&it.name)).collect::<Result<_, _>>()?;
    let source = if simulated { TrimSource::Simulated } else { TrimSource::Measured };
    Ok(Calibration::from_arrivals(room.layout(), source, &arrivals))
}
