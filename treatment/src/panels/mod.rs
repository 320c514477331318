//! The treatment: which panels, how many, and where.

mod choice;
mod decay;
mod spots;
mod tiles;

pub use decay::BandForecast;
pub(crate) use decay::Decay;
pub(crate) use spots::{Spot, spots};

use crate::absorber::{Absorber, Build, Coefficient};
use crate::words::{distinct, rounded};
use roomaudit_formats::Product;
use roomaudit_survey::{Patch, RoomFile, Surface};
use serde::Serialize;
use tiles::Tiles;

/// The panels of one kind on one surface.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lot {
    /// The surface.
    pub surface: Surface,
    /// Their area together.
    pub area_m2: f64,
    /// What they absorb, in place of what they cover.
    pub absorption: Vec<Coefficient>,
    /// How they are made.
    pub build: Build,
    /// The letter that stands for their kind.
    pub label: char,
    /// One panel's width and height.
    pub panel_m: [f64; 2],
    /// Where each goes.
    pub panels: Vec<Patch>,
    /// How many of them, the first, cover the spots of reflections.
    pub at_reflections: usize,
}

/// A treatment, and what is to be expected of it.
#[derive(Default)]
pub(crate) struct Treatment {
    pub(crate) lots: Vec<Lot>,
    /// Each kind that is used, with its area.
    pub(crate) kinds: Vec<(Absorber, f64)>,
    /// Whether each of the spots is covered by a panel that absorbs enough.
    pub(crate) covered: Vec<bool>,
}

/// Treats `room`, which has `decay` if that is known, and reflections at `spots`. A compromise between
/// two standards would meet neither, so one that cannot be met with those before it is given up.
pub(crate) fn treat(
    room: &RoomFile,
    keep_free: &[Patch],
    decay: Option<&mut Decay>,
    spots: &[Spot],
    products: &[Product],
) -> Treatment {
    let towards = |decay: Option<&Decay>| treat_towards(room, keep_free, decay, spots, products);
    let Some(decay) = decay else { return towards(None) };
    let (mut best, standards) = (towards(Some(decay)), decay.standards());
    if decay.is_met_by(&best.kinds) || standards.len() == 1 {
        return best;
    }
    decay.given_up = standards[1..].to_vec();
    best = towards(Some(decay));
    for &standard in &standards[1..] {
        decay.given_up.retain(|&it| it != standard);
        // All of them together have been tried.
        match (!decay.given_up.is_empty()).then(|| towards(Some(decay))) {
            Some(also) if decay.is_met_by(&also.kinds) => best = also,
            _ => decay.given_up.push(standard),
        }
    }
    decay.regain(&best.kinds);
    best
}

fn treat_towards(
    room: &RoomFile,
    keep_free: &[Patch],
    decay: Option<&Decay>,
    spots: &[Spot],
    products: &[Product],
) -> Treatment {
    let with =
        |offered: &[Absorber]| treat_with(offered, Tiles::new(room, keep_free), decay, spots);
    let mut offered: Vec<Absorber> = products.iter().map(Absorber::of_product).collect();
    // The user's own products are used alone if they will do.
    let will_do = |it: &Treatment| {
        it.covered.iter().all(|&it| it) && decay.is_none_or(|decay| decay.is_met_by(&it.kinds))
    };
    let alone = (!offered.is_empty()).then(|| with(&offered)).filter(will_do);
    alone.unwrap_or_else(|| {
        offered.extend(Absorber::catalogue());
        with(&offered)
    })
}

