//! The channel orders and weights of FuMa and N3D, against AmbiX.

use nalgebra::{DMatrix, DVector};

use crate::ambisonics::{channel_count, order_of};

/// Each FuMa channel in file order: its letter, its ACN, and the square of its weight over SN3D.
#[rustfmt::skip]
const FUMA: [(char, usize, f64); 16] = [
    ('W', 0, 0.5), ('X', 3, 1.0), ('Y', 1, 1.0), ('Z', 2, 1.0),
    ('R', 6, 1.0), ('S', 7, 4.0 / 3.0), ('T', 5, 4.0 / 3.0), ('U', 8, 4.0 / 3.0), ('V', 4, 4.0 / 3.0),
    ('K', 12, 1.0), ('L', 13, 45.0 / 32.0), ('M', 11, 45.0 / 32.0),
    ('N', 14, 9.0 / 5.0), ('O', 10, 9.0 / 5.0), ('P', 15, 8.0 / 5.0), ('Q', 9, 8.0 / 5.0),
];

/// The sets that an `.amb` file can hold. No two have the same length.
const FUMA_SETS: [&str; 9] = [
    "WXY",
    "WXYZ",
    "WXYUV",
    "WXYZUV",
    "WXYUVPQ",
    "WXYZUVPQ",
    "WXYZRSTUV",
    "WXYZRSTUVPQ",
    "WXYZRSTUVKLMNOPQ",
];

/// To the full AmbiX set of the same order; channels that the file lacks stay silent.
pub(super) fn from_fuma(channels: usize) -> Option<DMatrix<f64>> {
    let letters = FUMA_SETS.iter().find(|set| set.len() == channels)?;
    let set: Vec<_> = FUMA.iter().filter(|channel| letters.contains(channel.0)).collect();
    let order = order_of(set.last()?.1);
    Some(DMatrix::from_fn(channel_count(order), channels, |acn, column| {
        if set[column].1 == acn { set[column].2.sqrt().recip() } else { 0.0 }
    }))
}

pub(super) fn to_fuma(order: usize) -> Option<DMatrix<f64>> {
    let set = FUMA.get(..channel_count(order))?;
    Some(DMatrix::from_fn(set.len(), set.len(), |row, acn| {
        if set[row].1 == acn { set[row].2.sqrt() } else { 0.0 }
    }))
}

/// From SN3D to N3D with a `power` of 1, and back with −1.
pub(super) fn n3d_scaling(order: usize, power: i32) -> DMatrix<f64> {
    let scale = |acn: usize, _| ((2 * order_of(acn) + 1) as f64).sqrt().powi(power);
    DMatrix::from_diagonal(&DVector::from_fn(channel_count(order), scale))
}
