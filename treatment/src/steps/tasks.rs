//! What to do, in one text for each cause however many loudspeakers it concerns.

use super::{Case, Stage};
use crate::absorber::Build;
use crate::layout::{Arrangement, Outcome};
use crate::panels::Lot;
use crate::plan::findings;
use crate::words::{distinct, list};
use roomaudit_criteria::{Action, Cause, Finding, Profile, Quantity as Q, Remedy, StandardResult};
use roomaudit_survey::{Planning, REFERENCE_POSITION};

/// More moves than this are left to the table.
const MOVES_SPELT_OUT: usize = 3;
/// What a thick porous absorber takes in the middle octaves, less what the wall behind it does.
const UNCOVERED_ALPHA: f64 = 0.85;

/// Why the planned places are only the nearest, if they are.
pub(crate) fn no_layout(layout: &Arrangement) -> Option<String> {
    let all = [&layout.listener].into_iter().chain(&layout.loudspeakers);
    let pinned = list(all.filter(|it| it.pinned).map(|it| &it.name));
    let pinned = if pinned.is_empty() { pinned } else { format!(", with {pinned} pinned") };
    let why = match layout.outcome {
        Outcome::Kept | Outcome::Found => return None,
        Outcome::Impossible => format!(
            "No layout exists in this room{pinned}: it cannot meet the limits on {} together.",
            list(layout.conflict.iter().map(|it| it.to_lowercase()))
        ),
        Outcome::NotFound => {
            format!("No layout was found that meets every limit{pinned}, though none is ruled out.")
        }
    };
    Some(format!("{why} In the nearest one: {}.", layout.misses.join("; ")))
}

/// A sentence for each kind of panel.
pub(crate) fn kinds_in_words(lots: &[Lot]) -> Vec<String> {
    let sentence = |same: &[Lot]| {
        let (first, count) = (&same[0], same.iter().map(|it| it.panels.len()).sum::<usize>());
        let verb =
            if first.build == Build::Cover { "Cover absorbing surfaces with" } else { "Put up" };
        format!(
            "{verb} {count} panel{} {} ({:.1} m², each {} × {} m) of {}: {}.",
            if count == 1 { "" } else { "s" },
            first.label,
            same.iter().map(|it| it.area_m2).sum::<f64>(),
            first.panel_m[0],
            first.panel_m[1],
            first.build,
            list(same.iter().map(|it| format!("{} on the {}", it.panels.len(), it.surface)))
        )
    };
    lots.chunk_by(|a, b| a.label == b.label).map(sentence).collect()
}

fn whose<'a>(remedies: impl Iterator<Item = &'a Remedy>) -> String {
    list(remedies.filter_map(|it| it.loudspeaker.as_ref()))
}

