//! `measure --phantoms`: sources panned round the listener, without and with the calibration.

use super::Args;
use crate::output::{table, warn};
use crate::playback::{Filters, Trims, describe, of_survey};
use crate::rig::Terminal;
use miette::{IntoDiagnostic, Result, ensure, miette};
use roomaudit_dsp::{Corrector, Signal};
use roomaudit_measure::{Microphone, Scene, Session, Setup, Source};
use roomaudit_reports::fixed;
use roomaudit_spatial::{
    Calibration, Converter, Heard, Panner, PhantomCheck, Rotation, Target, Technique, Tetrahedron,
    TrimSource, Weighting,
};
use roomaudit_survey::takes::Take;
use roomaudit_survey::{REFERENCE_POSITION, Survey};

/// How long a correction's filters are left to ring.
const RING_S: f64 = 0.3;

#[derive(clap::Args)]
#[command(next_help_heading = "Phantom sources")]
pub(super) struct PhantomArgs {
    /// Pan sources round the listener and measure how even they are, before and after calibration
    #[arg(long, conflicts_with_all = [
        "loudspeaker", "test", "eq", "method", "position", "walk", "mic", "repeats", "length", "no_overlap", "noise_length", "force",
    ])]
    pub(super) phantoms: bool,
    /// Degrees between the sources [default: 15]
    #[arg(long, value_name = "DEGREES", requires = "phantoms", value_parser = clap::value_parser!(u16).range(5..=90))]
    phantom_step: Option<u16>,
    /// Pan by ambisonics of this order instead of by VBAP
    #[arg(long, value_name = "ORDER", requires = "phantoms", value_parser = clap::value_parser!(u8).range(1..=5))]
    phantom_order: Option<u8>,
    /// Also measure directions, with a first-order microphone on four inputs from --input: ambix,
    /// fuma, or the order of its capsules such as flu,frd,bld,bru
    #[arg(long, value_name = "FORMAT", requires = "phantoms", num_args = 0..=1, default_missing_value = "ambix", value_parser = format)]
    first_order: Option<roomaudit_spatial::Source>,
}

fn format(text: &str) -> Result<roomaudit_spatial::Source, String> {
    match text {
        "ambix" => Ok(roomaudit_spatial::Source::Ambix),
        "fuma" => Ok(roomaudit_spatial::Source::Fuma),
        capsules => Tetrahedron::new(capsules)
            .map(roomaudit_spatial::Source::AFormat)
            .ok_or_else(|| "expected ambix, fuma, or four capsules such as flu,frd,bld,bru".into()),
    }
}

pub(super) fn measure(
    args: &Args,
    survey: &Survey,
    mut setup: Setup,
    terminal: &mut Terminal,
) -> Result<Vec<Take>> {
    let PhantomArgs { phantom_step, phantom_order, first_order, .. } = &args.phantoms;
    let calibration = calibration(args, survey)?;
    let order = phantom_order.map(usize::from);
    let panner = Panner::new(&calibration.layout, order.unwrap_or(0)).into_diagnostic()?;
    let ambisonic =
        |order| Technique::Ambisonic { order, weighting: Weighting::MaxRe, dual_band: false };
    let technique = order.map_or(Technique::Vbap, ambisonic);
    let targets = PhantomCheck::targets(panner.vbap(), phantom_step.unwrap_or(15));
    ensure!(
        targets.len() > 1,
        "the loudspeakers enclose too few directions; give a smaller --phantom-step"
    );

    if let Some(format) = first_order {
        let plain = *format == roomaudit_spatial::Source::Ambix && args.input.input == 1;
        ensure!(
            plain || !args.rig.simulate,
            "the simulated first-order microphone gives ambix from input 1"
        );
        let microphone = |input| Microphone { input, position: REFERENCE_POSITION.to_owned() };
        setup.microphones = (args.input.input..).take(4).map(microphone).collect();
    }
    let mut rig = args.rig.open_for(survey, &setup)?;
    let mut session = Session::new(&mut *rig, survey, setup, terminal).into_diagnostic()?;
    if first_order.is_some() {
        session.arrange(&Scene::FirstOrder { position: REFERENCE_POSITION.to_owned() });
    }

    // Before and after alternate, and the single loudspeakers come last.
    let gains: Vec<Vec<f64>> =
        targets.iter().map(|&target| panner.gains(technique, target, 0.0)).collect();
    let rounds = [Calibration::none(survey.layout()), calibration.clone()];
    let kernels = rounds
        .iter()
        .map(|round| kernels(round, session.device().rate_hz))
        .collect::<Result<Vec<_>>>()?;
    let mut sources: Vec<Source> =
        gains.iter().flat_map(|gains| kernels.iter().map(|k| phantom(k, gains))).collect();
    sources.extend(
        survey.full_range().filter(|_| first_order.is_some()).map(|it| Source::channel(&it.name)),
    );
    let responses = session.responses(&sources).into_diagnostic()?;
    let analyse = |(index, channels): (usize, Vec<Signal>)| {
        let gains = gains.get(index / 2).map_or(&[1.0][..], Vec::as_slice);
        Ok(Heard::of(&to_ambix(channels, first_order.as_ref())?, gains))
    };
    let heard = responses.into_iter().enumerate().map(analyse).collect::<Result<Vec<_>>>()?;

    let (phantoms, singles) = heard.split_at(2 * targets.len());
    let readings = targets.into_iter().zip(phantoms.as_chunks().0.iter().copied());
    let mut check = PhantomCheck::new(technique, &calibration, readings);
    check.locate(&calibration.layout, singles);
    let mut draft = session.finish();
    draft
        .description
        .extras
        .insert(PhantomCheck::TOPIC.into(), serde_json::to_value(&check).into_diagnostic()?);
    Ok(vec![draft.store(survey.dir()).into_diagnostic()?])
}

