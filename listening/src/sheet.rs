//! Answers in a spreadsheet's text: a column each for listener, target and answer.

use crate::{Observation, Observations};
use roomaudit_formats::{Header, Result, Row, Table};
use std::collections::BTreeMap;
use std::path::Path;

const TARGET: &[&str] = &["target", "target_deg", "target_angle"];
const ANSWER: &[&str] = &["answer", "answer_deg", "response", "perceived"];
const LISTENER: &[&str] = &["listener", "subject", "participant"];
const TRIAL: &[&str] = &["trial"];

/// The targets of exported trials, which the listeners' answer sheet must not show.
#[derive(Debug, Clone)]
pub struct Key(BTreeMap<String, Presented>);

#[derive(Debug, Clone, Copy)]
struct Presented {
    target_deg: f64,
    predicted_deg: Option<f64>,
    training: bool,
}

fn filled(row: &Row, header: &Header, names: &[&str]) -> Option<usize> {
    header.optional(names).filter(|&column| !row.cell(column).is_empty())
}

fn angle(table: &Table, row: &Row, column: usize) -> Result<f64> {
    match table.number(row, column)? {
        degrees if degrees.abs() <= 3600.0 => Ok(degrees),
        degrees => Err(table.error_at(row, format!("{degrees} is no angle"), "give degrees")),
    }
}

impl Presented {
    fn read(table: &Table, row: &Row, header: &Header, target: usize) -> Result<Self> {
        let yes = |column| ["yes", "true", "1"].contains(&row.cell(column).to_lowercase().as_str());
        Ok(Self {
            target_deg: angle(table, row, target)?,
            predicted_deg: filled(row, header, &["predicted"])
                .map(|column| angle(table, row, column))
                .transpose()?,
            training: filled(row, header, &["training"]).is_some_and(yes),
        })
    }
}

impl Key {
    /// Reads the columns `trial` and `target`. `path` only labels errors.
    ///
    /// # Errors
    /// A missing column or a cell that is no angle, with its line.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let table = Table::parse(text, path)?;
        let header = table.header(&[TRIAL, TARGET])?;
        let entry = |row: Result<&Row>| {
            let row = row?;
            Ok((
                row.cell(header.column(0)).to_owned(),
                Presented::read(&table, row, &header, header.column(1))?,
            ))
        };
        table.rows_under(&header).map(entry).collect::<Result<_>>().map(Self)
    }
}

/// Reads a sheet of answers. Without a `target` column it needs a `trial` column and a `key`.
/// Rows without a `condition` belong to `condition`. `path` only labels errors.
///
/// # Errors
/// A missing column, a cell that is no angle or a trial that the key lacks, with its line.
pub fn parse_answers(
    text: &str,
    path: &Path,
    condition: &str,
    key: Option<&Key>,
) -> Result<Observations> {
    let table = Table::parse(text, path)?;
    let (header, key) = match (table.header(&[ANSWER, TARGET]), key) {
        (Err(_), Some(key)) => (table.header(&[ANSWER, TRIAL])?, Some(key)),
        (header, _) => (header?, None),
    };
    let mut found = Observations::default();
    for row in table.rows_under(&header) {
        let row = row?;
        let presented = match key {
            None => Presented::read(&table, row, &header, header.column(1))?,
            Some(key) => *key.0.get(row.cell(header.column(1))).ok_or_else(|| {
                table.error_at(
                    row,
                    "the key has no such trial",
                    "use the key that was exported with this sheet",
                )
            })?,
        };
        let word = |names: &[&str]| filled(row, &header, names).map(|column| row.cell(column));
        if presented.training {
            continue;
        }
        if word(ANSWER).is_none() {
            found.unanswered += 1;
            continue;
        }
        let named: Vec<&str> = [&["condition"], &["layout"], &["method"]]
            .into_iter()
            .filter_map(|names| word(names))
            .collect();
        found.angles.push(Observation {
            condition: if named.is_empty() { condition.into() } else { named.join(", ") },
            listener: word(LISTENER).unwrap_or("unnamed").into(),
            target_deg: presented.target_deg,
            answer_deg: angle(&table, row, header.column(0))?,
            predicted_deg: presented.predicted_deg,
        });
    }
    Ok(found)
}
