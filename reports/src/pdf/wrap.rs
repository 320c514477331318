//! Breaking styled text into lines.

use crate::Text;
use crate::font::Face;
use crate::scene::{Anchor, Colour, Label, Point, Scene};
use crate::text::Style;

/// From one baseline to the next, in multiples of the type size.
pub(super) const LEADING: f64 = 1.34;

/// One line of type: its runs have their place along the line in `at[0]`.
#[derive(Debug, Clone, Default)]
pub(super) struct Line {
    runs: Vec<Label>,
    pub(super) width: f64,
    /// The width with any spaces at the end.
    pen: f64,
}

impl Line {
    fn push(&mut self, text: &str, like: &Label) {
        match self.runs.last_mut() {
            Some(run) if (run.face, run.colour) == (like.face, like.colour) => {
                run.text.push_str(text)
            }
            _ => self.runs.push(Label { at: [self.pen, 0.0], text: text.into(), ..like.clone() }),
        }
        let inked = text.trim_end_matches(' ');
        if !inked.is_empty() {
            self.width = self.pen + like.face.width(inked, like.size);
        }
        self.pen += like.face.width(text, like.size);
    }

    pub(super) fn coloured(mut self, colour: Colour) -> Self {
        self.runs.iter_mut().for_each(|run| run.colour = colour);
        self
    }

    /// Draws the line under `top_left`, as type of `size`.
    pub(super) fn draw(&self, scene: &mut Scene, [left, top]: Point, size: f64) {
        for run in &self.runs {
            scene.label(Label { at: [left + run.at[0], top + size * 1.02], ..run.clone() });
        }
    }
}

fn specimen(style: Style, size: f64) -> Label {
    let (face, colour, size) = match style {
        Style::Plain => (Face::Regular, Colour::INK, size),
        Style::Strong => (Face::Bold, Colour::INK, size),
        Style::Muted => (Face::Regular, Colour::MUTED, size),
        Style::Code => (Face::Mono, Colour::INK, size * 0.9),
        Style::Mark => (Face::Regular, Colour(0x7d5200), size),
        Style::Status(status) => (Face::Bold, status.colours().0, size),
    };
    Label { face, colour, size, ..Label::new([0.0, 0.0], "", Anchor::Start) }
}

/// Breaks at spaces, and inside a word only when it is wider than a whole line.
pub(super) fn wrap(text: &Text, size: f64, width: f64) -> Vec<Line> {
    let width = width + 0.01;
    let mut lines = Vec::new();
    let mut line = Line::default();
    for span in &text.spans {
        let like = specimen(span.style, size);
        for piece in span.shown().split_inclusive([' ', '\n']) {
            let word = piece.trim_end_matches('\n');
            let needed = like.face.width(word.trim_end_matches(' '), like.size);
            if needed > 0.0 && line.pen + needed > width && line.pen > 0.0 {
                lines.push(std::mem::take(&mut line));
            }
            if needed <= width {
                line.push(word, &like);
            } else {
                for character in word.chars() {
                    if line.pen + like.face.glyph(character).1 * like.size > width
                        && line.pen > 0.0
                        && character != ' '
                    {
                        lines.push(std::mem::take(&mut line));
                    }
                    line.push(character.encode_utf8(&mut [0; 4]), &like);
                }
            }
            if piece.ends_with('\n') {
                lines.push(std::mem::take(&mut line));
            }
        }
    }
    if line.width > 0.0 || lines.is_empty() {
        lines.push(line);
    }
    lines
}

/// The width of the widest word, and of the widest line if nothing is wrapped.
pub(super) fn extent(text: &Text, size: f64) -> (f64, f64) {
    let widest_word = text.spans.iter().map(|span| {
        let like = specimen(span.style, size);
        span.shown()
            .split([' ', '\n'])
            .map(|word| like.face.width(word, like.size))
            .fold(0.0, f64::max)
    });
    let widest_line =
        wrap(text, size, f64::INFINITY).iter().map(|line| line.width).fold(0.0, f64::max);
    (widest_word.fold(0.0, f64::max), widest_line)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(6), ..Default::default() })]
        #[test]
        fn lines_fit_and_lose_no_letter(plain in "[a-zřΩW \n]{0,200}", bold in "[a-zW]{0,80}", width in 15.0..300.0) {
            let lines = wrap(&Text::new().plain(&plain).strong(&bold), 9.0, width);
            prop_assert!(lines.iter().all(|line| line.width <= width + 0.02));
            let letters = |text: String| text.replace([' ', '\n'], "");
            let set = lines.iter().flat_map(|line| &line.runs).map(|run| run.text.as_str()).collect();
            prop_assert_eq!(letters(set), letters(plain + &bold));
        }
    }
}
