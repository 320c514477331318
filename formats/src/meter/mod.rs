//! Background noise: a recording, or the band levels that a sound level meter exports.

mod across;
mod down;
mod quantity;

use std::path::Path;

use roomaudit_dsp::Band;

use crate::foreign::{Wanted, refuse_others};
use crate::table::number::{self, Reading};
use crate::{Audio, Error, ErrorKind, Result, Row, Table, audio, read_audio, read_text};

/// Fewer band centres in a run may be chance.
const FEWEST_BANDS: usize = 5;
const LEVELS_DB: std::ops::RangeInclusive<f64> = -100.0..=200.0;
/// No room is this quiet in every band.
const QUIETEST_PEAK_DB: f64 = 6.0;

/// What a file of background noise holds.
#[derive(Debug, Clone, PartialEq)]
pub enum BackgroundNoise {
    /// Audio, whose level needs the microphone's sensitivity.
    Recording(Audio),
    /// Sound pressure levels from a meter.
    Spectrum(MeterSpectrum),
}

/// A sound level meter's spectrum.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MeterSpectrum {
    /// Adjacent thirds or octaves, rising, each with its unweighted equivalent level in dB SPL.
    pub levels: Vec<(Band, f64)>,
    /// How many intervals of a log were averaged, by energy; 1 for an overall spectrum.
    pub intervals: usize,
    /// The noise rating that the meter itself states.
    pub stated_nr: Option<f64>,
}

/// Reads audio, or a spectrum from an NTi XL2, a Cirrus meter or any table of bands and levels.
pub fn read_noise(path: &Path) -> Result<BackgroundNoise> {
    if audio::holds_audio(path)? {
        read_audio(path).map(BackgroundNoise::Recording)
    } else {
        parse_meter_spectrum(&read_text(path)?, path).map(BackgroundNoise::Spectrum)
    }
}

/// Reads a meter's spectrum from text already in memory.
pub fn parse_meter_spectrum(text: &str, path: &Path) -> Result<MeterSpectrum> {
    refuse_others(text, Wanted::Spectrum, path)?;
    let table = Table::parse(text, path)?;
    let found = match across::read(&table)? {
        None => down::read(&table)?,
        found => found,
    };
    let spectrum = found.ok_or_else(|| {
        let cause = "the file has no levels in adjacent octave or third-octave bands";
        let remedy =
            "export the meter's spectrum (on an XL2 the RTA report, not the broadband one)";
        Error::new(ErrorKind::WrongKind, path, cause, remedy)
    })?;
    let levels_db = || spectrum.levels.iter().map(|(_, level_db)| *level_db);
    if levels_db().all(|db| db < QUIETEST_PEAK_DB) && levels_db().any(|db| db <= 0.0) {
        let cause = "the levels are too low to be sound pressure levels";
        return Err(Error::invalid(path, cause, "export dB SPL, not dBFS or relative levels"));
    }
    Ok(spectrum)
}

/// The bands with these centres, if they are adjacent thirds or adjacent octaves.
fn bands_at(centres_hz: &[f64]) -> Option<Vec<Band>> {
    let series = |band_at: fn(f64) -> Option<Band>| {
        let bands: Vec<Band> = centres_hz.iter().map(|&hz| band_at(hz)).collect::<Option<_>>()?;
        let adjacent = |[a, b]: &[Band; 2]| (b.lower_hz() / a.upper_hz() - 1.0).abs() < 0.01;
        (bands.len() >= FEWEST_BANDS && bands.array_windows().all(adjacent)).then_some(bands)
    };
    series(Band::third).or_else(|| series(Band::octave))
}

/// The band centre that a cell names: `31.5`, `1kHz`, `1,25 kHz`, `4k` or `1,000`.
fn centre_in(cell: &str, previous_hz: f64) -> Option<f64> {
    let bare = cell.trim_end_matches(['H', 'h', 'z', 'Z', ' ', '_']);
    let (digits, scale) = bare
        .strip_suffix(['k', 'K'])
        .map_or((bare, 1.0), |digits| (digits.trim_end_matches([' ', '_']), 1e3));
    Some(match number::read(digits)? {
        Reading::Certain { value, .. } => value * scale,
        // Bands rise, so `8.000` after 4 kHz is no 8 Hz.
        Reading::Either { fraction, .. } if fraction * scale > previous_hz => fraction * scale,
        Reading::Either { whole, .. } => whole * scale,
    })
}

/// The centres that the leading `cells` name, for as long as they rise.
fn rising_centres<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<f64> {
    let next = |previous_hz: &mut f64, cell| {
        *previous_hz = centre_in(cell, *previous_hz).filter(|hz| hz > previous_hz)?;
        Some(*previous_hz)
    };
    cells.scan(0.0, next).collect()
}

fn level_in(table: &Table<'_>, row: &Row<'_>, column: usize) -> Result<f64> {
    let level_db = table.number(row, column)?;
    if LEVELS_DB.contains(&level_db) {
        return Ok(level_db);
    }
    let cause = format!("{level_db} dB is no possible level");
    Err(table.error_at(row, cause, "check the row's decimal marks"))
}

fn no_equivalent_level(table: &Table<'_>) -> Error {
    let cause = "the spectrum has only maximum, minimum or momentary levels";
    Error::invalid(table.path(), cause, "set the meter to store the equivalent level, LZeq")
}
