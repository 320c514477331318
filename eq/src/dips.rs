//! Dips that must not be boosted.

use std::ops::Range;

use roomaudit_dsp::{db_to_power, power_to_db};

use crate::grid::{BANDS, PerBand, PerSlice, SLICES, SLICES_PER_BAND, slices_of};
use crate::shape::Shape;

const CANCELLATION_DEPTH_DB: f64 = 10.0;
/// A third of an octave: the null of one strong reflection is that wide 10 dB down.
const CANCELLATION_SLICES: usize = SLICES_PER_BAND + 1;
/// A dip's surroundings reach half an octave to either side.
const SURROUNDING_SLICES: usize = 12;
const ROLL_OFF_DB: f64 = -10.0;

/// A deep and narrow dip.
pub(crate) struct Cancellation {
    /// The dip with its flanks.
    pub(crate) slices: Range<usize>,
    /// The part more than 10 dB deep, and a twelfth of an octave to either side.
    pub(crate) core: Range<usize>,
    pub(crate) deepest: usize,
    /// The power beside it.
    surroundings: f64,
}

pub(crate) fn cancellations(shape: &Shape) -> Vec<Cancellation> {
    let power: PerSlice<f64> = std::array::from_fn(|slice| shape.own[slice] + shape.other[slice]);
    // The weaker side counts, so that the foot of a peak or of a slope is no dip.
    let surroundings = |slice: usize| {
        let typical = |side: &[f64]| {
            let mut sorted = side.to_vec();
            sorted.sort_by(f64::total_cmp);
            sorted.get(sorted.len() * 3 / 4).copied().unwrap_or(0.0)
        };
        let above = &power[slice + 1..(slice + 1 + SURROUNDING_SLICES).min(SLICES)];
        typical(&power[slice.saturating_sub(SURROUNDING_SLICES)..slice]).min(typical(above))
    };
    let is_deep =
        |slice: usize| power[slice] * db_to_power(CANCELLATION_DEPTH_DB) < surroundings(slice);
    let (mut found, mut start) = (Vec::new(), 0);
    while start < SLICES {
        let slices = start..(start..SLICES).find(|&slice| !is_deep(slice)).unwrap_or(SLICES);
        start = slices.end + 1;
        let deepest = slices.clone().min_by(|&a, &b| power[a].total_cmp(&power[b]));
        if let Some(deepest) = deepest
            .filter(|&at| slices.len() <= CANCELLATION_SLICES && shape.known[at / SLICES_PER_BAND])
        {
            let surroundings = surroundings(deepest);
            // A flank goes on for as long as it rises towards the surroundings.
            let rises = |inner: usize, outer: usize| {
                power[inner] < power[outer] && power[outer] < surroundings
            };
            let below = (0..slices.start).rev().take_while(|&at| rises(at + 1, at)).count();
            let above = (slices.end..SLICES).take_while(|&at| rises(at - 1, at)).count();
            let core = slices.start.saturating_sub(2)..(slices.end + 2).min(SLICES);
            found.push(Cancellation {
                core,
                slices: slices.start - below..slices.end + above,
                deepest,
                surroundings,
            });
        }
    }
    found
}

/// How much higher `band` would be if `dip` were filled to the level beside it.
pub(crate) fn loss_db(shape: &Shape, dip: &Cancellation, band: usize) -> f64 {
    let power = |slice: usize| shape.own[slice] + shape.other[slice];
    let filled = |slice| {
        if dip.slices.contains(&slice) { power(slice).max(dip.surroundings) } else { power(slice) }
    };
    power_to_db(slices_of(band).map(filled).sum::<f64>() / slices_of(band).map(power).sum::<f64>())
}

/// The bands between the loudspeaker's −10 dB points, given its `curve_db` at one seat.
pub(crate) fn usable_bands(curve_db: &PerBand<f64>, known: &PerBand<bool>) -> Range<usize> {
    let plays = |band: &usize| known[*band] && curve_db[*band] >= ROLL_OFF_DB;
    (0..BANDS).find(plays).unwrap_or(0)..(0..BANDS).rfind(plays).map_or(0, |last| last + 1)
}
