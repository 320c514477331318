//! Names and paths that people wrote.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MAX_NAME_BYTES: usize = 80;

/// Turns any name into one component of a path that every system, shell and preset takes as it is.
///
/// Letters, digits, `+`, `-`, `_` and inner points stay; anything else becomes `_`. Different names
/// can give the same result: [`unique_file_names`] keeps a set of them apart.
pub fn safe_file_name(name: &str) -> String {
    let mut safe = String::new();
    for c in name.trim().chars() {
        let inner = !safe.is_empty() && !safe.ends_with('.');
        let keep = c.is_alphanumeric() || c == '_' || (inner && matches!(c, '+' | '-' | '.'));
        safe.push(if keep { c } else { '_' });
        if safe.len() >= MAX_NAME_BYTES {
            break;
        }
    }
    if safe.is_empty() || safe.ends_with('.') {
        safe.push('_');
    }
    if is_windows_device(&safe) {
        safe.insert(0, '_');
    }
    safe
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).to_ascii_uppercase();
    let numbered = stem.len() == 4 && stem.ends_with(|c: char| c.is_ascii_digit());
    matches!(stem.as_str(), "CON" | "PRN" | "AUX" | "NUL")
        || (numbered && (stem.starts_with("COM") || stem.starts_with("LPT")))
}

/// [`safe_file_name`] of each name, numbered where two would collide, even if case is ignored.
pub fn unique_file_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let unique = |name| {
        let safe = safe_file_name(name);
        let (mut candidate, mut number) = (safe.clone(), 1);
        while !taken.insert(candidate.to_lowercase()) {
            number += 1;
            candidate = format!("{safe}-{number}");
        }
        candidate
    };
    names.into_iter().map(unique).collect()
}

/// The file that `written`, found in a file in `folder`, refers to.
///
/// Backslashes separate folders on every system, unless a file really has them in its name.
pub fn resolve_path(folder: &Path, written: &str) -> PathBuf {
    let literal = folder.join(written);
    if written.contains('\\') && !literal.exists() {
        folder.join(written.replace('\\', "/"))
    } else {
        literal
    }
}
