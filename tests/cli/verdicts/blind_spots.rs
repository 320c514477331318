//! What a listener would hear at once.

use super::*;
use crate::made::background;
use crate::support::json;
use std::f64::consts::TAU;

fn left(samples: Vec<f32>) -> Judged {
    Studio::seated(1, |number| if number == 0 { samples.clone() } else { response(2, 0.266, 6.0) })
        .audit()
}

fn dry() -> Vec<f32> {
    response(1, 0.266, 6.0)
}

#[test]
fn a_reversed_loudspeaker_is_named_and_an_inverting_microphone_is_not() {
    let negated = |samples: Vec<f32>| samples.iter().map(|x| -x).collect::<Vec<_>>();
    left(negated(dry())).doubts("polarity", "inverted");
    Studio::seated(1, |number| negated(faultless(number))).audit().is("polarity", "pass");
}

#[test]
fn reflections_count_from_a_quarter_of_a_millisecond() {
    for delay_ms in [0.27, 0.33, 0.41, 0.6, 0.9] {
        left(reflected(dry(), delay_ms, -7.0)).is("early-reflections", "fail");
        let weak = left(reflected(dry(), delay_ms, -14.0));
        let point = &weak.is("early-reflections", "pass").clause("early-reflections")["findings"]
            [0]["points"][0];
        // As a bound or as a reading, it does not understate what was planted.
        assert!(point["value"].as_f64().unwrap() >= -14.7, "{delay_ms}: {point}");
    }
}

#[test]
fn a_reflection_fails_in_one_octave() {
    let midrange = low_passed(reflected(vec![0.0; 48000], 5.0, -3.0), 2000.0);
    let judged = left(sum(&dry(), &midrange));
    assert!(
        judged
            .is("early-reflections", "fail")
            .clause("early-reflections")
            .to_string()
            .contains("1 kHz octave")
    );
}

#[test]
fn echo_and_flutter_are_judged_apart_from_the_early_reflections() {
    left(reflected(dry(), 60.0, -12.0)).is("early-reflections", "pass").doubts("echoes", "60 ms");
    left(reflected(dry(), 25.0, -16.0)).is("echoes", "pass");
    let flutter = (1..12).fold(dry(), |sum, bounce| {
        reflected(sum, 17.0 * f64::from(bounce), -14.0 - 2.0 * f64::from(bounce))
    });
    left(flutter).doubts("echoes", "every 17.0 ms");
}

#[test]
fn an_echo_is_found_wherever_the_file_puts_its_time_zero() {
    for start_s in [-1.0, -0.05, 0.003, 0.5] {
        let studio = |left: Vec<f32>| {
            let export = |samples: &[f32]| rew_export(samples, start_s, "");
            Studio::new()
                .with_text("L.txt", &export(&left), "kind: response, loudspeaker: L")
                .with_text(
                    "R.txt",
                    &export(&response(2, 0.266, 6.0)),
                    "kind: response, loudspeaker: R",
                )
        };
        studio(dry()).audit().is("echoes", "pass");
        let echoing = studio(reflected(dry(), 60.0, -12.0));
        echoing.audit().doubts("echoes", "60 ms");

        let analysed = json(echoing.path(), &["analyze", "L.txt"]);
        let (channel, number) = (&analysed["responses"][0], |it: &Value| it.as_f64().unwrap());
        assert!((number(&channel["arrival_s"]) - start_s - 0.05).abs() < 1e-4, "{start_s}");
        let [echo] = &channel["echoes"].as_array().unwrap()[..] else { panic!("{channel}") };
        assert!((number(&echo["delay_ms"]) - 60.0).abs() < 0.2, "{start_s}: {echo}");
        assert!((number(&echo["level_db"]) + 12.0).abs() < 1.5, "{start_s}: {echo}");
    }
}

#[test]
fn audible_tones_cycles_and_impulses_leave_no_plain_pass() {
    let judged = |change: &dyn Fn(f64, f32) -> f32| {
        let quiet = background(-108.0).repeat(3);
        let samples: Vec<f32> =
            quiet.iter().enumerate().map(|(at, &x)| change(at as f64 / 48000.0, x)).collect();
        Studio::new().with_wav("n.wav", &samples, "kind: noise").audit()
    };
    let tone = |hz: f64, spl: f64| {
        move |time_s: f64, x: f32| x + (db_to_gain(spl - 120.0) * (TAU * hz * time_s).sin()) as f32
    };
    judged(&|_, x| x).is("background-noise", "pass");
    judged(&tone(15600.0, 45.0)).doubts("background-noise", "15.6 kHz");
    judged(&tone(1000.0, 10.0)).doubts("background-noise", "1.0 kHz");
    // Under the threshold of hearing.
    judged(&tone(100.0, 18.0)).is("background-noise", "pass");
    judged(&|time_s, x| x * (1.0 + 0.6 * (TAU * 1.5 * time_s).sin()) as f32)
        .doubts("background-noise", "cyclical");
    judged(&|time_s, x| if (4.0..4.02).contains(&time_s) { 10.0 * x } else { x })
        .doubts("background-noise", "impulsive");
}

#[test]
fn diffuse_sound_alone_is_no_reflection_and_no_echo() {
    let judged = |seed: u64| {
        Studio::seated(1, |number| response(2 * seed + number, 0.266, 2.0)[..24000].to_vec())
            .audit()
    };
    (10..30).for_each(|seed| {
        judged(seed).is("early-reflections", "pass").is("echoes", "pass");
    });
}

#[test]
fn a_midrange_reflection_is_found_in_nine_of_ten_diffuse_tails() {
    let midrange = low_passed(reflected(vec![0.0; 24000], 7.0, -4.0), 2000.0);
    let fails = |seed: &u64| {
        let judged = left(sum(&response(100 + seed, 0.266, 6.0), &midrange));
        judged.clause("early-reflections")["verdict"] == "fail"
    };
    assert!((0..20).filter(fails).count() >= 18);
}
