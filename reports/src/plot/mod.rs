//! Figures: each kind lays itself out as a scene of a given width.

mod axis;
mod cartesian;
mod contour;
mod heat_map;
mod legend;
mod mask;
mod pen;
mod polar;
mod series;
mod shape;
mod waterfall;

pub use axis::Axis;
pub use cartesian::Plot;
pub use heat_map::HeatMap;
pub use mask::Mask;
pub use polar::Polar;
pub use series::Series;
pub use shape::{Shape, Symbol};
pub use waterfall::Waterfall;

use crate::scene::Scene;

/// Anything a [`Figure`](crate::Figure) can show.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Graphic {
    /// Curves, maps or a scale drawing on two axes.
    Plot(Box<Plot>),
    /// Curves against angle.
    Polar(Box<Polar>),
    /// Spectra one behind the other.
    Waterfall(Box<Waterfall>),
}

/// A figure laid out.
pub(crate) struct Picture {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) scene: Scene,
}

impl Graphic {
    pub(crate) fn draw(&self, width: f64) -> Picture {
        match self {
            Self::Plot(plot) => plot.draw(width),
            Self::Polar(polar) => polar.draw(width),
            Self::Waterfall(waterfall) => waterfall.draw(width),
        }
    }
}

impl From<Plot> for Graphic {
    fn from(plot: Plot) -> Self {
        Self::Plot(Box::new(plot))
    }
}

impl From<Polar> for Graphic {
    fn from(polar: Polar) -> Self {
        Self::Polar(Box::new(polar))
    }
}

impl From<Waterfall> for Graphic {
    fn from(waterfall: Waterfall) -> Self {
        Self::Waterfall(Box::new(waterfall))
    }
}
