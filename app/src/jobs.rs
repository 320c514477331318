//! What plays or records.

use crate::activity::Yields;
use crate::desk::Desk;
use crate::refusal::{Refusal, Reply};
use crate::verdicts::with_findings;
use roomaudit_workflow::calibrate::{self, Levels, Reference};
use roomaudit_workflow::live::{self, Notebook};
use roomaudit_workflow::measure::{self, IdentifyOptions, Positions, RoomOptions};
use roomaudit_workflow::{Operator, PlayThrough, Recorder, Survey, Turn};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// How many plays a thorough measurement averages.
const THOROUGH_REPEATS: usize = 4;

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum Task {
    /// The input's meter and spectrum.
    Listen {
        standard: Option<String>,
    },
    Identify {
        loudspeakers: Vec<String>,
    },
    Calibrator {
        spl: f64,
        freq_hz: f64,
    },
    Header {},
    Levels {
        loudspeakers: Vec<String>,
        corrected: bool,
    },
    Measure {
        positions: Vec<String>,
        corrected: bool,
        thorough: bool,
    },
    Live {
        loudspeakers: Vec<String>,
        corrected: bool,
        standard: Option<String>,
    },
}

#[derive(Deserialize)]
pub(crate) struct Start {
    page: String,
    task: Task,
}

pub(crate) fn start(desk: &Arc<Desk>, Start { page, task }: Start) -> Reply {
    let recorder = desk.connection()?.recorder(desk.options.max_level_dbfs)?;
    let yields = match task {
        Task::Listen { .. } => Yields::ToAnyone,
        Task::Identify { .. } | Task::Live { .. } => Yields::ToItsPage,
        _ => Yields::Never,
    };
    desk.activity.begin(&page, json!(task), yields)?;
    let desk = desk.clone();
    std::thread::spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| task.run(&desk, &recorder)));
        desk.look();
        desk.activity.end(
            outcome.unwrap_or(Err(Refusal::new("roomaudit has failed; its terminal says how"))),
        );
    });
    Ok(Value::Null)
}

fn through(corrected: bool) -> PlayThrough {
    if corrected { PlayThrough::OwnCorrection } else { PlayThrough::Nothing }
}

impl Task {
    fn run(self, desk: &Desk, recorder: &Recorder) -> Reply<()> {
        let (survey, operator) = (&desk.survey()?, &mut desk.activity.operator());
        let plays = !matches!(self, Self::Listen { .. });
        let _turn = plays.then(|| Turn::alone(desk.dir(), &recorder.rig)).transpose()?;
        let mut calibration = calibrate::Options::default();
        match self {
            Self::Listen { standard } => {
                return following_the_room(desk, |survey, go_on| {
                    live::follow_input(
                        survey,
                        recorder,
                        standard.as_deref(),
                        operator,
                        &mut |now| {
                            desk.activity.show(with_findings(&now, &now.findings), None);
                            go_on()
                        },
                    )
                });
            }
            Self::Live { loudspeakers, corrected, standard } => {
                let mut options = live::Options::default();
                (options.loudspeakers, options.standard) = (loudspeakers, standard);
                options.through = through(corrected);
                return following_the_room(desk, |survey, go_on| {
                    live::sweep(survey, recorder, &options, operator, &mut |round| {
                        match round {
                            Ok(frame) => desk
                                .activity
                                .show(with_findings(&frame, &frame.findings), Some(frame)),
                            Err(cause) => desk.activity.miss(&cause),
                        }
                        go_on()
                    })
                });
            }
            Self::Identify { loudspeakers } => {
                let mut options = IdentifyOptions::default();
                options.loudspeakers = loudspeakers;
                return Ok(measure::identify(survey, recorder, &options, operator).map(drop)?);
            }
            Self::Measure { positions, corrected, thorough } => {
                return take(survey, recorder, (positions, corrected, thorough), operator);
            }
            Self::Calibrator { spl, freq_hz } => {
                calibration.microphone = Some(Reference::Calibrator { spl, freq_hz });
            }
            Self::Header {} => {
                calibration.microphone = Some(Reference::Header { input_volume_db: 0.0 })
            }
            Self::Levels { loudspeakers, corrected } => {
                let mut levels = Levels::default();
                (levels.loudspeakers, levels.through) = (loudspeakers, through(corrected));
                levels.adjust = true;
                calibration.levels = Some(levels);
            }
        }
        Ok(calibrate::run(survey, recorder, &calibration, operator).map(drop)?)
    }
}

fn take(
    survey: &Survey,
    recorder: &Recorder,
    (positions, corrected, thorough): (Vec<String>, bool, bool),
    operator: &mut dyn Operator,
) -> Reply<()> {
    if positions.iter().any(|it| survey.position(it).is_none()) {
        return Err(Refusal::new("that position is no longer on the plan; choose another"));
    }
    let mut options = RoomOptions::default();
    (options.positions, options.through) = (Positions::Named(positions), through(corrected));
    options.plan.repeats = if thorough { THOROUGH_REPEATS } else { 1 };
    Ok(measure::room(survey, recorder, &options, operator).map(drop)?)
}

/// Runs an endless job, and starts it afresh whenever `room.yaml` changes.
fn following_the_room(
    desk: &Desk,
    mut run: impl FnMut(&Survey, &dyn Fn() -> ControlFlow<()>) -> roomaudit_workflow::Result<()>,
) -> Reply<()> {
    loop {
        let room = desk.look().room;
        let go_on = || {
            if desk.activity.stamp().room == room {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        run(&desk.survey()?, &go_on)?;
    }
}

/// What to keep of a live measurement.
#[derive(Deserialize)]
#[serde(tag = "note", rename_all = "kebab-case")]
pub(crate) enum Note {
    Freeze,
    Thaw,
    Keep { name: String },
    Forget { name: String },
}

pub(crate) fn note(desk: &Desk, note: Note) -> Reply {
    desk.survey()?;
    let mut notebook = Notebook::of(desk.dir())?;
    let frame = || {
        desk.activity
            .frame()
            .ok_or(Refusal::new("nothing has been heard yet; start the sweeps first"))
    };
    match note {
        Note::Freeze => notebook.freeze(Some(&frame()?)),
        Note::Thaw => notebook.freeze(None),
        Note::Keep { name } => notebook.keep(&name, &frame()?)?,
        Note::Forget { name } => notebook.forget(&name),
    }
    notebook.store(desk.dir())?;
    Ok(Value::Null)
}
