use roomaudit_formats::*;

use crate::{assert_near, label, refused};

fn levels(text: &str) -> Vec<f64> {
    let spectrum = parse_meter_spectrum(text, label()).unwrap_or_else(|e| panic!("{text:?}: {e}"));
    let centres: Vec<_> = spectrum.levels.iter().map(|(band, _)| band.nominal_hz()).collect();
    assert_eq!(centres, [125.0, 250.0, 500.0, 1000.0, 2000.0]);
    assert!(spectrum.levels.iter().all(|(band, _)| band.is_octave()));
    spectrum.levels.iter().map(|(_, level_db)| *level_db).collect()
}

pub(crate) const XL2_REPORT: &str = "XL2 Sound Level Meter RTA Reporting:\n# Setup\n\tRange: \t20 - 120 dB\n\
    # RTA Results\n\tBand [Hz]\t125.0\t250.0\t500.0\t1000.0\t2000.0\n\t \t[dB]\t[dB]\t[dB]\t[dB]\t[dB]\n\
    \tLZFmax\t50\t50\t50\t50\t50\n\tLZeq\t30.5\t25\t20\t15\t10\n";

#[test]
fn bands_may_run_down_or_across() {
    for text in [
        XL2_REPORT,
        "125 30.5\n250 25\n500 20\n1k 15\n2k 10\n",
        "A;Band;Z\n1;125Hz;30,5 dB\n1;250Hz;25\n1;500Hz;20\n1;1kHz;15\n1;2kHz;10\n",
        "Date,125Hz,250Hz,500Hz,1kHz,2kHz\n8/19/2014,30.5,25,20,15,10\n",
    ] {
        for (got, want) in levels(text).into_iter().zip([30.5, 25.0, 20.0, 15.0, 10.0]) {
            assert_near(got, want, 1e-9);
        }
    }
}

#[test]
fn weighting_is_taken_off() {
    // IEC 61672-1 tabulates the weightings to 0.1 dB.
    for (name, weighting) in
        [("LAeq", [-16.1, -8.6, -3.2, 0.0, 1.2]), ("LCeq", [-0.2, 0.0, 0.0, 0.0, -0.2])]
    {
        let got = levels(&XL2_REPORT.replace("LZeq", name));
        for ((got, weighted), weighting) in
            got.iter().zip([30.5, 25.0, 20.0, 15.0, 10.0]).zip(weighting)
        {
            assert_near(*got, weighted - weighting, 0.06);
        }
    }
}

#[test]
fn a_log_is_averaged_by_energy_and_duration() {
    let text = "Time;Time;125;250;500;1000;2000\n23:59:00;00:00:30;20;20;20;20;20\n00:00:30;00:00:40;30;30;30;30;30\n";
    assert_near(levels(text)[0], 10.0 * f64::log10(0.9 * 100.0 + 0.1 * 1000.0), 1e-9);
}

#[test]
fn what_would_flatter_a_room_is_refused() {
    for (text, words) in [
        (XL2_REPORT.replace("LZeq", "LZFmin"), "LZeq"),
        (XL2_REPORT.replace("LZeq", "L90"), "LZeq"),
        (XL2_REPORT.replace("30.5", "-.-"), "not a number"),
        ("125 -60\n250 -65\n500 -70\n1000 -75\n2000 -80\n".into(), "dBFS"),
        ("125 30\n250 25\n1000 20\n2000 15\n4000 10\n".into(), "adjacent"),
        ("Band,Value\n63,n/a\n125,30\n250,25\n500,20\n1000,15\n2000,10\n".into(), ":2:"),
    ] {
        refused(parse_meter_spectrum(&text, label()), words);
    }
}
