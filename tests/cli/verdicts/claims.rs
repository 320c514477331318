//! Data that is not what it claims to be.

use super::*;
use crate::made::background;
use crate::support::{json, refusal, roomaudit};
use roomaudit_dsp::convolve;
use std::f64::consts::{PI, TAU};

#[test]
fn ordinary_data_has_no_fault_and_gets_its_verdicts() {
    let judged = Studio::seated(6, |number| response(number, 0.266, 0.0))
        .with_wav("n.wav", &background(-110.0), "kind: noise")
        .audit();
    assert!(judged.faults().is_empty() && judged.0["warnings"] == serde_json::json!([]));
    for id in ["early-reflections", "echoes", "background-noise", "time-alignment", "polarity"] {
        judged.is(id, "pass");
    }
    assert_eq!(judged.0["grade"], "precision");
}

#[test]
fn a_copy_is_one_measurement_at_any_gain_and_delay() {
    let copy = |number: u64| {
        let mut samples: Vec<f32> =
            faultless(1).iter().map(|x| x * (1.0 - 0.01 * number as f32)).collect();
        samples.rotate_right(number as usize);
        samples
    };
    let studio = Studio::seated(6, copy);
    let judged = studio.audit();
    assert_eq!((judged.faults(), &judged.0["grade"]), (vec!["copy"], &"below-survey".into()));
    judged.doubts("channel-matching", "more than once").doubts("time-alignment", "more than once");
    roomaudit(studio.path(), &["audit", ".", "--format", "html"]).output().unwrap();
    let page = std::fs::read_to_string(studio.path().join("report.html")).unwrap();
    assert!(page.find("Copies").unwrap() < page.find("Provisional limits have not").unwrap());
}

#[test]
fn a_fade_cannot_make_a_long_decay_pass() {
    let faded = |time_s: f64, length: usize| {
        let fade = move |(at, x): (usize, &f32)| {
            x * (PI / 2.0 * at.saturating_sub(T0) as f64 / length as f64).cos().powi(2) as f32
        };
        Studio::seated(6, |number| {
            response(number, time_s, 0.0)[..T0 + length].iter().enumerate().map(fade).collect()
        })
        .audit()
    };
    let judged = faded(0.36, 12000);
    assert_eq!(judged.faults(), ["window"]);
    assert_ne!(judged.clause("reverberation")["verdict"], "pass");
    // What is too long even so is known to be.
    faded(0.8, 24000).is("reverberation", "fail");
}

#[test]
fn a_coarse_curve_never_passes() {
    let judged = |header: &str, per_octave: u32| {
        let curve = |level_db: f64| {
            let row = |step| {
                format!(
                    "{:.3} {level_db}\n",
                    20.0 * (f64::from(step) / f64::from(per_octave)).exp2()
                )
            };
            format!("* Smoothing: {header}\n") + &(0..=10 * per_octave).map(row).collect::<String>()
        };
        let studio =
            Studio::new().with_text("L.txt", &curve(75.0), "kind: response, loudspeaker: L");
        studio.with_text("R.txt", &curve(75.1), "kind: response, loudspeaker: R").audit()
    };
    judged("None", 48).is("room-response", "pass");
    judged("1/6 octave", 6).is("room-response", "pass");
    judged("1/3 octave", 48).doubts("room-response", "smoothed");
    judged("Psychoacoustic", 48).doubts("room-response", "smoothed");
    judged("None", 3).doubts("room-response", "apart");
}

#[test]
fn an_offset_is_removed_and_named() {
    let clean = |number| high_passed(faultless(number), 70.0);
    let shifted =
        Studio::seated(1, |number| clean(number).iter().map(|x| x + 0.004).collect()).audit();
    assert_eq!(shifted.faults(), ["offset"]);
    let bass_db = |judged: &Judged| {
        judged.clause("room-response")["findings"][0]["points"][0]["value"].as_f64().unwrap()
    };
    assert!((bass_db(&shifted) - bass_db(&Studio::seated(1, clean).audit())).abs() <= 0.1);
}

