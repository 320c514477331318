//! Decoders as other programs' presets.
//!
//! Neither format has a delay. Both derive one from distances, so each loudspeaker is written at
//! the distance that gives its delay, and level compensation stays off: the matrix holds the trims.

use std::collections::HashSet;

use roomaudit_survey::{Direction, Placement, speed_of_sound};
use serde_json::{Value, json};

use crate::ambisonics::{channel_count, is_horizontal, order_of};
use crate::{Calibration, DUAL_BAND_HZ, Decoder, Error, TrimSource, Vbap};

/// The speed of sound with which AmbDec turns distances into delays.
const AMBDEC_SPEED_M_S: f64 = 340.0;
/// AmbDec refuses nearer loudspeakers.
const NEAREST_M: f64 = 0.5;

/// A full-range loudspeaker: its row of the decoder, its place, and the distance to write.
struct Entry<'a> {
    row: usize,
    placement: &'a Placement,
    distance_m: f64,
}

fn entries(calibration: &Calibration, speed_m_s: f64) -> Vec<Entry<'_>> {
    let all = calibration.layout.loudspeakers.iter().enumerate().filter(|(_, p)| !p.lfe);
    let lead_m = |row: usize| calibration.corrections[row].delay_ms / 1000.0 * speed_m_s;
    let leads_m: Vec<f64> = all.clone().map(|(row, _)| lead_m(row)).collect();
    let mean_lead_m = leads_m.iter().sum::<f64>() / leads_m.len() as f64;
    let undelayed_m = leads_m
        .iter()
        .map(|lead| lead + NEAREST_M)
        .fold(calibration.mean_distance_m() + mean_lead_m, f64::max);
    all.map(|(row, placement)| {
        let distance_m = match calibration.source {
            TrimSource::None => placement.distance_m.max(NEAREST_M),
            _ => undelayed_m - lead_m(row),
        };
        Entry { row, placement, distance_m }
    })
    .collect()
}

fn description(decoder: &Decoder, calibration: &Calibration) -> String {
    let options = decoder.options();
    format!(
        "roomaudit, order {}, {}, {}; {}",
        options.order,
        decoder.method().name(),
        options.weighting.name(),
        calibration.source.description()
    )
}

/// An AmbDec preset of version 3 for AmbiX input. Subwoofers are left out.
///
/// # Errors
/// [`Error::AmbDec`] above third order or under four loudspeakers.
pub fn ambdec_preset(
    decoder: &Decoder,
    calibration: &Calibration,
    near_field: bool,
) -> Result<String, Error> {
    let (options, entries) = (decoder.options(), entries(calibration, AMBDEC_SPEED_M_S));
    if options.order > 3 || entries.len() < 4 {
        return Err(Error::AmbDec);
    }
    let used = |&acn: &usize| order_of(acn) <= decoder.vertical_order() || is_horizontal(acn);
    let channels: Vec<usize> = (0..channel_count(options.order)).filter(used).collect();
    let delayed = calibration.corrections.iter().any(|correction| correction.delay_ms > 0.0);
    let mut lines = vec![
        format!("/description      {}", description(decoder, calibration)),
        "/version          3".into(),
        format!("/dec/chan_mask    {:x}", channels.iter().map(|acn| 1u32 << acn).sum::<u32>()),
        format!("/dec/freq_bands   {}", if options.dual_band { 2 } else { 1 }),
        format!("/dec/speakers     {}", entries.len()),
        "/dec/coeff_scale  sn3d".into(),
        "/opt/input_scale  sn3d".into(),
        format!("/opt/nfeff_comp   {}", if near_field { "input" } else { "none" }),
        format!("/opt/delay_comp   {}", if delayed { "on" } else { "off" }),
        "/opt/level_comp   off".into(),
        format!("/opt/xover_freq   {DUAL_BAND_HZ}"),
        "/opt/xover_ratio  0.0".into(),
        "/speakers/{".into(),
    ];
    for (Entry { placement, distance_m, .. }, label) in entries.iter().zip(labels(&entries)) {
        let Direction { azimuth_deg, elevation_deg } = placement.direction;
        lines.push(format!(
            "add_spkr {label:>3} {distance_m:8.4} {azimuth_deg:8.2} {elevation_deg:7.2}  system:playback_{}",
            placement.output
        ));
    }
    lines.push("/}".into());

    let bands = if options.dual_band {
        vec![("lfmatrix", decoder.unweighted_matrix().to_vec()), ("hfmatrix", decoder.matrix())]
    } else {
        vec![("matrix", decoder.matrix())]
    };
    for (name, matrix) in bands {
        let matrix = calibration.fold_into(&matrix);
        lines.extend([format!("/{name}/{{"), "order_gain 1.0 1.0 1.0 1.0".into()]);
        for entry in &entries {
            let values: String =
                channels.iter().map(|&acn| format!(" {:11.8}", matrix[entry.row][acn])).collect();
            lines.push(format!("add_row{values}"));
        }
        lines.push("/}".into());
    }
    Ok(lines.join("\n") + "\n/end\n")
}

