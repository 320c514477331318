//! What a meter's label says a level is.

use roomaudit_dsp::{Band, a_weighting_db};

/// A frequency weighting.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weighting {
    Z,
    C,
    A,
}

/// The kind of a level, in order of preference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    /// The energy mean over the measurement.
    Equivalent(Weighting),
    /// A maximum, minimum, percentile or momentary level, which no noise rating uses.
    Other,
}

impl Quantity {
    /// What a level with no label is taken for.
    pub(super) const UNSTATED: Self = Self::Equivalent(Weighting::Z);

    /// Reads labels such as `LZeq_dt`, `LAFmax`, `L90`, `dB(A)` and `C`.
    pub(super) fn named_in(label: &str) -> Option<Self> {
        let label = label.to_lowercase().replace("db(", "db").replace("db (", "db");
        let whole = label.trim_matches(|c: char| !c.is_alphanumeric());
        let mut words = label.split(|c: char| !c.is_alphanumeric());
        let weighting = |word: &str| match word {
            "value" | "leq" | "lzeq" | "dbz" | "lz" => Some(Weighting::Z),
            "laeq" | "dba" | "la" => Some(Weighting::A),
            "lceq" | "dbc" | "lc" => Some(Weighting::C),
            _ => None,
        };
        let is_other = |word: &str| {
            let rest = word.strip_prefix('l').map(|rest| rest.trim_start_matches(['a', 'c', 'z']));
            let kind = rest.unwrap_or(word).trim_start_matches(['f', 's', 'i']);
            ["max", "min", "maximum", "minimum", "peak", "pk", "pkmax"].contains(&kind)
                || (rest.is_some() && kind.len() >= 2 && kind.bytes().all(|b| b.is_ascii_digit()))
                || ["lzf", "laf", "lcf", "lzs", "las", "lcs"].contains(&word)
        };
        if words.clone().any(is_other) {
            return Some(Self::Other);
        }
        let by_letter = weighting(&format!("db{}", whole.trim_end_matches("-weighted")));
        // `Leq dB(A)` is A-weighted: any weighting outranks none.
        words.by_ref().filter_map(weighting).chain(by_letter).max().map(Self::Equivalent)
    }
}

impl Weighting {
    /// The level of `band` without this weighting.
    pub(super) fn removed(self, band: Band, level_db: f64) -> f64 {
        level_db
            - match self {
                Self::Z => 0.0,
                Self::A => a_weighting_db(band.centre_hz()),
                Self::C => c_weighting_db(band.centre_hz()),
            }
    }
}

/// IEC 61672-1: double poles at 20.6 Hz and 12.2 kHz, and 0 dB at 1 kHz.
fn c_weighting_db(freq_hz: f64) -> f64 {
    let gain = |hz: f64| hz * hz / ((hz * hz + 20.6_f64.powi(2)) * (hz * hz + 12_194_f64.powi(2)));
    20.0 * (gain(freq_hz) / gain(1000.0)).log10()
}
