//! A layout together with what makes its loudspeakers alike at the listener.

use roomaudit_dsp::{Correction, db_to_gain, gain_to_db};
use roomaudit_survey::{Crossover, Layout};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::vbap::check_placements;

const FORMAT: u32 = 1;

/// Where a calibration's trims come from. There is one source, so no trim is applied twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TrimSource {
    /// No trims: the loudspeakers are taken as ideal.
    None,
    /// Level and delay from the distances.
    Distances,
    /// Level, delay and polarity as measured at the listener.
    Measured,
    /// The same, measured on a simulated room.
    Simulated,
}

impl TrimSource {
    /// In a few words, for people.
    pub const fn description(self) -> &'static str {
        match self {
            Self::None => "no trims",
            Self::Distances => "levels and delays from the distances",
            Self::Measured => "levels, delays and polarity as measured",
            Self::Simulated => "levels, delays and polarity from the simulated room",
        }
    }
}

/// Everything needed to play on a room's loudspeakers. Plug-ins store it in the host's project.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    format: u32,
    /// The loudspeakers.
    pub layout: Layout,
    /// Where the trims come from.
    pub source: TrimSource,
    /// One for each loudspeaker, in the layout's order.
    pub corrections: Vec<Correction>,
    /// Bass management, applied before the corrections.
    #[serde(default)]
    pub crossover: Option<Crossover>,
}

impl Calibration {
    /// A layout with corrections, matched by name. A loudspeaker without one is left as it is.
    pub fn new(layout: Layout, source: TrimSource, corrections: &[Correction]) -> Self {
        let correction_of = |name: &String| {
            let found = corrections.iter().find(|correction| correction.name == *name).cloned();
            found.unwrap_or_else(|| Correction { name: name.clone(), ..Correction::default() })
        };
        let corrections = layout.loudspeakers.iter().map(|p| correction_of(&p.name)).collect();
        Self { format: FORMAT, layout, source, corrections, crossover: None }
    }

    /// A layout of ideal loudspeakers.
    pub fn none(layout: Layout) -> Self {
        Self::new(layout, TrimSource::None, &[])
    }

    /// Turns down and delays each full-range loudspeaker to match the farthest.
    pub fn from_distances(layout: Layout, speed_m_s: f64) -> Self {
        let farthest_m = layout.full_range().map(|p| p.distance_m).fold(0.0, f64::max);
        let corrections: Vec<Correction> = layout
            .full_range()
            .map(|placement| Correction {
                name: placement.name.clone(),
                gain_db: gain_to_db(placement.distance_m / farthest_m),
                delay_ms: (farthest_m - placement.distance_m) / speed_m_s * 1000.0,
                ..Correction::default()
            })
            .collect();
        Self::new(layout, TrimSource::Distances, &corrections)
    }

    /// Checks one that was read from a file.
    ///
    /// # Errors
    /// [`Error`] if it is of a later format or does not hold together.
    pub fn check(&self) -> Result<(), Error> {
        check_placements(&self.layout)?;
        let names = || self.layout.loudspeakers.iter().map(|placement| &placement.name);
        let whole = self.format == FORMAT
            && names().eq(self.corrections.iter().map(|correction| &correction.name))
            && self.crossover.iter().all(|bass| names().any(|name| *name == bass.subwoofer));
        whole.then_some(()).ok_or(Error::Mismatch)
    }

    /// Whether it leaves every feed as it is.
    pub fn is_neutral(&self) -> bool {
        let neutral = |c: &Correction| {
            c.gain_db == 0.0 && c.delay_ms == 0.0 && !c.inverted && c.filters.is_empty()
        };
        self.crossover.is_none() && self.corrections.iter().all(neutral)
    }

    /// Each loudspeaker's level trim as a factor, negative for reversed polarity.
    pub fn trims(&self) -> Vec<f64> {
        let trim = |c: &Correction| db_to_gain(c.gain_db) * if c.inverted { -1.0 } else { 1.0 };
        self.corrections.iter().map(trim).collect()
    }

    /// A decoding matrix with the trims folded into its rows. Delays and filters cannot be.
    pub fn fold_into(&self, matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let rows = matrix.iter().zip(self.trims());
        rows.map(|(row, trim)| row.iter().map(|value| value * trim + 0.0).collect()).collect()
    }

    /// The mean distance of the full-range loudspeakers, for near-field compensation.
    pub fn mean_distance_m(&self) -> f64 {
        let distances = || self.layout.full_range().map(|placement| placement.distance_m);
        distances().sum::<f64>() / distances().count().max(1) as f64
    }
}
