//! `roomaudit calibrate`

use crate::output::{Output, finite, table};
use crate::played_eq::{EqArgs, record_eq};
use crate::rig::{InputArgs, RigArgs, Terminal, device_of, sensitivity};
use miette::{IntoDiagnostic, Result, ensure, miette};
use roomaudit_formats::read_calibration;
use roomaudit_measure::{Calibrated, Operator, Rig, Session, Setup};
use roomaudit_survey::Survey;
use roomaudit_survey::takes::{Draft, Sensitivity, SensitivitySource, Take, Takes, Wanted};
use serde_json::json;
use std::ops::ControlFlow;
use std::path::PathBuf;

/// The dB SPL of full scale, before a UMIK's `Sens Factor`, with its digital gain at 0 dB.
const UMIK_1_SPL: f64 = 124.0;
const UMIK_2_SPL: f64 = 100.0;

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
    /// Measure each channel's listening level with pink noise at -18 dBFS
    #[arg(long)]
    levels: bool,
    /// First show a live dB(A) meter for each channel, until Enter, for setting its volume
    #[arg(long, requires = "levels")]
    adjust: bool,
    /// The level to set [default: 85 - 10 lg n for n channels]
    #[arg(long, value_name = "DBA", value_parser = finite, requires = "levels")]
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

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let asked = args.calibrator.is_some() || args.from_header || args.levels;
    let stored = if asked { calibrate(&args)? } else { Vec::new() };
    show(&survey, stored.last(), args.target_dba(&survey), output)
}

impl Args {
    fn target_dba(&self, survey: &Survey) -> f64 {
        self.target.unwrap_or(85.0 - 10.0 * (survey.full_range().count().max(1) as f64).log10())
    }
}

/// Stores a take for the sensitivity and one for the levels, as far as they are asked for.
pub(crate) fn calibrate(args: &Args) -> Result<Vec<Take>> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    Takes::check_writable(survey.dir()).into_diagnostic()?;
    let mut setup = args.input.setup(&survey)?;
    // The standards fix this noise's level, so only a stated cap limits it.
    setup.max_level_dbfs = args.input.max_level.unwrap_or(0.0);
    let (mut rig, mut terminal) = (args.rig.open_for(&survey, &setup)?, Terminal::new(args.wait));
    let mut stored = Vec::new();
    if let Some(draft) = find_sensitivity(args, &survey, &mut *rig, &setup, &mut terminal)? {
        stored.push(draft.store(survey.dir()).into_diagnostic()?);
    }
    let in_place = args.calibrator.is_none() || rig.is_simulated();
    let instruction = "Take the calibrator off and put the microphone at the listener's place";
    if args.levels && (in_place || terminal.ready(instruction)) {
        let draft = measure_levels(
            args,
            &survey,
            &mut *rig,
            setup,
            args.target_dba(&survey),
            &mut terminal,
        )?;
        stored.push(draft.store(survey.dir()).into_diagnostic()?);
    }
    Ok(stored)
}

fn find_sensitivity(
    args: &Args,
    survey: &Survey,
    rig: &mut dyn Rig,
    setup: &Setup,
    terminal: &mut Terminal,
) -> Result<Option<Draft>> {
    if let Some(spl) = args.calibrator {
        ensure!(
            (60.0..=140.0).contains(&spl),
            "--calibrator is {spl}; give its level, from 60 to 140 dB"
        );
        let freq_hz = args.calibrator_hz;
        ensure!(
            (100.0..=4000.0).contains(&freq_hz),
            "--calibrator-hz is {freq_hz}; give 100 to 4000"
        );
        let mut session = Session::new(rig, survey, setup.clone(), terminal).into_diagnostic()?;
        session.calibrate_microphone(spl, freq_hz).into_diagnostic()?;
        return Ok(Some(session.finish()));
    }
    if !args.from_header {
        return Ok(None);
    }
    ensure!(args.input_volume.abs() <= 70.0, "give an --input-volume of -70 to 70 dB");
    let path = survey.microphone_calibration().ok_or_else(|| {
        miette!("room.yaml names no calibration file; add the UMIK's as `microphone.calibration`")
    })?;
    let calibration = read_calibration(&path).into_diagnostic()?;
    let base_spl = match calibration.serial.as_deref().and_then(|serial| serial.get(..2)) {
        Some("70" | "71" | "72") => Some(UMIK_1_SPL),
        Some("81") => Some(UMIK_2_SPL),
        _ => None,
    };
    let (base_spl, factor_db) = base_spl.zip(calibration.sens_factor_db).ok_or_else(|| {
        miette!(
            "{} has no UMIK's `Sens Factor` and serial number; use --calibrator",
            path.display()
        )
    })?;
    let mut draft = Draft::default();
    draft.description.simulated = rig.is_simulated();
    draft.description.device = device_of(rig, setup);
    let full_scale_spl = base_spl - factor_db - args.input_volume;
    draft.description.sensitivities.push(Sensitivity::new(
        args.input.input,
        full_scale_spl,
        SensitivitySource::Header,
    ));
    Ok(Some(draft))
}

