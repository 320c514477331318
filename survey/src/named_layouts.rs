//! The layouts that have names: the systems of ITU-R BS.2051, rings and the ambisonic classics.

use crate::{Direction, Layout, Placement, is_lfe_name, wrap_degrees};

const RADIUS_M: f64 = 2.0;

/// Name, azimuth and elevation.
type Group = &'static [(&'static str, f64, f64)];

/// The elevation of a cube's corner: atan(1/√2).
const CORNER: f64 = 35.264_389_682_754_654;

const PAIR: Group = &[("L", 30.0, 0.0), ("R", -30.0, 0.0)];
const CENTRE: Group = &[("C", 0.0, 0.0)];
const LFE: Group = &[("LFE", 45.0, -30.0)];
const SURROUND: Group = &[("Ls", 110.0, 0.0), ("Rs", -110.0, 0.0)];
const BACK: Group = &[("Cs", 180.0, 0.0)];
const SIDE_AND_REAR: Group =
    &[("Lss", 90.0, 0.0), ("Rss", -90.0, 0.0), ("Lrs", 135.0, 0.0), ("Rrs", -135.0, 0.0)];
const TOP_30: Group = &[("Ltf", 30.0, 30.0), ("Rtf", -30.0, 30.0)];
const TOP_110: Group = &[("Ltr", 110.0, 30.0), ("Rtr", -110.0, 30.0)];
const TOP_45: Group = &[("Ltf", 45.0, 30.0), ("Rtf", -45.0, 30.0)];
const TOP_135: Group = &[("Ltb", 135.0, 30.0), ("Rtb", -135.0, 30.0)];
const BOTTOM: Group = &[("Cbf", 0.0, -30.0)];
const SCREEN: Group = &[("Lsc", 15.0, 0.0), ("Rsc", -15.0, 0.0)];

#[rustfmt::skip]
const SYSTEM_F: Group = &[
    ("C", 0.0, 0.0), ("L", 30.0, 0.0), ("R", -30.0, 0.0), ("LH", 45.0, 30.0), ("RH", -45.0, 30.0),
    ("LS", 90.0, 0.0), ("RS", -90.0, 0.0), ("LB", 135.0, 0.0), ("RB", -135.0, 0.0),
    ("CH", 180.0, 45.0), ("LFE1", 45.0, -30.0), ("LFE2", -45.0, -30.0),
];
#[rustfmt::skip]
const SYSTEM_H: Group = &[
    ("FL", 60.0, 0.0), ("FR", -60.0, 0.0), ("FC", 0.0, 0.0), ("LFE1", 60.0, -30.0),
    ("BL", 135.0, 0.0), ("BR", -135.0, 0.0), ("FLc", 30.0, 0.0), ("FRc", -30.0, 0.0),
    ("BC", 180.0, 0.0), ("LFE2", -60.0, -30.0), ("SiL", 90.0, 0.0), ("SiR", -90.0, 0.0),
    ("TpFL", 45.0, 30.0), ("TpFR", -45.0, 30.0), ("TpFC", 0.0, 30.0), ("TpC", 0.0, 90.0),
    ("TpBL", 135.0, 30.0), ("TpBR", -135.0, 30.0), ("TpSiL", 90.0, 30.0), ("TpSiR", -90.0, 30.0),
    ("TpBC", 180.0, 30.0), ("BtFC", 0.0, -30.0), ("BtFL", 45.0, -30.0), ("BtFR", -45.0, -30.0),
];
const QUAD: Group =
    &[("LF", 45.0, 0.0), ("RF", -45.0, 0.0), ("LB", 135.0, 0.0), ("RB", -135.0, 0.0)];
const RECTANGLE: Group =
    &[("LF", 30.0, 0.0), ("RF", -30.0, 0.0), ("LB", 150.0, 0.0), ("RB", -150.0, 0.0)];
/// The upright rectangle that crosses the level one in a birectangle.
const UPRIGHT: Group =
    &[("LU", 90.0, 30.0), ("RU", -90.0, 30.0), ("LD", 90.0, -30.0), ("RD", -90.0, -30.0)];
