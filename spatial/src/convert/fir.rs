//! Long two-sided filters on a stream, without delay.

use roomaudit_dsp::convolve;

use super::Block;

/// One filter for each channel, or none. All have the same odd length, with time zero in the middle.
#[derive(Debug, Clone)]
pub(super) struct FirBank {
    filters: Vec<Option<Vec<f32>>>,
    half_length: usize,
    /// Half a filter of the past, then the frames that are still to come out.
    held: Block,
}

impl FirBank {
    pub(super) fn new(filters: Vec<Option<Vec<f32>>>) -> Self {
        let half_length = filters.iter().flatten().map(|taps| taps.len() / 2).max().unwrap_or(0);
        Self { held: vec![vec![0.0; half_length]; filters.len()], filters, half_length }
    }

    /// Gives the frames whose future is known by now; after the `last` block, that is silence.
    pub(super) fn push(&mut self, block: Block, last: bool) -> Block {
        let half = self.half_length;
        let filter = |held: &mut Vec<f32>, fresh: Vec<f32>, taps: Option<&[f32]>| {
            held.extend(fresh);
            if last {
                held.resize(held.len() + half, 0.0);
            } else if held.len() < 6 * half {
                // Each convolution spends a filter's length on its ends, so gather a few.
                return Vec::new();
            }
            let ready = held.len() - 2 * half;
            let filtered = match taps {
                Some(taps) if ready > 0 => convolve(held, taps)[2 * half..][..ready].to_vec(),
                _ => held[half..][..ready].to_vec(),
            };
            held.drain(..ready);
            filtered
        };
        let channels = self.held.iter_mut().zip(block).zip(&self.filters);
        channels.map(|((held, fresh), taps)| filter(held, fresh, taps.as_deref())).collect()
    }
}
