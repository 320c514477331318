//! Takes of the room: one for each placement of the microphones.

use super::Args;
use crate::output::{finite, warn};
use crate::played_eq::record_eq;
use crate::rig::{Terminal, channel, sensitivity};
use miette::{IntoDiagnostic, Result, ensure};
use roomaudit_dsp::Signal;
use roomaudit_formats::{read_audio, read_calibration, read_text};
use roomaudit_measure::{Microphone, Operator, RoomPlan, Session, Setup, link};
use roomaudit_survey::takes::{Draft, Link, Method, Selection, Take, Takes};
use roomaudit_survey::{REFERENCE_POSITION, Survey};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodArg {
    /// Exponential sweeps
    Sweep,
    /// A maximum-length sequence
    Mls,
    /// Interrupted pink noise, which gives decay times only
    Noise,
}

#[derive(Clone)]
struct MicrophoneArg {
    microphone: Microphone,
    calibration: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The room")]
pub(super) struct RoomArgs {
    /// The stimulus [default: sweep]
    #[arg(long)]
    method: Option<MethodArg>,
    /// The microphone's position; repeat it to be guided through several [default: reference]
    #[arg(long, value_name = "NAME", value_parser = position)]
    position: Vec<String>,
    /// Be guided through every position in room.yaml
    #[arg(long, conflicts_with = "position")]
    walk: bool,
    /// One of several microphones that record at once, with its own calibration file; repeat it
    #[arg(long, value_name = "INPUT:POSITION[:FILE]", value_parser = microphone, conflicts_with_all = ["position", "walk", "input"])]
    mic: Vec<MicrophoneArg>,
    /// Average this many plays [default: 1]
    #[arg(long, value_name = "N")]
    repeats: Option<usize>,
    /// The length of a sweep, of an MLS or of a burst [default: as the noise needs]
    #[arg(long, value_name = "SECONDS", value_parser = finite)]
    length: Option<f64>,
    /// Let each sweep end before the next starts
    #[arg(long)]
    no_overlap: bool,
    /// How long to record the background noise; 0 skips it [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = finite)]
    noise_length: Option<f64>,
    /// Go on although outputs are silent or share a loudspeaker
    #[arg(long)]
    force: bool,
}

fn position(text: &str) -> Result<String, String> {
    let name = text.trim();
    let sound = (1..=100).contains(&name.chars().count()) && !name.contains(char::is_control);
    sound.then(|| name.to_owned()).ok_or_else(|| "expected a name of 1 to 100 characters".into())
}

fn microphone(text: &str) -> Result<MicrophoneArg, String> {
    let mut parts = text.splitn(3, ':');
    let input = channel(parts.next().unwrap_or_default())?;
    let position =
        position(parts.next().ok_or("expected an input and a position, such as 2:seat-2")?)?;
    Ok(MicrophoneArg {
        microphone: Microphone { input, position },
        calibration: parts.next().map(PathBuf::from),
    })
}

impl RoomArgs {
    fn plan(&self) -> RoomPlan {
        let mut plan = RoomPlan::default();
        plan.method = match self.method {
            None | Some(MethodArg::Sweep) => Method::Sweep,
            Some(MethodArg::Mls) => Method::Mls,
            Some(MethodArg::Noise) => Method::Noise,
        };
        plan.repeats = self.repeats.unwrap_or(plan.repeats);
        plan.background_s = self.noise_length.unwrap_or(plan.background_s);
        (plan.length_s, plan.overlap, plan.force) = (self.length, !self.no_overlap, self.force);
        plan
    }

    /// The microphones of each take.
    fn placements(&self, survey: &Survey, input: usize) -> Vec<Vec<Microphone>> {
        let alone = |position: &str| vec![Microphone { input, position: position.to_owned() }];
        if !self.mic.is_empty() {
            vec![self.mic.iter().map(|it| it.microphone.clone()).collect()]
        } else if self.walk {
            survey.position_names().map(alone).collect()
        } else if self.position.is_empty() {
            vec![alone(REFERENCE_POSITION)]
        } else {
            self.position.iter().map(|name| alone(name)).collect()
        }
    }

