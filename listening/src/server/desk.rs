//! What the page may ask, and all that it is ever told.

use super::Host;
use crate::{Answer, Method, Session, Trial};
use roomaudit_survey::wrap_degrees;
use serde::{Deserialize, Serialize};

pub(super) enum Request {
    Look,
    Play(Input),
    Answer(Input),
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Input {
    /// The trial that the page shows, so that a second click or a second page answers nothing unheard.
    trial: usize,
    /// How far the sound of an `adjust` trial has been moved from a start that the page does not know.
    #[serde(default)]
    turn: f64,
    angle: Option<f64>,
    different: Option<bool>,
}

/// The page's whole knowledge. No field may depend on the hidden angles of a trial that counts.
#[derive(Debug, PartialEq, Serialize)]
pub(super) struct View {
    method: Method,
    listener: String,
    simulated: bool,
    /// `None` when the test is over.
    trial: Option<usize>,
    trials: Option<usize>,
    progress: f64,
    training: bool,
    /// The angle that an `adjust` trial names.
    goal: Option<f64>,
    /// The truth about the training trial just answered.
    feedback: Option<String>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Refusal {
    /// The request does not fit the state of the test.
    Request(&'static str),
    /// Playing or storing failed.
    Host(String),
}

pub(super) struct Desk<'a> {
    session: &'a mut Session,
    host: &'a mut dyn Host,
    plays: usize,
    /// The turn at which the current trial was last heard.
    heard_at: Option<f64>,
}

impl<'a> Desk<'a> {
    pub(super) fn new(session: &'a mut Session, host: &'a mut dyn Host) -> Self {
        Self { session, host, plays: 0, heard_at: None }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.session.next_trial().is_none()
    }

    pub(super) fn handle(&mut self, request: Request) -> Result<View, Refusal> {
        match request {
            Request::Look => {}
            Request::Play(input) => {
                let trial = self.current(&input)?;
                self.host.play(self.session, &trial, input.turn).map_err(Refusal::Host)?;
                self.plays += 1;
                self.heard_at = Some(input.turn);
            }
            Request::Answer(input) => self.answer(&input)?,
        }
        Ok(self.view())
    }

    fn current(&self, input: &Input) -> Result<Trial, Refusal> {
        if input.turn.abs() > 1e6 || input.angle.is_some_and(|angle| angle.abs() > 360.0) {
            return Err(Refusal::Request("Give an angle between −360° and 360°."));
        }
        let trial = self.session.next_trial().filter(|trial| trial.number == input.trial);
        trial.ok_or(Refusal::Request("That trial is not the current one."))
    }

    fn answer(&mut self, input: &Input) -> Result<(), Refusal> {
        let trial = self.current(input)?;
        if self.heard_at != Some(input.turn) {
            return Err(Refusal::Request("Play the sound before you answer."));
        }
        let answer = match (self.session.plan.method, input.angle, input.different) {
            (Method::Point, Some(angle), None) => Answer::Angle(wrap_degrees(angle)),
            (Method::Scale, Some(angle), None) => {
                Answer::Angle(wrap_degrees((angle / 5.0).round() * 5.0))
            }
            (Method::Adjust, None, None) => Answer::Angle(trial.turned(input.turn)),
            (Method::Discriminate, None, Some(different)) => Answer::Different(different),
            _ => return Err(Refusal::Request("That is no answer to this kind of trial.")),
        };
        self.session.record(answer, self.plays, self.host.predict(self.session, &trial));
        if let Err(cause) = self.host.store(self.session) {
            self.session.records.pop();
            return Err(Refusal::Host(format!("The answer was not stored: {cause}")));
        }
        (self.plays, self.heard_at) = (0, None);
        Ok(())
    }

    fn view(&self) -> View {
        let session = &*self.session;
        let (method, trial) = (session.plan.method, session.next_trial());
        let practised = session.records.last().filter(|record| record.trial.training);
        let feedback = practised.map(|record| match record.answer {
            Answer::Different(_) if record.trial.offset == 0.0 => {
                "The last two came from the same direction.".into()
            }
            Answer::Different(_) => "The last two came from different directions.".into(),
            Answer::Angle(answer) => {
                let [answer, target] = [answer, record.trial.target].map(in_words);
                format!("Your last answer was {answer}; the target was {target}.")
            }
        });
        View {
            method,
            listener: session.listener.clone(),
            simulated: session.simulated,
            trial: trial.map(|trial| trial.number),
            trials: session.trial_count(),
            progress: session.progress(),
            training: trial.is_some_and(|trial| trial.training),
            goal: trial
                .filter(|_| method == Method::Adjust)
                .map(|trial| wrap_degrees(trial.target)),
            feedback,
        }
    }
}

fn in_words(angle_deg: f64) -> String {
    match wrap_degrees(angle_deg.round()) {
        0.0 => "0° (ahead)".into(),
        180.0 => "180° (behind)".into(),
        left if left > 0.0 => format!("{left}° left"),
        right => format!("{}° right", -right),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::plan;

    struct Disk {
        is_full: bool,
    }

    impl Host for Disk {
        fn play(&mut self, _: &Session, _: &Trial, _: f64) -> Result<(), String> {
            Ok(())
        }

        fn store(&mut self, _: &Session) -> Result<(), String> {
            if self.is_full { Err("the disk is full".into()) } else { Ok(()) }
        }

        fn predict(&self, _: &Session, _: &Trial) -> Option<f64> {
            None
        }
    }

    fn session(method: &str, seed: u64) -> Session {
        Session::new(
            plan(&format!("method: {method}\nangles: [10, 20, 30, 40]")).unwrap(),
            "a",
            "c",
            seed,
        )
    }

    fn first(angle: Option<f64>) -> Input {
        Input { trial: 1, angle, ..Input::default() }
    }

    #[test]
    fn the_page_sees_the_same_whatever_the_target() {
        for method in ["point", "scale", "discriminate"] {
            let look = |seed| {
                let mut session = session(method, seed);
                let view = Desk::new(&mut session, &mut Disk { is_full: false })
                    .handle(Request::Play(first(None)));
                (view.unwrap(), session.next_trial().unwrap().target)
            };
            assert!((1..20).all(|seed| look(seed).0 == look(0).0));
            assert!((1..20).any(|seed| look(seed).1 != look(0).1));
        }
    }

    #[test]
    fn an_answer_counts_once_and_only_after_the_sound() {
        let (mut session, mut disk) = (session("scale", 1), Disk { is_full: false });
        let mut desk = Desk::new(&mut session, &mut disk);
        assert!(desk.handle(Request::Answer(first(Some(12.0)))).is_err());
        desk.handle(Request::Play(first(None))).unwrap();
        assert_eq!(desk.handle(Request::Answer(first(Some(12.0)))).unwrap().trial, Some(2));
        assert!(desk.handle(Request::Answer(first(Some(50.0)))).is_err());
        assert_eq!(
            session.records.iter().map(|record| record.answer).collect::<Vec<_>>(),
            [Answer::Angle(10.0)]
        );
    }

    #[test]
    fn the_test_does_not_go_on_when_an_answer_cannot_be_stored() {
        let (mut session, mut disk) = (session("point", 1), Disk { is_full: true });
        let mut desk = Desk::new(&mut session, &mut disk);
        desk.handle(Request::Play(first(None))).unwrap();
        assert!(matches!(desk.handle(Request::Answer(first(Some(1.0)))), Err(Refusal::Host(_))));
        assert_eq!(desk.handle(Request::Look).unwrap().trial, Some(1));
    }
}
