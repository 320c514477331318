use super::sphere::{Scattering, Vector};
use super::stage::level_db;
use super::*;
use roomaudit_dsp::Complex64;
use roomaudit_survey::{Direction, Layout, Placement};

fn pressure(wavenumber: f64, radius_m: f64, source: Vector, point: Vector) -> Complex64 {
    Scattering::new(wavenumber, radius_m, [source].into_iter())
        .pressures(point, &mut Vec::new())
        .next()
        .unwrap()
}

#[test]
fn no_air_moves_through_the_surface() {
    let (radius_m, step_m) = (0.08, 1e-6);
    for wavenumber in [0.2, 18.3, std::f64::consts::PI / 0.08, 92.0, 430.0] {
        for source in [[1.5, 0.2, 0.3], [0.0, -0.3, 0.0]] {
            for azimuth_deg in (0..360).step_by(15) {
                let outwards = Direction::new(azimuth_deg.into(), 10.0).unit_vector();
                let at =
                    |r: f64| pressure(wavenumber, radius_m, source, outwards.map(|part| part * r));
                let gradient =
                    (at(radius_m + step_m) - at(radius_m - step_m)).norm() / (2.0 * step_m);
                // Without the sphere the gradient would be of the order of k/r + 1/r², which exceeds 0.5 here.
                assert!(
                    gradient < 1e-5 * (wavenumber + 1.0),
                    "{gradient} at k = {wavenumber}, {azimuth_deg}°"
                );
            }
        }
    }
}

#[test]
fn a_vanishing_sphere_leaves_the_free_field() {
    let free = Complex64::cis(-18.3 * 1.3) / 1.3;
    let departure =
        |radius_m| (pressure(18.3, radius_m, [1.2, 0.0, 0.0], [0.0, 0.5, 0.0]) / free - 1.0).norm();
    assert!(departure(0.08) > 1e-2);
    // Rayleigh: what a small sphere scatters goes with its volume.
    assert!((departure(1e-3) / departure(1e-4) / 1000.0 - 1.0).abs() < 0.01);
    assert!(departure(1e-6) < 1e-12);
}

#[test]
fn pressure_doubles_facing_the_source_at_high_ka() {
    let gain_db =
        |ka: f64| level_db(pressure(ka / 0.08, 0.08, [100.08, 0.0, 0.0], [0.08, 0.0, 0.0]) * 100.0);
    assert!((gain_db(30.0) - 6.02).abs() < 0.05, "{}", gain_db(30.0));
    assert!(gain_db(0.01).abs() < 0.01);
}

/// Positions as (left, front), mirrored where they are off the middle.
fn stage(half: &[(f64, f64)], source: (f64, f64)) -> Stage {
    let polar =
        |(left, front): (f64, f64)| (Direction::of_vector([front, left, 0.0]), left.hypot(front));
    let mirrored = half.iter().filter(|spot| spot.0 != 0.0).map(|&(left, front)| (-left, front));
    let spots = half.iter().copied().chain(mirrored).map(polar).enumerate();
    let loudspeakers = spots.map(|(n, (direction, distance_m))| {
        Placement::new(&n.to_string(), n + 1, direction, distance_m)
    });
    Stage::new(&Layout::new("test", loudspeakers.collect()), polar(source), 0.08, 343.2).unwrap()
}

const FIVE: [(f64, f64); 3] = [(0.0, 1.5), (0.75, 1.29), (1.5, 0.0)];
const SEVEN: [(f64, f64); 4] = [(0.0, 1.5), (1.17, 0.93), (1.46, -0.33), (0.65, -1.35)];

/// The worst errors of a published MATLAB study at Brno University of Technology, for its three sources.
#[test]
fn pressure_matching_is_no_worse_than_published() {
    for (half, published_db) in [(&FIVE[..], 1.42), (&SEVEN[..], 0.66)] {
        for source in [(1.41, 0.5), (0.38, 1.45), (0.5, -1.41)] {
            let stage = stage(half, source);
            let error_db = stage.worst_error_db(&stage.matching_weights(1000.0), 1000.0);
            assert!(
                error_db <= published_db,
                "{error_db} dB for {source:?} on {}",
                stage.layout.loudspeakers.len()
            );
        }
    }
}

#[test]
fn a_source_on_a_loudspeaker_is_reproduced_everywhere() {
    let prediction = Prediction::new(stage(&FIVE, (1.5, 0.0)), 1000.0, None, None).unwrap();
    let vbap = prediction.outcome(Drive::Vbap).unwrap();
    assert!(vbap.errors.iter().all(|error| error.error_db < 1e-6));
    let spot = vbap.sweet_spot.as_ref().unwrap();
    assert!(spot.open_ended && (spot.width_m - 2.0).abs() < 0.011);
    let map = prediction.map(vbap, Grid::new([1.0, 2.0], 0.05).unwrap());
    assert_eq!(map.target.len(), 21 * 41);
    assert_eq!(
        map.target.iter().filter(|pressure| pressure.is_nan()).count(),
        9,
        "the head covers 3 × 3 points"
    );
    assert!(
        map.target.iter().zip(&map.reproduced).all(|(a, b)| a.is_nan() || (a - b).norm() < 1e-6)
    );
}

#[test]
fn a_phantom_centre_is_as_wide_as_its_interference_fringe() {
    // Plane waves from ±30° give cos(k y / 2), which is 3 dB down at y = λ/4. The outermost point is 1 cm off centre.
    let mut stage = stage(&[(50.0, 86.6)], (0.0, 100.0));
    stage.head_radius_m = 1e-6;
    let spot = stage.sweet_spot(&stage.panned_weights(&[1.0, 1.0], 343.2), 343.2).unwrap();
    assert!((spot.width_m - 0.48).abs() <= 0.011, "{}", spot.width_m);
}

#[test]
fn half_the_gain_is_six_decibels_off() {
    let stage = stage(&[(0.0, 2.0)], (0.0, 2.0));
    assert!((stage.worst_error_db(&[Complex64::new(0.5, 0.0)], 500.0) - 6.0206).abs() < 1e-3);
}
