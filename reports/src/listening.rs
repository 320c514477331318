//! The report of a localisation test.

use roomaudit_listening::{Interval, Observation, Statistics, Target};
use roomaudit_survey::wrap_degrees;

use crate::text::trimmed;
use crate::{Axis, Figure, Mark, Plot, Report, Section, Series, Table, Text, fixed, signed};

/// Perceived against target angle, errors, thresholds and comparisons. `sources` names each input and describes it.
pub fn listening_report(
    statistics: &Statistics,
    answers: &[Observation],
    sources: &[(String, String)],
) -> Report {
    let mut report = Report::new("Localisation test")
        .subtitle("Angles are in degrees from the front, positive to the left");
    if statistics.simulated {
        report = report.stamp("Simulated data");
    }
    report.push(summary(statistics));
    for (index, condition) in statistics.conditions.iter().enumerate() {
        let targets: Vec<_> =
            statistics.targets.iter().filter(|target| target.condition == condition.name).collect();
        let own: Vec<_> =
            answers.iter().filter(|answer| answer.condition == condition.name).collect();
        let section = Section::new(format!("By target: {}", condition.name));
        report.push(by_target(
            if index > 0 { section.on_new_page() } else { section },
            &targets,
            &own,
        ));
    }
    report.push(thresholds(statistics));
    report.push(method(sources));
    report
}

fn number(value: Option<f64>) -> String {
    fixed(value.unwrap_or(f64::NAN), 1)
}

fn range(interval: Option<Interval>, factor: f64) -> String {
    interval.map_or("–".into(), |i| {
        format!("{}\u{a0}to\u{a0}{}", fixed(i.low * factor, 1), fixed(i.high * factor, 1))
    })
}

fn angle_axis(name: &str, targets: &[&Target]) -> Axis {
    let span =
        targets.last().zip(targets.first()).map_or(0.0, |(last, first)| last.target - first.target);
    if span > 100.0 { Axis::linear(name, "°").step(30.0) } else { Axis::linear(name, "°") }
}

fn curve(name: &str, targets: &[&Target], value: impl Fn(&Target) -> Option<f64>) -> Series {
    Series::new(
        name,
        targets.iter().map(|target| (target.target, value(target).unwrap_or(f64::NAN))),
    )
}

fn summary(statistics: &Statistics) -> Section {
    let mut section = Section::new("Summary");
    if statistics.simulated {
        section.notice("Some sounds were played into the simulated room, so nobody heard them.");
    }
    if statistics.unanswered > 0 {
        section.notice(format!(
            "Trials without an answer, which are left out: {}.",
            statistics.unanswered
        ));
    }
    let mut table =
        Table::new("conditions", "Each condition over all its targets. Intervals hold 95 %.")
            .columns(["Condition"])
            .numbers([
                "Listeners",
                "Answers",
                "Mean absolute error (°)",
                "Interval (°)",
                "RMS error (°)",
            ])
            .numbers(["Confusions", "Share (%)", "Interval (%)"]);
    for condition in &statistics.conditions {
        table.row([
            condition.name.clone(),
            condition.listeners.to_string(),
            condition.answers.to_string(),
            number(condition.mean_absolute_error),
            range(condition.mean_absolute_error_interval, 1.0),
            number(condition.rms_error),
            condition.confusions.to_string(),
            fixed(100.0 * condition.confusions as f64 / condition.answers as f64, 1),
            range(Some(condition.confusion_interval), 100.0),
        ]);
    }
    section.table(table);
    let caption = "Mean absolute error of the second condition less that of the first, on the targets they share. \
                   An interval that includes zero shows no difference; p is not corrected for multiple comparisons.";
    let mut table = Table::new("comparisons", caption)
        .columns(["First", "Second", "Test"])
        .numbers(["Targets", "Difference (°)", "Interval (°)", "p"]);
    for pair in &statistics.comparisons {
        let p = pair
            .p_value
            .map_or("–".into(), |p| if p < 0.001 { "<\u{a0}0.001".into() } else { fixed(p, 3) });
        let (first, second, targets) =
            (pair.first.clone(), pair.second.clone(), pair.targets.to_string());
        table.row([
            first,
            second,
            pair.test.into(),
            targets,
            signed(pair.difference, 1),
            range(pair.interval, 1.0),
            p,
        ]);
    }
    section.table(table);
    if statistics.conditions.len() > 1 {
        let errors = statistics.conditions.iter().map(|condition| {
            let own: Vec<_> = statistics
                .targets
                .iter()
                .filter(|target| target.condition == condition.name)
                .collect();
            curve(&condition.name, &own, |target| target.mean_absolute_error)
        });
        let plot = Plot::new(
            Axis::linear("Target", "°"),
            Axis::linear("Mean absolute error", "°").at_least(0.0, 10.0),
        );
        section.figure(Figure::new("The conditions side by side.", plot.all_series(errors)));
    }
    section
}

