//! One listener's way through a plan.

use crate::chance::{Purpose, below, bits};
use crate::staircase::Staircase;
use crate::{Method, Plan};
use roomaudit_survey::wrap_degrees;
use serde::{Deserialize, Serialize};

/// What is presented once. The listener's page must never see this of a trial that counts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// Counted from 1, training included.
    pub number: usize,
    /// Whether it is practice.
    pub training: bool,
    /// Where the sound is; for `adjust`, where it should be brought; for `discriminate`, the reference.
    pub target: f64,
    /// From the target to where the sound starts (`adjust`) or to the other burst (`discriminate`).
    pub offset: f64,
    /// Which of the interleaved staircases the trial belongs to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub staircase: Option<usize>,
}

/// What a listener says.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Answer {
    /// Where the sound was heard; for `adjust`, where it was panned in the end.
    Angle(f64),
    /// Whether two bursts came from different directions.
    Different(bool),
}

/// A trial with its answer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// What was presented.
    pub trial: Trial,
    /// What the listener said.
    pub answer: Answer,
    /// How often the sound was played.
    pub plays: usize,
    /// The answer that the energy vector of the panning predicts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predicted: Option<f64>,
}

/// A test in progress or finished; as JSON, the stored answers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Session {
    /// The version of this layout: 1.
    pub format: u32,
    /// Who listened.
    pub listener: String,
    /// The name under which these answers are pooled and compared.
    pub condition: String,
    /// Whether the sounds went to the simulated room, where nobody could hear them.
    pub simulated: bool,
    /// The loudspeakers, panning and calibration in words.
    pub playback: String,
    /// What the order of trials is drawn from.
    pub seed: u64,
    /// The test as it was when the session began.
    pub plan: Plan,
    /// The answers so far.
    pub records: Vec<Record>,
}

impl Session {
    /// A session without answers. A seed in the plan overrules `seed`.
    pub fn new(plan: Plan, listener: &str, condition: &str, seed: u64) -> Self {
        Self {
            format: 1,
            listener: listener.into(),
            condition: condition.into(),
            simulated: false,
            playback: String::new(),
            seed: plan.seed.unwrap_or(seed),
            plan,
            records: Vec::new(),
        }
    }

    /// What is wrong with a session that was read from a file, if anything.
    pub fn fault(&self) -> Option<String> {
        if self.format != 1 {
            return Some(format!("it has format {}, and this version reads format 1", self.format));
        }
        if let Some((key, _)) = self.plan.mistake() {
            return Some(format!("`{key}` of its plan is impossible"));
        }
        let discriminates = self.plan.method == Method::Discriminate;
        let misfit = self.records.iter().enumerate().position(|(index, record)| {
            record.trial.number != index + 1
                || matches!(record.answer, Answer::Different(_)) != discriminates
        });
        misfit.map(|index| format!("record {} is out of sequence or of another method", index + 1))
    }

    /// The trial to present now, or `None` when the test is over.
    pub fn next_trial(&self) -> Option<Trial> {
        self.trial(self.records.len())
    }

    /// Every trial, if the method lets them be played without waiting for the answers.
    pub fn fixed_trials(&self) -> Option<Vec<Trial>> {
        matches!(self.plan.method, Method::Point | Method::Scale)
            .then(|| (0..).map_while(|index| self.trial(index)).collect())
    }

    /// The number of trials with training; a staircase has none in advance.
    pub fn trial_count(&self) -> Option<usize> {
        let plan = &self.plan;
        (plan.method != Method::Discriminate)
            .then(|| plan.training + plan.angles.len() * plan.repeats)
    }

