//! A folder with a response file for each angle.

use std::path::{Path, PathBuf};

use super::{Numeral, Orbit, Plane, numerals, read_orbit};
use crate::audio::check_length;
use crate::limits::MAX_ORBIT_ANGLES;
use crate::{Error, ErrorKind, Response, Result, read_response};

/// Pictures and projects that people keep beside their exports.
const COMPANIONS: [&str; 9] = ["png", "jpg", "jpeg", "svg", "pdf", "md", "mdat", "zip", "ini"];

struct Entry {
    path: PathBuf,
    /// The file's name in lower case, without its extension.
    stem: String,
}

fn list(folder: &Path) -> Result<Vec<Entry>> {
    let failed = |e| Error::io(folder, "list the folder", &e);
    let mut entries = Vec::new();
    for found in std::fs::read_dir(folder).map_err(failed)? {
        let path = found.map_err(failed)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // In `monitor_22.5` the digits after the point are no extension.
        let split = name.rsplit_once('.').filter(|(_, end)| end.starts_with(char::is_alphabetic));
        let (stem, extension) = split.unwrap_or((&name, ""));
        if path.is_file() && !name.starts_with('.') && !COMPANIONS.contains(&extension) {
            entries.push(Entry { stem: stem.to_owned(), path });
        }
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}

pub(super) fn read(folder: &Path, plane: Plane) -> Result<Orbit> {
    let mut entries = list(folder)?;
    let plane_of = |entry: &Entry| Plane::named_in(&entry.stem);
    if entries.iter().any(|entry| plane_of(entry) == Some(plane)) {
        entries.retain(|entry| plane_of(entry).is_none_or(|stated| stated == plane));
    }
    let is_klippel =
        |entry: &&Entry| entry.stem.starts_with("spl ") && plane_of(entry) == Some(plane);
    if let Some(export) = entries.iter().find(is_klippel) {
        return read_orbit(&export.path, plane);
    }
    entries.retain(|entry| !numerals(&entry.stem).is_empty());
    if entries.len() > MAX_ORBIT_ANGLES {
        let cause = format!("the folder is over the limit of {MAX_ORBIT_ANGLES} angles");
        return Err(Error::new(ErrorKind::TooLarge, folder, cause, "keep one orbit in a folder"));
    }
    let (mut angles, mut samples) = (Vec::new(), 0);
    for (entry, angle_deg) in entries.iter().zip(angles_in_names(&entries, folder)?) {
        let response = read_response(&entry.path)?;
        samples += match &response {
            Response::Impulse(impulse) => impulse.audio.frames() * impulse.audio.channels.len(),
            Response::Frequency(curve) => curve.freq_hz.len(),
        };
        check_length(samples as u64, folder)?;
        angles.push((angle_deg, response));
    }
    Orbit::new(angles, entries.iter().find_map(plane_of), folder)
}

/// Each file's angle: the number marked as degrees, or else the one that differs between the names.
fn angles_in_names(entries: &[Entry], folder: &Path) -> Result<Vec<f64>> {
    let all: Vec<_> = entries.iter().map(|entry| numerals(&entry.stem)).collect();
    let varies = |nth: usize| {
        let magnitude = |found: &Vec<Numeral<'_>>| found.get(nth).map(|n| n.magnitude);
        all.iter().any(|found| magnitude(found) != magnitude(&all[0]))
    };
    let is_marked = |n: &&Numeral<'_>| {
        let (before, after) = (n.before.trim_end_matches(['-', '+']), n.after.trim_start());
        before.ends_with("deg") || after.starts_with("deg") || after.starts_with('°')
    };
    let mut chosen = Vec::new();
    for (entry, found) in entries.iter().zip(&all) {
        let varying: Vec<_> = (0..found.len()).filter(|&nth| varies(nth)).collect();
        let angle = found.iter().find(is_marked).or(match varying[..] {
            [] => found.last(),
            [only] => found.get(only),
            _ => None,
        });
        chosen.push(*angle.filter(|angle| angle.magnitude <= 360.0).ok_or_else(|| {
            let cause = "the name does not show which number is the angle";
            let remedy = "name it like `monitor_30deg.txt`, or move it out of the folder";
            Error::new(ErrorKind::Ambiguous, &entry.path, cause, remedy)
        })?);
    }
    // In `monitor-0`, `monitor-30` and `monitor--30` the first dash only joins the words.
    let joined = chosen.iter().all(|angle| angle.before_minus().is_some());
    let signed = |angle: &Numeral<'_>| {
        let before = if joined { angle.before_minus().unwrap_or("") } else { angle.before };
        let word = before.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or("");
        let negative = before.ends_with(['-', '−', '–']) || ["m", "neg", "minus"].contains(&word);
        if negative { 0.0 - angle.magnitude } else { angle.magnitude }
    };
    let angles_deg: Vec<f64> = chosen.iter().map(signed).collect();
    if angles_deg.len() >= 2 && !angles_deg.iter().any(|angle| angle % 360.0 == 0.0) {
        let cause = "no file is named for 0°, so the numbers in the names may not be angles";
        return Err(Error::invalid(
            folder,
            cause,
            "name the response on the axis like `monitor_0.txt`",
        ));
    }
    Ok(angles_deg)
}
