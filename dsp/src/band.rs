//! Base-ten octave and third-octave bands (IEC 61260-1).

use serde::{Deserialize, Serialize, Serializer};
use std::fmt;
use std::ops::RangeInclusive;

const PREFERRED_NUMBERS: [f64; 10] =
    [100.0, 125.0, 160.0, 200.0, 250.0, 315.0, 400.0, 500.0, 630.0, 800.0];
/// Band n is centred on 10^(n/10) Hz: 1 Hz to 100 kHz.
const BAND_NUMBERS: RangeInclusive<i32> = 0..=50;

/// A third-octave or octave band. In JSON it is its nominal centre in Hz.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Band {
    number: i32,
    thirds: i32,
}

impl Band {
    /// The third-octave band whose nominal or exact centre is `centre_hz`.
    pub fn third(centre_hz: f64) -> Option<Self> {
        Self::thirds(centre_hz, centre_hz).pop()
    }

    /// The octave band whose nominal or exact centre is `centre_hz`.
    pub fn octave(centre_hz: f64) -> Option<Self> {
        Self::octaves(centre_hz, centre_hz).pop()
    }

    /// The third-octave bands centred from `from_hz` to `to_hz`, both included.
    pub fn thirds(from_hz: f64, to_hz: f64) -> Vec<Self> {
        Self::between(from_hz, to_hz, 1)
    }

    /// The octave bands centred from `from_hz` to `to_hz`, both included.
    pub fn octaves(from_hz: f64, to_hz: f64) -> Vec<Self> {
        Self::between(from_hz, to_hz, 3)
    }

    fn between(from_hz: f64, to_hz: f64, thirds: i32) -> Vec<Self> {
        BAND_NUMBERS
            .filter(|number| number % thirds == 0)
            .map(|number| Self { number, thirds })
            .filter(|band| band.is_within(from_hz, to_hz))
            .collect()
    }

    /// Whether the centre lies from `from_hz` to `to_hz`, be they nominal or exact centres.
    pub fn is_within(self, from_hz: f64, to_hz: f64) -> bool {
        // Nominal and exact centres differ by up to 1 %, and some meters print 31.5 as 32.
        (from_hz / 1.02..=to_hz * 1.02).contains(&self.centre_hz())
    }

    /// The rounded centre that names the band, such as 63 or 1250.
    pub fn nominal_hz(self) -> f64 {
        PREFERRED_NUMBERS[(self.number % 10) as usize] * 10f64.powi(self.number / 10) / 100.0
    }

    /// The exact centre.
    pub fn centre_hz(self) -> f64 {
        10f64.powf(f64::from(self.number) / 10.0)
    }

    /// The lower edge.
    pub fn lower_hz(self) -> f64 {
        10f64.powf(f64::from(2 * self.number - self.thirds) / 20.0)
    }

    /// The upper edge.
    pub fn upper_hz(self) -> f64 {
        10f64.powf(f64::from(2 * self.number + self.thirds) / 20.0)
    }

    /// The distance between the edges.
    pub fn width_hz(self) -> f64 {
        self.upper_hz() - self.lower_hz()
    }

    /// Whether this is an octave rather than a third.
    pub fn is_octave(self) -> bool {
        self.thirds == 3
    }

    /// The thirds that make up this band: three for an octave, itself for a third.
    pub fn parts(self) -> Vec<Self> {
        Self::thirds(self.lower_hz(), self.upper_hz())
    }

    /// Whether the whole band lies under half of `rate_hz`.
    pub fn fits_rate(self, rate_hz: u32) -> bool {
        self.upper_hz() < f64::from(rate_hz) / 2.0
    }
}

impl fmt::Display for Band {
    /// `63 Hz`, `1.25 kHz`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hz = self.nominal_hz();
        f.pad(&if hz < 1000.0 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000.0) })
    }
}

impl Serialize for Band {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_hz(&self.nominal_hz(), serializer)
    }
}

/// Writes 63, not 63.0.
fn serialize_hz<S: Serializer>(hz: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if hz.fract() == 0.0 {
        serializer.serialize_i64(*hz as i64)
    } else {
        serializer.serialize_f64(*hz)
    }
}

/// One point of a curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BandLevel {
    /// The band's nominal centre.
    #[serde(serialize_with = "serialize_hz")]
    pub band_hz: f64,
    /// The level in that band.
    pub level_db: f64,
}

impl BandLevel {
    /// The level `level_db` in `band`.
    pub fn new(band: Band, level_db: f64) -> Self {
        Self { band_hz: band.nominal_hz(), level_db }
    }

    /// The level that `curve` holds for `band`.
    pub fn find(curve: &[Self], band: Band) -> Option<f64> {
        let band_hz = band.nominal_hz();
        curve.iter().find(|point| point.band_hz == band_hz).map(|point| point.level_db)
    }
}

/// Reads `(Hz, value)` points, sorted by frequency, on straight lines over log frequency.
/// The end values hold outside them; no points give 0.
pub fn interpolate_over_log_hz(points: &[(f64, f64)], freq_hz: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < freq_hz);
    match (next.checked_sub(1).map(|previous| points[previous]), points.get(next)) {
        (Some((low_hz, low)), Some(&(high_hz, high))) => {
            let share = if low_hz > 0.0 {
                (freq_hz / low_hz).ln() / (high_hz / low_hz).ln()
            } else {
                freq_hz / high_hz
            };
            low + share * (high - low)
        }
        (Some((_, value)), None) | (None, Some(&(_, value))) => value,
        (None, None) => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_carry_their_usual_names() {
        let names: Vec<f64> =
            Band::octaves(31.5, 16000.0).iter().map(|band| band.nominal_hz()).collect();
        assert_eq!(
            names,
            [31.5, 63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0]
        );
        assert_eq!(Band::thirds(63.0, 8000.0).len(), 22);
        assert_eq!(Band::third(1250.0).unwrap().to_string(), "1.25 kHz");
        assert_eq!(Band::third(1100.0), None);
        assert_eq!(Band::third(f64::NAN), None);
    }

    #[test]
    fn three_thirds_fill_an_octave() {
        for octave in Band::octaves(16.0, 16000.0) {
            let parts = octave.parts();
            assert_eq!(parts.len(), 3);
            assert_eq!(
                (parts[0].lower_hz(), parts[2].upper_hz()),
                (octave.lower_hz(), octave.upper_hz())
            );
        }
    }

    #[test]
    fn interpolation_is_straight_over_octaves_and_holds_its_ends() {
        let points = [(100.0, 0.0), (400.0, 2.0)];
        for (hz, want) in [(50.0, 0.0), (200.0, 1.0), (400.0, 2.0), (900.0, 2.0)] {
            assert!((interpolate_over_log_hz(&points, hz) - want).abs() < 1e-12);
        }
    }
}
