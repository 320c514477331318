//! The report of a predicted sound field.

use roomaudit_dsp::Complex64;
use roomaudit_spatial::field::{Drive, FieldMap, Outcome, Prediction, SweetSpot};
use roomaudit_survey::Placement;

use crate::text::trimmed;
use crate::{
    Axis, Figure, HeatMap, Plot, Report, Section, Series, Shape, Symbol, Table, fixed, hertz,
    signed,
};

/// What a way of feeding the loudspeakers is called.
pub fn drive_name(prediction: &Prediction, drive: Drive) -> String {
    match drive {
        Drive::PressureMatching => "Pressure matching".into(),
        Drive::Vbap => "VBAP".into(),
        Drive::Ambisonics => format!("Ambisonics, order {}", prediction.order.unwrap_or(1)),
        _ => "Given gains".into(),
    }
}

/// Errors at the ears, sweet spots, weights, and the maps of `shown`: one of the whole `room`, one `near` the head.
pub fn field_report(
    prediction: &Prediction,
    shown: &Outcome,
    room: &FieldMap,
    near: &FieldMap,
) -> Report {
    let source = &prediction.stage.source;
    let subtitle = format!(
        "A source at {}° azimuth, {}° elevation and {} m, at {}",
        trimmed(source.direction.azimuth_deg, 1),
        trimmed(source.direction.elevation_deg, 1),
        trimmed(source.distance_m, 2),
        hertz(prediction.freq_hz),
    );
    let title = format!("Sound field: {}", prediction.stage.layout.name);
    let mut report = Report::new(title).subtitle(subtitle).stamp("Predicted");
    report.push(at_the_ears(prediction));

    let name = drive_name(prediction, shown.method);
    let mut section = Section::new(format!("Maps: {name}"));
    section.paragraph("At ear height, seen from above. Levels are relative to what the source gives at the centre without the head.");
    let pressure = || Axis::linear("Pressure", "").range(-2.0, 2.0).step(0.5);
    let mut add = |caption: &str, plot: Plot| section.figure(Figure::new(caption, plot).half());
    add(
        "Target: the source alone.",
        map_plot(prediction, room, level_axis(), |target, _| decibels(target)),
    );
    add("Reproduction: the loudspeakers.", field_plot(prediction, room));
    let difference = Axis::linear("Level difference", "dB").range(-15.0, 15.0).step(3.0);
    add(
        "Difference in level: reproduction less target.",
        map_plot(prediction, room, difference, |t, r| decibels(r / t)),
    );
    let error = || Axis::linear("Error", "dB").range(-30.0, 10.0).step(5.0);
    let residue =
        |target: Complex64, reproduced: Complex64| decibels((reproduced - target) / target);
    add(
        "Difference in pressure, phase included, against the target. Dark is good.",
        map_plot(prediction, room, error(), residue),
    );
    add(
        "The target's wavefronts near the head.",
        map_plot(prediction, near, pressure(), |target, _| target.re),
    );
    add(
        "The reproduced wavefronts near the head.",
        map_plot(prediction, near, pressure(), |_, reproduced| reproduced.re),
    );
    report.push(section);

    let mut section = Section::new("Method");
    section.paragraph(format!(
        "Loudspeakers and source are points in a room without walls, and the head is a rigid sphere of {} cm radius that \
         faces the front. Pressure matching fits ten points on two patches of 1 × 4 cm beside the ears; the error is the \
         largest difference in level anywhere on those patches. VBAP and ambisonics play on aligned loudspeakers, scaled \
         to equal the source at the centre without the head. A real room adds reflections that this leaves out. \
         Made by roomaudit {}.",
        trimmed(100.0 * prediction.stage.head_radius_m, 2),
        env!("CARGO_PKG_VERSION"),
    ));
    report.push(section);
    report
}

fn decibels(pressure: Complex64) -> f64 {
    (10.0 * pressure.norm_sqr().log10()).clamp(-200.0, 200.0)
}

fn level_axis() -> Axis {
    Axis::linear("Level", "dB").range(-18.0, 12.0).step(3.0)
}

/// The level that the loudspeakers give over the map.
pub fn field_plot(prediction: &Prediction, map: &FieldMap) -> Plot {
    map_plot(prediction, map, level_axis(), |_, reproduced| decibels(reproduced))
}

fn map_plot(
    prediction: &Prediction,
    map: &FieldMap,
    quantity: Axis,
    value: impl Fn(Complex64, Complex64) -> f64,
) -> Plot {
    let stage = &prediction.stage;
    let values: Vec<f64> =
        map.target.iter().zip(&map.reproduced).map(|(&t, &r)| value(t, r)).collect();
    let spot = |placement: &Placement| {
        let [front, left, _] =
            placement.direction.unit_vector().map(|part| part * placement.distance_m);
        (left, front)
    };
    let reach = |line: &[f64]| line.last().copied().unwrap_or(0.0);
    let is_shown = |(left, front): (f64, f64)| {
        left.abs() <= reach(&map.grid.lefts_m) && front.abs() <= reach(&map.grid.fronts_m)
    };
    let loudspeakers = stage
        .layout
        .loudspeakers
        .iter()
        .filter(|placement| is_shown(spot(placement)))
        .map(|placement| {
            let shape = Shape::symbol(Symbol::Loudspeaker { facing: (0.0, 0.0) }, spot(placement))
                .key("Loudspeaker")
                .tip(&placement.name);
            if stage.layout.loudspeakers.len() <= 12 { shape.label(&placement.name) } else { shape }
        });
    Plot::new(Axis::linear("To the left", "m").reversed(), Axis::linear("To the front", "m"))
        .true_to_scale()
        .map(HeatMap::new(&map.grid.lefts_m, &map.grid.fronts_m, &values, quantity))
        .shapes([Shape::disc((0.0, 0.0), stage.head_radius_m).key("Head")])
        .shapes(loudspeakers)
        .shapes(
            is_shown(spot(&stage.source))
                .then(|| Shape::symbol(Symbol::Cross, spot(&stage.source)).key("Source")),
        )
}

