//! A survey's uncorrected responses as the input of a design, and as they would be through it.

use crate::evidence::Measurements;
use crate::evidence::sources::{Impulse, Loaded, Source};
use miette::{IntoDiagnostic, Result, miette};
use rayon::prelude::*;
use roomaudit_criteria::{Profile, front_channels};
use roomaudit_dsp::{Cascade, Correction, Signal, db_to_gain, gain_to_db, resample};
use roomaudit_eq::{Channel, Design, Limits, Measured, Options, Seat, Target, design};
use roomaudit_survey::takes::{Alignment, Takes};
use roomaudit_survey::{BassManager, Crossover, Equalisation, Loudspeaker, Survey};

/// The mask of a profile that has one.
pub(crate) fn target_of(profile: &Profile) -> Result<Target> {
    let missing = || miette!("{} has no mask for the room response", profile.title());
    let wanted = profile.response_target().ok_or_else(missing)?;
    let (first, last) =
        wanted.mean_over.first().zip(wanted.mean_over.last()).ok_or_else(missing)?;
    let mask = wanted.mask.iter().map(|it| Limits {
        band: it.band,
        lower_db: it.lower_db,
        upper_db: it.upper_db,
    });
    let mut target = Target::new(mask.collect(), (first.centre_hz(), last.centre_hz()));
    target.matching_db = wanted.front_spread_db;
    Ok(target)
}

struct Entry {
    source: Source,
    loaded: Loaded,
    /// With bass management: the whole channel, and the part of it that came from the subwoofer.
    managed: Option<(Signal, Signal)>,
}

impl Entry {
    fn load(source: Source) -> Result<Self> {
        Ok(Self { loaded: source.load()?, source, managed: None })
    }

    /// The response with its subwoofer, if it has one.
    fn channel(&self) -> Loaded {
        let mut loaded = self.loaded.clone();
        if let (Loaded::Impulse(impulse), Some((channel, _))) = (&mut loaded, &self.managed) {
            impulse.signal = channel.clone();
        }
        loaded
    }

    /// What puts the first sample on the common time base.
    fn alignment(&self) -> Option<Alignment> {
        let start_s = self.impulse().map_or(0.0, |impulse| impulse.start_s);
        self.source.alignment.map(|it| Alignment { delay_s: it.delay_s + start_s, ..it })
    }

    fn impulse(&self) -> Option<&Impulse> {
        match &self.loaded {
            Loaded::Impulse(impulse) => Some(impulse),
            Loaded::Frequency(_) => None,
        }
    }

    /// A take of ours already holds the split channel; anything else is the loudspeaker alone.
    fn with_subwoofer(
        &self,
        subwoofer: &Self,
        crossover_hz: f64,
        is_split: bool,
    ) -> Option<(Signal, Signal)> {
        let (own, theirs) = (self.alignment()?, subwoofer.alignment()?);
        let (mut channel, alone) = (self.impulse()?.signal.clone(), &subwoofer.impulse()?.signal);
        let (rate_hz, their_rate_hz) = (f64::from(channel.rate_hz), f64::from(alone.rate_hz));
        let (start, step) =
            ((own.delay_s - theirs.delay_s) * their_rate_hz, their_rate_hz / rate_hz);
        let mut part = resample(&alone.samples, start, step, channel.samples.len());
        let gain = (step * db_to_gain(theirs.gain_db - own.gain_db)) as f32;
        part.iter_mut().for_each(|x| *x *= gain);
        let (mut low_pass, mut high_pass) = Cascade::linkwitz_riley(crossover_hz, rate_hz);
        low_pass.process(&mut part);
        let part = Signal::new(channel.rate_hz, part);
        if !is_split {
            high_pass.process(&mut channel.samples);
            channel = channel.plus(&part, 1.0);
        }
        Some((channel, part))
    }

    fn seat(&self) -> Seat<'_> {
        let measured = match (&self.managed, &self.loaded) {
            (Some((channel, _)), _) => Measured::Impulse(channel),
            (None, Loaded::Impulse(impulse)) => Measured::Impulse(&impulse.signal),
            (None, Loaded::Frequency(points)) => Measured::Curve(points),
        };
        let mut seat = Seat::new(&self.source.position, measured);
        seat.microphone = &self.source.microphone;
        seat.range_hz = self.impulse().and_then(|impulse| impulse.measured_hz);
        seat.alignment =
            self.alignment().filter(|_| self.impulse().is_none_or(|it| it.keeps_timing().is_ok()));
        seat.subwoofer_part = self.managed.as_ref().map(|(_, part)| part);
        seat
    }
}

/// A loudspeaker that was measured alone, as the channel that it makes with `subwoofer`.
/// `None` unless both are impulse responses on one time base.
pub(crate) fn joined(
    loudspeaker: &Source,
    subwoofer: &Source,
    crossover_hz: f64,
) -> Result<Option<Loaded>> {
    let mut entry = Entry::load(loudspeaker.clone())?;
    entry.managed = entry.with_subwoofer(&Entry::load(subwoofer.clone())?, crossover_hz, false);
    Ok(entry.managed.is_some().then(|| entry.channel()))
}

