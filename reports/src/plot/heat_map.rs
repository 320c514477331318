//! A quantity over two axes, as filled contours.

use super::axis::{Axis, Frame, round_step};
use super::contour::outlines;
use super::legend::Entry;
use crate::scene::{Anchor, Colour, Item, Label, Point, Rect, Scene, Stroke, Tip};
use crate::text::trimmed;

/// Viridis (van der Walt and Smith, CC0). Its lightness rises steadily, so a grey print keeps the order.
const RAMP: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];
const ISOLINE: Stroke = Stroke::solid(Colour::INK, 0.8);
/// Finer grids are thinned: print cannot show more.
const MOST_NODES: usize = 310;

/// Values on a grid, for [`Plot::map`](crate::Plot::map). NaN stays blank.
#[derive(Debug, Clone)]
pub struct HeatMap {
    pub(super) xs: Vec<f64>,
    pub(super) ys: Vec<f64>,
    values: Vec<f64>,
    quantity: Axis,
    isoline: Option<(f64, String)>,
}

impl HeatMap {
    /// `values` holds a row of `xs.len()` values for each of `ys`. `quantity` names them and sets their range.
    pub fn new(xs: &[f64], ys: &[f64], values: &[f64], quantity: Axis) -> Self {
        let kept = |count: usize| {
            let mut indices: Vec<usize> =
                (0..count).step_by(count.div_ceil(MOST_NODES).max(1)).collect();
            indices.extend(count.checked_sub(1));
            indices.dedup();
            indices
        };
        let (columns, rows) = (kept(xs.len()), kept(ys.len()));
        let nodes =
            rows.iter().flat_map(|row| columns.iter().map(move |column| row * xs.len() + column));
        Self {
            values: nodes.map(|node| values.get(node).copied().unwrap_or(f64::NAN)).collect(),
            xs: columns.iter().map(|&column| xs[column]).collect(),
            ys: rows.iter().map(|&row| ys[row]).collect(),
            quantity,
            isoline: None,
        }
    }

    /// Draws a named line where the values equal `level`.
    pub fn isoline(mut self, level: f64, name: impl Into<String>) -> Self {
        self.isoline = Some((level, name.into()));
        self
    }

    pub(super) fn entry(&self) -> Option<Entry> {
        let mut sample = Scene::default();
        sample.line(vec![[-9.0, 0.0], [9.0, 0.0]], ISOLINE);
        Some(Entry { name: self.isoline.as_ref()?.1.clone(), loudspeaker: None, sample })
    }

    /// The edges of the colour steps; the first and last step also hold everything beyond them.
    fn edges(&self) -> Vec<f64> {
        let [low, high] = self.quantity.span(self.values.iter().copied(), 0.0);
        let step = self.quantity.chosen_step().filter(|step| (high - low) / step <= 24.0);
        let step = step.unwrap_or_else(|| round_step((high - low) / 12.0));
        let first = (low / step + 1e-9).floor();
        let count = ((high / step - 1e-9).ceil() - first).clamp(1.0, 26.0) as u32;
        (0..=count).map(|index| (first + f64::from(index)) * step).collect()
    }

    pub(super) fn draw(&self, frame: &Frame) -> Item {
        let xs: Vec<f64> = self.xs.iter().map(|&x| frame.x.place(x)).collect();
        let ys: Vec<f64> = self.ys.iter().map(|&y| frame.y.place(y)).collect();
        let reaching = |level: f64| -> Vec<Vec<Point>> {
            let placed = |line: Vec<Point>| {
                line.iter().map(|at| [between(&xs, at[0]), between(&ys, at[1])]).collect()
            };
            outlines(&self.values, xs.len(), level).into_iter().map(placed).collect()
        };
        let mut scene = Scene::default();
        let edges = self.edges();
        for (index, &edge) in edges[..edges.len() - 1].iter().enumerate() {
            let level = if index == 0 { f64::NEG_INFINITY } else { edge };
            scene.areas(reaching(level), Some(shade(index, edges.len() - 1)), None);
        }
        if let Some((level, _)) = self.isoline {
            scene.areas(reaching(level), None, Some(ISOLINE));
        }
        let mut tips = Vec::new();
        for row in (0..ys.len()).step_by(ys.len().div_ceil(20).max(1)) {
            for column in (0..xs.len()).step_by(xs.len().div_ceil(24).max(1)) {
                let (at, value) = ([xs[column], ys[row]], self.values[row * xs.len() + column]);
                if value.is_finite() && frame.rect.contains(at) {
                    let (x, y) = (
                        frame.x.axis.reading(self.xs[column], None),
                        frame.y.axis.reading(self.ys[row], None),
                    );
                    tips.push(Tip {
                        at,
                        text: format!("{x}, {y}: {}", self.quantity.reading(value, None)),
                    });
                }
            }
        }
        Item::Group { name: String::new(), loudspeaker: None, tips, scene }
    }

    /// The room that [`Self::draw_key`] needs to the right of a frame.
    pub(super) const KEY_WIDTH: f64 = 46.0;

    pub(super) fn draw_key(&self, scene: &mut Scene, frame: Rect) {
        let edges = self.edges();
        let steps = edges.len() - 1;
        let height = frame.height() / steps as f64;
        let stride = (11.0 / height).ceil().max(1.0) as usize;
        for (index, &edge) in edges.iter().enumerate() {
            let y = frame.bottom - height * index as f64;
            if index < steps {
                scene.fill(
                    Rect::new(frame.right + 6.0, y - height, 7.0, height),
                    shade(index, steps),
                );
            }
            if index % stride == 0 {
                scene.label(
                    Label::new([frame.right + 15.0, y + 2.6], &trimmed(edge, 4), Anchor::Start)
                        .muted(),
                );
            }
        }
        let at = [frame.right + 42.0, (frame.top + frame.bottom) / 2.0];
        scene.label(Label {
            upright: true,
            ..Label::new(at, &self.quantity.title(), Anchor::Middle)
        });
    }
}

fn between(nodes: &[f64], position: f64) -> f64 {
    let position = position.clamp(0.0, (nodes.len() - 1) as f64);
    let (before, after) = (nodes[position.floor() as usize], nodes[position.ceil() as usize]);
    before + (after - before) * position.fract()
}

/// The colour of one of `count` steps, from dark to light.
pub(super) fn shade(index: usize, count: usize) -> Colour {
    let position = index as f64 / (count.max(2) - 1) as f64 * (RAMP.len() - 1) as f64;
    let channel = |which: usize| {
        between(&RAMP.map(|colour| f64::from(Colour(colour).channels()[which])), position).round()
            as u8
    };
    Colour(u32::from_be_bytes([0, channel(0), channel(1), channel(2)]))
}
