//! One channel of audio.

/// One channel of audio, or an impulse response. Full scale is ±1.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal {
    /// Samples per second.
    pub rate_hz: u32,
    /// The samples, oldest first.
    pub samples: Vec<f32>,
}

impl Signal {
    /// Wraps samples taken at `rate_hz`.
    pub fn new(rate_hz: u32, samples: Vec<f32>) -> Self {
        Self { rate_hz, samples }
    }

    /// The length in seconds.
    pub fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }

    /// The largest magnitude of any sample.
    pub fn peak(&self) -> f32 {
        // Magnitudes order as their bit patterns do, and an integer maximum vectorises.
        f32::from_bits(self.samples.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0))
    }
}
