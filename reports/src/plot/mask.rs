//! Tolerance masks: the limits as lines, and what lies beyond them shaded.

use super::axis::Frame;
use super::legend::Entry;
use crate::scene::{Colour, Item, Point, Rect, Scene, Stroke, Tip};

const SHADE: Colour = Colour(0xf8e9e6);

/// An upper and a lower limit; either may be absent, and a value that is not finite leaves a gap.
#[derive(Debug, Clone)]
pub struct Mask {
    name: String,
    upper: Vec<Point>,
    lower: Vec<Point>,
    advisory: bool,
}

impl Mask {
    /// A mask without limits yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), upper: Vec::new(), lower: Vec::new(), advisory: false }
    }

    /// Sets the corners of the upper limit.
    pub fn upper(mut self, corners: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.upper = corners.into_iter().map(Point::from).collect();
        self
    }

    /// Sets the corners of the lower limit.
    pub fn lower(mut self, corners: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.lower = corners.into_iter().map(Point::from).collect();
        self
    }

    /// Draws the limits dashed and shades nothing.
    pub fn advisory(mut self) -> Self {
        self.advisory = true;
        self
    }

    pub(super) fn corners(&self) -> impl Iterator<Item = &Point> {
        self.upper.iter().chain(&self.lower).filter(|corner| corner[1].is_finite())
    }

    fn stroke(&self) -> Stroke {
        if self.advisory {
            Stroke::dashed(Colour::LIMIT, 0.8)
        } else {
            Stroke::solid(Colour::LIMIT, 0.9)
        }
    }

    pub(super) fn entry(&self) -> Entry {
        let mut sample = Scene::default();
        if !self.advisory {
            sample.fill(Rect::new(-9.0, -4.0, 18.0, 6.0), SHADE);
        }
        let y = if self.advisory { 0.0 } else { 2.0 };
        sample.line(vec![[-9.0, y], [9.0, y]], self.stroke());
        Entry { name: self.name.clone(), loudspeaker: None, sample }
    }

    pub(super) fn draw_shade(&self, frame: &Frame, scene: &mut Scene) {
        if self.advisory {
            return;
        }
        for (limit, edge) in [(&self.upper, frame.y.ends[1]), (&self.lower, frame.y.ends[0])] {
            for run in limit.split(|corner| !corner[1].is_finite()) {
                let mut outline: Vec<Point> =
                    run.iter().map(|&corner| frame.place(corner)).collect();
                if let (Some(&[first, _]), Some(&[last, _])) = (outline.first(), outline.last()) {
                    outline.extend([[last, edge], [first, edge]]);
                    scene.areas(vec![outline], Some(SHADE), None);
                }
            }
        }
    }

    pub(super) fn draw_limits(&self, frame: &Frame) -> Item {
        let mut scene = Scene::default();
        let placed = |limit: &Vec<Point>| limit.iter().map(|&corner| frame.place(corner)).collect();
        scene.lines(vec![placed(&self.upper), placed(&self.lower)], self.stroke());
        let tip = |&[x, y]: &Point| Tip {
            at: frame.place([x, y]),
            text: format!("{}: {}", frame.x.axis.reading(x, None), frame.y.axis.reading(y, None)),
        };
        let tips = self.corners().map(tip).filter(|tip| frame.rect.contains(tip.at)).collect();
        Item::Group { name: self.name.clone(), loudspeaker: None, tips, scene }
    }
}
