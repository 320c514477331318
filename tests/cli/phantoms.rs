//! Calibration from measurements, proved on the simulated room.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::spatial::{assert_near, numbers, run};
use crate::support::roomaudit;

const FIVE: &str = "
room: {length: 7.47, width: 6.37, height: 3.2}
listener: {from_front: 3.6, from_left: 3.185, height: 1.2}
loudspeakers:
  - {name: L, output: 1, azimuth: 30, distance: 2}
  - {name: R, output: 2, azimuth: -30, distance: 2}
  - {name: C, output: 3, azimuth: 0, distance: 2}
  - {name: Ls, output: 4, azimuth: 110, distance: 2}
  - {name: Rs, output: 5, azimuth: -110, distance: 2}
";

fn survey(errors: &str) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("room.yaml"), format!("{FIVE}simulation:\n  errors: [{errors}]\n"))
        .unwrap();
    dir
}

fn phantoms(dir: &TempDir, flags: &str) -> Value {
    run(dir.path(), &format!("measure . --simulate --phantoms {flags}"))["takes"][0]["phantoms"]
        .take()
}

fn levels(check: &Value, round: &str, key: &str) -> Vec<f64> {
    check["phantoms"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it[round][key].as_f64().unwrap())
        .collect()
}

#[test]
fn calibration_makes_phantom_sources_as_even_as_a_flawless_system() {
    let flawless = std::thread::spawn(|| phantoms(&survey(""), "--phantom-step 20"));
    let dir = survey(
        "{loudspeaker: L, gain_db: 3, delay_ms: -2}, {loudspeaker: R, gain_db: -3, delay_ms: 2},
        {loudspeaker: Ls, gain_db: -3, delay_ms: 1.234}, {loudspeaker: Rs, gain_db: 3, delay_ms: -2, inverted: true}",
    );
    run(dir.path(), "measure . --simulate --noise-length 0");
    let decoder = run(dir.path(), "decoder --layout . --order 1");
    let trims = &decoder["loudspeakers"];
    assert_eq!(
        (&decoder["calibration"], &trims[4]["inverted"]),
        (&"simulated".into(), &true.into())
    );
    assert_near(&numbers(trims, "delay_ms"), &[4.0, 0.0, 2.0, 0.766, 4.0], 0.01);
    assert_near(&numbers(trims, "gain_db"), &[-6.0, 0.0, -3.0, 0.0, -6.0], 0.5);

    let check = phantoms(&dir, "--phantom-step 20");
    let want = levels(&flawless.join().unwrap(), "before", "level_db");
    assert_eq!(want.len(), 18);
    assert_near(&levels(&check, "after", "level_db"), &want, 0.5);
    assert_near(&levels(&check, "after", "direct_db"), &[0.0; 18], 0.5);
    assert!(
        levels(&check, "before", "level_db").iter().zip(&want).any(|(a, b)| (a - b).abs() > 2.5)
    );

    roomaudit(dir.path(), &["audit", ".", "--scope", "room", "--format", "csv"]).output().unwrap();
    let table =
        |id: &str| fs::read_to_string(dir.path().join(format!("tables/spatial-{id}.csv"))).unwrap();
    assert!(table("layout").lines().any(|row| row.starts_with("Rs") && row.contains("reversed")));
    assert!(table("phantom-spread").contains("Direct sound") && table("panning").contains("VBAP"));
}

#[test]
fn a_first_order_microphone_finds_swapped_cables_and_a_misplaced_stand() {
    let dir = survey(
        "{loudspeaker: Ls, fed_by: [5]}, {loudspeaker: Rs, fed_by: [4]}, {loudspeaker: L, azimuth: 42}",
    );
    let args =
        ["measure", ".", "--simulate", "--phantoms", "--phantom-step", "90", "--first-order"];
    let printed = roomaudit(dir.path(), &args).assert().success().get_output().stdout.clone();
    let printed = String::from_utf8(printed).unwrap();
    for fault in [
        "Ls sounds from the place of Rs",
        "Rs sounds from the place of Ls",
        "L sounds from azimuth 42°",
    ] {
        assert!(printed.contains(fault), "{printed}");
    }
    assert_eq!(printed.matches("sounds from").count(), 3);

    let take = fs::read_dir(dir.path().join("takes"))
        .unwrap()
        .flatten()
        .find(|it| it.path().is_dir())
        .unwrap();
    let take: Value =
        serde_json::from_slice(&fs::read(take.path().join("take.json")).unwrap()).unwrap();
    let azimuths = |list: &str, pointer: &str| -> Vec<f64> {
        let all = take["extras"]["phantoms"][list].as_array().unwrap();
        all.iter().map(|it| it.pointer(pointer).unwrap().as_f64().unwrap()).collect()
    };
    assert_near(
        &azimuths("loudspeakers", "/measured/azimuth_deg"),
        &[42.0, -30.0, 0.0, -110.0, 110.0],
        1.0,
    );
    // At −90°, R and Rs play with gains in the ratio sin 20° to sin 60°, and Rs sounds from 110°.
    let [front, left] = [f64::cos, f64::sin].map(|part| {
        let term =
            |gain_deg: f64, at_deg: f64| gain_deg.to_radians().sin() * part(at_deg.to_radians());
        term(20.0, -30.0) + term(60.0, 110.0)
    });
    assert_near(
        &azimuths("phantoms", "/after/direction/azimuth_deg")[..2],
        &[left.atan2(front).to_degrees(), 0.0],
        2.0,
    );
}
