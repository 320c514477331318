//! `listen stats` and `listen export`.

use crate::support::{data, json, refusal};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;
use tempfile::tempdir;

fn rows(path: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn numbers(path: &Path) -> Vec<Vec<f64>> {
    rows(path).iter().map(|row| row.iter().map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn published_quartiles_and_confusions_come_back_however_angles_are_wrapped() {
    let Some(folder) = data("localisation") else { return };
    let (answers, published) =
        (numbers(&folder.join("answers.csv")), numbers(&folder.join("published.csv")));
    assert_eq!(published.len(), 36);
    let wrappings: [fn(f64, usize) -> f64; 4] = [
        |angle, _| angle,
        |angle, _| angle.rem_euclid(360.0),
        |angle, _| (angle + 180.0).rem_euclid(360.0) - 180.0,
        |angle, row| angle + 360.0 * ((row % 5) as f64 - 2.0),
    ];
    let dir = tempdir().unwrap();
    for (of_target, of_answer) in wrappings.iter().flat_map(|a| wrappings.map(|b| (a, b))) {
        let lines = answers.iter().enumerate().map(|(index, row)| {
            format!("{},{},{}\n", row[0], of_target(row[1], index), of_answer(row[2], index / 2))
        });
        let sheet = format!("listener,target,answer\n{}", lines.collect::<String>());
        fs::write(dir.path().join("answers.csv"), sheet).unwrap();
        let result = json(dir.path(), &["listen", "stats", "answers.csv"]);
        let targets = result["targets"].as_array().unwrap();
        assert_eq!(targets.len(), 36);
        for row in &published {
            let is_this = |it: &&Value| number(&it["target"]).rem_euclid(360.0) == row[0];
            let found = targets.iter().find(is_this).unwrap();
            let turns_deg = row[0] - number(&found["target"]);
            let quartiles = ["q1", "median", "q3"].map(|key| number(&found[key]) + turns_deg);
            assert_eq!((&quartiles[..], number(&found["iqr"])), (&row[1..4], row[4]), "{found}");
            assert_eq!(found["confusions"], u8::from([150.0, 160.0, 180.0].contains(&row[0])));
        }
    }
}

#[test]
fn exported_trials_are_panned_to_their_key_and_the_sheet_reads_back() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    json(dir, &["init", "."]);
    let plan = "method: scale\nangles: [-20, 0, 10]\ntraining: 1\nstimulus: pulses";
    fs::write(dir.join("listening.yaml"), plan).unwrap();
    let export = ["listen", "export", ".", "--out", "daw"];
    assert_eq!(json(dir, &export)["trials"], 4);
    let mut sheet = String::from("condition,listener,trial,file,answer\n");
    for (key, row) in
        rows(&dir.join("daw/key.csv")).iter().zip(rows(&dir.join("daw/answer-sheet.csv")))
    {
        let mut file = hound::WavReader::open(dir.join("daw").join(&row[3])).unwrap();
        assert_eq!(file.spec().channels, 2);
        let samples: Vec<f32> = file.samples().map(Result::unwrap).collect();
        let [left, right] = [0, 1].map(|channel| {
            samples[channel..].iter().step_by(2).map(|&x| f64::from(x).powi(2)).sum::<f64>().sqrt()
        });
        // The tangent law for loudspeakers at ±30°.
        let panned_deg = ((left - right) / (left + right) / 3f64.sqrt()).atan().to_degrees();
        let target_deg: f64 = key[1].parse().unwrap();
        assert!((panned_deg - target_deg).abs() < 0.01, "{panned_deg}° for {target_deg}°");
        sheet += &format!("{},Ann,{},{},{}\n", row[0], row[2], row[3], target_deg + 5.0);
    }
    fs::write(dir.join("daw/answer-sheet.csv"), &sheet).unwrap();
    let result = json(dir, &["listen", "stats", "daw/answer-sheet.csv", "--out", "report"]);
    let targets = result["targets"].as_array().unwrap();
    let found: Value = targets.iter().map(|t| json!([t["answers"], t["median"]])).collect();
    assert_eq!(found, json!([(1, -15.0), (1, 5.0), (1, 15.0)]));
    // Gains in the ratio g point rE at atan(tan 30° · (g² − 1) / (g² + 1)); for 10°, g is 1.879.
    assert!((number(&targets[2]["predicted"]) - 17.9).abs() < 0.05);
    assert!(
        fs::read_to_string(dir.join("report/report.html")).unwrap().contains("Predicted by rE")
    );
    assert!(fs::read(dir.join("report/report.pdf")).unwrap().starts_with(b"%PDF"));
    assert!(refusal(dir, &export).contains("is kept"));
    assert_eq!(fs::read_to_string(dir.join("daw/answer-sheet.csv")).unwrap(), sheet);
}

#[test]
fn an_answer_that_is_no_angle_is_shown_at_its_line() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("a.csv"), "listener,target,answer\n1,0,5\n1,10,left\n").unwrap();
    assert!(refusal(dir.path(), &["listen", "stats", "a.csv"]).contains("a.csv:3"));
}
