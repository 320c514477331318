//! Statistics of a list of numbers.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::collections::BTreeMap;

/// A 95 % confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Interval {
    /// Its lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

pub(super) fn grouped<T, K: Ord>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> BTreeMap<K, Vec<T>> {
    let mut groups: BTreeMap<K, Vec<T>> = BTreeMap::new();
    for item in items {
        groups.entry(key(&item)).or_default().push(item);
    }
    groups
}

pub(super) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// With n − 1 in the denominator.
pub(super) fn variance(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    Some(values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64)
}

/// Interpolates linearly between the sorted values, as spreadsheets do.
pub(super) fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let position = sorted.len().checked_sub(1)? as f64 * share;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    Some(below + (above - below) * position.fract())
}

/// A value whose error follows Student's t.
pub(super) struct Estimate {
    pub(super) value: f64,
    standard_error: f64,
    distribution: StudentsT,
}

impl Estimate {
    pub(super) fn of_mean(values: &[f64]) -> Option<Self> {
        let count = values.len() as f64;
        Self::new(mean(values)?, variance(values)? / count, count - 1.0)
    }

    /// The mean of `second` less that of `first`, with Welch's degrees of freedom.
    pub(super) fn of_difference(first: &[f64], second: &[f64]) -> Option<Self> {
        let (n, m) = (first.len() as f64, second.len() as f64);
        let (a, b) = (variance(first)? / n, variance(second)? / m);
        Self::new(
            mean(second)? - mean(first)?,
            a + b,
            (a + b).powi(2) / (a * a / (n - 1.0) + b * b / (m - 1.0)),
        )
    }

    /// Answers without any spread say only that the scale was too coarse to show it.
    fn new(value: f64, variance: f64, freedom: f64) -> Option<Self> {
        let distribution = StudentsT::new(0.0, 1.0, freedom).ok().filter(|_| variance > 1e-18)?;
        Some(Self { value, standard_error: variance.sqrt(), distribution })
    }

    pub(super) fn interval(&self) -> Interval {
        let half = self.distribution.inverse_cdf(0.975) * self.standard_error;
        Interval { low: self.value - half, high: self.value + half }
    }

    /// Two-sided, against a true value of zero.
    pub(super) fn p_value(&self) -> f64 {
        2.0 * self.distribution.sf(self.value.abs() / self.standard_error)
    }
}

pub(super) fn mean_interval(values: &[f64]) -> Option<Interval> {
    Estimate::of_mean(values).map(|estimate| estimate.interval())
}

/// Wilson's score interval, which holds up at shares near zero.
pub(super) fn share_interval(hits: usize, count: usize) -> Interval {
    const Z: f64 = 1.959_964;
    let (hits, count) = (hits as f64, count as f64);
    let half = Z * (hits * (count - hits) / count + Z * Z / 4.0).sqrt();
    let [low, high] =
        [-half, half].map(|side| ((hits + Z * Z / 2.0 + side) / (count + Z * Z)).clamp(0.0, 1.0));
    Interval { low, high }
}
