//! The way that a moving source takes.

use std::path::Path;

use roomaudit_formats::{Error, Table};
use roomaudit_survey::Direction;

/// Directions at rising times. Between them both angles change steadily and are not wrapped, so
/// 0° to 720° is two turns to the left. Before the first and after the last the source rests.
#[derive(Debug, Clone, PartialEq)]
pub struct Trajectory {
    first: (f64, Direction),
    later: Vec<(f64, Direction)>,
}

impl Trajectory {
    /// A source that goes from one direction to another in `duration_s`, or rests if they are equal.
    pub fn between(from: Direction, to: Direction, duration_s: f64) -> Self {
        let later = if from == to { Vec::new() } else { vec![(duration_s, to)] };
        Self { first: (0.0, from), later }
    }

    /// Reads a table with the columns `time` (seconds), `azimuth` and perhaps `elevation`. `path`
    /// only labels errors.
    ///
    /// # Errors
    /// A column or number is missing, time does not rise, or an elevation lies beyond ±90°.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        let table = Table::parse(text, path)?;
        let header =
            table.header(&[&["time", "time_s", "seconds"], &["azimuth", "azimuth_deg"]])?;
        let elevation = header.optional(&["elevation", "elevation_deg"]);
        let mut points: Vec<(f64, Direction)> = Vec::new();
        for row in table.rows_under(&header) {
            let row = row?;
            let time_s = table.number(row, header.column(0))?;
            let azimuth_deg = table.number(row, header.column(1))?;
            let elevation_deg = elevation.map_or(Ok(0.0), |column| table.number(row, column))?;
            if let Some(&(before_s, _)) = points.last().filter(|last| last.0 >= time_s) {
                let cause = format!("{time_s} s follows {before_s} s");
                return Err(table.error_at(row, cause, "sort the rows by rising time"));
            }
            if elevation_deg.abs() > 90.0 || azimuth_deg.abs().max(time_s.abs()) > 1e9 {
                return Err(table.error_at(
                    row,
                    "a value is out of range",
                    "keep the elevation within ±90°",
                ));
            }
            points.push((time_s, Direction::new(azimuth_deg, elevation_deg)));
        }
        let (&first, later) = points
            .split_first()
            .ok_or_else(|| Error::invalid(path, "the path has no rows", "add one"))?;
        Ok(Self { first, later: later.to_vec() })
    }

    /// Whether the source never moves.
    pub fn is_still(&self) -> bool {
        self.later.is_empty()
    }

    /// Where the source is.
    pub fn at(&self, time_s: f64) -> Direction {
        let passed = self.later.partition_point(|point| point.0 <= time_s);
        let (from_s, from) = passed.checked_sub(1).map_or(self.first, |index| self.later[index]);
        let Some(&(to_s, to)) = self.later.get(passed) else { return from };
        let share = ((time_s - from_s) / (to_s - from_s)).max(0.0);
        let along = |from: f64, to: f64| from + share * (to - from);
        Direction::new(
            along(from.azimuth_deg, to.azimuth_deg),
            along(from.elevation_deg, to.elevation_deg),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_rests_at_the_ends_and_moves_steadily_between() {
        let text = "Time (s);Azimuth;Elevation\n1;0;0\n3;720;40\n3,5;700;40\n";
        let path = Trajectory::parse(text, Path::new("p.csv")).unwrap();
        for (time_s, azimuth, elevation) in
            [(0.0, 0.0, 0.0), (2.5, 540.0, 30.0), (3.25, 710.0, 40.0), (9.0, 700.0, 40.0)]
        {
            assert_eq!(path.at(time_s), Direction::new(azimuth, elevation));
        }
        let message = Trajectory::parse("time,azimuth\n2,0\n1,30\n", Path::new("p.csv"))
            .unwrap_err()
            .to_string();
        assert!(message.starts_with("p.csv:3: 1 s follows 2 s"), "{message}");
    }
}
