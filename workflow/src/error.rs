//! Why a job stops.

use crate::Misfit;
use roomaudit_criteria::{Profile, Scope};
use roomaudit_measure::{DeconvolveError, MeasureError, RigError};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// The result of a job.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job stops. Each message ends with the remedy, in the words of the command line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error(transparent)]
    File(#[from] roomaudit_formats::Error),
    #[error(transparent)]
    Survey(#[from] roomaudit_survey::SurveyError),
    #[error(transparent)]
    Take(#[from] roomaudit_survey::takes::TakeError),
    #[error(transparent)]
    Measure(MeasureError),
    #[error(transparent)]
    Correction(#[from] roomaudit_dsp::CorrectionError),
    #[error(transparent)]
    Design(#[from] roomaudit_eq::EqError),
    #[error(transparent)]
    Spatial(#[from] roomaudit_spatial::Error),
    #[error(transparent)]
    Report(#[from] roomaudit_reports::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("cannot deconvolve {} with {}", .recording.display(), .stimulus.display())]
    Deconvolve { recording: PathBuf, stimulus: PathBuf, source: DeconvolveError },

    #[error("{}", RigError::Interrupted)]
    Cancelled,
    #[error("--{option} is {value}; give {} to {} {unit}", .allowed.start(), .allowed.end())]
    OutOfRange {
        option: &'static str,
        value: f64,
        allowed: RangeInclusive<f64>,
        unit: &'static str,
    },
    /// Options that do not go together, or not with this survey.
    #[error("{0}")]
    Options(&'static str),
    /// A file that can be read, but does not serve.
    #[error("{} {fault}", .path.display())]
    Unusable { path: PathBuf, fault: String },
    /// A file that writing would have replaced.
    #[error("{} {reason}", .path.display())]
    Kept { path: PathBuf, reason: &'static str },
    #[error("{} is not {kind} and is kept; move it, or name another place with --out", .path.display())]
    OtherKind { path: PathBuf, kind: &'static str },
    #[error(
        "{} belongs to what `roomaudit {job}` wrote and is kept; name another place with --out",
        .path.display()
    )]
    OtherJob { path: PathBuf, job: String },

    #[error(
        "`{name}` is neither a standard nor a file; use {}, or the path of a profile",
        Profile::built_in_ids().collect::<Vec<_>>().join(", ")
    )]
    UnknownStandard { name: String },
    #[error("two different profiles have the id `{id}`; give the edited one an `id` of its own")]
    SameProfileId { id: String },
    #[error(
        "no chosen standard has a clause on the {scope}; leave out --scope or choose another standard"
    )]
    NoClause { scope: Scope },
    #[error("there is no such file or folder, and {0}")]
    UnknownLayout(roomaudit_survey::UnknownLayout),
    #[error("`{layout}` is no survey and has no measurements; give a survey's folder")]
    NoSurvey { layout: String },

    #[error(
        "this build has no audio devices; build with the `device` feature, or play and record \
         elsewhere with `roomaudit signal` and `roomaudit deconvolve`"
    )]
    NoDevices,
    #[error("give --device NAME, with a name from `roomaudit devices`, or --simulate")]
    NoRig,
    #[error(
        "another roomaudit is playing in this room, in the app or in a terminal; let it finish, or stop it there"
    )]
    OtherPlaying,
    #[error(
        "the microphone has no calibration for this device and --gain; add --calibrator DB or \
         --from-header, or state `microphone.full_scale_spl` in room.yaml"
    )]
    NotCalibrated,
    #[error("{} {misfit}; run `roomaudit eq` again", .path.display())]
    Misfit { path: PathBuf, misfit: Misfit },
    #[error("{lack}")]
    NoTrims { lack: String },
    #[error("there is no home folder; set ROOMAUDIT_CALIBRATIONS")]
    NoHomeFolder,

    #[error(
        "in `{method}` each sound depends on the listener, so it cannot be exported; use `listen run`, or `point` or `scale`"
    )]
    AdaptiveTest { method: roomaudit_listening::Method },
    #[error("the stimulus would clip; lower the test's `level` by {by_db:.0} dB")]
    StimulusClips { by_db: f64 },
    #[error("The sound dropped out. Play it again.")]
    DroppedOut,
    #[error("The audio device was lost: {cause}. Reconnect it and play again.")]
    DeviceLost { cause: String },
    #[error("there is no answer that counts in {}; training trials and empty cells do not", .path.display())]
    NoAnswers { path: PathBuf },
    #[error("another `listen run` is writing {}; stop it, or name another --listener", .path.display())]
    AnswersLocked { path: PathBuf },
}

impl Error {
    pub(crate) fn unusable(path: &Path, fault: impl Into<String>) -> Self {
        Self::Unusable { path: path.to_owned(), fault: fault.into() }
    }

    pub(crate) fn kept(path: &Path, reason: &'static str) -> Self {
        Self::Kept { path: path.to_owned(), reason }
    }
}

impl From<MeasureError> for Error {
    fn from(error: MeasureError) -> Self {
        match error {
            MeasureError::Rig(RigError::Interrupted) => Self::Cancelled,
            other => Self::Measure(other),
        }
    }
}

impl From<RigError> for Error {
    fn from(error: RigError) -> Self {
        MeasureError::from(error).into()
    }
}

/// Refuses a `value` of `option` that is not `allowed`.
pub(crate) fn within(
    option: &'static str,
    value: f64,
    allowed: RangeInclusive<f64>,
    unit: &'static str,
) -> Result<()> {
    if allowed.contains(&value) {
        Ok(())
    } else {
        Err(Error::OutOfRange { option, value, allowed, unit })
    }
}
