//! A standard as data: its clauses and their limits.

mod file;
mod summary;

pub use summary::{ClauseSummary, LimitSummary};

use crate::limit::Limit;
use crate::quantities::term;
use crate::{Evidence, Quantity, Scope};
use roomaudit_dsp::Band;
use roomaudit_formats::{Result, Yaml};
use roomaudit_survey::RoomFile;
use roomaudit_survey::takes::LevelSignal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

const BUILT_IN: [(&str, &str); 6] = [
    ("itu-bs1116-1", include_str!("../../standards/itu-bs1116-1.yaml")),
    ("ebu-3276", include_str!("../../standards/ebu-3276.yaml")),
    ("iec-60268-13", include_str!("../../standards/iec-60268-13.yaml")),
    ("itu-bs1116-3", include_str!("../../standards/itu-bs1116-3.yaml")),
    ("ebu-3276-s1", include_str!("../../standards/ebu-3276-s1.yaml")),
    ("itu-p800", include_str!("../../standards/itu-p800.yaml")),
];
/// How many of them an audit uses unless it is told otherwise.
const USUAL: usize = 3;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Clause {
    pub(crate) id: String,
    pub(crate) title: String,
    pub(crate) section: Option<String>,
    pub(crate) scope: Scope,
    pub(crate) limits: Vec<Limit>,
}

/// A standard's limits: one that is built in, or a user's own.
#[derive(Debug, Clone)]
pub struct Profile {
    pub(crate) id: String,
    pub(crate) title: String,
    pub(crate) custom: bool,
    pub(crate) note: Option<String>,
    pub(crate) checked: Option<Checked>,
    pub(crate) show_impulse_responses: bool,
    pub(crate) clauses: Vec<Clause>,
    text: String,
    extended: Vec<PathBuf>,
}

/// Who has compared a profile with the text of its standard.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Checked {
    /// Their name.
    pub by: String,
    /// When.
    pub date: String,
    /// The edition or printing that they used.
    pub edition: Option<String>,
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edition = self.edition.as_ref().map_or(String::new(), |it| format!(" ({it})"));
        write!(f, "checked against its text{edition} by {} on {}", self.by, self.date)
    }
}

/// The listening level that a profile wants of each channel.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LevelTarget {
    /// The middle of its limit, in the signal's weighting.
    pub level_db: f64,
    /// What it is set with.
    pub signal: LevelSignal,
}

/// What a profile asks of the room response, for designing a correction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ResponseTarget {
    /// The tolerance round the mean level, band by band.
    pub mask: Vec<BandMask>,
    /// The bands whose levels in dB are averaged to that mean.
    pub mean_over: Vec<Band>,
    /// How far the [front channels](crate::front_channels) may differ in any band, if that is limited.
    pub front_spread_db: Option<f64>,
}

/// The tolerance in one band. A side without a limit is infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BandMask {
    /// The band.
    pub band: Band,
    /// The lowest level allowed.
    pub lower_db: f64,
    /// The highest.
    pub upper_db: f64,
}

impl Profile {
    /// The ids of the standards that are built in.
    pub fn built_in_ids() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(id, _)| *id)
    }

    /// The ids of those that an audit uses unless it is told otherwise.
    pub fn usual_ids() -> impl Iterator<Item = &'static str> {
        Self::built_in_ids().take(USUAL)
    }

    /// The built-in standard with this id, in any case.
    pub fn built_in(id: &str) -> Option<Self> {
        // The app asks with every move of a loudspeaker.
        static READ: [OnceLock<Option<Profile>>; BUILT_IN.len()] = [const { OnceLock::new() }; _];
        let ((id, text), read) =
            BUILT_IN.iter().zip(&READ).find(|it| it.0.0.eq_ignore_ascii_case(id))?;
        read.get_or_init(|| file::read(&Yaml::new(text, Path::new(id)), 0).ok()).clone()
    }

    /// Reads a profile, and those that it extends. One that differs from the built-in profile of its
    /// id counts as custom, and its title says so.
    ///
    /// # Errors
    /// The first mistake, at its line.
    pub fn parse(yaml: &Yaml) -> Result<Self> {
        let mut profile = file::read(yaml, 0)?;
        profile.custom = !Self::built_in(&profile.id)
            .is_some_and(|it| it.title == profile.title && it.clauses == profile.clauses);
        if profile.custom {
            profile.title += " (custom profile)";
        }
        if profile.checked.is_some() {
            let limits = profile.clauses.iter_mut().flat_map(|it| &mut it.limits);
            limits.filter(|it| !it.ours).for_each(|it| it.basis = crate::Basis::Confirmed);
        }
        Ok(profile)
    }

    /// The id, such as `ebu-3276`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The title, such as `EBU Tech 3276`.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The YAML that it was read from.
    pub fn yaml(&self) -> &str {
        &self.text
    }

    /// Whether any clause judges `scope`.
    pub fn covers(&self, scope: Scope) -> bool {
        self.clauses.iter().any(|clause| clause.scope == scope)
    }

    /// What a reader of its verdicts should know.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// Who has compared it with the standard's text, if anybody has.
    pub fn checked(&self) -> Option<&Checked> {
        self.checked.as_ref()
    }

    /// The files that it extends, directly or through others.
    pub fn extended_files(&self) -> &[PathBuf] {
        &self.extended
    }

    /// The listening level that it wants in `room`, if it sets one.
    pub fn level_target(&self, room: &RoomFile) -> Option<LevelTarget> {
        let limit = self.clauses.iter().flat_map(|it| &it.limits).find(|it| {
            matches!(it.quantity, Quantity::ListeningLevel | Quantity::ListeningLevelC)
                && it.when.is_none_or(|when| when.holds(room))
        })?;
        let evidence = Evidence { room: Some(room.clone()), ..Evidence::default() };
        let [min, max] = limit.range(None, |it| term(it, limit, &evidence)).ok()?;
        let level_db = f64::midpoint(min.or(max)?, max.or(min)?);
        Some(LevelTarget { level_db, signal: limit.level_signal() })
    }

    /// The room-response mask, if the profile has one.
    pub fn response_target(&self) -> Option<ResponseTarget> {
        let binding = |quantity: Quantity| {
            self.clauses
                .iter()
                .flat_map(|it| &it.limits)
                .find(move |it| it.quantity == quantity && !it.advisory)
        };
        let limit = binding(Quantity::RoomResponse)?;
        let mask = |band: Band| {
            let [lower, upper] = limit.fixed_range(Some(band.nominal_hz()));
            BandMask {
                band,
                lower_db: lower.unwrap_or(f64::NEG_INFINITY),
                upper_db: upper.unwrap_or(f64::INFINITY),
            }
        };
        Some(ResponseTarget {
            mask: limit.thirds().into_iter().map(mask).collect(),
            mean_over: limit.mean_thirds(),
            front_spread_db: binding(Quantity::FrontSpread)
                .and_then(|limit| limit.fixed_range(Some(1000.0))[1]),
        })
    }
}