fn calibration(args: &Args, survey: &Survey) -> Result<Calibration> {
    // Reading it checks that it is there and fits.
    let filters = if args.eq.read(survey, args.rig.simulate)?.is_some() {
        Filters::With
    } else {
        Filters::Without
    };
    let calibration = of_survey(survey, Trims::Auto, filters)?;
    if calibration.source == TrimSource::Distances {
        warn(format!("{} Measure the room first to prove measured ones.", describe(&calibration)));
    }
    Ok(calibration)
}

/// Each loudspeaker's name and the impulse response of its correction.
fn kernels(calibration: &Calibration, rate_hz: u32) -> Result<Vec<(String, Vec<f32>)>> {
    let ring = if calibration.has_filters() { (RING_S * f64::from(rate_hz)) as usize } else { 0 };
    // The interpolator of a delay reaches to both sides of the impulse.
    let mut impulse = Signal::new(rate_hz, vec![0.0; 2 * Corrector::LATENCY_SAMPLES + 1 + ring]);
    impulse.samples[Corrector::LATENCY_SAMPLES] = 1.0;
    let kernels = calibration
        .corrections
        .iter()
        .map(|it| it.apply(&impulse).map(|kernel| (it.name.clone(), kernel.samples)));
    kernels.collect::<Result<_, _>>().into_diagnostic()
}

fn phantom(kernels: &[(String, Vec<f32>)], gains: &[f64]) -> Source {
    let playing = kernels.iter().zip(gains).filter(|(_, gain)| **gain != 0.0);
    let feeds = playing.map(|((name, kernel), &gain)| {
        (name.clone(), kernel.iter().map(|tap| tap * gain as f32).collect())
    });
    Source::new("a phantom source", feeds.collect())
}

fn to_ambix(
    channels: Vec<Signal>,
    format: Option<&roomaudit_spatial::Source>,
) -> Result<Vec<Signal>> {
    let Some(format) = format else { return Ok(channels) };
    let rate_hz = channels.first().ok_or_else(|| miette!("nothing was recorded"))?.rate_hz;
    let mut converter =
        Converter::new(format, channels.len(), rate_hz, None, Rotation::default(), &Target::Ambix)
            .into_diagnostic()?;
    let start = converter.push(channels.into_iter().map(|channel| channel.samples).collect());
    let whole =
        start.into_iter().zip(converter.finish()).map(|(start, rest)| [start, rest].concat());
    Ok(whole.map(|samples| Signal::new(rate_hz, samples)).collect())
}

/// The phantom sources of a take, if it has any.
pub(super) fn stored(take: &Take) -> Option<PhantomCheck> {
    serde_json::from_value(take.extras.get(PhantomCheck::TOPIC)?.clone()).ok()
}

pub(super) fn summary(check: &PhantomCheck) -> String {
    let shown = |value: Option<f64>| value.map_or("not heard".to_owned(), |value| fixed(value, 1));
    let mut rows =
        vec![["Loudest against quietest, dB", "Before", "After"].map(String::from).into()];
    for (name, [before, after]) in [
        ("Direct sound against the ideal", check.spread_db(|heard| heard.direct_db)),
        ("Level with the room", check.spread_db(|heard| heard.level_db)),
    ] {
        rows.push(vec![name.into(), shown(before), shown(after)]);
    }
    let mut text =
        format!("\n{}Calibration: {}.\n", table(&rows, 1), check.calibration.description());
    if !check.loudspeakers.is_empty() {
        let mut rows =
            vec![["Loudspeaker", "Azimuth", "Elevation", "Off by"].map(String::from).into()];
        rows.extend(check.loudspeakers.iter().map(|one| {
            let angles = [
                one.measured.map(|d| d.azimuth_deg),
                one.measured.map(|d| d.elevation_deg),
                one.error_deg(),
            ];
            [one.name.clone()].into_iter().chain(angles.map(shown)).collect()
        }));
        text += &format!("\n{}", table(&rows, 1));
    }
    check.faults().iter().fold(text, |text, fault| text + fault + "\n")
}
