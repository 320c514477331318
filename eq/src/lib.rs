//! Correction filters, level and delay alignment, and presets for other programs.
//!
//! [`design`] turns measured responses into an [`Equalisation`](roomaudit_survey::Equalisation), and
//! [`Preset::files`] spells that out for another program. Nothing here touches a file.

mod align;
mod design;
mod dips;
mod error;
mod fit;
mod goal;
mod grid;
mod input;
mod matching;
mod note;
mod presets;
mod shape;
mod subwoofer;

pub use design::{Design, design};
pub use error::EqError;
pub use input::{Channel, Limits, Measured, Options, Seat, Target};
pub use note::{Note, Obstacle};
pub use presets::{Preset, PresetFile};