fn measure_levels(
    args: &Args,
    survey: &Survey,
    rig: &mut dyn Rig,
    mut setup: Setup,
    target_dba: f64,
    terminal: &mut Terminal,
) -> Result<Draft> {
    let microphone = sensitivity(survey, rig, &setup)?.ok_or_else(|| {
        miette!(
            "the microphone has no calibration for this device and --gain; add --calibrator DB or \
             --from-header, or state `microphone.full_scale_spl` in room.yaml"
        )
    })?;
    let eq = args.eq.read(survey, rig.is_simulated())?;
    setup.corrections = eq.iter().flat_map(|eq| eq.loudspeakers.clone()).collect();
    let adjust = args.adjust && !rig.is_simulated();
    let mut session = Session::new(rig, survey, setup, terminal).into_diagnostic()?;
    let all = survey.full_range().map(|loudspeaker| loudspeaker.name.clone()).collect();
    for name in if args.loudspeaker.is_empty() { &all } else { &args.loudspeaker } {
        if adjust {
            run_meter(&mut session, name, microphone, target_dba)?;
        }
        session.measure_listening_level(name, microphone).into_diagnostic()?;
    }
    let mut draft = session.finish();
    record_eq(&mut draft, eq.as_ref());
    Ok(draft)
}

fn run_meter(
    session: &mut Session<'_>,
    name: &str,
    microphone: Calibrated,
    target_dba: f64,
) -> Result<()> {
    eprintln!("Set the volume of `{name}` to {target_dba:.1} dB(A), then press Enter.");
    let key = std::thread::spawn(|| std::io::stdin().read_line(&mut String::new()));
    while !key.is_finished() {
        let mut show = |level_dba: f64| {
            eprint!("\r  {level_dba:5.1} dB(A)  {:+5.1} dB  ", level_dba - target_dba);
            if key.is_finished() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        session.meter(name, microphone, &mut show).into_diagnostic()?;
    }
    eprintln!();
    Ok(())
}

/// Prints the calibration that counts, as of the take just `stored`.
fn show(survey: &Survey, stored: Option<&Take>, target_dba: f64, output: Output) -> Result<()> {
    let takes = Takes::open(survey.dir()).into_diagnostic()?;
    let selection = match stored.or(takes.last()) {
        Some(take) => {
            takes.of_kind(take.simulated, take.correction.as_ref().map(|it| it.id.as_str()))
        }
        None => takes.select(&Wanted::Newest).into_diagnostic()?,
    };
    let mut calibrations =
        takes.iter().rev().filter(|take| take.simulated == selection.is_simulated());
    let newest = calibrations
        .find_map(|take| selection.sensitivity(&take.device, take.sensitivities.first()?.input));
    let levels = selection.listening_levels();
    let full_scale_spl =
        newest.as_ref().map(|it| it.full_scale_spl).or(survey.microphone.full_scale_spl);
    let result = json!({
        "simulated": selection.is_simulated(),
        "full_scale_spl": full_scale_spl,
        "estimate": newest.as_ref().is_some_and(|it| it.is_estimate()),
        "device": newest.as_ref().map(|it| &it.take.device),
        "target_dba": target_dba,
        "levels": levels.iter().map(|level| level.entry).collect::<Vec<_>>(),
    });
    output.print(&result, || {
        let mut text = if selection.is_simulated() { "Simulated.\n" } else { "" }.to_owned();
        text += &match (&newest, full_scale_spl) {
            (Some(it), _) => format!(
                "Full scale is {:.1} dB SPL ({}). This holds only for input {} of {} at the gain {}.\n",
                it.full_scale_spl,
                if it.is_estimate() { "an estimate from the header" } else { "from a calibrator" },
                it.input,
                it.take.device.input,
                it.take.device.gain.as_ref().map_or("it had then".to_owned(), |gain| format!("\"{gain}\"")),
            ),
            (None, Some(spl)) => format!("Full scale is {spl:.1} dB SPL, as room.yaml states.\n"),
            (None, None) => "The microphone is not calibrated: give --device with --calibrator DB or --from-header.\n".into(),
        };
        let mut rows = vec![vec!["channel".to_owned(), "dB(A)".into(), format!("against {target_dba:.1}")]];
        rows.extend(levels.iter().map(|it| {
            vec![it.loudspeaker.clone(), format!("{:.1}", it.level_dba), format!("{:+.1}", it.level_dba - target_dba)]
        }));
        text + &if levels.is_empty() { "No listening level is stored: give --device with --levels.".into() } else { table(&rows, 1) }
    })
}
