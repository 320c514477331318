//! `roomaudit eq`: correction and alignment, as `eq.json` and presets.

use crate::correction::{Responses, target_of};
use crate::evidence::Measurements;
use crate::output::{Output, finite, table, warn};
use crate::{profiles, publish};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use miette::{IntoDiagnostic, Result};
use roomaudit_criteria::{Audit, ClauseResult, Profile, Scope, Verdict};
use roomaudit_eq::{Note, Options, Preset};
use roomaudit_formats::{read_house_curve, write_atomic};
use roomaudit_survey::takes::{Takes, Wanted};
use roomaudit_survey::{Equalisation, Survey};
use serde::Serialize;
use std::path::{Path, PathBuf};

const DEFAULT_STANDARD: &str = "itu-bs1116-1";
/// The clauses that a correction changes.
const CORRECTED_CLAUSES: [&str; 3] = ["room-response", "channel-matching", "time-alignment"];
/// Those that people hope it will, each with the reason why it cannot.
const BEYOND_EQ: [(&str, &str); 2] = [
    ("early-reflections", "a filter changes a reflection as much as the direct sound"),
    ("reverberation", "a filter changes how loud a band is, not how long it rings"),
];

/// Design filters, levels and delays from the uncorrected responses, and write presets
#[derive(Default, clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    pub(crate) dir: PathBuf,
    /// The standard, or profile file, whose mask to aim at [default: itu-bs1116-1]
    #[arg(long, value_name = "ID")]
    pub(crate) standard: Option<String>,
    /// A preset to write beside eq.json; may be repeated [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', ignore_case = true, value_parser = preset_parser())]
    pub(crate) format: Vec<Preset>,
    /// The folder to write to [default: DIR/eq, where `measure --with-eq` looks]
    #[arg(long)]
    pub(crate) out: Option<PathBuf>,
    /// Correct nothing above this frequency. EBU Tech 3276 advises 300
    #[arg(long, value_name = "HZ", value_parser = finite)]
    pub(crate) up_to: Option<f64>,
    /// Correct nothing below this frequency
    #[arg(long, value_name = "HZ", value_parser = finite)]
    pub(crate) from: Option<f64>,
    /// The most filters for each loudspeaker; 0 only aligns [default: 10]
    #[arg(long, value_name = "COUNT", visible_alias = "filters")]
    pub(crate) max_filters: Option<usize>,
    /// The most that a loudspeaker's filters may boost together [default: 4]
    #[arg(long, value_name = "DB", value_parser = finite)]
    pub(crate) max_boost: Option<f64>,
    /// How far inside the mask to aim [default: 1, or 2 with a house curve]
    #[arg(long, value_name = "DB", value_parser = finite)]
    pub(crate) margin: Option<f64>,
    /// A text file of Hz and dB to follow instead of a flat response
    #[arg(long, value_name = "FILE")]
    pub(crate) house_curve: Option<PathBuf>,
    /// The sample rate at which the device runs its filters [default: that of the responses]
    #[arg(long, value_name = "HZ")]
    pub(crate) rate: Option<u32>,
}

fn preset_parser() -> impl TypedValueParser<Value = Preset> {
    let value = |preset: &Preset| {
        PossibleValue::new(preset.name()).aliases(match preset {
            Preset::EqualizerApo => ["apo"].as_slice(),
            Preset::Fir => &["wav"],
            _ => &[],
        })
    };
    PossibleValuesParser::new(Preset::ALL.iter().map(value)).try_map(move |name| {
        Preset::ALL
            .iter()
            .copied()
            .find(|preset| value(preset).matches(&name, true))
            .ok_or("unknown")
    })
}

/// What `eq` made: `eq.json` itself, and more.
#[derive(Serialize)]
pub(crate) struct Outcome {
    #[serde(flatten)]
    pub(crate) equalisation: Equalisation,
    id: String,
    /// Computed from the responses, not measured.
    predicted: Vec<Prediction>,
    notes: Vec<Note>,
    /// Failing clauses that no correction changes.
    beyond_eq: Vec<&'static str>,
    pub(crate) warnings: Vec<String>,
    files: Vec<String>,
}

#[derive(Serialize)]
struct Prediction {
    id: String,
    measured_before: Verdict,
    predicted: Verdict,
    marginal: bool,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let outcome = perform(&args)?;
    outcome.warnings.iter().for_each(warn);
    output.print(&outcome, || render(&outcome, &args))
}

