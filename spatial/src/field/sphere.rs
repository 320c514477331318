//! Scattering by a rigid sphere at the origin, as a series in Hankel functions and Legendre polynomials.

use super::bessel::{hankel, regular};
use roomaudit_dsp::Complex64;

pub(super) type Vector = [f64; 3];

/// Terms that add less than this share of the incident wave on the surface are dropped.
const NEGLIGIBLE: f64 = 1e-8;

fn length([x, y, z]: Vector) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

struct Source {
    position: Vector,
    distance_m: f64,
    /// What multiplies hₙ(kr)·Pₙ(cos γ) in the scattered wave; the same at every point of a map.
    coefficients: Vec<Complex64>,
}

/// Point sources and a sphere at one frequency.
pub(super) struct Scattering {
    wavenumber: f64,
    sources: Vec<Source>,
    terms: usize,
}

impl Scattering {
    /// The sources must be at least twice the radius from the centre, or the series would converge too slowly.
    pub(super) fn new(
        wavenumber: f64,
        radius_m: f64,
        positions: impl Iterator<Item = Vector>,
    ) -> Self {
        let ka = wavenumber * radius_m;
        let most = (ka + 4.0 * ka.cbrt()) as usize + 30;
        let (mut on_surface, mut at_source) = (Vec::new(), Vec::new());
        hankel(ka, most + 2, &mut on_surface);
        let j = regular(ka, &on_surface);
        let source = |position: Vector| {
            let distance_m = length(position);
            hankel(wavenumber * distance_m, most, &mut at_source);
            let mut coefficients = Vec::new();
            for (n, &h) in at_source.iter().enumerate() {
                let j_slope = j[n] * n as f64 / ka - j[n + 1];
                let h_slope = on_surface[n] * (n as f64 / ka) - on_surface[n + 1];
                let coefficient =
                    Complex64::I * (wavenumber * (2 * n + 1) as f64 * j_slope) * h.fdiv(h_slope);
                let matters = (coefficient * on_surface[n]).norm() * distance_m > NEGLIGIBLE;
                if !coefficient.is_finite() || (n as f64 > ka + 1.0 && !matters) {
                    break;
                }
                coefficients.push(coefficient);
            }
            Source { position, distance_m, coefficients }
        };
        let sources: Vec<Source> = positions.map(source).collect();
        let terms = sources.iter().map(|source| source.coefficients.len()).max().unwrap_or(0);
        Self { wavenumber, sources, terms }
    }

    /// Each source's pressure at a point outside the sphere. `scratch` only saves allocations.
    pub(super) fn pressures<'a>(
        &'a self,
        point: Vector,
        scratch: &'a mut Vec<Complex64>,
    ) -> impl Iterator<Item = Complex64> + 'a {
        let radius_m = length(point);
        hankel(self.wavenumber * radius_m, self.terms, scratch);
        let radial = &*scratch;
        self.sources.iter().map(move |source| {
            let [x, y, z] = source.position;
            let cosine =
                (x * point[0] + y * point[1] + z * point[2]) / (source.distance_m * radius_m);
            // A grid point can fall on a source, whose field has no value there.
            let path_m = length([x - point[0], y - point[1], z - point[2]]).max(1e-3);
            let mut pressure = Complex64::cis(-self.wavenumber * path_m) / path_m;
            let (mut before, mut legendre) = (0.0, 1.0);
            for (n, (coefficient, h)) in source.coefficients.iter().zip(radial).enumerate() {
                pressure += coefficient * h * legendre;
                let n = n as f64;
                (before, legendre) =
                    (legendre, ((2.0 * n + 1.0) * cosine * legendre - n * before) / (n + 1.0));
            }
            pressure
        })
    }
}
