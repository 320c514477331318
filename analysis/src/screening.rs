//! Faults that make a signal unfit for any analysis.

use crate::NoValue;
use roomaudit_dsp::Signal;

const CHUNK: usize = 64;

/// The index of the first sample whose magnitude reaches `threshold`.
pub(crate) fn first_reaching(samples: &[f32], threshold: f32) -> Option<usize> {
    let start =
        CHUNK * samples.chunks(CHUNK).position(|chunk| count_reaching(chunk, threshold) > 0)?;
    samples[start..].iter().position(|x| x.abs() >= threshold).map(|offset| start + offset)
}

fn count_reaching(samples: &[f32], threshold: f32) -> u32 {
    samples.iter().map(|x| u32::from(x.abs() >= threshold)).sum()
}

/// The peak of a signal that is neither silent nor clipped nor broken.
pub(crate) fn usable_peak(signal: &Signal) -> Result<f32, NoValue> {
    let peak = signal.peak();
    if !peak.is_finite() {
        return Err(NoValue::NotFinite);
    }
    if peak < 1e-25 || signal.rate_hz == 0 {
        return Err(NoValue::Silent);
    }
    // Wide enough for the one step by which 16-bit audio clips unevenly.
    let ceiling = peak * (1.0 - 4e-5);
    let samples = count_reaching(&signal.samples, ceiling) as usize;
    if samples >= 4 && is_clipped(&signal.samples, peak, ceiling) {
        return Err(NoValue::Clipped { samples });
    }
    Ok(peak)
}

/// Clipping leaves flat tops that the signal runs into steeply. The crest of a slow wave is flat too, but is approached gently.
fn is_clipped(samples: &[f32], peak: f32, ceiling: f32) -> bool {
    // A faint signal of a few integer steps has flat tops by rounding alone.
    let step = samples
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .filter(|&step| step > 0.0)
        .fold(f32::MAX, f32::min);
    if peak < 0.99 && peak < 300.0 * step {
        return false;
    }
    let steep = (peak * 1e-3).max(4.0 * step.min(peak * 1e-2));
    samples.windows(4).any(|run| {
        let flat = run[1].abs() >= ceiling && run[1] == run[2];
        // A sine sampled either side of its crest has two equal samples, and equal neighbours too.
        flat && run[0] != run[3] && (run[1] - run[0]).abs() > steep
    }) || samples
        .windows(3)
        .any(|run| peak >= 0.99 && run.iter().all(|&x| x == run[0] && x.abs() >= ceiling))
}