fn by_target(mut section: Section, targets: &[&Target], answers: &[&Observation]) -> Section {
    let or_gap = |value: Option<f64>| value.unwrap_or(f64::NAN);
    let confusions = answers.iter().filter(|answer| answer.is_confusion()).filter_map(|answer| {
        let target = targets
            .iter()
            .find(|target| wrap_degrees(target.target - answer.target_deg).abs() < 1e-3)?
            .target;
        Some((target, target + wrap_degrees(answer.answer_deg - target)))
    });
    let confusions: Vec<_> = confusions.collect();
    let quartiles = targets.iter().map(|target| (or_gap(target.q1), or_gap(target.q3)));
    let is_predicted = targets.iter().any(|target| target.predicted.is_some());
    let perceived = Plot::new(angle_axis("Target", targets), angle_axis("Answer", targets))
        .height(210.0)
        .series(curve("", targets, |target| Some(target.target)).reference())
        .all_series(
            is_predicted
                .then(|| curve("Predicted by rE", targets, |target| target.predicted).pen(9)),
        )
        .series(
            curve("Median and quartiles", targets, |target| target.median)
                .intervals(quartiles)
                .points_only()
                .pen(0),
        )
        .all_series(
            (!confusions.is_empty())
                .then(|| Series::new("Confusion", confusions).points_only().pen(5)),
        );
    section.figure(Figure::new(
        "Perceived against target angle. On the grey line they are equal.",
        perceived,
    ));

    let interval = |target: &&Target| {
        target.mean_error_interval.map_or((f64::NAN, f64::NAN), |i| (i.low, i.high))
    };
    let predicted_error = |target: &Target| Some(target.predicted? - target.target);
    let error =
        Plot::new(angle_axis("Target", targets), Axis::linear("Error", "°").at_least(-5.0, 5.0))
            .series(curve("", targets, |_| Some(0.0)).reference())
            .all_series(
                is_predicted.then(|| curve("Predicted by rE", targets, predicted_error).pen(9)),
            )
            .series(
                curve("Mean, 95 % interval", targets, |t| t.mean_error)
                    .intervals(targets.iter().map(interval))
                    .points_only()
                    .pen(0),
            );
    section.figure(Figure::new("Answer less target.", error).half());
    let spread =
        Plot::new(angle_axis("Target", targets), Axis::linear("Spread", "°").at_least(0.0, 10.0))
            .series(curve("Interquartile range", targets, |target| target.iqr))
            .series(
                curve("Standard deviation", targets, |target| target.standard_deviation).pen(9),
            );
    section.figure(Figure::new("How far the answers scatter.", spread).half());

    let mut angles = Table::new(
        "answers",
        Text::from(
            "The answers in degrees, confusions left out. rE is the energy vector's direction.",
        )
        .mark(Mark::Predicted),
    )
    .numbers([
        "Target",
        "Answers",
        "Confusions",
        "Q1",
        "Median",
        "Q3",
        "Q3 − Q1",
        "Circular mean",
        "rE",
    ]);
    let mut errors = Table::new("errors", "The errors in degrees, confusions left out.")
        .numbers(["Target", "Mean", "95 % interval", "Median", "Mean without largest", "RMS"])
        .numbers(["Standard deviation", "Overshoots (%)"]);
    for t in targets {
        let counts = [trimmed(t.target, 3), t.answers.to_string(), t.confusions.to_string()];
        angles.row(
            counts
                .into_iter()
                .chain([t.q1, t.median, t.q3, t.iqr, t.circular_mean, t.predicted].map(number)),
        );
        let mean = [trimmed(t.target, 3), number(t.mean_error), range(t.mean_error_interval, 1.0)];
        let others =
            [t.median_error, t.mean_error_without_largest, t.rms_error, t.standard_deviation]
                .map(number);
        errors.row(mean.into_iter().chain(others).chain([fixed(100.0 * or_gap(t.overshoots), 0)]));
    }
    section.table(angles);
    section.table(errors);
    section
}

