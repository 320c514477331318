//! `plan`: its layouts are judged by `audit`, and its panels are put up in the simulated room.

use crate::made::{background, room_response, write_wav};
use crate::support::{json, refusal, roomaudit};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

const ITU: &str = "itu-bs1116-1";
const ON_PLACES: [&str; 2] = ["layout", "angles"];

fn write(dir: &Path, room: &Value) {
    fs::write(dir.join("room.yaml"), room.to_string()).unwrap();
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn clauses(dir: &Path, folder: &str, standard: &str) -> Value {
    let args = ["audit", folder, "--standard", standard, "--format", "json", "--json"];
    let results: Value =
        serde_json::from_slice(&roomaudit(dir, &args).output().unwrap().stdout).unwrap();
    results["standards"][0]["clauses"].clone()
}

fn verdict<'a>(clauses: &'a Value, id: &str) -> &'a Value {
    &items(clauses).find(|it| it["id"] == id).unwrap()["verdict"]
}

fn room(size: [f64; 3], seat: [f64; 2], azimuths: &[f64], distance: f64) -> Value {
    let loudspeaker = |(at, azimuth): (usize, &f64)| {
        let name = ["L", "R", "C", "Ls", "Rs"][at];
        json!({"name": name, "output": at + 1, "azimuth": azimuth, "distance": distance})
    };
    json!({
        "room": {"length": size[0], "width": size[1], "height": size[2]},
        "listener": {"from_front": seat[0], "from_left": seat[1], "height": 1.2},
        "loudspeakers": azimuths.iter().enumerate().map(loudspeaker).collect::<Vec<_>>(),
    })
}

fn stereo(seat_m: f64) -> Value {
    room([7.47, 6.37, 3.2], [seat_m, 3.185], &[30.0, -30.0], 2.2)
}

#[test]
fn wherever_things_stand_in_a_large_room_the_planned_layout_passes() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    for case in 0..18 {
        let dir = tempfile::tempdir().unwrap();
        let size = [between(7.5, 9.0), between(6.5, 7.5), 3.2];
        let azimuths = [30.0, -30.0, 0.0, 110.0, -110.0].map(|it| it + between(-9.0, 9.0));
        let (count, ebu) = [(2, "ebu-3276"), (5, "ebu-3276-s1")][case % 2];
        let standard = [ITU, "itu-bs1116-3", ebu][case / 6];
        let seat = [between(2.5, 5.5), between(2.5, 4.0)];
        let mut typed = room(size, seat, &azimuths[..count], between(1.4, 2.4));
        typed["layout"] = json!(["stereo", "5.0"][case % 2]);
        write(dir.path(), &typed);
        let plan = json(dir.path(), &["plan", ".", "--standard", standard]);
        assert!(
            ["found", "kept"].contains(&plan["layout"]["outcome"].as_str().unwrap()),
            "{typed} {standard}: {}",
            plan["layout"]
        );
        let judged = clauses(dir.path(), "plan", standard);
        let own: Vec<_> =
            items(&judged).filter(|it| ON_PLACES.iter().any(|id| it["id"] == *id)).collect();
        assert!(
            !own.is_empty() && own.iter().all(|it| it["verdict"] == "pass"),
            "{typed} {standard}: {own:?}"
        );
    }
}

/// The loudspeakers stand 0.2 m too near the front wall. Moving them alone would bring them too near the
/// listener, or widen the angle.
#[test]
fn nothing_moves_further_than_it_must_and_what_is_right_stays() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &stereo(0.8 + 2.2 * 0.75f64.sqrt()));
    let layout = &json(dir.path(), &["plan", ".", "--standard", ITU])["layout"];
    for it in items(&layout["loudspeakers"]) {
        assert!((it["from_front"].as_f64().unwrap() - 1.0).abs() < 0.02, "{it}");
        assert!(it["moved_m"].as_f64().unwrap() < 0.25, "{it}");
    }
    assert!(layout["listener"]["moved_m"].as_f64().unwrap() < 0.22);
    assert_eq!(layout["listener"]["from_left"], 3.185);
    let again = json(dir.path(), &["plan", "plan", "--standard", ITU]);
    assert_eq!(again["layout"]["outcome"], "kept");
}

/// A base of 2 m and 1 m to each side wall need 4 m.
#[test]
fn a_narrow_room_is_proved_to_have_no_layout() {
    let dir = tempfile::tempdir().unwrap();
    for (width, outcome) in [(3.8, "impossible"), (4.1, "found")] {
        write(dir.path(), &room([7.0, width, 3.0], [3.0, width / 2.0], &[30.0, -30.0], 2.6));
        let layout = &json(dir.path(), &["plan", ".", "--standard", ITU])["layout"];
        assert_eq!(layout["outcome"], outcome, "{layout}");
        assert_eq!(items(&layout["conflict"]).count(), if width < 4.0 { 2 } else { 0 }, "{layout}");
    }
}

