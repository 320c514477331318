//! The quantities of one room response.

use super::inputs::Inputs;
use super::loaded::{Impulse, Loaded};
use super::screening;
use super::sources::Source;
use roomaudit_analysis::polarity::DirectSound;
use roomaudit_analysis::{
    BandDecay, BandEstimate, Estimate, NoValue, Response, curve_levels, decay_bands, response_bands,
};
use roomaudit_criteria::{DataFault, Evidence, FaultKind, PairDecay, RoomResponse};
use roomaudit_dsp::{Band, Signal};
use roomaudit_survey::{REFERENCE_POSITION, RoomFile};

pub(super) struct Analysed {
    response: RoomResponse,
    /// None for a frequency response alone, a subwoofer and a copy.
    decay: Option<Result<Vec<BandDecay>, NoValue>>,
    /// None unless it is a full-range loudspeaker's impulse response.
    direct_sound: Option<DirectSound>,
    faults: Vec<DataFault>,
    warning: Option<String>,
}

pub(super) fn analyse(source: &Source, loaded: &Loaded, room: &RoomFile) -> Analysed {
    let bare = |levels, reason: NoValue| {
        Analysed::of(RoomResponse::new(&source.loudspeaker, &source.position, levels, Err(reason)))
    };
    let is_full_range = room.loudspeaker(&source.loudspeaker).is_some_and(|it| !it.is_lfe());
    let mut analysed = match loaded {
        Loaded::Frequency(points) => {
            let no_time = "a frequency response holds no timing; import the impulse response";
            bare(
                curve_levels(points, &response_bands(), &source.microphone),
                NoValue::Other(no_time.into()),
            )
        }
        Loaded::Impulse(impulse) => {
            of_impulse(source, impulse, is_full_range).unwrap_or_else(|reason| {
                let warning = format!("{} cannot be used: {reason}", source.label);
                let reason = NoValue::Other(warning.clone());
                let levels =
                    BandEstimate::over(&response_bands(), |_| Estimate::Unknown(reason.clone()));
                Analysed {
                    decay: Some(Err(reason.clone())),
                    warning: Some(warning),
                    ..bare(levels, reason)
                }
            })
        }
    };
    analysed.decay.take_if(|_| !is_full_range || source.has(FaultKind::Copy));
    analysed.faults.extend_from_slice(&source.faults);
    align(&mut analysed.response, loaded.start_s(), source);
    analysed
}

/// Puts a response whose first sample lies at `start_s` on the time base and gain of its position, if it
/// has one. This comes last, as the arrival then no longer points into the samples.
pub(super) fn align(response: &mut RoomResponse, start_s: f64, source: &Source) {
    response.early.iter_mut().for_each(|early| early.arrival_s += start_s);
    let Some(alignment) = source.alignment else { return };
    response.synchronous = true;
    response
        .levels
        .iter_mut()
        .for_each(|point| point.estimate = point.estimate.shifted(alignment.gain_db));
    response.early.iter_mut().for_each(|early| early.arrival_s += alignment.delay_s);
}

fn of_impulse(
    source: &Source,
    impulse: &Impulse,
    is_full_range: bool,
) -> Result<Analysed, NoValue> {
    let analysis = Response::new(&impulse.signal)?;
    let heard = analysis.levels(&response_bands(), &source.microphone);
    let levels = impulse.within_range(heard.clone());
    let early = impulse.early_sound(&analysis);
    let mut analysed =
        Analysed::of(RoomResponse::new(&source.loudspeaker, &source.position, levels, early));
    let response = &mut analysed.response;
    if is_full_range {
        let mut decay = impulse.decay(&analysis, &decay_bands(false), &heard);
        if let Ok(early) = &response.early {
            analysed.direct_sound = Some(DirectSound::at(&analysis, early));
            response.late = analysis.late_sound(early);
            if let (Ok(decay), Some(late)) = (&mut decay, &response.late) {
                analysis.unmask(decay, early, late);
            }
        }
        let faults =
            screening::of_impulse(impulse, decay.as_deref().unwrap_or_default(), &source.label);
        analysed
            .faults
            .extend(faults.into_iter().map(|it| it.of(&source.loudspeaker).at(&source.position)));
        analysed.decay = Some(decay);
    }
    if source.position == REFERENCE_POSITION
        && let Ok(early) = &response.early
    {
        response.waveform = waveform(&impulse.signal, early.arrival_s);
    }
    if source.position == REFERENCE_POSITION && impulse.keeps_decay().is_ok() {
        response.decay_curves = analysis.decay_curves(&Band::octaves(63.0, 8000.0));
        response.low_end = Some(analysis.low_end());
    } else if source.position != REFERENCE_POSITION {
        response.early.iter_mut().for_each(|early| early.envelope = Vec::new());
    }
    Ok(analysed)
}

/// The samples round the direct sound at `arrival_s`, as (ms after it, share of the peak).
fn waveform(signal: &Signal, arrival_s: f64) -> Vec<(f64, f64)> {
    const SHOWN_S: [f64; 2] = [-0.001, 0.016];
    let (rate_hz, peak) = (f64::from(signal.rate_hz), f64::from(signal.peak()));
    let [from, to] = SHOWN_S.map(|after_s| ((arrival_s + after_s) * rate_hz) as usize);
    let point = |(at, &sample): (usize, &f32)| {
        (1e3 * (at as f64 / rate_hz - arrival_s), f64::from(sample) / peak)
    };
    signal.samples.iter().enumerate().take(to).skip(from).map(point).collect()
}

impl Impulse {
    /// The early sound. Its arrival counts from the first sample, not along the file's own time axis.
    pub(crate) fn early_sound(
        &self,
        analysis: &Response,
    ) -> Result<roomaudit_analysis::EarlySound, NoValue> {
        self.keeps_timing()?;
        let mut early = analysis.early_sound();
        if !Band::thirds(1000.0, 8000.0).into_iter().all(|band| self.covers_timing(band)) {
            early.reflections = Err(NoValue::OutsideRange);
        }
        Ok(early)
    }

    /// The decay in those of `bands` that the stimulus covered, by the file's word and by its `levels`.
    pub(crate) fn decay(
        &self,
        analysis: &Response,
        bands: &[Band],
        levels: &[BandEstimate],
    ) -> Result<Vec<BandDecay>, NoValue> {
        self.keeps_decay()?;
        let in_range = |decay: BandDecay| {
            if self.covers_timing(decay.band) {
                decay.unless_leakage(levels)
            } else {
                BandDecay::unknown(decay.band, NoValue::OutsideRange)
            }
        };
        Ok(analysis.decay(bands).into_iter().map(in_range).collect())
    }
}

impl Analysed {
    fn of(response: RoomResponse) -> Self {
        Self { response, decay: None, direct_sound: None, faults: Vec::new(), warning: None }
    }

    /// Hands over all but the direct sound, which has yet to be compared with the others.
    pub(super) fn add_to(self, evidence: &mut Evidence, inputs: &Inputs) -> Option<DirectSound> {
        let Self { response, decay, direct_sound, faults, warning } = self;
        let (loudspeaker, position) = (response.loudspeaker.clone(), response.position.clone());
        evidence.decays.extend(decay.map(|bands| PairDecay { loudspeaker, position, bands }));
        evidence.warnings.extend(warning);
        evidence.responses.push(response);
        inputs.faults(faults);
        direct_sound
    }
}
