//! Stimulus files: making ours, and taking anyone's apart.

use crate::markers::marker;
use crate::samples::{energy, fade, frames, peak, scaled};
use crate::sweep::Sweep;
use crate::{DeconvolveError, mls};
use roomaudit_dsp::{Noise, Signal, db_to_gain};
use std::ops::Range;

/// Silence at both ends, for players that fade in or cut off.
const EDGE_S: f64 = 0.5;
/// Between the two opening markers, and from the second to the stimulus.
const GAP_S: f64 = 1.0;
/// Where our sweeps start, an octave under the lowest band.
pub(crate) const LOWEST_HZ: f64 = 10.0;

fn between_markers(rate_hz: u32, body: &[f32], decay_s: f64, level_dbfs: f64) -> Signal {
    let silence = |seconds: f64| vec![0.0; frames(seconds, rate_hz)];
    let (mark, gap) = (marker(rate_hz), silence(GAP_S));
    let (edge, decay) = (silence(EDGE_S), silence(decay_s));
    let parts: [&[f32]; 9] = [&edge, &mark, &gap, &mark, &gap, body, &decay, &mark, &gap];
    Signal::new(rate_hz, scaled(&parts.concat(), db_to_gain(level_dbfs)))
}

/// An exponential sweep with a peak of `level_dbfs`, followed by `decay_s` of silence, between
/// timing markers.
pub fn sweep_signal(rate_hz: u32, duration_s: f64, decay_s: f64, level_dbfs: f64) -> Signal {
    let sweep = Sweep::exponential(rate_hz, LOWEST_HZ, duration_s);
    between_markers(rate_hz, &sweep.samples, decay_s, level_dbfs)
}

/// A maximum-length sequence whose period exceeds `decay_s`, repeated for about `duration_s` and at
/// least three times, between timing markers.
pub fn mls_signal(rate_hz: u32, duration_s: f64, decay_s: f64, level_dbfs: f64) -> Signal {
    let period = mls::sequence(frames(decay_s, rate_hz));
    let periods = frames(duration_s, rate_hz).div_ceil(period.len()).max(3);
    between_markers(rate_hz, &period.repeat(periods), GAP_S, level_dbfs)
}

/// Pink noise from 20 Hz to 20 kHz with the RMS of a sine that peaks at `level_dbfs`.
/// Its rare peaks are limited to 12 dB over that RMS, which is 9 dB over `level_dbfs`.
pub fn pink_signal(rate_hz: u32, duration_s: f64, level_dbfs: f64) -> Signal {
    let mut noise = Noise::new(1).pink(frames(duration_s, rate_hz), rate_hz);
    noise.iter_mut().for_each(|x| *x = x.clamp(-3.98, 3.98));
    fade(&mut noise, frames(0.005, rate_hz), frames(0.005, rate_hz));
    Signal::new(rate_hz, scaled(&noise, db_to_gain(level_dbfs) / 2f64.sqrt()))
}

pub(crate) enum Body {
    Sweep(Sweep),
    Periodic { period: Vec<f32>, count: usize },
}

/// What a stimulus file holds. Frames count from its start.
pub(crate) struct Stimulus {
    pub(crate) body: Body,
    /// Where each copy of the body starts.
    pub(crate) starts: Vec<usize>,
    pub(crate) marker: Vec<f32>,
    /// Empty, or at least one marker on either side of the body.
    pub(crate) marker_starts: Vec<usize>,
    pub(crate) len: usize,
}

impl Stimulus {
    /// Splits the channels at their silences. The longest sound is the body, and equal short ones
    /// before and after it are markers.
    pub(crate) fn read(channels: &[Signal]) -> Result<Self, DeconvolveError> {
        let mut sounds: Vec<(usize, &[f32])> = channels
            .iter()
            .flat_map(|channel| {
                sounds(channel).into_iter().map(|range| (range.start, &channel.samples[range]))
            })
            .collect();
        sounds.sort_by_key(|sound| sound.0);
        sounds.dedup_by_key(|sound| sound.0);
        let longest = sounds.iter().rev().max_by_key(|sound| sound.1.len());
        let &(start, samples) = longest.ok_or(DeconvolveError::SilentStimulus)?;
        let rate_hz = channels[0].rate_hz;
        let copies_of = |wanted: &[f32]| -> Vec<usize> {
            sounds.iter().filter(|sound| alike(sound.1, wanted)).map(|sound| sound.0).collect()
        };
        let starts = copies_of(samples);
        let closing = sounds[sounds.len() - 1].1;
        let mut marker_starts = copies_of(closing);
        let surrounds = marker_starts[0] < start && marker_starts.last() > starts.last();
        if !surrounds || closing.len() > frames(2.0, rate_hz) {
            marker_starts.clear();
        }
        let body = match mls::period_of(samples) {
            Some(period) => {
                Body::Periodic { period: samples[..period].to_vec(), count: samples.len() / period }
            }
            None => Body::Sweep(
                Sweep::recognise(rate_hz, samples.to_vec())
                    .filter(Sweep::is_smooth)
                    .ok_or(DeconvolveError::NotASweep)?,
            ),
        };
        let len = channels[0].samples.len();
        Ok(Self { body, starts, marker: closing.to_vec(), marker_starts, len })
    }

    /// The later markers' distances from the first.
    pub(crate) fn marker_offsets(&self) -> Vec<usize> {
        self.marker_starts.iter().skip(1).map(|start| start - self.marker_starts[0]).collect()
    }
}

fn alike(a: &[f32], b: &[f32]) -> bool {
    let difference: Vec<f32> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    a.len().abs_diff(b.len()) <= b.len() / 50 && energy(&difference) <= 1e-3 * energy(b)
}

/// The stretches between silences of 0.1 s or more. Silence may hold dither.
fn sounds(channel: &Signal) -> Vec<Range<usize>> {
    let threshold = 2e-3 * peak(&channel.samples);
    let gap = frames(0.1, channel.rate_hz);
    let mut found: Vec<Range<usize>> = Vec::new();
    for (index, _) in channel.samples.iter().enumerate().filter(|(_, x)| x.abs() > threshold) {
        match found.last_mut() {
            Some(last) if index - last.end < gap => last.end = index + 1,
            _ => found.push(index..index + 1),
        }
    }
    found
}
