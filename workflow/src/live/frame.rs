//! One round of sweeps, analysed and judged as an audit would.

use crate::curves::{Points, drawn};
use rayon::prelude::*;
use roomaudit_analysis::polarity::{DirectSound, Wiring, wiring_of};
use roomaudit_analysis::{NoValue, Response, mean_level, response_bands};
use roomaudit_criteria::{
    Evidence, Finding, Profile, Quantity, RoomResponse, Scope, TracedReflection, traced_reflections,
};
use roomaudit_dsp::{Band, Signal};
use roomaudit_spatial::ALIGNED_HZ;
use roomaudit_survey::{REFERENCE_POSITION, RoomFile};
use serde::Serialize;
use std::time::SystemTime;

/// The fine curve is smoothed over this fraction of an octave.
const FRACTION: u32 = 12;
const JUDGED: [Quantity; 5] = [
    Quantity::RoomResponse,
    Quantity::ReflectionLevel,
    Quantity::FrontSpread,
    Quantity::LevelSpread,
    Quantity::ArrivalSpread,
];

/// What one round shows.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Frame {
    /// When its recording ended, in milliseconds since 1970.
    pub ended_ms: f64,
    /// Whether it comes from the simulated room.
    pub simulated: bool,
    /// The id of the correction that it was played through.
    pub correction: Option<String>,
    /// The id of the standard that judged it.
    pub standard: String,
    /// Each loudspeaker.
    pub channels: Vec<Heard>,
    /// How the second differs from the first.
    pub pair: Option<Pair>,
    /// The standard's findings on them, with the microphone taken for the listener.
    pub findings: Vec<Finding>,
}

/// One loudspeaker in a [`Frame`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Heard {
    /// Its name.
    pub name: String,
    /// (Hz, dB) against its mean level.
    pub curve: Points,
    /// The same in thirds.
    pub thirds: Points,
    /// (ms, dB) against its direct sound.
    pub envelope: Points,
    /// The peaks of that.
    pub reflections: Vec<TracedReflection>,
}

/// The second loudspeaker of a pair against the first.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// How much later it arrives. `None` unless both have a clear direct sound.
    pub later_us: Option<f64>,
    /// The path that sound covers in that time.
    pub further_cm: Option<f64>,
    /// How much louder it is from 200 Hz to 4 kHz.
    pub louder_db: Option<f64>,
    /// Whether their polarities are opposite.
    pub opposed: bool,
}

pub(super) struct Judge {
    /// With no other loudspeakers than those that play.
    pub(super) room: RoomFile,
    pub(super) profile: Profile,
    pub(super) microphone: Vec<(f64, f64)>,
    pub(super) simulated: bool,
    pub(super) correction: Option<String>,
}

impl Judge {
    pub(super) fn frame(
        &self,
        names: &[String],
        signals: &[Signal],
        ended: SystemTime,
    ) -> Result<Frame, String> {
        let analyse = |(name, signal): (&String, &Signal)| {
            self.analyse(name, signal).map_err(|reason| format!("`{name}`: {reason}"))
        };
        let all: Vec<_> = names.par_iter().zip(signals).map(analyse).collect::<Result<_, _>>()?;
        let (mut channels, responses, sounds): (Vec<Heard>, Vec<_>, Vec<_>) =
            all.into_iter().collect();
        let pair = self.pair(&responses, &sounds);
        let mut evidence = Evidence::default();
        (evidence.room, evidence.responses) = (Some(self.room.clone()), responses);
        let clauses = self.profile.judge(&evidence, Some(Scope::Room)).clauses.into_iter();
        let findings = clauses.flat_map(|it| it.findings);
        let findings: Vec<_> =
            findings.filter(|it| JUDGED.contains(&it.quantity) && !it.advisory).collect();
        let window_ms = findings.iter().find_map(|it| it.window_ms);
        for (channel, response) in channels.iter_mut().zip(&evidence.responses) {
            channel.reflections = traced_reflections(&self.room, response, window_ms);
        }
        let (simulated, correction) = (self.simulated, self.correction.clone());
        let ended_ms =
            ended.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64() * 1e3;
        Ok(Frame {
            ended_ms,
            simulated,
            correction,
            standard: self.profile.id().into(),
            channels,
            pair,
            findings,
        })
    }

    fn analyse(
        &self,
        name: &str,
        signal: &Signal,
    ) -> Result<(Heard, RoomResponse, DirectSound), NoValue> {
        let analysis = Response::new(signal)?;
        let (levels, early) =
            (analysis.levels(&response_bands(), &self.microphone), analysis.early_sound());
        let mean_db = crate::curves::mean_db(&levels, &self.profile)?;
        let thirds =
            levels.iter().filter_map(|it| Some((it.band.nominal_hz(), it.estimate.value()?)));
        let heard = Heard {
            name: name.to_owned(),
            curve: drawn(analysis.smoothed(FRACTION, &self.microphone), mean_db),
            thirds: drawn(thirds, mean_db),
            envelope: drawn(early.envelope.iter().copied(), 0.0),
            reflections: Vec::new(),
        };
        let direct_sound = DirectSound::at(&analysis, &early);
        let mut response = RoomResponse::new(name, REFERENCE_POSITION, levels, Ok(early));
        response.synchronous = true;
        Ok((heard, response, direct_sound))
    }

    fn pair(&self, responses: &[RoomResponse], sounds: &[DirectSound]) -> Option<Pair> {
        let [first, second] = responses else { return None };
        let between =
            |read: &dyn Fn(&RoomResponse) -> Option<f64>| Some(read(second)? - read(first)?);
        let later_s = between(&|it| {
            Some(it.early.as_ref().ok().filter(|it| it.reflections.is_ok())?.arrival_s)
        });
        let bands = Band::thirds(ALIGNED_HZ[0], ALIGNED_HZ[1]);
        let wirings = wiring_of(&sounds.iter().collect::<Vec<_>>());
        Some(Pair {
            later_us: later_s.map(|it| it * 1e6),
            further_cm: later_s.map(|it| it * 100.0 * self.room.speed_of_sound()),
            louder_db: between(&|it| Some(mean_level(&it.levels, &bands).ok()?.value)),
            opposed: wirings.iter().any(|it| matches!(it, Wiring::Reversed | Wiring::Opposes(_))),
        })
    }
}