fn at_the_ears(prediction: &Prediction) -> Section {
    let name = |outcome: &Outcome| drive_name(prediction, outcome.method);
    let mut section = Section::new("At the ears");
    if let Some(reason) = &prediction.not_panned {
        section.notice(format!("VBAP and ambisonics are left out: {reason}."));
    }
    let caption = format!(
        "At {}. In the sweet spot the head can move while the level beside both ears stays within {} dB of the \
         source's, and the phase delay between them within {} µs.",
        hertz(prediction.freq_hz),
        SweetSpot::LEVEL_DB,
        fixed(SweetSpot::TIME_S * 1e6, 0),
    );
    let mut table = Table::new("methods", caption)
        .columns(["Method"])
        .numbers(["Worst error (dB)", "Sweet spot width (cm)", "Depth (cm)", "Area (cm²)"])
        .columns(["Remark"]);
    for outcome in &prediction.methods {
        let spot = outcome.sweet_spot.as_ref();
        let sizes = spot.map_or([f64::NAN; 3], |spot| {
            [spot.width_m * 1e2, spot.depth_m * 1e2, spot.area_m2 * 1e4]
        });
        let remark = spot.map_or("not even the centre is sweet", |spot| {
            if spot.open_ended { "reaches the edge of the search" } else { "" }
        });
        let start = [name(outcome), fixed(outcome.worst_error_db, 2)];
        table.row(start.into_iter().chain(sizes.map(|size| fixed(size, 0))).chain([remark.into()]));
    }
    section.table(table);

    let errors = prediction
        .methods
        .iter()
        .map(|o| Series::new(name(o), o.errors.iter().map(|e| (e.freq_hz, e.error_db))));
    let plot = Plot::new(
        Axis::frequency(),
        Axis::linear("Worst error", "dB").at_least(0.0, 6.0).decimals(2),
    );
    section.figure(Figure::new(
        "The largest level error beside the ears, with the head at the centre.",
        plot.all_series(errors),
    ));
    let outlines = prediction.methods.iter().enumerate().filter_map(|(pen, outcome)| {
        let outline = &outcome.sweet_spot.as_ref()?.outline;
        Some(
            Series::new(
                name(outcome),
                outline.iter().chain(outline.first()).map(|&[front, left]| (left, front)),
            )
            .pen(pen),
        )
    });
    let outlines: Vec<_> = outlines.collect();
    if !outlines.is_empty() {
        let side = |name| Axis::linear(name, "m").at_least(-0.15, 0.15);
        let plot = Plot::new(side("To the left").reversed(), side("To the front"))
            .true_to_scale()
            .height(190.0);
        section.figure(Figure::new(
            "The sweet spots: where the centre of the head may be.",
            plot.all_series(outlines),
        ));
    }

    let titles =
        prediction.methods.iter().flat_map(|o| [format!("{} (dB)", name(o)), "Phase (°)".into()]);
    let caption = "What each loudspeaker is fed, against the source's own signal. A negative phase is a delay.";
    let mut table = Table::new("weights", caption).columns(["Loudspeaker"]).numbers(titles);
    for (index, loudspeaker) in prediction.stage.layout.loudspeakers.iter().enumerate() {
        let feeds =
            prediction.methods.iter().filter_map(|outcome| outcome.weights.get(index)).flat_map(
                |weight| {
                    if weight.gain < 1e-6 {
                        ["off".into(), String::new()]
                    } else {
                        [signed(weight.gain_db, 1), signed(weight.phase_deg, 0)]
                    }
                },
            );
        table.row([loudspeaker.name.clone()].into_iter().chain(feeds));
    }
    section.table(table);
    section
}

/// Every point of a map outside the head, with the level and phase of both fields.
pub fn field_csv(map: &FieldMap) -> String {
    let mut text =
        String::from("left_m,front_m,target_db,target_deg,reproduced_db,reproduced_deg\n");
    let points = map
        .grid
        .fronts_m
        .iter()
        .flat_map(|front| map.grid.lefts_m.iter().map(move |left| (left, front)));
    for ((left, front), fields) in
        points.zip(map.target.iter().zip(&map.reproduced)).filter(|(_, at)| !at.0.is_nan())
    {
        let [target, reproduced] = [fields.0, fields.1]
            .map(|p| format!("{:.2},{:.1}", decibels(*p), p.arg().to_degrees()));
        text += &format!("{left:.4},{front:.4},{target},{reproduced}\n");
    }
    text
}
