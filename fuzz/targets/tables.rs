//! Calibrations, polar sets, meter spectra, and the named columns of answer sheets.
#![no_main]

use roomaudit_formats::{Table, decode_text, parse_calibration, parse_meter_spectrum, parse_orbit};
use roomaudit_fuzz::{check_curve, check_response, label};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode_text(bytes, label()) else { return };
    if let Ok(calibration) = parse_calibration(&text, label()) {
        check_curve(&calibration.curve);
    }
    if let Ok(orbit) = parse_orbit(&text, label()) {
        orbit.angles.iter().for_each(|(_, response)| check_response(response));
    }
    if let Ok(spectrum) = parse_meter_spectrum(&text, label()) {
        assert!(spectrum.levels.iter().all(|(_, level_db)| level_db.is_finite()));
    }
    let Ok(table) = Table::parse(&text, label()) else { return };
    let Ok(header) = table.header(&[&["target"], &["answer"]]) else { return };
    for row in table.rows_under(&header).flatten() {
        assert!(table.number(row, header.column(1)).into_iter().all(f64::is_finite));
    }
});
