//! Converts between microphone, B-format and UHJ signals, by way of AmbiX, a block at a time.

mod a_format;
mod b_format;
mod fir;
mod overview;
mod rotation;
mod uhj;

use nalgebra::DMatrix;
use roomaudit_survey::Direction;

use crate::ambisonics::channel_count;
use crate::{Error, harmonics};
pub use a_format::Tetrahedron;
use fir::FirBank;
pub use overview::Overview;
pub use rotation::Rotation;

/// The highest order that is converted: 64 channels.
const MAX_CONVERTED_ORDER: usize = 7;

/// One vector of samples for each channel.
type Block = Vec<Vec<f32>>;

/// What the input holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// The capsules of a tetrahedral microphone.
    AFormat(Tetrahedron),
    /// Furse-Malham B-format, to third order; the channel count tells which set.
    Fuma,
    /// ACN order with SN3D weights.
    Ambix,
    /// ACN order with N3D weights.
    N3d,
    /// L, R and perhaps T and Q.
    Uhj,
    /// One channel, to be encoded as a source in this direction.
    Mono(Direction),
}

/// What the output is to hold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// Furse-Malham B-format, to third order.
    Fuma,
    /// ACN order with SN3D weights.
    Ambix,
    /// ACN order with N3D weights.
    N3d,
    /// UHJ with two, three or four channels.
    Uhj(usize),
    /// A channel for each virtual microphone.
    Microphones(Vec<VirtualMicrophone>),
}

/// A first-order microphone in the sound field.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VirtualMicrophone {
    /// Where it points.
    pub direction: Direction,
    /// 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight.
    pub pattern: f64,
}

#[derive(Debug, Clone)]
enum Stage {
    Mix(DMatrix<f64>),
    Filter(FirBank),
}

/// A conversion in progress. Its output is as long as its input and aligned with it.
#[derive(Debug, Clone)]
pub struct Converter {
    stages: Vec<Stage>,
    input_channels: usize,
    output_channels: usize,
}

impl Converter {
    /// Prepares to convert `channels` channels. `order` cuts or pads the sound field to that order.
    ///
    /// # Errors
    /// [`Error`] if the channel count does not suit the source, or the order the target.
    pub fn new(
        source: &Source,
        channels: usize,
        rate_hz: u32,
        order: Option<usize>,
        rotation: Rotation,
        target: &Target,
    ) -> Result<Self, Error> {
        if let Some(order) = order.filter(|order| !(1..=MAX_CONVERTED_ORDER).contains(order)) {
            return Err(Error::Order { order, lowest: 1, highest: MAX_CONVERTED_ORDER });
        }
        let mut converter =
            Self { stages: Vec::new(), input_channels: channels, output_channels: channels };
        converter.extend(to_ambix(source, channels, rate_hz, order.unwrap_or(1))?);
        let order = match target {
            Target::Uhj(_) | Target::Microphones(_) => 1,
            _ => order.unwrap_or(converter.output_channels.isqrt() - 1),
        };
        let resize = DMatrix::identity(channel_count(order), converter.output_channels);
        converter.extend(vec![Stage::Mix(rotation.matrix(order) * resize)]);
        converter.extend(from_ambix(target, order, rate_hz)?);
        Ok(converter)
    }

    fn extend(&mut self, stages: Vec<Stage>) {
        for stage in stages {
            if let Stage::Mix(matrix) = &stage {
                self.output_channels = matrix.nrows();
            }
            match (self.stages.last_mut(), stage) {
                (Some(Stage::Mix(earlier)), Stage::Mix(later)) => *earlier = later * &*earlier,
                (_, stage) => self.stages.push(stage),
            }
        }
    }

    /// How many channels come out.
    pub fn output_channels(&self) -> usize {
        self.output_channels
    }

    /// Converts a block. Filters hold audio back, so fewer or more frames may come out.
    pub fn push(&mut self, block: Block) -> Block {
        self.run(block, false)
    }

    /// Gives what is still held back.
    pub fn finish(mut self) -> Block {
        self.run(vec![Vec::new(); self.input_channels], true)
    }

    fn run(&mut self, block: Block, last: bool) -> Block {
        self.stages.iter_mut().fold(block, |block, stage| match stage {
            Stage::Mix(matrix) if matrix.is_square() && matrix.is_identity(0.0) => block,
            Stage::Mix(matrix) => mix(matrix, &block),
            Stage::Filter(bank) => bank.push(block, last),
        })
    }
}

fn mix(matrix: &DMatrix<f64>, block: &Block) -> Block {
    let frames = block.first().map_or(0, Vec::len);
    let mut mixed = vec![vec![0.0; frames]; matrix.nrows()];
    for (output, row) in mixed.iter_mut().zip(matrix.row_iter()) {
        for (input, &gain) in block.iter().zip(row.iter()).filter(|(_, gain)| gain.abs() > 1e-12) {
            output.iter_mut().zip(input).for_each(|(sum, sample)| *sum += gain as f32 * sample);
        }
    }
    mixed
}

fn to_ambix(
    source: &Source,
    channels: usize,
    rate_hz: u32,
    mono_order: usize,
) -> Result<Vec<Stage>, Error> {
    let wrong = |format, expected| Error::Channels { format, expected, found: channels };
    let full_order = (1..=MAX_CONVERTED_ORDER).find(|&order| channel_count(order) == channels);
    let acn_order = |format| full_order.ok_or(wrong(format, "4, 9, 16, 25, 36, 49 or 64"));
    let matrix = match source {
        Source::AFormat(microphone) if channels == 4 => return Ok(microphone.stages(rate_hz)),
        Source::AFormat(_) => return Err(wrong("A-format", "4")),
        Source::Uhj if (2..=4).contains(&channels) => return Ok(uhj::decoder(channels, rate_hz)),
        Source::Uhj => return Err(wrong("UHJ", "2, 3 or 4")),
        Source::Mono(direction) if channels == 1 => {
            DMatrix::from_vec(channel_count(mono_order), 1, harmonics(mono_order, *direction))
        }
        Source::Mono(_) => return Err(wrong("mono", "1")),
        Source::Fuma => b_format::from_fuma(channels).ok_or(wrong("FuMa", "3 to 9, 11 or 16"))?,
        Source::Ambix => acn_order("AmbiX").map(|_| DMatrix::identity(channels, channels))?,
        Source::N3d => b_format::n3d_scaling(acn_order("N3D")?, -1),
    };
    Ok(vec![Stage::Mix(matrix)])
}

fn from_ambix(target: &Target, order: usize, rate_hz: u32) -> Result<Vec<Stage>, Error> {
    let matrix = match target {
        Target::Ambix => return Ok(Vec::new()),
        &Target::Uhj(channels @ 2..=4) => return Ok(uhj::encoder(channels, rate_hz)),
        &Target::Uhj(found) => {
            return Err(Error::Channels { format: "UHJ", expected: "2, 3 or 4", found });
        }
        Target::Fuma => {
            b_format::to_fuma(order).ok_or(Error::Order { order, lowest: 1, highest: 3 })?
        }
        Target::N3d => b_format::n3d_scaling(order, 1),
        Target::Microphones(microphones) => DMatrix::from_fn(microphones.len(), 4, |row, acn| {
            let VirtualMicrophone { direction, pattern } = microphones[row];
            if acn == 0 { 1.0 - pattern } else { pattern * harmonics(1, direction)[acn] }
        }),
    };
    Ok(vec![Stage::Mix(matrix)])
}

#[cfg(test)]
mod tests;
