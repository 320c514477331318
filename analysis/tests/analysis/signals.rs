//! Signals with known properties.

use roomaudit_dsp::{Band, Complex64, Noise, Signal, db_to_gain, windowed_sinc};
use std::f64::consts::{LN_10, TAU};

pub(crate) const RATE_HZ: u32 = 48000;

/// One damped sine in every third from 50 Hz to 10 kHz, up to `detune` thirds off its centre. The initial RMS is 1.
pub(crate) fn damped_sines(
    time_s: f64,
    rate_hz: u32,
    length_s: f64,
    detune: f64,
    seed: u64,
) -> Signal {
    let (mut random, rate) = (Noise::new(seed), f64::from(rate_hz));
    let mut samples = vec![0.0; (length_s * rate) as usize];
    let bands = Band::thirds(50.0, 10000.0);
    for band in &bands {
        let hz = band.centre_hz() * 10f64.powf(detune * (2.0 * random.uniform() - 1.0) / 10.0);
        let step = (Complex64::new(-3.0 * LN_10 / time_s, TAU * hz) / rate).exp();
        let mut phasor =
            Complex64::from_polar((2.0 / bands.len() as f64).sqrt(), TAU * random.uniform());
        for x in &mut samples {
            *x += phasor.im as f32;
            phasor *= step;
        }
    }
    Signal::new(rate_hz, samples)
}

/// White noise whose RMS falls from 1 by 60 dB in `time_s`.
pub(crate) fn diffuse_decay(time_s: f64, length_s: f64, seed: u64) -> Signal {
    let rate = f64::from(RATE_HZ);
    let noise = Noise::new(seed).white((length_s * rate) as usize);
    Signal::new(
        RATE_HZ,
        noise
            .iter()
            .enumerate()
            .map(|(i, x)| x * db_to_gain(-60.0 * i as f64 / rate / time_s) as f32)
            .collect(),
    )
}

pub(crate) fn mixed(mut signal: Signal, noise: &[f32], level_db: f64) -> Signal {
    let gain = db_to_gain(level_db) as f32;
    signal.samples.iter_mut().zip(noise).for_each(|(x, noise)| *x += gain * noise);
    signal
}

pub(crate) fn with_white_noise(signal: Signal, level_db: f64) -> Signal {
    let noise = Noise::new(99).white(signal.samples.len());
    mixed(signal, &noise, level_db)
}

/// Half a second holding impulses at (ms, gain), between samples too.
pub(crate) fn impulses(rate_hz: u32, arrivals: &[(f64, f64)]) -> Signal {
    let mut samples = vec![0.0; rate_hz as usize / 2];
    for &(time_ms, gain) in arrivals {
        let at = time_ms * f64::from(rate_hz) / 1000.0;
        for (index, x) in samples.iter_mut().enumerate().skip(at as usize - 32).take(65) {
            *x += (gain * windowed_sinc(index as f64 - at, 32.0)) as f32;
        }
    }
    Signal::new(rate_hz, samples)
}

pub(crate) fn sine(hz: f64, amplitude: f64, rate_hz: u32, length_s: f64) -> Signal {
    let rate = f64::from(rate_hz);
    let step = Complex64::cis(TAU * hz / rate);
    let phasors = std::iter::successors(Some(Complex64::from_polar(amplitude, 0.3)), |phasor| {
        Some(phasor * step)
    });
    Signal::new(
        rate_hz,
        phasors.take((length_s * rate) as usize).map(|phasor| phasor.im as f32).collect(),
    )
}
