//! Tables, and their CSV.

use crate::{Error, Text};

/// A table as a file: UTF-8 with a byte-order mark, which spreadsheets need to read anything but ASCII.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CsvFile {
    /// A file name of lower-case letters, digits and hyphens, ending in `.csv`.
    pub name: String,
    /// The file's content.
    pub bytes: Vec<u8>,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) title: String,
    pub(crate) numeric: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) cells: Vec<Text>,
    pub(crate) loudspeaker: Option<String>,
}

/// Rows of [`Text`] under column titles.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) id: String,
    pub(crate) caption: Text,
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Row>,
}

impl Table {
    /// An empty table; `id` names its CSV file.
    pub fn new(id: impl Into<String>, caption: impl Into<Text>) -> Self {
        Self { id: id.into(), caption: caption.into(), columns: Vec::new(), rows: Vec::new() }
    }

    /// Appends columns of words.
    pub fn columns<T: Into<String>>(self, titles: impl IntoIterator<Item = T>) -> Self {
        self.extended(titles, false)
    }

    /// Appends columns of numbers, which align right.
    pub fn numbers<T: Into<String>>(self, titles: impl IntoIterator<Item = T>) -> Self {
        self.extended(titles, true)
    }

    fn extended<T: Into<String>>(
        mut self,
        titles: impl IntoIterator<Item = T>,
        numeric: bool,
    ) -> Self {
        self.columns
            .extend(titles.into_iter().map(|title| Column { title: title.into(), numeric }));
        self
    }

    /// Appends a row with one cell for each column; missing cells stay empty.
    pub fn row<T: Into<Text>>(&mut self, cells: impl IntoIterator<Item = T>) {
        let mut cells: Vec<Text> = cells.into_iter().map(Into::into).collect();
        cells.resize(self.columns.len(), Text::new());
        self.rows.push(Row { cells, loudspeaker: None });
    }

    /// Appends a row that is hidden with the loudspeaker `name`.
    pub fn loudspeaker_row<T: Into<Text>>(
        &mut self,
        name: &str,
        cells: impl IntoIterator<Item = T>,
    ) {
        self.row(cells);
        if let Some(row) = self.rows.last_mut() {
            row.loudspeaker = Some(name.into());
        }
    }

    /// The content of the table's [`CsvFile`].
    ///
    /// # Errors
    /// [`Error::Csv`] if the CSV library refuses the table.
    pub fn to_csv(&self) -> Result<Vec<u8>, Error> {
        self.stamped_csv(None)
    }

    /// The report's stamp becomes a last column, so that it survives when rows are copied elsewhere.
    pub(crate) fn stamped_csv(&self, stamp: Option<&str>) -> Result<Vec<u8>, Error> {
        let refused = |error: &dyn std::error::Error| Error::Csv(error.to_string());
        let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
        let titles =
            self.columns.iter().map(|column| column.title.as_str()).chain(stamp.map(|_| "Note"));
        writer.write_record(titles.map(csv_field)).map_err(|error| refused(&error))?;
        for row in &self.rows {
            let cells = row.cells.iter().map(Text::unstyled).chain(stamp.map(String::from));
            writer
                .write_record(cells.map(|cell| csv_field(&cell)))
                .map_err(|error| refused(&error))?;
        }
        writer.into_inner().map_err(|error| refused(&error))
    }
}

/// Numbers get an ASCII sign. Other text that a spreadsheet would run as a formula gets an apostrophe in front.
fn csv_field(shown: &str) -> String {
    let text = shown.replace('\u{a0}', " ").replace('\n', "; ");
    let number = text.replace('−', "-");
    if number.parse::<f64>().is_ok_and(f64::is_finite) {
        number
    } else if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text
    }
}
