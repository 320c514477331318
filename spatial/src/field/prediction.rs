//! Pressure matching, VBAP and ambisonics side by side.

use super::stage::{level_db, within};
use super::{FieldError, Stage, SweetSpot};
use crate::{Decoder, DecoderOptions, Vbap};
use roomaudit_dsp::Complex64;
use serde::Serialize;

/// A way of feeding the loudspeakers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Drive {
    /// The weights that fit the field beside the ears best, found anew for each frequency.
    PressureMatching,
    /// VBAP on aligned loudspeakers.
    Vbap,
    /// The layout's default max-rE decoder on aligned loudspeakers.
    Ambisonics,
    /// The user's weights, the same at every frequency.
    Given,
}

/// What one loudspeaker is fed, against the source's own signal.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Weight {
    /// The loudspeaker.
    pub name: String,
    /// As a factor.
    pub gain: f64,
    /// The same in decibels.
    pub gain_db: f64,
    /// Negative for a delay.
    pub phase_deg: f64,
}

/// The largest level error beside the ears at one frequency.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EarError {
    /// The frequency.
    pub freq_hz: f64,
    /// The size of the error.
    pub error_db: f64,
}

/// How well one [`Drive`] imitates the source.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The way of feeding.
    pub method: Drive,
    /// The feeds at the prediction's frequency.
    pub weights: Vec<Weight>,
    /// The largest level error beside the ears at that frequency.
    pub worst_error_db: f64,
    /// `None` if even the centre is not sweet.
    pub sweet_spot: Option<SweetSpot>,
    /// The error in sixths of an octave from 62.5 Hz to 16 kHz.
    pub errors: Vec<EarError>,
}

/// A stage at one frequency.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The geometry.
    #[serde(flatten)]
    pub stage: Stage,
    /// The frequency.
    pub freq_hz: f64,
    /// The order of [`Drive::Ambisonics`], if the layout can be panned to.
    pub order: Option<usize>,
    /// Pressure matching first.
    pub methods: Vec<Outcome>,
    /// Why VBAP and ambisonics are missing, if they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_panned: Option<String>,
}

impl Prediction {
    /// Compares the ways of feeding `stage`. Without an `order`, ambisonics gets the highest that suits the layout.
    ///
    /// # Errors
    /// [`FieldError`] for an inaudible frequency, an impossible order or `given` weights that do not fit.
    pub fn new(
        stage: Stage,
        freq_hz: f64,
        order: Option<usize>,
        given: Option<&[Complex64]>,
    ) -> Result<Self, FieldError> {
        within("the frequency", freq_hz, [10.0, 24_000.0], "Hz")?;
        let mut methods = vec![outcome(&stage, Drive::PressureMatching, freq_hz, &|hz| {
            stage.matching_weights(hz)
        })];
        let (order, not_panned) = match Vbap::new(&stage.layout) {
            Ok(vbap) => {
                let order = order.unwrap_or_else(|| Decoder::suitable_order(&vbap));
                let decoder = Decoder::new(&stage.layout, DecoderOptions::new(order))?;
                let direction = stage.source.direction;
                for (drive, gains) in [
                    (Drive::Vbap, vbap.gains(direction, 0.0)),
                    (Drive::Ambisonics, decoder.gains(direction)),
                ] {
                    methods.push(outcome(&stage, drive, freq_hz, &|hz| {
                        stage.panned_weights(&gains, hz)
                    }));
                }
                (Some(order), None)
            }
            Err(error) => (None, Some(error.to_string())),
        };
        if let Some(weights) = given {
            let expected = stage.layout.loudspeakers.len();
            if weights.len() != expected || weights.iter().all(|weight| weight.norm() == 0.0) {
                return Err(FieldError::Gains { found: weights.len(), expected });
            }
            weights.iter().try_for_each(|weight| {
                within("the size of a gain", weight.norm(), [0.0, 1000.0], "times")
            })?;
            methods.push(outcome(&stage, Drive::Given, freq_hz, &|_| weights.to_vec()));
        }
        Ok(Self { stage, freq_hz, order, methods, not_panned })
    }

    /// The outcome of one way of feeding, if it was predicted.
    pub fn outcome(&self, drive: Drive) -> Option<&Outcome> {
        self.methods.iter().find(|outcome| outcome.method == drive)
    }
}

fn outcome(
    stage: &Stage,
    method: Drive,
    freq_hz: f64,
    weights_at: &dyn Fn(f64) -> Vec<Complex64>,
) -> Outcome {
    let weights = weights_at(freq_hz);
    let named =
        weights.iter().zip(&stage.layout.loudspeakers).map(|(&weight, loudspeaker)| Weight {
            name: loudspeaker.name.clone(),
            gain: weight.norm(),
            gain_db: level_db(weight),
            phase_deg: if weight.norm() > 0.0 { weight.arg().to_degrees() } else { 0.0 },
        });
    let error = |freq_hz| EarError {
        freq_hz,
        error_db: stage.worst_error_db(&weights_at(freq_hz), freq_hz),
    };
    Outcome {
        method,
        weights: named.collect(),
        worst_error_db: stage.worst_error_db(&weights, freq_hz),
        sweet_spot: stage.sweet_spot(&weights, freq_hz),
        errors: (-24..=24).map(|sixth| error(1000.0 * (f64::from(sixth) / 6.0).exp2())).collect(),
    }
}
