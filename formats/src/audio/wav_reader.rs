//! The samples of a WAV file.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use symphonia::core::io::MediaSource;

use super::Layout;
use super::wav_header::{self, Coding};
use crate::{Error, Result};

/// Integers are moved to the top of 32 bits, so one scale serves every depth.
const PER_STEP: f32 = 1.0 / 2_147_483_648.0;
/// How much of a loosely packed file is searched for a sign of where its bits are.
const PACKING_PROBE_BYTES: u64 = 4 << 20;

pub(super) struct WavReader {
    source: Box<dyn MediaSource>,
    coding: Coding,
    /// Bits to shift a four-byte integer up by.
    shift: u32,
    frame_bytes: usize,
    frames_left: u64,
    bytes: Vec<u8>,
}

impl WavReader {
    pub(super) fn new(
        mut source: Box<dyn MediaSource>,
        size: u64,
        path: &Path,
    ) -> Result<(Layout, Self)> {
        let header = wav_header::read(&mut source, size, path)?;
        let (layout, coding) = (header.layout, header.coding);
        let frame_bytes = coding.sample_bytes * layout.channels;
        let frames_left = layout.frames.unwrap_or(0);
        let mut reader =
            Self { source, coding, shift: 0, frame_bytes, frames_left, bytes: Vec::new() };
        reader.start_at(header.data_start).map_err(|e| Error::io(path, "read it", &e))?;
        Ok((layout, reader))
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
            // Eight-bit WAV alone is unsigned.
            (false, 1) => convert(bytes, out, |[a]| integer([0, 0, 0, a ^ 0x80])),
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
