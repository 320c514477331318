//! `roomaudit demo`: the whole loop in a simulated laboratory, through the same code as real data.

use super::{audit, calibrate, eq, measure};
use crate::output::{Output, table};
use clap::FromArgMatches;
use miette::{IntoDiagnostic, Result, ensure};
use roomaudit_criteria::{Audit, ClauseResult};
use roomaudit_formats::{read_text, write_new};
use roomaudit_survey::ROOM_FILE_NAME;
use roomaudit_survey::takes::Takes;
use serde_json::json;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

const ROOM: &str = include_str!("room.yaml");

/// Measure, audit, correct, and measure and audit again, in a simulated laboratory
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey to make: a new or empty folder, or that of an earlier demo
    #[arg(long, value_name = "DIR", default_value = "demo")]
    out: PathBuf,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let dir = &args.out;
    prepare(dir)?;
    let simulate = |flags: &str| measure::measure(&typed(dir, &format!("--simulate {flags}"))?);
    let audit = |folder: &str, compare: Option<String>| {
        let (dir, out) = (dir.clone(), Some(dir.join(folder)));
        let args = audit::Args { dir, out, compare, ..audit::Args::default() };
        audit::perform(&args).map(|(audit, _)| audit)
    };

    eprintln!("1/5 Measuring the simulated loudspeakers");
    calibrate::calibrate(&typed(dir, "--simulate --calibrator 94")?)?;
    simulate("--test free-field --anechoic")?;
    simulate("--test distortion --anechoic --rate 96000")?;
    simulate("--test polar --anechoic --loudspeaker L")?;
    eprintln!("2/5 Measuring the simulated room, and auditing it");
    simulate("")?;
    let before = audit("before", None)?;
    eprintln!("3/5 Designing a correction");
    eq::perform(&eq::Args { dir: dir.clone(), ..eq::Args::default() })?;
    eprintln!("4/5 Measuring through the correction");
    simulate("--with-eq")?;
    eprintln!("5/5 Auditing again");
    let after = audit("after", Some("uncorrected".to_owned()))?;

    let report = |folder: &str| dir.join(folder).join("report.html").display().to_string();
    let result = json!({
        "survey": dir.display().to_string(),
        "simulated": true,
        "before": {"report": report("before"), "verdict": before.verdict},
        "after": {"report": report("after"), "verdict": after.verdict},
    });
    output.print(&result, || {
        let (comparison, presets) = (comparison(&before, &after), dir.join("eq"));
        format!(
            "{comparison}\nAll of this is simulated.\nReports: {} and {}, each with a PDF beside it\nPresets: {}",
            report("before"), report("after"), presets.display()
        )
    })
}

/// The arguments of a command as a user would type them.
fn typed<T: clap::Args + FromArgMatches>(dir: &Path, flags: &str) -> Result<T> {
    let words = flags.split_whitespace().chain(["--"]).map(OsStr::new).chain([dir.as_os_str()]);
    let command = T::augment_args(clap::Command::new("demo").no_binary_name(true));
    command
        .try_get_matches_from(words)
        .and_then(|found| T::from_arg_matches(&found))
        .into_diagnostic()
}

/// Starts the survey, or makes sure that it is an earlier demo. That keeps its takes and whatever
/// was changed in its `room.yaml`.
fn prepare(dir: &Path) -> Result<()> {
    let room_file = dir.join(ROOM_FILE_NAME);
    if std::fs::read_dir(dir).map_or(true, |mut entries| entries.next().is_none()) {
        return write_new(&room_file, ROOM).into_diagnostic();
    }
    let ours = read_text(&room_file).is_ok_and(|text| text.lines().next() == ROOM.lines().next());
    ensure!(
        ours && Takes::open(dir).into_diagnostic()?.iter().all(|take| take.simulated),
        "{} holds files that are not from the demo, and is left as it is; name a new folder with --out",
        dir.display()
    );
    Ok(())
}

/// The first standard's clauses, side by side.
fn comparison(before: &Audit, after: &Audit) -> String {
    let (Some(before), Some(after)) = (before.standards.first(), after.standards.first()) else {
        return String::new();
    };
    let row = |(before, after): (&ClauseResult, &ClauseResult)| {
        vec![before.id.clone(), before.verdict.to_string(), after.verdict.to_string()]
    };
    let mut rows = vec![vec![before.title.clone(), "before".to_owned(), "after".to_owned()]];
    rows.extend(before.clauses.iter().zip(&after.clauses).map(row));
    table(&rows, 3)
}
