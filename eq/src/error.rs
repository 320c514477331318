//! Why there is no design or no preset.

use roomaudit_analysis::NoValue;
use roomaudit_dsp::CorrectionError;

/// Why there is no design or no preset.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum EqError {
    /// An option is out of range.
    #[error("{what} is {value}; it must be from {lowest} to {highest}")]
    Option {
        /// The option, in words.
        what: &'static str,
        /// What was asked for.
        value: f64,
        /// The least that it may be.
        lowest: f64,
        /// The most that it may be.
        highest: f64,
    },
    /// No loudspeaker has a response.
    #[error(
        "there is no response to design from; run `roomaudit measure`, or list responses under `imports`"
    )]
    NothingMeasured,
    /// A response cannot be used.
    #[error("{loudspeaker} at {position}: {reason}")]
    Response {
        /// Its loudspeaker.
        loudspeaker: String,
        /// Its position.
        position: String,
        /// What is wrong with it.
        reason: NoValue,
    },
    /// A correction cannot run at the rate asked for.
    #[error(transparent)]
    Correction(#[from] CorrectionError),
    /// The outputs do not match the corrections.
    #[error("each of the {0} loudspeakers needs an output of its own, from 1 to 256")]
    Outputs(usize),
    /// A filter cannot be stored as audio.
    #[error(transparent)]
    Audio(#[from] roomaudit_formats::Error),
}
