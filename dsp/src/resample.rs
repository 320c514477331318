//! Band-limited interpolation with an exact time zero, which delay measurements depend on.

use crate::{Signal, windowed_sinc};

/// Zero crossings on either side. The response is flat up to 0.46 of the lower rate.
const HALF_WIDTH: f64 = 32.0;
/// Kernels between two samples; those in between are blended.
const PHASES: usize = 256;
const LANES: usize = 8;

/// `len` values of `samples`, read at `start`, `start + step`, … Outside them lies silence.
pub fn resample(samples: &[f32], start: f64, step: f64, len: usize) -> Vec<f32> {
    if step == 1.0 && start.fract() == 0.0 {
        return excerpt(samples, start as isize, len);
    }
    // A clock error of some ppm needs no lower cut-off; a lower rate does.
    let stretch = if step > 1.001 { step * 1.035 } else { 1.0 };
    let half = ((HALF_WIDTH * stretch) as usize).next_multiple_of(LANES);
    let kernel = |phase: usize| -> Vec<f32> {
        let centre = (half - 1) as f64 + phase as f64 / PHASES as f64;
        let tap = |i| windowed_sinc((i as f64 - centre) / stretch, HALF_WIDTH) / stretch;
        (0..2 * half).map(|i| tap(i) as f32).collect()
    };
    let kernels: Vec<Vec<f32>> = (0..=PHASES).map(kernel).collect();
    let value = |position: f64| {
        let first = (position.floor() as isize).saturating_sub(half as isize - 1);
        let phase = (position - position.floor()) * PHASES as f64;
        let below = (phase as usize).min(PHASES - 1);
        let blend = |taps: &[f32]| {
            let (a, b) = (dot(taps, &kernels[below]), dot(taps, &kernels[below + 1]));
            a + (b - a) * (phase - below as f64) as f32
        };
        match usize::try_from(first).ok().and_then(|first| samples.get(first..first + 2 * half)) {
            Some(taps) => blend(taps),
            None => blend(&excerpt(samples, first, 2 * half)),
        }
    };
    (0..len).map(|n| value(start + n as f64 * step)).collect()
}

/// `len` samples from `start` on, with zeros for those that lie outside.
pub fn excerpt(samples: &[f32], start: isize, len: usize) -> Vec<f32> {
    let mut part = vec![0.0; len];
    let source = samples.get(start.max(0).unsigned_abs()..).unwrap_or_default();
    let target = part.get_mut(start.min(0).unsigned_abs()..).unwrap_or_default();
    let count = source.len().min(target.len());
    target[..count].copy_from_slice(&source[..count]);
    part
}

/// Separate running sums let the compiler use vector instructions.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}

impl Signal {
    /// The same sound at another rate.
    pub fn resampled(&self, rate_hz: u32) -> Self {
        let step = f64::from(self.rate_hz.max(1)) / f64::from(rate_hz.max(1));
        let len = (self.samples.len() as f64 / step).round() as usize;
        Self::new(rate_hz, resample(&self.samples, 0.0, step, len))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    fn tone(cycles_a_sample: f64) -> Vec<f32> {
        (0..4000).map(|n| (TAU * cycles_a_sample * f64::from(n)).sin() as f32).collect()
    }

    #[test]
    fn a_tone_keeps_its_level_and_phase() {
        for (cycles, step) in [(0.01, 1.00006), (0.44, 0.99994), (0.4, 0.5), (0.2, 2.0)] {
            for (n, got) in resample(&tone(cycles), 200.3, step, 1500).into_iter().enumerate() {
                let want = (TAU * cycles * (200.3 + n as f64 * step)).sin();
                // The window's ripple is −72 dB.
                assert!((f64::from(got) - want).abs() < 1e-3, "{cycles} at step {step}");
            }
        }
    }

    #[test]
    fn a_tone_above_the_new_half_rate_vanishes() {
        assert!(resample(&tone(0.26), 200.0, 2.0, 1500).iter().all(|x| x.abs() < 1e-3));
    }

    #[test]
    fn an_excerpt_is_padded_with_silence() {
        assert_eq!(excerpt(&[1.0, 2.0], -1, 4), [0.0, 1.0, 2.0, 0.0]);
        assert_eq!(excerpt(&[1.0, 2.0], 5, 1), [0.0]);
        assert_eq!(excerpt(&[1.0, 2.0], -5, 1), [0.0]);
    }
}
