//! Findings with bands, drawn inside their masks from the very figures that were judged.

use roomaudit_analysis::BandEstimate;
use roomaudit_criteria::{Basis, Finding, Point, Quantity, Verdict};

use super::words::{is_decided, list};
use super::{Case, batches, findings, gathered};
use crate::{Axis, Figure, Mark, Mask, Plot, Series, Text};

/// More curves than this hide each other.
const MOST_CURVES: usize = 6;
/// From a third-octave band's centre to its edge.
const HALF_BAND: f64 = 1.122;

pub(super) fn has_curve(finding: &Finding) -> bool {
    finding.points.iter().any(|point| point.band_hz.is_some() && point.value.is_some())
}

fn along(finding: &Finding, value: impl Fn(&Point) -> Option<f64>) -> Vec<(f64, f64)> {
    finding
        .points
        .iter()
        .filter_map(|point| Some((point.band_hz?, value(point).unwrap_or(f64::NAN))))
        .collect()
}

/// The decided values; the others leave gaps.
pub(super) fn curve(name: &str, finding: &Finding) -> Series {
    Series::new(name, along(finding, |point| point.value.filter(|_| is_decided(point))))
}

pub(super) fn of_bands(name: &str, bands: &[BandEstimate], offset: f64) -> Series {
    Series::new(
        name,
        bands
            .iter()
            .map(|it| (it.band.nominal_hz(), it.estimate.value().unwrap_or(f64::NAN) + offset)),
    )
}

pub(super) fn mask(finding: &Finding) -> Mask {
    let name = match (finding.advisory, finding.basis == Basis::Provisional) {
        (true, true) => "Advice [provisional]",
        (true, false) => "Advice",
        (false, true) => "Limit [provisional]",
        (false, false) => "Limit",
    };
    let mask = Mask::new(name)
        .upper(along(finding, |point| point.max))
        .lower(along(finding, |point| point.min));
    if finding.advisory { mask.advisory() } else { mask }
}

pub(super) fn value_axis(quantity: Quantity) -> Axis {
    let axis = |name| Axis::linear(name, quantity.unit()).decimals(quantity.decimals());
    match quantity {
        Quantity::ReverberationTime => axis("T20").at_least(0.0, 0.5),
        Quantity::BurstDecay => axis("Decay to 1/e").at_least(0.0, 1.0),
        Quantity::DirectivityIndex => axis("Directivity index").at_least(0.0, 12.0),
        Quantity::FrontSpread | Quantity::UnitSpread => axis("Spread").at_least(0.0, 1.0),
        Quantity::StrongestHarmonic => axis("Harmonic"),
        _ => axis("Level"),
    }
}

/// The curves of `shown` in the masks of `limits`. A lone curve gets error bars.
pub(super) fn plot(case: &Case, shown: &[Vec<&Finding>], limits: &[&Finding]) -> Plot {
    let mut plot = Plot::new(Axis::frequency(), value_axis(shown[0][0].quantity));
    plot = limits.iter().fold(plot, |plot, limit| plot.mask(mask(limit)));
    let all: Vec<&Finding> = shown.iter().map(|same| same[0]).collect();
    let is_open = |band_hz: Option<f64>| {
        !all.iter().flat_map(|it| &it.points).any(|it| it.band_hz == band_hz && is_decided(it))
    };
    for run in all[0]
        .points
        .chunk_by(|a, b| is_open(a.band_hz) == is_open(b.band_hz))
        .filter(|run| is_open(run[0].band_hz))
    {
        if let (Some(from), Some(to)) = (run[0].band_hz, run[run.len() - 1].band_hz) {
            plot = plot.greyed(from / HALF_BAND, to * HALF_BAND, "Undecided");
        }
    }
    for (index, same) in shown.iter().enumerate() {
        let finding = same[0];
        let owner = finding
            .loudspeaker
            .as_deref()
            .filter(|_| same.iter().all(|it| it.loudspeaker == finding.loudspeaker));
        let mut series = curve(&curve_name(same), finding);
        if shown.len() == 1 {
            series = series
                .errors(finding.points.iter().map(|point| point.uncertainty.unwrap_or(f64::NAN)));
        }
        let doubtful = Series::new(
            "Undecided value",
            along(finding, |point| point.value.filter(|_| !is_decided(point))),
        );
        let has_doubts =
            finding.points.iter().any(|point| point.value.is_some() && !is_decided(point));
        for (series, pen) in
            [(series, index)].into_iter().chain(has_doubts.then(|| (doubtful.points_only(), 8)))
        {
            plot = plot.series(match owner {
                Some(name)
                    if pen == index && finding.detail.is_none() && finding.position.is_none() =>
                {
                    case.of_loudspeaker(series, name)
                }
                Some(name) => series.pen(pen).loudspeaker(name),
                None => series.pen(pen),
            });
        }
    }
    plot
}

fn curve_name(same: &[&Finding]) -> String {
    let names =
        gathered(same.iter().filter_map(|finding| finding.loudspeaker.as_ref()), |name| *name)
            .len();
    match (same, names) {
        ([one], _) if one.subject().is_empty() => "Measured".into(),
        (_, 0..=1) => list(same.iter().map(|finding| finding.subject())),
        _ => {
            let who = if names > 3 {
                format!("{names} loudspeakers")
            } else {
                list(same.iter().filter_map(|it| it.loudspeaker.as_ref()))
            };
            match list(same.iter().filter_map(|finding| finding.detail.as_ref())) {
                none if none.is_empty() => who,
                details => format!("{who}, {details}"),
            }
        }
    }
}

/// A figure for each limit on `quantity` and each few curves. Standards that agree share a figure, and loudspeakers
/// that share a measurement share a curve.
pub(super) fn figures(case: &Case, quantity: Quantity) -> Vec<Figure> {
    let limits = case.audit.standards.iter().flat_map(|standard| {
        let drawn = findings(standard, quantity).filter(|finding| has_curve(finding));
        gathered(drawn, |finding| &finding.name)
            .into_iter()
            .map(move |findings| (&standard.title, findings))
    });
    let mut figures = Vec::new();
    for agreeing in gathered(limits, |(_, findings)| {
        findings.iter().map(|it| (&it.points, it.basis, it.advisory)).collect::<Vec<_>>()
    }) {
        let (standards, findings) = (list(agreeing.iter().map(|it| it.0)), &agreeing[0].1);
        for shown in
            batches(&gathered(findings.iter().copied(), |finding| &finding.points), MOST_CURVES)
        {
            let first = shown[0][0];
            let mut caption = Text::from(format!("{}, by {standards}: ", first.name))
                .append(super::words::limit(first))
                .plain(".");
            let failing = shown
                .iter()
                .filter(|same| same[0].verdict == Verdict::Fail)
                .map(|same| curve_name(same));
            if let (2.., names @ [_, ..]) = (shown.len(), &failing.collect::<Vec<_>>()[..]) {
                caption = caption.plain(format!(
                    " Outside: {}.",
                    if names.len() == shown.len() { "all".into() } else { names.join("; ") }
                ));
            }
            if let Some(note) =
                first.note.as_ref().filter(|_| shown.iter().all(|same| same[0].note == first.note))
            {
                caption = caption.plain(format!(" {note}"));
            }
            figures.push(Figure::new(
                caption.mark_if(first.declared, Mark::Declared),
                plot(case, shown, &[first]),
            ));
        }
    }
    figures
}
