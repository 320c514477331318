//! One orbit of a polar set: a table with a curve an angle, or a folder with a file an angle.

mod folder;
mod table;

use std::path::Path;

use crate::{Error, Response, Result, read_text};

/// The plane in which the microphone went round the loudspeaker.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plane {
    /// Left and right of the axis.
    Horizontal,
    /// Above and below the axis.
    Vertical,
}

impl Plane {
    /// The plane that a word of a title or a file name stands for.
    fn named_in(text: &str) -> Option<Self> {
        text.to_lowercase().split(|c: char| !c.is_alphabetic()).rev().find_map(|word| match word {
            "h" | "hor" | "horiz" | "horizontal" => Some(Self::Horizontal),
            "v" | "ver" | "vert" | "vertical" => Some(Self::Vertical),
            _ => None,
        })
    }
}

/// A loudspeaker's responses round one plane.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orbit {
    /// Degrees from the axis, rising within (−180, 180], each with its response. At least two.
    pub angles: Vec<(f64, Response)>,
    /// The plane that the title or the file names state, which may not be the one asked for.
    pub stated_plane: Option<Plane>,
}

/// Reads a Klippel export or a like table, or a folder of response files with the angle in their
/// names. `plane` chooses among the files of a folder that holds both planes.
pub fn read_orbit(path: &Path, plane: Plane) -> Result<Orbit> {
    if path.is_dir() { folder::read(path, plane) } else { parse_orbit(&read_text(path)?, path) }
}

/// [`read_orbit`] for a table already in memory.
pub fn parse_orbit(text: &str, path: &Path) -> Result<Orbit> {
    table::parse(text, path)
}

/// Into (−180, 180].
fn wrapped(angle_deg: f64) -> f64 {
    180.0 - (180.0 - angle_deg).rem_euclid(360.0)
}

impl Orbit {
    fn new(mut angles: Vec<(f64, Response)>, plane: Option<Plane>, path: &Path) -> Result<Self> {
        angles.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some([(angle_deg, _), _]) = angles.array_windows().find(|[a, b]| a.0 == b.0) {
            let cause = format!("there are two responses for {angle_deg}°");
            return Err(Error::invalid(path, cause, "keep one for each angle"));
        }
        // A full turn measures one direction twice, as 0° and 360° or as ±180°. The nearer one counts.
        angles.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        angles.iter_mut().for_each(|(angle_deg, _)| *angle_deg = wrapped(*angle_deg));
        angles.sort_by(|a, b| a.0.total_cmp(&b.0));
        angles.dedup_by_key(|(angle_deg, _)| *angle_deg);
        if angles.len() < 2 {
            let remedy = "give a table with a curve for each angle, or a folder of files named like `monitor_30.txt`";
            return Err(Error::invalid(path, "fewer than two angles were found", remedy));
        }
        Ok(Self { angles, stated_plane: plane })
    }
}

/// A number inside a name or a heading.
#[derive(Debug, Clone, Copy)]
struct Numeral<'a> {
    before: &'a str,
    magnitude: f64,
    after: &'a str,
}

impl Numeral<'_> {
    /// The text before the number without its minus sign, if it has one.
    fn before_minus(&self) -> Option<&str> {
        self.before.strip_suffix(['-', '−', '–'])
    }
}

fn numerals(text: &str) -> Vec<Numeral<'_>> {
    let digits_end = |from: usize| {
        text[from..].find(|c: char| !c.is_ascii_digit()).map_or(text.len(), |length| from + length)
    };
    let (mut found, mut end) = (Vec::new(), 0);
    while let Some(start) = text[end..].find(|c: char| c.is_ascii_digit()).map(|at| end + at) {
        end = digits_end(start);
        if text[end..].starts_with(['.', ',']) && digits_end(end + 1) > end + 1 {
            end = digits_end(end + 1);
        }
        let magnitude = text[start..end].replace(',', ".").parse().unwrap_or(f64::MAX);
        found.push(Numeral { before: &text[..start], magnitude, after: &text[end..] });
    }
    found
}
