//! Each thing that a user does to a survey, as a function.
//!
//! Plain options go in; a result or an [`Error`] comes out. Progress, prompts, [`Warning`]s and
//! cancellation pass through one trait, [`Operator`]. Nothing here prints. `examples/simulated_room.rs`
//! measures, audits and corrects a room.

pub mod analyze;
pub mod audit;
pub mod calibrate;
mod confirm;
mod connection;
pub mod curves;
pub mod deconvolve;
pub mod eq;
mod error;
mod evidence;
mod fit;
pub mod guide;
pub mod import;
mod init;
pub mod listen;
pub mod live;
pub mod measure;
pub mod noise;
mod notes;
mod operator;
pub mod output;
pub mod plan;
pub mod playback;
pub mod publish;
mod rig;
pub mod room;
mod sensitivity;
pub mod speaker;
mod stamp;
mod standard;
mod turn;
mod warning;

pub use confirm::{Confirmed, confirm};
pub use connection::Connection;
pub use error::{Error, Result};
pub use fit::{Misfit, PlayThrough};
pub use init::init;
pub use operator::{MeterReading, Operator, Progress};
pub use rig::{Interface, Recorder, RigChoice};
pub use roomaudit_survey::Survey;
pub use sensitivity::{FullScale, FullScaleSource};
pub use stamp::Stamp;
pub use standard::Standard;
pub use turn::Turn;
pub use warning::Warning;
