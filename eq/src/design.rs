//! From responses to a correction: filters first, then alignment through them.

use rayon::prelude::*;
use roomaudit_analysis::NoValue;
use roomaudit_dsp::{Correction, Filter};
use roomaudit_survey::{Crossover, Equalisation};

use crate::align::{Aligned, align};
use crate::fit::fit;
use crate::goal::{Goal, reference_bands};
use crate::grid::Grid;
use crate::matching::draw_together;
use crate::shape::Shape;
use crate::subwoofer::{USUAL_CROSSOVER_HZ, own_target};
use crate::{Channel, EqError, Measured, Note, Options, Seat, Target};

/// Filters and subwoofer alignment depend on each other, and settle within this many rounds.
const BASS_ROUNDS: usize = 3;

/// A correction, and what it leaves undone.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// A correction for each channel, in their order.
    pub equalisation: Equalisation,
    /// What it does not mend.
    pub notes: Vec<Note>,
}

/// Designs filters towards `target`, and aligns the channels through them.
///
/// # Errors
/// An option is out of range, nothing was measured, or a response is unusable.
pub fn design(
    channels: &[Channel<'_>],
    crossover: Option<&Crossover>,
    target: &Target,
    options: &Options,
) -> Result<Design, EqError> {
    options.check()?;
    if channels.iter().all(|channel| channel.seats.is_empty()) {
        return Err(EqError::NothingMeasured);
    }
    let rates_hz =
        channels.iter().flat_map(|channel| &channel.seats).filter_map(|seat| match seat.measured {
            Measured::Impulse(signal) => Some(signal.rate_hz),
            Measured::Curve(_) => None,
        });
    let rate_hz = options.rate_hz.or(rates_hz.min()).unwrap_or(48_000);
    let crossover_hz = crossover.map_or(USUAL_CROSSOVER_HZ, |crossover| crossover.crossover_hz);
    let subwoofer_options =
        Options { house_curve: Vec::new(), max_boost_db: 0.0, ..options.clone() };
    let job = Job {
        channels,
        grid: Grid::new(rate_hz),
        full_range: (target, options),
        subwoofers: (&own_target(crossover_hz), &subwoofer_options),
        crossover_hz,
    };

    let shapes = channels.par_iter().map(|channel| job.shapes_of(channel)).collect::<Vec<_>>();
    let shapes = shapes.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut goals: Vec<_> =
        channels.iter().zip(&shapes).map(|(c, seats)| job.goal(c, seats.clone())).collect();
    let mut filters = vec![Vec::new(); channels.len()];
    let is_split = channels.iter().flat_map(|c| &c.seats).any(|seat| seat.subwoofer_part.is_some());
    let subwoofer = channels.iter().position(|c| crossover.is_some_and(|x| x.subwoofer == c.name));
    job.fit(&mut goals, &mut filters, true);
    let aligned = match subwoofer.filter(|_| is_split) {
        None => {
            job.fit(&mut goals, &mut filters, false);
            job.align(&shapes, &filters)?
        }
        Some(subwoofer) => {
            let mut aligned = job.align(&shapes, &filters)?;
            for _ in 0..BASS_ROUNDS {
                goals = job.goals_with_subwoofer(&shapes, &aligned.corrections, subwoofer)?;
                job.fit(&mut goals, &mut filters, false);
                aligned = job.align(&shapes, &filters)?;
            }
            goals = job.goals_with_subwoofer(&shapes, &aligned.corrections, subwoofer)?;
            aligned
        }
    };

    let judged =
        channels.iter().zip(&goals).zip(&filters).filter(|((channel, _), _)| !channel.is_subwoofer);
    let left = judged
        .filter_map(|((channel, goal), filters)| Some(goal.as_ref()?.notes(channel.name, filters)));
    let mut notes: Vec<Note> = left.flatten().collect();
    let mut equalisation = Equalisation::new(rate_hz, aligned.corrections);
    equalisation.headroom_db = aligned.headroom_db;
    equalisation.aligned = aligned.notes.is_empty();
    equalisation.subwoofers =
        channels.iter().filter(|c| c.is_subwoofer).map(|c| c.name.to_owned()).collect();
    equalisation.bass_management = crossover.filter(|_| subwoofer.is_some()).cloned();
    for correction in &equalisation.loudspeakers {
        roomaudit_dsp::Corrector::new(correction, f64::from(rate_hz))?;
    }
    notes.extend(aligned.notes);
    Ok(Design { equalisation, notes })
}

struct Job<'a> {
    channels: &'a [Channel<'a>],
    grid: Grid,
    full_range: (&'a Target, &'a Options),
    subwoofers: (&'a Target, &'a Options),
    crossover_hz: f64,
}

