//! Waveforms and spectrograms of an audio file's channels.

use roomaudit_spatial::Overview;

use crate::{Axis, Figure, HeatMap, Plot, Report, Section, Series};

/// How far under the loudest third the spectrograms reach.
const RANGE_DB: f64 = 80.0;

/// A waveform and a spectrogram for each named channel, all on the same scales.
pub fn overview_report(title: &str, channels: &[(String, Overview)]) -> Report {
    let extremes =
        channels.iter().flat_map(|(_, overview)| overview.waveform()).flat_map(|column| column.1);
    let peak = f64::from(extremes.fold(1e-6, |peak: f32, sample| peak.max(sample.abs())));
    let levels = channels
        .iter()
        .flat_map(|(_, overview)| overview.spectrogram())
        .flat_map(|column| column.1);
    let top_db = (levels.fold(-RANGE_DB, f64::max) / 10.0).ceil() * 10.0;

    let mut section = Section::new("Waveforms and spectrograms");
    for (name, overview) in channels {
        let waveform = overview.waveform();
        let time =
            || Axis::linear("Time", "s").range(0.0, waveform.last().map_or(1.0, |column| column.0));
        let strokes = waveform
            .iter()
            .flat_map(|&(time_s, extremes)| extremes.map(|sample| (time_s, f64::from(sample))));
        let amplitude = Axis::linear("Amplitude", "").at_least(-peak, peak).decimals(3);
        let plot =
            Plot::new(time(), amplitude).series(Series::new("", strokes).reference()).height(90.0);
        section.figure(Figure::new(format!("{name}: waveform."), plot).half());

        let columns = overview.spectrogram();
        let times: Vec<f64> = columns.iter().map(|column| column.0).collect();
        let centres: Vec<f64> = overview.bands().iter().map(|band| band.centre_hz()).collect();
        let rows =
            (0..centres.len()).flat_map(|band| columns.iter().map(move |column| column.1[band]));
        let level = Axis::linear("Level", "dBFS").range(top_db - RANGE_DB, top_db).step(10.0);
        let map = HeatMap::new(&times, &centres, &rows.collect::<Vec<_>>(), level);
        let plot = Plot::new(time(), Axis::frequency()).map(map).height(90.0);
        section.figure(
            Figure::new(format!("{name}: the highest level in each third octave."), plot).half(),
        );
    }
    let mut report = Report::new(title);
    report.push(section);
    report
}
