//! Which file holds each room response, and how to read it.

use super::Measurements;
use super::inputs::{Inputs, Microphone};
use miette::{IntoDiagnostic, Result, bail};
use roomaudit_analysis::{BandEstimate, Estimate, NoValue};
use roomaudit_dsp::{Band, Signal};
use roomaudit_formats::{Audio, ImpulseResponse, Response, read_response_at};
use roomaudit_survey::takes::Alignment;
use roomaudit_survey::{BassManager, Import, REFERENCE_POSITION};
use std::path::{Path, PathBuf};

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
    channel: Option<usize>,
    raw_rate_hz: Option<u32>,
}

/// One channel of a response file.
#[derive(Clone)]
pub(crate) enum Loaded {
    Impulse(Impulse),
    /// Rising (Hz, dB) points.
    Frequency(Vec<(f64, f64)>),
}

/// An impulse response, and what its file says about it.
#[derive(Clone)]
pub(crate) struct Impulse {
    pub(crate) signal: Signal,
    /// The time of its first sample.
    pub(crate) start_s: f64,
    pub(crate) measured_hz: Option<(f64, f64)>,
    windowed: bool,
    minimum_phase: bool,
}

impl Impulse {
    /// Each channel of `response`.
    pub(crate) fn channels(response: ImpulseResponse) -> Vec<Self> {
        let ImpulseResponse { audio, start_s, measured_hz, windowed, minimum_phase, .. } = response;
        let impulse = |signal| Self {
            signal,
            start_s: start_s.unwrap_or(0.0),
            measured_hz,
            windowed,
            minimum_phase,
        };
        audio.into_signals().into_iter().map(impulse).collect()
    }

    pub(crate) fn covers(&self, band: Band) -> bool {
        self.measured_hz.is_none_or(|(from_hz, to_hz)| {
            band.lower_hz() >= from_hz / 1.02 && band.upper_hz() <= to_hz * 1.02
        })
    }

    /// `curve` without values in the bands that the stimulus did not cover.
    pub(crate) fn within_range(&self, mut curve: Vec<BandEstimate>) -> Vec<BandEstimate> {
        curve
            .iter_mut()
            .filter(|point| !self.covers(point.band))
            .for_each(|point| point.estimate = Estimate::Unknown(NoValue::OutsideRange));
        curve
    }

    /// Whether arrivals and reflections are the room's own.
    pub(crate) fn keeps_timing(&self) -> Result<(), NoValue> {
        let reason = "it is a minimum-phase version, whose timing is not the room's; export the measured response";
        if self.minimum_phase { Err(NoValue::Other(reason.into())) } else { Ok(()) }
    }

    /// Whether the decay is the room's own.
    pub(crate) fn keeps_decay(&self) -> Result<(), NoValue> {
        let reason = "a window was applied, which shortens the decay; export it without";
        if self.windowed { Err(NoValue::Other(reason.into())) } else { self.keeps_timing() }
    }
}

/// The index of `channel`, counted from 1, which may be left out only for a mono file.
pub(crate) fn channel_index(audio: &Audio, channel: Option<usize>, file: &Path) -> Result<usize> {
    match (channel, audio.channels.len()) {
        (None, 1) => Ok(0),
        (Some(channel), count) if (1..=count).contains(&channel) => Ok(channel - 1),
        (None, count) => bail!(
            "{} has {count} channels; say which one is meant with `channel`, counted from 1",
            file.display()
        ),
        (Some(channel), count) => {
            bail!("{} has no channel {channel}; use 1 to {count}", file.display())
        }
    }
}

impl Loaded {
    pub(crate) fn read(
        file: &Path,
        channel: Option<usize>,
        raw_rate_hz: Option<u32>,
    ) -> Result<Self> {
        Self::pick(read_response_at(file, raw_rate_hz).into_diagnostic()?, channel, file)
    }

    pub(crate) fn pick(response: Response, channel: Option<usize>, file: &Path) -> Result<Self> {
        Ok(match response {
            Response::Frequency(curve) => Self::Frequency(curve.points().collect()),
            Response::Impulse(response) => {
                let index = channel_index(&response.audio, channel, file)?;
                Self::Impulse(Impulse::channels(response).swap_remove(index))
            }
        })
    }
}

impl Source {
    pub(crate) fn load(&self) -> Result<Loaded> {
        Loaded::read(&self.file, self.channel, self.raw_rate_hz)
    }
}

pub(super) fn list(measurements: &Measurements, inputs: &Inputs) -> Result<Vec<Source>> {
    let Measurements { survey, selection, imports, .. } = measurements;
    let survey_microphone = survey.microphone_calibration();
    let our_crossover_hz = survey
        .bass_management
        .as_ref()
        .filter(|it| it.by == BassManager::Roomaudit)
        .map(|it| it.crossover);
    let mut sources = Vec::new();
    for response in selection.responses() {
        if survey.loudspeaker(&response.loudspeaker).is_none() {
            inputs.warn(format!(
                "The takes of {} are left out, as room.yaml has no such loudspeaker.",
                response.loudspeaker
            ));
            continue;
        }
        if response.take.crossover_hz != our_crossover_hz {
            inputs.warn(format!("Take {} was measured with another bass management than room.yaml has now; measure again.", response.take.name));
        }
        inputs.used(response.take);
        sources.push(Source {
            loudspeaker: response.loudspeaker.clone(),
            position: response.position.clone(),
            file: response.file.clone(),
            label: inputs.name(&response.file),
            microphone: inputs
                .microphone(response.calibration.as_deref().or(survey_microphone.as_deref()))?,
            alignment: selection.alignment(&response),
            take: Some(response.take.number),
            channel: None,
            raw_rate_hz: None,
        });
    }
    for import in imports {
        let Import::Response(import) = import else { continue };
        let label = inputs.name(&import.file);
        let taken_there =
            || sources.iter().filter(|it| it.take.is_some() && it.position == import.position);
        if taken_there().any(|it| it.loudspeaker == import.loudspeaker) {
            inputs.warn(format!(
                "The import {label} is left out, as a take holds {} at {}.",
                import.loudspeaker, import.position
            ));
            continue;
        }
        if let Some(twin) =
            sources.iter().find(|it| it.file == import.file && it.channel == import.channel)
        {
            inputs.warn(format!("{label} is imported more than once, first for {}; each pair needs its own measurement.", twin.loudspeaker));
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
            channel: import.channel,
            raw_rate_hz: import.rate_hz,
        });
    }
    let rank = |name: &str| survey.loudspeakers.iter().position(|it| it.name == name);
    sources.sort_by_cached_key(|it| {
        (it.position != REFERENCE_POSITION, it.position.clone(), rank(&it.loudspeaker))
    });
    Ok(sources)
}
