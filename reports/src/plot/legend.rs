//! The key under a figure.

use crate::font::Face;
use crate::scene::{Anchor, Item, Label, Scene};

/// A sample, drawn about the origin and at most 18 points wide, and what it stands for.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) loudspeaker: Option<String>,
    pub(super) sample: Scene,
}

/// Flows the named entries from `top` downwards, each name once; returns where they end.
pub(super) fn draw(
    scene: &mut Scene,
    entries: impl Iterator<Item = Entry>,
    top: f64,
    width: f64,
) -> f64 {
    const LINE: f64 = 11.0;
    const MARGIN: f64 = 8.0;
    const SAMPLE: f64 = 22.0;
    // However many entries there are, the figure must still fit on a page.
    const MOST_LINES: f64 = 24.0;
    let mut seen: Vec<String> = Vec::new();
    let (mut x, mut y) = (MARGIN, top + LINE / 2.0);
    for entry in entries {
        if entry.name.is_empty() || seen.contains(&entry.name) {
            continue;
        }
        // A browser may substitute a slightly wider font.
        let text = Face::Regular.shortened(
            &entry.name,
            Label::SIZE,
            (width - MARGIN - SAMPLE).min(260.0) / 1.06,
        );
        let needed = SAMPLE + Face::Regular.width(&text, Label::SIZE) * 1.06;
        if x > MARGIN && x + needed > width {
            (x, y) = (MARGIN, y + LINE);
        }
        if y > top + MOST_LINES * LINE {
            scene.label(Label::new([x, y + 2.6], "and more", Anchor::Start).muted());
            break;
        }
        let mut group = Scene::default();
        group.push(Item::Moved([x + 9.0, y], entry.sample));
        group.label(Label::new([x + SAMPLE, y + 2.6], &text, Anchor::Start));
        scene.push(Item::Group {
            name: String::new(),
            loudspeaker: entry.loudspeaker,
            tips: Vec::new(),
            scene: group,
        });
        seen.push(entry.name);
        x += needed + 8.0;
    }
    if seen.is_empty() { top } else { y + LINE / 2.0 }
}
