//! Takes of loudspeakers by themselves: one for each loudspeaker.

use super::Args;
use crate::output::finite;
use crate::rig::{Terminal, sensitivity};
use miette::{IntoDiagnostic, Result};
use roomaudit_measure::{Bench, MeasureError, Session, Setup};
use roomaudit_survey::Survey;
use roomaudit_survey::takes::{Plane, Take};

/// The level at which the standards limit distortion.
const DISTORTION_SPL: f64 = 90.0;
const SELF_NOISE_S: f64 = 10.0;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Test {
    /// The response on the axis
    FreeField,
    /// Harmonics 2 to 5
    Distortion,
    /// Responses all round, on a turntable
    Polar,
    /// The hiss, switched on and off
    SelfNoise,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A loudspeaker by itself")]
pub(super) struct BenchArgs {
    /// Measure this with the microphone in front of each loudspeaker, instead of the room
    #[arg(long, conflicts_with_all = ["RoomArgs", "EqArgs"])]
    pub(super) test: Option<Test>,
    /// From loudspeaker to microphone [default: 1, or 0.25 for self-noise]
    #[arg(long, value_name = "METRES", value_parser = finite, requires = "test")]
    distance: Option<f64>,
    /// The room is anechoic, so the responses need no gate
    #[arg(long, requires = "test")]
    anechoic: bool,
    /// The sound level at 1 m for distortion [default: 90]
    #[arg(long, value_name = "DB", value_parser = finite, requires = "test", conflicts_with = "level")]
    spl: Option<f64>,
    /// Check the sweep's distortion with stepped sines
    #[arg(long, requires = "test")]
    stepped: bool,
    /// Turn the loudspeaker in its vertical plane
    #[arg(long, requires = "test")]
    vertical: bool,
    /// The turntable's step [default: 10]
    #[arg(long, value_name = "DEGREES", value_parser = finite, requires = "test")]
    step: Option<f64>,
    /// How far to turn to either side [default: 180]
    #[arg(long, value_name = "DEGREES", value_parser = finite, requires = "test")]
    to: Option<f64>,
}

pub(super) fn measure(
    args: &Args,
    test: Test,
    survey: &Survey,
    mut setup: Setup,
    terminal: &mut Terminal,
) -> Result<Vec<Take>> {
    let BenchArgs { distance, anechoic, spl, stepped, vertical, step, to, .. } = args.bench;
    let spl = spl.unwrap_or(DISTORTION_SPL);
    miette::ensure!((40.0..=110.0).contains(&spl), "--spl is {spl}; give 40 to 110 dB");
    let all = survey.full_range().map(|loudspeaker| loudspeaker.name.clone()).collect();
    let mut rig = args.rig.open_for(survey, &setup)?;
    let microphone = sensitivity(survey, &*rig, &setup)?;
    setup.full_scale_spl = microphone.map(|it| it.full_scale_spl);
    let distance_m = distance.unwrap_or(if matches!(test, Test::SelfNoise) { 0.25 } else { 1.0 });
    let mut stored = Vec::new();
    for name in if args.loudspeaker.is_empty() { &all } else { &args.loudspeaker } {
        let mut bench = Bench::new(name, args.input.input, distance_m, anechoic);
        bench.plane = if vertical { Plane::Vertical } else { Plane::Horizontal };
        let mut session =
            Session::new(&mut *rig, survey, setup.clone(), terminal).into_diagnostic()?;
        let measured = match test {
            Test::FreeField => session.measure_free_field(&bench),
            Test::Distortion => session.measure_distortion(&bench, stepped, spl, microphone),
            Test::Polar => session.measure_orbit(&bench, step.unwrap_or(10.0), to.unwrap_or(180.0)),
            Test::SelfNoise => session.measure_self_noise(&bench, SELF_NOISE_S),
        };
        match measured {
            Err(MeasureError::Stopped) if !stored.is_empty() => break,
            other => other.into_diagnostic()?,
        }
        stored.push(session.finish().store(survey.dir()).into_diagnostic()?);
    }
    Ok(stored)
}
