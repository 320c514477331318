//! Gains by order, which trade a sharp main lobe against quiet side lobes.

use std::f64::consts::PI;

use roomaudit_survey::Direction;
use serde::{Deserialize, Serialize};

use super::harmonics::{factorial, harmonics};

/// How the orders are weighted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Weighting {
    /// All alike: exact at the centre, and best in the bass.
    Basic,
    /// The longest energy vector: best above the bass and for one listener.
    #[default]
    MaxRe,
    /// No loudspeaker in opposite phase: for a large audience.
    InPhase,
}

impl Weighting {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Basic, Self::MaxRe, Self::InPhase];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Basic => "basic",
            Self::MaxRe => "max-re",
            Self::InPhase => "in-phase",
        }
    }

    /// The gain of each order from 0, scaled to the same energy as no weighting.
    pub(crate) fn gains(self, order: usize, flat: bool) -> Vec<f64> {
        let (top, f) = (order as f64, factorial);
        let weight = |n: usize| match (self, flat) {
            (Self::Basic, _) => 1.0,
            (Self::MaxRe, true) => (n as f64 * PI / (2.0 * top + 2.0)).cos(),
            // The Legendre polynomial is the zonal harmonic.
            (Self::MaxRe, false) => {
                harmonics(n, Direction::new(0.0, 90.0 - 137.9 / (top + 1.51)))[n * n + n]
            }
            (Self::InPhase, true) => f(order).powi(2) / (f(order + n) * f(order - n)),
            (Self::InPhase, false) => f(order) * f(order + 1) / (f(order + n + 1) * f(order - n)),
        };
        let channels = |n: usize| (if flat { n.min(1) + 1 } else { 2 * n + 1 }) as f64;
        let plain: f64 = (0..=order).map(channels).sum();
        let weighted: f64 = (0..=order).map(|n| channels(n) * weight(n).powi(2)).sum();
        (0..=order).map(|n| weight(n) * (plain / weighted).sqrt()).collect()
    }
}
