//! The crossover of a dual-band decoder, and near-field compensation.

use std::f64::consts::PI;

use roomaudit_dsp::{Biquad, Cascade};
use roomaudit_survey::speed_of_sound;

use crate::{Error, MAX_ORDER};

/// Where a dual-band decoder changes from basic weights to those of its upper band.
pub const DUAL_BAND_HZ: f64 = 370.0;

/// Splits a signal into two bands that are in phase at every frequency and sum to an all-pass.
#[derive(Debug, Clone)]
pub(crate) struct BandSplitter {
    low: Cascade,
    high: Cascade,
}

impl BandSplitter {
    pub(crate) fn new(rate_hz: f64) -> Result<Self, Error> {
        if !(rate_hz > 2.0 * DUAL_BAND_HZ && rate_hz.is_finite()) {
            return Err(Error::Crossover { freq_hz: DUAL_BAND_HZ, rate_hz });
        }
        let section = |design: fn(f64, f64, f64) -> Biquad| {
            Cascade::new(vec![design(DUAL_BAND_HZ, 0.5, rate_hz)])
        };
        Ok(Self { low: section(Biquad::low_pass), high: section(Biquad::high_pass) })
    }

    /// The low and the high band of one sample. A second-order pair is in opposite phase, so the
    /// high band is turned over.
    #[inline]
    pub(crate) fn split(&mut self, sample: f32) -> [f32; 2] {
        let sample = f64::from(sample);
        [self.low.tick(sample) as f32, -self.high.tick(sample) as f32]
    }

    pub(crate) fn reset(&mut self) {
        self.low.reset();
        self.high.reset();
    }
}

/// The reverse Bessel polynomial of each order, as factors x² + a·x + b, or x + a where b is 0.
const BESSEL_FACTORS: [&[[f64; 2]]; MAX_ORDER + 1] = [
    &[],
    &[[1.0, 0.0]],
    &[[3.0, 3.0]],
    &[[2.322_185_354_6, 0.0], [3.677_814_645_4, 6.459_432_693_5]],
    &[[5.792_421_205_6, 9.140_130_890_3], [4.207_578_794_4, 11.487_800_476_9]],
    &[
        [3.646_738_595_3, 0.0],
        [6.703_912_798_3, 14.272_480_513_3],
        [4.649_348_606_4, 18.156_315_313_5],
    ],
];

/// The high-pass that undoes the bass lift which one order gets from loudspeakers at a finite
/// distance (Daniel 2003): xⁿ/θₙ(x) with x = s·r/c.
pub(crate) fn near_field_compensation(order: usize, distance_m: f64, rate_hz: f64) -> Cascade {
    let unit_hz = speed_of_sound(20.0) / (2.0 * PI * distance_m);
    let k = PI * unit_hz / rate_hz;
    let section = |&[a, b]: &[f64; 2]| {
        let (a, b) = (a * k, b * k * k);
        let a0 = 1.0 + a + b;
        if b == 0.0 {
            Biquad { b: [1.0 / a0, -1.0 / a0, 0.0], a: [(a - 1.0) / a0, 0.0] }
        } else {
            Biquad {
                b: [1.0, -2.0, 1.0].map(|v| v / a0),
                a: [2.0 * (b - 1.0) / a0, (1.0 - a + b) / a0],
            }
        }
    };
    Cascade::new(BESSEL_FACTORS[order].iter().map(section).collect())
}
