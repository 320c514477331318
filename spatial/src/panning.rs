//! Places a mono source by VBAP or by ambisonics, equally loud either way.

use roomaudit_dsp::db_to_gain;
use roomaudit_survey::{Direction, Layout};

use crate::ambisonics::{channel_count, write_harmonics};
use crate::{Decoder, DecoderOptions, Error, MAX_ORDER, MAX_SPREAD_DEG, Quality, Vbap, Weighting};

/// How a source is placed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Between the nearest loudspeakers.
    #[default]
    Vbap,
    /// Encoded and decoded again.
    Ambisonic {
        /// 1 to [`MAX_ORDER`].
        order: usize,
        /// The weighting; with `dual_band`, that of the upper band.
        weighting: Weighting,
        /// Whether the bass goes unweighted.
        dual_band: bool,
    },
}

/// Gains for a source in any direction, by any [`Technique`].
#[derive(Debug, Clone)]
pub struct Panner {
    layout: Layout,
    vbap: Vbap,
    /// By order, from 1.
    decoders: Vec<Leveled>,
}

/// A decoder, and for each weighting the gain that brings its mean power to 1, like VBAP's.
#[derive(Debug, Clone)]
struct Leveled {
    decoder: Decoder,
    make_up: [f64; 3],
}

impl Panner {
    /// Prepares VBAP and the default decoders up to `highest_order`; 0 is for VBAP alone. A higher
    /// order that is asked for later is lowered to this one.
    ///
    /// # Errors
    /// As [`Vbap::new`] and [`Decoder::new`].
    pub fn new(layout: &Layout, highest_order: usize) -> Result<Self, Error> {
        if highest_order > MAX_ORDER {
            return Err(Error::Order { order: highest_order, lowest: 1, highest: MAX_ORDER });
        }
        let design = |order| Decoder::new(layout, DecoderOptions::new(order));
        Self::with_decoders(layout, (1..=highest_order).map(design).collect::<Result<_, _>>()?)
    }

    /// Pans by VBAP or through this decoder, whatever order is asked for.
    ///
    /// # Errors
    /// As [`Vbap::new`].
    pub fn through(decoder: Decoder) -> Result<Self, Error> {
        Self::with_decoders(&decoder.layout().clone(), vec![decoder])
    }

    fn with_decoders(layout: &Layout, decoders: Vec<Decoder>) -> Result<Self, Error> {
        let vbap = Vbap::new(layout)?;
        let level = |decoder: Decoder| {
            let make_up = Weighting::ALL.map(|weighting| {
                let gains_for = |direction| {
                    let mut gains = vec![0.0; vbap.count()];
                    decode(&decoder, direction, 0.0, weighting, &mut gains);
                    gains
                };
                db_to_gain(-Quality::of(layout, &vbap, gains_for).mean_energy_db)
            });
            Leveled { decoder, make_up }
        };
        let decoders = decoders.into_iter().map(level).collect();
        Ok(Self { layout: layout.clone(), vbap, decoders })
    }

    /// The layout that it feeds.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Its VBAP.
    pub fn vbap(&self) -> &Vbap {
        &self.vbap
    }

    /// One gain for each loudspeaker; with dual band, those of the upper band.
    pub fn gains(&self, technique: Technique, direction: Direction, spread_deg: f64) -> Vec<f64> {
        let mut gains = vec![0.0; self.vbap.count()];
        self.write_gains(technique, direction, spread_deg, &mut gains);
        gains
    }

    pub(crate) fn write_gains(
        &self,
        technique: Technique,
        direction: Direction,
        spread_deg: f64,
        gains: &mut [f64],
    ) {
        let (Technique::Ambisonic { order, weighting, .. }, Some(highest)) =
            (technique, self.decoders.last())
        else {
            return self.vbap.write_gains(direction, spread_deg, gains);
        };
        let Leveled { decoder, make_up } = self.decoders.get(order.max(1) - 1).unwrap_or(highest);
        decode(decoder, direction, spread_deg, weighting, gains);
        gains.iter_mut().for_each(|gain| *gain *= make_up[weighting as usize]);
    }
}

/// Encodes a source as a disc `spread_deg` across and decodes it, at the power of a point source.
fn decode(
    decoder: &Decoder,
    direction: Direction,
    spread_deg: f64,
    weighting: Weighting,
    gains: &mut [f64],
) {
    let order = decoder.options().order;
    let mut storage = [0.0; channel_count(MAX_ORDER)];
    let encoded = &mut storage[..channel_count(order)];
    write_harmonics(direction, encoded);
    decoder.write_gains(encoded, weighting, gains);
    if spread_deg > 0.0 {
        let power = |gains: &[f64]| gains.iter().map(|gain| gain * gain).sum::<f64>();
        let point_power = power(gains);
        let radius = (spread_deg.min(MAX_SPREAD_DEG) / 2.0).to_radians();
        for n in 1..=order {
            let fade = disc_weight(n, radius, decoder.vertical_order() == 0);
            encoded[n * n..channel_count(n)].iter_mut().for_each(|value| *value *= fade);
        }
        decoder.write_gains(encoded, weighting, gains);
        let restore = (point_power / power(gains).max(f64::MIN_POSITIVE)).sqrt();
        gains.iter_mut().for_each(|gain| *gain *= restore);
    }
}

/// What is left of order `n` when a source is smeared evenly over an arc or a cap.
fn disc_weight(n: usize, radius: f64, flat: bool) -> f64 {
    if radius < 1e-3 {
        return 1.0;
    }
    if flat {
        return (n as f64 * radius).sin() / (n as f64 * radius);
    }
    let x = radius.cos();
    let step = |(before, now): (f64, f64), k: usize| {
        (now, ((2 * k + 1) as f64 * x * now - k as f64 * before) / (k + 1) as f64)
    };
    let legendre = |order: usize| (0..order).fold((0.0, 1.0), step).1;
    (legendre(n - 1) - legendre(n + 1)) / ((2 * n + 1) as f64 * (1.0 - x))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Phantom;

    fn ambisonic(order: usize, weighting: Weighting) -> Technique {
        Technique::Ambisonic { order, weighting, dual_band: false }
    }

    #[test]
    fn every_technique_and_spread_is_as_loud_as_vbap_on_a_regular_ring() {
        let panner = Panner::new(&Layout::named("ring-12").unwrap(), MAX_ORDER).unwrap();
        for (order, weighting) in (1..=MAX_ORDER).flat_map(|m| Weighting::ALL.map(|w| (m, w))) {
            for spread_deg in [0.0, 90.0] {
                let gains = panner.gains(
                    ambisonic(order, weighting),
                    Direction::new(17.0, 0.0),
                    spread_deg,
                );
                assert!(Phantom::of(panner.layout(), &gains).energy_db.abs() < 1e-6);
            }
        }
    }

    #[test]
    fn a_spread_source_has_the_velocity_of_its_arc_or_cap() {
        // The centroid of a half circle lies at 2/π, that of a hemisphere at 1/2.
        for (name, want) in [("ring-8", std::f64::consts::FRAC_2_PI), ("cuboid", 0.5)] {
            let panner = Panner::new(&Layout::named(name).unwrap(), 1).unwrap();
            let gains =
                panner.gains(ambisonic(1, Weighting::Basic), Direction::new(20.0, 0.0), 180.0);
            assert!((Phantom::of(panner.layout(), &gains).velocity_length - want).abs() < 1e-9);
        }
    }
}
