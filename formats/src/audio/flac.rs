//! FLAC, decoded by Symphonia.

use std::path::Path;

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::{Layout, check_shape};
use crate::{Error, Result};

pub(super) struct FlacReader {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    channels: usize,
    /// The last packet, interleaved, and how much of it has been handed out.
    packet: Vec<f32>,
    used: usize,
}

fn damaged(path: &Path, what: impl std::fmt::Display) -> Error {
    let cause = format!("the FLAC file is damaged or truncated ({what})");
    Error::invalid(path, cause, "export it again, as WAV")
}

impl FlacReader {
    pub(super) fn new(source: Box<dyn MediaSource>, path: &Path) -> Result<(Layout, Self)> {
        let stream = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|e| damaged(path, e))?;
        let no_audio = || damaged(path, "no audio track");
        let track = format.default_track(TrackType::Audio).ok_or_else(no_audio)?;
        let codec = track.codec_params.as_ref().and_then(|p| p.audio()).ok_or_else(no_audio)?;
        let rate_hz = codec.sample_rate.unwrap_or(0);
        let channels = codec.channels.as_ref().map_or(0, |channels| channels.count());
        check_shape(rate_hz, channels, path)?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &AudioDecoderOptions::default().verify(true))
            .map_err(|e| damaged(path, e))?;
        let layout = Layout { rate_hz, channels, frames: track.num_frames, is_amb: false };
        Ok((layout, Self { format, decoder, channels, packet: Vec::new(), used: 0 }))
    }

    /// Appends up to `frames` interleaved frames to `out`; none only at the end.
    pub(super) fn read(&mut self, out: &mut Vec<f32>, frames: usize, path: &Path) -> Result<()> {
        while self.used == self.packet.len() {
            if !self.decode_packet().map_err(|e| damaged(path, e))? {
                return Ok(());
            }
        }
        let end = self.packet.len().min(self.used + frames * self.channels);
        out.extend_from_slice(&self.packet[self.used..end]);
        self.used = end;
        Ok(())
    }

    fn decode_packet(&mut self) -> std::result::Result<bool, DecodeError> {
        let Some(packet) = self.format.next_packet()? else {
            return match self.decoder.finalize().verify_ok {
                Some(false) => Err(DecodeError::DecodeError("the checksum does not match")),
                _ => Ok(false),
            };
        };
        let audio = self.decoder.decode(&packet)?;
        self.packet.resize(audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(&mut self.packet);
        self.used = 0;
        Ok(true)
    }
}
