//! `roomaudit audit`: verdicts and reports for a survey.

use crate::evidence::{Inputs, Measurements, panning};
use crate::output::{Output, warn};
use crate::publish::Files;
use crate::{profiles, verdict_table};
use miette::{IntoDiagnostic, Result, bail};
use roomaudit_criteria::{Audit, Overall, Profile, Scope};
use roomaudit_survey::Survey;
use roomaudit_survey::takes::{Takes, Wanted};
use std::path::PathBuf;
use std::process::ExitCode;

const EXIT_FAIL: u8 = 1;
const EXIT_INCOMPLETE: u8 = 3;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum ScopeArg {
    Room,
    Loudspeakers,
}

/// Judge a survey and write its reports. Exits with 0 for pass, 1 for fail and 3 for incomplete
#[derive(Default, clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    pub(crate) dir: PathBuf,
    /// A standard's id or a profile file; may be repeated [default: all three standards]
    #[arg(long, value_name = "ID")]
    pub(crate) standard: Vec<String>,
    /// Audit one half alone
    #[arg(long)]
    pub(crate) scope: Option<ScopeArg>,
    /// The folder for the reports [default: the survey's]
    #[arg(long)]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) files: Files,
    /// Audit the room as it stood after this take, by name or number [default: the newest]
    #[arg(long)]
    pub(crate) take: Option<String>,
    /// Audit the takes without correction, though newer ones have it
    #[arg(long, conflicts_with = "take")]
    pub(crate) uncorrected: bool,
    /// Show the change since this take, or since the room was last measured `uncorrected`
    #[arg(long, value_name = "TAKE")]
    pub(crate) compare: Option<String>,
}

pub(crate) fn run(args: Args, output: Output) -> Result<ExitCode> {
    let (audit, written) = perform(&args)?;
    audit.warnings.iter().for_each(warn);
    output.print(&audit, || {
        written.iter().fold(verdict_table::render(&audit), |text, path| {
            format!("{text}Wrote {}\n", path.display())
        })
    })?;
    Ok(match audit.verdict {
        Overall::Pass => ExitCode::SUCCESS,
        Overall::Fail => ExitCode::from(EXIT_FAIL),
        Overall::Incomplete => ExitCode::from(EXIT_INCOMPLETE),
    })
}

/// Audits and writes the files, whose paths it returns.
pub(crate) fn perform(args: &Args) -> Result<(Audit, Vec<PathBuf>)> {
    let profiles = profiles::load_all(&args.standard)?;
    let scope = args.scope.map(|scope| match scope {
        ScopeArg::Room => Scope::Room,
        ScopeArg::Loudspeakers => Scope::Loudspeakers,
    });
    if let Some(scope) =
        scope.filter(|&scope| !profiles.iter().any(|profile| profile.covers(scope)))
    {
        bail!(
            "no chosen standard has a clause on the {scope}; leave out --scope or choose another standard"
        );
    }
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let takes = Takes::open(survey.dir()).into_diagnostic()?;
    let evidence_of =
        |wanted: Wanted| Measurements::select(&survey, &takes, &wanted)?.evidence(scope);
    let named = |take: &str| {
        if take == "uncorrected" { Wanted::Uncorrected } else { Wanted::AsOf(take.to_owned()) }
    };

    let newest = if args.uncorrected { Wanted::Uncorrected } else { Wanted::Newest };
    let mut evidence = evidence_of(args.take.as_deref().map_or(newest, named))?;
    let profile_files = Inputs::new(survey.dir());
    let mut own = args.standard.iter().filter(|it| Profile::built_in(it).is_none());
    own.try_for_each(|file| profile_files.record(file.as_ref()))?;
    profile_files.add_to(&mut evidence);
    let before = args.compare.as_deref().map(named).map(evidence_of).transpose()?;
    if before.as_ref().is_some_and(|before| before.origin.simulated != evidence.origin.simulated) {
        bail!("a simulated take cannot be compared with a real one; name another with --compare");
    }
    let mut audit = Audit::new(&evidence, &profiles, scope);
    audit.before = before.as_ref().map(|before| Box::new(Audit::new(before, &profiles, scope)));
    let panning = || {
        let phantoms = Some(&takes).filter(|_| args.take.is_none());
        let wanted = scope != Some(Scope::Loudspeakers);
        wanted.then(|| panning::section(&survey, &evidence, phantoms)).into_iter().collect()
    };
    let written = args.files.write_with(
        args.out.as_deref().unwrap_or(survey.dir()),
        &audit,
        &evidence,
        panning,
    )?;
    Ok((audit, written))
}
