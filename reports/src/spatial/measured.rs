//! Phantom sources and loudspeakers as a microphone at the listener heard them.

use roomaudit_spatial::{Heard, PhantomCheck, PhantomReading};

use super::{angles, azimuth_axis, optional};
use crate::{Axis, Figure, Plot, Section, Series, Table, Text};

pub(super) fn add(section: &mut Section, check: Option<(&str, &PhantomCheck)>) {
    section.heading("Measured phantom sources");
    let Some((take, check)) = check else {
        let command = "roomaudit measure DIR --device NAME --phantoms";
        return section.paragraph(
            Text::from("Not measured. To prove the calibration, run ").code(command).plain("."),
        );
    };
    let technique =
        check.order.map_or("VBAP".to_owned(), |order| format!("ambisonics of order {order}"));
    section.paragraph(format!(
        "Take {take} panned {} sources by {technique}, before and after calibration ({}{}). The direct \
         sound is held against the sum that ideal loudspeakers would give, so a flawless system reads \
         0 dB throughout. The level includes the room, and even in a flawless system it rises by up to \
         3 dB between two loudspeakers, whose sounds reach one microphone in phase.",
        check.phantoms.len(),
        check.calibration.description(),
        if check.with_eq { ", with EQ" } else { "" },
    ));
    let mut table =
        Table::new("spatial-phantom-spread", "The loudest phantom source against the quietest.")
            .columns(["Quantity"])
            .numbers(["Before (dB)", "After (dB)"]);
    for (name, [before, after]) in [
        ("Direct sound against the ideal", check.spread_db(|heard| heard.direct_db)),
        ("Level, 200 Hz to 4 kHz", check.spread_db(|heard| heard.level_db)),
    ] {
        table.row([name.to_owned(), optional(before), optional(after)]);
    }
    section.table(table);

    let level = || Axis::linear("Against the mean", "dB").at_least(-3.0, 3.0);
    let mut figure = |caption: &str, plot| section.figure(Figure::new(caption, plot).half());
    figure(
        "The direct sound of sources at ear height.",
        plot(check, level(), |heard, _| Some(heard.direct_db)),
    );
    figure("Their level with the room.", plot(check, level(), |heard, _| Some(heard.level_db)));
    if check.loudspeakers.is_empty() {
        return;
    }
    let error = Axis::linear("Error", "°").at_least(0.0, 10.0);
    let off_target = |heard: Heard, reading: &PhantomReading| {
        Some(heard.direction?.angle_to_deg(reading.target))
    };
    figure("How far their direct sound arrives from its target.", plot(check, error, off_target));
    section.table(directions(check));
    check.faults().into_iter().for_each(|fault| section.notice(fault));
}

fn plot(
    check: &PhantomCheck,
    axis: Axis,
    value: impl Fn(Heard, &PhantomReading) -> Option<f64>,
) -> Plot {
    let level = || check.phantoms.iter().filter(|reading| reading.target.elevation_deg == 0.0);
    let series = ["Before", "After"].into_iter().enumerate().map(|(round, name)| {
        let point = |reading: &PhantomReading| {
            let heard = [reading.before, reading.after][round];
            (
                reading.target.azimuth_deg,
                heard.and_then(|heard| value(heard, reading)).unwrap_or(f64::NAN),
            )
        };
        Series::new(name, level().map(point))
    });
    let widest_deg =
        level().fold(15.0, |widest: f64, reading| widest.max(reading.target.azimuth_deg.abs()));
    Plot::new(azimuth_axis(-widest_deg, widest_deg), axis).all_series(series)
}

fn directions(check: &PhantomCheck) -> Table {
    let mut table = Table::new(
        "spatial-directions",
        "Where each loudspeaker's direct sound comes from (azimuth / elevation).",
    )
    .columns(["Loudspeaker"])
    .numbers(["Stated (°)", "Measured (°)", "Deviation (°)"]);
    for one in &check.loudspeakers {
        let cells = [
            one.name.clone(),
            angles(Some(one.stated)),
            angles(one.measured),
            optional(one.error_deg()),
        ];
        table.loudspeaker_row(&one.name, cells);
    }
    table
}
