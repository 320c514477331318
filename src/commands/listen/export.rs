//! `roomaudit listen export`: a test as audio files, for playing from a DAW.

use super::sound::Feeds;
use super::store::Test;
use crate::output::Output;
use miette::{IntoDiagnostic, Result, bail};
use roomaudit_formats::{safe_file_name, write_new, write_wav};
use roomaudit_reports::{Table, fixed};
use roomaudit_survey::Survey;
use serde_json::json;
use std::path::PathBuf;

pub(super) const KEY_FILE: &str = "key.csv";
const SHEET_FILE: &str = "answer-sheet.csv";

/// Write a test's trials as multichannel WAV files, with an answer sheet and its key
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    dir: PathBuf,
    /// The test's description [default: listening.yaml in the survey, written if missing]
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    /// A new or empty folder [default: stimuli/TEST in the survey]
    #[arg(long, value_name = "OUT")]
    out: Option<PathBuf>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(32000..=192_000))]
    rate: u32,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let test = Test::open(&survey, args.test.as_deref())?;
    let feeds = Feeds::new(&test.plan, &survey, false)?;
    let session = test.session("", feeds.description());
    let Some(trials) = session.fixed_trials() else {
        bail!(
            "in `{}` each sound depends on the listener, so it cannot be exported; use `listen run`, or `point` or `scale`",
            test.plan.method
        );
    };
    let out =
        args.out.unwrap_or_else(|| survey.dir().join("stimuli").join(safe_file_name(&test.name)));
    // Another export has another order, and would put the wrong key beside a sheet that is filled in.
    if out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        bail!("{} is not empty and is kept; name another folder with --out", out.display());
    }
    let mut sheet =
        Table::new("sheet", "").columns(["condition", "listener", "trial", "file", "answer"]);
    let mut key = Table::new("key", "").columns(["trial", "target", "training", "predicted"]);
    for trial in &trials {
        let name = format!("trial-{:03}.wav", trial.number);
        write_wav(&out.join(&name), args.rate, &feeds.render(&session, trial, 0.0, args.rate)?)
            .into_diagnostic()?;
        let number = trial.number.to_string();
        sheet.row([&session.condition, "", &number, &name]);
        let predicted =
            feeds.predicted_answer(test.plan.method, trial.target).map(|angle| fixed(angle, 1));
        let training = if trial.training { "yes" } else { "no" };
        key.row([number, trial.target.to_string(), training.into(), predicted.unwrap_or_default()]);
    }
    for (name, table) in [(KEY_FILE, key), (SHEET_FILE, sheet)] {
        write_new(&out.join(name), table.to_csv().into_diagnostic()?).into_diagnostic()?;
    }
    let result = json!({"folder": out.to_string_lossy(), "trials": trials.len(), "seed": session.seed, "playback": session.playback});
    output.print(&result, || {
        format!(
            "Wrote {} trials to {}: {}.\nChannel N feeds output N, and the trims are in the files, so play them without \
             another correction.\nKeep {KEY_FILE} from the listeners, and give the filled-in {SHEET_FILE} to `roomaudit listen stats`.",
            trials.len(),
            out.display(),
            session.playback
        )
    })
}
