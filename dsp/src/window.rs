//! Windows and interpolation kernels.

use std::f64::consts::PI;

/// A smooth rise from 0 at `position` ≤ 0 to 1 at `position` ≥ 1.
pub fn half_hann(position: f64) -> f64 {
    0.5 - 0.5 * (PI * position.clamp(0.0, 1.0)).cos()
}

/// The ideal interpolator at `offset` samples, under a Kaiser window that ends at ± `half_width`.
/// Its ripple is about −72 dB.
pub fn windowed_sinc(offset: f64, half_width: f64) -> f64 {
    const BETA: f64 = 7.0;
    if offset.abs() >= half_width {
        return 0.0;
    }
    let sinc = if offset == 0.0 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
    sinc * bessel_i0(BETA * (1.0 - (offset / half_width).powi(2)).sqrt()) / bessel_i0(BETA)
}

fn bessel_i0(x: f64) -> f64 {
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x / f64::from(4 * k * k)))
}
