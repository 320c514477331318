//! What the commands that play and record share: their flags, the rig, and the terminal's part.

use crate::output::{finite, warn};
use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Result, miette};
use roomaudit_formats::read_calibration;
use roomaudit_measure::{Calibrated, Microphone, Operator, Rig, Setup, SimulatedRig, Wiring};
use roomaudit_survey::takes::{Device, Takes};
use roomaudit_survey::{REFERENCE_POSITION, Survey};
use std::time::Duration;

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
    /// The sample rate [default: 48000, or another that both devices have]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(32000..=192_000))]
    pub(crate) rate: Option<u32>,
}

impl RigArgs {
    /// Opens what `setup` needs.
    pub(crate) fn open_for(&self, survey: &Survey, setup: &Setup) -> Result<Box<dyn Rig>> {
        let inputs = setup.microphones.iter().map(|microphone| microphone.input).max();
        let wiring = Wiring::new(survey.layout().output_count(), inputs.unwrap_or(1));
        self.open(survey, wiring.with_loopback(setup.loopback))
    }

    /// Opens any channels; for playing only, `Wiring::new(survey.layout().output_count(), 0)`.
    pub(crate) fn open(&self, survey: &Survey, mut wiring: Wiring) -> Result<Box<dyn Rig>> {
        wiring.rate_hz = self.rate;
        match &self.device {
            Some(name) => open_device(name, self.input_device.as_ref().unwrap_or(name), &wiring),
            None if self.simulate => {
                let rig = SimulatedRig::new(survey, &wiring);
                Ok(Box::new(rig.with_microphone_response(microphone_response(survey)?)))
            }
            None => Err(miette!(
                "give --device NAME, with a name from `roomaudit devices`, or --simulate"
            )),
        }
    }
}

#[cfg(feature = "device")]
fn open_device(output: &str, input: &str, wiring: &Wiring) -> Result<Box<dyn Rig>> {
    let rig = roomaudit_measure::DeviceRig::open(output, input, wiring).into_diagnostic()?;
    // A program that just dies can leave its host repeating the last buffer, or waiting for the next.
    let interrupt = rig.interrupter();
    let on_ctrl_c = move || {
        interrupt();
        // A command that is playing ends by itself, but one that waits for a key does not.
        std::thread::sleep(Duration::from_secs(1));
        std::process::exit(crate::EXIT_ERROR.into());
    };
    // Without the handler, Ctrl-C still ends the program.
    let _ = ctrlc::set_handler(on_ctrl_c);
    Ok(Box::new(rig))
}

#[cfg(not(feature = "device"))]
fn open_device(_output: &str, _input: &str, _wiring: &Wiring) -> Result<Box<dyn Rig>> {
    Err(miette!(NO_DEVICES))
}

#[cfg(not(feature = "device"))]
pub(crate) const NO_DEVICES: &str = "this build has no audio devices; build with the `device` \
    feature, or play and record elsewhere with `roomaudit signal` and `roomaudit deconvolve`";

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

impl InputArgs {
    /// One microphone at the reference position.
    pub(crate) fn setup(&self, survey: &Survey) -> Result<Setup> {
        let mut setup = Setup::default();
        setup.microphones =
            vec![Microphone { input: self.input, position: REFERENCE_POSITION.into() }];
        setup.microphone_response = microphone_response(survey)?;
        setup.max_level_dbfs = self.max_level.unwrap_or(Setup::MAX_LEVEL_DBFS);
        setup.gain.clone_from(&self.gain);
        Ok(setup)
    }
}

/// Parses a channel number.
pub(crate) fn channel(text: &str) -> Result<usize, String> {
    let number = text.trim().parse().ok().filter(|number| (1..=64).contains(number));
    number.ok_or_else(|| "expected a channel from 1 to 64".into())
}

fn microphone_response(survey: &Survey) -> Result<Vec<(f64, f64)>> {
    let Some(path) = survey.microphone_calibration() else { return Ok(Vec::new()) };
    Ok(read_calibration(&path).into_diagnostic()?.curve.points().collect())
}

/// The sensitivity of the microphone of `setup` on `rig`: from a calibrator, else from `room.yaml`,
/// else an estimate.
pub(crate) fn sensitivity(
    survey: &Survey,
    rig: &dyn Rig,
    setup: &Setup,
) -> Result<Option<Calibrated>> {
    let (takes, stated) =
        (Takes::open(survey.dir()).into_diagnostic()?, survey.microphone.full_scale_spl);
    let (device, input) = (device_of(rig, setup), setup.microphones[0].input);
    let stored = takes.of_kind(rig.is_simulated(), None).sensitivity_over(stated, &device, input);
    let stored = stored.map(|it| (it.full_scale_spl, it.is_estimate()));
    let found = stored.or(stated.map(|spl| (spl, false)));
    Ok(found.map(|(full_scale_spl, estimate)| Calibrated { full_scale_spl, estimate }))
}

/// The rig's devices with the note of the gain.
pub(crate) fn device_of(rig: &dyn Rig, setup: &Setup) -> Device {
    let mut device = rig.device().clone();
    device.gain.clone_from(&setup.gain);
    device
}

/// Shows progress on standard error, and waits for Enter on standard input.
#[derive(Default)]
pub(crate) struct Terminal {
    /// Waits this long instead of for a key.
    wait: Option<Duration>,
    bar: Option<ProgressBar>,
}

impl Terminal {
    pub(crate) fn new(wait_s: Option<u32>) -> Self {
        Self { wait: wait_s.map(|seconds| Duration::from_secs(seconds.into())), bar: None }
    }

    pub(crate) fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.clear();
    }
}

impl Operator for Terminal {
    fn progress(&mut self, stage: &str, done_s: f64, total_s: f64) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix:>10} {wide_bar} {msg:>11}");
            ProgressBar::new(1000)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_prefix(stage.to_owned());
        bar.set_message(format!("{:.0} s left", (total_s - done_s).max(0.0).ceil()));
        bar.set_position((1000.0 * done_s / total_s) as u64);
    }

    fn ready(&mut self, instruction: &str) -> bool {
        self.clear();
        if let Some(wait) = self.wait {
            eprintln!("{instruction}. Going on in {} s.", wait.as_secs());
            std::thread::sleep(wait);
            return true;
        }
        eprintln!("{instruction}. Then press Enter, or q and Enter to stop.");
        let mut line = String::new();
        if !matches!(std::io::stdin().read_line(&mut line), Ok(1..)) {
            warn("standard input is closed, so nobody can confirm this; use --wait SECONDS");
            return false;
        }
        !line.trim().eq_ignore_ascii_case("q")
    }

    fn warn(&mut self, warning: &str) {
        self.clear();
        warn(warning);
    }
}
