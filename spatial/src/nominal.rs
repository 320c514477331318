//! The named layout that a real one is meant to be.

use roomaudit_survey::{Layout, Placement};

/// A layout whose loudspeakers lie farther than this from their nominal places is another layout.
const FARTHEST_DEG: f64 = 30.0;

/// The nearest named layout with as many full-range loudspeakers, reordered so that its
/// loudspeakers pair up with those of `layout`. `None` if none comes close.
pub fn nominal_layout(layout: &Layout) -> Option<Layout> {
    let count = layout.full_range().count();
    let names = Layout::names()
        .map(String::from)
        .chain([format!("ring-{count}"), format!("polygon-{count}")]);
    let named = names.filter_map(|name| Layout::named(&name).ok());
    let paired = named
        .filter(|named| named.full_range().count() == count)
        .filter_map(|named| pair_up(layout, &named));
    // 5.0 and 5.1 differ only in the subwoofer.
    let other_size = |named: usize| named.abs_diff(layout.loudspeakers.len());
    paired
        .min_by_key(|(off_deg, size, _)| (off_deg.round() as u32, other_size(*size)))
        .map(|(.., nominal)| nominal)
}

/// The summed angle between the pairs, the size of `named`, and its loudspeakers in their new
/// order. The closest pair is settled first.
fn pair_up(layout: &Layout, named: &Layout) -> Option<(f64, usize, Layout)> {
    let mut pairs = Vec::new();
    for (index, real) in layout.full_range().enumerate() {
        pairs.extend(
            named
                .full_range()
                .map(|spot| (real.direction.angle_to_deg(spot.direction), index, spot)),
        );
    }
    pairs.retain(|pair| pair.0 <= FARTHEST_DEG);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut partners, mut off_deg): (Vec<Option<&Placement>>, f64) =
        (vec![None; layout.full_range().count()], 0.0);
    for (angle_deg, index, spot) in pairs {
        if partners[index].is_none() && !partners.contains(&Some(spot)) {
            partners[index] = Some(spot);
            off_deg += angle_deg;
        }
    }
    let partners = partners.into_iter().map(Option::<&Placement>::cloned).collect::<Option<_>>()?;
    Some((off_deg, named.loudspeakers.len(), Layout::new(&named.name, partners)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_and_disturbed_layout_is_still_recognised() {
        for name in ["stereo", "5.0", "5.1", "7.1.4", "22.2", "ring-9"] {
            let mut layout = Layout::named(name).unwrap();
            layout.loudspeakers.reverse();
            let want: Vec<_> = layout.full_range().cloned().collect();
            layout
                .loudspeakers
                .iter_mut()
                .for_each(|placement| placement.direction.azimuth_deg += 4.0);
            assert_eq!(nominal_layout(&layout), Some(Layout::new(name, want)));
        }
        let mut sideways = Layout::named("stereo").unwrap();
        sideways.loudspeakers[0].direction.azimuth_deg = 120.0;
        assert_eq!(nominal_layout(&sideways), None);
    }
}
