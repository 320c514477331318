//! How series are told apart: the first 64 pens all differ in marker or dash, so colour is never needed.

use crate::scene::{Colour, Point, Scene, Stroke, polygon};

const COLOURS: [u32; 7] = [0x0b66b0, 0xd55e00, 0x00875f, 0xa8479b, 0x8f7000, 0x2f9bc9, 0x5b4bb7];
const DASHES: [&[f32]; 4] = [&[], &[4.5, 2.0], &[1.0, 2.0], &[6.0, 2.0, 1.0, 2.0]];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub(super) stroke: Stroke,
    marker: usize,
    hollow: bool,
}

impl Pen {
    pub(super) const BOLD: Self =
        Self { stroke: Stroke::solid(Colour::INK, 1.5), marker: 0, hollow: false };

    pub(super) fn nth(index: usize) -> Self {
        let stroke =
            Stroke { colour: Colour(COLOURS[index % 7]), width: 1.0, dash: DASHES[index / 8 % 4] };
        Self { stroke, marker: index % 8, hollow: (index / 8 % 2 == 1) != (index / 32 % 2 == 1) }
    }

    pub(super) fn draw_markers(self, scene: &mut Scene, points: &[Point], radius: f64) {
        let outlines = points.iter().map(|&at| self.outline(at, radius)).collect();
        let fill = if self.hollow { Colour::WHITE } else { self.stroke.colour };
        scene.areas(outlines, Some(fill), Some(Stroke::solid(self.stroke.colour, 0.7)));
    }

    fn outline(self, at: Point, radius: f64) -> Vec<Point> {
        let star = |tips: usize, turn: f64| {
            let outer = polygon(at, radius * 1.5, tips, turn);
            let inner = polygon(at, radius * 0.45, tips, turn + 0.5 / tips as f64);
            outer.into_iter().zip(inner).flat_map(|(tip, notch)| [tip, notch]).collect()
        };
        match self.marker {
            0 => polygon(at, radius, 10, 0.0),
            1 => polygon(at, radius * 1.25, 4, 0.125),
            2 => polygon(at, radius * 1.3, 3, 0.0),
            3 => polygon(at, radius * 1.3, 4, 0.0),
            4 => polygon(at, radius * 1.3, 3, 0.5),
            5 => star(4, 0.125),
            6 => polygon(at, radius * 1.3, 3, 0.25),
            _ => star(4, 0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pens_differ_without_colour() {
        let look = |pen: Pen| (pen.marker, pen.hollow, pen.stroke.dash);
        for a in 0..64 {
            for b in 0..a {
                assert_ne!(look(Pen::nth(a)), look(Pen::nth(b)), "pens {a} and {b}");
            }
        }
    }
}
