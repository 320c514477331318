//! What an earlier version stored keeps opening, and keeps its meaning.

use crate::support::{json, roomaudit};
use roomaudit_survey::Equalisation;
use serde_json::Value;
use std::path::{Path, PathBuf};

pub(crate) fn survey() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1")
}

fn audit(flags: &[&str], code: i32) -> Value {
    let out = tempfile::tempdir().unwrap();
    let mut command = roomaudit(
        &survey(),
        &["audit", ".", "--standard", "profile.yaml", "--format", "json", "--json"],
    );
    let run = command.args(flags).arg("--out").arg(out.path()).assert().code(code);
    serde_json::from_slice(&run.get_output().stdout).unwrap()
}

#[test]
fn the_takes_the_profile_and_the_correction_still_open() {
    let before = audit(&["--uncorrected"], 1);
    let value = |clause: usize| {
        before["standards"][0]["clauses"][clause]["findings"][0]["points"][0]["value"]
            .as_f64()
            .unwrap()
    };
    // The floor is 6 by 5 m, and R was planted 500 µs late.
    assert!(value(0) == 30.0 && (value(1) - 500.0).abs() <= 10.0, "{before}");

    let correction = Equalisation::read(&survey()).unwrap();
    let after = audit(&[], 0);
    assert!(after["simulated"] == true && after["correction"] == correction.id());
    assert!((correction.correction("L").unwrap().delay_ms - 0.5).abs() < 0.01);
}

#[test]
fn the_answers_still_open() {
    for file in ["answers/sheet.csv", "answers/listening/A.json"] {
        let target = &json(&survey(), &["listen", "stats", file])["targets"][0];
        // Of the answers 20°, 25° and 35°.
        assert!(
            target["q1"] == 22.5 && target["median"] == 25.0 && target["q3"] == 30.0,
            "{target}"
        );
    }
}
