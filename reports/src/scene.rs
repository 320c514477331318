//! A flat list of shapes in points, origin top left: what figures and PDF pages are made of.

use crate::font::Face;

pub(crate) type Point = [f64; 2];

/// `0xRRGGBB`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour(pub(crate) u32);

impl Colour {
    pub(crate) const INK: Self = Self(0x1b2128);
    pub(crate) const MUTED: Self = Self(0x59626d);
    pub(crate) const RULE: Self = Self(0xc3c9d0);
    pub(crate) const GRID: Self = Self(0xe2e5e9);
    pub(crate) const WHITE: Self = Self(0xffffff);
    pub(crate) const ACCENT: Self = Self(0x14476e);
    pub(crate) const LIMIT: Self = Self(0x9c2a20);

    pub(crate) fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stroke {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    pub(crate) dash: &'static [f32],
}

impl Stroke {
    pub(crate) const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: &[] }
    }

    pub(crate) const fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: &[3.0, 2.0] }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Rect {
    pub(crate) fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(crate) fn around([x, y]: Point, width: f64, height: f64) -> Self {
        Self::new(x - width / 2.0, y - height / 2.0, width, height)
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub(crate) fn contains(self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(crate) fn corners(self) -> Vec<Point> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
        ]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text; `at` lies on its baseline.
#[derive(Debug, Clone)]
pub(crate) struct Label {
    pub(crate) at: Point,
    pub(crate) text: String,
    pub(crate) face: Face,
    pub(crate) size: f64,
    pub(crate) colour: Colour,
    pub(crate) anchor: Anchor,
    /// Turned to read from bottom to top.
    pub(crate) upright: bool,
}

impl Label {
    /// The size of lettering in figures.
    pub(crate) const SIZE: f64 = 7.5;

    pub(crate) fn new(at: Point, text: &str, anchor: Anchor) -> Self {
        let text = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        Self {
            at,
            text,
            face: Face::Regular,
            size: Self::SIZE,
            colour: Colour::INK,
            anchor,
            upright: false,
        }
    }

    pub(crate) fn muted(self) -> Self {
        Self { colour: Colour::MUTED, ..self }
    }

    pub(crate) fn width(&self) -> f64 {
        self.face.width(&self.text, self.size)
    }
}

/// What the HTML shows when the pointer is near `at`.
#[derive(Debug, Clone)]
pub(crate) struct Tip {
    pub(crate) at: Point,
    pub(crate) text: String,
}

#[derive(Debug, Clone)]
pub(crate) enum Item {
    /// Closed lines are filled by the even-odd rule.
    Path {
        lines: Vec<Vec<Point>>,
        closed: bool,
        fill: Option<Colour>,
        stroke: Option<Stroke>,
    },
    Label(Label),
    Clipped(Rect, Scene),
    Moved(Point, Scene),
    /// Shapes that belong together: they are hidden with their loudspeaker and share a name in their tips.
    Group {
        name: String,
        loudspeaker: Option<String>,
        tips: Vec<Tip>,
        scene: Scene,
    },
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Scene {
    pub(crate) items: Vec<Item>,
}

impl Scene {
    pub(crate) fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    pub(crate) fn label(&mut self, label: Label) {
        if !label.text.is_empty() && label.at.iter().all(|value| value.is_finite()) {
            self.push(Item::Label(label));
        }
    }

    pub(crate) fn line(&mut self, points: Vec<Point>, stroke: Stroke) {
        self.lines(vec![points], stroke);
    }

    /// A point that is not finite leaves a gap.
    pub(crate) fn lines(&mut self, lines: Vec<Vec<Point>>, stroke: Stroke) {
        let lines: Vec<_> = lines
            .iter()
            .flat_map(|line| line.split(|point| !is_finite(point)))
            .filter(|line| line.len() > 1)
            .map(simplified)
            .collect();
        if !lines.is_empty() {
            self.push(Item::Path { lines, closed: false, fill: None, stroke: Some(stroke) });
        }
    }

    pub(crate) fn areas(
        &mut self,
        mut lines: Vec<Vec<Point>>,
        fill: Option<Colour>,
        stroke: Option<Stroke>,
    ) {
        for line in &mut lines {
            line.retain(is_finite);
            *line = simplified(line);
        }
        lines.retain(|line| line.len() > 2);
        if !lines.is_empty() {
            self.push(Item::Path { lines, closed: true, fill, stroke });
        }
    }

    pub(crate) fn fill(&mut self, rect: Rect, colour: Colour) {
        self.areas(vec![rect.corners()], Some(colour), None);
    }
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|value| value.is_finite())
}

/// The corners of a regular polygon, the first at `turn` of a circle clockwise from the top.
pub(crate) fn polygon([x, y]: Point, radius: f64, corners: usize, turn: f64) -> Vec<Point> {
    (0..corners)
        .map(|corner| (std::f64::consts::TAU * (corner as f64 / corners as f64 + turn)).sin_cos())
        .map(|(sin, cos)| [x + radius * sin, y - radius * cos])
        .collect()
}

/// Drops the points that print could not show (Douglas and Peucker), which keeps every peak.
fn simplified(line: &[Point]) -> Vec<Point> {
    const TOLERANCE: f64 = 0.1;
    if line.len() < 17 {
        return line.to_vec();
    }
    let mut keep = vec![false; line.len()];
    let mut spans = vec![(0, line.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        (keep[first], keep[last]) = (true, true);
        let farthest = (first + 1..last)
            .map(|index| (index, squared_distance(line[index], line[first], line[last])))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((index, _)) = farthest.filter(|&(_, distance)| distance > TOLERANCE * TOLERANCE)
        {
            spans.extend([(first, index), (index, last)]);
        }
    }
    line.iter().zip(keep).filter_map(|(&point, kept)| kept.then_some(point)).collect()
}

fn squared_distance([x, y]: Point, from: Point, to: Point) -> f64 {
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let along = (((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy).max(1e-12))
        .clamp(0.0, 1.0);
    (x - from[0] - along * dx).powi(2) + (y - from[1] - along * dy).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simplifying_keeps_a_one_point_spike() {
        let line: Vec<Point> =
            (0..1000).map(|x| [f64::from(x), if x == 400 { 30.0 } else { 0.0 }]).collect();
        assert_eq!(
            simplified(&line),
            [[0.0, 0.0], [399.0, 0.0], [400.0, 30.0], [401.0, 0.0], [999.0, 0.0]]
        );
    }
}
