//! Spherical Bessel functions of orders 0 to `count − 1`, by the recurrences that are stable for each.

use roomaudit_dsp::Complex64;

/// Hankel functions of the second kind, j − i·y: outgoing waves. Upward recurrence spoils only the real part, and
/// only where it is negligible beside the imaginary one.
pub(super) fn hankel(x: f64, count: usize, values: &mut Vec<Complex64>) {
    let wave = Complex64::cis(-x) / x;
    let (mut before, mut current) = (wave, wave * Complex64::I);
    values.clear();
    for order in 0..count {
        values.push(current);
        (before, current) = (current, current * ((2 * order + 1) as f64 / x) - before);
    }
}

/// Bessel functions of the first kind for all orders of `hankel` but its last. Their ratios come from a continued
/// fraction, their size from the Wronskian.
pub(super) fn regular(x: f64, hankel: &[Complex64]) -> Vec<f64> {
    let mut values = vec![0.0; hankel.len() - 1];
    let mut ratio = 0.0;
    for order in (0..hankel.len() + 30).rev() {
        ratio = x / ((2 * order + 3) as f64 - x * ratio);
        if order < values.len() {
            values[order] = 1.0 / (x * x * (hankel[order + 1].im - ratio * hankel[order].im));
        }
    }
    values
}
