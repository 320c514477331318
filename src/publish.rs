//! Writes a report into a folder, in the formats asked for.

use miette::{IntoDiagnostic, Result, bail};
use roomaudit_criteria::{Audit, Evidence};
use roomaudit_formats::{read_text, write_atomic};
use roomaudit_reports::{CsvFile, Paper, Report, Section, audit_report};
use serde::Serialize;
use std::path::{Path, PathBuf};

const TABLES_FOLDER: &str = "tables";
/// Lists the tables of the last report, so that the next one can tell them from the user's files.
const TABLES_INDEX: &str = "index.txt";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// report.html
    Html,
    /// report.pdf
    Pdf,
    /// results.json
    Json,
    /// Every table of the report, under tables/
    Csv,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum PaperName {
    #[default]
    A4,
    Letter,
}

impl From<PaperName> for Paper {
    fn from(name: PaperName) -> Self {
        match name {
            PaperName::A4 => Self::A4,
            PaperName::Letter => Self::Letter,
        }
    }
}

/// The flags of every command that writes a report.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct Files {
    /// The files to write, separated by commas [default: all]
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    pub(crate) format: Vec<Format>,
    /// The size of the PDF's pages
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    paper: PaperName,
}

impl Files {
    fn wants(&self, format: Format) -> bool {
        self.format.is_empty() || self.format.contains(&format)
    }

    /// Writes an audit into `out` and returns the paths.
    pub(crate) fn write(
        &self,
        out: &Path,
        audit: &Audit,
        evidence: &Evidence,
    ) -> Result<Vec<PathBuf>> {
        self.write_with(out, audit, evidence, Vec::new)
    }

    /// The same with `extra` sections, which are only made if a format shows them.
    pub(crate) fn write_with(
        &self,
        out: &Path,
        audit: &Audit,
        evidence: &Evidence,
        extra: impl FnOnce() -> Vec<Section>,
    ) -> Result<Vec<PathBuf>> {
        self.write_report(out, audit, || audit_report(audit, evidence, extra()))
    }

    /// For commands that write no report unless they are given a folder.
    pub(crate) fn write_if_asked(
        &self,
        out: Option<&Path>,
        results: &impl Serialize,
        report: impl FnOnce() -> Report,
    ) -> Result<Vec<PathBuf>> {
        match out {
            Some(out) => self.write_report(out, results, report),
            None if self.format.is_empty() => Ok(Vec::new()),
            None => bail!("--format needs a folder to write to; add --out OUT"),
        }
    }

    /// `results` must name roomaudit somewhere, so that the next run knows the file as its own.
    fn write_report(
        &self,
        out: &Path,
        results: &impl Serialize,
        report: impl FnOnce() -> Report,
    ) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        let mut tables = None;
        if [Format::Html, Format::Pdf, Format::Csv].into_iter().any(|format| self.wants(format)) {
            let report = report();
            let (html, pdf) = rayon::join(
                || self.wants(Format::Html).then(|| report.to_html()),
                || self.wants(Format::Pdf).then(|| report.to_pdf(self.paper.into())),
            );
            files.extend(html.map(|html| (out.join("report.html"), html.into_bytes())));
            files.extend(
                pdf.transpose().into_diagnostic()?.map(|pdf| (out.join("report.pdf"), pdf)),
            );
            tables =
                self.wants(Format::Csv).then(|| report.to_csv()).transpose().into_diagnostic()?;
        }
        if self.wants(Format::Json) {
            let json = serde_json::to_string_pretty(results).into_diagnostic()? + "\n";
            files.push((out.join("results.json"), json.into_bytes()));
        }
        files.iter().try_for_each(|(path, _)| refuse_foreign(path))?;
        let folder = out.join(TABLES_FOLDER);
        if let Some(tables) = &tables {
            write_tables(&folder, tables)?;
        }
        files.iter().try_for_each(|(path, bytes)| write_atomic(path, bytes)).into_diagnostic()?;
        Ok(files.into_iter().map(|(path, _)| path).chain(tables.map(|_| folder)).collect())
    }
}

fn foreign(path: &Path) -> miette::Report {
    miette::miette!(
        "{} was not written by roomaudit and is kept; move it, or name another place with --out",
        path.display()
    )
}

/// An earlier report is replaced, but not another program's file of the same name.
pub(crate) fn refuse_foreign(path: &Path) -> Result<()> {
    const MARK: &[u8] = b"roomaudit";
    match std::fs::read(path) {
        Ok(bytes)
            if !bytes.is_empty() && !bytes.windows(MARK.len()).any(|window| window == MARK) =>
        {
            Err(foreign(path))
        }
        _ => Ok(()),
    }
}

/// A table that only the last report had is removed, or it would pass for part of this one.
fn write_tables(folder: &Path, tables: &[CsvFile]) -> Result<()> {
    let index = folder.join(TABLES_INDEX);
    refuse_foreign(&index)?;
    let listed = read_text(&index).unwrap_or_default();
    let is_table = |name: &&str| {
        name.strip_suffix(".csv")
            .is_some_and(|stem| stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'))
    };
    let earlier: Vec<&str> = listed.lines().filter(is_table).collect();
    let names: Vec<&str> = tables.iter().map(|table| table.name.as_str()).collect();
    if let Some(taken) =
        names.iter().find(|name| !earlier.contains(name) && folder.join(name).exists())
    {
        return Err(foreign(&folder.join(taken)));
    }
    for stale in earlier.iter().filter(|name| !names.contains(name)) {
        // It may be gone already.
        let _ = std::fs::remove_file(folder.join(stale));
    }
    let list =
        format!("The next report of roomaudit replaces these files:\n{}\n", names.join("\n"));
    write_atomic(&index, list).into_diagnostic()?;
    tables
        .iter()
        .try_for_each(|table| write_atomic(&folder.join(&table.name), &table.bytes))
        .into_diagnostic()
}

/// A line for each file that was written.
pub(crate) fn wrote(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| format!("Wrote {}\n", path.display())).collect()
}
