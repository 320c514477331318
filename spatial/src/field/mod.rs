//! The sound field of point sources round a rigid sphere that stands for the head, in a room without walls.
//!
//! Time runs as e^(jωt), so a delay is a negative phase. A source of weight 1 gives a pressure of 1 at 1 m.

mod bessel;
mod map;
mod prediction;
mod sphere;
mod stage;

pub use map::{FieldMap, Grid};
pub use prediction::{Drive, EarError, Outcome, Prediction, Weight};
pub use stage::{FieldError, Stage, SweetSpot};

#[cfg(test)]
mod tests;
