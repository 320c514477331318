//! How many panels of which kinds: the least area that brings every band well into the mask.

use super::decay::{Bound, Decay, ROUNDING_S};
use crate::absorber::Absorber;
use crate::programme::{Linear, Programme};
use rayon::prelude::*;

/// How far into a limit's leeway a plan aims, for what its prediction may be off by.
const MARGIN: f64 = 0.7;
/// The square metres that are worth spending on a whole leeway of margin, and of a missed limit.
const MARGIN_M2: f64 = 12.0;
const MISS_M2: f64 = 300.0;
const MOST_KINDS: usize = 4;
/// A further kind has to save this many square metres.
const KIND_M2: f64 = 2.5;
const FORBIDDEN: f64 = 1e4;

pub(super) struct Wish<'a> {
    pub(super) offered: &'a [Absorber],
    pub(super) decay: Option<&'a Decay>,
    /// What lies on the floor in any case, and its area.
    pub(super) laid: Option<(&'a Absorber, f64)>,
    /// The room that the surfaces have.
    pub(super) free_m2: f64,
    /// What the spots of reflections need, of kinds that suit them.
    pub(super) spot_m2: f64,
    pub(super) suits: &'a (dyn Fn(&Absorber) -> bool + Sync),
}

/// Kinds by their index among those offered, each with an area.
type Areas = Vec<(usize, f64)>;

