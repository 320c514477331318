//! What plays and records: an audio interface or the simulated room.

use crate::samples::{mix, peak};
use roomaudit_survey::takes::{Device, Plane};
use std::ops::ControlFlow;

/// Plays and records. Outputs and inputs count from 1.
pub trait Rig {
    /// The devices' names and their rate.
    fn device(&self) -> &Device;

    /// Whether this is the simulated room.
    fn is_simulated(&self) -> bool;

    /// Plays `program` and records as many frames, starting before the first sound. The latency is
    /// unknown and may differ from one call to the next. `watch` sees the recording grow and can
    /// end it early, in silence.
    ///
    /// # Errors
    /// [`RigError::Lost`] when a device goes away, and [`RigError::Channels`].
    fn play(
        &mut self,
        program: &Program,
        watch: &mut dyn FnMut(&Capture) -> ControlFlow<()>,
    ) -> Result<Capture, RigError>;

    /// Tells the rig what the operator has set up. Only a simulation needs to know.
    fn arrange(&mut self, _scene: &Scene) {}
}

/// The channels that a rig is opened with.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// The highest output in use.
    pub outputs: usize,
    /// The highest input in use; 0 for playing only.
    pub inputs: usize,
    /// A cable from an output to an input.
    pub loopback: Option<Loopback>,
    /// `None` leaves the choice to the rig, which prefers 48 kHz.
    pub rate_hz: Option<u32>,
}

impl Wiring {
    /// The first `outputs` and `inputs`, without loopback.
    pub fn new(outputs: usize, inputs: usize) -> Self {
        Self { outputs, inputs, loopback: None, rate_hz: None }
    }

    /// The same with `loopback`, and with enough channels for it.
    pub fn with_loopback(self, loopback: Option<Loopback>) -> Self {
        let outputs = self.outputs.max(loopback.map_or(0, |cable| cable.output));
        let inputs = self.inputs.max(loopback.map_or(0, |cable| cable.input));
        Self { outputs, inputs, loopback, ..self }
    }
}

/// A cable from a spare output to a spare input, which shows the interface's latency.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Loopback {
    /// Where it starts.
    pub output: usize,
    /// Where it ends.
    pub input: usize,
}

/// A microphone in the room.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Microphone {
    /// Its input.
    pub input: usize,
    /// The name of its position.
    pub position: String,
}

/// How the operator has placed microphones and loudspeakers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Scene {
    /// Omnidirectional microphones at named positions. A rig starts with input 1 at `reference`.
    Room(Vec<Microphone>),
    /// A first-order microphone that faces the front, with W, Y, Z and X (AmbiX) on inputs 1 to 4.
    FirstOrder {
        /// The name of its position.
        position: String,
    },
    /// One microphone in front of one loudspeaker.
    Bench(Bench),
    /// A sound calibrator on a microphone.
    Calibrator {
        /// The microphone's input.
        input: usize,
        /// The calibrator's level.
        spl: f64,
        /// Its frequency.
        freq_hz: f64,
    },
}

/// A microphone in front of a loudspeaker.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bench {
    /// The loudspeaker's name.
    pub loudspeaker: String,
    /// The microphone's input.
    pub input: usize,
    /// Between the two.
    pub distance_m: f64,
    /// Whether the room is free of reflections.
    pub anechoic: bool,
    /// The plane in which the loudspeaker is turned.
    pub plane: Plane,
    /// From its axis to the microphone.
    pub angle_deg: f64,
    /// Whether it is switched on.
    pub powered: bool,
}

impl Bench {
    /// On the axis of a loudspeaker that is switched on.
    pub fn new(loudspeaker: &str, input: usize, distance_m: f64, anechoic: bool) -> Self {
        let (loudspeaker, plane) = (loudspeaker.to_owned(), Plane::Horizontal);
        Self { loudspeaker, input, distance_m, anechoic, plane, angle_deg: 0.0, powered: true }
    }
}

/// A stretch of sound on one output.
#[derive(Debug, Clone)]
pub(crate) struct Clip {
    pub(crate) output: usize,
    pub(crate) start: usize,
    pub(crate) samples: Vec<f32>,
}

impl Clip {
    pub(crate) fn end(&self) -> usize {
        self.start + self.samples.len()
    }
}

/// What to play: sounds on outputs, and silence everywhere else.
#[derive(Debug, Clone, Default)]
pub struct Program {
    frames: usize,
    /// Those of one output never overlap.
    clips: Vec<Clip>,
}

impl Program {
    /// `frames` of silence.
    pub fn silence(frames: usize) -> Self {
        Self { frames, clips: Vec::new() }
    }

    /// Mixes `samples` into `output` from frame `start` on, and grows to hold them.
    pub fn add(&mut self, output: usize, start: usize, samples: &[f32]) {
        let end = start + samples.len();
        let overlaps =
            |clip: &mut Clip| clip.output == output && clip.start < end && start < clip.end();
        let touched: Vec<Clip> = self.clips.extract_if(.., overlaps).collect();
        let from = touched.iter().map(|clip| clip.start).fold(start, usize::min);
        let mut sum = vec![0.0; touched.iter().map(Clip::end).fold(end, usize::max) - from];
        touched.iter().for_each(|clip| mix(&mut sum, clip.start - from, &clip.samples, 1.0));
        mix(&mut sum, start - from, samples, 1.0);
        self.clips.push(Clip { output, start: from, samples: sum });
        self.frames = self.frames.max(end);
    }

    /// Appends `frames` of silence, in which the latency and the room's decay are recorded.
    pub fn pause(&mut self, frames: usize) {
        self.frames += frames;
    }

    /// The length.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The largest magnitude on any output.
    pub fn peak(&self) -> f32 {
        self.clips.iter().map(|clip| peak(&clip.samples)).fold(0.0, f32::max)
    }

    pub(crate) fn clips(&self) -> &[Clip] {
        &self.clips
    }

    pub(crate) fn scale(&mut self, gain: f32) {
        self.clips.iter_mut().flat_map(|clip| &mut clip.samples).for_each(|x| *x *= gain);
    }

    pub(crate) fn check_outputs(&self, device: &Device, has: usize) -> Result<(), RigError> {
        match self.clips.iter().find(|clip| !(1..=has).contains(&clip.output)) {
            Some(clip) => Err(RigError::Channels {
                device: device.output.clone(),
                direction: "output",
                wanted: clip.output,
                has,
            }),
            None => Ok(()),
        }
    }
}

/// What was recorded.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Capture {
    /// Input 1 first.
    pub inputs: Vec<Vec<f32>>,
    /// How many frames have passed.
    pub frames: usize,
    /// The under-runs and overruns that the audio host reported.
    pub xruns: usize,
}

/// Why a rig cannot play or record.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum RigError {
    #[error("no {direction} device is named `{name}`; paste a name from `roomaudit devices`{hint}")]
    NotFound { name: String, direction: &'static str, hint: &'static str },
    #[error("`{name}` fits several devices: {candidates}; give one of these in full")]
    Ambiguous { name: String, candidates: String },
    #[error(
        "{device} has {has} {direction} channels, but number {wanted} is needed; choose another \
         device or other channels"
    )]
    Channels { device: String, direction: &'static str, wanted: usize, has: usize },
    #[error("{device} cannot be opened: {cause}; {remedy}")]
    Unusable { device: String, cause: String, remedy: String },
    #[error(
        "the audio device was lost: {cause}; reconnect it and try again. Nothing was stored, and \
         earlier takes are untouched"
    )]
    Lost { cause: String },
    #[error(
        "interrupted; nothing was stored of what was playing, and everything earlier is untouched"
    )]
    Interrupted,
}
