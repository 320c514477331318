//! Scenes as inline SVG, in whole tenths of a point.

use std::fmt::Write;

use super::markup::Markup;
use crate::plot::Picture;
use crate::scene::{Anchor, Colour, Item, Label, Point, Scene, Stroke};

/// What the drawings of one page share.
#[derive(Default)]
pub(super) struct Drawings {
    /// The loudspeakers that can be hidden, in the order they were met.
    pub(super) loudspeakers: Vec<String>,
    clips: usize,
}

impl Drawings {
    /// Ties the element being opened to its loudspeaker's switch.
    pub(super) fn tag(&mut self, out: &mut Markup, loudspeaker: Option<&str>) {
        if let Some(name) = loudspeaker {
            let index =
                self.loudspeakers.iter().position(|known| known == name).unwrap_or_else(|| {
                    self.loudspeakers.push(name.into());
                    self.loudspeakers.len() - 1
                });
            out.attribute("data-loudspeaker", index);
        }
    }

    pub(super) fn write(&mut self, out: &mut Markup, picture: &Picture, class: &str, label: &str) {
        out.raw("<svg role=\"img\"").attribute("class", class).attribute("aria-label", label);
        out.attribute(
            "viewBox",
            format!("0 0 {} {}", tenths(picture.width), tenths(picture.height)),
        )
        .raw(">");
        self.scene(out, &picture.scene);
        out.raw("</svg>\n");
    }

    /// Unlike a drawing in the page, a file has no style sheet to lean on.
    pub(super) fn write_file(&mut self, out: &mut Markup, picture: &Picture, title: &str) {
        out.raw("<svg xmlns=\"http://www.w3.org/2000/svg\" fill-rule=\"evenodd\" stroke-linejoin=\"round\"");
        out.attribute("font-family", "Arial, Helvetica, sans-serif")
            .attribute("width", format!("{}pt", picture.width));
        out.attribute(
            "viewBox",
            format!("0 0 {} {}", tenths(picture.width), tenths(picture.height)),
        );
        out.raw("><title>")
            .text(title)
            .raw("</title><desc>Made by roomaudit</desc><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>");
        self.scene(out, &picture.scene);
        out.raw("</svg>\n");
    }

    fn scene(&mut self, out: &mut Markup, scene: &Scene) {
        for item in &scene.items {
            match item {
                Item::Path { lines, closed, fill, stroke } => {
                    path(out, lines, *closed, *fill, *stroke)
                }
                Item::Label(label) => text(out, label),
                Item::Clipped(rect, inner) => {
                    self.clips += 1;
                    out.raw("<clipPath").attribute("id", format!("clip_{}", self.clips)).raw(">");
                    path(out, &[rect.corners()], true, None, None);
                    out.raw("</clipPath><g")
                        .attribute("clip-path", format!("url(#clip_{})", self.clips));
                    self.group(out, inner);
                }
                Item::Moved([x, y], inner) => {
                    out.raw("<g").attribute(
                        "transform",
                        format!("translate({} {})", tenths(*x), tenths(*y)),
                    );
                    self.group(out, inner);
                }
                Item::Group { name, loudspeaker, tips, scene } => {
                    out.raw("<g");
                    self.tag(out, loudspeaker.as_deref());
                    if !tips.is_empty() {
                        let lines: Vec<String> = tips
                            .iter()
                            .map(|tip| {
                                format!(
                                    "{} {} {}",
                                    tenths(tip.at[0]),
                                    tenths(tip.at[1]),
                                    tip.text.replace('\n', " ")
                                )
                            })
                            .collect();
                        out.attribute("data-name", name).attribute("data-tips", lines.join("\n"));
                    }
                    self.group(out, scene);
                }
            }
        }
    }

    fn group(&mut self, out: &mut Markup, scene: &Scene) {
        out.raw(">");
        self.scene(out, scene);
        out.raw("</g>");
    }
}

fn tenths(points: f64) -> i32 {
    (points * 10.0).round().clamp(-1e8, 1e8) as i32
}

fn hex(colour: Colour) -> String {
    format!("#{:06x}", colour.0)
}

fn path(
    out: &mut Markup,
    lines: &[Vec<Point>],
    closed: bool,
    fill: Option<Colour>,
    stroke: Option<Stroke>,
) {
    let mut data = String::new();
    for line in lines {
        let mut last = [0, 0];
        for (index, point) in line.iter().enumerate() {
            let [x, y] = point.map(tenths);
            let command = ["M", "l"].get(index).unwrap_or(&" ");
            // Writing to a string cannot fail.
            let _ = write!(data, "{command}{} {}", x - last[0], y - last[1]);
            last = [x, y];
        }
        data.push_str(if closed { "z" } else { "" });
    }
    out.raw("<path")
        .attribute("d", data)
        .attribute("fill", fill.map_or_else(|| "none".into(), hex));
    if let Some(stroke) = stroke {
        out.attribute("stroke", hex(stroke.colour)).attribute("stroke-width", tenths(stroke.width));
        if !stroke.dash.is_empty() {
            let lengths: Vec<_> =
                stroke.dash.iter().map(|&length| tenths(length.into()).to_string()).collect();
            out.attribute("stroke-dasharray", lengths.join(" "));
        }
    }
    out.raw("/>");
}

fn text(out: &mut Markup, label: &Label) {
    let [x, y] = label.at.map(tenths);
    out.raw("<text").attribute("x", x).attribute("y", y);
    out.attribute("font-size", tenths(label.size)).attribute("fill", hex(label.colour));
    out.raw(match label.anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    });
    if label.upright {
        out.attribute("transform", format!("rotate(-90 {x} {y})"));
    }
    out.raw(">").text(&label.text).raw("</text>");
}
