//! Recordings of stimulus files.

use crate::support::{RATE, direct, small_room, worst_between_db, worst_third_db};
use proptest::prelude::*;
use roomaudit_dsp::{Noise, Signal, convolve, gain_to_db, resample};
use roomaudit_measure::{
    DeconvolveError, DeconvolveOptions, Deconvolved, TimeBase, deconvolve, mls_signal, sweep_signal,
};
use std::f64::consts::TAU;

/// The textbook sweep, without fades, as another program would write it.
fn foreign(from_hz: f64, to_hz: f64, duration_s: f64, amplitude: f64) -> Vec<f32> {
    let rise_s = duration_s / (to_hz / from_hz).ln();
    let sample =
        |t: f64| (amplitude * (TAU * from_hz * rise_s * (t / rise_s).exp_m1()).sin()) as f32;
    (0..(duration_s * f64::from(RATE)) as u32)
        .map(|n| sample(f64::from(n) / f64::from(RATE)))
        .collect()
}

fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * f64::from(RATE)) as usize]
}

fn noisy(samples: &[f32], rms: f32) -> Vec<f32> {
    samples
        .iter()
        .zip(Noise::new(3).white(samples.len()))
        .map(|(x, noise)| x + rms * noise)
        .collect()
}

fn heard(played: &[f32], room: &[f32]) -> Vec<f32> {
    noisy(&[silence(0.731), convolve(played, room), silence(1.5)].concat(), 1e-5)
}

fn run(recording: &[f32], stimulus: &[f32]) -> Result<Deconvolved, DeconvolveError> {
    let signal = |samples: &[f32]| Signal::new(RATE, samples.to_vec());
    deconvolve(&signal(recording), &[signal(stimulus)], &DeconvolveOptions::default())
}

#[test]
fn anyones_sweep_gives_the_room_back() {
    let linear = (0..144_000)
        .map(|n| f64::from(n) / 48000.0)
        .map(|t| (0.5 * (TAU * t * (10.0 + 3600.0 * t)).sin()) as f32);
    let mut faded = foreign(20.0, 20000.0, 4.0, 0.5);
    let len = faded.len();
    faded.iter_mut().enumerate().for_each(|(n, x)| *x *= (n.min(len - n) as f32 / 9600.0).min(1.0));
    for (case, stimulus) in [
        ("plain", foreign(20.0, 20000.0, 3.0, 0.5)),
        ("short", foreign(20.0, 22000.0, 0.7, 0.9)),
        ("faded, with a lead-in", [silence(1.3), faded, silence(0.2)].concat()),
        ("up to half the rate", foreign(3.0, 24000.0, 3.0, 1.0)),
        ("linear", linear.collect()),
        ("ours", sweep_signal(RATE, 3.0, 1.5, -12.0).samples),
    ] {
        let found = run(&heard(&stimulus, &small_room(1)), &stimulus).expect(case);
        let [response] = &found.responses[..] else { panic!("{case}: {:?}", found.starts_s) };
        let error_db = worst_third_db(&response.samples, &small_room(1));
        assert!(error_db < 0.05, "{case}: {error_db} dB");
        assert!((direct(&response.samples) - 4800).abs() < 48, "{case}");
        assert!(
            response.duration_s() > 1.0 && found.warnings.is_empty(),
            "{case}: {:?}",
            found.warnings
        );
    }
}

#[test]
fn a_wire_gives_0_db_and_no_harmonics() {
    for stimulus in [foreign(20.0, 20000.0, 3.0, 1.0), sweep_signal(RATE, 3.0, 1.5, -6.0).samples] {
        for rms in [0.0, 1e-3] {
            let found =
                run(&noisy(&[&stimulus[..], &silence(1.5)].concat(), rms), &stimulus).unwrap();
            assert!(worst_between_db(&found.responses[0].samples, &[1.0], 31.5, 16000.0) < 0.05);
            assert!(found.distortion.len() > 20);
            assert!(
                found.distortion.iter().all(|band| band.thd_db().is_none()),
                "{:?}",
                found.distortion
            );
        }
    }
}

#[test]
fn a_recording_at_another_rate_or_of_a_subwoofer_is_read() {
    let stimulus = sweep_signal(RATE, 3.0, 1.5, -12.0);
    let recording = Signal::new(RATE, heard(&stimulus.samples, &[0.5])).resampled(44100);
    let found =
        deconvolve(&recording, std::slice::from_ref(&stimulus), &DeconvolveOptions::default())
            .unwrap();
    let gains =
        roomaudit_dsp::band_gains(&found.responses[0], &roomaudit_dsp::Band::thirds(50.0, 16000.0));
    assert!(gains.iter().all(|band| (band.level_db + 6.02).abs() < 0.05), "{gains:?}");

    let mut subwoofer = small_room(1);
    roomaudit_dsp::Cascade::butterworth_low_pass(2, 100.0, 48000.0).process(&mut subwoofer);
    let found = run(&heard(&stimulus.samples, &subwoofer), &stimulus.samples).unwrap();
    assert!(worst_between_db(&found.responses[0].samples, &subwoofer, 31.5, 160.0) < 0.1);
}

