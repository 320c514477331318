//! The rows of a table as a curve, with the checks that catch a misread.

use super::columns::is_data;
use super::{Columns, Curve};
use crate::{Error, Result, Row, Table};

const HIGHEST_HZ: f64 = 1e6;
/// Programs write silence as −200 to −400 dB; a larger value has lost its decimal mark.
const LEVELS_DB: std::ops::RangeInclusive<f64> = -500.0..=250.0;

/// Finds the curve in a table.
pub(crate) fn read_curve(table: &Table<'_>) -> Result<Curve> {
    let columns = Columns::find(table)?;
    let (above, below) = table.rows().split_at(columns.first_row);
    let starts_like_data = |row: &Row<'_>| !row.is_comment() && row.is_number(columns.freq);
    // A first row that lost its level would otherwise pass for a title.
    if let Some(row) = above.last().filter(|row| starts_like_data(row))
        && row.cells().len() <= below[0].cells().len()
        && table.number(row, columns.freq)? < table.number(&below[0], columns.freq)?
    {
        table.number(row, columns.level)?;
    }
    let end = below.iter().rposition(|row| starts_like_data(row) || is_data(row)).unwrap_or(0);
    let is_repeated_header =
        |row: &Row<'_>| above.iter().rev().take(2).any(|r| r.text() == row.text());
    let rows: Vec<_> =
        below[..=end].iter().filter(|row| !row.is_comment() && !is_repeated_header(row)).collect();
    table.number(&below[0], columns.freq)?;
    let width = below[0].cells().len();
    if table.may_split_numbers() {
        let numbers = |row: &Row<'_>| {
            (0..row.cells().len()).take_while(|&c| c < columns.freq || row.is_number(c)).count()
        };
        let expected = numbers(&below[0]);
        // Beyond three columns, a row may leave out what it has no value for.
        let is_odd =
            |row: &&&Row<'_>| numbers(row) != expected && (width <= 3 || row.cells().len() > width);
        if let Some(row) = rows.iter().find(is_odd) {
            table.number(row, columns.freq)?;
            table.number(row, columns.level)?;
            return Err(table.misaligned(row, width));
        }
    }
    let mut curve = curve_of(table, &rows, &columns)?;
    curve.smoothing = above.iter().find_map(|row| {
        let stated =
            row.text().split_once("Smoothing:")?.1.trim_matches([' ', '\t', ',', ';', '"']);
        (!stated.eq_ignore_ascii_case("none")).then(|| stated.to_owned())
    });
    Ok(curve)
}

/// Reads the given rows. They may all run downwards; a row at 0 Hz is left out.
pub(crate) fn curve_of(table: &Table<'_>, rows: &[&Row<'_>], columns: &Columns) -> Result<Curve> {
    let mut points = Vec::with_capacity(rows.len());
    let phase_column = columns.phase.filter(|&at| rows.iter().all(|row| !row.cell(at).is_empty()));
    for &row in rows {
        let hz = table.number(row, columns.freq)? * columns.hz_per_unit;
        if hz == 0.0 {
            continue;
        }
        let db = table.number(row, columns.level)?;
        let remedy = "check the row's decimal marks and the order of the columns";
        if !(0.0..=HIGHEST_HZ).contains(&hz) {
            return Err(table.error_at(row, format!("{hz} Hz is no audio frequency"), remedy));
        }
        if !LEVELS_DB.contains(&db) {
            return Err(table.error_at(row, format!("{db} dB is no possible level"), remedy));
        }
        let phase = phase_column.map(|at| table.number(row, at)).transpose()?;
        points.push((hz, db, phase.unwrap_or(0.0) * columns.deg_per_unit, row));
    }
    if points.is_sorted_by(|a, b| a.0 >= b.0) {
        points.reverse();
    }
    if let Some([before, after]) = points.array_windows().find(|[a, b]| b.0 < a.0) {
        let cause = format!("{} Hz follows {} Hz", after.0, before.0);
        return Err(table.error_at(after.3, cause, "sort the rows by rising frequency"));
    }
    // Closely spaced frequencies coincide once they are rounded for printing.
    points.dedup_by_key(|point| point.0);
    if points.len() < 2 {
        let cause = "the file has fewer than two frequencies";
        return Err(Error::invalid(table.path(), cause, "export the whole curve"));
    }
    let mut curve = Curve::new(points.iter().map(|point| (point.0, point.1)));
    curve.phase_deg = phase_column.map(|_| points.iter().map(|point| point.2).collect());
    Ok(curve)
}
