//! The decay that panels lead to, by Kuttruff's formula with the air's own loss. A panel takes the place
//! of a piece of surface that absorbs as the room does on average.

use crate::absorber::{Absorber, bands};
use crate::words::{distinct, rounded};
use roomaudit_analysis::Reading;
use roomaudit_criteria::{DecayBound, Evidence, Profile};
use roomaudit_dsp::Band;
use roomaudit_survey::{RoomFile, air_loss_per_m};
use serde::Serialize;

/// How far off a computed or stated coefficient may be in a real room, as a standard deviation.
const PANEL_SHARE: f64 = 0.15;
/// The same for what a panel covers.
const COVERED_SHARE: f64 = 0.35;
/// The relative variance of the free paths in a box. Eyring's formula takes it for 0, and so promises
/// a treated room a tenth too short a decay; Sabine's takes it for 1.
const PATH_VARIANCE: f64 = 0.4;
/// Where the sound is not diffuse, modes along one axis set the decay. They graze four of the six
/// surfaces, where they lose half as much, and so ring longer by about this share.
const AXIAL_SHARE: f64 = 0.5;
/// About what a treated room's decay is, which sets the frequency at which it turns diffuse.
const TREATED_S: f64 = 0.3;
/// Rounding to whole panels moves a decay by about this much.
pub(super) const ROUNDING_S: f64 = 0.005;

/// One band's decay time before and after the treatment.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BandForecast {
    /// The third's nominal centre.
    pub band_hz: f64,
    /// As measured, without the bend that an echo or a dominant direct sound gives it.
    pub now_s: f64,
    /// As predicted.
    pub predicted_s: f64,
    /// The prediction's standard uncertainty.
    pub uncertainty_s: f64,
    /// The shortest that the masks which it aims at allow.
    pub min_s: Option<f64>,
    /// The longest.
    pub max_s: Option<f64>,
}

/// A limit whose terms count among the [`bands`].
pub(crate) struct Bound {
    standard: usize,
    pub(super) limit: DecayBound,
    pub(super) terms: Vec<(usize, f64)>,
}

impl Bound {
    pub(super) fn excess_s(&self, times_s: &[f64]) -> f64 {
        self.terms.iter().map(|&(band, weight)| weight * times_s[band]).sum::<f64>()
            - self.limit.most_s
    }
}

pub(crate) struct Decay {
    /// 24 ln 10 · V / c, and more in the bands of the modes.
    sabine_m2_s: Vec<f64>,
    surface_m2: f64,
    air_m2: Vec<f64>,
    now: Vec<Option<Reading>>,
    /// The surfaces' mean coefficient; 0 in a band that is not known.
    pub(super) alphas: Vec<f64>,
    /// Those whose bands are all known.
    bounds: Vec<Bound>,
    /// The standards, by their index, whose limits a treatment does not aim at.
    pub(crate) given_up: Vec<usize>,
    /// The standards that fail it.
    failing: Vec<usize>,
    pub(crate) lacks_bands: bool,
}

impl Decay {
    /// `None` unless the decay is known, and limited.
    pub(crate) fn of(
        evidence: &Evidence,
        room: &RoomFile,
        profiles: &[Profile],
        failing: Vec<usize>,
    ) -> Option<Self> {
        let (bands, volume_m3) = (bands(), room.room.volume_m3());
        let now = evidence.absorbed_times(&bands);
        let known =
            |band: Band| bands.iter().position(|&it| it == band).filter(|&at| now[at].is_some());
        let limits = profiles
            .iter()
            .enumerate()
            .flat_map(|(at, it)| it.decay_bounds(room).into_iter().map(move |it| (at, it)));
        let bounds: Vec<Option<Bound>> = limits
            .map(|(standard, limit)| {
                let terms = limit.terms.iter().map(|&(band, weight)| Some((known(band)?, weight)));
                Some(Bound { standard, terms: terms.collect::<Option<_>>()?, limit })
            })
            .collect();
        let diffuse_m2_s = 24.0 * std::f64::consts::LN_10 * volume_m3 / room.speed_of_sound();
        let modal = |it: &Band| {
            (2.0 * room.room.schroeder_hz(TREATED_S) / it.centre_hz()).log2().clamp(0.0, 1.0)
        };
        let sabine_m2_s: Vec<f64> =
            bands.iter().map(|it| diffuse_m2_s * (1.0 + AXIAL_SHARE * modal(it))).collect();
        let surface_m2 = room.room.surface_area_m2();
        let air_m2: Vec<f64> =
            bands.iter().map(|it| 4.0 * volume_m3 * air_loss_per_m(it.centre_hz())).collect();
        let alpha = |at: usize| {
            let exponent =
                now[at].map_or(0.0, |it| (sabine_m2_s[at] / it.value - air_m2[at]) / surface_m2);
            1.0 - (1.0 - PATH_VARIANCE * exponent).max(0.0).powf(PATH_VARIANCE.recip())
        };
        let alphas = (0..bands.len()).map(alpha).collect();
        let lacks_bands = bounds.iter().any(Option::is_none);
        let bounds: Vec<Bound> = bounds.into_iter().flatten().collect();
        (!bounds.is_empty()).then_some(Self {
            sabine_m2_s,
            surface_m2,
            air_m2,
            now,
            alphas,
            bounds,
            given_up: Vec::new(),
            failing,
            lacks_bands,
        })
    }

    pub(super) fn aims(&self) -> impl Iterator<Item = &Bound> {
        self.bounds.iter().filter(|it| !self.given_up.contains(&it.standard))
    }

    /// Whether it is to be mended, and not just kept.
    pub(super) fn fails(&self) -> bool {
        self.failing.iter().any(|it| !self.given_up.contains(it))
    }

