//! `roomaudit listen run`: one listener's test, answered on a web page.

use super::sound::Feeds;
use super::stats::{Results, describe};
use super::store::{AnswerFile, Test};
use crate::output::{Output, warn};
use crate::rig::RigArgs;
use miette::{IntoDiagnostic, Report, Result, bail};
use roomaudit_listening::{Host, Observations, Server, Session, Statistics, Trial};
use roomaudit_measure::{Program, Rig, RigError, Wiring};
use roomaudit_survey::Survey;
use roomaudit_survey::takes::Takes;
use std::net::{IpAddr, Ipv4Addr};
use std::ops::ControlFlow;
use std::path::PathBuf;

/// Covers the interface's latency, so that no answer is taken while the sound lasts.
const PAUSE_S: f64 = 0.3;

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
    /// Serve the page at this address of the computer, for a tablet on the same network
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into(), value_parser = address)]
    serve_on: IpAddr,
    /// The page's port [default: any free one]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    rig: RigArgs,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let rig_args = or_last_used(args.rig, &survey)?;
    let test = Test::open(&survey, args.test.as_deref())?;
    let feeds = Feeds::new(&test.plan, &survey, rig_args.simulate)?;
    let mut fresh = test.session(&args.listener, feeds.description());
    fresh.simulated = rig_args.simulate;
    let (file, mut session) = AnswerFile::open(&survey, &test, fresh)?;
    if let Some(trial) = session.next_trial() {
        let mut room = Room { survey: &survey, rig_args, rig: None, feeds, file: &file };
        // A missing device or too high a level should show here, not in front of the listener.
        let rate_hz = room.rig()?.device().rate_hz;
        room.feeds.render(&session, &trial, 0.0, rate_hz)?;
        let server = Server::bind(args.serve_on, args.port.unwrap_or(0)).into_diagnostic()?;
        if !args.serve_on.is_loopback() {
            warn("the page is not encrypted, and whoever has its link can play sounds and answer");
        }
        announce(&session, &server);
        server.run(&mut session, &mut room).into_diagnostic()?;
    } else {
        eprintln!("{} has finished this test; name the next one with --listener.", args.listener);
    }
    let statistics = Statistics::of(&Observations::of_session(&session));
    output.print(&Results::new(&statistics), || {
        format!("{}The answers are in {}.", describe(&statistics), file.path.display())
    })
}

/// The flags as given, or else the rig of the newest take. A simulated take never displaces a real one.
fn or_last_used(mut rig: RigArgs, survey: &Survey) -> Result<RigArgs> {
    if rig.simulate || rig.device.is_some() {
        return Ok(rig);
    }
    let takes = Takes::open(survey.dir()).into_diagnostic()?;
    let Some(take) = takes.iter().max_by_key(|take| (!take.simulated, take.number)) else {
        bail!("give --device NAME, with a name from `roomaudit devices`, or --simulate");
    };
    rig.simulate = take.simulated;
    rig.device = (!take.simulated).then(|| take.device.output.clone());
    eprintln!("Playing through {}, as take {} did.", take.device.output, take.number);
    Ok(rig)
}

fn announce(session: &Session, server: &Server) {
    if session.simulated {
        eprintln!("SIMULATED: nothing will sound, and the answers are kept apart from real ones.");
    }
    eprintln!("{}: {} by {}.", session.listener, session.plan.method, session.playback);
    if !session.records.is_empty() {
        eprintln!("Resuming at trial {}.", session.records.len() + 1);
    }
    eprintln!("Ctrl-C stops the test and loses no answer. Answer at\n{}", server.link());
}

/// The loudspeakers and the disk.
struct Room<'a> {
    survey: &'a Survey,
    rig_args: RigArgs,
    /// `None` until it is opened, and again after its device was lost.
    rig: Option<Box<dyn Rig>>,
    feeds: Feeds,
    file: &'a AnswerFile,
}

impl Room<'_> {
    fn rig(&mut self) -> Result<&mut Box<dyn Rig>> {
        let wiring = Wiring::new(self.survey.layout().output_count(), 0);
        let rig = self.rig.take().map_or_else(|| self.rig_args.open(self.survey, wiring), Ok)?;
        Ok(self.rig.insert(rig))
    }

    fn sound(&mut self, session: &Session, trial: &Trial, turn_deg: f64) -> Result<()> {
        let rate_hz = self.rig()?.device().rate_hz;
        let mut program = Program::default();
        for (output, feed) in (1..).zip(self.feeds.render(session, trial, turn_deg, rate_hz)?) {
            program.add(output, 0, &feed);
        }
        program.pause((PAUSE_S * f64::from(rate_hz)) as usize);
        match self.rig()?.play(&program, &mut |_| ControlFlow::Continue(())) {
            // A click gives away where the loudspeakers are.
            Ok(capture) if capture.xruns > 0 => bail!("The sound dropped out. Play it again."),
            Ok(_) => Ok(()),
            Err(RigError::Lost { cause }) => {
                self.rig = None;
                bail!("The audio device was lost: {cause}. Reconnect it and play again.")
            }
            Err(error) => Err(error).into_diagnostic(),
        }
    }
}

/// For the page, and for the operator, who may not see the page.
fn told(error: Report) -> String {
    warn(&error);
    error.to_string()
}

impl Host for Room<'_> {
    fn play(&mut self, session: &Session, trial: &Trial, turn_deg: f64) -> Result<(), String> {
        self.sound(session, trial, turn_deg).map_err(told)
    }

    fn store(&mut self, session: &Session) -> Result<(), String> {
        self.file.store(session).map_err(told)
    }

    fn predict(&self, session: &Session, trial: &Trial) -> Option<f64> {
        self.feeds.predicted_answer(session.plan.method, trial.target)
    }
}

fn name(text: &str) -> Result<String, String> {
    let name = text.trim();
    if name.is_empty() { Err("expected a name or a number".into()) } else { Ok(name.into()) }
}

/// The address goes into the link, so it must be one that a browser can open.
fn address(text: &str) -> Result<IpAddr, String> {
    let address = text.parse().ok().filter(|address: &IpAddr| !address.is_unspecified());
    address.ok_or_else(|| "expected this computer's address in its network settings".into())
}
