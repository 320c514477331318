//! Vectors, and grids that integrate over the circle and the sphere.

use roomaudit_survey::Direction;

pub(crate) type Vector = nalgebra::Vector3<f64>;

pub(crate) fn vector(direction: Direction) -> Vector {
    Vector::from(direction.unit_vector())
}

/// The horizon in steps of 1°, with weights that sum to 1.
pub(crate) fn circle_grid() -> impl Iterator<Item = (Direction, f64)> + Clone {
    (-179..=180).map(|azimuth| (Direction::new(f64::from(azimuth), 0.0), 1.0 / 360.0))
}

/// The sphere in cells of 3°, each weighted by its share of the area. Left mirrors right.
pub(crate) fn sphere_grid() -> impl Iterator<Item = (Direction, f64)> + Clone {
    const STEP_DEG: f64 = 3.0;
    (-30..30).flat_map(|row| {
        let [lower, upper] = [row, row + 1].map(|edge| f64::from(edge) * STEP_DEG);
        let share = (upper.to_radians().sin() - lower.to_radians().sin()) / 2.0 / 120.0;
        (-59..=60).map(move |column| {
            (Direction::new(f64::from(column) * STEP_DEG, (lower + upper) / 2.0), share)
        })
    })
}
