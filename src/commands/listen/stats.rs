//! `roomaudit listen stats`: sums up answers.

use super::export::KEY_FILE;
use super::store::parse_session;
use crate::output::{Output, table, warn};
use crate::publish::{Files, wrote};
use miette::{Context, IntoDiagnostic, Result, bail};
use roomaudit_formats::read_text;
use roomaudit_listening::{Key, Observations, Statistics, parse_answers};
use roomaudit_reports::{fixed, listening_report, signed};
use roomaudit_spatial::{Decoder, DecoderOptions, Phantom, Vbap};
use roomaudit_survey::Direction;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Statistics of localisation answers, and a comparison of their conditions
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Answers of `listen run`, folders of them, or CSV files with the columns listener, target and answer
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The key of an exported answer sheet [default: key.csv beside the sheet]
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// Pool all CSV files under this name instead of comparing them
    #[arg(long, value_name = "NAME")]
    condition: Option<String>,
    /// The layout that a CSV file's answers were given on, to show the direction that rE predicts
    #[arg(long)]
    layout: Option<String>,
    /// The ambisonic order that was played on that layout [default: it was VBAP]
    #[arg(long, requires = "layout")]
    order: Option<usize>,
    /// Write the report into this folder
    #[arg(long, value_name = "OUT")]
    out: Option<PathBuf>,
    #[command(flatten)]
    report: Files,
}

#[derive(serde::Serialize)]
pub(super) struct Results<'a> {
    format: u32,
    program: &'static str,
    #[serde(flatten)]
    statistics: &'a Statistics,
}

impl<'a> Results<'a> {
    pub(super) fn new(statistics: &'a Statistics) -> Self {
        Self { format: 1, program: "roomaudit", statistics }
    }
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let mut all = Observations::default();
    let mut sources = Vec::new();
    let mut kinds = BTreeSet::new();
    let paths = answer_files(&args.files)?;
    for path in &paths {
        let (found, content) = read(path, &args, &paths)?;
        kinds.insert(found.simulated);
        sources.push((path.display().to_string(), content));
        all.extend(found);
    }
    if kinds.len() > 1 {
        bail!(
            "some of these answers come from the simulated room and some do not; name files of one kind"
        );
    }
    if all.angles.is_empty() && all.thresholds.is_empty() {
        bail!(
            "there is no answer that counts in {}; training trials and empty cells do not",
            args.files[0].display()
        );
    }
    if all.unanswered > 0 {
        warn(format!("trials without an answer, which are left out: {}", all.unanswered));
    }
    if let Some(layout) = &args.layout {
        predict(&mut all, layout, args.order)?;
    }
    let statistics = Statistics::of(&all);
    let results = Results::new(&statistics);
    let written = args.report.write_if_asked(args.out.as_deref(), &results, || {
        listening_report(&statistics, &all.angles, &sources)
    })?;
    output.print(&results, || describe(&statistics) + &wrote(&written))
}

/// The files named, with each folder replaced by its JSON files. None counts twice.
fn answer_files(named: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in named {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = path
            .read_dir()
            .into_diagnostic()
            .with_context(|| format!("cannot read {}", path.display()))?;
        let is_answers = |file: &PathBuf| {
            file.extension().is_some_and(|it| it == "json") && !file.ends_with("results.json")
        };
        let found: BTreeSet<PathBuf> =
            entries.flatten().map(|entry| entry.path()).filter(is_answers).collect();
        if found.is_empty() {
            bail!(
                "{} holds no answers; name a test's folder, such as answers/listening in the survey",
                path.display()
            );
        }
        files.extend(found);
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

/// The answers of one file, and a description of it.
fn read(path: &Path, args: &Args, all: &[PathBuf]) -> Result<(Observations, String)> {
    let text = read_text(path).into_diagnostic()?;
    if text.trim_start().starts_with('{') {
        let session = parse_session(&text, path)?;
        let content = format!(
            "{}: {} by {}, seed {}",
            session.listener, session.plan.method, session.playback, session.seed
        );
        return Ok((Observations::of_session(&session), content));
    }
    let has_namesake =
        all.iter().any(|other| other != path && other.file_stem() == path.file_stem());
    let own_name =
        if has_namesake { path.as_os_str() } else { path.file_stem().unwrap_or_default() }
            .to_string_lossy();
    let condition = args.condition.as_deref().unwrap_or(&own_name);
    let key_path = args.key.clone().unwrap_or_else(|| path.with_file_name(KEY_FILE));
    let found = match parse_answers(&text, path, condition, None) {
        Err(_) if args.key.is_some() || key_path.is_file() => {
            let key = read_text(&key_path)
                .and_then(|text| Key::parse(&text, &key_path))
                .into_diagnostic()?;
            parse_answers(&text, path, condition, Some(&key))
        }
        found => found,
    };
    let found = found.into_diagnostic()?;
    let content = format!("{} answers", found.angles.len());
    Ok((found, content))
}

fn predict(all: &mut Observations, layout: &str, order: Option<usize>) -> Result<()> {
    let layout = crate::playback::layout(layout)?;
    let vbap = Vbap::new(&layout).into_diagnostic()?;
    let decoder = order
        .map(|order| Decoder::new(&layout, DecoderOptions::new(order)))
        .transpose()
        .into_diagnostic()?;
    for answer in all.angles.iter_mut().filter(|answer| answer.predicted_deg.is_none()) {
        let direction = Direction::new(answer.target_deg, 0.0);
        let gains = decoder
            .as_ref()
            .map_or_else(|| vbap.gains(direction, 0.0), |decoder| decoder.gains(direction));
        answer.predicted_deg = Some(Phantom::of(&layout, &gains).energy_direction.azimuth_deg);
    }
    Ok(())
}

pub(super) fn describe(statistics: &Statistics) -> String {
    let number = |value: Option<f64>| fixed(value.unwrap_or(f64::NAN), 1);
    let mut text = String::from(if statistics.simulated {
        "SIMULATED: nobody heard these sounds.\n"
    } else {
        ""
    });
    for condition in &statistics.conditions {
        let titles =
            ["target", "answers", "confusions", "q1", "median", "q3", "mean error", "rms", "sd"];
        let mut rows = vec![titles.map(String::from).to_vec()];
        for t in statistics.targets.iter().filter(|target| target.condition == condition.name) {
            let counts = [t.target.to_string(), t.answers.to_string(), t.confusions.to_string()];
            let angles =
                [t.q1, t.median, t.q3, t.mean_error, t.rms_error, t.standard_deviation].map(number);
            rows.push(counts.into_iter().chain(angles).collect());
        }
        let (name, error) = (&condition.name, number(condition.mean_absolute_error));
        let counts = format!("{} of {} answers confused", condition.confusions, condition.answers);
        text += &format!("{name}: mean absolute error {error}°, {counts}\n{}\n", table(&rows, 0));
    }
    for pair in &statistics.comparisons {
        let p = pair
            .p_value
            .map_or("too few answers for a test".into(), |p| format!("p = {p:.3}, {}", pair.test));
        text += &format!(
            "{} against {}: {}° of error ({p})\n",
            pair.second,
            pair.first,
            signed(pair.difference, 1)
        );
    }
    for run in &statistics.thresholds {
        let result = run
            .reason
            .as_ref()
            .map_or_else(|| format!("{}°", number(run.threshold)), |why| format!("none, as {why}"));
        text += &format!(
            "{}, {}: threshold at {}°: {result}\n",
            run.condition, run.listener, run.reference
        );
    }
    text
}
