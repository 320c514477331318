//! One channel of a response file, and what the file says about it.

use super::inputs::Microphone;
use crate::{Error, Result};
use roomaudit_analysis::{
    BandEstimate, Estimate, Isolated, NoValue, isolate_impulse, remove_offset,
};
use roomaudit_dsp::{Band, Signal};
use roomaudit_formats::{
    ImpulseResponse, Response, TimeZero, choose_measurement, read_measurements, read_response,
};
use std::path::Path;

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
    /// The sweep's range as the file states it…
    measured_hz: Option<(f64, f64)>,
    /// …and as its levels show it.
    pub(crate) found_range_hz: Option<(f64, f64)>,
    pub(crate) time_zero: TimeZero,
    /// The constant offset that has been taken out, as a share of the peak.
    pub(crate) offset: Option<f64>,
    /// Set if the file holds several impulses, of which this is one.
    pub(crate) isolated: Option<Isolated>,
    pub(crate) lossy: bool,
    pub(crate) windowed: bool,
    minimum_phase: bool,
}

impl Impulse {
    /// Each channel of `response`.
    pub(crate) fn channels(response: ImpulseResponse) -> Vec<Self> {
        let ImpulseResponse {
            audio,
            start_s,
            measured_hz,
            windowed,
            minimum_phase,
            time_zero,
            lossy,
            ..
        } = response;
        let impulse = |mut signal| {
            let offset = remove_offset(&mut signal);
            // What comes of a sweep is one response, whatever lies around it.
            let isolated = measured_hz.is_none().then(|| isolate_impulse(&mut signal)).flatten();
            Self {
                offset,
                found_range_hz: None,
                time_zero: time_zero.clone(),
                signal,
                start_s: start_s.unwrap_or(0.0) + isolated.map_or(0.0, |it| it.start_s),
                measured_hz,
                isolated,
                lossy,
                windowed,
                minimum_phase,
            }
        };
        audio.into_signals().into_iter().map(impulse).collect()
    }

    pub(crate) fn range_hz(&self) -> Option<(f64, f64)> {
        self.measured_hz.or(self.found_range_hz)
    }

    pub(crate) fn covers(&self, band: Band) -> bool {
        self.holds(band, 1.02)
    }

    /// The third at a cliff's edge may lack some of its level, but its timing is sound.
    pub(crate) fn covers_timing(&self, band: Band) -> bool {
        self.holds(band, if self.measured_hz.is_none() { 1.28 } else { 1.02 })
    }

    fn holds(&self, band: Band, slack: f64) -> bool {
        self.range_hz().is_none_or(|(from_hz, to_hz)| {
            band.lower_hz() >= from_hz / slack && band.upper_hz() <= to_hz * slack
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
pub(crate) fn channel_index(count: usize, channel: Option<usize>, file: &Path) -> Result<usize> {
    match (channel, count) {
        (None, 1) => Ok(0),
        (Some(channel), count) if (1..=count).contains(&channel) => Ok(channel - 1),
        (None, count) => Err(Error::unusable(
            file,
            format!("has {count} channels; say which one is meant with `channel`, counted from 1"),
        )),
        (Some(channel), count) => {
            Err(Error::unusable(file, format!("has no channel {channel}; use 1 to {count}")))
        }
    }
}

impl Loaded {
    /// A take's mono file.
    pub(crate) fn read(file: &Path) -> Result<Self> {
        Self::pick(read_response(file)?, None, file)
    }

    /// The time of its first sample; 0 for a curve, which has none.
    pub(super) fn start_s(&self) -> f64 {
        if let Self::Impulse(impulse) = self { impulse.start_s } else { 0.0 }
    }

    pub(crate) fn pick(response: Response, channel: Option<usize>, file: &Path) -> Result<Self> {
        Ok(match response {
            Response::Frequency(_) if channel.is_some_and(|it| it > 1) => {
                return Err(Error::unusable(
                    file,
                    "is read as one curve, and has no other `channel`; give each curve a file of its own",
                ));
            }
            Response::Frequency(curve) => Self::Frequency(curve.points().collect()),
            Response::Impulse(response) => {
                let index = channel_index(response.audio.channels.len(), channel, file)?;
                Self::Impulse(Impulse::channels(response).swap_remove(index))
            }
        })
    }
}

/// Which response in which file an import means.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Address {
    pub(crate) measurement: Option<String>,
    pub(crate) channel: Option<usize>,
    pub(crate) raw_rate_hz: Option<u32>,
}

impl Address {
    pub(crate) const WHOLE: Self = Self { measurement: None, channel: None, raw_rate_hz: None };

    /// The response, and the channel of it that is meant. In a project, `channel` numbers the measurements.
    pub(crate) fn read(&self, file: &Path) -> Result<(Response, Option<usize>)> {
        let mut all = read_measurements(file, self.raw_rate_hz)?;
        let number = self.channel.filter(|_| self.measurement.is_none() && all.len() > 1);
        match number {
            None => Ok((choose_measurement(all, self.measurement.as_deref(), file)?, self.channel)),
            Some(number) if (1..=all.len()).contains(&number) => {
                Ok((all.swap_remove(number - 1).response?, None))
            }
            Some(number) => Err(Error::unusable(
                file,
                format!("has no measurement {number}; use 1 to {}", all.len()),
            )),
        }
    }

    /// `file` as messages name this part of it.
    pub(crate) fn label(&self, file: String) -> String {
        match &self.measurement {
            Some(name) => format!("{file} ({name})"),
            None => file,
        }
    }
}

/// What is left of a microphone in `response`, if its file knows.
pub(crate) fn own_microphone(response: &Response) -> Option<Microphone> {
    match response {
        Response::Impulse(impulse) => {
            impulse.microphone.as_ref().map(|curve| curve.points().collect())
        }
        Response::Frequency(curve) => curve.is_calibrated.then(Microphone::default),
    }
}
