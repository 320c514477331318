//! The answers to one target.

use super::sample::{mean, mean_interval, quantile, variance};
use super::{Interval, Observation, independent_values};
use roomaudit_survey::wrap_degrees;
use serde::Serialize;

/// The statistics of one target in one condition, in degrees. Confusions are counted, and left out of all else.
///
/// Angles are given within 180° of the target, so quartiles keep their order across 0°. An error is the answer
/// less the target. A value is `None` when there are too few answers for it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The condition.
    pub condition: String,
    /// The angle presented or asked for.
    pub target: f64,
    /// All answers, confusions included.
    pub answers: usize,
    /// Answers more than 90° off.
    pub confusions: usize,
    /// The lower quartile of the answers.
    pub q1: Option<f64>,
    /// Their median.
    pub median: Option<f64>,
    /// Their upper quartile.
    pub q3: Option<f64>,
    /// From the lower to the upper quartile.
    pub iqr: Option<f64>,
    /// The direction of the mean of the answers' unit vectors.
    pub circular_mean: Option<f64>,
    /// The length of that mean: 1 when all answers agree.
    pub resultant_length: Option<f64>,
    /// The mean error.
    pub mean_error: Option<f64>,
    /// The 95 % interval of the mean error, each listener weighing the same.
    pub mean_error_interval: Option<Interval>,
    /// The median error.
    pub median_error: Option<f64>,
    /// The mean error without the one largest.
    pub mean_error_without_largest: Option<f64>,
    /// The mean size of the errors.
    pub mean_absolute_error: Option<f64>,
    /// The root mean square of the errors.
    pub rms_error: Option<f64>,
    /// The standard deviation of the answers.
    pub standard_deviation: Option<f64>,
    /// The share of answers beyond the target, seen from the front. Targets at 0° and 180° have none.
    pub overshoots: Option<f64>,
    /// The answer that the energy vector predicts.
    pub predicted: Option<f64>,
}

impl Target {
    pub(super) fn of(condition: &str, target: f64, answers: &[&Observation]) -> Self {
        let kept: Vec<_> =
            answers.iter().copied().filter(|answer| !answer.is_confusion()).collect();
        let mut errors: Vec<f64> = kept.iter().map(|answer| answer.error_deg()).collect();
        errors.sort_by(f64::total_cmp);
        let mean_of = |value: &dyn Fn(f64) -> f64| {
            mean(&errors.iter().map(|&error| value(error)).collect::<Vec<_>>())
        };
        let [q1, median_error, q3] = [0.25, 0.5, 0.75].map(|share| quantile(&errors, share));
        let resultant = mean_of(&|error| error.to_radians().sin())
            .zip(mean_of(&|error| error.to_radians().cos()));
        let without_largest = match errors[..] {
            [first, .., last] if -first > last => &errors[1..],
            _ => &errors[..errors.len().saturating_sub(1)],
        };
        let side = wrap_degrees(target);
        let predicted: Vec<f64> = answers
            .iter()
            .filter_map(|answer| Some(wrap_degrees(answer.predicted_deg? - target)))
            .collect();
        let angle = |error: Option<f64>| error.map(|error| target + error);
        Self {
            condition: condition.into(),
            target,
            answers: answers.len(),
            confusions: answers.len() - kept.len(),
            q1: angle(q1),
            median: angle(median_error),
            q3: angle(q3),
            iqr: q3.zip(q1).map(|(q3, q1)| q3 - q1),
            circular_mean: angle(resultant.map(|(sin, cos)| sin.atan2(cos).to_degrees())),
            resultant_length: resultant.map(|(sin, cos)| sin.hypot(cos)),
            mean_error: mean(&errors),
            mean_error_interval: mean_interval(&independent_values(&kept, Observation::error_deg)),
            median_error,
            mean_error_without_largest: mean(without_largest),
            mean_absolute_error: mean_of(&f64::abs),
            rms_error: mean_of(&|error| error * error).map(f64::sqrt),
            standard_deviation: variance(&errors).map(f64::sqrt),
            overshoots: mean_of(&|error| f64::from(u8::from(error * side > 1e-9)))
                .filter(|_| side % 180.0 != 0.0),
            predicted: angle(mean(&predicted)),
        }
    }
}
