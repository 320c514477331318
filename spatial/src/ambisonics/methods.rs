//! The ways to get an unweighted decoding matrix.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{DMatrix, DVector};
use roomaudit_survey::Direction;
use serde::{Deserialize, Serialize};

use super::harmonics::{channel_count, harmonics, is_horizontal, order_of};
use crate::sphere::{circle_grid, sphere_grid};
use crate::{Error, Vbap, Weighting};

/// Mode matching is exact down to this share of the largest singular value and fades out below,
/// where a plain inverse would drive the loudspeakers against each other.
const WEAKEST_MODE: f64 = 0.25;
/// A layout is regular if its harmonics are this close to orthonormal.
const REGULAR_WITHIN: f64 = 0.02;

/// How a decoder is designed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Decodes to many virtual loudspeakers and pans those by VBAP (Zotter and Frank 2012).
    Allrad,
    /// Inverts the encoding of the loudspeakers' directions, with regularisation.
    ModeMatching,
    /// Points a virtual microphone at each loudspeaker.
    Sampling,
    /// B. Wiggins's fixed first-order decoder for 5.1, which leaves the centre silent.
    Wiggins,
}

impl Method {
    /// All four.
    pub const ALL: [Self; 4] = [Self::Allrad, Self::ModeMatching, Self::Sampling, Self::Wiggins];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Allrad => "allrad",
            Self::ModeMatching => "mode-matching",
            Self::Sampling => "sampling",
            Self::Wiggins => "wiggins",
        }
    }
}

/// The channels that a decoder uses, scaled to be orthonormal over the circle or the sphere.
pub(super) struct Basis<'a> {
    vbap: &'a Vbap,
    order: usize,
    horizontal: bool,
    /// From SN3D; zero for a channel that is left out.
    scales: DVector<f64>,
}

impl<'a> Basis<'a> {
    pub(super) fn new(vbap: &'a Vbap, order: usize, vertical_order: usize) -> Self {
        let horizontal = vertical_order == 0;
        let front = harmonics(order, Direction::default());
        let scale = |acn: usize| match order_of(acn) {
            0 => 1.0,
            n if n > vertical_order && !is_horizontal(acn) => 0.0,
            n if horizontal => 2f64.sqrt() / front[channel_count(n) - 1],
            n => ((2 * n + 1) as f64).sqrt(),
        };
        let scales = DVector::from_fn(channel_count(order), |acn, _| scale(acn));
        Self { vbap, order, horizontal, scales }
    }

    fn at(&self, direction: Direction) -> DVector<f64> {
        DVector::from_vec(harmonics(self.order, direction)).component_mul(&self.scales)
    }

    /// The basis at each loudspeaker, as a row.
    fn at_loudspeakers(&self) -> DMatrix<f64> {
        let mut rows = DMatrix::zeros(self.vbap.count(), self.scales.len());
        for &(row, mut direction) in self.vbap.spots() {
            if self.vbap.is_flat() {
                direction.elevation_deg = 0.0;
            }
            rows.set_row(row, &self.at(direction).transpose());
        }
        rows
    }

    /// Whether sampling and mode matching come to the same.
    pub(super) fn is_regular(&self) -> bool {
        let rows = self.at_loudspeakers();
        let products = rows.tr_mul(&rows) / self.vbap.spots().len() as f64;
        let used = DMatrix::from_diagonal(&self.scales.map(|scale| f64::from(scale != 0.0)));
        (products - used).amax() < REGULAR_WITHIN
    }

    /// The matrix for SN3D signals: a row a loudspeaker.
    pub(super) fn matrix(&self, method: Method) -> Result<Vec<Vec<f64>>, Error> {
        let matrix = match method {
            Method::Sampling => self.at_loudspeakers() / self.vbap.spots().len() as f64,
            Method::ModeMatching => self.mode_matching(),
            Method::Allrad if self.horizontal => self.all_round(circle_grid()),
            Method::Allrad => self.all_round(sphere_grid()),
            Method::Wiggins if self.order == 1 => return wiggins(self.vbap),
            Method::Wiggins => return Err(Error::NotFiveOne),
        };
        let tidy = |value: f64| if value.abs() < 1e-13 { 0.0 } else { value };
        let rows = matrix.row_iter();
        Ok(rows
            .map(|row| row.iter().zip(&self.scales).map(|(a, b)| tidy(a * b)).collect())
            .collect())
    }

    fn mode_matching(&self) -> DMatrix<f64> {
        let rows = self.at_loudspeakers();
        let mut modes = rows.tr_mul(&rows).symmetric_eigen();
        let floor = modes.eigenvalues.max() * WEAKEST_MODE.powi(2);
        modes.eigenvalues.apply(|power| *power = power.max(floor).recip());
        rows * modes.recompose()
    }

    /// Where loudspeakers are sparse, many virtual ones add up in each real one and sources get
    /// louder. So each virtual loudspeaker is turned down by the excess in its own direction.
    fn all_round(&self, grid: impl Iterator<Item = (Direction, f64)>) -> DMatrix<f64> {
        let (directions, shares): (Vec<Direction>, Vec<f64>) = grid.unzip();
        let panned = directions.iter().flat_map(|&direction| self.vbap.gains(direction, 0.0));
        let panned = DMatrix::from_iterator(self.vbap.count(), directions.len(), panned);
        let encoded: Vec<_> = directions.iter().map(|&direction| self.at(direction)).collect();
        let encoded = DMatrix::from_columns(&encoded);
        let weights = Weighting::MaxRe.gains(self.order, self.horizontal);
        let weights = DVector::from_fn(self.scales.len(), |acn, _| weights[order_of(acn)]);
        let sources = DMatrix::from_diagonal(&weights) * &encoded;

        let mut feeds = encoded.transpose();
        feeds.row_iter_mut().zip(&shares).for_each(|(mut row, &share)| row *= share);
        let gains = &panned * &feeds * sources;
        let levels: Vec<f64> = gains.column_iter().map(|column| column.norm()).collect();
        let mean: f64 = levels.iter().zip(&shares).map(|(level, share)| level * share).sum();
        feeds.row_iter_mut().zip(levels).for_each(|(mut row, level)| row *= mean / level);
        panned * feeds
    }
}

fn wiggins(vbap: &Vbap) -> Result<Vec<Vec<f64>>, Error> {
    const TOLERANCE_DEG: f64 = 15.0;
    let mut rows = vec![vec![0.0; 4]; vbap.count()];
    // The published coefficients are for FuMa, whose W is 3 dB down.
    for (azimuth, [w, x, y]) in
        [(30.0, [0.5018, 0.6218, 0.4406]), (110.0, [0.8392, -0.3692, 0.5757])]
    {
        for side in [1.0, -1.0] {
            let off = |spot: &&(usize, Direction)| {
                (spot.1.azimuth_deg - side * azimuth).to_radians().cos()
            };
            let nearest = vbap.spots().iter().max_by(|a, b| off(a).total_cmp(&off(b)));
            let near = nearest
                .filter(|spot| vbap.is_flat() && off(spot) >= TOLERANCE_DEG.to_radians().cos());
            rows[near.ok_or(Error::NotFiveOne)?.0] = vec![w * FRAC_1_SQRT_2, side * y, 0.0, x];
        }
    }
    Ok(rows)
}
