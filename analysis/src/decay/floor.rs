//! Where a decay meets its noise, by Lundeby's iteration.

use crate::bank::BandPower;
use crate::line::Line;
use roomaudit_dsp::{db_to_power, power_to_db};

/// The late slope is fitted from this far above the noise…
const CLEARANCE_DB: f64 = 7.0;
/// …over this range.
const LATE_RANGE_DB: f64 = 20.0;

pub(super) struct Floor {
    /// The mean power after the decay, what is left of the decay included.
    pub(super) power: f64,
    /// The part of that which is steady noise.
    pub(super) noise_power: f64,
    /// The block in which the decay sinks under the floor.
    pub(super) crossing: usize,
    /// The decay just above the floor.
    pub(super) late: Line,
}

/// Means over any stretch of a band's power.
pub(super) struct Remaining<'a> {
    pub(super) power: &'a BandPower,
    /// The sum of all blocks from each one on. Summed from the end, so that a faint tail is not rounded away.
    pub(super) sums: Vec<f64>,
}

impl<'a> Remaining<'a> {
    pub(super) fn new(power: &'a BandPower) -> Self {
        let (mut sums, mut total) = (vec![0.0; power.blocks.len() + 1], 0.0);
        for (sum, &block) in sums.iter_mut().zip(&power.blocks).rev() {
            total += f64::from(block);
            *sum = total;
        }
        Self { power, sums }
    }

    fn mean(&self, from: usize, to: usize) -> f64 {
        (self.sums[from] - self.sums[to]) / (to - from) as f64
    }

    /// The line through means over `interval_s`, after the loudest, from `top` down to `bottom`.
    fn slope_between(&self, interval_s: f64, top: f64, bottom: f64) -> Option<Line> {
        let step = ((interval_s / self.power.block_s).round() as usize).max(1);
        let means: Vec<f64> = (0..self.power.blocks.len() / step)
            .map(|k| self.mean(k * step, (k + 1) * step))
            .collect();
        let loudest = (0..means.len()).max_by(|&a, &b| means[a].total_cmp(&means[b]))?;
        // One interval under the bottom may be a beat between modes; two in a row are the end.
        let sunk = |k: &usize| means[*k..].iter().take(2).all(|&mean| mean < bottom);
        let to = (loudest..means.len())
            .find(sunk)
            .unwrap_or(means.len())
            .max(loudest + 2)
            .min(means.len());
        let from = (loudest..to)
            .find(|&k| means[k] <= top)
            .unwrap_or(to)
            .min(to.saturating_sub(3))
            .max(loudest);
        let centre_s =
            |k: usize| self.power.time_s(k * step) + 0.5 * step as f64 * self.power.block_s;
        Line::falling((from..to).map(|k| (centre_s(k), power_to_db(means[k]))))
    }

    /// `None` if nothing decays.
    pub(super) fn floor(&self, width_hz: f64) -> Option<Floor> {
        let (power, len) = (self.power, self.power.blocks.len());
        let zero = power.block_at(0.0);
        let last_tenth = len - (len - zero) / 10;
        if last_tenth == len {
            return None;
        }
        // Starting high is safe, as the iteration works down; the very end may be faded and would start it too low.
        let mut stretch = ((zero + len) / 2, len);
        let mut level = self.mean(stretch.0, stretch.1);
        let mut late = self.slope_between((0.5 / width_hz).max(0.01), f64::MAX, level * 10.0)?;
        for _ in 0..6 {
            let crossing_s = late.time_at_s(power_to_db(level));
            let ten_db_s = late.decay_time_s() / 6.0;
            // The noise just after the decay is the noise that lies under it.
            let from = power.block_at(crossing_s + ten_db_s).min(last_tenth);
            stretch = (from, power.block_at(power.time_s(from) + (20.0 / width_hz).max(0.3)));
            level = self.mean(stretch.0, stretch.1);
            let bottom = level * db_to_power(CLEARANCE_DB);
            let interval_s = (ten_db_s / 3.0).min(power.time_s(len) / 10.0);
            late = self
                .slope_between(interval_s, bottom * db_to_power(LATE_RANGE_DB), bottom)
                .unwrap_or(late);
            if (late.time_at_s(power_to_db(level)) - crossing_s).abs() < 0.03 * ten_db_s {
                break;
            }
        }
        let [from_s, to_s] = [stretch.0, stretch.1].map(|block| power.time_s(block));
        let fallen = db_to_power(late.level_db(from_s)) - db_to_power(late.level_db(to_s));
        let decay_left = fallen * late.time_constant_s() / (to_s - from_s);
        let crossing = power.block_at(late.time_at_s(power_to_db(level)));
        Some(Floor { power: level, noise_power: (level - decay_left).max(0.0), crossing, late })
    }
}
