//! UHJ (Gerzon 1985): B-format folded into channels of which the first two play as stereo.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use nalgebra::DMatrix;
use roomaudit_dsp::{Complex64, half_hann};

use super::{FirBank, Stage};

/// Half the phase shifter's length. It is flat within 0.01 dB from about 5 Hz.
const SHIFTER_HALF_S: f64 = 0.5;

const J: Complex64 = Complex64::I;

/// From first-order AmbiX. The equations want X, Y and Z 3 dB higher than SN3D has them.
pub(super) fn encoder(channels: usize, rate_hz: u32) -> Vec<Stage> {
    let equations = |acn: usize| {
        let unit =
            |channel: usize, gain: f64| Complex64::from(if channel == acn { gain } else { 0.0 });
        let (w, y, z, x) = (unit(0, 1.0), unit(1, SQRT_2), unit(2, SQRT_2), unit(3, SQRT_2));
        let s = 0.939_692_6 * w + 0.185_574_0 * x;
        let d = J * (-0.342_020_1 * w + 0.509_860_4 * x) + 0.655_451_6 * y;
        let t = J * (-0.1432 * w + 0.6512 * x) - FRAC_1_SQRT_2 * y;
        [(s + d) / 2.0, (s - d) / 2.0, t, 0.9772 * z]
    };
    stages(&DMatrix::from_fn(channels, 4, |output, acn| equations(acn)[output]), rate_hz)
}

/// To first-order AmbiX. Two channels cannot hold all of it, and have equations of their own.
pub(super) fn decoder(channels: usize, rate_hz: u32) -> Vec<Stage> {
    let equations = |input: usize| {
        let [l, r, t, q] = [0, 1, 2, 3].map(|channel| Complex64::from(f64::from(channel == input)));
        let (s, d) = (l + r, l - r);
        let [w, x, y] = if channels == 2 {
            [
                0.981_530 * s + 0.163_585 * J * d,
                0.418_504 * s - 0.828_347 * J * d,
                0.762_956 * d + 0.384_230 * J * s,
            ]
        } else {
            let shifted = J * (0.828_331 * d + 0.767_820 * t);
            [
                0.981_532 * s + 0.197_484 * shifted,
                0.418_496 * s - shifted,
                0.795_968 * d - 0.676_392 * t + 0.186_633 * J * s,
            ]
        };
        [w, y / SQRT_2, 1.023_332 * q / SQRT_2, x / SQRT_2]
    };
    stages(&DMatrix::from_fn(4, channels, |acn, input| equations(input)[acn]), rate_hz)
}

/// A complex matrix as real ones: the imaginary part goes through the phase shifter.
fn stages(matrix: &DMatrix<Complex64>, rate_hz: u32) -> Vec<Stage> {
    let outputs = matrix.nrows();
    let parts = DMatrix::from_fn(2 * outputs, matrix.ncols(), |row, column| {
        let gain = matrix[(row % outputs, column)];
        if row < outputs { gain.re } else { gain.im }
    });
    let shifter = phase_shifter(rate_hz);
    let shifted = |row: usize| row >= outputs && parts.row(row).amax() > 0.0;
    let filters = (0..2 * outputs).map(|row| shifted(row).then(|| shifter.clone())).collect();
    let sum =
        DMatrix::from_fn(outputs, 2 * outputs, |row, column| f64::from(column % outputs == row));
    vec![Stage::Mix(parts), Stage::Filter(FirBank::new(filters)), Stage::Mix(sum)]
}

/// +90° at every frequency: a cosine becomes minus a sine.
fn phase_shifter(rate_hz: u32) -> Vec<f32> {
    let half = (SHIFTER_HALF_S * f64::from(rate_hz)) as i32;
    let tap = |n: i32| {
        let window = half_hann(1.0 - f64::from(n.abs()) / f64::from(half));
        if n % 2 == 0 { 0.0 } else { (-2.0 / (PI * f64::from(n)) * window) as f32 }
    };
    (-half..=half).map(tap).collect()
}
