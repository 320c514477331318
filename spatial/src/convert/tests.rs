use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use roomaudit_dsp::{Complex64, gain_to_db, spectrum};

use super::*;

const RATE_HZ: u32 = 16000;

fn run(
    source: &Source,
    input: &Block,
    order: Option<usize>,
    rotation: Rotation,
    target: &Target,
) -> Block {
    let mut converter =
        Converter::new(source, input.len(), RATE_HZ, order, rotation, target).unwrap();
    let mut output = vec![Vec::new(); converter.output_channels()];
    let mut append =
        |block: Block| output.iter_mut().zip(block).for_each(|(all, part)| all.extend(part));
    for start in (0..input[0].len()).step_by(4999) {
        append(
            converter
                .push(input.iter().map(|c| c[start..c.len().min(start + 4999)].to_vec()).collect()),
        );
    }
    append(converter.finish());
    assert!(output.iter().all(|channel| channel.len() == input[0].len()));
    output
}

fn convert(source: &Source, input: &Block, target: &Target) -> Block {
    run(source, input, None, Rotation::default(), target)
}

fn frame(values: &[f64]) -> Block {
    values.iter().map(|&value| vec![value as f32]).collect()
}

fn assert_frame(got: &Block, want: &[f64]) {
    assert_eq!(got.len(), want.len());
    for (channel, (got, want)) in got.iter().zip(want).enumerate() {
        assert!(
            (f64::from(got[0]) - want).abs() < 1e-5,
            "channel {channel}: {} for {want}",
            got[0]
        );
    }
}

/// Three seconds of a tone with these complex amplitudes.
fn tone(freq_hz: usize, amplitudes: impl IntoIterator<Item = Complex64>) -> Block {
    let turn = |n: u32| Complex64::cis(TAU * freq_hz as f64 * f64::from(n) / f64::from(RATE_HZ));
    amplitudes
        .into_iter()
        .map(|a| (0..3 * RATE_HZ).map(|n| (a * turn(n)).re as f32).collect())
        .collect()
}

/// The tone's complex amplitudes in the middle second.
fn amplitudes(freq_hz: usize, block: &Block) -> Vec<Complex64> {
    let second = RATE_HZ as usize;
    block
        .iter()
        .map(|c| spectrum(&c[second..2 * second], second)[freq_hz] * 2.0 / second as f64)
        .collect()
}

fn source_tone(freq_hz: usize, azimuth_deg: f64) -> Block {
    tone(freq_hz, harmonics(1, Direction::new(azimuth_deg, 0.0)).into_iter().map(Complex64::from))
}

#[test]
fn fuma_channels_follow_the_furse_malham_equations() {
    let (a, e) = (25f64.to_radians(), 40f64.to_radians());
    let (sin, cos, tilt) =
        (e.sin(), e.cos(), (135.0f64 / 256.0).sqrt() * (5.0 * e.sin().powi(2) - 1.0));
    let twist = (27.0f64 / 4.0).sqrt() * sin * cos * cos;
    #[rustfmt::skip]
    let want = [
        FRAC_1_SQRT_2, a.cos() * cos, a.sin() * cos, sin,
        1.5 * sin * sin - 0.5, a.cos() * (2.0 * e).sin(), a.sin() * (2.0 * e).sin(),
        (2.0 * a).cos() * cos * cos, (2.0 * a).sin() * cos * cos,
        sin * (5.0 * sin * sin - 3.0) / 2.0, tilt * a.cos() * cos, tilt * a.sin() * cos,
        twist * (2.0 * a).cos(), twist * (2.0 * a).sin(), (3.0 * a).cos() * cos.powi(3), (3.0 * a).sin() * cos.powi(3),
    ];
    let ambix = harmonics(3, Direction::new(25.0, 40.0));
    assert_frame(&convert(&Source::Ambix, &frame(&ambix), &Target::Fuma), &want);
    assert_frame(&convert(&Source::Fuma, &frame(&want), &Target::Ambix), &ambix);

    let horizontal =
        convert(&Source::Fuma, &frame(&[0, 1, 2, 7, 8].map(|i| want[i])), &Target::Ambix);
    assert_frame(&horizontal, &[1.0, ambix[1], 0.0, ambix[3], ambix[4], 0.0, 0.0, 0.0, ambix[8]]);
}

#[test]
fn n3d_is_louder_by_the_root_of_three_at_first_order() {
    let (ambix, n3d) = ([1.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 3f64.sqrt()]);
    assert_frame(&convert(&Source::Ambix, &frame(&ambix), &Target::N3d), &n3d);
    assert_frame(&convert(&Source::N3d, &frame(&n3d), &Target::Ambix), &ambix);
}

#[test]
fn a_rotation_moves_a_source_at_every_order() {
    for (from, [yaw_deg, pitch_deg, roll_deg], to) in [
        ((10.0, 20.0), [35.0, 0.0, 0.0], (45.0, 20.0)),
        ((0.0, 0.0), [50.0, 30.0, 70.0], (50.0, 30.0)),
        ((90.0, 0.0), [0.0, 0.0, 25.0], (90.0, 25.0)),
    ] {
        let source = Source::Mono(Direction::new(from.0, from.1));
        let rotation = Rotation { yaw_deg, pitch_deg, roll_deg };
        let turned = run(&source, &frame(&[1.0]), Some(7), rotation, &Target::Ambix);
        assert_frame(&turned, &harmonics(7, Direction::new(to.0, to.1)));
    }
}