impl Job<'_> {
    fn aim_of(&self, channel: &Channel<'_>) -> (&Target, &Options) {
        if channel.is_subwoofer { self.subwoofers } else { self.full_range }
    }

    fn shapes_of(&self, channel: &Channel<'_>) -> Result<Vec<Shape>, EqError> {
        let target = self.aim_of(channel).0;
        let reference = reference_bands(target, &self.grid);
        let shape_of = |seat: &Seat<'_>| {
            let shape = Shape::of(seat, &self.grid)?;
            if 2 * shape.known_among(&reference).count() <= reference.len() {
                let (from_hz, to_hz) = target.reference_hz;
                let reason = format!(
                    "it has too few levels from {from_hz} to {to_hz} Hz to set the mask by; measure louder or over a wider range"
                );
                return Err(NoValue::Other(reason));
            }
            Ok(shape)
        };
        let named = |seat: &Seat<'_>| {
            let (loudspeaker, position) = (channel.name.to_owned(), seat.position.to_owned());
            shape_of(seat).map_err(|reason| EqError::Response { loudspeaker, position, reason })
        };
        channel.seats.iter().map(named).collect()
    }

    fn goal(&self, channel: &Channel<'_>, seats: Vec<Shape>) -> Option<Goal<'_>> {
        let (target, options) = self.aim_of(channel);
        (!seats.is_empty()).then(|| Goal::new(seats, target, options, &self.grid))
    }

    /// The goals once each channel's bass comes from the corrected subwoofer.
    fn goals_with_subwoofer(
        &self,
        shapes: &[Vec<Shape>],
        corrections: &[Correction],
        subwoofer: usize,
    ) -> Result<Vec<Option<Goal<'_>>>, EqError> {
        let goal = |((channel, shapes), main): ((&Channel<'_>, &Vec<Shape>), &Correction)| {
            let both = (main, &corrections[subwoofer]);
            let seats = shapes
                .iter()
                .zip(&channel.seats)
                .map(|(shape, seat)| shape.with_subwoofer(seat, both, &self.grid));
            Ok(self.goal(channel, seats.collect::<Result<_, EqError>>()?))
        };
        self.channels.par_iter().zip(shapes).zip(corrections).map(goal).collect()
    }

    /// Fits the subwoofers, or else the others.
    fn fit(&self, goals: &mut [Option<Goal<'_>>], filters: &mut [Vec<Filter>], subwoofers: bool) {
        let all = self
            .channels
            .iter()
            .zip(goals)
            .zip(filters)
            .filter(|((c, _), _)| c.is_subwoofer == subwoofers);
        let mut chosen: Vec<_> = all
            .filter_map(|((channel, goal), filters)| {
                Some((channel.is_matched, goal.as_mut()?, filters))
            })
            .collect();
        chosen
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|(_, goal, filters)| **filters = fit(goal, filters));
        if let Some(limit_db) = self.full_range.0.matching_db.filter(|_| !subwoofers) {
            let matched = chosen.into_iter().filter(|(is_matched, ..)| *is_matched);
            draw_together(
                &mut matched.map(|(_, goal, filters)| (goal, filters)).collect::<Vec<_>>(),
                limit_db,
            );
        }
    }

    fn align(&self, shapes: &[Vec<Shape>], filters: &[Vec<Filter>]) -> Result<Aligned, EqError> {
        let (mut corrections, mut levels_db) = (Vec::new(), Vec::new());
        for ((channel, shapes), filters) in self.channels.iter().zip(shapes).zip(filters) {
            let reference = reference_bands(self.aim_of(channel).0, &self.grid);
            let power = self.grid.power_of_all(filters);
            levels_db.push(shapes.first().map_or(0.0, |shape| shape.mean_db(&reference, &power)));
            corrections.push(Correction {
                name: channel.name.to_owned(),
                filters: filters.clone(),
                ..Correction::default()
            });
        }
        align(self.channels, corrections, &levels_db, self.crossover_hz, self.grid.rate_hz)
    }
}
