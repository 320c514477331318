//! Level, delay and polarity, from the responses through their filters.

use rayon::prelude::*;
use roomaudit_analysis::Response;
use roomaudit_dsp::Correction;

use crate::fit::{highest_point_db, rounded};
use crate::subwoofer::best_sum;
use crate::{Channel, EqError, Measured, Note, Obstacle, Seat};

/// The outcome of aligning.
pub(crate) struct Aligned {
    pub(crate) corrections: Vec<Correction>,
    pub(crate) headroom_db: f64,
    pub(crate) notes: Vec<Note>,
}

/// The direct sound's time on the common base, and whether it is negative.
fn arrival(seat: &Seat<'_>, filtered: &Correction) -> Result<Option<(f64, bool)>, EqError> {
    let (Measured::Impulse(signal), Some(alignment)) = (seat.measured, seat.alignment) else {
        return Ok(None);
    };
    let mut signal = signal.clone();
    filtered.cascade(f64::from(signal.rate_hz))?.process(&mut signal.samples);
    let early = Response::new(&signal).ok().map(|response| response.early_sound());
    Ok(early.map(|early| (early.arrival_s + alignment.delay_s, early.inverted)))
}

/// The first seat of each channel, if it compares with that of the first full-range loudspeaker.
fn comparable<'c, 'a>(channels: &'c [Channel<'a>]) -> Vec<Option<&'c Seat<'a>>> {
    let first =
        |channel: &'c Channel<'a>| channel.seats.first().filter(|seat| seat.alignment.is_some());
    let position =
        channels.iter().filter(|c| !c.is_subwoofer).find_map(first).map(|seat| seat.position);
    channels
        .iter()
        .map(|channel| first(channel).filter(|seat| Some(seat.position) == position))
        .collect()
}

/// Adds trims to `corrections`, which hold filters only. `levels_db` are through those filters.
pub(crate) fn align(
    channels: &[Channel<'_>],
    mut corrections: Vec<Correction>,
    levels_db: &[f64],
    crossover_hz: f64,
    rate_hz: f64,
) -> Result<Aligned, EqError> {
    let seats = comparable(channels);
    let present = |subwoofers: bool| {
        let all = seats
            .iter()
            .enumerate()
            .filter(move |(at, _)| channels[*at].is_subwoofer == subwoofers);
        all.filter_map(|(at, seat)| Some((at, (*seat)?))).collect::<Vec<_>>()
    };
    let (mains, subwoofers) = (present(false), present(true));

    let level_db = |&(at, seat): &(usize, &Seat<'_>)| {
        levels_db[at] + seat.alignment.unwrap_or_default().gain_db
    };
    let quietest_db = mains.iter().map(level_db).fold(f64::MAX, f64::min);
    for entry in mains.iter().chain(&subwoofers) {
        corrections[entry.0].gain_db = quietest_db - level_db(entry);
    }

    let arrivals = mains
        .par_iter()
        .map(|&(at, seat)| Ok(arrival(seat, &corrections[at])?.map(|found| (at, found))));
    let arrivals: Vec<_> =
        arrivals.collect::<Result<Vec<_>, EqError>>()?.into_iter().flatten().collect();
    // The microphone may invert too, so the majority is right. A tie goes to a positive impulse.
    let most_are_negative =
        2 * arrivals.iter().filter(|(_, (_, negative))| *negative).count() > arrivals.len();
    let latest_s = arrivals.iter().map(|(_, (time_s, _))| *time_s).fold(f64::MIN, f64::max);
    let mut timed = Vec::new();
    for (at, (time_s, negative)) in arrivals {
        corrections[at].delay_ms = (latest_s - time_s) * 1e3;
        corrections[at].inverted = negative != most_are_negative;
        timed.push(at);
    }
    for (at, seat) in subwoofers {
        let others: Vec<_> = mains.iter().map(|&(main, seat)| (seat, &corrections[main])).collect();
        if let Some((delay_s, inverted)) =
            best_sum((seat, &corrections[at]), &others, crossover_hz)?
        {
            (corrections[at].delay_ms, corrections[at].inverted) = (delay_s * 1e3, inverted);
            timed.push(at);
        }
    }

    // A subwoofer that is late cannot be advanced, so the others wait for it.
    let earliest_ms = timed.iter().map(|&at| corrections[at].delay_ms).fold(0.0, f64::min);
    timed.iter().for_each(|&at| {
        corrections[at].delay_ms = rounded(corrections[at].delay_ms - earliest_ms, 4)
    });
    corrections
        .iter_mut()
        .for_each(|correction| correction.gain_db = rounded(correction.gain_db, 2));
    let highest_db = corrections.iter().map(|c| c.gain_db + highest_point_db(&c.filters, rate_hz));
    let headroom_db = (highest_db.fold(0.0, f64::max) * 100.0 - 1e-6).ceil() / 100.0 + 0.0;
    corrections.iter_mut().for_each(|c| c.gain_db = rounded(c.gain_db - headroom_db, 2));

    let note = |(at, channel): (usize, &Channel<'_>)| {
        let obstacle = match seats[at] {
            _ if channel.seats.is_empty() => Obstacle::NotMeasured,
            _ if channels.len() == 1 || timed.contains(&at) => return None,
            Some(_) => Obstacle::NoTiming,
            None => Obstacle::NotSynchronous,
        };
        Some(Note::new(channel.name, obstacle))
    };
    Ok(Aligned {
        corrections,
        headroom_db,
        notes: channels.iter().enumerate().filter_map(note).collect(),
    })
}
