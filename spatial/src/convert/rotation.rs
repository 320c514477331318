//! Turns a sound field of any order.

use nalgebra::{DMatrix, DVector, Rotation3};
use roomaudit_survey::Direction;

use crate::ambisonics::channel_count;
use crate::harmonics;
use crate::sphere::{sphere_grid, vector};

/// A turn of the whole scene: first the roll, then the pitch, then the yaw.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rotation {
    /// Moves a source in front to the left.
    pub yaw_deg: f64,
    /// Moves a source in front upwards.
    pub pitch_deg: f64,
    /// Moves a source on the left upwards.
    pub roll_deg: f64,
}

impl Rotation {
    /// Turned harmonics are exactly a mix of the unturned ones, so a least-squares fit over enough
    /// directions finds that mix.
    pub(super) fn matrix(self, order: usize) -> DMatrix<f64> {
        let size = channel_count(order);
        if self == Self::default() {
            return DMatrix::identity(size, size);
        }
        let [roll, pitch, yaw] =
            [self.roll_deg, -self.pitch_deg, self.yaw_deg].map(f64::to_radians);
        let turn = Rotation3::from_euler_angles(roll, pitch, yaw);
        let (mut products, mut turned_products) =
            (DMatrix::zeros(size, size), DMatrix::zeros(size, size));
        for (direction, share) in sphere_grid().step_by(7) {
            let turned = Direction::of_vector((turn * vector(direction)).into());
            let [before, after] =
                [direction, turned].map(|d| DVector::from_vec(harmonics(order, d)));
            products.ger(share, &before, &before, 1.0);
            turned_products.ger(share, &after, &before, 1.0);
        }
        // Nearly diagonal, as the harmonics are orthogonal, and so never singular.
        products.try_inverse_mut();
        turned_products * products
    }
}
