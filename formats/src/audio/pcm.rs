//! Uncompressed samples, as WAV and AIFF hold them.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use symphonia::core::io::MediaSource;

use super::Layout;
use crate::{Error, Result};

/// Integers are moved to the top of 32 bits, so one scale serves every depth.
const PER_STEP: f32 = 1.0 / 2_147_483_648.0;
/// How much of a loosely packed file is searched for a sign of where its bits are.
const PACKING_PROBE_BYTES: u64 = 4 << 20;

/// Real files have a dozen chunks; a run of zeros would read as millions.
pub(super) const MOST_CHUNKS: usize = 4096;

/// How the samples are stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coding {
    pub(super) is_float: bool,
    pub(super) big_endian: bool,
    pub(super) sample_bytes: usize,
    /// Eight-bit WAV alone is.
    pub(super) is_unsigned: bool,
    /// 24 bits in four bytes under a plain header, which does not say at which end they are.
    pub(super) loosely_packed: bool,
}

pub(super) struct Header {
    pub(super) layout: Layout,
    pub(super) coding: Coding,
    pub(super) data_start: u64,
}

pub(super) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// Up to `most` bytes from `offset`.
pub(super) fn bytes_at(
    source: &mut (impl Read + Seek),
    offset: u64,
    most: u64,
    path: &Path,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(most as usize);
    let read = source.seek(SeekFrom::Start(offset));
    let read = read.and_then(|_| source.take(most).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|e| Error::io(path, "read it", &e))
}

pub(super) struct PcmReader {
    source: Box<dyn MediaSource>,
    coding: Coding,
    /// Bits to shift a four-byte integer up by.
    shift: u32,
    frame_bytes: usize,
    frames_left: u64,
    bytes: Vec<u8>,
}

impl PcmReader {
    pub(super) fn new(source: Box<dyn MediaSource>, header: &Header, path: &Path) -> Result<Self> {
        let (layout, coding) = (header.layout, header.coding);
        let frame_bytes = coding.sample_bytes * layout.channels;
        let frames_left = layout.frames.unwrap_or(0);
        let mut reader =
            Self { source, coding, shift: 0, frame_bytes, frames_left, bytes: Vec::new() };
        reader.start_at(header.data_start).map_err(|e| Error::io(path, "read it", &e))?;
        Ok(reader)
    }

    fn start_at(&mut self, data_start: u64) -> io::Result<()> {
        self.source.seek(SeekFrom::Start(data_start))?;
        if self.coding.loosely_packed {
            // ALSA's recorder fills the low three bytes; others leave the lowest one zero.
            let probe = PACKING_PROBE_BYTES.min(self.frames_left * self.frame_bytes as u64);
            self.source.by_ref().take(probe).read_to_end(&mut self.bytes)?;
            let lowest = if self.coding.big_endian { 3 } else { 0 };
            if self.bytes.chunks_exact(4).any(|sample| sample[lowest] != 0) {
                self.shift = 8;
            }
            self.source.seek(SeekFrom::Start(data_start))?;
        }
        Ok(())
    }

    /// Appends up to `frames` interleaved frames to `out`.
    pub(super) fn read(&mut self, out: &mut Vec<f32>, frames: usize, path: &Path) -> Result<()> {
        let frames = self.frames_left.min(frames as u64);
        self.bytes.resize(frames as usize * self.frame_bytes, 0);
        self.source.read_exact(&mut self.bytes).map_err(|e| Error::io(path, "read it", &e))?;
        self.frames_left -= frames;
        if self.coding.big_endian {
            self.bytes.chunks_exact_mut(self.coding.sample_bytes).for_each(<[u8]>::reverse);
        }
        let (bytes, shift) = (&self.bytes, self.shift);
        let integer = |top: [u8; 4]| (i32::from_le_bytes(top) << shift) as f32 * PER_STEP;
        match (self.coding.is_float, self.coding.sample_bytes) {
            (true, 4) => convert(bytes, out, f32::from_le_bytes),
            (true, _) => convert(bytes, out, |b| f64::from_le_bytes(b) as f32),
            (false, 1) if self.coding.is_unsigned => {
                convert(bytes, out, |[a]| integer([0, 0, 0, a ^ 0x80]))
            }
            (false, 1) => convert(bytes, out, |[a]| integer([0, 0, 0, a])),
            (false, 2) => convert(bytes, out, |[a, b]| integer([0, 0, a, b])),
            (false, 3) => convert(bytes, out, |[a, b, c]| integer([0, a, b, c])),
            (false, 4) => convert(bytes, out, integer),
            (false, _) => convert(bytes, out, |[_, _, _, _, a, b, c, d]| integer([a, b, c, d])),
        }
        Ok(())
    }
}

fn convert<const N: usize>(bytes: &[u8], out: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
    out.extend(bytes.as_chunks().0.iter().map(|&bytes| sample(bytes)));
}