    /// The standards that limit it, in their order.
    pub(super) fn standards(&self) -> Vec<usize> {
        distinct(self.bounds.iter().map(|it| it.standard))
    }

    /// The time in one band when the surfaces have gained `added_m2` of full absorption.
    pub(super) fn time_s(&self, band: usize, added_m2: f64) -> f64 {
        let reflected = (1.0 - self.alphas[band] - added_m2 / self.surface_m2).max(1e-4);
        let exponent = (1.0 - reflected.powf(PATH_VARIANCE)) / PATH_VARIANCE;
        self.sabine_m2_s[band] / (self.air_m2[band] + self.surface_m2 * exponent).max(1e-3)
    }

    /// What that time changes by with each further square metre.
    pub(super) fn slope(&self, band: usize, added_m2: f64) -> f64 {
        (self.time_s(band, added_m2 + 0.01) - self.time_s(band, added_m2)) / 0.01
    }

    /// What each band gains from so many square metres of each kind.
    pub(super) fn added_m2<'a>(
        &self,
        kinds: impl Iterator<Item = (&'a Absorber, f64)> + Clone,
    ) -> Vec<f64> {
        let in_band = |(band, covered): (usize, &f64)| {
            kinds.clone().map(|(kind, area_m2)| area_m2 * (kind.alphas[band] - covered)).sum()
        };
        self.alphas.iter().enumerate().map(in_band).collect()
    }

    pub(super) fn times_s(&self, added_m2: &[f64]) -> Vec<f64> {
        added_m2.iter().enumerate().map(|(band, &added_m2)| self.time_s(band, added_m2)).collect()
    }

    pub(super) fn untreated_s(&self) -> Vec<f64> {
        self.times_s(&vec![0.0; self.alphas.len()])
    }

    fn after(&self, kinds: &[(Absorber, f64)]) -> Vec<f64> {
        self.added_m2(kinds.iter().map(|(kind, area_m2)| (kind, *area_m2)))
    }

    /// By how much the worst of what is aimed at is missed. A decay that is only kept may stay as far
    /// outside a limit as scatter has put it.
    pub(super) fn miss_s(&self, added_m2: &[f64]) -> f64 {
        let (now_s, times_s) = (self.untreated_s(), self.times_s(added_m2));
        let allowed_s = |bound: &Bound| match bound.excess_s(&now_s) {
            excess_s if excess_s > 0.0 && !self.fails() => excess_s + ROUNDING_S,
            _ => 0.0,
        };
        self.aims().map(|it| it.excess_s(&times_s) - allowed_s(it)).fold(f64::MIN, f64::max)
    }

    pub(super) fn is_met_by(&self, kinds: &[(Absorber, f64)]) -> bool {
        self.miss_s(&self.after(kinds)) < 0.0
    }

    /// Whether it aims at several standards, and so will give one up unless all are met.
    pub(super) fn is_trial(&self) -> bool {
        distinct(self.aims().map(|it| it.standard)).len() > 1
    }

    /// Takes back those of the standards given up that `kinds` meet all the same.
    pub(super) fn regain(&mut self, kinds: &[(Absorber, f64)]) {
        let times_s = self.times_s(&self.after(kinds));
        let missed = || self.bounds.iter().filter(|it| it.excess_s(&times_s) >= 0.0);
        self.given_up.retain(|&standard| missed().any(|it| it.standard == standard));
    }

    /// Whether `kinds` meet one clause of the standard with this index.
    pub(crate) fn meets(&self, kinds: &[(Absorber, f64)], standard: usize, clause: &str) -> bool {
        let times_s = self.times_s(&self.after(kinds));
        let mut own =
            self.bounds.iter().filter(|it| it.standard == standard && it.limit.clause == clause);
        own.all(|it| it.excess_s(&times_s) < 0.0)
    }

    /// What the surfaces absorb on average from 500 Hz to 2 kHz.
    pub(crate) fn middle_alpha(&self) -> f64 {
        let middle = bands()
            .into_iter()
            .zip(&self.alphas)
            .filter(|it| it.0.is_within(500.0, 2000.0) && *it.1 > 0.0);
        let known: Vec<f64> = middle.map(|it| *it.1).collect();
        known.iter().sum::<f64>() / known.len().max(1) as f64
    }

    pub(crate) fn forecast(&self, kinds: &[(Absorber, f64)]) -> Vec<BandForecast> {
        let added_m2 = self.after(kinds);
        let (times_s, area_m2) =
            (self.times_s(&added_m2), kinds.iter().map(|it| it.1).sum::<f64>());
        let in_band = |(at, band): (usize, Band)| {
            let now = self.now[at]?;
            let measured_m2 =
                now.uncertainty / self.slope(at, 0.0) * (1.0 - area_m2 / self.surface_m2);
            let covered_m2 = area_m2 * self.alphas[at];
            let doubt_m2 = measured_m2
                .hypot(PANEL_SHARE * (added_m2[at] + covered_m2))
                .hypot(COVERED_SHARE * covered_m2);
            let edges = |sign: f64| {
                let own =
                    self.aims().filter(|it| it.limit.mask == Some(band) && it.terms[0].1 == sign);
                own.map(|it| it.excess_s(&times_s))
                    .reduce(f64::max)
                    .map(|it| rounded(times_s[at] - sign * it, 3))
            };
            Some(BandForecast {
                band_hz: band.nominal_hz(),
                now_s: rounded(now.value, 3),
                predicted_s: rounded(times_s[at], 3),
                uncertainty_s: rounded((doubt_m2 * self.slope(at, added_m2[at])).abs(), 3),
                min_s: edges(-1.0),
                max_s: edges(1.0),
            })
        };
        bands().into_iter().enumerate().filter_map(in_band).collect()
    }
}
