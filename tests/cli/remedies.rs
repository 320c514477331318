//! The remedies, followed in the simulated room.

use crate::audit::{audit, clause};
use crate::support::roomaudit;
use serde_json::Value;
use std::fs;
use tempfile::tempdir;

const ROOM: &str = "
room: {length: 7, width: 5, height: 3.4}
listener: {from_front: 3.9, from_left: 2.5, height: 1.2}
positions:
  - {name: a, from_front: 4.6, from_left: 1.6}
  - {name: b, from_front: 5.3, from_left: 3.6, height: 1.5}
loudspeakers:
  - {name: L, output: 1, azimuth: 30, distance: 2}
  - {name: R, output: 2, azimuth: -30, distance: 2}
";
const SURFACE_M2: f64 = 2.0 * (7.0 * 5.0 + 7.0 * 3.4 + 5.0 * 3.4);

/// The audit by BS.1116 of `room` with this `simulation` block, measured at `positions`.
fn audited(room: &str, simulation: &str, positions: &[&str]) -> Value {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("room.yaml"), format!("{room}simulation: {simulation}\n")).unwrap();
    for position in positions {
        roomaudit(dir.path(), &["measure", ".", "--simulate", "--position", position])
            .assert()
            .success();
    }
    audit(dir.path(), &["--standard", "itu-bs1116-1", "--scope", "room", "--format", "json"]).1
}

fn actions<'a>(result: &'a Value, kind: &'a str) -> impl Iterator<Item = (&'a Value, &'a Value)> {
    let remedies = result["standards"][0]["remedies"].as_array().unwrap().iter();
    remedies
        .filter(move |it| it["action"]["kind"] == kind)
        .map(|it| (&it["loudspeaker"], &it["action"]))
}

#[test]
fn floor_ceiling_and_side_wall_reflections_are_put_on_their_spots() {
    // L stands √3 m ahead and 1 m to the left, at ear height. A mirror divides the way in the ratio of the distances from it.
    let along = |share: f64| 3.9 - 3f64.sqrt() * (1.0 - share);
    for (surface, want) in [
        ("floor", [along(0.5), 2.0, 0.0]),
        ("ceiling", [along(0.5), 2.0, 3.4]),
        ("left", [along(1.5 / 4.0), 0.0, 1.2]),
    ] {
        let absorption = ["walls", "floor", "ceiling", "left"]
            .map(|it| format!("{it}: [[1000, {}]]", if it == surface { 0.02 } else { 0.9 }));
        let result = audited(
            ROOM,
            &format!(
                "{{loudspeaker: {{directivity_db: 0}}, absorption: {{{}}}}}",
                absorption.join(", ")
            ),
            &["reference"],
        );
        let found: Vec<_> = actions(&result, "reflection").filter(|it| it.0 == "L").collect();
        assert_eq!(found.len(), 1, "{surface}: {found:?}");
        let [touched] = &found[0].1["paths"][0].as_array().unwrap()[..] else {
            panic!("{found:?}")
        };
        let spot =
            ["from_front", "from_left", "height"].map(|key| touched[1][key].as_f64().unwrap());
        let off_m =
            spot.iter().zip(want).map(|(got, want)| (got - want).powi(2)).sum::<f64>().sqrt();
        assert!(touched[0] == surface && off_m < 0.15, "{surface}: {touched}");
    }
}

#[test]
fn the_advised_absorption_brings_the_decay_inside_its_mask() {
    let room = format!(
        "{ROOM}  - {{name: Ls, output: 3, azimuth: 110, distance: 1.6}}\n  - {{name: Rs, output: 4, azimuth: -120, elevation: 15, distance: 1.9}}\n"
    );
    let measured = |coefficients: &[[f64; 2]]| {
        let block = format!(
            "{{absorption: {{walls: {coefficients:?}, floor: {coefficients:?}, ceiling: {coefficients:?}}}}}"
        );
        audited(&room, &block, &["reference", "a", "b"])
    };
    const BARE: f64 = 0.2;
    let before = measured(&[[1000.0, BARE]]);
    assert_eq!(clause(&before, "reverberation")["verdict"], "fail");
    let advice = actions(&before, "absorb").next().unwrap().1["area_m2"].as_array().unwrap();
    let treated: Vec<[f64; 2]> = advice
        .iter()
        .map(|it| [it[0].as_f64().unwrap(), BARE + it[1].as_f64().unwrap() / SURFACE_M2])
        .collect();
    let after = measured(&treated);
    assert_eq!(
        clause(&after, "reverberation")["verdict"],
        "pass",
        "{}",
        clause(&after, "reverberation")["findings"][0]["points"]
    );
}