fn options_of(args: &Args) -> Result<Options> {
    let mut options = Options::default();
    options.up_to_hz = args.up_to.unwrap_or(options.up_to_hz);
    options.from_hz = args.from.unwrap_or(options.from_hz);
    options.max_filters = args.max_filters.unwrap_or(options.max_filters);
    options.max_boost_db = args.max_boost.unwrap_or(options.max_boost_db);
    (options.margin_db, options.rate_hz) = (args.margin, args.rate);
    if let Some(file) = &args.house_curve {
        options.house_curve = read_house_curve(file).into_diagnostic()?.points().collect();
    }
    options.check().into_diagnostic()?;
    Ok(options)
}

/// Designs the correction and writes its files.
pub(crate) fn perform(args: &Args) -> Result<Outcome> {
    let options = options_of(args)?;
    let mut warnings = Vec::new();
    let mut profile = profiles::load(args.standard.as_deref().unwrap_or(DEFAULT_STANDARD))?;
    if profile.response_target().is_none() {
        warnings.push(format!(
            "{} sets no limit on the room response, so the mask of {DEFAULT_STANDARD} is used.",
            profile.title()
        ));
        profile = profiles::load(DEFAULT_STANDARD)?;
    }
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let takes = Takes::open(survey.dir()).into_diagnostic()?;
    let measurements = Measurements::select(&survey, &takes, &Wanted::Uncorrected)?;
    let responses = Responses::load(&survey, &takes, &measurements)?;
    let mut design = responses.design(&target_of(&profile)?, &options)?;

    let before =
        measurements.evidence_from(Some(Scope::Room), |source| responses.as_loaded(source))?;
    let equalisation = &mut design.equalisation;
    (equalisation.standard, equalisation.simulated) =
        (profile.id().to_owned(), before.origin.simulated);
    let after = measurements
        .evidence_from(Some(Scope::Room), |source| responses.through(source, equalisation))?;
    warnings.extend(before.warnings.iter().cloned().chain(responses.warnings()));
    let [before, after] = [before, after].map(|evidence| clauses_of(&evidence, &profile));
    let prediction = |(before, after): (&ClauseResult, &ClauseResult)| {
        let (id, marginal) = (after.id.clone(), after.marginal);
        let prediction =
            Prediction { id, measured_before: before.verdict, predicted: after.verdict, marginal };
        CORRECTED_CLAUSES.contains(&prediction.id.as_str()).then_some(prediction)
    };
    let fails =
        |id: &&str| before.iter().any(|clause| clause.id == *id && clause.verdict == Verdict::Fail);
    let folder = args.out.clone().unwrap_or_else(|| Equalisation::default_folder(survey.dir()));
    let files = write(&folder, &survey, equalisation, &args.format, &mut warnings)?;
    Ok(Outcome {
        id: equalisation.id(),
        equalisation: design.equalisation,
        predicted: before.iter().zip(&after).filter_map(prediction).collect(),
        notes: design.notes,
        beyond_eq: BEYOND_EQ.iter().map(|(id, _)| *id).filter(fails).collect(),
        warnings,
        files,
    })
}

fn clauses_of(evidence: &roomaudit_criteria::Evidence, profile: &Profile) -> Vec<ClauseResult> {
    let audit = Audit::new(evidence, std::slice::from_ref(profile), Some(Scope::Room));
    audit.standards.into_iter().flat_map(|standard| standard.clauses).collect()
}

/// An earlier preset is replaced, but not a file of the user's. Formats with no room for our name
/// are known by the `eq.json` beside them.
fn refuse_foreign(path: &Path, new: &[u8], has_earlier_design: bool) -> Result<()> {
    if String::from_utf8_lossy(new).contains("roomaudit") {
        publish::refuse_foreign(path)
    } else if path.exists() && !has_earlier_design {
        Err(foreign(path))
    } else {
        Ok(())
    }
}

fn foreign(path: &Path) -> miette::Report {
    miette::miette!(
        "{} is not from an earlier `roomaudit eq`; move it, or choose another folder with --out",
        path.display()
    )
}

