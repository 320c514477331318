//! Panning, ambisonics and their calibration.
//!
//! Vectors are (front, left, up). Ambisonic signals are AmbiX: ACN order, SN3D weights. Gains come
//! one for each loudspeaker of a layout, in its order, and are zero for subwoofers. Audio comes one
//! channel for each output, so a loudspeaker's feed is channel `output − 1`.

mod ambisonics;
mod calibration;
mod convert;
mod error;
pub mod field;
mod panning;
mod process;
mod quality;
mod sphere;
mod vbap;

pub use ambisonics::{
    DUAL_BAND_HZ, Decoder, DecoderOptions, MAX_ORDER, Method, Weighting, harmonics,
};
pub use calibration::{Calibration, Crossover, TrimSource};
pub use convert::{Converter, Rotation, Source, Target, Tetrahedron, VirtualMicrophone};
pub use error::Error;
pub use panning::{Panner, Technique};
pub use process::{DecoderProcessor, MonitorProcessor, PannerProcessor};
pub use quality::{Phantom, Quality};
pub use vbap::{MAX_SPREAD_DEG, Vbap};