#[test]
fn virtual_microphones_have_their_patterns() {
    let microphone =
        |azimuth, pattern| VirtualMicrophone { direction: Direction::new(azimuth, 0.0), pattern };
    let all = [(0.0, 0.0), (90.0, 0.5), (-90.0, 0.5), (0.0, 0.5), (-150.0, 1.0)]
        .map(|(a, p)| microphone(a, p));
    let heard = convert(
        &Source::Mono(Direction::new(90.0, 0.0)),
        &frame(&[1.0]),
        &Target::Microphones(all.into()),
    );
    assert_frame(&heard, &[1.0, 1.0, 0.0, 0.5, -0.5]);
}

#[test]
fn uhj_has_its_check_values_across_the_band() {
    for freq_hz in [20, 1000, 7900] {
        let stereo = |azimuth| {
            amplitudes(
                freq_hz,
                &convert(&Source::Ambix, &source_tone(freq_hz, azimuth), &Target::Uhj(2)),
            )
        };
        let (front, left) = (stereo(0.0), stereo(90.0));
        for (got, want) in
            [(front[0], 0.630), (front[1], 0.630), (left[0], 0.949), (left[1], 0.171)]
        {
            assert!((got.norm() - want).abs() < 1e-3, "{freq_hz} Hz: {got}");
        }
        assert!(((front[0] / front[1]).arg().to_degrees() - 35.0).abs() < 0.05);
    }
}

#[test]
fn four_channel_uhj_returns_its_input() {
    let mut input = vec![vec![0.0; 6 * RATE_HZ as usize]; 4];
    let mut noise = roomaudit_dsp::Noise::new(3);
    for channel in &mut input {
        for freq_hz in [20.0, 61.0, 440.0, 3000.0, 7900.0] {
            let (phase, frames) = (TAU * noise.uniform(), channel.len() as f64);
            for (n, sample) in channel.iter_mut().enumerate() {
                let fade = (TAU / 2.0 * n as f64 / frames).sin().powi(2);
                *sample +=
                    (0.2 * fade * (TAU * freq_hz * n as f64 / f64::from(RATE_HZ) + phase).cos())
                        as f32;
            }
        }
    }
    let back =
        convert(&Source::Uhj, &convert(&Source::Ambix, &input, &Target::Uhj(4)), &Target::Ambix);
    let errors = back.iter().flatten().zip(input.iter().flatten()).map(|(a, b)| (a - b).abs());
    assert!(errors.fold(0.0, f32::max) < 1e-4);
}

#[test]
fn two_channel_uhj_keeps_the_azimuth() {
    for azimuth in [0.0, 45.0, 90.0, -135.0, 180.0] {
        let stereo = convert(&Source::Ambix, &source_tone(500, azimuth), &Target::Uhj(2));
        let field = amplitudes(500, &convert(&Source::Uhj, &stereo, &Target::Ambix));
        let heard = Direction::of_vector([3, 1, 2].map(|acn| (field[acn] / field[0]).re));
        assert!(heard.angle_to_deg(Direction::new(azimuth, 0.0)) < 3.0, "{azimuth}°: {heard:?}");
    }
}

#[test]
fn a_plane_wave_on_spaced_capsules_becomes_its_b_format() {
    let (wave, freq_hz) = (Direction::new(90.0, 0.0), 3000);
    let kr = TAU * freq_hz as f64 / 343.2 * 0.0147;
    let capsules =
        [(45.0, 35.264), (135.0, -35.264), (-45.0, -35.264), (-135.0, 35.264)].map(|(az, el)| {
            let cos = Direction::new(az, el).angle_to_deg(wave).to_radians().cos();
            (0.5 + 0.5 * cos) * Complex64::cis(kr * cos)
        });
    let mut microphone = Tetrahedron::new("flu, LBD, frd, bru").unwrap();
    let field = |microphone: &Tetrahedron| {
        amplitudes(
            freq_hz,
            &convert(
                &Source::AFormat(microphone.clone()),
                &tone(freq_hz, capsules),
                &Target::Ambix,
            ),
        )
    };
    let filtered = field(&microphone);
    for (got, want) in filtered.iter().zip([1.0, 1.0, 0.0, 0.0]) {
        // What remains is the aliasing of higher orders.
        assert!((got - want).norm() < 0.08, "{filtered:?}");
    }
    microphone.radius_m = 0.0;
    assert!(
        gain_to_db((field(&microphone)[1] - 1.0).norm()) > -6.0,
        "the filters must matter here"
    );
    for order in ["flu,frd,bld", "flu,fru,bld,bru", "flu,frd,bld,xyz"] {
        assert_eq!(Tetrahedron::new(order), None);
    }
}

#[test]
fn a_channel_count_that_does_not_suit_the_format_is_refused() {
    for (source, channels) in
        [(Source::Ambix, 6), (Source::Fuma, 10), (Source::Uhj, 1), (Source::N3d, 1)]
    {
        let refusal =
            Converter::new(&source, channels, RATE_HZ, None, Rotation::default(), &Target::Ambix);
        assert!(matches!(refusal, Err(Error::Channels { found, .. }) if found == channels));
    }
    let refusal =
        Converter::new(&Source::Ambix, 25, RATE_HZ, None, Rotation::default(), &Target::Fuma);
    assert!(matches!(refusal, Err(Error::Order { order: 4, highest: 3, .. })));
}
