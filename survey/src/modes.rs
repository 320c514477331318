//! The standing waves of a box with rigid walls.

use std::f64::consts::PI;

use crate::{Point, Room};

/// Far above the range in which single modes matter; it bounds the list in a hall.
const MAX_HALF_WAVES: u32 = 100;

/// One standing wave.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Half waves along length, width and height.
    pub index: [u32; 3],
    /// Its natural frequency.
    pub freq_hz: f64,
}

impl Mode {
    /// How many axes take part: 1 axial, 2 tangential, 3 oblique.
    pub fn axes(&self) -> usize {
        self.index.iter().filter(|&&count| count > 0).count()
    }

    /// The pressure at a point: ±1 at an antinode, 0 on a node.
    pub fn shape_at(&self, room: &Room, point: Point) -> f64 {
        let (sides, at) = (room.sides(), point.coordinates());
        (0..3)
            .map(|axis| (PI * f64::from(self.index[axis]) * at[axis] / sides[axis]).cos())
            .product()
    }
}

impl Room {
    /// The modes up to `max_hz`, lowest first, with at most 100 half waves along a side.
    pub fn modes(&self, max_hz: f64, speed_m_s: f64) -> Vec<Mode> {
        let first_hz = self.sides().map(|side| speed_m_s / (2.0 * side));
        let [last_x, last_y, last_z] =
            first_hz.map(|hz| ((max_hz / hz) as u32).min(MAX_HALF_WAVES));
        let mut modes = Vec::new();
        for x in 0..=last_x {
            for y in 0..=last_y {
                for z in 0..=last_z {
                    let index = [x, y, z];
                    let squares =
                        (0..3).map(|axis| (f64::from(index[axis]) * first_hz[axis]).powi(2));
                    let freq_hz = squares.sum::<f64>().sqrt();
                    if freq_hz > 0.0 && freq_hz <= max_hz {
                        modes.push(Mode { index, freq_hz });
                    }
                }
            }
        }
        modes.sort_by(|a, b| a.freq_hz.total_cmp(&b.freq_hz));
        modes
    }

    /// The Schroeder frequency, above which modes overlap.
    pub fn schroeder_hz(&self, reverberation_s: f64) -> f64 {
        2000.0 * (reverberation_s / self.volume_m3()).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_follows_the_asymptotic_formula() {
        let (room, c, f) = (Room::new(7.47, 6.37, 3.2), 343.2, 300.0);
        let modes = room.modes(f, c);
        let edges_m = 4.0 * room.sides().iter().sum::<f64>();
        let want = 4.0 * PI * room.volume_m3() * (f / c).powi(3) / 3.0
            + PI * room.surface_area_m2() * (f / c).powi(2) / 4.0
            + edges_m * f / c / 8.0;
        assert!((modes.len() as f64 / want - 1.0).abs() < 0.02, "{} for {want}", modes.len());
        assert_eq!((modes[0].index, modes[0].axes()), ([1, 0, 0], 1));
        assert!((modes[0].freq_hz - 22.97).abs() < 0.01);
        assert!(modes[0].shape_at(&room, Point::new(7.47 / 2.0, 1.0, 1.0)).abs() < 1e-12);
    }
}
