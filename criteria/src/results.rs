//! Verdicts, from a band up to the whole audit. Serialised, an [`Audit`] is `results.json`.

use crate::wording::{frequency, frequency_range};
use crate::{
    Basis, Checked, DataFault, Evidence, Grade, Input, Origin, Profile, Quantity, Remedy, Scope,
    TakeNote,
};
use schemars::JsonSchema;
use serde::Serialize;
use std::fmt;

/// The verdict on a clause or a part of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The measured value meets the limit.
    Pass,
    /// It does not.
    Fail,
    /// The data cannot decide.
    Inconclusive,
    /// There is no data.
    NotMeasured,
}

impl Verdict {
    /// One failure fails the whole; it passes only if every part does.
    pub(crate) fn of_parts(parts: impl Iterator<Item = Self>) -> Self {
        let merge = |a: Self, b: Self| match (a, b) {
            (Self::Fail, _) | (_, Self::Fail) => Self::Fail,
            _ if a == b => a,
            _ => Self::Inconclusive,
        };
        parts.reduce(merge).unwrap_or(Self::NotMeasured)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::NotMeasured => "not measured",
        })
    }
}

/// The verdict on a standard, or on its room or loudspeaker half. Ordered from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Overall {
    /// Every clause passes.
    Pass,
    /// None fails, but some are undecided.
    Incomplete,
    /// A clause fails.
    Fail,
}

impl From<Verdict> for Overall {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Pass,
            Verdict::Fail => Self::Fail,
            Verdict::Inconclusive | Verdict::NotMeasured => Self::Incomplete,
        }
    }
}

impl fmt::Display for Overall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Incomplete => "incomplete",
            Self::Fail => "fail",
        })
    }
}

/// One value against its limits. All figures are rounded as reported, and were compared so.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Point {
    /// The band's nominal centre, for a quantity with bands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub band_hz: Option<f64>,
    /// The value.
    pub value: Option<f64>,
    /// Its standard uncertainty; 0 for a figure that was entered.
    pub uncertainty: Option<f64>,
    /// `≤` or `≥` if the value is only a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<char>,
    /// The lowest value allowed.
    pub min: Option<f64>,
    /// The highest value allowed.
    pub max: Option<f64>,
    /// The distance to the nearer limit; negative outside.
    pub margin: Option<f64>,
    /// The verdict.
    pub verdict: Verdict,
    /// Whether a limit lies within twice the uncertainty.
    pub marginal: bool,
    /// Why it is inconclusive, and what to do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// One limit, applied to the room, a loudspeaker or a position.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// The limit's name.
    pub name: String,
    /// What is limited.
    pub quantity: Quantity,
    /// The unit of the points.
    pub unit: &'static str,
    /// The loudspeaker concerned.
    pub loudspeaker: Option<String>,
    /// The position concerned, if not the reference.
    pub position: Option<String>,
    /// What else tells this finding from its siblings: a wall, an angle, a delay.
    pub detail: Option<String>,
    /// The limit in words.
    pub limit: String,
    /// For a reflection, how long after the direct sound the limit holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window_ms: Option<f64>,
    /// How far the limit can be trusted.
    pub basis: Basis,
    /// The profile's note on the limit.
    pub limit_note: Option<String>,
    /// A caveat on the value.
    pub note: Option<String>,
    /// An advisory finding never decides its clause.
    pub advisory: bool,
    /// It misses its limit, which the standard allows as another clause passes. It is then advisory.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schemars(default)]
    pub waived: bool,
    /// The value was entered from elsewhere, not measured.
    pub declared: bool,
    /// The verdict.
    pub verdict: Verdict,
    /// Whether the verdict could turn within twice the uncertainty.
    pub marginal: bool,
    /// Why it is inconclusive, and what to do.
    pub reason: Option<String>,
    /// One for each band, or one in all; none without data.
    pub points: Vec<Point>,
    /// What would decide it, if it is undecided.
    #[serde(skip)]
    pub(crate) settle: &'static str,
    /// Whether its limit is roomaudit's own and not the standard's.
    #[serde(skip)]
    pub(crate) ours: bool,
}

