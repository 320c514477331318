//! The one error type: file, line, cause and remedy.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of reading or writing a file.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file does not exist.
    NotFound,
    /// The file exists and must not be replaced.
    AlreadyExists,
    /// The system refused to read or write.
    Io,
    /// The content is damaged or makes no sense.
    Invalid,
    /// The content can be read in two ways.
    Ambiguous,
    /// The file is of another kind than the one asked for.
    WrongKind,
    /// The file is beyond one of the [`limits`](crate::limits).
    TooLarge,
}

/// A fault in a file. Shown as `path:line: cause; remedy`, then the line itself.
#[derive(Debug, Clone)]
pub struct Error(Box<Facts>);

#[derive(Debug, Clone)]
struct Facts {
    kind: ErrorKind,
    path: PathBuf,
    line: Option<usize>,
    excerpt: String,
    cause: String,
    remedy: String,
}

const EXCERPT_CHARS: usize = 120;

impl Error {
    /// A fault in the file as a whole.
    pub fn new(
        kind: ErrorKind,
        path: &Path,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        let (path, cause, remedy) = (path.to_owned(), cause.into(), remedy.into());
        Self(Box::new(Facts { kind, path, line: None, excerpt: String::new(), cause, remedy }))
    }

    /// Content that is damaged or makes no sense.
    pub fn invalid(path: &Path, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, path, cause, remedy)
    }

    /// A refusal by the system. `action` completes "cannot …", as in `"read it"`.
    pub fn io(path: &Path, action: &str, source: &io::Error) -> Self {
        let (kind, remedy) = match source.kind() {
            io::ErrorKind::NotFound => (ErrorKind::NotFound, "check the name and the folder"),
            io::ErrorKind::AlreadyExists => (ErrorKind::AlreadyExists, "choose another name"),
            io::ErrorKind::StorageFull => (ErrorKind::Io, "free some space"),
            _ => (ErrorKind::Io, "check the path and its permissions"),
        };
        Self::new(kind, path, format!("cannot {action}: {source}"), remedy)
    }

    /// Points the error at `line` (counted from 1), which reads `text`.
    #[must_use]
    pub fn at(mut self, line: usize, text: &str) -> Self {
        self.0.line = Some(line);
        self.0.excerpt = excerpt(text, EXCERPT_CHARS);
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

/// The start of `text`, safe to print on a terminal.
pub(crate) fn excerpt(text: &str, most_chars: usize) -> String {
    let mut chars = text.trim_end().chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = chars.by_ref().take(most_chars).collect();
    shown.extend(chars.next().map(|_| '…'));
    shown
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Facts { path, line, excerpt, cause, remedy, .. } = &*self.0;
        write!(f, "{}", path.display())?;
        if let Some(line) = line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {cause}")?;
        if !remedy.is_empty() {
            write!(f, "; {remedy}")?;
        }
        match line {
            Some(line) if !excerpt.is_empty() => write!(f, "\n{line:>4} | {excerpt}"),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
