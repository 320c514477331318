//! Localisation tests and their statistics.
//!
//! A [`Plan`] describes a test. A [`Session`] is one listener's way through it: the next trial follows from the
//! plan, a seed and the answers so far, which is all that resuming needs. The [`Server`] shows the session as a web
//! page, and [`Statistics`] sums up the answers. Angles are in degrees, positive to the left.

mod chance;
mod plan;
mod server;
mod session;
mod sheet;
mod staircase;
mod stats;
mod stimulus;

pub use plan::{Method, Panning, Plan, Stimulus};
pub use server::{Host, Server, ServerError};
pub use session::{Answer, Record, Session, Trial};
pub use sheet::{Key, parse_answers};
pub use stats::{
    Comparison, Condition, Interval, MeanThreshold, Observation, Observations, Statistics, Target,
    Threshold,
};
pub use stimulus::{Sound, sounds};