/// Every room response of a survey, in memory.
pub(crate) struct Responses<'a> {
    survey: &'a Survey,
    /// Those at the reference position first.
    entries: Vec<Entry>,
    crossover: Option<Crossover>,
}

impl<'a> Responses<'a> {
    pub(crate) fn load(
        survey: &'a Survey,
        takes: &Takes,
        measurements: &Measurements<'_>,
    ) -> Result<Self> {
        let entries: Vec<Result<Entry>> =
            measurements.sources()?.into_par_iter().map(Entry::load).collect();
        let ours = survey.bass_management.as_ref().filter(|it| it.by == BassManager::Roomaudit);
        let crossover = ours.map(|it| Crossover::new(&it.subwoofer, it.crossover));
        let mut responses =
            Self { survey, entries: entries.into_iter().collect::<Result<_>>()?, crossover };
        let managed: Vec<_> =
            responses.entries.par_iter().map(|entry| responses.managed(entry, takes)).collect();
        responses
            .entries
            .iter_mut()
            .zip(managed)
            .for_each(|(entry, managed)| entry.managed = managed);
        Ok(responses)
    }

    fn find(&self, loudspeaker: &str, position: &str) -> Option<&Entry> {
        self.entries
            .iter()
            .find(|it| it.source.loudspeaker == loudspeaker && it.source.position == position)
    }

    fn is_full_range(&self, entry: &Entry) -> bool {
        self.survey.loudspeaker(&entry.source.loudspeaker).is_some_and(|it| !it.is_lfe())
    }

    fn managed(&self, entry: &Entry, takes: &Takes) -> Option<(Signal, Signal)> {
        let crossover = self.crossover.as_ref().filter(|_| self.is_full_range(entry))?;
        let subwoofer = self.find(&crossover.subwoofer, &entry.source.position)?;
        let take = takes.iter().find(|take| Some(take.number) == entry.source.take);
        let measured_hz = take.and_then(|take| take.crossover_hz);
        entry.with_subwoofer(
            subwoofer,
            measured_hz.unwrap_or(crossover.crossover_hz),
            measured_hz.is_some(),
        )
    }

    /// The channels whose bass the design cannot see.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let is_blind = |entry: &&Entry| {
            self.crossover.is_some() && self.is_full_range(entry) && entry.managed.is_none()
        };
        let warning = |Entry { source, .. }: &Entry| {
            format!(
                "{} at {} has no synchronous impulse response of the subwoofer beside it, so its design and prediction do not hold below the crossover.",
                source.loudspeaker, source.position
            )
        };
        self.entries.iter().filter(is_blind).map(warning).collect()
    }

    pub(crate) fn design(&self, target: &Target, options: &Options) -> Result<Design> {
        let fronts = front_channels(self.survey);
        let channel = |loudspeaker: &'a Loudspeaker| {
            let entries =
                self.entries.iter().filter(|it| it.source.loudspeaker == loudspeaker.name);
            let mut channel = Channel::new(&loudspeaker.name, entries.map(Entry::seat).collect());
            channel.is_subwoofer = loudspeaker.is_lfe();
            channel.is_matched = fronts.iter().any(|front| front.name == loudspeaker.name);
            channel
        };
        let channels: Vec<_> = self.survey.loudspeakers.iter().map(channel).collect();
        design(&channels, self.crossover.as_ref(), target, options).into_diagnostic()
    }

    fn entry_of(&self, source: &Source) -> Result<&Entry> {
        let found = self.find(&source.loudspeaker, &source.position);
        found.ok_or_else(|| {
            miette!("{} appeared while the correction was designed; run it again", source.label)
        })
    }

    /// The response without correction.
    pub(crate) fn as_loaded(&self, source: &Source) -> Result<Loaded> {
        Ok(self.entry_of(source)?.channel())
    }

    /// The response as it would be measured through `equalisation`.
    pub(crate) fn through(&self, source: &Source, equalisation: &Equalisation) -> Result<Loaded> {
        let entry = self.entry_of(source)?;
        let unchanged = Correction::default();
        let correction_of = |name: &str| equalisation.correction(name).unwrap_or(&unchanged);
        let (own, mut loaded) = (correction_of(&source.loudspeaker), entry.loaded.clone());
        match (&mut loaded, entry.managed.as_ref().zip(self.crossover.as_ref())) {
            (Loaded::Impulse(impulse), Some(((channel, part), crossover))) => {
                let upper = own.apply(&channel.plus(part, -1.0)).into_diagnostic()?;
                let lower = correction_of(&crossover.subwoofer).apply(part).into_diagnostic()?;
                impulse.signal = upper.plus(&lower, 1.0);
            }
            (Loaded::Impulse(impulse), None) => {
                impulse.signal = own.apply(&impulse.signal).into_diagnostic()?
            }
            (Loaded::Frequency(points), _) => {
                let rate_hz = f64::from(equalisation.rate_hz);
                let filters = own.cascade(rate_hz).into_diagnostic()?;
                for (hz, level_db) in points {
                    *level_db += own.gain_db
                        + gain_to_db(filters.response(hz.min(rate_hz / 2.0), rate_hz).norm());
                }
            }
        }
        Ok(loaded)
    }
}
