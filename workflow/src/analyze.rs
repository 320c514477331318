//! The quantities of any number of responses, without a survey.

use crate::error::within;
use crate::evidence::{Address, Impulse, Inputs, own_microphone, screening};
use crate::{Error, Operator, Result, Warning};
use rayon::prelude::*;
use roomaudit_analysis::{
    BandDecay, BandEstimate, Bound, EarlySound, Echo, NoValue, OctaveReflection, Reflection,
    Response, curve_levels, decay_bands, response_bands, swept_range_hz,
};
use roomaudit_criteria::DataFault;
use roomaudit_dsp::{Band, BandLevel};
use roomaudit_formats::read_measurements;
use roomaudit_reports::{DrawnResponse, Report, responses_report};
use serde::Serialize;
use std::path::{Path, PathBuf};

/// How to analyse responses.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Give decay and clarity in octaves, not in thirds.
    pub octaves: bool,
    /// The microphone's calibration file, whose response is subtracted. Without it, the one that a
    /// REW project has stored is.
    pub microphone: Option<PathBuf>,
    /// List reflections up to this delay, at most 50 ms.
    pub reflections_up_to_ms: f64,
    /// The sample rate of headerless files of 32-bit floats.
    pub raw_rate_hz: Option<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Self { octaves: false, microphone: None, reflections_up_to_ms: 20.0, raw_rate_hz: None }
    }
}

/// What is known of one channel of a file.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The file.
    pub file: String,
    /// Its name in a REW project.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measurement: Option<String>,
    /// Counted from 1. In a project, the number of the measurement.
    pub channel: usize,
    /// Whether the calibration that the project has stored is subtracted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stored_calibration: bool,
    /// None for a frequency response.
    pub rate_hz: Option<u32>,
    /// Why nothing at all is known of this channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The direct sound's peak, on the file's own time axis.
    pub arrival_s: Option<f64>,
    /// Whether the direct sound's first strong swing is negative.
    pub inverted: Option<bool>,
    /// Decay and clarity, band by band.
    pub decay: Vec<BandDecay>,
    /// The early reflections.
    pub reflections: Vec<Reflection>,
    /// Why an empty list does not mean that there are none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reflections_reason: Option<String>,
    /// Distinct reflections in single octaves from 1 to 8 kHz.
    pub octave_reflections: Vec<OctaveReflection>,
    /// Audible echoes and flutter after 15 ms.
    pub echoes: Vec<Echo>,
    /// What was found wrong with the file, or mended.
    pub data_faults: Vec<DataFault>,
    /// The level in each third.
    pub response: Vec<BandLevel>,
    /// The bands of `response` whose level is mostly noise.
    pub noisy_bands_hz: Vec<Band>,
}

/// Analyses every channel of `files`, which hold impulse or frequency responses.
///
/// # Errors
/// A file cannot be read, or has no usable channel.
pub fn run(
    files: &[PathBuf],
    options: &Options,
    operator: &mut dyn Operator,
) -> Result<Vec<Analysis>> {
    within("reflections-up-to", options.reflections_up_to_ms, 0.0..=EarlySound::WINDOW_MS, "ms")?;
    let microphone = Inputs::new(Path::new("")).microphone(options.microphone.as_deref())?;
    let files: Vec<Result<Vec<Analysis>>> =
        files.par_iter().map(|file| of_file(file, options, &microphone)).collect();
    let analyses: Vec<Analysis> =
        files.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    for Analysis { file, channel, reason, .. } in &analyses {
        if let Some(reason) = reason {
            operator.warn(Warning::Data(format!("{file}, channel {channel}: {reason}")));
        }
    }
    let mut faults: Vec<&String> =
        analyses.iter().flat_map(|it| &it.data_faults).map(|it| &it.text).collect();
    faults.dedup();
    faults.into_iter().for_each(|text| operator.warn(Warning::Data(text.clone())));
    Ok(analyses)
}

/// `analyses` as figures.
pub fn drawn(analyses: &[Analysis]) -> Report {
    let name = |it: &Analysis| {
        let file = Path::new(&it.file).file_name().unwrap_or_default().to_string_lossy();
        match &it.measurement {
            Some(measurement) => measurement.clone(),
            None if analyses.iter().any(|other| other.file == it.file && other.channel > 1) => {
                format!("{file}, channel {}", it.channel)
            }
            None => file.into_owned(),
        }
    };
    let usable = analyses.iter().filter(|it| it.reason.is_none());
    let responses = usable.map(|it| DrawnResponse {
        name: name(it),
        levels: &it.response,
        decay: &it.decay,
        reflections: &it.reflections,
    });
    responses_report(&responses.collect::<Vec<_>>())
}

