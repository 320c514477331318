//! Marching squares: the outlines of the parts of a grid that reach a level.

use std::collections::BTreeMap;

use crate::scene::Point;

/// The side between two neighbouring nodes: column and row of the first, and whether it runs along the row.
type Side = (usize, usize, bool);

/// Closed outlines, in fractional (column, row), of where `values` (row by row) reach `level`. NaN reaches nothing.
pub(super) fn outlines(values: &[f64], columns: usize, level: f64) -> Vec<Vec<Point>> {
    let rows = values.len() / columns.max(1);
    // A border of NaN all round closes every outline.
    let value = |column: usize, row: usize| {
        let inside = (1..=columns).contains(&column) && (1..=rows).contains(&row);
        if inside { values[(row - 1) * columns + column - 1] } else { f64::NAN }
    };
    let mut next: BTreeMap<Side, Side> = BTreeMap::new();
    for row in 0..=rows {
        for column in 0..=columns {
            let corners =
                [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)];
            let reached = corners.map(|(column, row)| value(column, row) >= level);
            if reached == [reached[0]; 4] {
                continue;
            }
            let sides = [
                (column, row, true),
                (column + 1, row, false),
                (column, row + 1, true),
                (column, row, false),
            ];
            for entry in (0..4).filter(|&side| !reached[side] && reached[(side + 1) % 4]) {
                if let Some(exit) = (entry + 1..entry + 4).find(|&side| !reached[(side + 1) % 4]) {
                    next.insert(sides[entry], sides[exit % 4]);
                }
            }
        }
    }
    let crossing = |(column, row, along): Side| {
        let (dx, dy) = (usize::from(along), usize::from(!along));
        let (first, second) = (value(column, row), value(column + dx, row + dy));
        let share = match (level - first) / (second - first) {
            share if share.is_finite() => share,
            _ => f64::from(u8::from(second >= level)),
        };
        [column as f64 - 1.0 + share * dx as f64, row as f64 - 1.0 + share * dy as f64]
    };
    let mut outlines = Vec::new();
    while let Some((start, mut side)) = next.pop_first() {
        let mut outline = vec![crossing(start)];
        while let Some(following) = next.remove(&side) {
            outline.push(crossing(side));
            side = following;
        }
        outlines.push(outline);
    }
    outlines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cone_is_cut_in_a_circle() {
        let radius = |x: f64, y: f64| (x - 20.0).hypot(y - 15.0);
        let cone: Vec<f64> =
            (0..41 * 31).map(|n| -radius(f64::from(n % 41), f64::from(n / 41))).collect();
        let found = outlines(&cone, 41, -10.5);
        assert_eq!(found.len(), 1);
        assert!(found[0].len() > 60);
        assert!(found[0].iter().all(|&[x, y]| (radius(x, y) - 10.5).abs() < 0.02));
    }

    #[test]
    fn missing_values_leave_a_hole() {
        let mut flat = vec![1.0; 25];
        flat[12] = f64::NAN;
        assert_eq!(outlines(&flat, 5, 0.0).len(), 2);
    }
}
