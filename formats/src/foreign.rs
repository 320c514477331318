//! Recognising what a text file is, so that the wrong kind is refused by its name.

use std::path::Path;

use crate::{Error, ErrorKind, Result};

/// The kinds of text file that a reader can ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Response,
    Calibration,
    Polar,
    Spectrum,
}

impl Wanted {
    fn name(self) -> &'static str {
        match self {
            Self::Response => "an impulse or frequency response",
            Self::Calibration => "a microphone calibration",
            Self::Polar => "a polar set",
            Self::Spectrum => "a recording or a sound level meter's spectrum",
        }
    }
}

struct Signature {
    /// How a line near the top starts, in lower case and without comment marks or quotes.
    starts: &'static [&'static str],
    name: &'static str,
    serves: &'static [Wanted],
}

const fn other(starts: &'static [&'static str], name: &'static str) -> Signature {
    Signature { starts, name, serves: &[] }
}

const SIGNATURES: [Signature; 15] = [
    Signature {
        starts: &["impulse response data saved by rew"],
        name: "a REW impulse response",
        serves: &[Wanted::Response],
    },
    Signature {
        starts: &["sens factor", "1000hz\t-", "1000hz -", "type = microphone"],
        name: "a microphone calibration",
        serves: &[Wanted::Calibration],
    },
    Signature {
        starts: &["spl horizontal", "spl vertical"],
        name: "a Klippel polar set",
        serves: &[Wanted::Response, Wanted::Polar],
    },
    Signature {
        starts: &["cea2034"],
        name: "a Klippel CEA-2034 summary",
        serves: &[Wanted::Response],
    },
    Signature {
        starts: &["measurement data "],
        name: "one frequency response from REW",
        serves: &[Wanted::Response, Wanted::Calibration],
    },
    Signature {
        starts: &["xl2 "],
        name: "an NTi XL2 sound level meter report",
        serves: &[Wanted::Spectrum],
    },
    Signature {
        starts: &["band\",\"value", "band\";\"value", "date\",\"time\",", "date\";\"time\";"],
        name: "a Cirrus sound level meter spectrum",
        serves: &[Wanted::Spectrum],
    },
    other(&["directivity index"], "a Klippel directivity index"),
    other(&["rt60 data saved by rew"], "REW's table of reverberation times"),
    other(&["filter settings file"], "a list of REW filter settings"),
    other(&["biquad1"], "a list of biquad coefficients"),
    other(&["/dec/chan_mask", "/description"], "an AmbDec decoder preset"),
    other(
        &[
            "preamp:",
            "filter:",
            "filter 1:",
            "filter  1:",
            "channel: all",
            "include:",
            "copy:",
            "graphiceq:",
            "eval:",
        ],
        "an Equalizer APO configuration",
    ),
    other(&["{", "[{"], "JSON, such as a loudspeaker layout or a decoder"),
    other(&["<?xml", "<!doctype", "<html"], "a web page or XML"),
];

const SEARCHED_LINES: usize = 40;

/// Refuses `text` if it is recognisably something other than `wanted`.
pub(crate) fn refuse_others(text: &str, wanted: Wanted, path: &Path) -> Result<()> {
    if text.trim().is_empty() {
        return Err(Error::invalid(path, "the file is empty", "export it again"));
    }
    for line in text.lines().take(SEARCHED_LINES) {
        let bare = line.trim_start_matches(['*', '"', ' ', '\t']);
        let start = bare.chars().take(40).collect::<String>().to_lowercase();
        let matches = |known: &&Signature| known.starts.iter().any(|s| start.starts_with(s));
        // Only Dayton's header has a star before `1000Hz`; without it, this is a row of some table.
        let is_row = start.starts_with("1000hz") && !line.contains('*');
        match SIGNATURES.iter().find(matches).filter(|_| !is_row) {
            Some(known) if known.serves.contains(&wanted) => break,
            Some(known) => return Err(wrong_kind(known.name, wanted, path)),
            None => {}
        }
    }
    Ok(())
}

/// The error for a file that is `found` where `wanted` was asked for.
fn wrong_kind(found: &str, wanted: Wanted, path: &Path) -> Error {
    let cause = format!("this is {found}, not {}", wanted.name());
    Error::new(ErrorKind::WrongKind, path, cause, "check that it is the right file")
}
