//! A loudspeaker by itself, and levels.

use crate::support::{RATE, rig, studio};
use roomaudit_dsp::{Band, Signal, a_weighting_db, band_gains, rms_dbfs, sum_db};
use roomaudit_measure::{Bench, Calibrated, Session, Setup};
use roomaudit_survey::takes::Draft;

const MICROPHONE: Calibrated = Calibrated { full_scale_spl: 120.0, estimate: false };

fn measured(more: &str, measure: impl FnOnce(&mut Session<'_>)) -> Draft {
    let (survey, mut nobody) = (studio(more), ());
    let mut room = rig(&survey);
    let mut setup = Setup::default();
    setup.max_level_dbfs = -8.0;
    let mut session = Session::new(&mut room, &survey, setup, &mut nobody).unwrap();
    measure(&mut session);
    session.finish()
}

#[test]
fn both_distortion_methods_find_the_planted_harmonics_at_90_db() {
    let model = "simulation: {loudspeaker: {h2_db: -36, h3_db: -44}, errors: [{loudspeaker: L, gain_db: 5}]}";
    let bench = Bench::new("L", 1, 2.0, true);
    let take =
        measured(model, |it| it.measure_distortion(&bench, true, 90.0, Some(MICROPHONE)).unwrap())
            .description;
    let [sweep, stepped] = &take.distortion[..] else { panic!() };
    assert!(
        (sweep.spl_at_1m.unwrap() - 90.0).abs() < 0.2 && (sweep.level_dbfs + 19.0).abs() < 0.2,
        "{:?}",
        sweep.spl_at_1m
    );
    assert_eq!(take.warnings, [""; 0]);
    for band_hz in Band::thirds(40.0, 5000.0).into_iter().map(Band::nominal_hz) {
        for (order, planted_db) in [(2, -36.0), (3, -44.0)] {
            let [a, b] = [sweep, stepped].map(|it| {
                let band = it.bands.iter().find(|band| band.band_hz == band_hz).unwrap();
                assert_eq!(
                    band.harmonic(4).and_then(|it| it.level_db).filter(|&db| db > -75.0),
                    None,
                    "{band:?}"
                );
                band.harmonic(order).unwrap().level_db.unwrap()
            });
            assert!((a - b).abs() < 1.0, "H{order} at {band_hz} Hz: {a} dB, {b} dB");
            // Outside these the model's roll-offs count.
            assert!(
                !(63.0..=2500.0).contains(&band_hz) || (a - planted_db).abs() < 0.5,
                "H{order} at {band_hz} Hz: {a} dB"
            );
        }
    }
}

#[test]
fn a_level_that_is_unknown_or_out_of_reach_is_reported_as_such() {
    let bench = Bench::new("L", 1, 1.0, false);
    let take =
        measured("", |it| it.measure_distortion(&bench, false, 90.0, None).unwrap()).description;
    assert!(take.distortion[0].spl_at_1m.is_none() && take.warnings[0].contains("not calibrated"));
    let weak = "simulation: {loudspeaker: {full_scale_spl: 92}}";
    let take =
        measured(weak, |it| it.measure_distortion(&bench, false, 90.0, Some(MICROPHONE)).unwrap())
            .description;
    assert!(
        (take.distortion[0].spl_at_1m.unwrap() - 84.0).abs() < 0.3
            && take.warnings[0].contains("not 90")
    );
}

#[test]
fn an_orbit_has_the_models_directivity_index() {
    let bench = Bench::new("R", 1, 1.0, true);
    let draft = measured("simulation: {loudspeaker: {directivity_db: 6}}", |it| {
        it.measure_orbit(&bench, 30.0, 180.0).unwrap()
    });
    let points = &draft.description.orbits[0].points;
    assert_eq!(
        points.iter().map(|it| it.angle_deg).collect::<Vec<_>>(),
        [0, 30, 60, 90, 120, 150, 180, -150, -120, -90, -60, -30].map(f64::from)
    );
    let level_db = |index: usize| {
        let response = Signal::new(RATE, draft.audio(&points[index].file).unwrap()[0].clone());
        band_gains(&response, &[Band::octave(4000.0).unwrap()])[0].level_db
    };
    let zone = |angle_deg: f64| {
        (angle_deg - 15.0).max(0.0).to_radians().cos()
            - (angle_deg + 15.0).min(180.0).to_radians().cos()
    };
    let mean_db =
        sum_db((0..=6).map(|i| level_db(i) + 10.0 * (zone(points[i].angle_deg) / 2.0).log10()));
    assert!((level_db(0) - mean_db - 6.0).abs() < 0.2, "{}", level_db(0) - mean_db);
}

#[test]
fn self_noise_is_recorded_switched_on_and_off() {
    let more = "simulation: {noise: [[1000, -30]], loudspeaker: {self_noise: 8}}";
    let draft =
        measured(more, |it| it.measure_self_noise(&Bench::new("L", 1, 0.25, false), 2.0).unwrap());
    let entry = &draft.description.self_noise[0];
    let [on, off] =
        [&entry.on, &entry.off].map(|file| 120.0 + rms_dbfs(&draft.audio(file).unwrap()[0]));
    // 12 dB more at a quarter of the distance; A-weighting takes 2.6 dB from white noise up to 22 kHz.
    assert!((on - 22.6).abs() < 0.5 && off < -15.0, "{on}, {off}");
}

#[test]
fn a_calibrator_at_any_level_gives_the_sensitivity() {
    for (spl, freq_hz) in [(94.0, 1000.0), (114.0, 250.0)] {
        let take = measured("microphone: {full_scale_spl: 127.3}", |it| {
            it.calibrate_microphone(spl, freq_hz).unwrap();
        });
        assert!((take.description.sensitivities[0].full_scale_spl - 127.3).abs() < 0.02);
    }
}

#[test]
fn the_listening_level_is_that_of_pink_noise_through_the_response() {
    let survey = studio("");
    let response = Signal::new(RATE, rig(&survey).response("L", 1).unwrap().to_vec());
    // Pink noise from 20 Hz to 20 kHz spreads evenly over thirty thirds.
    let thirds = band_gains(&response, &Band::thirds(25.0, 16000.0));
    let want_dba = 120.0 - 18.0
        + sum_db(thirds.iter().map(|it| it.level_db + a_weighting_db(it.band_hz)))
        - 10.0 * 30f64.log10();
    let mut shown = Vec::new();
    let take = measured("", |session| {
        session.measure_listening_level("L", MICROPHONE).unwrap();
        let mut show = |level_dba| {
            shown.push(level_dba);
            std::ops::ControlFlow::Break(())
        };
        session.meter("L", MICROPHONE, &mut show).unwrap();
    });
    let got_dba = take.description.listening_levels[0].level_dba;
    assert!(
        (got_dba - want_dba).abs() < 0.1 && (shown[0] - want_dba).abs() < 0.4,
        "{got_dba}, {shown:?}, {want_dba}"
    );
}
