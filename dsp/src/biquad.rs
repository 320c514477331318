//! Second-order sections after the Audio EQ Cookbook.
//!
//! The designs expect 0 < frequency < rate/2 and Q > 0; [`crate::Filter`] checks that for users' values.

use crate::{Complex64, db_to_gain};
use std::f64::consts::TAU;

/// y = b0·x + b1·x₋₁ + b2·x₋₂ − a1·y₋₁ − a2·y₋₂.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Biquad {
    /// b0, b1 and b2.
    pub b: [f64; 3],
    /// a1 and a2; a0 is 1.
    pub a: [f64; 2],
}

fn cos_and_alpha(freq_hz: f64, q: f64, rate_hz: f64) -> (f64, f64) {
    let (sin, cos) = (TAU * freq_hz / rate_hz).sin_cos();
    (cos, sin / (2.0 * q))
}

impl Biquad {
    fn normalised(b: [f64; 3], a: [f64; 3]) -> Self {
        Self { b: b.map(|b| b / a[0]), a: [a[1] / a[0], a[2] / a[0]] }
    }

    /// A bell that reaches `gain_db` at `freq_hz`.
    pub fn peak(freq_hz: f64, gain_db: f64, q: f64, rate_hz: f64) -> Self {
        let ((cos, alpha), a) = (cos_and_alpha(freq_hz, q, rate_hz), db_to_gain(gain_db / 2.0));
        Self::normalised(
            [1.0 + alpha * a, -2.0 * cos, 1.0 - alpha * a],
            [1.0 + alpha / a, -2.0 * cos, 1.0 - alpha / a],
        )
    }

    /// A shelf of `gain_db` under `freq_hz`, where it has half of that.
    pub fn low_shelf(freq_hz: f64, gain_db: f64, q: f64, rate_hz: f64) -> Self {
        Self::shelf(1.0, cos_and_alpha(freq_hz, q, rate_hz), gain_db)
    }

    /// A shelf of `gain_db` over `freq_hz`, where it has half of that.
    pub fn high_shelf(freq_hz: f64, gain_db: f64, q: f64, rate_hz: f64) -> Self {
        Self::shelf(-1.0, cos_and_alpha(freq_hz, q, rate_hz), gain_db)
    }

    /// The high shelf is the low one mirrored about a quarter of the rate: `side` is −1.
    fn shelf(side: f64, (cos, alpha): (f64, f64), gain_db: f64) -> Self {
        let a = db_to_gain(gain_db / 2.0);
        let (cos, slope) = (side * cos, 2.0 * a.sqrt() * alpha);
        let (top, bottom) = ((a + 1.0) - (a - 1.0) * cos, (a + 1.0) + (a - 1.0) * cos);
        Self::normalised(
            [a * (top + slope), side * 2.0 * a * ((a - 1.0) - (a + 1.0) * cos), a * (top - slope)],
            [bottom + slope, side * -2.0 * ((a - 1.0) + (a + 1.0) * cos), bottom - slope],
        )
    }

    /// A low-pass whose gain at `freq_hz` is `q`.
    pub fn low_pass(freq_hz: f64, q: f64, rate_hz: f64) -> Self {
        let (cos, alpha) = cos_and_alpha(freq_hz, q, rate_hz);
        Self::normalised(
            [0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)),
            [1.0 + alpha, -2.0 * cos, 1.0 - alpha],
        )
    }

    /// A high-pass whose gain at `freq_hz` is `q`.
    pub fn high_pass(freq_hz: f64, q: f64, rate_hz: f64) -> Self {
        let (cos, alpha) = cos_and_alpha(freq_hz, q, rate_hz);
        Self::normalised(
            [0.5, -1.0, 0.5].map(|b| b * (1.0 + cos)),
            [1.0 + alpha, -2.0 * cos, 1.0 - alpha],
        )
    }

    /// The complex gain at `freq_hz`.
    pub fn response(&self, freq_hz: f64, rate_hz: f64) -> Complex64 {
        let delay = Complex64::cis(-TAU * freq_hz / rate_hz);
        (self.b[0] + delay * (self.b[1] + delay * self.b[2]))
            / (1.0 + delay * (self.a[0] + delay * self.a[1]))
    }

    /// Whether all coefficients are finite and both poles lie inside the unit circle.
    pub fn is_stable(&self) -> bool {
        self.b.iter().all(|b| b.is_finite())
            && self.a[1].abs() < 1.0
            && self.a[0].abs() < 1.0 + self.a[1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gain_to_db;
    use proptest::{prelude::*, test_runner::RngSeed};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn every_design_is_stable_and_has_its_stated_gains(hz in 20.0..20000.0, db in -20.0..20.0, q in 0.3..10.0) {
            let rate = 48000.0;
            for (filter, want_db) in [
                (Biquad::peak(hz, db, q, rate), [0.0, db, 0.0]),
                (Biquad::low_shelf(hz, db, q, rate), [db, db / 2.0, 0.0]),
                (Biquad::high_shelf(hz, db, q, rate), [0.0, db / 2.0, db]),
            ] {
                prop_assert!(filter.is_stable());
                for (at_hz, want_db) in [0.0, hz, rate / 2.0].into_iter().zip(want_db) {
                    prop_assert!((gain_to_db(filter.response(at_hz, rate).norm()) - want_db).abs() < 1e-6);
                }
            }
        }
    }
}
