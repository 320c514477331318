//! The correction as an FIR. Cookbook filters are minimum phase, so their own impulse response is
//! the minimum-phase FIR of their magnitude, and it matches the other presets in phase too.

use std::path::Path;

use roomaudit_dsp::{Cascade, Corrector};
use roomaudit_formats::encode_wav;

use super::{Feed, System};
use crate::EqError;

/// Longer than the slowest filter rings, after the longest delay.
const LONGEST_S: usize = 4;
const FEWEST_TAPS: usize = 2048;
/// What is cut off adds up to less than this share of the gain: 0.01 dB, even inside a 20 dB cut.
const NEGLIGIBLE: f64 = 1e-4;

/// The response of one output, with `crossover` before it, in a power of two of taps.
pub(super) fn taps(
    system: &System<'_>,
    feed: &Feed<'_>,
    crossover: Option<Cascade>,
) -> Result<Vec<f32>, EqError> {
    let rate_hz = f64::from(system.rate_hz());
    let mut taps = vec![0.0; LONGEST_S * system.rate_hz() as usize];
    taps[0] = 1.0;
    crossover.into_iter().for_each(|mut crossover| crossover.process(&mut taps));
    Corrector::new(feed.correction, rate_hz)?.process(&mut taps);
    // A fraction of a sample needs taps before the main one. Without any, no output waits for them.
    let is_whole = |feed: &Feed<'_>| (feed.correction.delay_ms * rate_hz / 1e3).fract() == 0.0;
    if system.feeds.iter().all(is_whole) {
        taps.drain(..Corrector::LATENCY_SAMPLES);
    }
    let mut allowance = NEGLIGIBLE * feed.factor().abs();
    let last = taps.iter().rposition(|tap| {
        allowance -= f64::from(tap.abs());
        allowance < 0.0
    });
    taps.resize((last.unwrap_or(0) + 1).next_power_of_two().max(FEWEST_TAPS), 0.0);
    // Denormal numbers slow a convolver down.
    taps.iter_mut().filter(|tap| tap.abs() < 1e-20).for_each(|tap| *tap = 0.0);
    Ok(taps)
}

pub(super) fn wav(system: &System<'_>, feed: &Feed<'_>) -> Result<Vec<u8>, EqError> {
    Ok(encode_wav(Path::new(&feed.label), system.rate_hz(), &[taps(system, feed, None)?])?)
}