    /// The text of each input's own calibration file.
    fn calibrations(&self, survey: &Survey) -> Result<Vec<(usize, String)>> {
        let mut texts = Vec::new();
        for (index, MicrophoneArg { microphone, calibration }) in self.mic.iter().enumerate() {
            let input = microphone.input;
            if let Some(path) = calibration {
                read_calibration(path).into_diagnostic()?;
                texts.push((input, read_text(path).into_diagnostic()?));
            } else if index > 0 && survey.microphone_calibration().is_some() {
                warn(format!(
                    "input {input} names no calibration file, so that of room.yaml will be applied to it"
                ));
            }
        }
        Ok(texts)
    }
}

pub(super) fn measure(
    args: &Args,
    survey: &Survey,
    mut setup: Setup,
    terminal: &mut Terminal,
) -> Result<Vec<Take>> {
    let (eq, calibrations) =
        (args.eq.read(survey, args.rig.simulate)?, args.room.calibrations(survey)?);
    setup.corrections = eq.iter().flat_map(|eq| eq.loudspeakers.clone()).collect();
    let eq_id = eq.as_ref().map(|eq| eq.id());
    let placements = args.room.placements(survey, args.input.input);
    setup.microphones.clone_from(&placements[0]);
    let mut rig = args.rig.open_for(survey, &setup)?;
    setup.full_scale_spl = sensitivity(survey, &*rig, &setup)?.map(|it| it.full_scale_spl);
    let mut stored: Vec<Take> = Vec::new();
    for microphones in &placements {
        let instruction = format!("Put the microphone at `{}`", microphones[0].position);
        if placements.len() > 1 && !rig.is_simulated() && !terminal.ready(&instruction) {
            break;
        }
        let takes = Takes::open(survey.dir()).into_diagnostic()?;
        let older = takes.of_kind(rig.is_simulated(), eq_id.as_deref());
        let mut plan = args.room.plan();
        let anchor = anchor(survey, &older, &args.loudspeaker, microphones)
            .filter(|_| plan.method != Method::Noise);
        plan.loudspeakers = anchor.iter().chain(&args.loudspeaker).cloned().collect();
        setup.microphones.clone_from(microphones);
        let mut session =
            Session::new(&mut *rig, survey, setup.clone(), terminal).into_diagnostic()?;
        let measured = session.measure_room(&plan);
        let mut draft = session.finish();
        if let Some(last) = stored.last().filter(|_| measured.is_err()) {
            terminal
                .warn(&format!("the takes up to {} are stored, but this one is not", last.name));
        }
        measured.into_diagnostic()?;
        if let Some(anchor) = &anchor {
            link_to(&older, anchor, &mut draft, terminal)?;
        }
        record_eq(&mut draft, eq.as_ref());
        describe_microphones(&mut draft, &older, &calibrations);
        stored.push(draft.store(survey.dir()).into_diagnostic()?);
    }
    ensure!(!stored.is_empty(), "stopped before anything was measured");
    Ok(stored)
}

/// A loudspeaker that was measured before and is not among the `wanted` ones, if any are named.
fn anchor(
    survey: &Survey,
    older: &Selection<'_>,
    wanted: &[String],
    microphones: &[Microphone],
) -> Option<String> {
    let responses = older.responses();
    let mut usable: Vec<_> = responses
        .iter()
        .filter(|it| it.position == microphones[0].position && !wanted.contains(&it.loudspeaker))
        .filter(|it| survey.full_range().any(|known| known.name == it.loudspeaker))
        .collect();
    usable.sort_by_key(|response| older.alignment(response).is_none());
    usable.first().filter(|_| !wanted.is_empty()).map(|response| response.loudspeaker.clone())
}

fn link_to(
    older: &Selection<'_>,
    anchor: &str,
    draft: &mut Draft,
    terminal: &mut Terminal,
) -> Result<()> {
    for old in older.responses().iter().filter(|old| old.loudspeaker == anchor) {
        let mut new = draft.description.responses.iter();
        let Some(new) = new.find(|it| it.loudspeaker == anchor && it.position == old.position)
        else {
            continue;
        };
        let samples = draft.audio(&new.file).unwrap_or_default().concat();
        let new = Signal::new(draft.description.device.rate_hz, samples);
        match link(&read_audio(&old.file).into_diagnostic()?.into_signals()[0], &new) {
            Some(found) => draft.description.links.push(Link::new(
                anchor,
                &old.position,
                old.take.number,
                found,
            )),
            None => {
                let warning = format!(
                    "`{anchor}` sounds different at `{}` than in take {}, as if the microphone had moved, \
                     so delays and levels of the two takes do not compare; measure all loudspeakers again",
                    old.position, old.take.name
                );
                terminal.warn(&warning);
                draft.description.warnings.push(warning);
            }
        }
    }
    Ok(())
}

fn describe_microphones(
    draft: &mut Draft,
    older: &Selection<'_>,
    calibrations: &[(usize, String)],
) {
    for (input, text) in calibrations {
        let file =
            Some(draft.add_file(&format!("microphone-{input}"), "txt", text.clone().into_bytes()));
        let take = &mut draft.description;
        take.responses
            .iter_mut()
            .filter(|it| it.input == *input)
            .for_each(|it| it.calibration.clone_from(&file));
        take.background
            .iter_mut()
            .filter(|it| it.input == *input)
            .for_each(|it| it.calibration.clone_from(&file));
    }
    // room.yaml's sensitivity is that of the first microphone; another's noise needs its own.
    let take = &mut draft.description;
    let first = take.background.first().map(|noise| noise.input);
    take.background.retain(|it| {
        Some(it.input) == first || older.sensitivity(&take.device, it.input).is_some()
    });
}
