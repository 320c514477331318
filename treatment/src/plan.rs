//! The whole plan.

use crate::layout::{Arrangement, Task};
use crate::panels::{BandForecast, Decay, Lot, Treatment, spots, treat};
use crate::seats::Seats;
use crate::steps::{Case, Step};
use crate::words::distinct;
use roomaudit_criteria::{
    Audit, Cause, Evidence, Finding, Profile, Quantity, Remedy, StandardResult, Verdict,
};
use roomaudit_formats::Product;
use roomaudit_survey::{Panel, Planning, Point, RoomFile, Simulation};
use serde::Serialize;

/// A typed direction stands unless the measured one differs by more than its own error.
const SAME_DIRECTION_DEG: f64 = 2.0;

/// What a plan has to work round, and with.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// What is pinned and what is kept free.
    pub planning: Planning,
    /// The absorbers that can be bought.
    pub products: Vec<Product>,
    /// The most that a correction may boost.
    pub most_boost_db: f64,
}

/// What takes a room to a pass. Serialised, it is `plan.json`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The version of this layout: 1.
    pub format: u32,
    /// Always `roomaudit`.
    pub program: &'static str,
    /// The room's name.
    pub name: String,
    /// Whether it rests on simulated data.
    pub simulated: bool,
    /// Always true: nothing that it expects has been measured.
    pub predicted: bool,
    /// The ids of the standards that it aims at.
    pub standards: Vec<String>,
    /// Where everything is to stand.
    pub layout: Arrangement,
    /// The seats by their bass.
    pub seats: Seats,
    /// The panels.
    pub treatment: Vec<Lot>,
    /// The decay with them; empty without any.
    pub decay: Vec<BandForecast>,
    /// The order of work.
    pub steps: Vec<Step>,
    /// What only building work can mend.
    pub building: Vec<String>,
    /// What takes other loudspeakers.
    pub equipment: Vec<String>,
    /// What it could not take into account.
    pub warnings: Vec<String>,
    /// The room with the planned places.
    #[serde(skip)]
    pub room: RoomFile,
    /// The ids of the standards whose decay it does not aim at.
    #[serde(skip)]
    given_up: Vec<String>,
}

pub(crate) fn findings<'a>(
    standards: impl IntoIterator<Item = &'a StandardResult, IntoIter: Clone>,
) -> impl Iterator<Item = &'a Finding> + Clone {
    standards.into_iter().flat_map(|it| &it.clauses).flat_map(|it| &it.findings)
}

impl Plan {
    /// The plan for `audit`, which judged `evidence` by `profiles`. Without a room there is none.
    pub fn new(
        audit: &Audit,
        evidence: &Evidence,
        profiles: &[Profile],
        options: &Options,
    ) -> Option<Self> {
        let (room, standards) = (&as_measured(evidence)?, &audit.standards[..]);
        let waived = standards.iter().flat_map(|standard| {
            findings([standard])
                .filter(|it| it.waived)
                .map(|it| (standard.id.as_str(), it.name.as_str()))
        });
        let task = Task { profiles, waived: waived.collect(), planning: &options.planning };
        let (layout, planned) = task.arrange(room);

        let fails_decay = |profile: &Profile| {
            findings(standards.iter().filter(|it| it.id == profile.id()))
                .any(|it| Cause::of(it.quantity) == Cause::Decay && it.severity() > 0.0)
        };
        let failing: Vec<usize> =
            (0..profiles.len()).filter(|&at| fails_decay(&profiles[at])).collect();
        let (fails, spots) = (!failing.is_empty(), spots(standards, &planned));
        let mut decay = Decay::of(evidence, room, profiles, failing);
        let treatment = if fails || !spots.is_empty() {
            treat(&planned, &options.planning.keep_free, decay.as_mut(), &spots, &options.products)
        } else {
            Treatment::default()
        };
        let is_allowed = |seat: Point| {
            let mut moved = room.clone();
            moved.listener = seat;
            task.misses(&moved).iter().all(|it| it.quantity != Quantity::ListenerWallDistance)
        };
        let target = profiles.iter().find_map(Profile::response_target);
        let seats = target
            .map(|it| Seats::of(evidence, room, &it, options.most_boost_db, is_allowed))
            .unwrap_or_default();
        let case = Case {
            standards,
            profiles,
            planned: &planned,
            layout: &layout,
            seats: &seats,
            decay: decay.as_ref(),
            spots: &spots,
            treatment: &treatment,
        };
        let (steps, building, equipment) = (case.steps(), case.building(), case.equipment());
        let mut warnings =
            warnings(audit, evidence, room, decay.as_ref().filter(|_| !treatment.lots.is_empty()));
        // Without panels it is no task.
        warnings.extend(case.what_is_given_up().filter(|_| treatment.lots.is_empty()));
        let given_up = case.given_up().map(|it| it.id().to_owned()).collect();
        Some(Self {
            format: 1,
            program: "roomaudit",
            name: room.name.clone(),
            simulated: audit.origin.simulated,
            predicted: true,
            standards: standards.iter().map(|it| it.id.clone()).collect(),
            decay: decay
                .filter(|_| !treatment.lots.is_empty())
                .map(|it| it.forecast(&treatment.kinds))
                .unwrap_or_default(),
            layout,
            seats,
            treatment: treatment.lots,
            steps,
            building,
            equipment,
            warnings,
            room: planned,
            given_up,
        })
    }

