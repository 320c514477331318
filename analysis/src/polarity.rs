//! Polarity, from comparing loudspeakers' direct sounds at one seat.
//!
//! One response alone does not show it: a crossover may start with a swing either way, and the
//! microphone may invert. Two that are wired alike are in phase in every octave once their delay
//! is taken out, and two that are not are out of phase in every octave. Anything else is unclear.

use std::f64::consts::{SQRT_2, TAU};

use roomaudit_dsp::{Complex64, half_hann};

use crate::{EarlySound, Response};

/// Each octave's centre in Hz, and the least correlation that it must show. The bass is held
/// tightest, as it alone tells a reversed loudspeaker from one whose midrange is inverted by
/// design. The treble changes with the direction of the microphone and the aim of the loudspeaker.
const OCTAVES: [(f64, f64); 7] = [
    (125.0, 0.8),
    (250.0, 0.8),
    (500.0, 0.6),
    (1000.0, 0.5),
    (2000.0, 0.4),
    (4000.0, 0.25),
    (8000.0, 0.25),
];
/// Fine enough for the gate's length.
const SPACING_HZ: f64 = 150.0;
const FEWEST_POINTS: usize = 6;
/// The gate opens over the first span and closes over the second, in ms from the arrival.
const OPENS_MS: [f64; 2] = [-1.5, -1.0];
const CLOSES_MS: [f64; 2] = [1.0, 3.5];
/// The arrivals may be the peaks of different drivers, so lags up to 0.5 ms are tried.
const LAG_STEP_S: f64 = 5e-6;
const LAG_STEPS: i32 = 100;
/// A woofer's first push is over by then, even behind the high-pass of bass management.
const PUSH_MS: f64 = 1.3;

/// How one loudspeaker's polarity compares with another's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarity {
    /// In phase in every octave.
    Same,
    /// Out of phase in every octave.
    Opposite,
    /// Neither, as between different designs, or one has no direct sound.
    Unclear,
}

/// How one channel's polarity compares with that of a whole set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wiring {
    /// As most of the set.
    Agrees,
    /// Opposite to most of those that it compares with.
    Reversed,
    /// Opposite to the channel at this index, and nothing shows which of the two is reversed.
    Opposes(usize),
    /// It does not compare with most of the set.
    Unclear,
}

/// What the comparison needs of a response: about a kilobyte.
#[derive(Debug, Clone, PartialEq)]
pub struct DirectSound {
    /// For each octave, (Hz, spectrum) with an energy of 1. Empty without a direct sound.
    octaves: Vec<Vec<(f64, Complex64)>>,
    push: f64,
}

impl DirectSound {
    /// The first milliseconds of `response`. Its rate, gain and time zero do not matter.
    pub fn of(response: &Response<'_>) -> Self {
        Self::at(response, &response.early_sound())
    }

    /// The same, where the response's own `early` sound is already known.
    pub fn at(response: &Response<'_>, early: &EarlySound) -> Self {
        if early.envelope.is_empty() {
            return Self { octaves: Vec::new(), push: 0.0 };
        }
        let index_at = |ms: f64| response.samples_in(early.arrival_s + ms / 1e3);
        let ms_at = |index: usize| (index as f64 / response.rate_hz() - early.arrival_s) * 1e3;
        let rise = |ms: f64, [from, to]: [f64; 2]| half_hann((ms - from) / (to - from));
        let gated: Vec<(f64, f64)> = (index_at(OPENS_MS[0])..=index_at(CLOSES_MS[1]))
            .filter_map(|index| Some((ms_at(index), *response.signal.samples.get(index)?)))
            .map(|(ms, x)| (ms, f64::from(x) * rise(ms, OPENS_MS) * (1.0 - rise(ms, CLOSES_MS))))
            .collect();
        let bin = |hz: f64| {
            let [first, step] = [ms_at(index_at(OPENS_MS[0])) / 1e3, response.rate_hz().recip()]
                .map(|delay_s| Complex64::cis(-TAU * hz * delay_s));
            first * gated.iter().rfold(Complex64::ZERO, |later, &(_, x)| later * step + x)
        };
        let octave = |&(centre_hz, _): &(f64, f64)| {
            let count = ((centre_hz / SQRT_2 / SPACING_HZ) as usize).max(FEWEST_POINTS);
            let freqs_hz = (0..count).map(|n| centre_hz / SQRT_2 * (1.0 + n as f64 / count as f64));
            let bins: Vec<_> = freqs_hz.map(|hz| (hz, bin(hz))).collect();
            let size = bins.iter().map(|(_, bin)| bin.norm_sqr()).sum::<f64>().sqrt();
            bins.into_iter().map(|(hz, bin)| (hz, bin / size.max(f64::MIN_POSITIVE))).collect()
        };
        let fits = |octave: &&(f64, f64)| octave.0 * SQRT_2 < response.rate_hz() / 2.0;
        let weight = |ms: f64| (1.0 - ms / PUSH_MS).clamp(0.0, 1.0).powi(2);
        Self {
            octaves: OCTAVES.iter().filter(fits).map(octave).collect(),
            push: gated.iter().map(|&(ms, x)| x * weight(ms) / f64::from(response.peak)).sum(),
        }
    }

