//! Image sources of a box (Allen and Berkley 1979) and the spots where their rays reflect.

use crate::{Point, Room, Surface};

/// A mirror image of a source: the sound of one reflection path seems to come from here.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ImageSource {
    /// Outside the room, unless this is the source itself.
    pub position: Point,
    /// Which mirrored copy of the room holds it, along length, width and height.
    /// An odd number means that the source is flipped along that axis.
    pub cell: [i32; 3],
}

/// A spot where a ray meets a surface.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ReflectionPoint {
    /// The surface that reflects.
    pub surface: Surface,
    /// The spot on it.
    pub point: Point,
}

impl ImageSource {
    /// The number of reflections on the path; 0 for the direct sound.
    pub fn order(&self) -> u32 {
        self.cell.iter().map(|index| index.unsigned_abs()).sum()
    }

    /// How often the path meets a surface.
    pub fn hits(&self, surface: Surface) -> u32 {
        let index = self.cell[surface.axis()];
        let met_first = Surface::on_axis(surface.axis(), index > 0);
        let count = index.unsigned_abs();
        if surface == met_first { count.div_ceil(2) } else { count / 2 }
    }
}

impl Room {
    /// The source itself and its images with up to `max_order` reflections, in no useful order.
    pub fn image_sources(
        &self,
        source: Point,
        max_order: u16,
    ) -> impl Iterator<Item = ImageSource> + use<> {
        let (sides, origin) = (self.sides(), source.coordinates());
        let image = move |cell: [i32; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| {
                let flipped = cell[axis] % 2 != 0;
                let within = if flipped { sides[axis] - origin[axis] } else { origin[axis] };
                f64::from(cell[axis]) * sides[axis] + within
            });
            ImageSource { position: Point::new(x, y, z), cell }
        };
        let order = i32::from(max_order);
        (-order..=order).flat_map(move |i| {
            let after_i = order - i.abs();
            (-after_i..=after_i).flat_map(move |j| {
                let after_j = after_i - j.abs();
                (-after_j..=after_j).map(move |k| image([i, j, k]))
            })
        })
    }

    /// The spots that the sound of an image touches on its way to `receiver`, first to last.
    pub fn reflection_points(&self, image: &ImageSource, receiver: Point) -> Vec<ReflectionPoint> {
        let (sides, from, to) =
            (self.sides(), image.position.coordinates(), receiver.coordinates());
        let mut crossings = Vec::new();
        for (axis, &index) in image.cell.iter().enumerate() {
            let planes = if index > 0 { 1..index + 1 } else { index + 1..1 };
            let span = to[axis] - from[axis];
            for plane in planes {
                let to_plane = f64::from(plane) * sides[axis] - from[axis];
                let share = if span == 0.0 { 0.0 } else { to_plane / span };
                crossings.push((share, Surface::on_axis(axis, plane % 2 != 0)));
            }
        }
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spot = |(share, surface): (f64, Surface)| {
            let [x, y, z] = [0, 1, 2].map(|axis| {
                let unfolded = from[axis] + share * (to[axis] - from[axis]);
                sides[axis] - (unfolded.rem_euclid(2.0 * sides[axis]) - sides[axis]).abs()
            });
            ReflectionPoint { surface, point: Point::new(x, y, z) }
        };
        crossings.into_iter().map(spot).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOM: Room = Room::new(7.0, 5.0, 3.0);

    #[test]
    fn the_floor_bounce_lies_midway_between_equal_heights() {
        let (source, seat) = (Point::new(1.0, 2.0, 1.2), Point::new(3.0, 2.0, 1.2));
        let image = ROOM.image_sources(source, 1).find(|i| i.hits(Surface::Floor) == 1).unwrap();
        let spots = ROOM.reflection_points(&image, seat);
        assert_eq!((spots.len(), spots[0].surface), (1, Surface::Floor));
        assert!(spots[0].point.distance_to(Point::new(2.0, 2.0, 0.0)) < 1e-12);
    }

    #[test]
    fn every_path_is_as_long_as_its_image_is_far_and_touches_what_it_counts() {
        let (source, seat) = (Point::new(1.1, 1.7, 1.4), Point::new(4.3, 2.9, 1.2));
        // Order n has 4n² + 2 images.
        assert_eq!(ROOM.image_sources(source, 4).count(), 1 + 6 + 18 + 38 + 66);
        for image in ROOM.image_sources(source, 4) {
            let spots = ROOM.reflection_points(&image, seat);
            let path: Vec<Point> =
                [source].into_iter().chain(spots.iter().map(|s| s.point)).chain([seat]).collect();
            let length: f64 = path.windows(2).map(|leg| leg[0].distance_to(leg[1])).sum();
            assert!((length - image.position.distance_to(seat)).abs() < 1e-9, "{image:?}");
            assert!(spots.iter().all(|s| ROOM.distance_to(s.surface, s.point).abs() < 1e-9));
            for surface in Surface::ALL {
                let touched = spots.iter().filter(|spot| spot.surface == surface).count();
                assert_eq!(touched as u32, image.hits(surface));
            }
        }
    }
}