impl Finding {
    /// Loudspeaker, position and detail, as far as there are any: `L, seat-2, +10°`.
    pub fn subject(&self) -> String {
        [&self.loudspeaker, &self.position, &self.detail]
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The point with a value that is furthest outside its limits or nearest to them. A failing one comes
    /// first, then one with the finding's own verdict.
    pub fn worst(&self) -> Option<&Point> {
        let tier = |it: &Point| (it.verdict != Verdict::Fail, it.verdict != self.verdict);
        let margin = |it: &Point| it.margin.unwrap_or(0.0);
        self.points
            .iter()
            .filter(|point| point.value.is_some())
            .min_by(|a, b| tier(a).cmp(&tier(b)).then(margin(a).total_cmp(&margin(b))))
    }

    /// The worst point in words: `0.412 s ± 0.031 at 160 Hz`.
    pub fn measured(&self) -> Option<String> {
        let point = self.worst()?;
        let mut text = self.quantity.format(point.value?);
        match (point.bound, point.uncertainty) {
            (Some(sign), _) => text = format!("{sign} {text}"),
            (None, Some(uncertainty)) if uncertainty > 0.0 => {
                text = format!("{text} ± {uncertainty:.*}", self.quantity.decimals())
            }
            _ => {}
        }
        Some(point.band_hz.map_or(text.clone(), |hz| format!("{text} at {}", frequency(hz))))
    }

    /// How far it fails, in steps that a listener would just notice, so that failures of different
    /// quantities can be ranked. It is 0 unless it fails.
    pub fn severity(&self) -> f64 {
        let noticed = match (self.quantity, self.unit) {
            (Quantity::ReflectionLevel | Quantity::MaxLevel | Quantity::StrongestHarmonic, _) => {
                3.0
            }
            (quantity, _) if quantity.is_noise_rating() || quantity == Quantity::SelfNoise => 3.0,
            (_, "s") => 0.03,
            (_, "m" | "") => 0.25,
            (_, "µs") => 200.0,
            (_, "°" | "%" | "m²") => 5.0,
            (_, "m³") => 15.0,
            _ => 1.0,
        };
        let failing = self.worst().filter(|it| it.verdict == Verdict::Fail && !self.advisory);
        failing.and_then(|it| it.margin).map_or(0.0, |margin| (-margin / noticed).max(f64::EPSILON))
    }

    /// The runs of bands with this verdict, as their first and last centres in Hz.
    pub fn ranges_hz(&self, verdict: Verdict) -> Vec<[f64; 2]> {
        let runs = self
            .points
            .chunk_by(|a, b| a.verdict == b.verdict)
            .filter(|run| run[0].verdict == verdict);
        runs.filter_map(|run| Some([run[0].band_hz?, run.last()?.band_hz?])).collect()
    }

    /// The same in words: `63 Hz to 160 Hz, 8 kHz`; empty if there are none.
    pub fn ranges(&self, verdict: Verdict) -> String {
        self.ranges_hz(verdict).into_iter().map(frequency_range).collect::<Vec<_>>().join(", ")
    }
}

impl Point {
    /// The margin as a share of the limit's own size, which compares across quantities.
    pub(crate) fn relative_margin(&self) -> Option<f64> {
        let size = match (self.min, self.max) {
            (Some(min), Some(max)) => (max - min) / 2.0,
            (min, max) => min.or(max)?.abs(),
        };
        Some(self.margin? / size.max(f64::EPSILON))
    }
}

/// One clause of a standard.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ClauseResult {
    /// Its id, such as `reverberation`.
    pub id: String,
    /// Its title.
    pub title: String,
    /// Where the standard has it. Section numbers are provisional unless the profile is checked.
    pub section: Option<String>,
    /// What it judges.
    pub scope: Scope,
    /// The verdict.
    pub verdict: Verdict,
    /// Whether the verdict could turn within twice the uncertainty.
    pub marginal: bool,
    /// Provisional if any binding limit is.
    pub basis: Basis,
    /// Whether any value was entered from elsewhere, not measured.
    pub declared: bool,
    /// Why it is inconclusive or not measured.
    pub reason: Option<String>,
    /// The command or entry that would settle what is undecided. `DIR` stands for the survey.
    pub settle: Option<String>,
    /// Each limit, for each subject.
    pub findings: Vec<Finding>,
}

