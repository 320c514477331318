//! Spectra with a row for each band, as in a Cirrus overall export.

use super::quantity::Quantity;
use super::{MeterSpectrum, bands_at, centre_in, level_in, rising_centres};
use crate::{Result, Table};

pub(super) fn read(table: &Table<'_>) -> Result<Option<MeterSpectrum>> {
    let all = table.rows();
    let names_band =
        |row: &crate::Row<'_>| !row.is_comment() && centre_in(row.cell(0), 0.0).is_some();
    let Some(first) = all.iter().position(|row| names_band(row) && row.is_number(1)) else {
        return Ok(None);
    };
    let rows: Vec<_> = all[first..].iter().filter(|row| names_band(row)).collect();
    let centres_hz = rising_centres(rows.iter().map(|row| row.cell(0)));
    let Some(bands) = bands_at(&centres_hz).filter(|bands| bands.len() == rows.len()) else {
        return Ok(None);
    };
    let header = all[..first].last().filter(|row| row.cells().len() >= 2);
    let width = match header {
        Some(header) if table.may_hide_decimal_commas() => header.cells().len(),
        _ => rows[0].cells().len(),
    };
    if let Some(row) = rows.iter().find(|row| row.cells().len() != width) {
        return Err(table.misaligned(row, width));
    }
    // Split at spaces, a heading may be several cells; then it can only describe a lone column.
    let label = |column| match header {
        Some(header) if width == 2 => header.text(),
        Some(header) => header.cell(column),
        None => "",
    };
    let quantity = |column| match Quantity::named_in(label(column)) {
        None if width == 2 => header.and_then(|header| Quantity::named_in(header.cell(1))),
        named => named,
    };
    let best = (1..width).map(|at| (quantity(at).unwrap_or(Quantity::UNSTATED), at)).min();
    let Some((Quantity::Equivalent(weighting), column)) = best else {
        return Err(super::no_equivalent_level(table));
    };
    let levels = bands
        .into_iter()
        .zip(&rows)
        .map(|(band, row)| Ok((band, weighting.removed(band, level_in(table, row, column)?))));
    let rating = all.iter().find(|row| row.cell(0).eq_ignore_ascii_case("nr"));
    let stated_nr = rating.and_then(|row| table.number(row, 1).ok());
    Ok(Some(MeterSpectrum { levels: levels.collect::<Result<_>>()?, intervals: 1, stated_nr }))
}
