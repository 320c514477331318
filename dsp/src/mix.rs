//! Adding signals.

use crate::Signal;

impl Signal {
    /// This signal plus `gain` times `other`, as long as the longer. Both must have one rate.
    #[must_use]
    pub fn plus(&self, other: &Self, gain: f32) -> Self {
        let mut samples = self.samples.clone();
        samples.resize(samples.len().max(other.samples.len()), 0.0);
        samples.iter_mut().zip(&other.samples).for_each(|(sum, x)| *sum += gain * x);
        Self::new(self.rate_hz, samples)
    }
}