/// One unusable channel among others is reported; a file with no usable channel is an error.
fn of_file(file: &Path, options: &Options, microphone: &[(f64, f64)]) -> Result<Vec<Analysis>> {
    let mut analyses = Vec::new();
    for measurement in read_measurements(file, options.raw_rate_hz)? {
        let blank = Analysis {
            file: file.to_string_lossy().into_owned(),
            measurement: measurement.name,
            channel: analyses.len() + 1,
            ..Analysis::default()
        };
        match measurement.response {
            Err(error) => analyses.push(Analysis { reason: Some(error.to_string()), ..blank }),
            Ok(response) => {
                // A curve that REW has calibrated must not be calibrated twice.
                let stored = own_microphone(&response)
                    .filter(|it| options.microphone.is_none() || it.is_empty());
                let blank = Analysis { stored_calibration: stored.is_some(), ..blank };
                analyses.extend(of_response(
                    response,
                    &blank,
                    options,
                    stored.as_deref().unwrap_or(microphone),
                ));
            }
        }
    }
    if analyses.iter().all(|analysis| analysis.reason.is_some()) {
        let reason =
            analyses.first().and_then(|it| it.reason.as_deref()).unwrap_or("it has no channel");
        return Err(Error::unusable(file, format!("cannot be analysed: {reason}")));
    }
    Ok(analyses)
}

/// Each channel of `response`, numbered from that of `first`.
fn of_response(
    response: roomaudit_formats::Response,
    first: &Analysis,
    options: &Options,
    microphone: &[(f64, f64)],
) -> Vec<Analysis> {
    let bands = decay_bands(options.octaves);
    let label = Address { measurement: first.measurement.clone(), ..Address::WHOLE }
        .label(first.file.clone());
    let channels = match response {
        roomaudit_formats::Response::Impulse(response) => Impulse::channels(response),
        roomaudit_formats::Response::Frequency(curve) => {
            let levels =
                curve_levels(&curve.points().collect::<Vec<_>>(), &response_bands(), microphone);
            let reflections_reason = Some("a frequency response holds no timing".to_owned());
            return vec![Analysis {
                response: BandEstimate::levels(&levels),
                reflections_reason,
                ..first.clone()
            }];
        }
    };
    let unknown = |reason: NoValue| {
        bands.iter().map(|&band| BandDecay::unknown(band, reason.clone())).collect()
    };
    let of_channel = |(index, mut impulse): (usize, Impulse)| {
        let blank = Analysis {
            rate_hz: Some(impulse.signal.rate_hz),
            channel: first.channel + index,
            ..first.clone()
        };
        let response = match Response::new(&impulse.signal) {
            Ok(response) => response,
            Err(reason) => {
                return Analysis {
                    reason: Some(reason.to_string()),
                    decay: unknown(reason),
                    ..blank
                };
            }
        };
        let levels = response.levels(&response_bands(), microphone);
        impulse.found_range_hz = swept_range_hz(&levels);
        let decay = impulse.decay(&response, &bands, &levels).unwrap_or_else(unknown);
        let levels = impulse.within_range(levels);
        let noisy = levels
            .iter()
            .filter(|point| point.estimate.reading().is_ok_and(|it| it.bound != Bound::Exact));
        let early = impulse.early_sound(&response);
        let reflections = early.as_ref().and_then(|early| early.reflections.as_ref());
        Analysis {
            arrival_s: early.as_ref().ok().map(|early| impulse.start_s + early.arrival_s),
            inverted: early.as_ref().ok().map(|early| early.inverted),
            data_faults: screening::of_impulse(&impulse, &decay, &label),
            decay,
            octave_reflections: early
                .iter()
                .flat_map(|it| &it.octave_reflections)
                .filter(|it| it.reflection.delay_ms <= options.reflections_up_to_ms)
                .cloned()
                .collect(),
            echoes: early
                .iter()
                .filter_map(|it| response.late_sound(it))
                .flat_map(|it| it.echoes)
                .collect(),
            reflections: reflections
                .into_iter()
                .flatten()
                .filter(|it| it.delay_ms <= options.reflections_up_to_ms)
                .copied()
                .collect(),
            reflections_reason: reflections.err().map(NoValue::to_string),
            noisy_bands_hz: noisy.map(|point| point.band).collect(),
            response: BandEstimate::levels(&levels),
            ..blank
        }
    };
    channels.into_par_iter().enumerate().map(of_channel).collect()
}
