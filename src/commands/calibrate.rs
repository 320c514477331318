//! `roomaudit calibrate`

use crate::output::{Output, finite, table};
use crate::rig::{EqArgs, InputArgs, RigArgs};
use crate::terminal::Terminal;
use miette::{IntoDiagnostic, Result};
use roomaudit_dsp::Weighting;
use roomaudit_survey::takes::LevelSignal;
use roomaudit_workflow::calibrate::{self, Levels, Reference, Status};
use roomaudit_workflow::{FullScale, FullScaleSource};
use serde_json::json;
use std::path::PathBuf;

/// Set the microphone's sensitivity and each channel's listening level
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey's folder. With no other flag, its calibration is shown
    dir: PathBuf,
    /// Find the microphone's sensitivity from a calibrator set to this level, such as 94 or 114
    #[arg(long, value_name = "DB", value_parser = finite)]
    calibrator: Option<f64>,
    /// The calibrator's frequency
    #[arg(long, value_name = "HZ", default_value_t = 1000.0, value_parser = finite, requires = "calibrator")]
    calibrator_hz: f64,
    /// Estimate the sensitivity from the header of the UMIK calibration file in room.yaml
    #[arg(long, conflicts_with = "calibrator")]
    from_header: bool,
    /// The gain that the system's input volume adds to a UMIK
    #[arg(long, value_name = "DB", default_value_t = 0.0, value_parser = finite, allow_negative_numbers = true, requires = "from_header")]
    input_volume: f64,
    /// Measure each channel's listening level with the standard's pink noise
    #[arg(long)]
    levels: bool,
    /// First show a live meter for each channel, until Enter, for setting its volume
    #[arg(long, requires = "levels")]
    adjust: bool,
    /// The standard, or profile file, that gives the level and the noise [default: the first in
    /// room.yaml that has a level, or else itu-bs1116-1]
    #[arg(long, value_name = "ID")]
    standard: Option<String>,
    /// The level to set instead of the standard's, in its weighting
    #[arg(long, value_name = "DB", value_parser = finite, requires = "levels")]
    target: Option<f64>,
    /// Only this loudspeaker's level; may be repeated
    #[arg(long, value_name = "NAME", requires = "levels")]
    loudspeaker: Vec<String>,
    /// Wait this long for the calibrator to be fitted, instead of for Enter
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(..=3600))]
    wait: Option<u32>,
    #[command(flatten)]
    eq: EqArgs,
    #[command(flatten)]
    rig: RigArgs,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    fn reference(&self) -> Option<Reference> {
        let header = Reference::Header { input_volume_db: self.input_volume };
        let calibrator = |spl| Reference::Calibrator { spl, freq_hz: self.calibrator_hz };
        self.calibrator.map(calibrator).or(self.from_header.then_some(header))
    }

    fn levels(&self) -> Result<Levels> {
        let mut levels = Levels::default();
        (levels.loudspeakers, levels.through) = (self.loudspeaker.clone(), self.eq.through());
        (levels.adjust, levels.target_db) = (self.adjust, self.target);
        levels.standard = super::standards_named(self.standard.as_slice())?.pop();
        Ok(levels)
    }
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = super::open_survey(&args.dir)?;
    let wanted = args.levels()?;
    let (target_db, signal) = wanted.target(&survey).into_diagnostic()?;
    let mut options = calibrate::Options::default();
    (options.microphone, options.levels) = (args.reference(), args.levels.then_some(wanted));
    let mut stored = Vec::new();
    if options.microphone.is_some() || args.levels {
        let (recorder, _turn) = args.rig.recorder(&survey, &args.input)?;
        let terminal = &mut Terminal::at(&recorder.rig, args.wait);
        stored = calibrate::run(&survey, &recorder, &options, terminal).into_diagnostic()?;
    }
    let status = calibrate::status(&survey, stored.last()).into_diagnostic()?;
    let device = status.full_scale.as_ref().and_then(|it| match &it.source {
        FullScaleSource::Stored { take, .. } => Some(&take.device),
        _ => None,
    });
    let result = json!({
        "simulated": status.simulated,
        "full_scale_spl": status.full_scale.as_ref().map(|it| it.spl),
        "estimate": status.full_scale.as_ref().is_some_and(FullScale::is_estimate),
        "device": device,
        "target_dba": (signal.weighting == Weighting::A).then_some(target_db),
        "target_dbc": (signal.weighting == Weighting::C).then_some(target_db),
        "signal": signal,
        "levels": status.levels,
    });
    output.print(&result, || {
        let mark = if status.simulated { "Simulated.\n" } else { "" };
        format!(
            "{mark}{}\n{}",
            sensitivity(status.full_scale.as_ref()),
            levels(&status, target_db, signal)
        )
    })
}

fn sensitivity(full_scale: Option<&FullScale>) -> String {
    let Some(it) = full_scale else {
        return "The microphone is not calibrated: give --device with --calibrator DB or --from-header.".into();
    };
    let FullScaleSource::Stored { take, input, .. } = &it.source else {
        return format!("Full scale is {:.1} dB SPL, as room.yaml states.", it.spl);
    };
    format!(
        "Full scale is {:.1} dB SPL ({}). This holds only for {}, with the gain knob where it was.",
        it.spl,
        if it.is_estimate() { "an estimate from the header" } else { "from a calibrator" },
        take.device.describe_input(*input),
    )
}

fn levels(status: &Status, target_db: f64, signal: LevelSignal) -> String {
    if status.levels.is_empty() {
        return "No listening level is stored: give --device with --levels.".into();
    }
    let mut rows = vec![vec![
        "channel".to_owned(),
        signal.weighting.unit().into(),
        format!("against {target_db:.1}"),
    ]];
    rows.extend(status.levels.iter().map(|it| match it.level_for(signal) {
        Some(level_db) => vec![
            it.loudspeaker.clone(),
            format!("{level_db:.1}"),
            format!("{:+.1}", level_db - target_db),
        ],
        None => vec![it.loudspeaker.clone(), "-".into(), "read with another noise".into()],
    }));
    format!("With {signal}:\n{}", table(&rows, 1))
}
