//! Scenes onto PDF pages.

use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Transform};
use krilla::paint::{Fill, FillRule, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};

use crate::font::Face;
use crate::scene::{Anchor, Colour, Item, Label, Point, Scene};

pub(super) struct Painter {
    fonts: Vec<Font>,
}

impl Painter {
    pub(super) fn new() -> Option<Self> {
        Some(Self {
            fonts: Face::ALL
                .iter()
                .map(|face| Font::new(face.data().into(), 0))
                .collect::<Option<_>>()?,
        })
    }

    pub(super) fn scene(&self, surface: &mut Surface, scene: &Scene) {
        for item in &scene.items {
            match item {
                Item::Path { lines, closed, fill, stroke } => {
                    let Some(path) = path(lines, *closed) else { continue };
                    surface.set_fill(
                        fill.map(|colour| Fill { rule: FillRule::EvenOdd, ..solid(colour) }),
                    );
                    surface.set_stroke(stroke.map(|stroke| {
                        Stroke {
                            paint: paint(stroke.colour),
                            width: stroke.width as f32,
                            line_join: LineJoin::Round,
                            dash: (!stroke.dash.is_empty())
                                .then(|| StrokeDash { array: stroke.dash.to_vec(), offset: 0.0 }),
                            ..Stroke::default()
                        }
                    }));
                    surface.draw_path(&path);
                }
                Item::Label(label) => self.label(surface, label),
                Item::Clipped(rect, inner) => {
                    let Some(outline) = path(&[rect.corners()], true) else { continue };
                    surface.push_clip_path(&outline, &FillRule::NonZero);
                    self.scene(surface, inner);
                    surface.pop();
                }
                Item::Moved([x, y], inner) => {
                    surface.push_transform(&Transform::from_translate(*x as f32, *y as f32));
                    self.scene(surface, inner);
                    surface.pop();
                }
                Item::Group { scene, .. } => self.scene(surface, scene),
            }
        }
    }

    fn label(&self, surface: &mut Surface, label: &Label) {
        // Searching a PDF for "63 Hz" must find it, so spaces that do not break become plain ones.
        let text = label.text.replace('\u{a0}', " ");
        let glyph = |(start, character): (usize, char)| {
            let (id, advance) = label.face.glyph(character);
            KrillaGlyph::new(
                GlyphId::new(id),
                advance as f32,
                0.0,
                0.0,
                0.0,
                start..start + character.len_utf8(),
                None,
            )
        };
        let glyphs: Vec<_> = text.char_indices().map(glyph).collect();
        let lead = match label.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => label.width() / 2.0,
            Anchor::End => label.width(),
        };
        let [x, y] = label.at.map(|value| value as f32);
        if label.upright {
            surface.push_transform(&Transform::from_rotate_at(-90.0, x, y));
        }
        surface.set_stroke(None);
        surface.set_fill(Some(solid(label.colour)));
        let start = krilla::geom::Point::from_xy(x - lead as f32, y);
        surface.draw_glyphs(
            start,
            &glyphs,
            self.fonts[label.face as usize].clone(),
            &text,
            label.size as f32,
            false,
        );
        if label.upright {
            surface.pop();
        }
    }
}

fn paint(colour: Colour) -> Paint {
    let [red, green, blue] = colour.channels();
    rgb::Color::new(red, green, blue).into()
}

fn solid(colour: Colour) -> Fill {
    Fill { paint: paint(colour), ..Fill::default() }
}

fn path(lines: &[Vec<Point>], closed: bool) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        for (index, point) in line.iter().enumerate() {
            // Hundredths of a point are finer than any printer, and far shorter to write.
            let [x, y] = point.map(|value| ((value * 100.0).round() / 100.0) as f32);
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
        if closed {
            builder.close();
        }
    }
    builder.finish()
}