    /// Puts its moves and its panels in the place of `audit`'s advice on places and absorption, which
    /// looks at one limit at a time.
    pub fn advise(&self, audit: &mut Audit) {
        let panels = crate::steps::kinds_in_words(&self.treatment).join(" ");
        for standard in &mut audit.standards {
            let (places, others) = std::mem::take(&mut standard.remedies)
                .into_iter()
                .partition::<Vec<_>, _>(|it| it.cause == Cause::Places);
            if let Some(first) = places.first() {
                standard.remedies.extend(self.layout.changes().map(|it| {
                    let loudspeaker =
                        Some(it.name.as_str()).filter(|_| !std::ptr::eq(it, &self.layout.listener));
                    Remedy::of_move(&first.clause, loudspeaker, it.instruction(), it.moved_m)
                }));
                standard.remedies.extend(crate::steps::no_layout(&self.layout).map(|text| {
                    let mut remedy = first.clone();
                    (remedy.text, remedy.loudspeaker, remedy.action) = (text, None, None);
                    remedy
                }));
            }
            standard.remedies.extend(others);
            let has_panels = !panels.is_empty() && !self.given_up.contains(&standard.id);
            let of_decay =
                standard.remedies.iter_mut().filter(|it| it.cause == Cause::Decay && has_panels);
            of_decay.for_each(|it| it.text.clone_from(&panels));
        }
    }

    /// The simulated room with the panels put up.
    pub fn simulation(&self) -> Simulation {
        let mut simulation = self.room.simulation.clone().unwrap_or_default();
        for lot in &self.treatment {
            let absorption: Vec<[f64; 2]> =
                lot.absorption.iter().map(|it| [it.band_hz, it.alpha]).collect();
            simulation.panels.extend(
                lot.panels
                    .iter()
                    .map(|at| Panel { at: at.clone(), absorption: absorption.clone() }),
            );
        }
        simulation
    }
}

/// The room, with the directions that a first-order microphone has found.
fn as_measured(evidence: &Evidence) -> Option<RoomFile> {
    let mut room = evidence.room.clone()?;
    for it in &mut room.loudspeakers {
        let measured = evidence
            .directions
            .iter()
            .find(|found| found.loudspeaker == it.name)
            .and_then(|found| found.direction.clone().ok());
        if let Some(direction) =
            measured.filter(|found| found.angle_to_deg(it.direction()) > SAME_DIRECTION_DEG)
        {
            (it.azimuth, it.elevation) = (direction.azimuth_deg, direction.elevation_deg);
        }
    }
    Some(room)
}

/// `treated` is the decay, if there is a treatment.
fn warnings(
    audit: &Audit,
    evidence: &Evidence,
    room: &RoomFile,
    treated: Option<&Decay>,
) -> Vec<String> {
    let is_open = findings(&audit.standards).any(|it| {
        Cause::of(it.quantity) == Cause::Decay
            && !it.advisory
            && matches!(it.verdict, Verdict::Inconclusive | Verdict::NotMeasured)
    });
    let positions = distinct(evidence.responses.iter().map(|it| &it.position)).len();
    let all = [
        (
            treated.is_some() && (1..3).contains(&positions),
            "At fewer than three positions the decay scatters, and the treatment follows that scatter. Measure more before you buy panels.",
        ),
        (
            !room.invented.is_empty() && !audit.origin.simulated,
            "The plan rests on a size or on places that `init` made up.",
        ),
        (
            !room.room.is_box(),
            "The room is no box, so distances from the walls and the panels' places are approximate.",
        ),
        (
            is_open && treated.is_none(),
            "The decay is not decided, so no treatment is planned for it.",
        ),
        (
            treated.is_some_and(|it| it.lacks_bands),
            "The decay of some bands is not known, and the treatment does not allow for them.",
        ),
    ];
    all.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()).collect()
}
