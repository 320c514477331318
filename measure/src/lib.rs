//! Stimuli, the [`Rig`] that plays and records them, and the way from recordings to responses.
//!
//! [`deconvolve`] serves recordings made elsewhere. A [`Session`] makes a take through a rig: an
//! audio interface (with the `device` feature) or the [`SimulatedRig`].

mod arrivals;
mod bench;
mod calibration;
mod check;
mod deconvolve;
#[cfg(feature = "device")]
mod device;
mod disturbance;
mod error;
mod harmonics;
mod link;
mod markers;
mod mls;
mod parts;
mod quality;
mod range;
mod rig;
mod room;
mod routing;
mod samples;
mod session;
mod simulated;
mod stimulus;
mod sweep;
mod sweeps;
mod tones;

pub use bench::Calibrated;
pub use deconvolve::{DeconvolveError, DeconvolveOptions, Deconvolved, TimeBase, deconvolve};
#[cfg(feature = "device")]
pub use device::{Abilities, DeviceInfo, DeviceRig, devices};
pub use error::MeasureError;
pub use link::link;
pub use rig::{Bench, Capture, Loopback, Microphone, Program, Rig, RigError, Scene, Wiring};
pub use room::RoomPlan;
pub use routing::{Routing, Source};
pub use session::{Operator, Session, Setup};
pub use simulated::SimulatedRig;
pub use stimulus::{mls_signal, pink_signal, sweep_signal};
