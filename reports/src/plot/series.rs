//! A curve or a set of points.

use super::axis::Frame;
use super::legend::Entry;
use super::pen::Pen;
use crate::scene::{Anchor, Colour, Item, Label, Point, Rect, Scene, Stroke, Tip};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Look {
    Line,
    Points,
    Bold,
    Reference,
}

/// Named values on a plot. A value that is not finite leaves a gap in the line.
#[derive(Debug, Clone)]
pub struct Series {
    name: String,
    pub(super) points: Vec<Point>,
    bars: Vec<[f64; 2]>,
    look: Look,
    pen: Option<usize>,
    loudspeaker: Option<String>,
}

impl Series {
    /// A line through (x, y) points; an empty name keeps it out of the legend.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().map(Point::from).collect();
        Self {
            name: name.into(),
            points,
            bars: Vec::new(),
            look: Look::Line,
            pen: None,
            loudspeaker: None,
        }
    }

    /// Adds error bars of ± one value a point.
    pub fn errors(mut self, errors: impl IntoIterator<Item = f64>) -> Self {
        self.bars = self
            .points
            .iter()
            .zip(errors)
            .map(|(point, error)| [point[1] - error, point[1] + error])
            .collect();
        self
    }

    /// Adds bars from a low to a high value, one pair a point.
    pub fn intervals(mut self, intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.bars = intervals.into_iter().map(Point::from).collect();
        self
    }

    /// Draws markers and no line.
    pub fn points_only(mut self) -> Self {
        self.look = Look::Points;
        self
    }

    /// Draws a heavy black line, for the one curve that matters most.
    pub fn bold(mut self) -> Self {
        self.look = Look::Bold;
        self
    }

    /// Draws a thin grey line with its name at its end.
    pub fn reference(mut self) -> Self {
        self.look = Look::Reference;
        self
    }

    /// Chooses colour, marker and dash by number, so that a thing looks the same in every figure.
    pub fn pen(mut self, index: usize) -> Self {
        self.pen = Some(index);
        self
    }

    /// Lets the reader hide the series with this loudspeaker.
    pub fn loudspeaker(mut self, name: impl Into<String>) -> Self {
        self.loudspeaker = Some(name.into());
        self
    }

    pub(super) fn heights(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point[1]).chain(self.bars.iter().flatten().copied())
    }

    fn chosen_pen(&self, position: usize) -> Pen {
        if self.look == Look::Bold { Pen::BOLD } else { Pen::nth(self.pen.unwrap_or(position)) }
    }

    pub(super) fn is_reference(&self) -> bool {
        self.look == Look::Reference
    }

    pub(super) fn entry(&self, position: usize) -> Entry {
        let pen = self.chosen_pen(position);
        let mut sample = Scene::default();
        if self.look != Look::Points {
            sample.line(vec![[-9.0, 0.0], [9.0, 0.0]], pen.stroke);
        }
        pen.draw_markers(&mut sample, &[[0.0, 0.0]], 2.0);
        let name = if self.is_reference() { String::new() } else { self.name.clone() };
        Entry { name, loudspeaker: self.loudspeaker.clone(), sample }
    }

    /// `crowded` thins the markers out, since many curves with a marker on every point hide each other.
    pub(super) fn draw_in(&self, frame: &Frame, position: usize, crowded: bool) -> Item {
        let placed: Vec<Point> = self.points.iter().map(|&point| frame.place(point)).collect();
        let mut bars = Vec::new();
        for (&[x, _], bar) in placed.iter().zip(&self.bars) {
            let ends = bar.map(|end| frame.y.place(end));
            bars.push(vec![[x, ends[0]], [x, ends[1]]]);
            bars.extend(ends.map(|y| vec![[x - 1.8, y], [x + 1.8, y]]));
        }
        let mut scene = Scene::default();
        scene.lines(bars, Stroke::solid(self.chosen_pen(position).stroke.colour, 0.7));
        let reading = |index: usize| {
            let [x, y] = self.points[index];
            let value = match self.bars.get(index).filter(|bar| (bar[1] - bar[0]).is_finite()) {
                Some(&[low, high]) if (low + high - 2.0 * y).abs() < 1e-9 => {
                    frame.y.axis.reading(y, Some(high - y))
                }
                Some(bar) => {
                    let [low, high] = bar.map(|end| frame.y.axis.reading(end, None));
                    format!("{} ({low} to {high})", frame.y.axis.reading(y, None))
                }
                None => frame.y.axis.reading(y, None),
            };
            format!("{}: {value}", frame.x.axis.reading(x, None))
        };
        self.draw(scene, &placed, frame.rect, (position, crowded), &reading)
    }

    pub(super) fn draw(
        &self,
        mut scene: Scene,
        placed: &[Point],
        bounds: Rect,
        (position, crowded): (usize, bool),
        reading: &dyn Fn(usize) -> String,
    ) -> Item {
        let pen = self.chosen_pen(position);
        let visible: Vec<usize> =
            (0..placed.len()).filter(|&index| bounds.grown(0.01).contains(placed[index])).collect();
        let dense = visible.len() > 45;
        if self.is_reference() {
            scene.line(placed.to_vec(), Stroke::solid(Colour(0x8b939d), 0.6));
            if let Some(&last) = visible.last() {
                let at = [
                    placed[last][0].min(bounds.right - 2.0),
                    (placed[last][1] - 2.5).max(bounds.top + 8.0),
                ];
                scene.label(Label { size: 6.5, ..Label::new(at, &self.name, Anchor::End).muted() });
            }
        } else {
            if self.look != Look::Points {
                let thin = if dense || crowded { 0.75 } else { 1.0 };
                scene
                    .line(placed.to_vec(), Stroke { width: pen.stroke.width * thin, ..pen.stroke });
            }
            let sparse =
                self.look != Look::Points && (dense || (crowded && self.look == Look::Line));
            let stride = if sparse { visible.len().div_ceil(6).max(1) } else { 1 };
            let offset = position * (stride / 7 + 1) % stride;
            let stands_alone = |index: usize| {
                let neighbours = [index.wrapping_sub(1), index + 1];
                neighbours
                    .iter()
                    .all(|&other| placed.get(other).is_none_or(|point| point[1].is_nan()))
            };
            let marked = visible
                .iter()
                .enumerate()
                .filter(|&(n, &index)| n % stride == offset || stands_alone(index));
            let markers: Vec<Point> = marked.map(|(_, &index)| placed[index]).collect();
            pen.draw_markers(
                &mut scene,
                &markers,
                if self.look == Look::Points { 2.1 } else { 1.6 },
            );
        }
        // Of each run of close points the highest gets the tip, so that every peak can be read.
        let run = if self.look == Look::Points { 1 } else { visible.len().div_ceil(80).max(1) };
        let peaks = visible
            .chunks(run)
            .filter_map(|run| run.iter().min_by(|&&a, &&b| placed[a][1].total_cmp(&placed[b][1])));
        let tips = peaks.map(|&index| Tip { at: placed[index], text: reading(index) }).collect();
        Item::Group { name: self.name.clone(), loudspeaker: self.loudspeaker.clone(), tips, scene }
    }
}