#[test]
fn what_is_pinned_stays() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &stereo(2.8));
    let layout =
        |pins| json(dir.path(), &["plan", ".", "--standard", ITU, "--pin", pins])["layout"].clone();
    let seated = layout("listener");
    assert!(seated["outcome"] == "found" && seated["listener"]["moved_m"] == 0.0, "{seated}");
    let mounted = layout("L,r");
    assert_eq!(mounted["outcome"], "impossible");
    assert!(items(&mounted["loudspeakers"]).all(|it| it["moved_m"] == 0.0));
    assert!(refusal(dir.path(), &["plan", ".", "--pin", "sofa"]).contains("sofa"));
    assert!(refusal(dir.path(), &["plan", ".", "--out", "."]).contains("room.yaml"));
}

/// Measures a room whose surfaces all absorb as given, puts up what is planned, and measures again.
/// Returns the plan, and the clauses after it.
fn treated(absorption: Value, planning: Value, files: &[(&str, &str)]) -> (Value, Value) {
    let dir = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(dir.path().join(name), text).unwrap());
    let mut room = room([7.47, 6.37, 3.2], [4.1, 3.185], &[30.0, -30.0, 0.0, 110.0], 2.0);
    room["positions"] = json!([
        {"name": "a", "from_front": 3.4, "from_left": 2.6},
        {"name": "b", "from_front": 4.8, "from_left": 3.9},
    ]);
    room["simulation"] =
        json!({"absorption": {"walls": absorption, "floor": absorption, "ceiling": absorption}});
    room["plan"] = planning;
    let measured = |room: &Value| {
        write(dir.path(), room);
        json(dir.path(), &["measure", ".", "--simulate", "--walk", "--noise-length", "0"]);
        clauses(dir.path(), ".", ITU)
    };
    assert_eq!(verdict(&measured(&room), "reverberation"), "fail");
    let plan = json(dir.path(), &["plan", ".", "--standard", ITU]);
    let panels = items(&plan["treatment"]).flat_map(|lot| {
        let curve: Vec<_> =
            items(&lot["absorption"]).map(|it| json!([it["band_hz"], it["alpha"]])).collect();
        items(&lot["panels"]).map(move |at| json!({"at": at, "absorption": curve}))
    });
    room["simulation"]["panels"] = panels.collect();
    (plan, measured(&room))
}

/// The plan, which must lead to a pass.
fn treat(absorption: Value, planning: Value, files: &[(&str, &str)]) -> Value {
    let (plan, after) = treated(absorption, planning, files);
    for id in ["reverberation", "early-reflections"] {
        assert_eq!(verdict(&after, id), "pass", "{id}");
    }
    plan
}

fn bare() -> Value {
    json!([[125, 0.15], [500, 0.17], [4000, 0.22]])
}

#[test]
fn the_plan_takes_a_bare_room_into_the_mask_and_keeps_off_the_door() {
    let door = json!({"surface": "rear", "from_left": [2.7, 3.7], "height": [0, 2.1]});
    let plan = treat(bare(), json!({"keep_free": [door, {"surface": "left"}]}), &[]);
    for at in items(&plan["treatment"]).flat_map(|it| items(&it["panels"])) {
        let edge = |side: &str, end: usize| at[side][end].as_f64().unwrap();
        let is_on_door = at["surface"] == "rear"
            && edge("from_left", 0) < 3.7
            && edge("from_left", 1) > 2.7
            && edge("height", 0) < 2.1;
        assert!(at["surface"] != "left" && !is_on_door, "{at}");
    }
}

#[test]
fn the_plan_takes_a_booming_room_into_the_mask() {
    let booming =
        json!([[80, 0.3], [125, 0.2], [160, 0.14], [250, 0.3], [400, 0.37], [8000, 0.33]]);
    treat(booming, json!({}), &[]);
}

#[test]
fn a_room_that_is_too_dry_is_covered() {
    let (plan, after) = treated(json!([[125, 0.56], [8000, 0.56]]), json!({}), &[]);
    // A T20 of 0.2 s tells little of the modes, which the boards let ring.
    let decay = &items(&after).find(|it| it["id"] == "reverberation").unwrap()["findings"][0];
    assert_ne!(decay["verdict"], "fail");
    assert!(
        items(&decay["points"])
            .all(|it| it["verdict"] == "pass" || it["band_hz"].as_f64() < Some(160.0))
    );
    assert!(items(&plan["treatment"]).any(|it| it["build"]["kind"] == "cover"));
}