#[rustfmt::skip]
const TETRAHEDRON: Group = &[
    ("LFU", 45.0, CORNER), ("RFD", -45.0, -CORNER), ("LBD", 135.0, -CORNER), ("RBU", -135.0, CORNER),
];
#[rustfmt::skip]
const CUBE: Group = &[
    ("LFU", 45.0, CORNER), ("RFU", -45.0, CORNER), ("LBU", 135.0, CORNER), ("RBU", -135.0, CORNER),
    ("LFD", 45.0, -CORNER), ("RFD", -45.0, -CORNER), ("LBD", 135.0, -CORNER), ("RBD", -135.0, -CORNER),
];
#[rustfmt::skip]
const OCTAHEDRON: Group = &[
    ("F", 0.0, 0.0), ("L", 90.0, 0.0), ("B", 180.0, 0.0), ("R", -90.0, 0.0),
    ("U", 0.0, 90.0), ("D", 0.0, -90.0),
];

/// Each layout's names, the usual one first, and its groups in channel order.
const LAYOUTS: &[(&[&str], &[Group])] = &[
    (&["mono", "1.0"], &[CENTRE]),
    (&["stereo", "2.0", "0+2+0", "bs2051-a"], &[PAIR]),
    (&["2.1"], &[PAIR, LFE]),
    (&["lcr", "3.0"], &[PAIR, CENTRE]),
    (&["lrcs", "lcrs"], &[PAIR, CENTRE, &[("S", 180.0, 0.0)]]),
    (&["quad", "square", "4.0"], &[QUAD]),
    (&["rectangle"], &[RECTANGLE]),
    (&["5.0"], &[PAIR, CENTRE, SURROUND]),
    (&["5.1", "0+5+0", "bs2051-b"], &[PAIR, CENTRE, LFE, SURROUND]),
    (&["6.0"], &[PAIR, CENTRE, SURROUND, BACK]),
    (&["6.1"], &[PAIR, CENTRE, LFE, SURROUND, BACK]),
    (&["7.0"], &[PAIR, CENTRE, SIDE_AND_REAR]),
    (&["7.1", "0+7+0", "bs2051-i"], &[PAIR, CENTRE, LFE, SIDE_AND_REAR]),
    (&["5.1.2", "2+5+0", "bs2051-c"], &[PAIR, CENTRE, LFE, SURROUND, TOP_30]),
    (&["5.1.4", "4+5+0", "bs2051-d"], &[PAIR, CENTRE, LFE, SURROUND, TOP_30, TOP_110]),
    (&["4+5+1", "bs2051-e"], &[PAIR, CENTRE, LFE, SURROUND, TOP_30, TOP_110, BOTTOM]),
    (&["3+7+0", "bs2051-f"], &[SYSTEM_F]),
    (&["7.1.4", "4+7+0", "bs2051-j"], &[PAIR, CENTRE, LFE, SIDE_AND_REAR, TOP_45, TOP_135]),
    (&["4+9+0", "bs2051-g"], &[PAIR, CENTRE, LFE, SIDE_AND_REAR, TOP_45, TOP_135, SCREEN]),
    (&["22.2", "9+10+3", "bs2051-h"], &[SYSTEM_H]),
    (&["tetrahedron"], &[TETRAHEDRON]),
    (&["octahedron"], &[OCTAHEDRON]),
    (&["cuboid", "cube"], &[CUBE]),
    (&["birectangle"], &[RECTANGLE, UPRIGHT]),
];

const POLYGONS: [(&str, usize); 7] = [
    ("triangle", 3),
    ("pentagon", 5),
    ("hexagon", 6),
    ("heptagon", 7),
    ("octagon", 8),
    ("decagon", 10),
    ("dodecagon", 12),
];

/// A name that belongs to no layout.
#[derive(Debug, Clone, thiserror::Error)]
#[error(
    "no layout is named `{name}`; choose one of {}, ring-N or polygon-N (N from 3 to 64), \
     or a BS.2051 system such as 4+7+0",
    Layout::names().collect::<Vec<_>>().join(", ")
)]
#[non_exhaustive]
pub struct UnknownLayout {
    /// The name that was asked for.
    pub name: String,
}

