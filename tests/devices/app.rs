//! `roomaudit open` through a sound server.

use crate::desktop::Desktop;
use crate::page::{App, Page, eventually};
use crate::room::{RATE_HZ, Room};
use crate::tuning::Studio;
use roomaudit_dsp::db_to_gain;
use roomaudit_survey::takes::Takes;
use serde_json::Value;
use std::f64::consts::TAU;

fn tone(freq_hz: f64, amplitude: f64) -> Vec<f32> {
    let sample =
        |n: u32| (amplitude * (TAU * freq_hz * f64::from(n) / f64::from(RATE_HZ)).sin()) as f32;
    (0..100 * RATE_HZ).map(sample).collect()
}

fn number_in(text: &str) -> f64 {
    text.split(' ').next().unwrap().replace('−', "-").parse().unwrap()
}

#[test]
fn an_empty_folder_becomes_a_report_and_presets_through_a_sound_server() {
    let room = Room::new(2);
    let mut desktop = Desktop::start("stereo", "FL FR", &room);
    let app = App::start(&mut desktop.roomaudit("open new"));
    let page = Page::of(&app);
    page.describe_room("stereo");
    page.is_told("connect");
    page.choose_devices();

    let (_, played) = desktop.recording_the_sink("FL FR", || {
        page.click(".plan [data-thing=R] .body");
        page.reads("#activity", "Playing R");
        page.misses("#activity");
    });
    assert!(played.iter().map(|channel| channel.iter().any(|&x| x != 0.0)).eq([false, true]));

    desktop.sound("calibrator", tone(1000.0, 0.1), "preamp");
    page.click("#watch");
    page.reads("#input-level", "Peak −20 dBFS");
    page.click("#calibrate");
    page.click("#go-on");
    page.reads("#sensitivity", "Full scale is 114.0 dB SPL");
    desktop.unlink("calibrator", "preamp");
    page.click("[data-level=L] button");
    page.sees("#meter");
    // The noise fades in, and the meter averages over a second.
    std::thread::sleep(std::time::Duration::from_secs(3));
    let shown_db = number_in(&page.text("#meter strong"));
    page.click("#level-set");
    page.reads("[data-level=L]", "dB(A)");
    assert!((number_in(&page.text("[data-level=L] span")) - shown_db).abs() < 0.5);

    page.visit("measure");
    page.click("#measure");
    page.sees("#activity progress");
    page.reload();
    page.reads("#takes", "Take 3");
    room.assert_measured(&Takes::open(&desktop.path("new")).unwrap()[2], 2);
    let printed = desktop.roomaudit("audit new --json --out by-hand").output().unwrap().stdout;
    let audit: Value = serde_json::from_slice(&printed).unwrap();
    page.assert_verdicts(&audit);
    page.visit("results/eq");
    page.click("#design");
    page.reach("#prove");
    page.visit("results/report");
    let saved =
        |button, name| std::fs::read(page.download(button, &desktop.path("saved"), name)).unwrap();
    assert_eq!(
        saved("#get-report-pdf", "report.pdf"),
        std::fs::read(desktop.path("by-hand/report.pdf")).unwrap()
    );
    assert_eq!(
        saved("#get-pipewire", "pipewire.conf"),
        std::fs::read(desktop.path("new/eq/pipewire.conf")).unwrap()
    );

    // −70 dBFS is 44 dB SPL, and NR 44 at 1 kHz.
    desktop.sound("whine", tone(1000.0, db_to_gain(-70.0)), "preamp");
    page.visit("live/noise");
    page.click("#listen");
    page.reads("#tones", "1 kHz44 dB");
    page.reads("#nr", "NR 44");
    page.sees("#nr [data-verdict=fail]");

    page.visit("measure");
    page.click("#measure");
    page.sees("#activity[data-kind=measure] progress");
    desktop.tool("pw-cli destroy preamp").unwrap();
    page.reads(".notice.bad", "pulse:preamp was unplugged");
    page.assert_verdicts(&audit);
}

/// The round under way when the room changed may hold some of both, so the second must show it.
fn after_two_refreshes(page: &Page) {
    for _ in 0..2 {
        let round = "document.querySelector('#round').dataset.ended";
        page.0.wait_until(&format!("{round} !== {}", page.0.eval(round)));
    }
}

#[test]
fn live_follows_a_room_that_changes_and_stops_with_its_page() {
    let studio = Studio::start();
    let (app, page) = studio.open(" --max-level -30");
    let (_, played) = studio.0.recording_the_sink("FL FR", || {
        page.sweep_the_pair();
        // `R` is 53 samples behind `L`, and has 0.115 for its 0.12.
        let assert_further = |frames: f64| {
            let shown = page.text("#further_cm strong");
            assert!((number_in(&shown) - frames * 34320.0 / 48000.0).abs() < 0.15, "{shown}");
        };
        assert_further(53.0);
        assert!(page.text("#louder_db").starts_with("R is softer than L by"));
        assert!(page.text("#reflection-L").contains("Pass"));
        page.click("#freeze");
        studio
            .0
            .assert_refuses("measure studio --device interface --identify", "another roomaudit");

        studio.arrange(true, true);
        after_two_refreshes(&page);
        assert!((number_in(&page.text("#reflection-L strong")) + 6.0).abs() < 0.3);
        assert!(page.text("#reflection-L").contains("Fail"));
        assert_eq!(page.text(".mark.bad text"), "L: floor");
        assert_further(60.0);
        assert!(page.text("#further_cm").contains("5.0 cm further than frozen"));

        studio.arrange(false, true);
        after_two_refreshes(&page);
        assert!(page.text("#reflection-L").contains("Pass"));

        page.close(&page.new_tab("about:blank"));
        eventually("the sweeps to stop", || app.job()["running"] == false);
        std::thread::sleep(std::time::Duration::from_millis(2500));
    });
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |peak, x| f64::from(x.abs()).max(peak));
    for channel in played {
        assert!(peak(&channel) > 0.0 && peak(&channel) <= db_to_gain(-30.0));
        assert_eq!(peak(&channel[channel.len() - 2 * RATE_HZ as usize..]), 0.0);
    }
    assert!(studio.0.takes().is_empty());
}
