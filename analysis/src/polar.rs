//! Directivity from orbits round a loudspeaker.

use crate::{BandEstimate, Bound, Estimate, NoValue};
use roomaudit_dsp::{Band, db_to_power, power_to_db};

/// The widest step that still describes the sphere.
const MAX_STEP_DEG: f64 = 30.0;
/// The widest step across which a level is interpolated.
const MAX_INTERPOLATION_DEG: f64 = 15.0;
/// Two orbits agree with a full scan within 0.6 dB, taken as two standard deviations.
const TWO_ORBITS_DB: f64 = 0.3;
/// A two-way loudspeaker's vertical orbit can move the index by 1.5 dB round the crossover.
const ONE_ORBIT_DB: f64 = 0.75;
/// The microphone and its calibration cancel between two angles.
const DEVIATION_DB: f64 = 0.2;

/// Band levels at angles in one plane through the axis.
#[derive(Debug, Clone, PartialEq)]
pub struct Orbit {
    curves: Vec<(f64, Vec<BandEstimate>)>,
}

impl Orbit {
    /// An orbit of (degrees, levels) in any order; 350° is −10°.
    pub fn new(curves: impl IntoIterator<Item = (f64, Vec<BandEstimate>)>) -> Self {
        let wrapped = |angle_deg: f64| 180.0 - (180.0 - angle_deg).rem_euclid(360.0);
        let mut curves: Vec<_> =
            curves.into_iter().map(|(angle_deg, levels)| (wrapped(angle_deg), levels)).collect();
        curves.sort_by(|a, b| a.0.total_cmp(&b.0));
        curves.dedup_by_key(|curve| curve.0);
        Self { curves }
    }

    /// The angles, rising from over −180° to 180°, each with its levels.
    pub fn curves(&self) -> &[(f64, Vec<BandEstimate>)] {
        &self.curves
    }

    /// The levels on the axis, if it was measured.
    pub fn on_axis(&self) -> Option<&[BandEstimate]> {
        self.curves.iter().find(|curve| curve.0 == 0.0).map(|curve| curve.1.as_slice())
    }

    /// The level at `angle_deg` minus that on the axis, in dB.
    pub fn deviation(&self, angle_deg: f64, band: Band) -> Estimate {
        let deviation = self
            .level(angle_deg, band)
            .and_then(|level| level.minus(&self.level(0.0, band)?).reading());
        deviation
            .map(|reading| Estimate::bounded(reading.value, DEVIATION_DB, reading.bound))
            .into()
    }

    fn level(&self, angle_deg: f64, band: Band) -> Result<Estimate, NoValue> {
        let next = self.curves.partition_point(|curve| curve.0 < angle_deg);
        match (next.checked_sub(1).map(|previous| &self.curves[previous]), self.curves.get(next)) {
            (_, Some((at_deg, levels))) if *at_deg == angle_deg => {
                Ok(BandEstimate::find(levels, band))
            }
            (Some((from_deg, from)), Some((to_deg, to)))
                if to_deg - from_deg <= MAX_INTERPOLATION_DEG && angle_deg != 0.0 =>
            {
                let (from, to) = (BandEstimate::find(from, band), BandEstimate::find(to, band));
                let rise = to.minus(&from).reading()?;
                let level_db = from.reading()?.value
                    + rise.value * (angle_deg - from_deg) / (to_deg - from_deg);
                Ok(Estimate::bounded(
                    level_db,
                    rise.uncertainty,
                    if rise.bound == Bound::Exact { Bound::Exact } else { Bound::AtMost },
                ))
            }
            (from, to) => Err(NoValue::AnglesMissing {
                from_deg: from.map_or(-180.0, |curve| curve.0),
                to_deg: to.map_or(180.0, |curve| curve.0),
            }),
        }
    }

    /// The sides (+1, −1) on which anything was measured.
    fn sides(&self) -> Vec<f64> {
        [1.0, -1.0]
            .into_iter()
            .filter(|side| self.curves.iter().any(|curve| curve.0 * side > 0.0 && curve.0 != 180.0))
            .collect()
    }

    /// The power on one side against that on the axis, averaged as if it held all round the axis.
    fn sphere_mean(&self, side: f64, band: Band) -> Result<f64, NoValue> {
        let axis = self.level(0.0, band)?.reading()?;
        if axis.bound != Bound::Exact {
            return Err(NoValue::Other("noise hides the level on the axis; measure louder".into()));
        }
        let mut points = Vec::new();
        for (angle_deg, levels) in
            self.curves.iter().filter(|curve| curve.0 * side >= 0.0 || curve.0 == 180.0)
        {
            points.push((
                angle_deg.abs(),
                db_to_power(BandEstimate::find(levels, band).reading()?.value - axis.value),
            ));
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let missing = |a: f64, b: f64| NoValue::AnglesMissing {
            from_deg: (a * side).min(b * side) + 0.0,
            to_deg: (a * side).max(b * side) + 0.0,
        };
        let (mut mean, mut from_deg) = (0.0, 0.0f64);
        for (index, &(angle_deg, power)) in points.iter().enumerate() {
            let (next_deg, to_deg) = points
                .get(index + 1)
                .map_or((180.0, 180.0), |next| (next.0, (angle_deg + next.0) / 2.0));
            if next_deg - angle_deg > MAX_STEP_DEG {
                return Err(missing(angle_deg, next_deg));
            }
            // Each angle stands for its zone of the sphere.
            mean += power * (from_deg.to_radians().cos() - to_deg.to_radians().cos()) / 2.0;
            from_deg = to_deg;
        }
        Ok(mean)
    }
}

/// A polar set and what follows from it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Directivity {
    /// The horizontal orbit.
    pub horizontal: Orbit,
    /// The vertical orbit, if there is one.
    pub vertical: Option<Orbit>,
    /// The directivity index per band, in dB: the power on the axis over its mean on the sphere.
    pub index: Vec<BandEstimate>,
    /// The symmetries that the index assumes for lack of data.
    pub assumptions: Vec<String>,
}

impl Directivity {
    /// Derives the index in each of `bands`.
    pub fn new(horizontal: Orbit, vertical: Option<Orbit>, bands: &[Band]) -> Self {
        let orbits: Vec<(&str, &Orbit)> =
            [("horizontal", Some(&horizontal)), ("vertical", vertical.as_ref())]
                .into_iter()
                .filter_map(|(plane, orbit)| Some((plane, orbit?)))
                .collect();
        let mut assumptions = Vec::new();
        if vertical.is_none() {
            assumptions
                .push("With one orbit only, the index assumes symmetry round the axis.".to_owned());
        }
        for (plane, _) in orbits.iter().filter(|(_, orbit)| orbit.sides().len() == 1) {
            assumptions.push(format!("The {plane} orbit covers one side only; the index assumes that the other mirrors it."));
        }
        let uncertainty_db = if assumptions.is_empty() { TWO_ORBITS_DB } else { ONE_ORBIT_DB };
        let index_in = |band: Band| {
            let mut mean = 0.0;
            for (_, orbit) in &orbits {
                let sides = orbit.sides();
                if sides.is_empty() {
                    return Err(NoValue::AnglesMissing { from_deg: 0.0, to_deg: 180.0 });
                }
                for &side in &sides {
                    mean += orbit.sphere_mean(side, band)? / (sides.len() * orbits.len()) as f64;
                }
            }
            Ok(Estimate::new(-power_to_db(mean), uncertainty_db))
        };
        let index = BandEstimate::over(bands, |band| index_in(band).into());
        Self { horizontal, vertical, index, assumptions }
    }
}
