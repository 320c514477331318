//! Spectra with a row for each band, as in a Cirrus overall export.

use roomaudit_dsp::Band;

use super::quantity::Quantity;
use super::{MeterSpectrum, bands_at, centre_in, level_in, rising_centres};
use crate::{Result, Row, Table};

/// How far to the right the column of bands may stand.
const SEARCHED_COLUMNS: usize = 8;

/// The rows that name adjacent bands in `column`, the index of the first, and the bands.
fn band_rows<'t, 'a>(
    all: &'t [Row<'a>],
    column: usize,
) -> Option<(usize, Vec<&'t Row<'a>>, Vec<Band>)> {
    let centre = |row: &Row<'_>| centre_in(row.cell(column), 0.0).filter(|_| !row.is_comment());
    let first = all.iter().position(|row| centre(row).and_then(Band::third).is_some())?;
    let rows: Vec<_> = all[first..].iter().filter(|row| centre(row).is_some()).collect();
    let bands = bands_at(&rising_centres(rows.iter().map(|row| row.cell(column))))?;
    (bands.len() == rows.len()).then_some((first, rows, bands))
}

pub(super) fn read(table: &Table<'_>) -> Result<Option<MeterSpectrum>> {
    let all = table.rows();
    let found = (0..SEARCHED_COLUMNS).find_map(|column| Some((column, band_rows(all, column)?)));
    let Some((band_column, (first, rows, bands))) = found else { return Ok(None) };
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
    let quantity = |column| {
        Quantity::named_in(label(column)).or_else(|| Quantity::named_in(header?.cell(column)))
    };
    let has_levels = |&at: &usize| at != band_column && rows.iter().any(|row| row.is_number(at));
    // Among equals a labelled column wins, then one to the right of the bands, as a row number is not.
    let rank = |at| {
        (quantity(at).unwrap_or(Quantity::UNSTATED), quantity(at).is_none(), at < band_column, at)
    };
    let (weighting, column) = match (0..width).filter(has_levels).map(rank).min() {
        Some((Quantity::Equivalent(weighting), _, _, column)) => (weighting, column),
        Some(_) => return Err(super::no_equivalent_level(table)),
        None => return Ok(None),
    };
    let levels = bands
        .into_iter()
        .zip(&rows)
        .map(|(band, row)| Ok((band, weighting.removed(band, level_in(table, row, column)?))));
    let rating = all.iter().find(|row| row.cell(band_column).eq_ignore_ascii_case("nr"));
    let stated_nr = rating.and_then(|row| table.number(row, column).ok());
    Ok(Some(MeterSpectrum { levels: levels.collect::<Result<_>>()?, intervals: 1, stated_nr }))
}
