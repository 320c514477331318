//! Spectra one behind the other, the earliest at the back.

use super::axis::Frame;
use super::heat_map::shade;
use super::legend::{self, Entry};
use super::{Axis, Picture};
use crate::font::Face;
use crate::scene::{Anchor, Colour, Item, Label, Point, Rect, Scene, Stroke, Tip};
use crate::text::trimmed;

const MODE: Stroke = Stroke::dashed(Colour::LIMIT, 0.5);

/// A cumulative spectral decay.
#[derive(Debug, Clone)]
pub struct Waterfall {
    frequencies_hz: Vec<f64>,
    level: Axis,
    slices: Vec<(f64, Vec<f64>)>,
    marks: Vec<(f64, String)>,
    marks_name: String,
}

impl Waterfall {
    /// Each slice is a time in milliseconds and a level for each frequency, the earliest first.
    pub fn new(
        frequencies_hz: &[f64],
        level: Axis,
        slices: impl IntoIterator<Item = (f64, Vec<f64>)>,
    ) -> Self {
        let (frequencies_hz, slices) = (frequencies_hz.to_vec(), slices.into_iter().collect());
        Self { frequencies_hz, level, slices, marks: Vec::new(), marks_name: String::new() }
    }

    /// Marks labelled frequencies, such as room modes; `name` explains them in the legend.
    pub fn marks(
        mut self,
        name: impl Into<String>,
        marks: impl IntoIterator<Item = (f64, String)>,
    ) -> Self {
        self.marks_name = name.into();
        self.marks = marks.into_iter().collect();
        self.marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }

    pub(super) fn draw(&self, width: f64) -> Picture {
        let depth = [width * 0.11, 62.0];
        let back = Rect::new(Frame::LEFT, 34.0, width - Frame::LEFT - depth[0] - 10.0, 105.0);
        let frequency = Axis::frequency();
        let xs = frequency.span(self.frequencies_hz.iter().copied(), 0.0);
        let ys =
            self.level.span(self.slices.iter().flat_map(|slice| slice.1.iter().copied()), 0.02);
        let frame = Frame::new(back, (&frequency, xs), (&self.level, ys));
        let mut scene = Scene::default();
        frame.draw_grid(&mut scene);
        self.draw_axes(&mut scene, &frame, depth);
        let marks: Vec<_> =
            self.marks.iter().filter(|mark| (xs[0]..=xs[1]).contains(&mark.0)).collect();
        let mut free_from = f64::NEG_INFINITY;
        for (hz, text) in &marks {
            let x = frame.x.place(*hz);
            scene.line(
                vec![[x, back.top], [x, back.bottom], [x + depth[0], back.bottom + depth[1]]],
                MODE,
            );
            if x >= free_from {
                let text = Face::Regular.shortened(text, 6.5, back.top - 4.0);
                let label = Label::new([x + 2.2, back.top - 2.0], &text, Anchor::Start);
                scene.label(Label { upright: true, size: 6.5, colour: Colour::LIMIT, ..label });
                free_from = x + 7.0;
            }
        }
        let count = self.slices.len();
        let mut labelled_y = back.bottom - 6.0;
        for (index, (time_ms, levels)) in self.slices.iter().enumerate() {
            let [dx, dy] = depth.map(|extent| extent * index as f64 / (count.max(2) - 1) as f64);
            let nodes = || self.frequencies_hz.iter().zip(levels);
            let place = |(&hz, &level): (&f64, &f64)| -> Point {
                [frame.x.place(hz) + dx, frame.y.place(level.max(ys[0]).min(ys[1])) + dy]
            };
            let mut outline: Vec<Point> = nodes().map(place).collect();
            outline
                .extend([[back.right + dx, back.bottom + dy], [back.left + dx, back.bottom + dy]]);
            let mut slice = Scene::default();
            let fill = shade(count - index + count / 2, count + count / 2 + 1);
            slice.areas(vec![outline], Some(fill), Some(Stroke::solid(Colour::INK, 0.3)));
            let ridge = |mark: &&(f64, String)| {
                let [x, y] = place(
                    nodes().min_by(|a, b| (a.0 - mark.0).abs().total_cmp(&(b.0 - mark.0).abs()))?,
                );
                Some(vec![[x, y], [x, back.bottom + dy]])
            };
            slice
                .lines(marks.iter().filter_map(ridge).collect(), Stroke::solid(Colour::LIMIT, 0.4));
            let tip = |node: (&f64, &f64)| Tip {
                at: place(node),
                text: format!(
                    "{}: {}",
                    frequency.reading(*node.0, None),
                    self.level.reading(*node.1, None)
                ),
            };
            let shown =
                nodes().step_by(levels.len().div_ceil(40).max(1)).filter(|node| *node.1 > ys[0]);
            let name = format!("{} ms", trimmed(*time_ms, 0));
            if back.bottom + dy >= labelled_y + 14.0 {
                labelled_y = back.bottom + dy;
                scene.label(
                    Label::new([back.left + dx - 5.0, labelled_y + 6.0], &name, Anchor::End)
                        .muted(),
                );
            }
            scene.push(Item::Group {
                name,
                loudspeaker: None,
                tips: shown.map(tip).collect(),
                scene: slice,
            });
        }
        let front = back.bottom + depth[1];
        let mut sample = Scene::default();
        sample.line(vec![[-9.0, 0.0], [9.0, 0.0]], MODE);
        let entry = (!marks.is_empty()).then(|| Entry {
            name: self.marks_name.clone(),
            loudspeaker: None,
            sample,
        });
        let height = legend::draw(&mut scene, entry.into_iter(), front + Frame::BELOW, width);
        Picture { width, height, scene }
    }

    fn draw_axes(&self, scene: &mut Scene, frame: &Frame, [dx, dy]: Point) {
        let Rect { left, top, right, bottom } = frame.rect;
        let floor = vec![
            [left, bottom],
            [right, bottom],
            [right + dx, bottom + dy],
            [left + dx, bottom + dy],
        ];
        scene.areas(
            vec![frame.rect.corners(), floor],
            None,
            Some(Stroke::solid(Colour::MUTED, 0.6)),
        );
        for (hz, text) in frame.x.ticks(32.0) {
            let x = frame.x.place(hz) + dx;
            scene.line(
                vec![[x, bottom + dy], [x, bottom + dy + 2.5]],
                Stroke::solid(Colour::MUTED, 0.6),
            );
            scene.label(Label::new([x, bottom + dy + 10.5], &text, Anchor::Middle).muted());
        }
        for (level, text) in frame.y.ticks(17.0) {
            scene.label(
                Label::new([left - 4.0, frame.y.place(level) + 2.6], &text, Anchor::End).muted(),
            );
        }
        let under = [(left + right) / 2.0 + dx, bottom + dy + 21.0];
        scene.label(Label::new(under, &frame.x.axis.title(), Anchor::Middle));
        let beside =
            Label::new([left - 28.0, (top + bottom) / 2.0], &self.level.title(), Anchor::Middle);
        scene.label(Label { upright: true, ..beside });
    }
}
