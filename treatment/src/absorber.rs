//! Absorbers, computed from their physics: Miki's porous layer on a hard wall, with the gap behind it
//! and the face in front. It reacts locally, and is averaged over the angles up to 78°.

use crate::words::rounded;
use roomaudit_dsp::{Band, Complex64, interpolate_over_log_hz};
use roomaudit_formats::Product;
use serde::Serialize;
use std::f64::consts::TAU;
use std::fmt;
use std::sync::LazyLock;

const DENSITY_KG_M3: f64 = 1.204;
const SPEED_M_S: f64 = 343.2;
const VISCOSITY_PA_S: f64 = 1.82e-5;
const WIDEST_DEG: u32 = 78;
/// Painted board that is fixed firmly enough not to act as a membrane.
const COVER_ALPHA: f64 = 0.05;

/// How a panel is made. Flow resistivities are in Pa·s/m².
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum Build {
    /// A bare layer of wool or foam, with air behind it.
    Porous { thickness_mm: f64, flow_resistivity: f64, gap_mm: f64 },
    /// A limp sheet that seals a box which is filled with wool.
    Membrane { mass_kg_m2: f64, thickness_mm: f64, flow_resistivity: f64 },
    /// A drilled board on such a box. `open_share` of its area is holes.
    Perforated {
        board_mm: f64,
        hole_mm: f64,
        open_share: f64,
        thickness_mm: f64,
        flow_resistivity: f64,
    },
    /// A hard board over a surface that absorbs too much.
    Cover,
    /// One of the user's products.
    Product { name: String },
}

/// The share of the sound that a surface absorbs in one band.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coefficient {
    /// The third's nominal centre.
    pub band_hz: f64,
    /// From 0 to 1.
    pub alpha: f64,
}

impl Build {
    /// Its coefficient in a diffuse field. A product's is in its table, and not known here.
    pub fn alpha(&self, freq_hz: f64) -> Option<f64> {
        let omega = TAU * freq_hz;
        let face = |resistance: f64, mass_kg_m2: f64| {
            Complex64::new(resistance, omega * mass_kg_m2) / (DENSITY_KG_M3 * SPEED_M_S)
        };
        let impedance = match *self {
            Self::Porous { thickness_mm, flow_resistivity, gap_mm } => {
                layer(freq_hz, thickness_mm, flow_resistivity, gap_mm)
            }
            Self::Membrane { mass_kg_m2, thickness_mm, flow_resistivity } => {
                face(0.0, mass_kg_m2) + layer(freq_hz, thickness_mm, flow_resistivity, 0.0)
            }
            Self::Perforated { board_mm, hole_mm, open_share, thickness_mm, flow_resistivity } => {
                // The air in a hole carries some more along at both ends, less so among close neighbours (Allard).
                let ends_mm = 0.85 * hole_mm * (1.0 - 1.14 * open_share.sqrt()).max(0.0);
                let mass_kg_m2 = DENSITY_KG_M3 * (board_mm + ends_mm) / 1e3 / open_share;
                let friction = (8.0 * VISCOSITY_PA_S * DENSITY_KG_M3 * omega).sqrt()
                    * (1.0 + board_mm / hole_mm);
                face(friction / open_share, mass_kg_m2)
                    + layer(freq_hz, thickness_mm, flow_resistivity, 0.0)
            }
            Self::Cover => return Some(COVER_ALPHA),
            Self::Product { .. } => return None,
        };
        Some(diffuse(impedance))
    }

    /// Whether it works by resonance, and so belongs where the pressure is highest.
    pub(crate) fn is_tuned(&self) -> bool {
        matches!(self, Self::Membrane { .. } | Self::Perforated { .. })
    }

    pub(crate) fn depth_mm(&self) -> f64 {
        match *self {
            Self::Porous { thickness_mm, gap_mm, .. } => thickness_mm + gap_mm,
            Self::Membrane { thickness_mm, .. } | Self::Perforated { thickness_mm, .. } => {
                thickness_mm
            }
            _ => 0.0,
        }
    }
}

/// The impedance of a layer before a gap, against that of air.
fn layer(freq_hz: f64, thickness_mm: f64, flow_resistivity: f64, gap_mm: f64) -> Complex64 {
    let (x, wavenumber) = (1e3 * freq_hz / flow_resistivity, TAU * freq_hz / SPEED_M_S);
    let own = 1.0 + Complex64::new(5.50, -8.43) * x.powf(-0.632);
    let inside = wavenumber * (1.0 + Complex64::new(7.81, -11.41) * x.powf(-0.618));
    // An admittance, as that of a hard wall is finite.
    let behind = Complex64::I * (wavenumber * gap_mm / 1e3).tan();
    let turn = Complex64::I * (inside * thickness_mm / 1e3).tan();
    own * (1.0 + own * behind * turn) / (own * behind + turn)
}

