//! A mono source to loudspeaker feeds.

use roomaudit_survey::{Direction, Layout};

use super::chunks;
use super::mixer::Mixer;
use crate::ambisonics::BandSplitter;
use crate::{Error, Panner, Technique, Weighting};

/// The mixer's inputs.
const WHOLE: usize = 0;
const LOW: usize = 1;
const HIGH: usize = 2;

/// Runs a [`Panner`]. It is silent until the source is first placed.
#[derive(Debug, Clone)]
pub struct PannerProcessor {
    panner: Panner,
    splitter: BandSplitter,
    mixer: Mixer,
}

impl PannerProcessor {
    /// Prepares for a sample rate.
    ///
    /// # Errors
    /// [`Error::Crossover`] for a rate too low for dual band.
    pub fn new(panner: Panner, rate_hz: f64) -> Result<Self, Error> {
        let mixer = Mixer::new(3, panner.layout().output_count());
        Ok(Self { panner, splitter: BandSplitter::new(rate_hz)?, mixer })
    }

    /// Moves the source, arriving after `ramp_frames`.
    pub fn place(
        &mut self,
        technique: Technique,
        direction: Direction,
        spread_deg: f64,
        ramp_frames: usize,
    ) {
        let by_output = |technique| {
            let loudspeakers = &self.panner.layout().loudspeakers;
            let (mut gains, mut routed) = ([0.0; Layout::MAX_OUTPUTS], [0.0; Layout::MAX_OUTPUTS]);
            self.panner.write_gains(
                technique,
                direction,
                spread_deg,
                &mut gains[..loudspeakers.len()],
            );
            loudspeakers.iter().zip(gains).for_each(|(p, gain)| routed[p.output - 1] = gain);
            routed
        };
        let mut gains = [[0.0; Layout::MAX_OUTPUTS]; 3];
        if let Technique::Ambisonic { order, dual_band: true, .. } = technique {
            let basic =
                Technique::Ambisonic { order, weighting: Weighting::Basic, dual_band: false };
            (gains[LOW], gains[HIGH]) = (by_output(basic), by_output(technique));
        } else {
            gains[WHOLE] = by_output(technique);
        }
        self.mixer.aim(ramp_frames, |output, input| gains[input][output]);
    }

    /// Overwrites the layout's outputs with the panned input.
    pub fn process(&mut self, input: &[f32], outputs: &mut [impl AsMut<[f32]>]) {
        for range in chunks(input.len()) {
            let bands = &mut self.mixer.inputs;
            for (frame, &sample) in input[range.clone()].iter().enumerate() {
                bands[WHOLE][frame] = sample;
                [bands[LOW][frame], bands[HIGH][frame]] = self.splitter.split(sample);
            }
            self.mixer.mix(outputs, range);
        }
    }

    /// Forgets past audio.
    pub fn reset(&mut self) {
        self.splitter.reset();
    }
}
