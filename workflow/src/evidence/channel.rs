//! A loudspeaker's response as the channel that it makes with the subwoofers.

use super::loaded::{Impulse, Loaded};
use super::sources::Source;
use crate::Result;
use roomaudit_dsp::{Cascade, Signal, db_to_gain, resample};
use roomaudit_survey::Crossover;
use roomaudit_survey::takes::Alignment;

/// One room response, in memory.
pub(crate) struct Channel {
    pub(crate) source: Source,
    pub(crate) loaded: Loaded,
    pub(crate) managed: Option<Managed>,
}

/// A channel under bass management.
pub(crate) struct Managed {
    pub(crate) whole: Signal,
    pub(crate) subwoofer_part: Signal,
}

impl Channel {
    pub(crate) fn load(source: Source) -> Result<Self> {
        Ok(Self { loaded: source.load()?, source, managed: None })
    }

    /// The response with its subwoofers, if it has any.
    pub(crate) fn whole(&self) -> Loaded {
        let mut loaded = self.loaded.clone();
        if let (Loaded::Impulse(impulse), Some(managed)) = (&mut loaded, &self.managed) {
            impulse.signal = managed.whole.clone();
        }
        loaded
    }

    /// What puts the first sample on the common time base.
    pub(crate) fn alignment(&self) -> Option<Alignment> {
        let start_s = self.loaded.start_s();
        self.source.timed_alignment().map(|it| Alignment { delay_s: it.delay_s + start_s, ..it })
    }

    pub(crate) fn impulse(&self) -> Option<&Impulse> {
        match &self.loaded {
            Loaded::Impulse(impulse) => Some(impulse),
            Loaded::Frequency(_) => None,
        }
    }

    /// What the subwoofers of `crossover`, which are among `others`, add to this channel in `len`
    /// samples. `None` unless all are impulse responses on one time base.
    pub(crate) fn bass(
        &self,
        crossover: &Crossover,
        others: &[Self],
        len: usize,
    ) -> Option<Signal> {
        let (own, rate_hz) = (self.alignment()?, self.impulse()?.signal.rate_hz);
        let mut sum = Signal::new(rate_hz, Vec::new());
        for name in crossover.subwoofers() {
            let is_it = |it: &&Self| {
                it.source.loudspeaker == *name && it.source.position == self.source.position
            };
            let subwoofer = others.iter().find(is_it)?;
            let (theirs, alone) = (subwoofer.alignment()?, &subwoofer.impulse()?.signal);
            let their_rate_hz = f64::from(alone.rate_hz);
            let (start, step) = (
                (own.delay_s - theirs.delay_s) * their_rate_hz,
                their_rate_hz / f64::from(rate_hz),
            );
            let part = Signal::new(rate_hz, resample(&alone.samples, start, step, len));
            sum = sum.plus(&part, (step * db_to_gain(theirs.gain_db - own.gain_db)) as f32);
        }
        let measured = self.source.crossover.as_ref().unwrap_or(crossover);
        Cascade::linkwitz_riley(measured.crossover_hz, rate_hz.into()).0.process(&mut sum.samples);
        Some(sum)
    }

    /// A take that was made through a crossover of ours holds the bass of the subwoofers that played
    /// then; anything else is the loudspeaker alone. `None` as for [`Channel::bass`].
    pub(crate) fn with_subwoofers(
        &self,
        crossover: &Crossover,
        others: &[Self],
    ) -> Option<Managed> {
        let mut upper = self.impulse()?.signal.clone();
        let (rate_hz, len) = (f64::from(upper.rate_hz), upper.samples.len());
        let subwoofer_part = self.bass(crossover, others, len)?;
        match &self.source.crossover {
            Some(then) if then.subwoofers() == crossover.subwoofers() => {
                return Some(Managed { whole: upper, subwoofer_part });
            }
            Some(then) => upper = upper.plus(&self.bass(then, others, len)?, -1.0),
            None => Cascade::linkwitz_riley(crossover.crossover_hz, rate_hz)
                .1
                .process(&mut upper.samples),
        }
        Some(Managed { whole: upper.plus(&subwoofer_part, 1.0), subwoofer_part })
    }
}
