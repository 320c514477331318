//! Repeatable noise.

use crate::{Complex64, fast_len, inverse_spectrum};

/// A seeded source of Gaussian noise.
#[derive(Debug, Clone)]
pub struct Noise(fastrand::Rng);

impl Noise {
    /// The same seed gives the same noise.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number drawn evenly from 0 to 1.
    pub fn uniform(&mut self) -> f64 {
        self.0.f64()
    }

    /// A number of mean 0 and variance 1.
    pub fn gaussian(&mut self) -> f64 {
        self.gaussian_pair().re
    }

    fn gaussian_pair(&mut self) -> Complex64 {
        loop {
            let point = Complex64::new(2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = point.norm_sqr();
            if square > 0.0 && square < 1.0 {
                return point * (-2.0 * square.ln() / square).sqrt();
            }
        }
    }

    /// White noise of variance 1.
    pub fn white(&mut self, len: usize) -> Vec<f32> {
        (0..len).map(|_| self.gaussian() as f32).collect()
    }

    /// Pink noise from 20 Hz to 20 kHz with an RMS of 1.
    pub fn pink(&mut self, len: usize, rate_hz: u32) -> Vec<f32> {
        self.shaped(len, rate_hz, |hz| {
            if (20.0..=20000.0).contains(&hz) { hz.sqrt().recip() } else { 0.0 }
        })
    }

    /// Noise with an RMS of 1 whose amplitude spectrum follows `gain_at_hz`.
    pub fn shaped(
        &mut self,
        len: usize,
        rate_hz: u32,
        gain_at_hz: impl Fn(f64) -> f64,
    ) -> Vec<f32> {
        let period = fast_len(len);
        let bin_hz = f64::from(rate_hz) / period as f64;
        let bins = (0..=period / 2)
            .map(|k| self.gaussian_pair() * gain_at_hz(k as f64 * bin_hz))
            .collect();
        let samples = &inverse_spectrum(bins, period)[..len];
        let rms =
            (samples.iter().map(|x| x * x).sum::<f64>() / len as f64).sqrt().max(f64::MIN_POSITIVE);
        samples.iter().map(|x| (x / rms) as f32).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Band, Signal, band_gains};

    #[test]
    fn pink_noise_falls_3_db_an_octave() {
        let pink = Signal::new(48000, Noise::new(7).pink(480000, 48000));
        for pair in band_gains(&pink, &Band::octaves(250.0, 8000.0)).windows(2) {
            // Three standard deviations of the lowest octave's level over ten seconds.
            assert!((pair[0].level_db - pair[1].level_db - 3.0).abs() < 0.4, "{pair:?}");
        }
    }
}
