//! Loudspeakers, a source that they should imitate, and a head between them.

use super::sphere::{Scattering, Vector};
use nalgebra::{DMatrix, DVector};
use roomaudit_dsp::Complex64;
use roomaudit_survey::{Direction, Layout, Placement};
use serde::Serialize;
use std::f64::consts::TAU;

/// Against the mean diagonal of HᴴH. It keeps the gains sane in the bass, where all loudspeakers look alike to a head.
const REGULARISATION: f64 = 1e-4;
const SWEET_STEP_M: f64 = 0.005;
/// A sweet spot between two loudspeakers is a thin ridge, whose area a few rays would misjudge.
const SWEET_RAYS: usize = 120;

/// Why a field cannot be predicted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FieldError {
    /// A figure is outside what the model holds for.
    #[error("{what} is {value}; give {low} to {high} {unit}")]
    Range {
        /// The figure's name.
        what: String,
        /// What was given.
        value: f64,
        /// The least that works.
        low: f64,
        /// The most that works.
        high: f64,
        /// Their unit.
        unit: &'static str,
    },
    /// The gains do not match the layout.
    #[error(
        "{found} gains for {expected} full-range loudspeakers; give one each, in the layout's order, not all zero"
    )]
    Gains {
        /// How many were given.
        found: usize,
        /// How many are needed.
        expected: usize,
    },
    /// The layout cannot be panned to.
    #[error(transparent)]
    Layout(#[from] crate::Error),
}

pub(super) fn within(
    what: &str,
    value: f64,
    [low, high]: [f64; 2],
    unit: &'static str,
) -> Result<(), FieldError> {
    if (low..=high).contains(&value) {
        Ok(())
    } else {
        Err(FieldError::Range { what: what.into(), value, low, high, unit })
    }
}

/// How far the head can move from the centre before its ears hear something else than the source.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweetSpot {
    /// From left to right through the centre.
    pub width_m: f64,
    /// From front to back through the centre.
    pub depth_m: f64,
    /// The area inside the outline.
    pub area_m2: f64,
    /// Whether it reaches the edge of the search, so that its true size is larger.
    pub open_ended: bool,
    /// Its edge as (front, left), in metres.
    #[serde(skip)]
    pub outline: Vec<[f64; 2]>,
}

impl SweetSpot {
    /// The largest level error beside either ear.
    pub const LEVEL_DB: f64 = 3.0;
    /// The largest error of the phase delay between the ears.
    pub const TIME_S: f64 = 100e-6;
}

/// The geometry of a prediction.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stage {
    /// The full-range loudspeakers.
    pub layout: Layout,
    /// The source to imitate.
    pub source: Placement,
    /// The radius of the head.
    pub head_radius_m: f64,
    /// The speed of sound.
    pub speed_m_s: f64,
}

impl Stage {
    /// The radius of an average head.
    pub const HEAD_RADIUS_M: f64 = 0.08;

    /// Subwoofers are left out.
    ///
    /// # Errors
    /// [`FieldError`] if there is no loudspeaker, or if one or the source is too near the head.
    pub fn new(
        layout: &Layout,
        (direction, distance_m): (Direction, f64),
        head_radius_m: f64,
        speed_m_s: f64,
    ) -> Result<Self, FieldError> {
        within("the radius of the head", head_radius_m, [1e-6, 0.15], "m")?;
        within("the speed of sound", speed_m_s, [250.0, 450.0], "m/s")?;
        let layout = Layout::new(&layout.name, layout.full_range().cloned().collect());
        if layout.loudspeakers.is_empty() {
            return Err(crate::Error::NoLoudspeakers.into());
        }
        let source = Placement::new("the source", 1, direction, distance_m);
        for Placement { name, direction, distance_m, .. } in
            layout.loudspeakers.iter().chain([&source])
        {
            within(&format!("the distance of {name}"), *distance_m, [0.3, 200.0], "m")?;
            within(
                &format!("the azimuth of {name}"),
                direction.azimuth_deg,
                [-360.0, 360.0],
                "degrees",
            )?;
            within(
                &format!("the elevation of {name}"),
                direction.elevation_deg,
                [-90.0, 90.0],
                "degrees",
            )?;
        }
        Ok(Self { layout, source, head_radius_m, speed_m_s })
    }

