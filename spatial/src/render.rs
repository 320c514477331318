//! A whole file through the processors that the plug-ins run live.

use crate::{
    Calibration, Converter, Decoder, DecoderProcessor, Error, MonitorProcessor, Panner,
    PannerProcessor, Technique, Trajectory,
};

/// A moving source's gains are worked out this often, and glide in between.
const STEP_FRAMES: usize = 32;

type Block = Vec<Vec<f32>>;

/// Turns blocks of audio into calibrated feeds, a channel for each output. The feeds have no
/// latency and outlast the input by the longest of the loudspeakers' delays.
#[derive(Debug, Clone)]
pub struct Renderer {
    front: Front,
    outputs: usize,
    /// `None` where the calibration changes nothing.
    monitor: Option<MonitorProcessor>,
    latency_left: usize,
}

#[derive(Debug, Clone)]
enum Front {
    Feeds,
    Panning(Box<Panning>),
    Decoding(Converter, Box<DecoderProcessor>),
}

#[derive(Debug, Clone)]
struct Panning {
    processor: PannerProcessor,
    technique: Technique,
    path: Trajectory,
    spread_deg: f64,
    rate_hz: u32,
    frames_done: u64,
}

impl Renderer {
    /// For audio that has a channel for each output already.
    ///
    /// # Errors
    /// As [`MonitorProcessor::new`]; so have the other two.
    pub fn feeds(calibration: &Calibration, rate_hz: u32) -> Result<Self, Error> {
        let monitor = Some(MonitorProcessor::new(calibration, f64::from(rate_hz))?)
            .filter(|_| !calibration.is_neutral());
        let (outputs, latency_left) =
            (calibration.layout.output_count(), MonitorProcessor::LATENCY_FRAMES);
        Ok(Self { front: Front::Feeds, outputs, monitor, latency_left })
    }

    /// For one channel, which follows `path`. The panner must be for the calibration's layout.
    pub fn panning(
        panner: Panner,
        technique: Technique,
        path: Trajectory,
        spread_deg: f64,
        calibration: &Calibration,
        rate_hz: u32,
    ) -> Result<Self, Error> {
        let mut processor = PannerProcessor::new(panner, f64::from(rate_hz))?;
        processor.place(technique, path.at(0.0), spread_deg, 0);
        let panning = Panning { processor, technique, path, spread_deg, rate_hz, frames_done: 0 };
        Ok(Self { front: Front::Panning(Box::new(panning)), ..Self::feeds(calibration, rate_hz)? })
    }

    /// For a sound field, which `to_ambix` converts. The decoder must be for the calibration's layout.
    pub fn decoding(
        to_ambix: Converter,
        decoder: Decoder,
        near_field: bool,
        calibration: &Calibration,
        rate_hz: u32,
    ) -> Result<Self, Error> {
        let options = decoder.options();
        let mut processor = DecoderProcessor::new(
            vec![decoder],
            calibration.mean_distance_m(),
            f64::from(rate_hz),
        )?;
        processor.select(options.order, options.weighting, options.dual_band, 0);
        processor.compensate_near_field(near_field, 0);
        Ok(Self {
            front: Front::Decoding(to_ambix, Box::new(processor)),
            ..Self::feeds(calibration, rate_hz)?
        })
    }

    /// Renders a block. Fewer or more frames may come out than went in.
    pub fn push(&mut self, block: Block) -> Block {
        let feeds = match &mut self.front {
            Front::Feeds => block,
            Front::Panning(panning) => {
                panning.pan(block.first().map_or(&[], Vec::as_slice), self.outputs)
            }
            Front::Decoding(to_ambix, processor) => {
                decode(processor, &to_ambix.push(block), self.outputs)
            }
        };
        self.calibrate(feeds)
    }

    /// Gives what is still held back.
    pub fn finish(mut self) -> Block {
        let mut feeds = match std::mem::replace(&mut self.front, Front::Feeds) {
            Front::Decoding(to_ambix, mut processor) => {
                decode(&mut processor, &to_ambix.finish(), self.outputs)
            }
            _ => vec![Vec::new(); self.outputs],
        };
        if let Some(monitor) = &self.monitor {
            let tail = MonitorProcessor::LATENCY_FRAMES + monitor.longest_delay_frames();
            feeds.iter_mut().for_each(|feed| feed.resize(feed.len() + tail, 0.0));
        }
        self.calibrate(feeds)
    }

    fn calibrate(&mut self, mut feeds: Block) -> Block {
        if let Some(monitor) = &mut self.monitor {
            monitor.process(&mut feeds);
            let early = self.latency_left.min(feeds.first().map_or(0, Vec::len));
            feeds.iter_mut().for_each(|feed| drop(feed.drain(..early)));
            self.latency_left -= early;
        }
        feeds
    }
}

fn decode(processor: &mut DecoderProcessor, ambix: &Block, outputs: usize) -> Block {
    let mut feeds = vec![vec![0.0; ambix.first().map_or(0, Vec::len)]; outputs];
    processor.process(ambix, &mut feeds);
    feeds
}

impl Panning {
    fn pan(&mut self, input: &[f32], outputs: usize) -> Block {
        let mut feeds = vec![vec![0.0; input.len()]; outputs];
        if self.path.is_still() {
            self.processor.process(input, &mut feeds);
            return feeds;
        }
        for (step, start) in input.chunks(STEP_FRAMES).zip((0..).step_by(STEP_FRAMES)) {
            self.frames_done += step.len() as u64;
            let direction = self.path.at((self.frames_done - 1) as f64 / f64::from(self.rate_hz));
            self.processor.place(self.technique, direction, self.spread_deg, step.len());
            let mut parts: Vec<_> =
                feeds.iter_mut().map(|feed| &mut feed[start..][..step.len()]).collect();
            self.processor.process(step, &mut parts);
        }
        feeds
    }
}