fn treat_with(
    offered: &[Absorber],
    mut tiles: Tiles,
    decay: Option<&Decay>,
    spots: &[Spot],
) -> Treatment {
    // The spots come first, and in a kind that does enough there.
    let least_alpha = spots.iter().map(Spot::least_alpha).fold(0.0, f64::max);
    let best_alpha = offered.iter().map(Absorber::treble_alpha).fold(0.0, f64::max);
    let suits = |it: &Absorber| it.treble_alpha() >= least_alpha.min(best_alpha - 0.02);
    let (on_floor, elsewhere): (Vec<&Spot>, _) =
        spots.iter().partition(|it| it.surface == Surface::Floor);
    // People walk there, so the floor gets the shallowest.
    let depth_mm = |&kind: &usize| offered[kind].build.depth_mm();
    let mat = (0..offered.len())
        .filter(|&it| suits(&offered[it]))
        .min_by(|a, b| depth_mm(a).total_cmp(&depth_mm(b)));
    let mats: Vec<Patch> = mat
        .iter()
        .flat_map(|&kind| on_floor.iter().map(move |spot| (kind, spot)))
        .flat_map(|(kind, spot)| tiles.cover(spot, offered[kind].size_m))
        .collect();
    let laid = mat.map(|kind| (&offered[kind], offered[kind].area_m2() * mats.len() as f64));

    let mut trial = tiles.clone();
    let spot_tiles: usize =
        elsewhere.iter().map(|it| trial.cover(it, [Absorber::SIDE_M; 2]).len()).sum();
    let spot_m2 = spot_tiles as f64 * Absorber::SIDE_M.powi(2);
    let mut counts =
        choice::Wish { offered, decay, laid, free_m2: tiles.free_m2(), spot_m2, suits: &suits }
            .counts();
    counts.sort_by_key(|&(kind, count)| (!suits(&offered[kind]), std::cmp::Reverse(count)));
    let mut at_spots: Vec<Vec<Patch>> = vec![Vec::new(); offered.len()];
    for spot in elsewhere {
        let mut suited = counts.iter().filter(|it| suits(&offered[it.0]));
        let first = suited.clone().next();
        if let Some(&(kind, _)) = suited.find(|it| at_spots[it.0].len() < it.1).or(first) {
            at_spots[kind].extend(tiles.cover(spot, offered[kind].size_m));
        }
    }
    let mut others: Vec<Vec<Patch>> = vec![Vec::new(); offered.len()];
    for &(kind, count) in &counts {
        others[kind] = tiles.spread(&offered[kind], count.saturating_sub(at_spots[kind].len()));
    }
    mat.iter().for_each(|&kind| at_spots[kind].extend(mats.iter().cloned()));

    let is_covered = |spot: &Spot| {
        let enough =
            offered.iter().zip(&at_spots).filter(|it| it.0.treble_alpha() >= spot.least_alpha());
        enough.flat_map(|it| it.1).any(|panel| tiles.hides(panel, spot))
    };
    let mut treatment =
        Treatment { covered: spots.iter().map(is_covered).collect(), ..Treatment::default() };
    let kinds = distinct(counts.iter().map(|it| it.0).chain(mat)).into_iter();
    let used = kinds
        .map(|kind| (kind, [&at_spots[kind][..], &others[kind]].concat()))
        .filter(|it| !it.1.is_empty());
    for ((kind, panels), label) in used.zip('A'..) {
        treatment.add(&offered[kind], label, &panels, &at_spots[kind]);
    }
    treatment
}

impl Treatment {
    fn add(&mut self, kind: &Absorber, label: char, panels: &[Patch], at_reflections: &[Patch]) {
        self.kinds.push((kind.clone(), kind.area_m2() * panels.len() as f64));
        for surface in Surface::ALL {
            let on_it = |all: &[Patch]| {
                all.iter().filter(|it| it.surface == surface).cloned().collect::<Vec<_>>()
            };
            let panels = on_it(panels);
            self.lots.extend((!panels.is_empty()).then(|| Lot {
                surface,
                area_m2: rounded(kind.area_m2() * panels.len() as f64, 3),
                absorption: kind.coefficients(),
                build: kind.build.clone(),
                label,
                panel_m: kind.size_m,
                panels,
                at_reflections: on_it(at_reflections).len(),
            }));
        }
    }
}
