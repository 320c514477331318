//! Loudspeakers round a listener, apart from any room.

use serde::{Deserialize, Serialize};

use crate::Direction;

/// A set of loudspeakers round a listener.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// Its name, or that of the room.
    pub name: String,
    /// Every loudspeaker, subwoofers included.
    pub loudspeakers: Vec<Placement>,
}

/// One loudspeaker of a layout.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// Its name.
    pub name: String,
    /// The output that feeds it, counted from 1.
    pub output: usize,
    /// Where it is, seen from the listener.
    pub direction: Direction,
    /// How far it is from the listener.
    pub distance_m: f64,
    /// Whether it plays bass only.
    pub lfe: bool,
}

impl Placement {
    /// A full-range loudspeaker.
    pub fn new(name: &str, output: usize, direction: Direction, distance_m: f64) -> Self {
        Self { name: name.to_owned(), output, direction, distance_m, lfe: false }
    }

    /// The same, marked as a subwoofer or not.
    #[must_use]
    pub fn with_lfe(self, lfe: bool) -> Self {
        Self { lfe, ..self }
    }
}

impl Layout {
    /// The most loudspeakers in a layout, and the highest output number.
    pub const MAX_OUTPUTS: usize = 64;

    /// A layout of these loudspeakers.
    pub fn new(name: &str, loudspeakers: Vec<Placement>) -> Self {
        Self { name: name.to_owned(), loudspeakers }
    }

    /// The loudspeakers that are no subwoofers.
    pub fn full_range(&self) -> impl Iterator<Item = &Placement> {
        self.loudspeakers.iter().filter(|placement| !placement.lfe)
    }

    /// The highest output in use: the channel count of a file or bus that feeds the layout.
    pub fn output_count(&self) -> usize {
        self.loudspeakers.iter().map(|placement| placement.output).max().unwrap_or(0)
    }
}