#[test]
fn sweeps_in_turn_keep_their_delays_where_the_spacing_is_known() {
    let sweep = foreign(20.0, 20000.0, 2.0, 0.5);
    let file = [sweep.clone(), silence(1.5)].concat();
    let rooms = [
        small_room(1),
        [vec![0.0; 77], small_room(2)].concat(),
        small_room(3)[40..].iter().map(|x| x / 10.0).collect(),
    ];
    let mut played = silence(12.0);
    for (index, room) in rooms.iter().enumerate() {
        played[index * file.len()..]
            .iter_mut()
            .zip(convolve(&sweep, room))
            .for_each(|(sum, x)| *sum += x);
    }
    let recording = Signal::new(RATE, heard(&played, &[1.0]));
    for (stimulus, spacing_s, time_base, delays) in [
        (file.repeat(3), None, TimeBase::Common, [77, -40]),
        (sweep.clone(), Some(3.5), TimeBase::Common, [77, -40]),
        (file, None, TimeBase::Inferred, [77, -40]),
        (sweep, None, TimeBase::Separate, [0, 0]),
    ] {
        let mut options = DeconvolveOptions::default();
        options.spacing_s = spacing_s;
        let found = deconvolve(&recording, &[Signal::new(RATE, stimulus)], &options).unwrap();
        assert_eq!((found.responses.len(), found.time_base), (3, time_base));
        let at: Vec<_> = found.responses.iter().map(|it| direct(&it.samples)).collect();
        assert!(
            [1, 2]
                .iter()
                .all(|&i| (at[i] - at[0] - delays[i - 1]).abs() <= isize::from(delays[0] == 0) * 2),
            "{at:?}"
        );
        assert!(
            found
                .responses
                .iter()
                .zip(&rooms)
                .all(|(got, want)| worst_third_db(&got.samples, want) < 0.1)
        );
    }
}

#[test]
fn drift_is_found_within_1_ppm_and_corrected() {
    for stimulus in [sweep_signal(RATE, 4.0, 1.5, -12.0), mls_signal(RATE, 4.0, 1.0, -12.0)] {
        for ppm in [0.0, 60.0, -180.0] {
            let true_clock = heard(&stimulus.samples, &small_room(1));
            let recording = resample(&true_clock, 0.0, 1.0 / (1.0 + ppm * 1e-6), true_clock.len());
            let found = run(&recording, &stimulus.samples).unwrap();
            assert!((found.drift_ppm.unwrap() - ppm).abs() < 1.0, "{ppm}: {:?}", found.drift_ppm);
            assert_eq!(found.responses.len(), 1);
            assert!(worst_third_db(&found.responses[0].samples, &small_room(1)) < 0.1, "{ppm}");
        }
    }
}

#[test]
fn the_harmonics_of_a_polynomial_are_read_within_half_a_db() {
    let [c2, c3, c4, c5] = [0.05, 0.08, 0.06, 0.1f64];
    let a = 0.5f64;
    // The powers of a sine, expanded into its multiples.
    let fundamental = a + 0.75 * c3 * a.powi(3) + 0.625 * c5 * a.powi(5);
    let amplitudes = [
        c2 * a * a / 2.0 + c4 * a.powi(4) / 2.0,
        c3 * a.powi(3) / 4.0 + 5.0 * c5 * a.powi(5) / 16.0,
        c4 * a.powi(4) / 8.0,
        c5 * a.powi(5) / 16.0,
    ];
    for stimulus in
        [foreign(20.0, 20000.0, 5.0, a), sweep_signal(RATE, 6.0, 1.5, gain_to_db(a)).samples]
    {
        let bend = |&x: &f32| {
            let x = f64::from(x);
            (x + x * x * (c2 + x * (c3 + x * (c4 + x * c5)))) as f32
        };
        let found =
            run(&heard(&stimulus.iter().map(bend).collect::<Vec<_>>(), &[0.3]), &stimulus).unwrap();
        assert_eq!(found.responses.len(), 1);
        // Higher up, a sampled polynomial's harmonics fold back onto each other.
        let bands: Vec<_> =
            found.distortion.iter().filter(|it| (40.0..=3150.0).contains(&it.band_hz)).collect();
        assert_eq!(bands.len(), 20);
        for (band, (order, amplitude)) in
            bands.iter().flat_map(|band| (2..).zip(amplitudes).map(move |it| (band, it)))
        {
            let got_db =
                band.harmonic(order).unwrap().level_db.unwrap_or_else(|| panic!("{band:?}"));
            let error_db = got_db - gain_to_db(amplitude / fundamental);
            assert!(error_db.abs() < 0.5, "H{order} at {} Hz: {error_db} dB", band.band_hz);
        }
        assert!(found.distortion.last().unwrap().harmonic(3).is_none());
    }
}