    /// How much is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        match self.trial_count() {
            Some(count) => self.records.len() as f64 / count as f64,
            None => {
                let staircases = self.staircases();
                staircases.iter().map(Staircase::progress).sum::<f64>() / staircases.len() as f64
            }
        }
    }

    /// Answers the current trial, if there is one.
    pub fn record(&mut self, answer: Answer, plays: usize, predicted: Option<f64>) {
        if let Some(trial) = self.next_trial() {
            self.records.push(Record { trial, answer, plays, predicted });
        }
    }

    pub(crate) fn staircases(&self) -> Vec<Staircase> {
        let plan = &self.plan;
        let references = plan.angles.iter().cycle().take(plan.angles.len() * plan.repeats);
        let mut staircases: Vec<_> = references.map(|&angle| Staircase::new(plan, angle)).collect();
        for Record { trial, answer, .. } in &self.records {
            if let Some(staircase) = trial.staircase.and_then(|index| staircases.get_mut(index)) {
                staircase.record(trial.offset == 0.0, *answer == Answer::Different(true));
            }
        }
        staircases
    }

    fn trial(&self, index: usize) -> Option<Trial> {
        let plan = &self.plan;
        let draw = |count: usize, purpose: Purpose| below(count, self.seed, purpose, index);
        let side = if draw(2, Purpose::Side) == 0 { 1.0 } else { -1.0 };
        let training = index < plan.training;
        let (target, difference, staircase) = if training {
            (*plan.angles.get(draw(plan.angles.len(), Purpose::Training))?, plan.start, None)
        } else if plan.method == Method::Discriminate {
            let open: Vec<_> = self
                .staircases()
                .into_iter()
                .enumerate()
                .filter(|(_, s)| s.progress() < 1.0)
                .collect();
            let (number, staircase) = open.get(draw(open.len(), Purpose::Track))?;
            (staircase.reference_deg, staircase.difference_deg, Some(*number))
        } else {
            (self.shuffled_angle(index - plan.training)?, 0.0, None)
        };
        let offset = match plan.method {
            Method::Adjust => side * (20 + draw(41, Purpose::Offset)) as f64,
            Method::Discriminate if draw(4, Purpose::Catch) > 0 => side * difference,
            _ => 0.0,
        };
        Some(Trial { number: index + 1, training, target, offset, staircase })
    }

    /// Each repeat is a block with every angle once, so that tiredness falls on all angles alike.
    fn shuffled_angle(&self, position: usize) -> Option<f64> {
        let count = self.plan.angles.len();
        let block = position.checked_div(count).filter(|&block| block < self.plan.repeats)?;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|&angle| bits(self.seed, Purpose::Order, block * count + angle));
        Some(self.plan.angles[order[position % count]])
    }
}

impl Trial {
    /// Where the sound of an `adjust` trial is after the listener has turned it by `turn_deg`.
    pub(crate) fn turned(&self, turn_deg: f64) -> f64 {
        wrap_degrees(self.target + self.offset + turn_deg)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::plan;
    use roomaudit_dsp::Noise;

    #[test]
    fn every_block_holds_every_angle_in_an_order_that_the_seed_fixes() {
        let plan = plan("method: scale\nangles: [0, 10, 20, 30, 40, 50]\nrepeats: 3\ntraining: 2")
            .unwrap();
        let targets = |seed| -> Vec<f64> {
            let trials = Session::new(plan.clone(), "a", "c", seed).fixed_trials().unwrap();
            trials.iter().filter(|trial| !trial.training).map(|trial| trial.target).collect()
        };
        assert_eq!(targets(1).len(), 18);
        assert_eq!(targets(1), targets(1));
        assert_ne!(targets(1), targets(2));
        for block in targets(1).chunks_mut(6) {
            block.sort_by(f64::total_cmp);
            assert_eq!(block, plan.angles);
        }
    }

    fn threshold(seed: u64, mut hears: impl FnMut(f64) -> bool) -> Result<f64, String> {
        let mut session =
            Session::new(plan("method: discriminate\nangles: [30]").unwrap(), "a", "c", seed);
        while let Some(trial) = session.next_trial() {
            session.record(Answer::Different(hears(trial.offset.abs())), 1, None);
        }
        assert_eq!(session.progress(), 1.0);
        session.staircases()[0].threshold_deg()
    }

    #[test]
    fn a_sharp_threshold_comes_back_within_half_a_step() {
        for true_deg in [0.7, 3.0, 4.4, 7.0, 33.0] {
            let found = threshold(5, |difference| difference >= true_deg).unwrap();
            assert!((found / true_deg).log2().abs() <= 0.125 + 1e-9, "{found} for {true_deg}");
        }
    }

    #[test]
    fn a_noisy_listener_is_found_at_the_71_per_cent_point() {
        // A Weibull curve through 70.7 % at 5°. One run scatters by about 15 %, so the mean of 200 by about 1 %.
        let mut noise = Noise::new(3);
        let mut hears =
            |difference: f64| noise.uniform() < 1.0 - 0.293f64.powf((difference / 5.0).powi(3));
        let mean = ((0..200).map(|seed| threshold(seed, &mut hears).unwrap().ln()).sum::<f64>()
            / 200.0)
            .exp();
        assert!((mean / 5.0 - 1.0).abs() < 0.08, "{mean}");
    }

    #[test]
    fn a_listener_who_always_says_the_same_gets_no_threshold() {
        assert!(threshold(1, |_| true).unwrap_err().contains("still called different"));
        assert!(threshold(1, |_| false).unwrap_err().contains("not heard"));
    }
}
