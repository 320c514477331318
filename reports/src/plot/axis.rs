//! Axes: their range, ticks and the way their values read.

use crate::font::Face;
use crate::scene::{Anchor, Colour, Label, Point, Rect, Scene, Stroke};
use crate::text::{fixed, hertz, trimmed};

const OCTAVES_HZ: [f64; 12] =
    [16.0, 31.5, 63.0, 125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3, 16e3, 32e3];

/// One axis of a plot. Without a range it fits the data.
#[derive(Debug, Clone)]
pub struct Axis {
    name: String,
    unit: String,
    logarithmic: bool,
    reversed: bool,
    fixed_range: Option<[f64; 2]>,
    least_range: Vec<f64>,
    step: Option<f64>,
    decimals: usize,
}

impl Axis {
    /// A linear axis; `unit` may be empty.
    pub fn linear(name: impl Into<String>, unit: impl Into<String>) -> Self {
        let (name, unit) = (name.into(), unit.into());
        let decimals = if ["s", "m", "ms", ""].contains(&unit.as_str()) { 2 } else { 1 };
        let least_range = Vec::new();
        Self {
            name,
            unit,
            logarithmic: false,
            reversed: false,
            fixed_range: None,
            least_range,
            step: None,
            decimals,
        }
    }

    /// A logarithmic axis.
    pub fn logarithmic(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(name, unit) }
    }

    /// A logarithmic axis in hertz.
    pub fn frequency() -> Self {
        Self::logarithmic("Frequency", "Hz")
    }

    /// Shows exactly this range and cuts off what lies outside.
    pub fn range(mut self, low: f64, high: f64) -> Self {
        self.fixed_range = Some([low, high]);
        self
    }

    /// Shows this range, and more if the data needs it.
    pub fn at_least(mut self, low: f64, high: f64) -> Self {
        self.least_range = vec![low, high];
        self
    }

    /// Puts the ticks of a linear axis at multiples of `step`.
    pub fn step(mut self, step: f64) -> Self {
        self.step = Some(step).filter(|step| step.is_finite() && *step > 0.0);
        self
    }

    /// Lets values grow leftwards or downwards.
    pub fn reversed(mut self) -> Self {
        self.reversed = true;
        self
    }

    /// Sets the decimals of the values shown on hover.
    pub fn decimals(mut self, decimals: usize) -> Self {
        self.decimals = decimals.min(9);
        self
    }

    pub(super) fn chosen_step(&self) -> Option<f64> {
        self.step
    }

    pub(super) fn title(&self) -> String {
        if self.unit.is_empty() {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, self.unit)
        }
    }

    pub(super) fn reading(&self, value: f64, error: Option<f64>) -> String {
        let number = match error {
            Some(error) => {
                format!("{} ± {}", fixed(value, self.decimals), fixed(error, self.decimals))
            }
            None if self.unit == "Hz" => return hertz(value),
            None => fixed(value, self.decimals),
        };
        let space = if self.unit.is_empty() || self.unit == "°" { "" } else { " " };
        format!("{number}{space}{}", self.unit)
    }

    fn can_show(&self, value: f64) -> bool {
        value.abs() < 1e15 && (!self.logarithmic || value > 1e-15)
    }

    /// The range to show for `values`, with `margin` of their span added at either end.
    pub(super) fn span(&self, values: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
        let usable = |&[low, high]: &[f64; 2]| {
            self.can_show(low) && self.can_show(high) && high - low > 1e-9
        };
        if let Some(range) = self.fixed_range.filter(usable) {
            return range;
        }
        let widest = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let nothing = [f64::INFINITY, f64::NEG_INFINITY];
        let [low, high] = values
            .filter(|&value| self.can_show(value))
            .map(|v| self.warp(v))
            .fold(nothing, widest);
        let pad = (high - low).max(0.0) * margin;
        let least = self
            .least_range
            .iter()
            .filter(|&&value| self.can_show(value))
            .map(|&value| self.warp(value));
        let mut warped = least.fold([low - pad, high + pad], widest);
        // An axis that is asked to start at zero does not dip under it just for the margin.
        if self.least_range.first() == Some(&0.0) && !self.logarithmic && low >= 0.0 {
            warped[0] = 0.0;
        }
        let warped = match warped {
            [low, high] if low > high => [0.0, 1.0],
            [low, high] if high - low < 1e-9 * high.abs().max(1.0) => [low - 0.5, high + 0.5],
            range => range,
        };
        warped.map(|value| if self.logarithmic { value.exp() } else { value })
    }

    fn warp(&self, value: f64) -> f64 {
        if self.logarithmic { value.ln() } else { value }
    }

    pub(super) fn scale(&self, range: [f64; 2], from: f64, to: f64) -> Scale<'_> {
        Scale { axis: self, range, ends: if self.reversed { [to, from] } else { [from, to] } }
    }
}

/// An axis with its range settled and placed on the page.
pub(super) struct Scale<'a> {
    pub(super) axis: &'a Axis,
    pub(super) range: [f64; 2],
    pub(super) ends: [f64; 2],
}

