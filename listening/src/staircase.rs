//! A two-down, one-up staircase (Levitt 1971): it settles where 70.7 % of differences are heard.

use crate::Plan;

const SMALLEST_DEG: f64 = 0.25;
const LARGEST_DEG: f64 = 60.0;
/// Reversals with coarse steps, which only bring the staircase near the threshold.
const COARSE_REVERSALS: usize = 2;
/// Steps that may run into either end before the staircase gives up.
const MOST_BLOCKED_STEPS: usize = 4;
const MOST_TRIALS: usize = 150;

#[derive(Debug, Clone)]
pub(crate) struct Staircase {
    pub(crate) reference_deg: f64,
    pub(crate) difference_deg: f64,
    wanted_reversals: usize,
    reversals_deg: Vec<f64>,
    heard_once: bool,
    falling: Option<bool>,
    blocked_steps: usize,
    pub(crate) trials: usize,
    pub(crate) catch_trials: usize,
    pub(crate) false_alarms: usize,
}

impl Staircase {
    pub(crate) fn new(plan: &Plan, reference_deg: f64) -> Self {
        Self {
            reference_deg,
            difference_deg: plan.start,
            wanted_reversals: plan.reversals,
            reversals_deg: Vec::new(),
            heard_once: false,
            falling: None,
            blocked_steps: 0,
            trials: 0,
            catch_trials: 0,
            false_alarms: 0,
        }
    }

    /// A catch trial has no difference; it measures guessing and moves nothing.
    pub(crate) fn record(&mut self, is_catch: bool, heard: bool) {
        if is_catch {
            self.catch_trials += 1;
            self.false_alarms += usize::from(heard);
            return;
        }
        self.trials += 1;
        self.heard_once = heard && !self.heard_once;
        if self.heard_once {
            return;
        }
        if self.falling.replace(heard) == Some(!heard) {
            self.reversals_deg.push(self.difference_deg);
        }
        let octaves = if self.reversals_deg.len() < COARSE_REVERSALS { 1.0f64 } else { 0.25 };
        let wanted = self.difference_deg * (if heard { -octaves } else { octaves }).exp2();
        let next = wanted.clamp(SMALLEST_DEG, LARGEST_DEG);
        self.blocked_steps += usize::from(next == self.difference_deg);
        self.difference_deg = next;
    }

    /// From 0 to 1, which means that the staircase has ended.
    pub(crate) fn progress(&self) -> f64 {
        if self.blocked_steps >= MOST_BLOCKED_STEPS || self.trials >= MOST_TRIALS {
            return 1.0;
        }
        self.reversals_deg.len() as f64 / self.wanted_reversals as f64
    }

    /// The geometric mean of the fine reversals, or why there is no threshold.
    pub(crate) fn threshold_deg(&self) -> Result<f64, String> {
        if self.blocked_steps >= MOST_BLOCKED_STEPS {
            return Err(if self.difference_deg > 4.0 {
                format!("a difference of {LARGEST_DEG}° was not heard")
            } else {
                format!("a difference of {SMALLEST_DEG}° was still called different")
            });
        }
        if self.reversals_deg.len() < self.wanted_reversals {
            return Err(format!(
                "only {} of {} reversals",
                self.reversals_deg.len(),
                self.wanted_reversals
            ));
        }
        if self.false_alarms > 1 && 2 * self.false_alarms >= self.catch_trials {
            return Err(format!(
                "{} of {} identical pairs were called different",
                self.false_alarms, self.catch_trials
            ));
        }
        let fine = &self.reversals_deg[COARSE_REVERSALS..];
        Ok((fine.iter().map(|degrees| degrees.ln()).sum::<f64>() / fine.len() as f64).exp())
    }
}
