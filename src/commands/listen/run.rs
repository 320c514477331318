//! `roomaudit listen run`: one listener's test, answered on a web page.

use super::stats::describe;
use crate::output::{Output, note};
use crate::rig::RigArgs;
use crate::serving::{ServeArgs, announce_sharing};
use crate::terminal::Terminal;
use miette::{IntoDiagnostic, Result};
use roomaudit_listening::{Observations, Server, Session, Statistics};
use roomaudit_workflow::listen::{Results, Sitting, last_used_rig};
use roomaudit_workflow::{RigChoice, Survey, Turn};
use std::path::PathBuf;

/// Play a localisation test and take its answers on a web page; run it again to resume
///
/// Without --device or --simulate it plays through whatever the survey was last measured with.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    dir: PathBuf,
    /// The test's description [default: listening.yaml in the survey, written if missing]
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    /// Who listens. Each name has its own answers and its own order of trials
    #[arg(long, value_name = "NAME", default_value = "listener", value_parser = name)]
    listener: String,
    #[command(flatten)]
    serve: ServeArgs,
    #[command(flatten)]
    rig: RigArgs,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = crate::commands::open_survey(&args.dir)?;
    let rig = args.rig.chosen().map_or_else(|| last_used(&survey), Ok)?;
    let _turn = Turn::shared(survey.dir(), &rig).into_diagnostic()?;
    let test = super::open_test(&survey, args.test.as_deref())?;
    let mut terminal = Terminal::at(&rig, None);
    let (mut sitting, mut session) =
        Sitting::open(&survey, &test, &args.listener, rig, args.rig.rate, &mut terminal)
            .into_diagnostic()?;
    if session.next_trial().is_some() {
        let server =
            Server::bind(args.serve.serve_on, args.serve.port.unwrap_or(0)).into_diagnostic()?;
        if !args.serve.serve_on.is_loopback() {
            announce_sharing(&server.link(), "play sounds and answer");
        }
        announce(&session, &server);
        server.run(&mut session, &mut sitting).into_diagnostic()?;
    } else {
        note!("{} has finished this test; name the next one with --listener.", args.listener);
    }
    let statistics = Statistics::of(&Observations::of_session(&session));
    output.print(&Results::new(&statistics), || {
        format!("{}The answers are in {}.", describe(&statistics), sitting.file().display())
    })
}

fn last_used(survey: &Survey) -> Result<RigChoice> {
    let (take, rig) = last_used_rig(survey).into_diagnostic()?;
    note!("Playing through {}, as take {} did.", take.device.output, take.number);
    Ok(rig)
}

fn announce(session: &Session, server: &Server) {
    if session.simulated {
        note!("SIMULATED: nothing will sound, and the answers are kept apart from real ones.");
    }
    note!("{}: {} by {}.", session.listener, session.plan.method, session.playback);
    if !session.records.is_empty() {
        note!("Resuming at trial {}.", session.records.len() + 1);
    }
    note!("Ctrl-C stops the test and loses no answer. Answer at\n{}", server.link());
}

fn name(text: &str) -> Result<String, String> {
    let name = text.trim();
    if name.is_empty() { Err("expected a name or a number".into()) } else { Ok(name.into()) }
}