    pub(super) fn wavenumber(&self, freq_hz: f64) -> f64 {
        TAU * freq_hz / self.speed_m_s
    }

    fn placements(&self) -> impl Iterator<Item = &Placement> {
        [&self.source].into_iter().chain(&self.layout.loudspeakers)
    }

    /// The source, then the loudspeakers, seen from a head that has moved by (front, left).
    pub(super) fn scattering(&self, freq_hz: f64, [front, left]: [f64; 2]) -> Scattering {
        let positions = self.placements().map(|placement| {
            let [x, y, z] =
                placement.direction.unit_vector().map(|part| part * placement.distance_m);
            [x - front, y - left, z]
        });
        Scattering::new(self.wavenumber(freq_hz), self.head_radius_m, positions)
    }

    /// A point of the 4 × 1 cm patch beside an ear: `along` runs from −1 to 1, `out` from 0 at the skin to 1.
    fn beside_ear(&self, side: f64, along: f64, out: f64) -> Vector {
        [0.02 * along, side * (self.head_radius_m + 0.01 * out), 0.0]
    }

    /// The centre and the corners of the left patch, then those of the right one.
    fn control_points(&self) -> impl Iterator<Item = Vector> {
        let spots = [(0.0, 0.5), (-1.0, 0.0), (1.0, 0.0), (-1.0, 1.0), (1.0, 1.0)];
        [1.0, -1.0]
            .into_iter()
            .flat_map(move |side| spots.map(|(along, out)| self.beside_ear(side, along, out)))
    }

    /// The weights that bring the control points nearest to the source's field, by regularised least squares.
    pub(super) fn matching_weights(&self, freq_hz: f64) -> Vec<Complex64> {
        let (scattering, count) =
            (self.scattering(freq_hz, [0.0; 2]), self.layout.loudspeakers.len());
        let rows: Vec<Vec<_>> = self
            .control_points()
            .map(|at| scattering.pressures(at, &mut Vec::new()).collect())
            .collect();
        let wanted = DVector::from_fn(rows.len(), |point, _| rows[point][0]);
        let paths =
            DMatrix::from_fn(rows.len(), count, |point, loudspeaker| rows[point][loudspeaker + 1]);
        let normal = paths.ad_mul(&paths);
        let ridge =
            DMatrix::identity(count, count) * (normal.trace() * REGULARISATION / count as f64);
        // The ridge makes the matrix positive definite, so there is always a solution.
        let solved = (normal + ridge).lu().solve(&paths.ad_mul(&wanted));
        solved.map_or_else(|| vec![Complex64::ZERO; count], |weights| weights.as_slice().to_vec())
    }

    /// The weights of panning gains on aligned loudspeakers: without the head, they sum to the source at the centre.
    pub(super) fn panned_weights(&self, gains: &[f64], freq_hz: f64) -> Vec<Complex64> {
        let sum: f64 = gains.iter().sum();
        let weight = |(gain, loudspeaker): (&f64, &Placement)| {
            let lead = Complex64::cis(
                self.wavenumber(freq_hz) * (loudspeaker.distance_m - self.source.distance_m),
            );
            lead * (gain / sum * loudspeaker.distance_m / self.source.distance_m)
        };
        gains.iter().zip(&self.layout.loudspeakers).map(weight).collect()
    }

    /// The largest level error anywhere on the two patches, sampled every 2.5 mm.
    pub(super) fn worst_error_db(&self, weights: &[Complex64], freq_hz: f64) -> f64 {
        let (scattering, mut scratch) = (self.scattering(freq_hz, [0.0; 2]), Vec::new());
        let spots = (-8..=8).flat_map(|along| {
            (0..=4).map(move |out| (f64::from(along) / 8.0, f64::from(out) / 4.0))
        });
        let points = spots
            .flat_map(|(along, out)| [1.0, -1.0].map(|side| self.beside_ear(side, along, out)));
        let error_db = |point| {
            let [target, reproduced] = fields_at(&scattering, weights, point, &mut scratch);
            level_db(reproduced / target).abs()
        };
        points.map(error_db).fold(0.0, f64::max)
    }

