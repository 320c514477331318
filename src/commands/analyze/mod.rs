//! `roomaudit analyze`: the quantities of any number of responses.

mod text;

use crate::evidence::Inputs;
use crate::evidence::sources::Impulse;
use crate::output::{Output, finite, warn};
use miette::{IntoDiagnostic, Result, bail};
use rayon::prelude::*;
use roomaudit_analysis::{
    BandDecay, BandEstimate, Bound, EarlySound, NoValue, Reflection, Response, curve_levels,
    decay_bands, response_bands,
};
use roomaudit_dsp::{Band, BandLevel};
use roomaudit_formats::read_response_at;
use serde::Serialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Bands {
    Third,
    Octave,
}

/// Arrival, polarity, decay, clarity, reflections and response of impulse responses
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Impulse or frequency responses; every channel is analysed
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The bands for decay and clarity
    #[arg(long, default_value = "third")]
    bands: Bands,
    /// The microphone's calibration file, whose response is subtracted
    #[arg(long, value_name = "FILE")]
    mic_cal: Option<PathBuf>,
    /// List reflections up to this delay, at most 50 ms
    #[arg(long, value_name = "MS", default_value_t = 20.0, value_parser = finite)]
    reflections_up_to: f64,
    /// The sample rate of headerless files of 32-bit floats
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
}

#[derive(Default, Serialize)]
struct Analysis {
    file: String,
    /// Counted from 1.
    channel: usize,
    rate_hz: Option<u32>,
    /// Why nothing at all is known of this channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    arrival_s: Option<f64>,
    inverted: Option<bool>,
    decay: Vec<BandDecay>,
    reflections: Vec<Reflection>,
    /// Why an empty list does not mean that there are none.
    #[serde(skip_serializing_if = "Option::is_none")]
    reflections_reason: Option<String>,
    response: Vec<BandLevel>,
    /// The bands of `response` whose level is mostly noise.
    noisy_bands_hz: Vec<Band>,
}

#[derive(Serialize)]
struct Printed {
    responses: Vec<Analysis>,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    if !(0.0..=EarlySound::WINDOW_MS).contains(&args.reflections_up_to) {
        bail!("--reflections-up-to must lie between 0 and {} ms", EarlySound::WINDOW_MS);
    }
    let microphone = Inputs::new(Path::new("")).microphone(args.mic_cal.as_deref())?;
    let files: Vec<Result<Vec<Analysis>>> =
        args.files.par_iter().map(|file| of_file(file, &args, &microphone)).collect();
    let responses: Vec<Analysis> =
        files.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    for analysis in &responses {
        analysis.reason.iter().for_each(|reason| {
            warn(format!("{}, channel {}: {reason}", analysis.file, analysis.channel))
        });
    }
    let printed = Printed { responses };
    output.print(&printed, || {
        let calibration = args
            .mic_cal
            .iter()
            .map(|file| format!("The response in {} is subtracted.\n", file.display()));
        printed.responses.iter().map(text::render).chain(calibration).collect()
    })
}

/// One unusable channel among others is reported; a file with no usable channel is an error.
fn of_file(file: &Path, args: &Args, microphone: &[(f64, f64)]) -> Result<Vec<Analysis>> {
    let bands = decay_bands(args.bands == Bands::Octave);
    let blank = |channel: usize| Analysis {
        file: file.to_string_lossy().into_owned(),
        channel,
        ..Analysis::default()
    };
    let channels = match read_response_at(file, args.rate).into_diagnostic()? {
        roomaudit_formats::Response::Impulse(response) => Impulse::channels(response),
        roomaudit_formats::Response::Frequency(curve) => {
            let levels =
                curve_levels(&curve.points().collect::<Vec<_>>(), &response_bands(), microphone);
            let reflections_reason = Some("a frequency response holds no timing".to_owned());
            return Ok(vec![Analysis {
                response: BandEstimate::levels(&levels),
                reflections_reason,
                ..blank(1)
            }]);
        }
    };
    let unknown = |reason: NoValue| {
        bands.iter().map(|&band| BandDecay::unknown(band, reason.clone())).collect()
    };
    let of_channel = |(index, impulse): (usize, &Impulse)| {
        let blank = Analysis { rate_hz: Some(impulse.signal.rate_hz), ..blank(index + 1) };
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
        let levels = impulse.within_range(response.levels(&response_bands(), microphone));
        let noisy = levels
            .iter()
            .filter(|point| point.estimate.reading().is_ok_and(|it| it.bound != Bound::Exact));
        let early = impulse.early_sound(&response);
        let reflections = early.as_ref().and_then(|early| early.reflections.as_ref());
        Analysis {
            arrival_s: early.as_ref().ok().map(|early| early.arrival_s),
            inverted: early.as_ref().ok().map(|early| early.inverted),
            decay: impulse.decay(&response, &bands, &levels).unwrap_or_else(unknown),
            reflections: reflections
                .into_iter()
                .flatten()
                .filter(|it| it.delay_ms <= args.reflections_up_to)
                .copied()
                .collect(),
            reflections_reason: reflections.err().map(NoValue::to_string),
            noisy_bands_hz: noisy.map(|point| point.band).collect(),
            response: BandEstimate::levels(&levels),
            ..blank
        }
    };
    let analyses: Vec<Analysis> = channels.par_iter().enumerate().map(of_channel).collect();
    if analyses.iter().all(|analysis| analysis.reason.is_some()) {
        bail!(
            "{} cannot be analysed: {}",
            file.display(),
            analyses.first().and_then(|it| it.reason.as_deref()).unwrap_or("it has no channel")
        );
    }
    Ok(analyses)
}