    /// Whether its midrange starts with a rise in pressure. This is a hint and no verdict, as the
    /// microphone or the crossover may invert.
    pub fn starts_positive(&self) -> bool {
        self.push >= 0.0
    }

    /// Compares two loudspeakers that were measured at one seat through one microphone.
    pub fn compare(&self, other: &Self) -> Polarity {
        let cross = |own: &[(f64, Complex64)], others: &[(f64, Complex64)]| {
            own.iter().zip(others).map(|(a, b)| (a.0, a.1 * b.1.conj())).collect()
        };
        let cross: Vec<Vec<_>> = self
            .octaves
            .iter()
            .zip(&other.octaves)
            .map(|(own, others)| cross(own, others))
            .collect();
        let correlations = |step: i32| {
            let turn = TAU * f64::from(step) * LAG_STEP_S;
            cross.iter().map(move |octave| {
                octave.iter().map(|&(hz, x)| (x * Complex64::cis(turn * hz)).re).sum::<f64>()
            })
        };
        let (step, total) = best_lag(&cross.concat());
        let holds = |(found, (_, least)): (f64, (f64, f64))| found * total.signum() >= least;
        match total {
            _ if cross.is_empty() || !correlations(step).zip(OCTAVES).all(holds) => {
                Polarity::Unclear
            }
            ..0.0 => Polarity::Opposite,
            _ => Polarity::Same,
        }
    }
}

/// The step of lag at which a `cross` spectrum of (Hz, bin) adds up to most, either way, and that sum.
fn best_lag(cross: &[(f64, Complex64)]) -> (i32, f64) {
    let turn = |hz: f64, steps: i32| Complex64::cis(TAU * hz * f64::from(steps) * LAG_STEP_S);
    // Turning each bin on from the last lag spares a sine for every bin and lag.
    let mut bins: Vec<_> =
        cross.iter().map(|&(hz, bin)| (bin * turn(hz, -LAG_STEPS), turn(hz, 1))).collect();
    let totals = (-LAG_STEPS..=LAG_STEPS).map(|step| {
        let total: f64 = bins.iter().map(|(bin, _)| bin.re).sum();
        bins.iter_mut().for_each(|(bin, turn)| *bin *= *turn);
        (step, total)
    });
    totals.fold((0, 0.0), |a, b| if b.1.abs() > a.1.abs() { b } else { a })
}

/// Channels that are joined by clear comparisons.
struct Family {
    /// Those that are as its first, and those that are opposite to it.
    sides: [Vec<usize>; 2],
    is_consistent: bool,
}

impl Family {
    fn of(first: usize, table: &[Vec<Polarity>]) -> Self {
        let mut family = Self { sides: [vec![first], Vec::new()], is_consistent: true };
        let mut open = vec![(first, 0)];
        while let Some((member, side)) = open.pop() {
            for (other, polarity) in table[member].iter().enumerate() {
                let side = match polarity {
                    Polarity::Same => side,
                    Polarity::Opposite => 1 - side,
                    Polarity::Unclear => continue,
                };
                if family.sides[1 - side].contains(&other) {
                    family.is_consistent = false;
                } else if !family.sides[side].contains(&other) {
                    family.sides[side].push(other);
                    open.push((other, side));
                }
            }
        }
        family
    }

    fn len(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }
}

/// The wiring of each of `channels`, which were measured at one seat through one microphone.
///
/// The minority is the reversed side. Where the whole set splits evenly, reversing either half
/// mends it, and the half that starts negative is named.
pub fn wiring_of(channels: &[&DirectSound]) -> Vec<Wiring> {
    let mut table = vec![vec![Polarity::Unclear; channels.len()]; channels.len()];
    for (a, b) in (0..channels.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let polarity = channels[a].compare(channels[b]);
        (table[a][b], table[b][a]) = (polarity, polarity);
    }
    let mut families: Vec<Family> = Vec::new();
    for at in 0..channels.len() {
        if !families.iter().flat_map(|family| &family.sides).any(|side| side.contains(&at)) {
            families.push(Family::of(at, &table));
        }
    }
    families.sort_by_key(|family| std::cmp::Reverse(family.len()));

    let mut wirings = vec![Wiring::Unclear; channels.len()];
    let push = |side: &[usize]| side.iter().map(|&at| channels[at].push).sum::<f64>();
    for (rank, family) in families.iter().enumerate().filter(|(_, it)| it.is_consistent) {
        let ([a, b], is_whole) = (&family.sides, family.len() == channels.len());
        let (most, rest) = if (a.len(), push(a)) >= (b.len(), push(b)) { (a, b) } else { (b, a) };
        let [of_most, of_rest] = if most.len() == rest.len() && !is_whole {
            [Wiring::Opposes(rest[0]), Wiring::Opposes(most[0])]
        } else if is_whole || (rank == 0 && family.len() > 1) {
            [Wiring::Agrees, Wiring::Reversed]
        } else {
            [Wiring::Unclear, Wiring::Reversed]
        };
        most.iter().for_each(|&at| wirings[at] = of_most);
        rest.iter().for_each(|&at| wirings[at] = of_rest);
    }
    wirings
}