impl Layout {
    /// The usual name of every fixed layout. `ring-N` and `polygon-N` come on top of these.
    pub fn names() -> impl Iterator<Item = &'static str> {
        LAYOUTS.iter().map(|(names, _)| names[0]).chain(POLYGONS.map(|(name, _)| name))
    }

    /// The layout of this name, in any case, on a radius of 2 m and on outputs from 1 up.
    ///
    /// `ring-N` has a loudspeaker straight ahead; `polygon-N` has a gap there.
    ///
    /// # Errors
    /// [`UnknownLayout`], which lists the names.
    pub fn named(name: &str) -> Result<Self, UnknownLayout> {
        let wanted = name.trim().to_lowercase();
        let spots = fixed(&wanted)
            .or_else(|| regular(&wanted))
            .ok_or_else(|| UnknownLayout { name: name.to_owned() })?;
        let place = |((name, direction), output): ((String, Direction), usize)| {
            Placement::new(&name, output, direction, RADIUS_M).with_lfe(is_lfe_name(&name))
        };
        Ok(Self::new(&wanted, spots.into_iter().zip(1..).map(place).collect()))
    }
}

fn fixed(name: &str) -> Option<Vec<(String, Direction)>> {
    let (_, groups) = LAYOUTS.iter().find(|(names, _)| names.contains(&name))?;
    let spots = groups.iter().copied().flatten();
    Some(spots.map(|&(name, az, el)| (name.to_owned(), Direction::new(az, el))).collect())
}

fn regular(name: &str) -> Option<Vec<(String, Direction)>> {
    let counted = |stem: &str| {
        name.strip_prefix(stem)?.trim_start_matches(['-', '_', ':']).parse::<usize>().ok()
    };
    let by_name = POLYGONS.iter().find(|(polygon, _)| *polygon == name).map(|&(_, count)| count);
    let (count, first_step) = match by_name.or_else(|| counted("ring")) {
        Some(count) => (count, 0.0),
        None => (counted("polygon")?, 0.5),
    };
    let spot = |index: usize| {
        let azimuth = wrap_degrees((index as f64 + first_step) * 360.0 / count as f64);
        (format!("S{}", index + 1), Direction::new(azimuth, 0.0))
    };
    (3..=Layout::MAX_OUTPUTS).contains(&count).then(|| (0..count).map(spot).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bs2051_names_count_their_upper_middle_and_lower_layers() {
        let names = LAYOUTS.iter().flat_map(|(names, _)| *names).filter(|name| name.contains('+'));
        let mut systems = 0;
        for name in names {
            let layout = Layout::named(name).unwrap();
            let layer = |side| {
                let heights =
                    layout.full_range().map(|p| p.direction.elevation_deg.total_cmp(&0.0));
                heights.filter(|&found| found == side).count()
            };
            use std::cmp::Ordering::{Equal, Greater, Less};
            assert_eq!(&format!("{}+{}+{}", layer(Greater), layer(Equal), layer(Less)), name);
            systems += 1;
        }
        assert_eq!(systems, 10);
    }

    #[test]
    fn every_layout_but_the_tetrahedron_mirrors_left_and_right() {
        for name in Layout::names().chain(["polygon-7", "Ring9"]).filter(|&n| n != "tetrahedron") {
            let layout = Layout::named(name).unwrap();
            for Direction { azimuth_deg, elevation_deg } in layout.full_range().map(|p| p.direction)
            {
                let mirrored = Direction::new(-azimuth_deg, elevation_deg);
                let found = layout.full_range().any(|p| p.direction.angle_to_deg(mirrored) < 1e-9);
                assert!(found, "{name} at {azimuth_deg}°");
            }
        }
    }

    #[test]
    fn an_unknown_name_lists_the_known_ones() {
        for name in ["5.2", "ring-2", "ring-65", "polygon"] {
            assert!(Layout::named(name).unwrap_err().to_string().contains("stereo, 2.1"));
        }
    }
}
