use std::f64::consts::{PI, TAU};

use roomaudit_dsp::{Complex64, gain_to_db};
use roomaudit_survey::{Direction, Layout};

use super::harmonics::factorial;
use super::*;
use crate::sphere::sphere_grid;
use crate::{Error, Phantom};

fn design(layout: &str, order: usize, method: Option<Method>, weighting: Weighting) -> Decoder {
    let options = DecoderOptions { method, weighting, ..DecoderOptions::new(order) };
    Decoder::new(&Layout::named(layout).unwrap(), options).unwrap()
}

fn phantoms(decoder: &Decoder, elevation_deg: f64) -> impl Iterator<Item = (Direction, Phantom)> {
    let directions =
        (0..360).step_by(7).map(move |az| Direction::new(f64::from(az), elevation_deg));
    directions
        .map(|direction| (direction, Phantom::of(decoder.layout(), &decoder.gains(direction))))
}

#[test]
fn harmonics_equal_their_closed_forms() {
    let direction = Direction::new(25.0, 40.0);
    let [x, y, z] = direction.unit_vector();
    let (r3, r15) = (3f64.sqrt(), 15f64.sqrt());
    let (r38, r58) = ((3.0f64 / 8.0).sqrt(), (5.0f64 / 8.0).sqrt());
    #[rustfmt::skip]
    let want = [
        1.0, y, z, x,
        r3 * x * y, r3 * y * z, (3.0 * z * z - 1.0) / 2.0, r3 * x * z, r3 / 2.0 * (x * x - y * y),
        r58 * y * (3.0 * x * x - y * y), r15 * x * y * z, r38 * y * (5.0 * z * z - 1.0),
        z * (5.0 * z * z - 3.0) / 2.0, r38 * x * (5.0 * z * z - 1.0),
        r15 / 2.0 * z * (x * x - y * y), r58 * x * (x * x - 3.0 * y * y),
    ];
    for (acn, (got, want)) in harmonics(3, direction).iter().zip(want).enumerate() {
        assert!((got - want).abs() < 1e-12, "channel {acn}");
    }
    for (az, el, acn) in [(0.0, 0.0, 3), (90.0, 0.0, 1), (0.0, 90.0, 2)] {
        assert!((harmonics(1, Direction::new(az, el))[acn] - 1.0).abs() < 1e-12);
    }
}

#[test]
fn every_harmonic_to_seventh_order_has_the_sn3d_power() {
    let mut powers = [0.0; 64];
    for (direction, share) in sphere_grid() {
        powers.iter_mut().zip(harmonics(7, direction)).for_each(|(sum, y)| *sum += share * y * y);
    }
    for (acn, power) in powers.iter().enumerate() {
        // The grid integrates to about half a percent at this order.
        assert!((power * (2 * order_of(acn) + 1) as f64 - 1.0).abs() < 0.01, "channel {acn}");
    }
}

#[test]
fn regular_rings_reach_the_theoretical_vectors() {
    for order in 1..=MAX_ORDER {
        for method in [None, Some(Method::Sampling), Some(Method::ModeMatching)] {
            let ring = format!("ring-{}", 2 * order + 2);
            for (target, phantom) in phantoms(&design(&ring, order, method, Weighting::Basic), 0.0)
            {
                assert!((phantom.velocity_length - 1.0).abs() < 1e-9);
                assert!(phantom.velocity_direction.angle_to_deg(target) < 1e-6);
            }
            let decoder = design(&ring, order, method, Weighting::MaxRe);
            for (target, phantom) in phantoms(&decoder, 0.0) {
                let want = (PI / (2 * order + 2) as f64).cos();
                assert!((phantom.energy_length - want).abs() < 1e-9);
                assert!(phantom.energy_direction.angle_to_deg(target) < 1e-6);
            }
            assert_eq!(decoder.warnings(), [""; 0]);
        }
    }
}

#[test]
fn regular_solids_reach_the_first_order_limit() {
    for solid in ["octahedron", "cuboid"] {
        let decoder = design(solid, 1, None, Weighting::MaxRe);
        assert_eq!(decoder.method(), Method::ModeMatching);
        for (target, phantom) in phantoms(&decoder, 25.0) {
            assert!((phantom.energy_length - 3f64.sqrt().recip()).abs() < 1e-4);
            assert!(phantom.energy_direction.angle_to_deg(target) < 1e-6);
        }
    }
}

