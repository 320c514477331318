//! What the correction leaves undone, and why.

use std::fmt;

use serde::Serialize;

/// Why something was left as it is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case", tag = "kind")]
#[non_exhaustive]
pub enum Obstacle {
    /// A deep and narrow dip, where a reflection or a mode cancels the sound.
    Cancellation {
        /// Where it is deepest.
        freq_hz: f64,
    },
    /// A dip that other seats do not have.
    MovingDip,
    /// Beyond the loudspeaker's −10 dB point.
    RollOff,
    /// A dip far deeper than the boost allowed.
    TooDeep,
    /// Outside the range that may be corrected.
    OutsideRange,
    /// The number of filters or the boost ran out.
    Limits,
    /// The loudspeaker has no response.
    NotMeasured,
    /// Its response shares no time zero and gain with the others.
    NotSynchronous,
    /// It has a frequency response only.
    NoTiming,
}

/// One thing that the correction does not mend.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// The loudspeaker.
    pub loudspeaker: String,
    /// The bands that stay outside the mask, if it is about bands.
    pub bands_hz: Vec<f64>,
    /// The reason.
    #[serde(flatten)]
    pub obstacle: Obstacle,
}

impl Note {
    pub(crate) fn new(loudspeaker: &str, obstacle: Obstacle) -> Self {
        Self { loudspeaker: loudspeaker.to_owned(), bands_hz: Vec::new(), obstacle }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.loudspeaker.escape_debug())?;
        if !self.bands_hz.is_empty() {
            let bands: Vec<_> = self.bands_hz.iter().map(f64::to_string).collect();
            write!(f, " stays outside the mask at {} Hz", bands.join(", "))?;
        }
        f.write_str(": ")?;
        let reason = match self.obstacle {
            Obstacle::Cancellation { freq_hz } => {
                write!(f, "a boost cannot fill the cancellation at {freq_hz:.0} Hz; ")?;
                "move the loudspeaker or the listener, or absorb the reflection"
            }
            Obstacle::MovingDip => {
                "other seats do not have this dip, so a boost would spoil them; move the listener or treat the room"
            }
            Obstacle::RollOff => {
                "this is beyond the loudspeaker's range, where a boost would overload it"
            }
            Obstacle::TooDeep => {
                "the dip is far deeper than the boost allowed; move the loudspeaker or treat the room"
            }
            Obstacle::OutsideRange => "this is outside the range to be corrected",
            Obstacle::Limits => "the filters or the boost allowed are not enough",
            Obstacle::NotMeasured => "it has no response, so it gets only the common headroom",
            Obstacle::NotSynchronous => {
                "level, delay and polarity are not aligned, as its response shares no time zero and gain with the others; measure them together, or mark imports `synchronous: true` if they were"
            }
            Obstacle::NoTiming => {
                "delay and polarity are not aligned, as that takes an impulse response"
            }
        };
        f.write_str(reason)
    }
}
