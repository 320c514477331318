//! Real spherical harmonics in ACN order with SN3D weights and no Condon-Shortley sign.

use roomaudit_survey::Direction;

/// The channels of a full set.
pub(crate) const fn channel_count(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// The order that a channel belongs to.
pub(crate) const fn order_of(acn: usize) -> usize {
    acn.isqrt()
}

/// Whether a channel is one of the two of its order that describe the horizon alone.
pub(crate) const fn is_horizontal(acn: usize) -> bool {
    let order = order_of(acn);
    acn == order * order || acn + 1 == channel_count(order)
}

pub(crate) fn factorial(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

/// The AmbiX gains that encode a source: (order + 1)² of them.
pub fn harmonics(order: usize, direction: Direction) -> Vec<f64> {
    let mut values = vec![0.0; channel_count(order)];
    write_harmonics(direction, &mut values);
    values
}

/// As [`harmonics`], for the order that fills `values`.
pub(crate) fn write_harmonics(direction: Direction, values: &mut [f64]) {
    let orders = values.len().isqrt();
    let (sin_el, cos_el) = direction.elevation_deg.to_radians().sin_cos();
    let mut diagonal = 1.0;
    for m in 0..orders {
        let (sin_az, cos_az) = (m as f64 * direction.azimuth_deg.to_radians()).sin_cos();
        // The associated Legendre function of degree m, by the recurrence over the order n.
        let (mut previous, mut legendre) = (0.0, diagonal);
        for n in m..orders {
            let sides = if m == 0 { 1.0 } else { 2.0 };
            let value = legendre * (sides * factorial(n - m) / factorial(n + m)).sqrt();
            values[n * n + n - m] = value * sin_az;
            values[n * n + n + m] = value * cos_az;
            let next = (2 * n + 1) as f64 * sin_el * legendre - (n + m) as f64 * previous;
            (previous, legendre) = (legendre, next / (n + 1 - m) as f64);
        }
        diagonal *= (2 * m + 1) as f64 * cos_el;
    }
}
