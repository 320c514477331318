//! Spherical harmonics, decoders and the filters that go with them.

mod decoder;
mod filters;
mod harmonics;
mod methods;
mod weights;

pub use decoder::{Decoder, DecoderOptions, MAX_ORDER};
pub use filters::DUAL_BAND_HZ;
pub(crate) use filters::{BandSplitter, near_field_compensation};
pub use harmonics::harmonics;
pub(crate) use harmonics::{channel_count, is_horizontal, order_of, write_harmonics};
pub use methods::Method;
pub use weights::Weighting;

#[cfg(test)]
mod tests;