fn diffuse(impedance: Complex64) -> f64 {
    let (mut absorbed, mut weights) = (0.0, 0.0);
    for degree in (1..WIDEST_DEG).step_by(2) {
        let (sin, cos) = f64::from(degree).to_radians().sin_cos();
        absorbed +=
            sin * cos * (1.0 - ((impedance * cos - 1.0) / (impedance * cos + 1.0)).norm_sqr());
        weights += sin * cos;
    }
    // Far under the range that it was fitted in, Miki's model can give less than nothing.
    (absorbed / weights).clamp(0.0, 1.0)
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wool =
            |mm: f64, resistivity: f64| format!("{mm} mm of wool ({} kPa·s/m²)", resistivity / 1e3);
        match *self {
            Self::Porous { thickness_mm, flow_resistivity, gap_mm: 0.0 } => {
                f.write_str(&wool(thickness_mm, flow_resistivity))
            }
            Self::Porous { thickness_mm, flow_resistivity, gap_mm } => {
                write!(f, "{} before {gap_mm} mm of air", wool(thickness_mm, flow_resistivity))
            }
            Self::Membrane { mass_kg_m2, thickness_mm, flow_resistivity } => {
                write!(
                    f,
                    "a limp sheet of {mass_kg_m2} kg/m² that seals a box with {}",
                    wool(thickness_mm, flow_resistivity)
                )
            }
            Self::Perforated { board_mm, hole_mm, open_share, thickness_mm, flow_resistivity } => {
                write!(
                    f,
                    "a {board_mm} mm board with {hole_mm} mm holes every {:.0} mm, on a sealed box with {}",
                    hole_mm * (TAU / 8.0 / open_share).sqrt(),
                    wool(thickness_mm, flow_resistivity)
                )
            }
            Self::Cover => f.write_str("hard, heavy board"),
            Self::Product { ref name } => f.write_str(name),
        }
    }
}

/// The thirds that a treatment is planned in.
pub(crate) fn bands() -> Vec<Band> {
    Band::thirds(50.0, 10000.0)
}

/// A kind of panel that a plan may use.
#[derive(Debug, Clone)]
pub(crate) struct Absorber {
    pub(crate) build: Build,
    pub(crate) size_m: [f64; 2],
    /// In each of the [`bands`].
    pub(crate) alphas: Vec<f64>,
}

impl Absorber {
    /// The side of a panel that is built to the plan.
    pub(crate) const SIDE_M: f64 = 0.6;

    fn built(build: Build) -> Self {
        // A resonance can be narrower than a band.
        let mean = |band: Band| {
            [0.926, 1.0, 1.08]
                .iter()
                .filter_map(|it| build.alpha(it * band.centre_hz()))
                .sum::<f64>()
                / 3.0
        };
        let alphas = bands().into_iter().map(|band| rounded(mean(band), 3)).collect();
        Self { build, size_m: [Self::SIDE_M; 2], alphas }
    }

    pub(crate) fn of_product(product: &Product) -> Self {
        let lowest_hz = product.absorption.first().map_or(1.0, |it| it.0);
        // Under its table, a product is taken to fall off as a thin layer does.
        let alpha = |band: Band| {
            let stated = interpolate_over_log_hz(&product.absorption, band.nominal_hz()).min(1.0);
            rounded(stated * (band.nominal_hz() / lowest_hz).min(1.0).powi(2), 3)
        };
        let build = Build::Product { name: product.name.clone() };
        Self { build, size_m: product.size_m, alphas: bands().into_iter().map(alpha).collect() }
    }

    /// What can be built from ordinary materials, at most 300 mm deep.
    pub(crate) fn catalogue() -> Vec<Self> {
        static COMPUTED: LazyLock<Vec<Absorber>> = LazyLock::new(Absorber::computed_catalogue);
        COMPUTED.clone()
    }

    fn computed_catalogue() -> Vec<Self> {
        let mut builds = vec![Build::Cover];
        for (thickness_mm, flow_resistivity) in
            [(25.0, 2e4), (50.0, 1e4), (50.0, 2e4), (100.0, 5e3), (100.0, 1e4), (200.0, 5e3)]
        {
            builds.extend([0.0, 50.0, 100.0].map(|gap_mm| Build::Porous {
                thickness_mm,
                flow_resistivity,
                gap_mm,
            }));
        }
        for (thickness_mm, flow_resistivity) in
            [(50.0, 2e4), (100.0, 5e3), (100.0, 1e4), (200.0, 5e3)]
        {
            let masses = [0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
            builds.extend(masses.map(|mass_kg_m2| Build::Membrane {
                mass_kg_m2,
                thickness_mm,
                flow_resistivity,
            }));
            builds.extend([0.0314, 0.0707, 0.1257].map(|open_share| Build::Perforated {
                board_mm: 6.0,
                hole_mm: 8.0,
                open_share,
                thickness_mm,
                flow_resistivity,
            }));
        }
        builds.into_iter().map(Self::built).collect()
    }

    pub(crate) fn area_m2(&self) -> f64 {
        self.size_m[0] * self.size_m[1]
    }

    /// What a square metre counts for. Of two that do about as well, the plainer and shallower wins.
    pub(crate) fn price(&self) -> f64 {
        1.0 + self.build.depth_mm() / 4000.0 + if self.build.is_tuned() { 0.05 } else { 0.0 }
    }

    /// The least that it absorbs where reflections are judged.
    pub(crate) fn treble_alpha(&self) -> f64 {
        let judged =
            bands().into_iter().zip(&self.alphas).filter(|it| it.0.is_within(1000.0, 8000.0));
        judged.map(|it| *it.1).fold(1.0, f64::min)
    }

    pub(crate) fn coefficients(&self) -> Vec<Coefficient> {
        let at = |(band, &alpha): (Band, &f64)| Coefficient { band_hz: band.nominal_hz(), alpha };
        bands().into_iter().zip(&self.alphas).map(at).collect()
    }
}

#[cfg(test)]
mod tests;
