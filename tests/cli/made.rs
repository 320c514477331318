//! Files whose contents are known by construction.

use roomaudit_dsp::{Noise, db_to_gain};
use std::path::Path;

pub(crate) const RATE_HZ: u32 = 48000;

/// Written by another program's library.
pub(crate) fn write_wav(path: &Path, channels: &[&[f32]]) {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    (0..channels[0].len()).for_each(|frame| {
        channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap())
    });
    writer.finalize().unwrap();
}

/// A direct sound at 10 ms, a reflection 12 dB down 5 ms later, and from 35 ms a diffuse decay of `time_s`.
pub(crate) fn room_response(time_s: f64, seed: u64) -> Vec<f32> {
    let tail = |(index, x): (usize, f32)| {
        x * if index < 1680 {
            0.0
        } else {
            0.01 * db_to_gain(-60.0 * (index - 1680) as f64 / 48000.0 / time_s) as f32
        }
    };
    let mut samples: Vec<f32> =
        Noise::new(seed).white(48000).into_iter().enumerate().map(tail).collect();
    (samples[480], samples[720]) = (0.5, 0.5 * db_to_gain(-12.0) as f32);
    samples
}

/// Three seconds of pink noise whose RMS is `level_db` against 1.
pub(crate) fn background(level_db: f64) -> Vec<f32> {
    Noise::new(1).pink(144000, RATE_HZ).iter().map(|x| x * db_to_gain(level_db) as f32).collect()
}
