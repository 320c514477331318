//! Curves against angle, seen from above: the front at the top, positive angles to the left.

use super::{Axis, Picture, Series, legend};
use crate::scene::{Anchor, Colour, Label, Point, Rect, Scene, Stroke, polygon};
use crate::text::fixed;

/// A polar diagram. Its series hold (angle in degrees, value).
#[derive(Debug, Clone)]
pub struct Polar {
    radial: Axis,
    series: Vec<Series>,
}

impl Polar {
    /// An empty diagram; values under the range of `radial` are drawn at the centre.
    pub fn new(radial: Axis) -> Self {
        Self { radial, series: Vec::new() }
    }

    /// Adds series.
    pub fn all_series(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    pub(super) fn draw(&self, width: f64) -> Picture {
        let radius = (width / 2.0 - 45.0).min(100.0);
        let centre = [width / 2.0, radius + 14.0];
        let at = |degrees: f64, distance: f64| -> Point {
            let (sin, cos) = degrees.to_radians().sin_cos();
            [centre[0] - distance * sin, centre[1] - distance * cos]
        };
        let range = self.radial.span(self.series.iter().flat_map(Series::heights), 0.03);
        let scale = self.radial.scale(range, 0.0, radius);
        let ticks = scale.ticks(14.0);
        let mut scene = Scene::default();
        let grid = Stroke::solid(Colour::RULE, 0.4);
        scene.areas(
            ticks.iter().map(|tick| polygon(centre, scale.place(tick.0), 72, 0.0)).collect(),
            None,
            Some(grid),
        );
        scene.areas(
            vec![polygon(centre, radius, 72, 0.0)],
            None,
            Some(Stroke::solid(Colour::MUTED, 0.6)),
        );
        for degrees in (-5..=6).map(|spoke| f64::from(spoke) * 30.0) {
            scene.line(vec![centre, at(degrees, radius)], grid);
            let [x, y] = at(degrees, radius + 7.0);
            let place = [x - 7.0 * degrees.to_radians().sin(), y + 2.6];
            scene.label(
                Label::new(place, &format!("{}°", fixed(degrees, 0)), Anchor::Middle).muted(),
            );
        }
        for (position, series) in self.series.iter().enumerate() {
            let placed: Vec<Point> = series
                .points
                .iter()
                .map(|&[angle, value]| at(angle, scale.place(value).clamp(0.0, radius)))
                .collect();
            let reading = |index: usize| {
                let [angle, value] = series.points[index];
                format!("{}°: {}", fixed(angle, 0), self.radial.reading(value, None))
            };
            let bounds = Rect::around(centre, 2.0 * radius, 2.0 * radius);
            scene.push(series.draw(Scene::default(), &placed, bounds, (position, true), &reading));
        }
        for (value, text) in
            ticks.iter().filter(|tick| (4.0..radius - 2.0).contains(&scale.place(tick.0)))
        {
            let [x, y] = at(-165.0, scale.place(*value));
            scene.label(Label { size: 6.5, ..Label::new([x, y + 2.0], text, Anchor::Middle) });
        }
        let bottom = centre[1] + radius + 22.0;
        scene.label(Label::new([centre[0], bottom], &self.radial.title(), Anchor::Middle));
        let entries =
            self.series.iter().enumerate().map(|(position, series)| series.entry(position));
        let height = legend::draw(&mut scene, entries, bottom + 4.0, width);
        Picture { width, height, scene }
    }
}
