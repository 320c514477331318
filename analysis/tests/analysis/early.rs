use crate::signals::*;
use proptest::{prelude::*, test_runner::RngSeed};
use roomaudit_analysis::{BandEstimate, Bound, NoValue, Response, curve_levels, response_bands};
use roomaudit_dsp::{Band, Biquad, Cascade, Signal, db_to_gain};

/// A two-way monitor: a vented box, a crossover at 2 kHz and a mild resonance.
fn through_monitor(mut signal: Signal) -> Signal {
    let rate_hz = f64::from(signal.rate_hz);
    let (mut low, mut high) = Cascade::linkwitz_riley(2000.0, rate_hz);
    signal
        .samples
        .iter_mut()
        .for_each(|x| *x = (low.tick(f64::from(*x)) + high.tick(f64::from(*x))) as f32);
    Cascade::butterworth_high_pass(2, 50.0, rate_hz).process(&mut signal.samples);
    Cascade::new(vec![Biquad::peak(3500.0, 3.0, 3.0, rate_hz)]).process(&mut signal.samples);
    signal
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
    #[test]
    fn planted_reflections_are_found_and_none_invented(
        rate_hz in prop::sample::select(vec![44100, 48000, 96000]),
        arrival_ms in 5.0..200.0,
        steps in prop::collection::vec((1.5..4.0, -18.0..3.0, any::<bool>()), 0..5),
        monitor in any::<bool>(),
    ) {
        let mut delay_ms = 0.0;
        let planted: Vec<(f64, f64, bool)> = steps.iter().map(|&(step_ms, db, flip)| { delay_ms += step_ms; (delay_ms, db, flip) }).collect();
        let mut arrivals = vec![(arrival_ms, 1.0)];
        arrivals.extend(planted.iter().map(|&(ms, db, flip)| (arrival_ms + ms, db_to_gain(db) * if flip { -1.0 } else { 1.0 })));
        let signal = impulses(rate_hz, &arrivals);
        let signal = with_white_noise(if monitor { through_monitor(signal) } else { signal }, -80.0);
        let early = Response::new(&signal).unwrap().early_sound();
        let tolerance_ms = if monitor { 0.1 } else { 0.003 };
        prop_assert!((early.arrival_s * 1000.0 - arrival_ms).abs() < tolerance_ms);
        prop_assert!(!early.inverted);
        let found = early.reflections.unwrap();
        prop_assert_eq!(found.len(), planted.len(), "{:?}", found);
        for (found, (delay_ms, level_db, _)) in found.iter().zip(planted) {
            prop_assert!((found.delay_ms - delay_ms).abs() < 0.1 && (found.level_db - level_db).abs() < 0.7, "{:?}", found);
        }
    }
}

#[test]
fn a_reversed_loudspeaker_arrives_at_the_same_time() {
    let [upright, reversed] = [1.0, -1.0].map(|gain| {
        Response::new(&through_monitor(impulses(RATE_HZ, &[(10.3, gain)]))).unwrap().early_sound()
    });
    assert_eq!((upright.inverted, reversed.inverted), (false, true));
    assert!((upright.arrival_s - reversed.arrival_s).abs() < 1e-9);
}

#[test]
fn noise_and_subwoofers_give_a_reason_instead_of_reflections() {
    let noisy = with_white_noise(impulses(RATE_HZ, &[(10.0, 1.0)]), -30.0);
    assert!(matches!(
        Response::new(&noisy).unwrap().early_sound().reflections,
        Err(NoValue::TooLittleRange { .. })
    ));
    let mut subwoofer = impulses(RATE_HZ, &[(10.0, -1.0)]);
    Cascade::butterworth_low_pass(2, 100.0, 48000.0).process(&mut subwoofer.samples);
    let early = Response::new(&subwoofer).unwrap().early_sound();
    assert!(early.reflections.is_err() && early.inverted);
    // A fourth-order Butterworth low-pass peaks 2.9/ω after the impulse.
    assert!((early.arrival_s - 0.010 - 2.9 / (std::f64::consts::TAU * 100.0)).abs() < 2e-4);
}

#[test]
fn a_wire_reads_its_gain_less_the_microphone() {
    let microphone = [(20.0, 0.0), (5000.0, 0.0), (8000.0, 2.0), (20000.0, 2.0)];
    let flat: Vec<(f64, f64)> = (1..2400).map(|k| (f64::from(k) * 10.0, -20.0)).collect();
    let from_impulse = Response::new(&impulses(RATE_HZ, &[(10.0, 0.1)]))
        .unwrap()
        .levels(&response_bands(), &microphone);
    for levels in [from_impulse, curve_levels(&flat, &response_bands(), &microphone)] {
        for (hz, want_db) in [(50.0, -20.0), (1000.0, -20.0), (10000.0, -22.0)] {
            assert!(
                (BandEstimate::find(&levels, Band::third(hz).unwrap()).value().unwrap() - want_db)
                    .abs()
                    < 0.01
            );
        }
    }
}

#[test]
fn a_band_under_the_noise_is_only_a_bound() {
    let mut signal = impulses(RATE_HZ, &[(10.0, 1.0)]);
    Cascade::butterworth_low_pass(4, 4000.0, 48000.0).process(&mut signal.samples);
    let levels =
        Response::new(&with_white_noise(signal, -80.0)).unwrap().levels(&response_bands(), &[]);
    let bound =
        |hz: f64| BandEstimate::find(&levels, Band::third(hz).unwrap()).reading().unwrap().bound;
    assert_eq!((bound(1000.0), bound(16000.0)), (Bound::Exact, Bound::AtMost));
}

#[test]
fn a_planted_mode_is_the_only_resonance() {
    let mut signal = impulses(RATE_HZ, &[(10.0, 1.0)]);
    Cascade::new(vec![Biquad::peak(69.0, 12.0, 8.0, 48000.0)]).process(&mut signal.samples);
    let resonances = Response::new(&signal).unwrap().low_end().resonances;
    assert!(resonances.len() == 1 && (resonances[0].freq_hz - 69.0).abs() < 1.0, "{resonances:?}");
}
