//! Whether one condition is localised better than another.

use super::sample::{Estimate, grouped, mean};
use super::{Interval, Observation};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

/// Two conditions on the targets that both have, confusions left out.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// One condition.
    pub first: String,
    /// The other.
    pub second: String,
    /// How many targets they share.
    pub targets: usize,
    /// The mean absolute error of the second less that of the first, in degrees.
    pub difference: f64,
    /// Its 95 % interval.
    pub interval: Option<Interval>,
    /// The two-sided probability of such a difference by chance, not corrected for other comparisons.
    pub p_value: Option<f64>,
    /// The test in words.
    pub test: &'static str,
}

fn mean_errors<'a, K: Ord>(
    answers: &[&'a Observation],
    key: fn(&'a Observation) -> K,
) -> BTreeMap<K, f64> {
    let sizes = |answers: Vec<&Observation>| {
        mean(&answers.iter().map(|a| a.error_deg().abs()).collect::<Vec<_>>())
    };
    let groups = grouped(answers.iter().copied(), |answer| key(answer));
    groups.into_iter().filter_map(|(key, answers)| Some((key, sizes(answers)?))).collect()
}

fn differences<K: Ord>([first, second]: &[BTreeMap<K, f64>; 2]) -> Vec<f64> {
    first.iter().filter_map(|(key, value)| Some(second.get(key)? - value)).collect()
}

impl Comparison {
    pub(super) fn of(first: &[&Observation], second: &[&Observation]) -> Option<Self> {
        let usable = [first, second]
            .map(|all| all.iter().copied().filter(|a| !a.is_confusion()).collect::<Vec<_>>());
        let [a, b] =
            usable.each_ref().map(|all| all.iter().map(|a| a.direction()).collect::<BTreeSet<_>>());
        let shared = &a & &b;
        let kept = usable.map(|all| {
            all.into_iter().filter(|a| shared.contains(&a.direction())).collect::<Vec<_>>()
        });
        let listeners =
            kept.each_ref().map(|answers| mean_errors(answers, |answer| &answer.listener));
        let [a, b] = listeners.each_ref().map(|means| means.values().copied().collect::<Vec<_>>());
        let paired = |differences: Vec<f64>, test| {
            (mean(&differences), Estimate::of_mean(&differences), test)
        };
        let (difference, estimate, test) = if differences(&listeners).len() > 1 {
            paired(differences(&listeners), "paired t over the listeners who did both")
        } else if a.len() > 1 && b.len() > 1 {
            (
                Some(mean(&b)? - mean(&a)?),
                Estimate::of_difference(&a, &b),
                "Welch's t over listeners",
            )
        } else {
            let targets =
                kept.each_ref().map(|answers| mean_errors(answers, Observation::direction));
            paired(differences(&targets), "paired t over targets; holds for these listeners only")
        };
        Some(Self {
            first: first.first()?.condition.clone(),
            second: second.first()?.condition.clone(),
            targets: shared.len(),
            difference: difference?,
            interval: estimate.as_ref().map(Estimate::interval),
            p_value: estimate.as_ref().map(Estimate::p_value),
            test,
        })
    }
}