/// Writes nothing unless every preset can be made, and `eq.json` last.
fn write(
    folder: &Path,
    survey: &Survey,
    equalisation: &Equalisation,
    asked: &[Preset],
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let (chosen, others): (Vec<Preset>, Vec<Preset>) =
        Preset::ALL.iter().partition(|preset| asked.is_empty() || asked.contains(preset));
    let outputs: Vec<usize> = survey.loudspeakers.iter().map(|it| it.output).collect();
    let files = chosen.iter().map(|preset| preset.files(equalisation, &outputs));
    let files = files.collect::<Result<Vec<_>, _>>().into_diagnostic()?.concat();

    let names = |presets: &mut dyn Iterator<Item = &Preset>| {
        presets.map(|it| it.name()).collect::<Vec<_>>().join(", ")
    };
    let own_file = folder.join(Equalisation::FILE_NAME);
    for file in &files {
        refuse_foreign(&folder.join(&file.path), &file.bytes, own_file.exists())?;
    }
    if std::fs::read_to_string(&own_file).is_ok_and(|text| !text.contains("\"loudspeakers\"")) {
        return Err(foreign(&own_file));
    }
    let stale = names(&mut others.iter().filter(|preset| folder.join(preset.location()).exists()));
    if !stale.is_empty() && Equalisation::read(&own_file).is_ok_and(|old| old != *equalisation) {
        warnings.push(format!(
            "These presets in {} are from an earlier design: {stale}.",
            folder.display()
        ));
    }
    let without_bass = names(&mut chosen.iter().filter(|preset| !preset.carries_bass_management()));
    if equalisation.bass_management.is_some() && !without_bass.is_empty() {
        warnings.push(format!(
            "These presets hold no crossover, so set one up before them: {without_bass}."
        ));
    }
    if asked.contains(&Preset::MiniDsp) {
        warnings.push(format!(
            "The miniDSP biquads are right only at {} Hz; give your unit's own rate with --rate.",
            equalisation.rate_hz
        ));
    }

    let mut written = Vec::new();
    for file in files {
        let path = folder.join(&file.path);
        write_atomic(&path, &file.bytes).into_diagnostic()?;
        written.push(path.display().to_string());
    }
    equalisation.write(&own_file).into_diagnostic()?;
    written.insert(0, own_file.display().to_string());
    Ok(written)
}

/// The corrections and the predicted verdicts, for the terminal.
fn render(outcome: &Outcome, args: &Args) -> String {
    let Equalisation { standard, rate_hz, headroom_db, simulated, loudspeakers, .. } =
        &outcome.equalisation;
    let mark = if *simulated { " [SIMULATED]" } else { "" };
    let mut text =
        format!("Correction {} towards {standard}, at {rate_hz} Hz{mark}\n\n", outcome.id);
    let head =
        ["loudspeaker", "polarity", "gain dB", "delay ms", "filters"].map(String::from).to_vec();
    let rows = loudspeakers.iter().map(|it| {
        let polarity = if it.inverted { "INVERTED" } else { "normal" };
        vec![
            it.name.clone(),
            polarity.into(),
            format!("{:.2}", it.gain_db),
            format!("{:.3}", it.delay_ms),
            it.filters.len().to_string(),
        ]
    });
    text += &table(&std::iter::once(head).chain(rows).collect::<Vec<_>>(), 2);
    text += &format!("Every gain includes the common headroom of {headroom_db:.2} dB.\n\n");

    let head = ["clause", "measured", "PREDICTED"].map(String::from).to_vec();
    let rows = outcome.predicted.iter().map(|it| {
        let marginal = if it.marginal { " (marginal)" } else { "" };
        vec![it.id.clone(), it.measured_before.to_string(), format!("{}{marginal}", it.predicted)]
    });
    text += &table(&std::iter::once(head).chain(rows).collect::<Vec<_>>(), 3);

    let beyond = BEYOND_EQ.iter().filter(|(id, _)| outcome.beyond_eq.contains(id));
    let beyond =
        beyond.map(|(id, reason)| format!("{id} fails, and {reason}; `audit` says what to treat"));
    let unmended: String = outcome
        .notes
        .iter()
        .map(Note::to_string)
        .chain(beyond)
        .map(|line| format!("  - {line}\n"))
        .collect();
    if !unmended.is_empty() {
        text += &format!("\nWhat this correction does not mend:\n{unmended}");
    }
    if standard == "ebu-3276"
        && args.up_to.is_none()
        && loudspeakers.iter().flat_map(|it| &it.filters).any(|it| it.freq_hz > 300.0)
    {
        text += "\nEBU Tech 3276 advises correcting only under 300 Hz: --up-to 300.\n";
    }
    let (own_file, presets) = (&outcome.files[0], outcome.files.len() - 1);
    text + &format!(
        "\nWrote {own_file} and {presets} preset files beside it.\nA predicted verdict is no measurement: prove it with `roomaudit measure --with-eq`, then `audit`.\n"
    )
}
