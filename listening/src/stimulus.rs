//! The sounds of a trial, before panning.

use crate::chance::{Purpose, below, bits};
use crate::{Method, Session, Stimulus, Trial};
use roomaudit_dsp::{Noise, db_to_gain, half_hann};

/// Long enough not to click, short enough to keep the onset that localisation feeds on.
const RAMP_S: f64 = 0.005;

/// Mono noise from one direction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// Where to pan it.
    pub azimuth_deg: f64,
    /// The frame of the trial at which it starts.
    pub start: usize,
    /// The noise.
    pub samples: Vec<f32>,
}

/// What `trial` sounds like. `turn_deg` is how far the listener has moved the sound of an `adjust` trial.
pub fn sounds(session: &Session, trial: &Trial, turn_deg: f64, rate_hz: u32) -> Vec<Sound> {
    let plan = &session.plan;
    let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as usize;
    let noise =
        Noise::new(bits(session.seed, Purpose::Noise, trial.number)).pink(frames(0.5), rate_hz);
    // A full-scale sine is 0 dBFS, so noise at a level has the RMS of a sine at that level.
    let gain = db_to_gain(plan.level) / 2f64.sqrt();
    let train = |azimuth_deg: f64, start_s: f64, lengths_s: &[f64], gap_s: f64| {
        let mut samples = Vec::new();
        for &length_s in lengths_s {
            samples.resize(samples.len() + if samples.is_empty() { 0 } else { frames(gap_s) }, 0.0);
            let length = frames(length_s);
            samples.extend(noise.iter().take(length).enumerate().map(|(index, &sample)| {
                let edge = index.min(length - 1 - index) as f64 / frames(RAMP_S) as f64;
                (f64::from(sample) * gain * half_hann(edge)) as f32
            }));
        }
        Sound { azimuth_deg, start: frames(start_s), samples }
    };
    if plan.method == Method::Discriminate {
        let mut pair = [trial.target, trial.target + trial.offset];
        pair.rotate_left(below(2, session.seed, Purpose::Sequence, trial.number));
        return vec![train(pair[0], 0.0, &[0.5], 0.0), train(pair[1], 0.7, &[0.5], 0.0)];
    }
    let azimuth_deg =
        if plan.method == Method::Adjust { trial.turned(turn_deg) } else { trial.target };
    vec![match plan.stimulus {
        Stimulus::Bursts => train(azimuth_deg, 0.0, &[0.5; 5], 0.3),
        Stimulus::Pulses => train(azimuth_deg, 0.0, &[0.1, 0.2, 0.1, 0.1], 0.1),
    }]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::plan;

    fn first_sounds(text: &str) -> Vec<Sound> {
        let session = Session::new(plan(text).unwrap(), "a", "c", 1);
        sounds(&session, &session.next_trial().unwrap(), 0.0, 48_000)
    }

    #[test]
    fn five_bursts_have_their_timing_and_level() {
        let sound = &first_sounds("method: scale\nangles: [40]\nlevel: -20")[0];
        assert_eq!((sound.azimuth_deg, sound.samples.len()), (40.0, 5 * 24_000 + 4 * 14_400));
        assert!(sound.samples[24_000..38_400].iter().all(|&sample| sample == 0.0));
        let power =
            sound.samples[..24_000].iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / 24_000.0;
        assert!((10.0 * (2.0 * power).log10() + 20.0).abs() < 0.2, "the ramps take about 0.05 dB");
    }

    #[test]
    fn the_bursts_of_a_pair_differ_only_in_direction() {
        let pair = first_sounds("method: discriminate\nangles: [30]");
        assert_eq!(pair[0].samples, pair[1].samples);
        assert_eq!(pair[1].start - pair[0].samples.len(), 9_600);
    }
}