#[test]
fn bands_that_the_sweep_never_reached_decide_nothing() {
    let (rise, length) = (100f64.ln() / 2.0, 96000);
    let sample = |at: usize| {
        let fade = (at.min(length - at) as f64 / 480.0).min(1.0);
        (0.25 * fade * (TAU * 100.0 / rise * (rise * at as f64 / 48000.0).exp_m1()).sin()) as f32
    };
    let sweep: Vec<f32> = (0..length).map(sample).collect();
    let mut studio = Studio::new();
    write_wav(&studio.path().join("sweep.wav"), &[&sweep]);
    for (name, seed) in [("L", 1), ("R", 2)] {
        write_wav(
            &studio.path().join("heard.wav"),
            &[&convolve(&sweep, &response(seed, 0.25, 25.0))],
        );
        json(
            studio.path(),
            &[
                "deconvolve",
                "heard.wav",
                "--stimulus",
                "sweep.wav",
                "--out",
                &format!("{name}.wav"),
            ],
        );
        studio = studio.with(&format!(
            "kind: response, loudspeaker: {name}, file: {name}.wav, synchronous: true"
        ));
    }
    let judged = studio.audit();
    assert_eq!(judged.faults(), ["no-time-zero", "unswept"]);
    judged.is("room-response", "inconclusive").doubts("time-alignment", "time zero");
    // An editor that drops the file's comment leaves the cliffs in its spectrum.
    for name in ["L.wav", "R.wav"] {
        let path = studio.path().join(name);
        let samples: Vec<f32> =
            hound::WavReader::open(&path).unwrap().samples().map(Result::unwrap).collect();
        write_wav(&path, &[&samples]);
    }
    assert_eq!(studio.audit().is("room-response", "inconclusive").faults(), ["unswept"]);
}

#[test]
fn equal_arrivals_from_unequal_distances_are_no_time_zero() {
    let studio = Studio::seated(1, faultless).edited("-30, distance: 2.2", "-30, distance: 2.6");
    studio.audit().doubts("time-alignment", "same sample");
    // Another seat gives it away too.
    let seat = "positions: [{name: seat-1, from_front: 3.9, from_left: 2.2}]\nloudspeakers:";
    Studio::seated(2, faultless)
        .edited("loudspeakers:", seat)
        .audit()
        .doubts("time-alignment", "seat-1");
}

#[test]
fn a_header_can_deny_a_common_time_zero() {
    let judged = |timing: &str| {
        let export = |seed| rew_export(&faultless(seed), -0.05, timing);
        let studio = Studio::new().with_text(
            "L.txt",
            &export(1),
            "kind: response, loudspeaker: L, synchronous: true",
        );
        studio
            .with_text("R.txt", &export(2), "kind: response, loudspeaker: R, synchronous: true")
            .audit()
    };
    judged("with no timing reference").doubts("time-alignment", "no timing reference");
    judged("using a loopback as a timing reference").is("time-alignment", "pass");
}

#[test]
fn noise_that_cannot_be_the_room_s_never_passes() {
    let noise = |samples: &[f32]| Studio::new().with_wav("n.wav", samples, "kind: noise");
    for hz in [60.0, 80.0, 150.0] {
        noise(&high_passed(background(-110.0), hz)).audit().doubts("background-noise", "low cut");
    }
    // That pink noise is about 10 dB(A).
    let with_own = |dba: u32| {
        noise(&background(-110.0)).edited("120}", &format!("120, self_noise: {dba}}}")).audit()
    };
    with_own(23).doubts("background-noise", "microphone's own");
    with_own(8).is("background-noise", "pass");
}

#[test]
fn invented_places_decide_nothing_until_their_mark_goes() {
    let dir = tempfile::tempdir().unwrap();
    json(dir.path(), &["init", "."]);
    Judged::of(dir.path(), &[]).doubts("floor-area", "made up").doubts("layout", "made up");
    let file = dir.path().join("room.yaml");
    let text = std::fs::read_to_string(&file).unwrap();
    std::fs::write(&file, text.replace("[size, places]", "[places]")).unwrap();
    Judged::of(dir.path(), &[]).is("floor-area", "pass").doubts("layout", "made up");
    std::fs::write(&file, text.replace("invented: [size, places]", "")).unwrap();
    Judged::of(dir.path(), &[]).is("layout", "pass");
    std::fs::write(&file, text.replace("[size, places]", "true")).unwrap();
    assert!(refusal(dir.path(), &["audit", "."]).contains("invented"));
}