impl Wish<'_> {
    /// The kinds to use, each with its number of panels.
    pub(super) fn counts(&self) -> Vec<(usize, usize)> {
        let mut areas: Areas = (0..self.offered.len()).map(|kind| (kind, 0.0)).collect();
        for _ in 0..4 {
            areas = self.improved(&areas);
        }
        areas.retain(|it| it.1 > 1e-3);
        // Fewer kinds will not reach what all of them miss, and the search for those takes longest.
        let is_lost =
            |it: &Decay| it.is_trial() && it.miss_s(&self.added_m2(it, &areas)) > ROUNDING_S;
        if self.decay.is_some_and(is_lost) {
            return areas.iter().map(|&it| (it.0, self.whole_panels(it))).collect();
        }
        while areas.len() > 1 {
            let without = |dropped: usize| self.improved_from(&areas, Some(dropped));
            let all: Vec<Areas> = (0..areas.len()).into_par_iter().map(without).collect();
            let fewer = all.into_iter().min_by(|a, b| self.cost(a).total_cmp(&self.cost(b)));
            match fewer.filter(|it| {
                areas.len() > MOST_KINDS || self.cost(it) < self.cost(&areas) + KIND_M2
            }) {
                Some(fewer) => areas = self.improved(&fewer),
                None => break,
            }
        }
        self.whole(&areas)
    }

    /// The margin that is wanted of `bound`. A room that passes only has to keep what it has.
    fn margin_s(decay: &Decay, bound: &Bound, now_s: &[f64]) -> f64 {
        let wanted_s = MARGIN * bound.limit.leeway_s;
        if decay.fails() { wanted_s } else { wanted_s.min(-bound.excess_s(now_s)) }
    }

    /// Each bound with what a second costs beyond it, and by how much it is moved inwards.
    fn tariffs(&self) -> Vec<(&Bound, f64, f64)> {
        let Some(decay) = self.decay else { return Vec::new() };
        let now_s = decay.untreated_s();
        let of_bound = |bound| {
            let (margin_s, leeway_s) =
                (Self::margin_s(decay, bound, &now_s), bound.limit.leeway_s.max(0.005));
            // A mean stands for all its bands.
            let weight =
                if bound.limit.mask.is_none() && bound.terms.len() > 2 { 4.0 } else { 1.0 };
            [
                (bound, weight * MARGIN_M2 / leeway_s, margin_s),
                (bound, weight * MISS_M2 / leeway_s, margin_s.min(0.002)),
            ]
        };
        decay.aims().flat_map(of_bound).collect()
    }

    fn added_m2(&self, decay: &Decay, areas: &Areas) -> Vec<f64> {
        decay.added_m2(
            areas.iter().map(|&(kind, area_m2)| (&self.offered[kind], area_m2)).chain(self.laid),
        )
    }

    /// What the programme minimises, without its approximation.
    fn cost(&self, areas: &Areas) -> f64 {
        let sum = |of: &dyn Fn(&Absorber) -> f64| {
            areas.iter().map(|&(kind, area_m2)| area_m2 * of(&self.offered[kind])).sum::<f64>()
        };
        let times_s =
            self.decay.map(|it| it.times_s(&self.added_m2(it, areas))).unwrap_or_default();
        let missed = self
            .tariffs()
            .into_iter()
            .map(|(bound, price, margin_s)| price * (bound.excess_s(&times_s) + margin_s).max(0.0));
        let beyond = [
            sum(&|_| 1.0) - self.free_m2 - self.spot_m2,
            self.spot_m2 - sum(&|it| f64::from((self.suits)(it))),
        ];
        sum(&Absorber::price)
            + missed.sum::<f64>()
            + FORBIDDEN * beyond.iter().map(|it| (it - 1e-6).max(0.0)).sum::<f64>()
    }

    fn improved(&self, areas: &Areas) -> Areas {
        self.improved_from(areas, None)
    }

    /// The best areas of the same kinds but one that is `dropped`, with the decay made linear about `areas`.
    fn improved_from(&self, areas: &Areas, dropped: Option<usize>) -> Areas {
        let mut programme = Programme::new();
        let kept = areas.iter().enumerate().filter(|it| Some(it.0) != dropped).map(|(_, it)| it.0);
        let unknowns: Vec<(usize, Linear)> = kept
            .map(|kind| (kind, programme.unknown(self.offered[kind].price(), [0.0, f64::INFINITY])))
            .collect();
        let sum = |of: &dyn Fn(&Absorber) -> f64| {
            unknowns
                .iter()
                .map(|(kind, area)| area.clone() * of(&self.offered[*kind]))
                .sum::<Linear>()
        };
        programme.charge(FORBIDDEN, [sum(&|_| 1.0) - self.free_m2 - self.spot_m2]);
        programme.charge(
            FORBIDDEN,
            [Linear::from(self.spot_m2) - sum(&|it| f64::from((self.suits)(it)))],
        );
        if let Some(decay) = self.decay {
            let laid_m2 = decay.added_m2(self.laid.into_iter());
            let time = |(band, last_m2): (usize, f64)| {
                let time = programme.unknown(0.0, [f64::NEG_INFINITY, f64::INFINITY]);
                let added = sum(&|it| it.alphas[band] - decay.alphas[band]) + laid_m2[band];
                programme.equate(
                    time.clone(),
                    (added - last_m2) * decay.slope(band, last_m2) + decay.time_s(band, last_m2),
                );
                time
            };
            let times: Vec<Linear> =
                self.added_m2(decay, areas).into_iter().enumerate().map(time).collect();
            for (bound, price, margin_s) in self.tariffs() {
                let total: Linear =
                    bound.terms.iter().map(|&(band, weight)| times[band].clone() * weight).sum();
                programme.charge(price, [total + margin_s - bound.limit.most_s]);
            }
        }
        let solved = programme.solve();
        let last = |kind: usize| areas.iter().find(|it| it.0 == kind).map_or(0.0, |it| it.1);
        unknowns
            .iter()
            .map(|(kind, area)| (*kind, solved.as_ref().map_or(last(*kind), |it| it.value(area))))
            .collect()
    }

    fn whole_panels(&self, (kind, area_m2): (usize, f64)) -> usize {
        (area_m2 / self.offered[kind].area_m2()).max(0.0) as usize
    }

    /// Whole panels: each area is rounded up or down, whichever way costs least in all.
    fn whole(&self, areas: &Areas) -> Vec<(usize, usize)> {
        let rounded = |ups: usize| -> Vec<(usize, usize)> {
            let count =
                |(at, &it): (usize, &(usize, f64))| (it.0, self.whole_panels(it) + (ups >> at & 1));
            areas.iter().enumerate().map(count).collect()
        };
        let cost = |counts: &Vec<(usize, usize)>| {
            self.cost(
                &counts
                    .iter()
                    .map(|&(kind, count)| (kind, count as f64 * self.offered[kind].area_m2()))
                    .collect(),
            )
        };
        let mut best = (0..1 << areas.len())
            .map(rounded)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .unwrap_or_default();
        best.retain(|it| it.1 > 0);
        best
    }
}
