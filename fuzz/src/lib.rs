//! What must hold of anything that a reader accepts.

use std::path::Path;

use roomaudit_formats::{Curve, Response, limits};

/// A path that exists nowhere, to label errors.
pub fn label() -> &'static Path {
    Path::new("fuzzed")
}

/// Panics unless `curve` rises in frequency and is finite.
pub fn check_curve(curve: &Curve) {
    assert!(curve.freq_hz.len() >= 2 && curve.freq_hz.len() == curve.level_db.len());
    assert!(curve.freq_hz.is_sorted_by(|a, b| a < b));
    assert!(curve.points().all(|(hz, db)| hz > 0.0 && hz.is_finite() && db.is_finite()));
}

/// Panics unless `response` is within the limits and finite.
pub fn check_response(response: &Response) {
    match response {
        Response::Frequency(curve) => check_curve(curve),
        Response::Impulse(impulse) => {
            let audio = &impulse.audio;
            assert!(audio.frames() > 0 && limits::RATES_HZ.contains(&audio.rate_hz));
            assert!(audio.channels.iter().all(|channel| channel.len() == audio.frames()));
            assert!(audio.channels.iter().flatten().all(|sample| sample.is_finite()));
        }
    }
}