/// The names, if all are distinct and fit AmbDec's three plain characters; else the outputs.
fn labels(entries: &[Entry<'_>]) -> Vec<String> {
    let fits = |name: &&String| {
        (1..=3).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric())
    };
    let fitting: HashSet<&String> =
        entries.iter().map(|entry| &entry.placement.name).filter(fits).collect();
    let by_name = fitting.len() == entries.len();
    let label = |p: &Placement| if by_name { p.name.clone() } else { p.output.to_string() };
    entries.iter().map(|entry| label(entry.placement)).collect()
}

/// A configuration for the IEM plug-in suite: the layout, and the decoder with its weights
/// applied. Subwoofers are left out.
///
/// # Errors
/// As [`Vbap::new`].
pub fn iem_configuration(decoder: &Decoder, calibration: &Calibration) -> Result<String, Error> {
    let entries = entries(calibration, speed_of_sound(20.0));
    let element = |direction: Direction, radius: f64, channel: usize, imaginary: bool| {
        json!({
            "Azimuth": direction.azimuth_deg, "Elevation": direction.elevation_deg, "Radius": radius,
            "IsImaginary": imaginary, "Channel": channel, "Gain": f64::from(!imaginary),
        })
    };
    let mut loudspeakers: Vec<Value> = entries
        .iter()
        .map(|e| element(e.placement.direction, e.distance_m, e.placement.output, false))
        .collect();

    // The AllRADecoder wants the listener inside a hull that is not flat.
    let vbap = Vbap::new(&calibration.layout)?;
    let axes = [(0.0, -90.0), (0.0, 90.0), (180.0, 0.0), (0.0, 0.0)]
        .map(|(az, el)| Direction::new(az, el));
    let open =
        |axis: &Direction| !vbap.covers(*axis) || (vbap.is_flat() && axis.elevation_deg != 0.0);
    let spare_channels = calibration.layout.output_count() + 1..;
    let imaginary = axes.into_iter().filter(open).zip(spare_channels);
    loudspeakers.extend(imaginary.map(|(axis, channel)| element(axis, 1.0, channel, true)));

    let matrix = calibration.fold_into(&decoder.matrix());
    let (name, description) = (&calibration.layout.name, description(decoder, calibration));
    let configuration = json!({
        "Name": name,
        "Description": description,
        "Decoder": {
            "Name": name,
            "Description": description,
            "ExpectedInputNormalization": "sn3d",
            // Any other value makes the plug-in weight the orders a second time.
            "Weights": "none",
            "WeightsAlreadyApplied": false,
            "Matrix": entries.iter().map(|entry| &matrix[entry.row]).collect::<Vec<_>>(),
            "Routing": entries.iter().map(|entry| entry.placement.output).collect::<Vec<_>>(),
        },
        "LoudspeakerLayout": {"Name": name, "Loudspeakers": loudspeakers},
    });
    Ok(format!("{configuration:#}\n"))
}
