//! The section on panning: the layout, what VBAP and ambisonics make of it, and the proof.

mod measured;
mod predicted;

use roomaudit_spatial::{Calibration, PhantomCheck, TrimSource, nominal_layout};
use roomaudit_survey::Direction;

use crate::{Axis, Section, Table, fixed, signed};

/// How well the loudspeakers of `calibration` can place a source. `check` is a measurement of
/// phantom sources, with the name of its take. With one full-range loudspeaker the section is empty.
pub fn spatial_section(calibration: &Calibration, check: Option<(&str, &PhantomCheck)>) -> Section {
    let mut section = Section::new("Panning and ambisonics");
    if calibration.layout.full_range().count() < 2 {
        return section;
    }
    section.paragraph("No standard judges this section, and it changes no verdict.");
    section.table(layout_table(calibration));
    if let Err(error) = predicted::add(&mut section, calibration) {
        section.notice(format!("Panning cannot be predicted: {error}."));
    }
    measured::add(&mut section, check);
    section
}

fn layout_table(calibration: &Calibration) -> Table {
    let nominal = nominal_layout(&calibration.layout);
    let likeness = match &nominal {
        Some(nominal) => format!("against the nominal layout {}", nominal.name),
        None => "which resemble no named layout".to_owned(),
    };
    let source = calibration.source.description();
    let caption = format!(
        "The stated directions (azimuth / elevation), {likeness}, and the trims that align them: {source}."
    );
    let mut table = Table::new("spatial-layout", caption)
        .columns(["Loudspeaker"])
        .numbers(["Stated (°)", "Nominal (°)", "Deviation (°)", "Trim (dB)", "Delay (ms)"])
        .columns(["Polarity"]);
    let all = calibration.layout.loudspeakers.iter().zip(&calibration.corrections);
    for (index, (placement, trim)) in all.filter(|(placement, _)| !placement.lfe).enumerate() {
        let nominal = nominal.as_ref().map(|nominal| nominal.loudspeakers[index].direction);
        let polarity = match (calibration.source, trim.inverted) {
            (TrimSource::None | TrimSource::Distances, _) => "not measured",
            (_, true) => "reversed",
            (_, false) => "normal",
        };
        let cells = [
            placement.name.clone(),
            angles(Some(placement.direction)),
            angles(nominal),
            optional(nominal.map(|nominal| nominal.angle_to_deg(placement.direction))),
            signed(trim.gain_db, 1),
            fixed(trim.delay_ms, 2),
            polarity.to_owned(),
        ];
        table.loudspeaker_row(&placement.name, cells);
    }
    table
}

fn optional(value: Option<f64>) -> String {
    fixed(value.unwrap_or(f64::NAN), 1)
}

fn angles(direction: Option<Direction>) -> String {
    let both =
        |d: Direction| format!("{} / {}", fixed(d.azimuth_deg, 1), fixed(d.elevation_deg, 1));
    direction.map_or_else(|| optional(None), both)
}

/// Left is on the left, as the listener has it.
fn azimuth_axis(from_deg: f64, to_deg: f64) -> Axis {
    let step_deg = if to_deg - from_deg > 180.0 {
        90.0
    } else {
        15.0 * ((to_deg - from_deg) / 90.0).ceil().max(1.0)
    };
    Axis::linear("Azimuth", "°").range(from_deg, to_deg).step(step_deg).reversed()
}
