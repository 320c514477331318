//! `field`.

use crate::support::{json, refusal};
use std::fs;
use tempfile::tempdir;

/// The azimuth and distance of a point given as (left, front).
fn polar((left, front): (f64, f64)) -> (f64, f64) {
    (left.atan2(front).to_degrees(), left.hypot(front))
}

/// The layouts, sources and worst errors of a MATLAB study at Brno University of Technology.
#[test]
fn errors_at_the_ears_are_no_larger_than_published() {
    let dir = tempdir().unwrap();
    for (left_half, source, published_db) in [
        (&[(0.75, 1.29), (1.5, 0.0)][..], (1.41, 0.5), 1.42),
        (&[(1.17, 0.93), (1.46, -0.33), (0.65, -1.35)], (0.38, 1.45), 0.66),
    ] {
        let mut room = String::from(
            "room: {length: 6, width: 4, height: 3}\n\
             listener: {from_front: 3, from_left: 2, height: 1.2}\nloudspeakers:\n",
        );
        let pairs = left_half.iter().flat_map(|&(left, front)| [(left, front), (-left, front)]);
        for (n, (azimuth, distance)) in (1..).zip(pairs.chain([(0.0, 1.5)]).map(polar)) {
            room += &format!(
                "- {{name: S{n}, output: {n}, azimuth: {azimuth}, distance: {distance}}}\n"
            );
        }
        fs::write(dir.path().join("room.yaml"), room).unwrap();
        let source = format!("{},{}", polar(source).0, polar(source).1);
        let result =
            json(dir.path(), &["field", "--layout", ".", "--source", &source, "--freq", "1000"]);
        let error_db = result["worst_error_db"].as_f64().unwrap();
        assert!(error_db > 0.0 && error_db <= published_db, "{error_db} dB");
        assert_eq!(result["methods"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn the_map_of_one_loudspeaker_falls_with_distance() {
    let dir = tempdir().unwrap();
    let command = "field --layout stereo --source -90,2 --freq 500 --gains 1,0 --head-radius 0.0001 \
                   --size 2x3 --step 0.1 --out map.csv --out map.html --out map.pdf --out map.svg";
    json(dir.path(), &command.split_whitespace().collect::<Vec<_>>());
    let text = fs::read_to_string(dir.path().join("map.csv")).unwrap();
    assert_eq!(text.lines().count() - 1, 21 * 31 - 1, "every point but the one in the head");
    for line in text.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let level_db = |(left, front): (f64, f64)| {
            20.0 * (2.0 / (cells[0] - left).hypot(cells[1] - front)).log10()
        };
        assert!((cells[2] - level_db((-2.0, 0.0))).abs() < 0.006, "the source: {line}");
        assert!((cells[4] - level_db((1.0, 3f64.sqrt()))).abs() < 0.006, "L: {line}");
    }
    for (file, start) in [("map.html", "<!DOCTYPE"), ("map.pdf", "%PDF"), ("map.svg", "<")] {
        assert!(fs::read(dir.path().join(file)).unwrap().starts_with(start.as_bytes()), "{file}");
    }
}

#[test]
fn impossible_figures_and_foreign_files_are_refused() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("mine.csv"), "mine").unwrap();
    for (flags, cause) in [
        ("--source 0,2 --freq 0", "frequency"),
        ("--source 0,0.05 --freq 1000", "distance"),
        ("--source 0,2 --freq 1000 --gains 1", "gains"),
        ("--source 0,2 --freq 1000 --step 0 --out a.svg", "step"),
        ("--source 0,2 --freq 1000 --out mine.csv", "mine.csv"),
    ] {
        let args: Vec<_> =
            ["field", "--layout", "stereo"].into_iter().chain(flags.split(' ')).collect();
        assert!(refusal(dir.path(), &args).contains(cause), "{flags}");
    }
    assert_eq!(fs::read_to_string(dir.path().join("mine.csv")).unwrap(), "mine");
}
