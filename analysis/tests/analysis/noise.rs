use crate::signals::*;
use rayon::prelude::*;
use roomaudit_analysis::{NoValue, NoiseSpectrum, noise_rating_curve_db};
use roomaudit_dsp::{Band, BandLevel, Noise, Signal, db_to_gain, sum_db};

fn spectrum(signal: &Signal) -> NoiseSpectrum {
    NoiseSpectrum::of_recording(signal, 100.0, &[]).unwrap()
}

/// IEC 61260-1, class 1, for octave filters: octaves from the centre, least and most attenuation in dB.
const CLASS_1: [(f64, f64, f64); 9] = [
    (0.0, -0.4, 0.4),
    (0.125, -0.4, 0.5),
    (0.25, -0.4, 0.7),
    (0.375, -0.4, 1.4),
    (0.5, 1.2, 5.3),
    (1.0, 16.6, f64::MAX),
    (2.0, 40.5, f64::MAX),
    (3.0, 60.0, f64::MAX),
    (4.0, 70.0, f64::MAX),
];

/// The standard's mapping of an octave filter's break point to a third-octave filter's frequency ratio.
fn third_ratio(octaves: f64) -> f64 {
    let g = 10f64.powf(0.3);
    1.0 + (g.powf(1.0 / 6.0) - 1.0) / (g.sqrt() - 1.0) * (g.powf(octaves) - 1.0)
}

#[test]
fn the_filters_meet_class_1_at_every_break_point() {
    let cases: Vec<(u32, Band)> = [44100, 48000]
        .into_iter()
        .flat_map(|rate_hz| {
            Band::thirds(25.0, 16000.0).into_iter().map(move |band| (rate_hz, band))
        })
        .collect();
    cases.par_iter().for_each(|&(rate_hz, band)| {
        for (octaves, least_db, most_db) in CLASS_1 {
            for hz in
                [band.centre_hz() * third_ratio(octaves), band.centre_hz() / third_ratio(octaves)]
            {
                if hz < 0.5 * f64::from(rate_hz) {
                    let tone = sine(hz, 0.1, rate_hz, (30.0 / band.width_hz()).max(1.0));
                    let attenuation_db =
                        80.0 - BandLevel::find(&spectrum(&tone).thirds, band).unwrap();
                    assert!(
                        (least_db..=most_db).contains(&attenuation_db),
                        "{band} at {hz:.1} Hz of {rate_hz}: {attenuation_db:.1} dB"
                    );
                }
            }
        }
    });
}

#[test]
fn no_alias_of_a_tone_comes_within_70_db_in_a_far_band() {
    (0..150).into_par_iter().for_each(|step| {
        let hz = 150.0 * 1.034f64.powi(step);
        for third in spectrum(&sine(hz, 0.1, RATE_HZ, 2.0))
            .thirds
            .iter()
            .filter(|third| third.band_hz * third_ratio(4.0) < hz)
        {
            assert!(third.level_db < 10.0, "{hz:.0} Hz reads {third:?}");
        }
    });
}

#[test]
fn noise_shaped_to_a_curve_is_rated_as_that_curve() {
    for (rating, rumble_db) in [(10.0, 0.0), (15.0, 0.0), (25.0, 0.0), (13.0, -3.0)] {
        // A tone in the middle of each third carries a third of its octave's power.
        let mut signal = Signal::new(RATE_HZ, vec![0.0; 8 * 48000]);
        for octave in Band::octaves(31.5, 8000.0) {
            let level_db = noise_rating_curve_db(rating, octave.nominal_hz()).unwrap()
                + if octave.nominal_hz() < 100.0 { rumble_db } else { 0.0 };
            for third in octave.parts() {
                signal = mixed(
                    signal,
                    &sine(third.centre_hz(), 1.0 / 3f64.sqrt(), RATE_HZ, 8.0).samples,
                    level_db - 100.0,
                );
            }
        }
        let (got, _) = spectrum(&signal).rating().unwrap();
        assert!((got - rating).abs() < 0.3, "NR {got} for {rating}");
    }
}

#[test]
fn white_noise_is_rated_by_its_highest_octave() {
    let rms = db_to_gain(-80.0);
    let signal =
        Signal::new(RATE_HZ, Noise::new(1).white(480000).iter().map(|x| x * rms as f32).collect());
    let top = Band::octave(8000.0).unwrap();
    let level_db = 100.0 + 10.0 * (2.0 * rms * rms * top.width_hz() / 24000.0).log10();
    let spectrum = spectrum(&signal);
    let (rating, band) = spectrum.rating().unwrap();
    assert!(band == top && (rating - (level_db + 8.0) / 1.03).abs() < 0.3);
    assert_eq!(spectrum.hum, None);
}

#[test]
fn tones_read_their_a_weighted_level_whatever_silence_surrounds_them() {
    let mut signal =
        mixed(sine(1000.0, 0.001, RATE_HZ, 4.0), &sine(100.0, 0.01, RATE_HZ, 4.0).samples, 0.0);
    signal.samples = [vec![0.0; 48000], signal.samples, vec![0.0; 96000]].concat();
    assert!((spectrum(&signal).a_weighted_db() - sum_db([40.0, 60.0 - 19.1])).abs() < 0.1);
}

#[test]
fn hum_is_named_with_its_mains() {
    for mains_hz in [50.0, 60.0] {
        let hum = spectrum(&with_white_noise(sine(2.0 * mains_hz, 1e-4, RATE_HZ, 5.0), -70.0))
            .hum
            .unwrap();
        assert_eq!((hum.mains_hz, hum.tones_hz), (mains_hz, vec![2.0 * mains_hz]));
    }
}

#[test]
fn silent_gated_short_and_clipped_recordings_are_refused() {
    let refusal = |samples: Vec<f32>| {
        NoiseSpectrum::of_recording(&Signal::new(RATE_HZ, samples), 100.0, &[]).unwrap_err()
    };
    let noise = Noise::new(1).white(96000);
    assert_eq!(refusal(vec![0.0; 96000]), NoValue::Silent);
    assert_eq!(refusal(vec![0.01; 96000]), NoValue::Silent);
    assert!(matches!(
        refusal([&noise[..], &[0.0; 48000], &noise[..]].concat()),
        NoValue::Gated { .. }
    ));
    assert!(matches!(refusal(noise[..9600].to_vec()), NoValue::TooShort { .. }));
    assert!(matches!(
        refusal(noise.iter().map(|x| x.clamp(-1.0, 1.0)).collect()),
        NoValue::Clipped { .. }
    ));
}

#[test]
fn a_spectrum_without_the_top_octave_has_no_rating() {
    let thirds =
        Band::thirds(25.0, 8000.0).into_iter().map(|band| BandLevel::new(band, 0.0)).collect();
    assert!(NoiseSpectrum::of_thirds(thirds).rating().unwrap_err().to_string().contains("8 kHz"));
}
