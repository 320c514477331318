//! The flags of the commands that play and record.

use crate::output::finite;
use miette::{IntoDiagnostic, Result};
use roomaudit_workflow::{Error, Interface, PlayThrough, Recorder, RigChoice, Survey, Turn};
use std::path::PathBuf;

/// `--device NAME` or `--simulate`.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Audio interface")]
pub(crate) struct RigArgs {
    /// The audio interface, by a name from `roomaudit devices`
    #[arg(long, value_name = "NAME", conflicts_with = "simulate")]
    pub(crate) device: Option<String>,
    /// The device that records, if it is another one, such as a USB microphone
    #[arg(long, value_name = "NAME", requires = "device")]
    pub(crate) input_device: Option<String>,
    /// Use a simulation of the room in room.yaml instead of a device
    #[arg(long)]
    pub(crate) simulate: bool,
    /// The sample rate [default: the sound server's, else 48000 or another that both devices have]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(32000..=192_000))]
    pub(crate) rate: Option<u32>,
    /// The frames in one audio buffer; longer ones are lost less often [default: 2048 at 48 kHz]
    #[arg(long, value_name = "FRAMES", requires = "device", value_parser = clap::value_parser!(u32).range(64..=8192))]
    buffer: Option<u32>,
}

impl RigArgs {
    pub(crate) fn chosen(&self) -> Option<RigChoice> {
        let device = self.device.as_deref().map(|name| {
            let mut interface = Interface::new(name);
            interface.input.clone_from(&self.input_device);
            interface.buffer_frames = self.buffer;
            RigChoice::Device(interface)
        });
        device.or(self.simulate.then_some(RigChoice::Simulated))
    }

    /// The recorder, and the turn to play in `survey`, which has to be kept while it does.
    pub(crate) fn recorder(&self, survey: &Survey, input: &InputArgs) -> Result<(Recorder, Turn)> {
        let mut recorder = Recorder::new(self.chosen().ok_or(Error::NoRig).into_diagnostic()?);
        (recorder.rate_hz, recorder.input) = (self.rate, input.input);
        (recorder.gain, recorder.max_level_dbfs) = (input.gain.clone(), input.max_level);
        let turn = Turn::shared(survey.dir(), &recorder.rig).into_diagnostic()?;
        Ok((recorder, turn))
    }
}

/// The microphone and the level cap.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Audio interface")]
pub(crate) struct InputArgs {
    /// The microphone's input channel
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = channel)]
    pub(crate) input: usize,
    /// Your note of the input gain, such as "+35 dB". A calibration holds only for the same note
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    gain: Option<String>,
    /// No sample on any output exceeds this [default: -12 for measuring, 0 for the listening level]
    #[arg(long, value_name = "DBFS", value_parser = finite, allow_negative_numbers = true)]
    pub(crate) max_level: Option<f64>,
}

/// Which correction to play through, if any.
#[derive(Clone, clap::Args)]
pub(crate) struct EqArgs {
    /// Play through the correction that `roomaudit eq` wrote to DIR/eq/eq.json
    #[arg(long)]
    pub(crate) with_eq: bool,
    /// Play through this eq.json instead
    #[arg(long, value_name = "FILE")]
    eq: Option<PathBuf>,
}

impl EqArgs {
    pub(crate) fn through(&self) -> PlayThrough {
        match &self.eq {
            Some(file) => PlayThrough::File(file.clone()),
            None if self.with_eq => PlayThrough::OwnCorrection,
            None => PlayThrough::Nothing,
        }
    }
}

/// Parses a channel number.
pub(crate) fn channel(text: &str) -> Result<usize, String> {
    let number = text.trim().parse().ok().filter(|number| (1..=64).contains(number));
    number.ok_or_else(|| "expected a channel from 1 to 64".into())
}