    fn is_sweet(&self, weights: &[Complex64], freq_hz: f64, head: [f64; 2]) -> bool {
        let (scattering, mut scratch) = (self.scattering(freq_hz, head), Vec::new());
        let ratio = |point| {
            let [target, reproduced] = fields_at(&scattering, weights, point, &mut scratch);
            reproduced / target
        };
        let ratios: Vec<Complex64> = self.control_points().map(ratio).collect();
        let between_ears_s = (ratios[0] / ratios[ratios.len() / 2]).arg().abs() / (TAU * freq_hz);
        between_ears_s <= SweetSpot::TIME_S
            && ratios.iter().all(|&ratio| level_db(ratio).abs() <= SweetSpot::LEVEL_DB)
    }

    /// Moves the head outwards along rays until its ears are wrong. `None` if they are wrong at the centre.
    pub(super) fn sweet_spot(&self, weights: &[Complex64], freq_hz: f64) -> Option<SweetSpot> {
        if !self.is_sweet(weights, freq_hz, [0.0; 2]) {
            return None;
        }
        let nearest_m =
            self.placements().map(|placement| placement.distance_m).fold(f64::INFINITY, f64::min);
        let most_steps = ((nearest_m - 2.0 * self.head_radius_m).min(1.0) / SWEET_STEP_M) as usize;
        let place = |ray: usize, steps: usize| {
            let (left, front) = (TAU * ray as f64 / SWEET_RAYS as f64).sin_cos();
            [front, left].map(|part| part * steps as f64 * SWEET_STEP_M)
        };
        // A sixteenth of a wavelength is too short to stride over a fringe.
        let stride = ((self.speed_m_s / freq_hz / 16.0 / SWEET_STEP_M) as usize).clamp(1, 12);
        let steps: [usize; SWEET_RAYS] = std::array::from_fn(|ray| {
            let walk = |from: usize, stride: usize| {
                let ahead = (from + stride..=most_steps).step_by(stride);
                let sweet =
                    ahead.take_while(|&step| self.is_sweet(weights, freq_hz, place(ray, step)));
                sweet.last().unwrap_or(from)
            };
            walk(walk(0, stride), 1)
        });
        let reach_m = |ray: usize| steps[ray % SWEET_RAYS] as f64 * SWEET_STEP_M;
        let wedges: f64 = (0..SWEET_RAYS).map(|ray| reach_m(ray) * reach_m(ray + 1)).sum();
        Some(SweetSpot {
            width_m: reach_m(SWEET_RAYS / 4) + reach_m(3 * SWEET_RAYS / 4),
            depth_m: reach_m(0) + reach_m(SWEET_RAYS / 2),
            area_m2: wedges * (TAU / SWEET_RAYS as f64).sin() / 2.0,
            open_ended: steps.contains(&most_steps),
            outline: (0..SWEET_RAYS).map(|ray| place(ray, steps[ray])).collect(),
        })
    }
}

/// The pressure of the source, and that of the weighted loudspeakers.
pub(super) fn fields_at(
    scattering: &Scattering,
    weights: &[Complex64],
    point: Vector,
    scratch: &mut Vec<Complex64>,
) -> [Complex64; 2] {
    let mut pressures = scattering.pressures(point, scratch);
    let target = pressures.next().unwrap_or_default();
    [target, pressures.zip(weights).map(|(pressure, weight)| pressure * weight).sum()]
}

/// No lower than −200 dB, so that silence stays a number.
pub(super) fn level_db(pressure: Complex64) -> f64 {
    10.0 * pressure.norm_sqr().max(1e-20).log10()
}
