//! Delays and trims that bring the channels together.

use super::{Action, Failure, Remedy};
use crate::quantities::mean_level;
use crate::wording::rounded;
use crate::{Quantity as Q, RoomResponse, Verdict};

pub(super) fn advise(failure: &Failure) -> Vec<Remedy> {
    let finding = failure.finding;
    match finding.quantity {
        Q::ArrivalSpread => delays(failure),
        Q::LevelSpread => trims(failure),
        Q::ListeningLevel => listening_level(failure).into_iter().collect(),
        _ => {
            let text = format!(
                "The front channels differ too much at {}, by as much as {}. Make their surroundings symmetric, then match them with the eq command.",
                finding.ranges(Verdict::Fail),
                finding.measured().unwrap_or_default()
            );
            vec![failure.remedy(text, None)]
        }
    }
}

/// Each comparable channel's `value`, and the limit on their spread.
fn channels<'a>(
    failure: &Failure<'a>,
    value: impl Fn(&RoomResponse) -> Option<f64>,
) -> (Vec<(&'a str, f64)>, f64) {
    let loudspeakers = failure.evidence.room.iter().flat_map(|room| room.full_range());
    let responses = loudspeakers
        .filter_map(|it| failure.evidence.at_reference(&it.name))
        .filter(|it| it.synchronous);
    let values = responses.filter_map(|it| Some((it.loudspeaker.as_str(), value(it)?))).collect();
    (values, failure.finding.worst().and_then(|point| point.max).unwrap_or(0.0))
}

fn delays(failure: &Failure) -> Vec<Remedy> {
    let (arrivals_ms, limit_us) =
        channels(failure, |it| Some(it.early.as_ref().ok()?.arrival_s * 1000.0));
    let last_ms = arrivals_ms.iter().map(|it| it.1).fold(f64::MIN, f64::max);
    let speed_m_s = failure.evidence.room.as_ref().map_or(0.0, |room| room.speed_of_sound());
    let remedy = |&(name, arrival_ms): &(&str, f64)| {
        let delay_ms = last_ms - arrival_ms;
        let text = format!(
            "Delay {name} by {delay_ms:.2} ms, or move it {:.0} cm further away.",
            delay_ms * speed_m_s / 10.0
        );
        Remedy {
            loudspeaker: Some(name.to_owned()),
            ..failure.remedy(text, Some(Action::Delay { delay_ms: rounded(delay_ms, 3) }))
        }
    };
    arrivals_ms.iter().filter(|it| (last_ms - it.1) * 1000.0 > limit_us / 2.0).map(remedy).collect()
}

fn trims(failure: &Failure) -> Vec<Remedy> {
    let (levels_db, limit_db) = channels(failure, |it| {
        Some(mean_level(&it.levels, &failure.limit.mean_thirds()).ok()?.value)
    });
    let weakest_db = levels_db.iter().map(|it| it.1).fold(f64::MAX, f64::min);
    levels_db
        .iter()
        .filter(|it| it.1 - weakest_db > limit_db / 2.0)
        .map(|it| trim(failure, it.0, weakest_db - it.1, "to match the weakest channel"))
        .collect()
}

fn listening_level(failure: &Failure) -> Option<Remedy> {
    let point = failure.finding.worst()?;
    let target_dba = (point.min.or(point.max)? + point.max.or(point.min)?) / 2.0;
    Some(trim(
        failure,
        failure.finding.loudspeaker.as_ref()?,
        target_dba - point.value?,
        &format!("to read {target_dba:.1} dB(A)"),
    ))
}

fn trim(failure: &Failure, name: &str, gain_db: f64, purpose: &str) -> Remedy {
    let text = format!(
        "Turn {name} {} by {:.1} dB {purpose}.",
        if gain_db < 0.0 { "down" } else { "up" },
        gain_db.abs()
    );
    Remedy {
        loudspeaker: Some(name.to_owned()),
        ..failure.remedy(text, Some(Action::Trim { gain_db: rounded(gain_db, 1) }))
    }
}