impl ClauseResult {
    /// The binding finding that best explains the verdict: one of the standard's own, if there is one.
    pub fn deciding(&self) -> Option<&Finding> {
        let binding = || self.findings.iter().filter(|finding| !finding.advisory);
        let margin = |finding: &Finding| {
            finding.worst().and_then(Point::relative_margin).unwrap_or(f64::MAX)
        };
        let alike = binding().filter(|finding| finding.verdict == self.verdict);
        alike
            .min_by(|a, b| a.ours.cmp(&b.ours).then(margin(a).total_cmp(&margin(b))))
            .or_else(|| binding().find(|finding| finding.verdict != Verdict::Pass))
    }
}

/// One standard.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct StandardResult {
    /// Its id, such as `ebu-3276`.
    pub id: String,
    /// Its title.
    pub title: String,
    /// Whether its limits are a user's own.
    pub custom: bool,
    /// Who has compared its limits with the standard's text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checked: Option<Checked>,
    /// What a reader of its verdicts should know.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Whether it wants a report to show each impulse response.
    #[serde(skip)]
    pub show_impulse_responses: bool,
    /// The verdict on all the clauses judged.
    pub verdict: Overall,
    /// The verdict on the room's clauses, if any were judged.
    pub room: Option<Overall>,
    /// The verdict on the loudspeakers' clauses, if any were judged.
    pub loudspeakers: Option<Overall>,
    /// The clauses. One that cannot apply, such as matching a single channel, is left out.
    pub clauses: Vec<ClauseResult>,
    /// What to do about the failures, in the order in which to do it.
    pub remedies: Vec<Remedy>,
}

/// The result of an audit.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Audit {
    /// The version of this layout: 1.
    pub format: u32,
    /// Always `roomaudit`.
    pub program: &'static str,
    /// The version of roomaudit.
    pub program_version: &'static str,
    /// The room's name, or the loudspeaker's.
    pub name: String,
    /// The half that was audited, if not both.
    pub scope: Option<Scope>,
    /// What kind of data was judged.
    #[serde(flatten)]
    pub origin: Origin,
    /// The worst of the standards' verdicts.
    pub verdict: Overall,
    /// Each standard.
    pub standards: Vec<StandardResult>,
    /// The grade of the decay measurement, if there is one.
    pub grade: Option<Grade>,
    /// What the reader should know about the data.
    pub warnings: Vec<String>,
    /// What is wrong with the data, the gravest first.
    pub data_faults: Vec<DataFault>,
    /// The takes that count.
    pub takes: Vec<TakeNote>,
    /// Every file that was read.
    pub inputs: Vec<Input>,
    /// The audit of an earlier state that this one is compared with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<Box<Audit>>,
}

impl Audit {
    /// Judges `evidence` by each of `profiles` that has a clause in `scope`.
    pub fn new(evidence: &Evidence, profiles: &[Profile], scope: Option<Scope>) -> Self {
        let covering =
            profiles.iter().filter(|profile| scope.is_none_or(|scope| profile.covers(scope)));
        let standards: Vec<StandardResult> =
            covering.map(|profile| profile.judge(evidence, scope)).collect();
        let name = evidence
            .room
            .as_ref()
            .map(|room| &room.name)
            .or(evidence.units.first().map(|unit| &unit.name));
        Self {
            format: 1,
            program: "roomaudit",
            program_version: env!("CARGO_PKG_VERSION"),
            name: name.cloned().unwrap_or_default(),
            scope,
            origin: evidence.origin.clone(),
            verdict: standards
                .iter()
                .map(|standard| standard.verdict)
                .max()
                .unwrap_or(Overall::Incomplete),
            standards,
            grade: (!evidence.decays.is_empty()).then(|| evidence.grade()),
            warnings: evidence.warnings.clone(),
            data_faults: evidence.faults.clone(),
            takes: evidence.takes.clone(),
            inputs: evidence.inputs.clone(),
            before: None,
        }
    }
}
