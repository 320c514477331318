//! The field on a grid at ear height.

use super::stage::{fields_at, within};
use super::{FieldError, Outcome, Prediction, Stage};
use roomaudit_dsp::Complex64;

/// About 130 MB of pressures.
const MOST_POINTS: f64 = 4e6;

/// Evenly spaced points, centred on the head.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The columns, in metres to the left of the head.
    pub lefts_m: Vec<f64>,
    /// The rows, in metres in front of it.
    pub fronts_m: Vec<f64>,
}

impl Grid {
    /// `width_m` from left to right and `length_m` from front to back.
    ///
    /// # Errors
    /// [`FieldError::Range`] for a size or step that gives too few or too many points.
    pub fn new([width_m, length_m]: [f64; 2], step_m: f64) -> Result<Self, FieldError> {
        within("the width of the map", width_m, [0.1, 100.0], "m")?;
        within("the length of the map", length_m, [0.1, 100.0], "m")?;
        let finest_m = ((width_m * length_m / MOST_POINTS).sqrt() * 1e3).ceil() / 1e3;
        within("the step of the map", step_m, [finest_m, width_m.min(length_m) / 2.0], "m")?;
        let line = |extent_m: f64| {
            let steps = (extent_m / 2.0 / step_m).round() as i32;
            (-steps..=steps).map(|step| f64::from(step) * step_m).collect()
        };
        Ok(Self { lefts_m: line(width_m), fronts_m: line(length_m) })
    }
}

impl Stage {
    /// The size of a map that shows every loudspeaker, and the source unless it is much farther away.
    pub fn map_size_m(&self) -> [f64; 2] {
        let farthest_m = self
            .layout
            .loudspeakers
            .iter()
            .map(|placement| placement.distance_m)
            .fold(0.0, f64::max);
        let source_m =
            if self.source.distance_m <= 2.0 * farthest_m { self.source.distance_m } else { 0.0 };
        [(2.0 * farthest_m.max(source_m) + 1.0).min(100.0); 2]
    }
}

/// Pressures row by row, against what the source gives at the centre without the head. Inside the head they are NaN.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FieldMap {
    /// The points.
    pub grid: Grid,
    /// The field of the source.
    pub target: Vec<Complex64>,
    /// The field of the loudspeakers.
    pub reproduced: Vec<Complex64>,
}

impl Prediction {
    /// The fields of the source and of `outcome`.
    pub fn map(&self, outcome: &Outcome, grid: Grid) -> FieldMap {
        let stage = &self.stage;
        let weights: Vec<_> = outcome
            .weights
            .iter()
            .map(|w| Complex64::from_polar(w.gain, w.phase_deg.to_radians()))
            .collect();
        let (scattering, mut scratch) = (stage.scattering(self.freq_hz, [0.0; 2]), Vec::new());
        let distance_m = stage.source.distance_m;
        let unit = Complex64::from_polar(distance_m, stage.wavenumber(self.freq_hz) * distance_m);
        let points = grid
            .fronts_m
            .iter()
            .flat_map(|&front| grid.lefts_m.iter().map(move |&left| [front, left, 0.0]));
        let fields = |point: [f64; 3]| {
            if point[0].hypot(point[1]) < stage.head_radius_m {
                return [Complex64::new(f64::NAN, f64::NAN); 2].into();
            }
            fields_at(&scattering, &weights, point, &mut scratch)
                .map(|pressure| pressure * unit)
                .into()
        };
        let (target, reproduced) = points.map::<(Complex64, Complex64), _>(fields).unzip();
        FieldMap { grid, target, reproduced }
    }
}
