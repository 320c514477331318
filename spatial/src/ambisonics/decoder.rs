//! An ambisonic decoder for a layout.

use roomaudit_survey::{Direction, Layout};

use super::harmonics::{harmonics, order_of};
use super::methods::Basis;
use crate::{Error, Method, Quality, Vbap, Weighting};

/// The highest order that is decoded.
pub const MAX_ORDER: usize = 5;

/// Loudness that changes by more than this with direction is worth a warning.
const UNEVEN_DB: f64 = 6.0;

/// What kind of decoder is wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DecoderOptions {
    /// 1 to [`MAX_ORDER`].
    pub order: usize,
    /// For mixed order: above this, only the horizontal channels are used.
    pub vertical_order: Option<usize>,
    /// `None` chooses mode matching for a regular layout and AllRAD for any other.
    pub method: Option<Method>,
    /// The weighting; with `dual_band`, that of the upper band.
    pub weighting: Weighting,
    /// Whether the bass is decoded without weighting.
    pub dual_band: bool,
}

impl DecoderOptions {
    /// A single-band max-rE decoder by the method that suits the layout.
    pub const fn new(order: usize) -> Self {
        let weighting = Weighting::MaxRe;
        Self { order, vertical_order: None, method: None, weighting, dual_band: false }
    }
}

/// Turns AmbiX signals into the feeds of ideal loudspeakers.
#[derive(Debug, Clone)]
pub struct Decoder {
    layout: Layout,
    vbap: Vbap,
    options: DecoderOptions,
    vertical_order: usize,
    method: Method,
    unweighted: Vec<Vec<f64>>,
    /// In the order of [`Weighting::ALL`].
    order_gains: [Vec<f64>; 3],
}

impl Decoder {
    /// Designs a decoder.
    ///
    /// # Errors
    /// [`Error`] for an order out of range, or a layout that the method cannot serve.
    pub fn new(layout: &Layout, options: DecoderOptions) -> Result<Self, Error> {
        let DecoderOptions { order, .. } = options;
        if !(1..=MAX_ORDER).contains(&order) {
            return Err(Error::Order { order, lowest: 1, highest: MAX_ORDER });
        }
        let wanted_vertical = options.vertical_order.unwrap_or(order);
        if wanted_vertical > order {
            return Err(Error::Order { order: wanted_vertical, lowest: 0, highest: order });
        }
        let vbap = Vbap::new(layout)?;
        let vertical_order = if vbap.is_flat() { 0 } else { wanted_vertical };
        let basis = Basis::new(&vbap, order, vertical_order);
        let suited = || if basis.is_regular() { Method::ModeMatching } else { Method::Allrad };
        let method = options.method.unwrap_or_else(suited);
        if method == Method::Wiggins && options.dual_band {
            return Err(Error::NotFiveOne);
        }
        let unweighted = basis.matrix(method)?;
        let order_gains = Weighting::ALL.map(|weighting| {
            // The fixed decoder's weights are part of its coefficients.
            let weighting = if method == Method::Wiggins { Weighting::Basic } else { weighting };
            weighting.gains(order, vertical_order == 0)
        });
        Ok(Self {
            layout: layout.clone(),
            vbap,
            options,
            vertical_order,
            method,
            unweighted,
            order_gains,
        })
    }

    /// The highest order that a layout has enough loudspeakers for, and at least 1: 2M + 2 on a
    /// ring, and (M + 1)² on a sphere or their share of it on a dome.
    pub fn suitable_order(vbap: &Vbap) -> usize {
        let count = vbap.spots().len();
        let order = if vbap.is_flat() {
            count.saturating_sub(2) / 2
        } else {
            let covered: f64 = vbap.covered_grid().iter().map(|&(_, share)| share).sum();
            ((count as f64 / covered.max(0.25) + 1e-6).sqrt() as usize).saturating_sub(1)
        };
        order.clamp(1, MAX_ORDER)
    }

    /// The layout that it feeds.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What was asked for.
    pub fn options(&self) -> DecoderOptions {
        self.options
    }

    /// The method that was used.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The highest order with height: 0 on a flat layout.
    pub fn vertical_order(&self) -> usize {
        self.vertical_order
    }

    /// A row a loudspeaker and a column a channel, with the weights applied. In a dual-band
    /// decoder this is the upper band.
    pub fn matrix(&self) -> Vec<Vec<f64>> {
        let weights = self.order_gains(self.options.weighting);
        let weighted = |row: &Vec<f64>| {
            row.iter().enumerate().map(|(acn, value)| value * weights[order_of(acn)]).collect()
        };
        self.unweighted.iter().map(weighted).collect()
    }

    /// The matrix without weights: the lower band of a dual-band decoder.
    pub fn unweighted_matrix(&self) -> &[Vec<f64>] {
        &self.unweighted
    }

    /// The gains that [`Self::matrix`] gives a source.
    pub fn gains(&self, direction: Direction) -> Vec<f64> {
        let mut gains = vec![0.0; self.unweighted.len()];
        self.write_gains(
            &harmonics(self.options.order, direction),
            self.options.weighting,
            &mut gains,
        );
        gains
    }

    /// The merits of [`Self::matrix`].
    pub fn quality(&self) -> Quality {
        Quality::of(&self.layout, &self.vbap, |direction| self.gains(direction))
    }

    /// What a user should know before relying on this decoder.
    pub fn warnings(&self) -> Vec<String> {
        let (order, suitable) = (self.options.order, Self::suitable_order(&self.vbap));
        let Quality { energy_spread_db, largest_gain, .. } = self.quality();
        let mut warnings = Vec::new();
        if order > suitable {
            warnings.push(format!(
                "order {order} is too high for {} loudspeakers in this layout: sources will vary in \
                 width and be drawn to the loudspeakers; order {suitable} suits it",
                self.vbap.spots().len()
            ));
        }
        if energy_spread_db > UNEVEN_DB {
            let remedy = if self.method == Method::Allrad { "a lower order" } else { "AllRAD" };
            warnings.push(format!(
                "loudness changes by {energy_spread_db:.1} dB with direction and gains reach \
                 {largest_gain:.2}; try {remedy}"
            ));
        }
        warnings
    }

    pub(crate) fn order_gains(&self, weighting: Weighting) -> &[f64] {
        &self.order_gains[weighting as usize]
    }

    /// Decodes one frame of `encoded` under any weighting, without allocating.
    pub(crate) fn write_gains(&self, encoded: &[f64], weighting: Weighting, gains: &mut [f64]) {
        let weights = self.order_gains(weighting);
        for (gain, row) in gains.iter_mut().zip(&self.unweighted) {
            let terms = row.iter().zip(encoded).enumerate();
            *gain = terms.map(|(acn, (a, b))| a * b * weights[order_of(acn)]).sum();
        }
    }
}
