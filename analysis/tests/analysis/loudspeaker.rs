use crate::signals::*;
use roomaudit_analysis::{
    BandEstimate, Bound, Directivity, Estimate, NoValue, Orbit, Response, response_bands,
};
use roomaudit_dsp::{Band, Biquad, Cascade, Signal, gain_to_db};
use std::f64::consts::{PI, TAU};

fn band(hz: f64) -> Band {
    Band::third(hz).unwrap()
}

fn orbit(angles_deg: impl Iterator<Item = f64>, pattern: fn(f64) -> f64) -> Orbit {
    let levels = |angle_deg: f64| {
        BandEstimate::over(&[band(1000.0)], |_| {
            Estimate::new(85.0 + gain_to_db(pattern(angle_deg.to_radians())), 0.3)
        })
    };
    Orbit::new(angles_deg.map(|angle_deg| (angle_deg, levels(angle_deg))))
}

fn cardioid(angle: f64) -> f64 {
    0.5 + 0.5 * angle.cos()
}

#[test]
fn ideal_sources_have_their_directivity_index() {
    for (pattern, want_db) in
        [((|_| 1.0) as fn(f64) -> f64, 0.0), (f64::cos, 4.77), (cardioid, 4.77)]
    {
        let full = || orbit((0..36).map(|k| f64::from(k) * 10.0), pattern);
        let half = orbit((0..=18).map(|k| f64::from(k) * 10.0), pattern);
        for (horizontal, vertical, assumptions) in
            [(full(), Some(full()), 0), (full(), None, 1), (half, None, 2)]
        {
            let directivity = Directivity::new(horizontal, vertical, &[band(1000.0)]);
            assert!((directivity.index[0].estimate.value().unwrap() - want_db).abs() < 0.02);
            assert_eq!(directivity.assumptions.len(), assumptions);
        }
    }
}

#[test]
fn a_quarter_orbit_decides_its_own_side_and_no_index() {
    let quarter = orbit((0..=12).map(|k| f64::from(k) * 7.5), cardioid);
    for angle_deg in [10.0, 30.0] {
        let want_db = gain_to_db(cardioid(f64::to_radians(angle_deg)));
        assert!(
            (quarter.deviation(angle_deg, band(1000.0)).value().unwrap() - want_db).abs() < 0.02
        );
        assert_eq!(quarter.deviation(-angle_deg, band(1000.0)).value(), None);
    }
    let index = Directivity::new(quarter, None, &[band(1000.0)]).index;
    assert_eq!(
        index[0].estimate,
        Estimate::Unknown(NoValue::AnglesMissing { from_deg: 90.0, to_deg: 180.0 })
    );
}

fn resonator(freq_hz: f64, q: f64) -> Signal {
    let ring = |index: u32| {
        let time_s = f64::from(index) / 48000.0;
        ((-PI * freq_hz * time_s / q).exp() * (TAU * freq_hz * time_s).cos()) as f32 * 0.01
    };
    Signal::new(RATE_HZ, [vec![0.0; 480], (0..72000).map(ring).collect()].concat())
}

#[test]
fn a_resonator_decays_in_q_over_pi_periods() {
    for freq_hz in [100.0, 1000.0, 4000.0] {
        for q in [3.0, 5.0, 10.0, 20.0, 30.0] {
            let field =
                Response::new(&resonator(freq_hz, q)).unwrap().anechoic(&[band(freq_hz)], &[]);
            let got = field.burst_decay_periods[0].estimate.reading().unwrap();
            assert!(
                (got.value / (q / PI) - 1.0).abs() < 0.05 && got.bound == Bound::Exact,
                "{freq_hz} Hz, Q {q}: {got:?}"
            );
        }
    }
}

#[test]
fn ringing_cut_short_by_the_gate_is_only_a_lower_bound() {
    let field = Response::new(&resonator(2000.0, 30.0))
        .unwrap()
        .gated(Some(4.0), &[band(2000.0)], &[])
        .unwrap();
    assert_eq!(field.burst_decay_periods[0].estimate.reading().unwrap().bound, Bound::AtLeast);
}

#[test]
fn a_gate_recovers_the_loudspeaker_above_its_lowest_frequency_only() {
    let mut loudspeaker = Cascade::new(vec![
        Biquad::high_pass(50.0, 0.7, 48000.0),
        Biquad::peak(3000.0, 4.0, 1.0, 48000.0),
    ]);
    let mut in_room = impulses(RATE_HZ, &[(10.0, 1.0), (14.3, 0.7), (17.0, 0.5)]);
    loudspeaker.process(&mut in_room.samples);
    let field = Response::new(&in_room).unwrap().gated(None, &response_bands(), &[]).unwrap();
    assert!((field.lowest_valid_hz.unwrap() - 500.0).abs() < 5.0);
    for point in &field.levels {
        let want_db = gain_to_db(loudspeaker.response(point.band.centre_hz(), 48000.0).norm());
        match point.band.nominal_hz() {
            ..500.0 => {
                assert!(matches!(point.estimate, Estimate::Unknown(NoValue::UnderGate { .. })))
            }
            ..1000.0 => {
                let got = point.estimate.reading().unwrap();
                assert!((got.value - want_db).abs() < got.uncertainty, "{point:?}");
            }
            _ => assert!((point.estimate.value().unwrap() - want_db).abs() < 0.2, "{point:?}"),
        }
    }
}
