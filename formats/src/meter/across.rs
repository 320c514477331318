//! Spectra with a column for each band: XL2 reports and logs, and Cirrus logs.

use roomaudit_dsp::{Band, db_to_power, power_to_db};

use super::quantity::Quantity;
use super::{MeterSpectrum, bands_at, centre_in, level_in, rising_centres};
use crate::{Result, Row, Table};

const DAY_S: f64 = 86_400.0;

/// A run of band columns under one header, and the rows that fill it.
struct Block<'t, 'a> {
    bands: Vec<Band>,
    first_column: usize,
    /// What the heading above the run, or the section's title, calls it.
    quantity: Option<Quantity>,
    header: &'t Row<'a>,
    rows: Vec<&'t Row<'a>>,
}

/// Each run of bands in a row, with its first column. An XL2 repeats them for each quantity.
fn runs_in(row: &Row<'_>) -> Vec<(usize, Vec<Band>)> {
    let (mut runs, mut column) = (Vec::new(), 0);
    while column < row.cells().len() {
        let centres_hz = rising_centres(row.cells()[column..].iter().copied());
        runs.extend(bands_at(&centres_hz).map(|bands| (column, bands)));
        column += centres_hz.len().max(1);
    }
    runs
}

fn blocks<'t, 'a>(table: &'t Table<'a>) -> Vec<Block<'t, 'a>> {
    let all = table.rows();
    let headers: Vec<_> =
        all.iter().map(runs_in).enumerate().filter(|(_, r)| !r.is_empty()).collect();
    let ends = headers.iter().skip(1).map(|(at, _)| *at).chain([all.len()]).collect::<Vec<_>>();
    let mut blocks = Vec::new();
    for ((at, runs), end) in headers.into_iter().zip(ends) {
        let section = all[at + 1..end].iter().take_while(|row| !row.is_comment());
        let above = all[..at].last();
        for (first_column, bands) in runs {
            let heading = above.and_then(|row| {
                Quantity::named_in(if row.is_comment() {
                    row.text()
                } else {
                    row.cell(first_column)
                })
            });
            let has_levels =
                |row: &&Row<'_>| (0..bands.len()).any(|n| row.is_number(first_column + n));
            let rows = section.clone().filter(has_levels).collect();
            blocks.push(Block { bands, first_column, quantity: heading, header: &all[at], rows });
        }
    }
    blocks
}

impl Block<'_, '_> {
    fn quantity_of(&self, row: &Row<'_>) -> Quantity {
        let label = (0..self.first_column).find_map(|at| Quantity::named_in(row.cell(at)));
        label.or(self.quantity).unwrap_or(Quantity::UNSTATED)
    }

    /// From start to stop, in a report that has both times. Other logs have equal intervals.
    fn duration_s(&self, row: &Row<'_>) -> f64 {
        let is_time = |&at: &usize| self.header.cell(at).eq_ignore_ascii_case("time");
        let mut times = (0..self.first_column).filter(is_time).map(|at| seconds_in(row.cell(at)));
        match (times.next().flatten(), times.next().flatten()) {
            (Some(start_s), Some(stop_s)) => (stop_s - start_s).rem_euclid(DAY_S).max(1.0),
            _ => 1.0,
        }
    }
}

fn seconds_in(clock: &str) -> Option<f64> {
    let add = |total: f64, part: &str| Some(total * 60.0 + f64::from(part.parse::<u8>().ok()?));
    clock.splitn(3, ':').try_fold(0.0, add)
}

pub(super) fn read(table: &Table<'_>) -> Result<Option<MeterSpectrum>> {
    let blocks = blocks(table);
    let offered = blocks.iter().flat_map(|b| b.rows.iter().map(move |row| (b.quantity_of(row), b)));
    let (weighting, block) = match offered.min_by_key(|(quantity, _)| *quantity) {
        Some((Quantity::Equivalent(weighting), block)) => (weighting, block),
        Some((Quantity::Other, _)) => return Err(super::no_equivalent_level(table)),
        None => return Ok(None),
    };
    let next = block.header.cell(block.first_column + block.bands.len());
    if next.starts_with(|c: char| c.is_ascii_digit()) && centre_in(next, 0.0).is_none() {
        let cause = "a heading among the bands is no frequency";
        return Err(table.error_at(block.header, cause, "write it like `1 kHz` or `1000`"));
    }
    let mut energies = vec![0.0; block.bands.len()];
    let (mut total_s, mut intervals) = (0.0, 0);
    let is_chosen = |row: &&&Row<'_>| block.quantity_of(row) == Quantity::Equivalent(weighting);
    for row in block.rows.iter().filter(is_chosen) {
        if row.cells().len() > block.header.cells().len() {
            return Err(table.misaligned(row, block.header.cells().len()));
        }
        let duration_s = block.duration_s(row);
        for (energy, column) in energies.iter_mut().zip(block.first_column..) {
            *energy += duration_s * db_to_power(level_in(table, row, column)?);
        }
        total_s += duration_s;
        intervals += 1;
    }
    let mean = |(&band, energy)| (band, weighting.removed(band, power_to_db(energy / total_s)));
    let levels = block.bands.iter().zip(energies).map(mean).collect();
    Ok(Some(MeterSpectrum { levels, intervals, stated_nr: None }))
}
