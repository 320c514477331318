//! Writes an audit's files.

use miette::{IntoDiagnostic, Result, bail};
use roomaudit_criteria::{Audit, Evidence};
use roomaudit_formats::{create_folder, write_atomic};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Json,
}

/// Which files to write.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct Files {
    /// The formats to write [default: all]
    #[arg(long, value_delimiter = ',')]
    pub(crate) format: Vec<Format>,
}

impl Files {
    /// Writes into `out` and returns the paths. `before` is the evidence of `audit.before`.
    pub(crate) fn write(
        &self,
        out: &Path,
        audit: &Audit,
        _evidence: &Evidence,
        _before: Option<&Evidence>,
    ) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        if self.format.is_empty() || self.format.contains(&Format::Json) {
            files.push((
                out.join("results.json"),
                (serde_json::to_string_pretty(audit).into_diagnostic()? + "\n").into_bytes(),
            ));
        }
        files.iter().try_for_each(|(path, _)| refuse_foreign(path))?;
        create_folder(out).into_diagnostic()?;
        files
            .into_iter()
            .map(|(path, bytes)| write_atomic(&path, bytes).into_diagnostic().map(|()| path))
            .collect()
    }
}

/// An earlier report is replaced, but not another program's file of the same name.
fn refuse_foreign(path: &Path) -> Result<()> {
    const MARK: &[u8] = b"roomaudit";
    match std::fs::read(path) {
        Ok(bytes)
            if !bytes.is_empty() && !bytes.windows(MARK.len()).any(|window| window == MARK) =>
        {
            bail!(
                "{} was not written by roomaudit and is kept; move it, or name another folder with --out",
                path.display()
            )
        }
        _ => Ok(()),
    }
}