#[test]
fn in_phase_weights_give_no_negative_gain() {
    for (layout, order) in [("ring-8", 3), ("cuboid", 1), ("22.2", 5), ("5.0", 2)] {
        let decoder = design(layout, order, None, Weighting::InPhase);
        for (direction, _) in sphere_grid().step_by(11) {
            let flat = Direction::new(direction.azimuth_deg, 0.0);
            let gains = decoder.gains(if decoder.vertical_order() == 0 { flat } else { direction });
            assert!(gains.iter().all(|&gain| gain > -1e-9), "{layout}");
        }
    }
}

#[test]
fn second_order_allrad_is_even_on_five_loudspeakers() {
    let decoder = design("5.0", 2, None, Weighting::MaxRe);
    assert_eq!(decoder.method(), Method::Allrad);
    let levels: Vec<f64> = phantoms(&decoder, 0.0).map(|(_, phantom)| phantom.energy_db).collect();
    let spread_db =
        levels.iter().flat_map(|a| levels.iter().map(move |b| a - b)).fold(0.0, f64::max);
    assert!(spread_db <= 3.5, "{spread_db} dB");
    assert!((decoder.quality().energy_spread_db - spread_db).abs() < 0.05);
    assert!(decoder.warnings()[0].contains("order 2 is too high"));
}

#[test]
fn mode_matching_is_exact_where_it_can_be_and_tame_where_not() {
    let first = design("5.0", 1, Some(Method::ModeMatching), Weighting::Basic);
    assert!(phantoms(&first, 0.0).all(|(_, phantom)| (phantom.velocity_length - 1.0).abs() < 1e-9));
    // The plain inverse swings by 21 dB and reaches a gain of 6.8.
    let second = design("5.0", 2, Some(Method::ModeMatching), Weighting::Basic).quality();
    assert!(second.energy_spread_db < 6.0 && second.largest_gain < 1.2, "{second:?}");
}

#[test]
fn domes_decode_evenly_and_sharply() {
    for layout in ["7.1.4", "22.2"] {
        let quality = design(layout, 3, None, Weighting::MaxRe).quality();
        assert!(quality.energy_spread_db < 4.5 && quality.mean_re > 0.7, "{layout}: {quality:?}");
    }
}

#[test]
fn mixed_order_keeps_only_horizontal_channels_above_the_vertical_order() {
    let options = DecoderOptions { vertical_order: Some(1), ..DecoderOptions::new(3) };
    let matrix = Decoder::new(&Layout::named("22.2").unwrap(), options).unwrap().matrix();
    let used: Vec<usize> =
        (0..16).filter(|&acn| matrix.iter().any(|row| row[acn] != 0.0)).collect();
    assert_eq!(used, [0, 1, 2, 3, 4, 8, 9, 15]);
}

#[test]
fn the_fixed_decoder_has_its_published_gains() {
    let decoder = design("5.1", 1, Some(Method::Wiggins), Weighting::MaxRe);
    let (front, back) = (0.5018 / 2f64.sqrt(), 0.8392 / 2f64.sqrt());
    let want = [front + 0.4406, front - 0.4406, 0.0, 0.0, back + 0.5757, back - 0.5757];
    for (got, want) in decoder.gains(Direction::new(90.0, 0.0)).iter().zip(want) {
        assert!((got - want).abs() < 1e-12);
    }
    let refusal = Decoder::new(&Layout::named("cuboid").unwrap(), decoder.options()).unwrap_err();
    assert_eq!(refusal, Error::NotFiveOne);
}

#[test]
fn near_field_compensation_inverts_the_lift_of_a_point_source() {
    let (distance_m, rate_hz) = (1.5, 48000.0);
    for order in 0..=MAX_ORDER {
        for freq_hz in [20.0, 60.0, 200.0, 2000.0] {
            let x = Complex64::new(0.0, TAU * freq_hz * distance_m / 343.2);
            let term = |i: usize| {
                factorial(order + i)
                    / (factorial(order - i) * factorial(i))
                    / (2.0 * x).powi(i as i32)
            };
            let lift: Complex64 = (0..=order).map(term).sum();
            let filter =
                near_field_compensation(order, distance_m, rate_hz).response(freq_hz, rate_hz);
            assert!((filter * lift - 1.0).norm() < 3e-3, "order {order}, {freq_hz} Hz");
        }
    }
}

#[test]
fn first_order_max_re_on_a_ring_lifts_w_and_lowers_x_and_y() {
    let gains = Weighting::MaxRe.gains(1, true);
    assert!(
        (gain_to_db(gains[0]) - 1.76).abs() < 0.005 && (gain_to_db(gains[1]) + 1.25).abs() < 0.005
    );
}