#[test]
fn a_bad_recording_is_refused_with_its_cause() {
    let (sweep, ours) =
        (foreign(20.0, 20000.0, 3.0, 0.5), sweep_signal(RATE, 3.0, 1.5, -12.0).samples);
    let mls = mls_signal(RATE, 3.0, 1.0, -12.0).samples;
    let [good, marked, periodic] = [&sweep, &ours, &mls].map(|it| heard(it, &small_room(1)));
    let without = |all: &[f32], lost: usize| [&all[..240_000], &all[240_000 + lost..]].concat();
    let twice = [&good[..], &good[..100_000]].concat();
    for (case, recording, stimulus, cause) in [
        ("zeros", silence(6.0), &sweep, "silent"),
        ("noise", noisy(&silence(6.0), 0.01), &sweep, "not found"),
        ("clipped", good.iter().map(|x| (x * 4.0).clamp(-1.0, 1.0)).collect(), &sweep, "clipped"),
        (
            "clipped, then quieter",
            good.iter().map(|x| x.clamp(-0.2, 0.2)).collect(),
            &sweep,
            "clipped",
        ),
        ("another length", good.clone(), &foreign(20.0, 20000.0, 2.0, 0.5), "wrong stimulus"),
        ("a close length", good.clone(), &foreign(20.0, 20000.0, 3.1, 0.5), "wrong stimulus"),
        ("another range", good.clone(), &foreign(10.0, 22000.0, 3.0, 0.5), "wrong stimulus"),
        ("an MLS for a sweep", good.clone(), &mls, "wrong stimulus"),
        ("a sweep for an MLS", periodic.clone(), &ours, "wrong stimulus"),
        ("our sweep for our MLS", marked.clone(), &mls, "wrong stimulus"),
        ("noise as the stimulus", good.clone(), &noisy(&silence(2.0), 0.1), "neither"),
        ("the two files swapped", sweep.clone(), &good, "swapped"),
        ("a silent stimulus", good.clone(), &silence(2.0), "silent"),
        ("cut in the sweep", good[..150_000].to_vec(), &sweep, "truncated"),
        ("cut early", good[..70_000].to_vec(), &sweep, "truncated"),
        ("cut in the second sweep", twice, &sweep, "truncated"),
        ("started late", good[60_000..].to_vec(), &sweep, "truncated"),
        ("cut before the last marker", marked[..350_000].to_vec(), &ours, "truncated"),
        ("a lost buffer", without(&marked, 256), &ours, "dropout"),
        ("a small lost buffer", without(&marked, 32), &ours, "dropout"),
        ("a lost buffer in an MLS", without(&periodic, 64), &mls, "dropout"),
    ] {
        let message =
            run(&recording, stimulus).map(|found| found.starts_s).expect_err(case).to_string();
        assert!(message.contains(cause), "{case}: {message}");
    }
}

#[test]
fn a_click_is_no_second_sweep() {
    let sweep = foreign(20.0, 20000.0, 2.0, 0.1);
    let mut recording = [heard(&sweep, &small_room(1)), noisy(&silence(6.0), 1e-5)].concat();
    recording[400_000] = 0.9;
    assert_eq!(run(&recording, &sweep).unwrap().responses.len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_excerpts_give_a_finite_response_or_an_error(cuts in prop::array::uniform4(0.0..1.0f64), mls: bool) {
        let stimulus = if mls { mls_signal(16000, 1.0, 0.5, -12.0) } else { sweep_signal(16000, 1.0, 0.5, -12.0) };
        let part = |from: f64, to: f64| {
            let at = |share: f64| (share * stimulus.samples.len() as f64) as usize;
            let (from, to) = (from.powi(4), 1.0 - to.powi(4));
            Signal::new(16000, stimulus.samples[at(from.min(to))..at(to.max(from))].to_vec())
        };
        let found = deconvolve(&part(cuts[0], cuts[1]), &[part(cuts[2], cuts[3])], &DeconvolveOptions::default());
        prop_assert!(found.iter().flat_map(|it| &it.responses).flat_map(|it| &it.samples).all(|x| x.is_finite()));
    }
}