#[test]
fn the_users_products_are_used_alone_where_they_will_do() {
    let table = "name;width (mm);height (mm);63 Hz;125 Hz;250 Hz;500 Hz;1 kHz;2 kHz;4 kHz\n\
        Deep;600;1200;0,6;0,9;0,95;0,95;0,95;0,9;0,9\nFoam;600;600;0,02;0,05;0,15;0,4;0,7;0,9;0,9\n";
    let with_bass_traps = json!([[125, 0.38], [500, 0.2], [4000, 0.22]]);
    let plan = treat(with_bass_traps, json!({"products": "shop.csv"}), &[("shop.csv", table)]);
    assert!(items(&plan["treatment"]).all(|it| it["build"]["kind"] == "product"));
}

/// In 50 m³, BS.1116 allows 0.25 s at most, and IEC 60268-13 asks for 0.3 s at least.
#[test]
fn of_two_standards_that_exclude_each_other_the_first_is_met() {
    let dir = tempfile::tempdir().unwrap();
    let mut room = room([5.0, 4.0, 2.5], [3.0, 2.0], &[30.0, -30.0], 2.0);
    room["simulation"] = json!({"absorption": {"walls": [[125, 0.2], [8000, 0.15]]}});
    write(dir.path(), &room);
    json(dir.path(), &["measure", ".", "--simulate", "--noise-length", "0"]);
    let plan = json(dir.path(), &["plan", ".", "--standard", ITU, "--standard", "iec-60268-13"]);
    let step = items(&plan["steps"]).find(|it| it["stage"] == "treat").unwrap();
    let decays = items(&step["expected"]).filter(|it| it["clause"] == "reverberation");
    assert_eq!(decays.map(|it| &it["verdict"]).collect::<Vec<_>>(), ["pass", "fail"], "{step}");
    assert!(step["tasks"].to_string().contains("decay of IEC 60268-13"));
}

#[test]
fn a_room_is_not_told_to_leave_its_first_standard_for_one_that_is_given_up() {
    let dir = tempfile::tempdir().unwrap();
    // The simulated room has the decay that BS.1116 asks for, which at this size is too dry for IEC.
    write(dir.path(), &room([5.0, 4.0, 2.5], [3.0, 2.0], &[30.0, -30.0], 1.2));
    let seats = (2..=6).flat_map(|it| ["--position".to_owned(), format!("seat-{it}")]);
    let mut measure = roomaudit(dir.path(), &["measure", ".", "--simulate", "--noise-length", "0"]);
    measure.args(["--position", "reference"]).args(seats).assert().success();
    assert_eq!(verdict(&clauses(dir.path(), ".", "iec-60268-13"), "reverberation"), "fail");
    assert_ne!(verdict(&clauses(dir.path(), ".", ITU), "reverberation"), "fail");
    let plan = json(dir.path(), &["plan", ".", "--standard", ITU, "--standard", "iec-60268-13"]);
    assert_eq!(plan["treatment"], json!([]));
    assert!(plan["warnings"].to_string().contains("decay of IEC 60268-13"), "{plan}");
    assert!(!plan["steps"].to_string().contains("absorption"), "{}", plan["steps"]);
}

#[test]
fn a_decay_that_fails_no_standard_gives_none_up() {
    let dir = tempfile::tempdir().unwrap();
    let mut room = room([9.0, 7.5, 4.5], [4.5, 3.75], &[30.0, -30.0, 0.0], 2.0);
    // From overhead, the floor reflects too strongly, so there are panels.
    room["loudspeakers"][2]["elevation"] = json!(90);
    room["loudspeakers"][2]["distance"] = json!(3);
    room["simulation"] = json!({"seed": 51});
    write(dir.path(), &room);
    json(dir.path(), &["measure", ".", "--simulate", "--noise-length", "0"]);
    let plan = json(dir.path(), &["plan", "."]);
    let step = items(&plan["steps"]).find(|it| it["stage"] == "treat").unwrap();
    let decays = || items(&step["expected"]).filter(|it| it["clause"] == "reverberation");
    assert!(decays().any(|it| it["before"] == "inconclusive"), "{step}");
    assert!(decays().all(|it| it["before"] != "fail" && it["verdict"] != "fail"), "{step}");
    assert!(!step["tasks"].to_string().contains("No treatment was found"), "{step}");
}

#[test]
fn single_results_are_drawn_when_asked() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let mut room = stereo(4.0);
    room["imports"] = json!([{"kind": "response", "loudspeaker": "L", "file": "L.wav"}]);
    write(dir, &room);
    write_wav(&dir.join("L.wav"), &[&room_response(0.3, 1)]);
    write_wav(&dir.join("hum.wav"), &[&background(-60.0)]);
    for (command, file, caption) in
        [("analyze", "L.wav", "T20"), ("noise", "hum.wav", "levels"), ("eq", ".", "trims")]
    {
        let page = format!("{command}.html");
        json(dir, &[command, file, "--plot", &page]);
        let drawn = fs::read_to_string(dir.join(page)).unwrap();
        assert!(drawn.contains("<svg") && drawn.contains(caption), "{command}");
        assert!(refusal(dir, &[command, file, "--plot", "plot.png"]).contains(".pdf"));
    }
}
