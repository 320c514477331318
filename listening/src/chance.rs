//! Chance that is a pure function of a seed. Stored sessions resume on it, so it must never change.

/// What a draw decides; each purpose has its own stream.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Order = 1,
    Training = 2,
    Side = 3,
    Offset = 4,
    Catch = 5,
    Track = 6,
    Noise = 7,
    Sequence = 8,
}

/// The output function of SplitMix64 (Steele, Lea and Flood 2014).
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

pub(crate) fn bits(seed: u64, purpose: Purpose, index: usize) -> u64 {
    mix(mix(mix(seed) ^ purpose as u64) ^ index as u64)
}

/// One of `0..count`.
pub(crate) fn below(count: usize, seed: u64, purpose: Purpose, index: usize) -> usize {
    (bits(seed, purpose, index) % count.max(1) as u64) as usize
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_mixer_gives_splitmix64s_first_output() {
        assert_eq!(super::mix(0), 0xe220_a839_7b1d_cdaf);
    }
}
