//! Which columns of a table hold frequency, level and phase.

use crate::{Error, ErrorKind, Result, Row, Table};

/// Where a curve stands in a table.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Columns {
    pub(crate) freq: usize,
    pub(crate) level: usize,
    pub(crate) phase: Option<usize>,
    pub(crate) hz_per_unit: f64,
    pub(crate) deg_per_unit: f64,
    /// The index of the first row of numbers.
    pub(crate) first_row: usize,
}

const FREQUENCY: [&str; 5] = ["freq", "fréq", "frek", "hz", "khz"];
const LEVEL: [&str; 10] =
    ["spl", "mag", "level", "db", "gain", "ampl", "pegel", "resp", "raw", "corr"];
const PHASE: [&str; 4] = ["phase", "deg", "rad", "fase"];
/// Quantities that come in the same layout as a response.
const NO_LEVEL: [&str; 8] = ["ohm", "impedance", "linear", "real", "imag", "delay", "thd", "rt60"];

/// Whether a word of `name` starts with one of `stems`.
fn mentions(name: &str, stems: &[&str]) -> bool {
    let name = name.to_lowercase();
    name.split(|c: char| !c.is_alphanumeric()).any(|word| stems.iter().any(|s| word.starts_with(s)))
}

/// The names in a header row. One that is not split like the numbers under it is split at spaces.
fn names_in<'a>(row: &Row<'a>, width: usize) -> Vec<String> {
    if row.cells().len() == width {
        return row.cells().iter().map(|&cell| cell.to_owned()).collect();
    }
    let text = row.text().trim_start_matches(['*', '#', '%', ';', ' ']);
    let quoted = text.split('"').skip(1).step_by(2);
    if text.starts_with('"') && quoted.clone().count() > 1 {
        return quoted.map(str::to_owned).collect();
    }
    let separators: &[char] =
        if text.contains([',', ';', '\t']) { &[',', ';', '\t'] } else { &[' '] };
    let mut names: Vec<String> = Vec::new();
    for word in text.split(separators).map(str::trim).filter(|word| !word.is_empty()) {
        match names.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => name.push_str(word),
            _ => names.push(word.to_owned()),
        }
    }
    names
}

impl Columns {
    /// Hertz and decibels in the given columns.
    pub(crate) fn at(freq: usize, level: usize) -> Self {
        Self { freq, level, phase: None, hz_per_unit: 1.0, deg_per_unit: 1.0, first_row: 0 }
    }

    /// Goes by the names above the first row of numbers, or else takes frequency, level and phase
    /// in that order.
    pub(crate) fn find(table: &Table<'_>) -> Result<Self> {
        let rows = table.rows();
        let first_row = rows.iter().position(is_data).ok_or_else(|| {
            let cause = "the file has no rows of frequency and level";
            let remedy = "export the measurement as text, with hertz and decibels in each row";
            Error::new(ErrorKind::WrongKind, table.path(), cause, remedy)
        })?;
        let first = &rows[first_row];
        let width = first.cells().len();
        let freq = (0..width).find(|&column| first.is_number(column)).unwrap_or(0);
        let phase = (width == freq + 3 && first.is_number(freq + 2)).then_some(freq + 2);
        let by_order = Self { phase, first_row, ..Self::at(freq, freq + 1) };
        // Units may have a row of their own between the names and the numbers.
        let above = &rows[first_row.saturating_sub(2)..first_row];
        for (at, row) in above.iter().enumerate().rev() {
            let mut names = names_in(row, width);
            if let Some(upper) = above[..at]
                .last()
                .filter(|upper| upper.cells().len() == width && !upper.is_comment())
            {
                names
                    .iter_mut()
                    .zip(upper.cells())
                    .for_each(|(name, cell)| *name += &format!(" {cell}"));
            }
            let names_a_level = names.iter().any(|name| mentions(name, &LEVEL));
            let freq = names.iter().position(|name| mentions(name, &FREQUENCY));
            let is_header = freq
                .is_some_and(|at| at + 1 < names.len() || (at > 0 && names_a_level))
                && !names.iter().any(|name| name.starts_with(|c: char| c.is_ascii_digit()));
            if is_header && names.len() == width {
                return by_order.named(&names, row, table);
            }
            if is_header && names.len() < width && table.may_hide_decimal_commas() {
                return Err(table.misaligned(first, names.len()));
            }
        }
        if width > freq + 3 {
            if let Some(row) = rows[..first_row].last().filter(|row| row.cells().len() == width) {
                return Err(table.error_at(
                    row,
                    "no column is named for frequency",
                    "call it `Frequency (Hz)`",
                ));
            }
            if table.may_hide_decimal_commas() {
                return Err(table.misaligned(first, 3));
            }
        }
        Ok(by_order)
    }

    fn named(self, names: &[String], header: &Row<'_>, table: &Table<'_>) -> Result<Self> {
        let freq = names.iter().position(|name| mentions(name, &FREQUENCY)).unwrap_or(self.freq);
        let others = || (0..names.len()).filter(|&column| column != freq);
        let phase = others().find(|&column| mentions(&names[column], &PHASE));
        let usable =
            |&column: &usize| Some(column) != phase && !mentions(&names[column], &NO_LEVEL);
        let level = others()
            .filter(usable)
            .find(|&column| mentions(&names[column], &LEVEL))
            .or_else(|| others().filter(usable).find(|&column| column == freq + 1))
            .ok_or_else(|| {
                let remedy = "export the magnitude of the response in dB";
                table.error_at(header, "no column holds a level in decibels", remedy)
            })?;
        let in_khz = mentions(&names[freq], &["khz"]);
        let in_radians = phase.is_some_and(|column| mentions(&names[column], &["rad"]));
        let hz_per_unit = if in_khz { 1e3 } else { 1.0 };
        let deg_per_unit = if in_radians { 1_f64.to_degrees() } else { 1.0 };
        Ok(Self { freq, level, phase, hz_per_unit, deg_per_unit, ..self })
    }
}

/// Whether a row is mostly numbers, two of them side by side.
pub(super) fn is_data(row: &Row<'_>) -> bool {
    let numeric: Vec<bool> = (0..row.cells().len()).map(|column| row.is_number(column)).collect();
    let filled = row.cells().iter().filter(|cell| !cell.is_empty()).count();
    !row.is_comment()
        && numeric.windows(2).take(3).any(|pair| pair[0] && pair[1])
        && 2 * numeric.iter().filter(|&&is| is).count() >= filled
}
