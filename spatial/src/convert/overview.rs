//! A waveform and a spectrogram of audio of any length, in constant memory.

use roomaudit_dsp::{Band, half_hann, power_to_db, spectrum};

/// A spectrum takes about this long, and overlaps its neighbours by half.
const FRAME_S: f64 = 0.04;

/// Columns over time. When there are too many, neighbours merge.
#[derive(Debug, Clone)]
struct Columns<T> {
    columns: Vec<T>,
    most: usize,
    /// The items in a full column.
    width: u64,
    items: u64,
    merge: fn(&T, &T) -> T,
}

impl<T: Clone> Columns<T> {
    fn new(most: usize, merge: fn(&T, &T) -> T) -> Self {
        Self { columns: Vec::new(), most, width: 1, items: 0, merge }
    }

    fn push(&mut self, item: T) {
        if self.items == self.width * self.most as u64 {
            self.columns =
                self.columns.chunks_exact(2).map(|pair| (self.merge)(&pair[0], &pair[1])).collect();
            self.width *= 2;
        }
        match self.columns.get_mut((self.items / self.width) as usize) {
            Some(column) => *column = (self.merge)(column, &item),
            None => self.columns.push(item),
        }
        self.items += 1;
    }

    /// Each column with the number of items before its middle.
    fn placed(&self) -> impl Iterator<Item = (f64, &T)> {
        self.columns
            .iter()
            .enumerate()
            .map(|(index, column)| ((index as f64 + 0.5) * self.width as f64, column))
    }
}

/// What one channel looks like.
#[derive(Debug, Clone)]
pub struct Overview {
    rate_hz: f64,
    bands: Vec<Band>,
    window: Vec<f32>,
    pending: Vec<f32>,
    extremes: Columns<[f32; 2]>,
    /// The highest power of each band.
    powers: Columns<Vec<f64>>,
}

impl Overview {
    /// Nothing yet.
    pub fn new(rate_hz: u32) -> Self {
        let len = ((FRAME_S * f64::from(rate_hz)) as usize).next_power_of_two().max(2);
        let rise =
            |frame: usize| half_hann(1.0 - (2.0 * frame as f64 / len as f64 - 1.0).abs()) as f32;
        Self {
            rate_hz: f64::from(rate_hz),
            bands: Band::thirds(125.0, 20000.0)
                .into_iter()
                .filter(|band| band.fits_rate(rate_hz))
                .collect(),
            window: (0..len).map(rise).collect(),
            pending: vec![0.0; len / 2],
            extremes: Columns::new(600, |a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            powers: Columns::new(160, |a, b| a.iter().zip(b).map(|(a, b)| a.max(*b)).collect()),
        }
    }

    /// Takes in more of the channel.
    pub fn push(&mut self, samples: &[f32]) {
        let len = self.window.len();
        for &sample in samples {
            self.extremes.push([sample; 2]);
            self.pending.push(sample);
            if self.pending.len() == len {
                self.powers.push(self.band_powers());
                self.pending.drain(..len / 2);
            }
        }
    }

    /// Scaled so that a full-scale sine has a power of 1.
    fn band_powers(&self) -> Vec<f64> {
        let len = self.window.len();
        let bins = spectrum(
            &self.pending.iter().zip(&self.window).map(|(a, b)| a * b).collect::<Vec<_>>(),
            len,
        );
        let scale = 32.0 / 3.0 / (len * len) as f64;
        let bin = |hz: f64| ((hz / self.rate_hz * len as f64).ceil() as usize).min(bins.len());
        let power = |band: &Band| {
            bins[bin(band.lower_hz())..bin(band.upper_hz())]
                .iter()
                .map(|b| b.norm_sqr())
                .sum::<f64>()
        };
        self.bands.iter().map(|band| power(band) * scale).collect()
    }

    /// Seconds, with the lowest and the highest sample about then.
    pub fn waveform(&self) -> Vec<(f64, [f32; 2])> {
        self.extremes
            .placed()
            .map(|(frames, &extremes)| (frames / self.rate_hz, extremes))
            .collect()
    }

    /// The spectrogram's thirds.
    pub fn bands(&self) -> &[Band] {
        &self.bands
    }

    /// Seconds, with each third's highest level about then, in dBFS.
    pub fn spectrogram(&self) -> Vec<(f64, Vec<f64>)> {
        let hop_s = self.window.len() as f64 / 2.0 / self.rate_hz;
        let levels =
            |powers: &[f64]| powers.iter().map(|power| power_to_db(power.max(1e-20))).collect();
        self.powers.placed().map(|(hops, powers)| ((hops - 0.5) * hop_s, levels(powers))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_shows_at_its_time_frequency_and_level_in_few_columns() {
        let tone: Vec<f32> = (0..16000)
            .map(|n| 0.1 * (std::f32::consts::TAU * (n % 16) as f32 / 16.0).sin())
            .collect();
        let mut overview = Overview::new(16000);
        (0..10).for_each(|second| overview.push(if second == 7 { &tone } else { &[0.0; 16000] }));
        let (waveform, spectrogram) = (overview.waveform(), overview.spectrogram());
        assert!(waveform.len() <= 600 && spectrogram.len() <= 160);
        assert!(
            waveform
                .iter()
                .filter(|column| column.1[1] > 0.0)
                .all(|column| (6.95..8.05).contains(&column.0))
        );
        let kilohertz =
            overview.bands().iter().position(|band| band.nominal_hz() == 1000.0).unwrap();
        let level_at =
            |time_s: f64| spectrogram.iter().find(|column| column.0 > time_s).unwrap().1[kilohertz];
        assert!((level_at(7.5) + 20.0).abs() < 0.01 && level_at(6.5) < -100.0);
    }
}