impl Case<'_> {
    pub(super) fn remedies(&self, cause: Cause) -> impl Iterator<Item = &Remedy> + Clone {
        self.standards.iter().flat_map(|it| &it.remedies).filter(move |it| it.cause == cause)
    }

    /// The remedies for `cause`, in their own words.
    fn advice(&self, cause: Cause) -> Vec<String> {
        distinct(self.remedies(cause).map(|it| it.text.clone()))
    }

    /// Standards differ in the sizes that they ask for, so each piece of advice names its own.
    pub(crate) fn building(&self) -> Vec<String> {
        let with_standards = |text: String| {
            let asks = |it: &&StandardResult| it.remedies.iter().any(|remedy| remedy.text == text);
            format!("For {}: {text}", list(self.standards.iter().filter(asks).map(|it| &it.title)))
        };
        self.advice(Cause::Building).into_iter().map(with_standards).collect()
    }

    pub(crate) fn equipment(&self) -> Vec<String> {
        let rolled_off = whose(self.remedies(Cause::RollOff));
        let bass = (!rolled_off.is_empty()).then(|| {
            format!("The bass of {rolled_off} ends too early. No treatment mends that: it takes a subwoofer or larger loudspeakers.")
        });
        bass.into_iter().chain(self.advice(Cause::Loudspeaker)).collect()
    }

    pub(super) fn tasks(&self, stage: Stage) -> Vec<String> {
        match stage {
            Stage::Move => self.moves(),
            Stage::Treat => [self.panels(), self.reflections(), self.noise()].concat(),
            Stage::Measure => self.measuring(),
            Stage::Correct => self.correcting(),
        }
    }

    fn moves(&self) -> Vec<String> {
        let changes: Vec<_> = self.layout.changes().collect();
        let mut tasks = Vec::from_iter(no_layout(self.layout));
        if changes.len() <= MOVES_SPELT_OUT {
            tasks.extend(changes.iter().map(|it| it.instruction()));
        } else {
            let names = changes
                .iter()
                .map(|it| if it.name == Planning::LISTENER { "the seat" } else { &it.name });
            let furthest_m = changes.iter().map(|it| it.moved_m).fold(0.0, f64::max);
            tasks.push(format!(
                "Move {} to their planned places, the furthest by {furthest_m:.2} m.",
                list(names)
            ));
        }
        tasks
    }

    fn panels(&self) -> Vec<String> {
        let lots = &self.treatment.lots;
        let mut tasks = kinds_in_words(lots);
        let covered_m2: f64 =
            lots.iter().filter(|it| it.build == Build::Cover).map(|it| it.area_m2).sum();
        if let Some(decay) = self.decay.filter(|_| covered_m2 > 0.0) {
            tasks.push(format!(
                "The room is too dry. In place of that board, {:.0} m² of thick absorbers can be taken down or covered.",
                (covered_m2 * (decay.middle_alpha() - 0.05) / UNCOVERED_ALPHA).ceil()
            ));
        }
        if lots.is_empty() {
            let aimed_at =
                self.standards.iter().filter(|it| !self.given_up().any(|up| up.id() == it.id));
            let remedy = aimed_at.flat_map(|it| &it.remedies).find(|it| it.cause == Cause::Decay);
            tasks.extend(remedy.map(|it| it.text.clone()));
        } else {
            tasks.extend(self.what_is_given_up());
        }
        tasks
    }

    /// The standards whose decay the treatment does not aim at.
    pub(crate) fn given_up(&self) -> impl Iterator<Item = &Profile> {
        self.decay.iter().flat_map(|it| &it.given_up).map(|&at| &self.profiles[at])
    }

    pub(crate) fn what_is_given_up(&self) -> Option<String> {
        let titles = list(self.given_up().map(Profile::title));
        (!titles.is_empty()).then(|| {
            format!("No treatment was found that also meets the decay of {titles}. To aim at that instead, choose it with `--standard`.")
        })
    }

    fn reflections(&self) -> Vec<String> {
        let mut tasks = Vec::new();
        let with = |is_covered: bool| {
            self.spots
                .iter()
                .zip(&self.treatment.covered)
                .filter(move |it| *it.1 == is_covered)
                .map(|it| it.0)
        };
        for (is_covered, start) in
            [(true, "Begin with the panels that cover"), (false, "No panel will do for")]
        {
            if let Some(worst) = with(is_covered).next() {
                tasks.push(format!(
                    "{start} the reflections of {} from {}, which are up to {:.1} dB too strong.{}",
                    list(with(is_covered).map(|it| &it.loudspeaker)),
                    list(with(is_covered).map(|it| format!("the {}", it.surface))),
                    worst.excess_db,
                    if is_covered { "" } else { " Turn them away with a slanted board." }
                ));
            }
        }
        let no_wall = self.remedies(Cause::Reflection).filter_map(|it| match &it.action {
            Some(Action::Reflection { delay_ms, paths, .. }) if paths.is_empty() => {
                Some((it, *delay_ms))
            }
            _ => None,
        });
        let delays_ms = no_wall.clone().map(|it| it.1);
        if let Some((first_ms, last_ms)) =
            delays_ms.clone().reduce(f64::min).zip(delays_ms.reduce(f64::max))
        {
            let when = distinct([first_ms, last_ms].map(|it| format!("{it:.1}"))).join(" to ");
            tasks.push(format!(
                "No wall fits the reflections of {} at {when} ms: look for a desk, a screen or a rack, and cover or tilt it.",
                whose(no_wall.map(|it| it.0))
            ));
        }
        tasks.extend(
            distinct(
                self.remedies(Cause::Reflection)
                    .filter(|it| it.action.is_none())
                    .map(|it| it.text.clone()),
            )
            .into_iter()
            .take(2),
        );
        let cancelled = whose(self.remedies(Cause::Cancellation));
        tasks.extend((!cancelled.is_empty()).then(|| {
            format!("Reflections cancel parts of the bass of {cancelled}. No correction fills such a dip; another seat may.")
        }));
        tasks
    }

    /// The advice of the standard whose limit is missed furthest.
    fn noise(&self) -> Vec<String> {
        let miss = |at: usize| {
            self.worst(&self.standards[at..=at], |it| Cause::of(it.quantity) == Cause::Noise)
                .map_or(0.0, Finding::severity)
        };
        let strictest = (0..self.standards.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        let remedies = strictest.into_iter().flat_map(|at| &self.standards[at].remedies);
        remedies.filter(|it| it.cause == Cause::Noise).take(2).map(|it| it.text.clone()).collect()
    }

    fn worst<'a>(
        &self,
        standards: &'a [StandardResult],
        is_wanted: impl Fn(&Finding) -> bool,
    ) -> Option<&'a Finding> {
        findings(standards)
            .filter(|it| is_wanted(it) && it.severity() > 0.0)
            .max_by(|a, b| a.severity().total_cmp(&b.severity()))
    }

    fn measuring(&self) -> Vec<String> {
        let mut tasks = Vec::new();
        if self.has_changed() {
            tasks.push("Measure again at three positions or more. Plan again if the decay is still outside its mask.".to_owned());
        }
        let ranked = &self.seats.ranked;
        if let Some((best, now)) =
            ranked.first().zip(ranked.iter().find(|it| it.name == REFERENCE_POSITION))
            && best.unmendable_db < now.unmendable_db
        {
            tasks.push(format!(
                "The bass is better at `{}`: its deepest dip is {:.1} dB under the mask, and the seat's {:.1} dB.",
                best.name, best.deepest_db, now.deepest_db
            ));
        }
        let next = list(self.seats.next.iter().map(|it| format!("{:.2} m", it.from_front)));
        tasks.extend((!next.is_empty()).then(|| {
            format!("No measured seat is free of dips that a correction cannot fill. Try seats {next} from the front wall.")
        }));
        tasks
    }

    fn correcting(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for (quantities, what) in [
            (&[Q::RoomResponse][..], "the response"),
            (&[Q::FrontSpread], "the match of the front channels"),
            (&[Q::ArrivalSpread], "the delays"),
            (&[Q::LevelSpread], "the trims"),
            (&[Q::Polarity], "the polarity"),
        ] {
            faults.extend(
                self.worst(self.standards, |it| quantities.contains(&it.quantity)).and_then(
                    |worst| {
                        let point = worst.worst()?;
                        let band = point.band_hz.map_or(String::new(), |hz| format!(" at {hz} Hz"));
                        let name = worst
                            .loudspeaker
                            .as_ref()
                            .map_or(String::new(), |it| format!(" for {it}"));
                        Some(format!(
                            "{what} (up to {} outside{band}{name})",
                            worst.quantity.format(-point.margin?)
                        ))
                    },
                ),
            );
        }
        let mut tasks = Vec::new();
        if !faults.is_empty() {
            tasks.push(format!(
                "Run `roomaudit eq DIR` for {}. Load its presets, and measure with `--with-eq`.",
                list(faults)
            ));
        }
        let is_level = |it: &Finding| {
            matches!(
                it.quantity,
                Q::ListeningLevel | Q::ListeningLevelC | Q::FrontLevelSpread | Q::LfeGain
            )
        };
        tasks.extend(self.worst(self.standards, is_level).and_then(|worst| {
            let off_db = -worst.worst()?.margin?;
            Some(format!("Set the levels, which are up to {off_db:.1} dB outside, with `roomaudit calibrate DIR --device NAME --levels --adjust`."))
        }));
        tasks
    }
}
