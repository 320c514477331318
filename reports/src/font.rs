//! The embedded DejaVu faces, and the width of text set in them.

use std::sync::LazyLock;

use skrifa::MetadataProvider;
use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Face {
    Regular,
    Bold,
    Mono,
}

struct Metrics {
    characters: Charmap<'static>,
    glyphs: GlyphMetrics<'static>,
    units_per_em: f64,
}

static METRICS: LazyLock<[Option<Metrics>; 3]> = LazyLock::new(|| {
    Face::ALL.map(|face| {
        let font = skrifa::FontRef::new(face.data()).ok()?;
        Some(Metrics {
            characters: font.charmap(),
            glyphs: font.glyph_metrics(Size::unscaled(), LocationRef::default()),
            units_per_em: f64::from(
                font.metrics(Size::unscaled(), LocationRef::default()).units_per_em,
            ),
        })
    })
});

impl Face {
    pub(crate) const ALL: [Face; 3] = [Face::Regular, Face::Bold, Face::Mono];

    pub(crate) fn data(self) -> &'static [u8] {
        match self {
            Self::Regular => dejavu::sans_condensed::regular(),
            Self::Bold => dejavu::sans_condensed::bold(),
            Self::Mono => dejavu::sans_mono::regular(),
        }
    }

    /// The glyph that shows `character` (0 if the face has none), and its advance in ems.
    pub(crate) fn glyph(self, character: char) -> (u32, f64) {
        let Some(metrics) = &METRICS[self as usize] else { return (0, 0.6) };
        let id = metrics.characters.map(character).unwrap_or_default();
        (
            id.to_u32(),
            f64::from(metrics.glyphs.advance_width(id).unwrap_or(0.0)) / metrics.units_per_em,
        )
    }

    pub(crate) fn width(self, text: &str, size: f64) -> f64 {
        text.chars().map(|character| self.glyph(character).1).sum::<f64>() * size
    }

    /// `text`, with an ellipsis for its middle if it is wider than `room`: long names tend to differ at either end.
    pub(crate) fn shortened(self, text: &str, size: f64, room: f64) -> String {
        if self.width(text, size) <= room {
            return text.into();
        }
        let half = (room - self.width("…", size)) / 2.0;
        let fitting = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let mut used = 0.0;
            characters
                .take_while(|&character| {
                    used += self.glyph(character).1 * size;
                    used <= half
                })
                .collect()
        };
        let (head, tail) = (fitting(&mut text.chars()), fitting(&mut text.chars().rev()));
        head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
    }
}