impl Scale<'_> {
    pub(super) fn place(&self, value: f64) -> f64 {
        if !self.axis.can_show(value) {
            return f64::NAN;
        }
        let [low, high] = self.range.map(|end| self.axis.warp(end));
        let share = ((self.axis.warp(value) - low) / (high - low)).clamp(-40.0, 40.0);
        self.ends[0] + share * (self.ends[1] - self.ends[0])
    }

    /// Round values at least `spacing` points apart, with their labels.
    pub(super) fn ticks(&self, spacing: f64) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let room = ((self.ends[1] - self.ends[0]).abs() / spacing).max(2.0);
        let inside =
            |value: &f64| (low - 1e-9 * low.abs()..=high + 1e-9 * high.abs()).contains(value);
        if self.axis.logarithmic && high / low > 4.0 {
            let octaves = self.axis.unit == "Hz" && high / low > 20.0;
            let multiples: &[f64] =
                if high / low > 20.0 { &[1.0, 2.0, 5.0] } else { &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0] };
            let decades = (low.log10().floor() as i32..=high.log10().ceil() as i32)
                .map(|power| 10f64.powi(power));
            let round =
                decades.flat_map(|decade| multiples.iter().map(move |multiple| multiple * decade));
            let mut values: Vec<f64> = if octaves { OCTAVES_HZ.to_vec() } else { round.collect() };
            values.retain(inside);
            let stride = (values.len() as f64 / (room * 1.7)).ceil().max(1.0) as usize;
            let label =
                |v: f64| if v >= 1e3 { format!("{}k", trimmed(v / 1e3, 1)) } else { trimmed(v, 6) };
            return values.into_iter().step_by(stride).map(|value| (value, label(value))).collect();
        }
        let least = (high - low) / room;
        let step = match self.axis.step {
            Some(step) => step * (least / step / 1.4).log2().ceil().max(0.0).exp2(),
            None => round_step(least),
        };
        let decimals =
            (0..9).find(|&places| is_whole(step * 10f64.powi(places))).unwrap_or(9) as usize;
        let first = (low / step - 1e-9).ceil();
        let values = (0..60).map(|index| (first + f64::from(index)) * step).filter(inside);
        values.map(|value| (value, fixed(value, decimals))).collect()
    }
}

fn is_whole(value: f64) -> bool {
    value.round() != 0.0 && (value - value.round()).abs() < 1e-6
}

/// The smallest of 1, 2 and 5 times a power of ten that is not under `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|multiple| multiple * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

/// The rectangle that data is drawn in.
pub(super) struct Frame<'a> {
    pub(super) x: Scale<'a>,
    pub(super) y: Scale<'a>,
    pub(super) rect: Rect,
}

impl<'a> Frame<'a> {
    /// The room that the labels of the axes need to the left of a frame, and under it.
    pub(super) const LEFT: f64 = 36.0;
    pub(super) const BELOW: f64 = 25.0;

    pub(super) fn new(rect: Rect, x: (&'a Axis, [f64; 2]), y: (&'a Axis, [f64; 2])) -> Self {
        Self {
            x: x.0.scale(x.1, rect.left, rect.right),
            y: y.0.scale(y.1, rect.bottom, rect.top),
            rect,
        }
    }

    pub(super) fn place(&self, [x, y]: Point) -> Point {
        [self.x.place(x), self.y.place(y)]
    }

    fn ticks(&self) -> [Vec<(f64, String)>; 2] {
        [self.x.ticks(32.0), self.y.ticks(17.0)]
    }

    pub(super) fn draw_grid(&self, scene: &mut Scene) {
        let Rect { left, top, right, bottom } = self.rect;
        let [across, up] = self.ticks();
        let columns =
            across.iter().map(|tick| self.x.place(tick.0)).map(|x| vec![[x, top], [x, bottom]]);
        let rows = up.iter().map(|tick| self.y.place(tick.0)).map(|y| vec![[left, y], [right, y]]);
        scene.lines(columns.chain(rows).collect(), Stroke::solid(Colour::GRID, 0.5));
    }

    pub(super) fn draw_axes(&self, scene: &mut Scene) {
        let Rect { left, top, right, bottom } = self.rect;
        let stroke = Stroke::solid(Colour::MUTED, 0.6);
        scene.areas(vec![self.rect.corners()], None, Some(stroke));
        let [across, up] = self.ticks();
        let mut marks = Vec::new();
        for (value, text) in across {
            let x = self.x.place(value);
            marks.push(vec![[x, bottom], [x, bottom + 2.5]]);
            scene.label(Label::new([x, bottom + 10.5], &text, Anchor::Middle).muted());
        }
        for (value, text) in up {
            let y = self.y.place(value);
            marks.push(vec![[left - 2.5, y], [left, y]]);
            scene.label(Label::new([left - 4.0, y + 2.6], &text, Anchor::End).muted());
        }
        scene.lines(marks, stroke);
        let title =
            |axis: &Axis, room: f64| Face::Regular.shortened(&axis.title(), Label::SIZE, room);
        let under = title(self.x.axis, self.rect.width() + Self::LEFT);
        scene.label(Label::new([(left + right) / 2.0, bottom + 21.0], &under, Anchor::Middle));
        let beside = title(self.y.axis, self.rect.height() + 14.0);
        scene.label(Label {
            upright: true,
            ..Label::new([left - 28.0, (top + bottom) / 2.0], &beside, Anchor::Middle)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, range: [f64; 2]) -> Vec<String> {
        axis.scale(range, 0.0, 200.0).ticks(32.0).into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(
            labels(&Axis::linear("T", "s"), [0.0, 0.6]),
            ["0.0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]
        );
        assert_eq!(
            labels(&Axis::frequency(), [100.0, 5000.0]),
            ["125", "250", "500", "1k", "2k", "4k"]
        );
        assert_eq!(labels(&Axis::linear("A", "°").step(45.0), [-180.0, 180.0]).len(), 9);
    }

    #[test]
    fn octaves_are_evenly_spaced_on_a_frequency_axis() {
        let axis = Axis::frequency();
        let scale = axis.scale([100.0, 1600.0], 0.0, 400.0);
        assert!((scale.place(200.0) - 100.0).abs() < 1e-9);
        assert!(scale.place(0.0).is_nan());
    }
}
