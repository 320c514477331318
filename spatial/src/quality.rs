//! How a set of gains will be heard: loudness and Gerzon's velocity and energy vectors.

use roomaudit_dsp::power_to_db;
use roomaudit_survey::{Direction, Layout};
use serde::Serialize;

use crate::Vbap;
use crate::sphere::{Vector, vector};

/// The source that a set of gains makes at the centre of a layout.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Phantom {
    /// The summed power of the gains.
    pub energy_db: f64,
    /// |rV|, which is 1 for a real source and governs localisation below about 700 Hz.
    pub velocity_length: f64,
    /// Where rV points.
    pub velocity_direction: Direction,
    /// |rE|, which is 1 for a real source and governs localisation above that.
    pub energy_length: f64,
    /// Where rE points.
    pub energy_direction: Direction,
}

impl Phantom {
    /// The source made by one gain for each of the layout's loudspeakers.
    pub fn of(layout: &Layout, gains: &[f64]) -> Self {
        let mean_direction = |power: i32| {
            let weights = gains.iter().map(|gain| gain.powi(power));
            let weighted = layout.loudspeakers.iter().zip(weights.clone());
            let sum: Vector = weighted.map(|(p, weight)| vector(p.direction) * weight).sum();
            let total: f64 = weights.sum();
            if total == 0.0 { Vector::zeros() } else { sum / total }
        };
        let (velocity, energy) = (mean_direction(1), mean_direction(2));
        Self {
            energy_db: power_to_db(gains.iter().map(|gain| gain * gain).sum()),
            velocity_length: velocity.norm(),
            velocity_direction: Direction::of_vector(velocity.into()),
            energy_length: energy.norm(),
            energy_direction: Direction::of_vector(energy.into()),
        }
    }
}

/// A panning law's merits over the directions that the layout encloses.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quality {
    /// The mean summed power of the gains.
    pub mean_energy_db: f64,
    /// The loudest direction against the quietest.
    pub energy_spread_db: f64,
    /// The largest gain that any loudspeaker gets.
    pub largest_gain: f64,
    /// The mean of |rE|.
    pub mean_re: f64,
    /// The mean of |rV|.
    pub mean_rv: f64,
    /// The largest angle between rE and the source; on a flat layout, in azimuth.
    pub largest_error_deg: f64,
}

impl Quality {
    /// Rates `gains_for`, which gives the gains of a source in a direction.
    pub fn of(layout: &Layout, vbap: &Vbap, gains_for: impl Fn(Direction) -> Vec<f64>) -> Self {
        let (mut area, mut power, mut re, mut rv) = (0.0, 0.0, 0.0, 0.0);
        let (mut quietest_db, mut loudest_db) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut largest_gain, mut largest_error_deg) = (0.0, 0.0f64);
        for (direction, share) in vbap.covered_grid() {
            let gains = gains_for(direction);
            let mut phantom = Phantom::of(layout, &gains);
            if vbap.is_flat() {
                phantom.energy_direction.elevation_deg = direction.elevation_deg;
            }
            area += share;
            power += share * gains.iter().map(|gain| gain * gain).sum::<f64>();
            re += share * phantom.energy_length;
            rv += share * phantom.velocity_length;
            quietest_db = quietest_db.min(phantom.energy_db);
            loudest_db = loudest_db.max(phantom.energy_db);
            largest_gain = gains.iter().map(|gain| gain.abs()).fold(largest_gain, f64::max);
            largest_error_deg =
                largest_error_deg.max(phantom.energy_direction.angle_to_deg(direction));
        }
        Self {
            mean_energy_db: power_to_db(power / area),
            energy_spread_db: loudest_db - quietest_db,
            largest_gain,
            mean_re: re / area,
            mean_rv: rv / area,
            largest_error_deg,
        }
    }
}
