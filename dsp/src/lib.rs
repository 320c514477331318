//! Signals, units, bands, filters and spectra. Audio is `f32`; coefficients and levels are `f64`.

mod signal;

pub use signal::Signal;