fn thresholds(statistics: &Statistics) -> Section {
    let mut section = Section::new("Discrimination");
    let means = &statistics.mean_thresholds;
    if !means.is_empty() {
        let curves = means.chunk_by(|a, b| a.condition == b.condition).map(|own| {
            let intervals = own
                .iter()
                .map(|mean| mean.interval.map_or((f64::NAN, f64::NAN), |i| (i.low, i.high)));
            Series::new(
                &own[0].condition,
                own.iter().map(|mean| (wrap_degrees(mean.reference), mean.threshold)),
            )
            .intervals(intervals)
        });
        let plot = Plot::new(
            Axis::linear("Direction", "°").at_least(-10.0, 10.0),
            Axis::linear("Threshold", "°").at_least(0.0, 10.0),
        );
        section.figure(Figure::new(
            "The smallest change of direction that is heard, with its 95 % interval.",
            plot.all_series(curves),
        ));
    }
    let mut table = Table::new("thresholds", "Geometric means of the thresholds.")
        .columns(["Condition"])
        .numbers(["Direction (°)", "Staircases", "Threshold (°)", "95 % interval (°)"]);
    for mean in means {
        let (direction, count) = (trimmed(mean.reference, 3), mean.staircases.to_string());
        table.row([
            mean.condition.clone(),
            direction,
            count,
            fixed(mean.threshold, 1),
            range(mean.interval, 1.0),
        ]);
    }
    section.table(table);
    let mut table = Table::new(
        "staircases",
        "Each staircase. A false alarm is an identical pair that was called different.",
    )
    .columns(["Condition", "Listener"])
    .numbers([
        "Direction (°)",
        "Threshold (°)",
        "Different pairs",
        "Identical pairs",
        "False alarms",
    ])
    .columns(["Why no threshold"]);
    for run in &statistics.thresholds {
        let start = [
            run.condition.clone(),
            run.listener.clone(),
            trimmed(run.reference, 3),
            number(run.threshold),
        ];
        let counts =
            [run.trials, run.catch_trials, run.false_alarms].map(|count| count.to_string());
        table.row(start.into_iter().chain(counts).chain(run.reason.clone()));
    }
    section.table(table);
    section
}

fn method(sources: &[(String, String)]) -> Section {
    let mut section = Section::new("Method and inputs");
    section.bullets([
        "An error is the answer less the target, taken the short way round the circle. One of more than 90° is a \
         front–back confusion: it is counted, and left out of every other figure. Training trials never count.",
        "Quartiles are interpolated linearly. An overshoot is an answer beyond its target, seen from the front.",
        "Intervals of means use Student's t over one mean a listener, or over the answers of a lone listener. \
         Intervals of shares are Wilson's and treat answers as independent. A dash stands for too few answers, or no spread.",
        "In an adjustment test the target is the angle asked for, and the answer is the panning angle that the listener chose.",
        "A threshold is where a two-down, one-up staircase settles: the difference heard 70.7 % of the time.",
    ]);
    let mut table =
        Table::new("inputs", format!("Files read by roomaudit {}.", env!("CARGO_PKG_VERSION")))
            .columns(["File", "Content"]);
    for (file, content) in sources {
        table.row([Text::new().code(file), content.into()]);
    }
    section.table(table);
    section
}
