use proptest::prelude::*;
use roomaudit_formats::*;

use crate::{assert_near, curve, label, refused};

const POINTS: [(f64, f64); 3] = [(20.5, -3.5), (1250.0, 76.25), (19_999.5, 100.0)];

#[test]
fn every_spelling_of_a_table_gives_the_same_curve() {
    for text in [
        "20.5 -3.5\n1250 76.25\n19999.5 100\n",
        "20.5\t-3.5\r\n1,250\t76.25\r\n19,999.5\t100\r\n",
        "20,5;-3,5\r1.250;76,25\r19.999,5;100",
        "20,5 -3,5\n1250 76,25\n19999,5 100,0\n",
        "20,5, -3,5\n1250,000, 76,25\n19999,5, 100\n",
        "20,5;−3,5\n1\u{a0}250;76,25\n19 999,5;100\n",
        "20.5|-3.5\n1'250|76.25\n19'999.5|+100\n",
        "\"20,5\",\"-3,5\"\n\"1250\",\"76,25\"\n\"19999,5\",\"100\"\n",
        "Studio B, 2024\n\nFREQUENCY (HZ),SPL (DB),\n20.5,-3.5,\n,,\n1250,76.25,\n19999.5,100,\nEnd\n",
        "sep=;\nPegel [dB];Frequenz [Hz]\n-3,5;20,5\n76,25;1250\n100;19999,5\n",
        ",freq_hz,thd_percent,spl_db\n0,20.5,1,-3.5\n1,1250,2,76.25\n2,19999.5,3,100\n",
        "* Freq(Hz) SPL(dB)\n0 -90\n2.05e1 -3.5\n* remark\n1.25E+03 76.25\n19999.5 100\n\x1a",
        "20.5 Hz -3.5 dB\n1.25 kHz 76.25 dB\n19999.5 Hz 100 dB\n",
        "19999.5,100\n1250,76.25\n20.5,-3.5\n",
        "10,-200\n20.5,-3.5\n1250,76.25\n19999.5,100\n20000,-200\n",
    ] {
        let read = curve(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(read, Curve::new(POINTS), "{text:?}");
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "Režie 30°\r\nb";
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        b"Re\x9eie 30\xb0\rb".to_vec(),
    ] {
        assert_eq!(decode_text(&bytes, label()).unwrap(), "Režie 30°\nb", "{bytes:?}");
    }
}

#[test]
fn units_in_the_header_are_applied() {
    let read = curve("f,level,angle\nkHz,dB,rad\n0.5,1,0\n2,3,1.5707963\n").unwrap();
    assert_eq!(read.freq_hz, [500.0, 2000.0]);
    assert_near(read.phase_deg.as_ref().unwrap()[1], 90.0, 1e-5);
    // 1 kHz is halfway on a logarithmic axis.
    assert_near(read.level_at(1000.0), 2.0, 1e-12);
    assert_eq!((read.level_at(10.0), read.level_at(9000.0)), (1.0, 3.0));
}

#[test]
fn a_doubtful_table_is_refused_at_its_line() {
    for (text, line, words) in [
        ("100;3\n1,250;4\n", 2, "ambiguous: it may be 1.25 or 1250"),
        ("Hz,dB\n20,5,76,4\n100,5,77,1\n", 2, "4 cells where 2"),
        ("20,5,76,4\n100,5,77,1\n", 1, "separate the columns with semicolons"),
        ("500,3.5\n1,001.5,4.5\n", 2, "3 cells where 2"),
        ("500 3.5\n1 001.5 4.5\n", 2, "separate the columns with tabs"),
        ("20 1\n125 2\n\n100 3\n", 4, "100 Hz follows 125 Hz"),
        ("20 1\n100 NaN\n200 3\n", 2, "NaN"),
        ("20 1\n1O0 2\n200 3\n", 2, "`1O0` is not a number"),
        ("20;1\n#N/A;2\n200;3\n", 2, "not a number"),
        ("20;n/a\n100;2\n200;3\n", 1, "not a number"),
        ("20 1.5\n100 2.5\n200\n", 3, "is empty"),
        ("20;1.5\n100;-3,500\n", 2, "-3500 dB"),
        ("Freq(Hz) Z(Ohms)\n20 6\n100 8\n", 1, "no column holds a level"),
    ] {
        assert_eq!(refused(curve(text), words).line(), Some(line), "{text:?}");
    }
    refused(curve("0.001 0.5\n0.002 0.1\n"), "no levels above 50 Hz");
}

#[test]
fn a_calibration_header_is_never_a_row() {
    let rows = "20\t-1.5\n1000\t0\n10000\t2\n";
    let read = |header: &str| parse_calibration(&format!("{header}{rows}"), label()).unwrap();
    let umik = read("\"Sens Factor =-.5dB, AGain =18dB, SERNO: 7000001\"\n\"A 90-degree file\"\n");
    assert_eq!((umik.sens_factor_db, umik.analog_gain_db), (Some(-0.5), Some(18.0)));
    assert_eq!((umik.serial.as_deref(), umik.ninety_degrees), (Some("7000001"), true));
    let dayton = read("*1000Hz\t-38,5\n\t\n");
    assert_eq!(dayton.sensitivity_dbv_per_pa, Some(-38.5));
    let mataa =
        read("% sensitivity = 20 mV/Pa\nsensitivity = 10 mV/Pa\n% column-1: frequency (Hz)\n");
    assert_near(mataa.sensitivity_dbv_per_pa.unwrap(), -40.0, 1e-9);
    for calibration in [umik, dayton, mataa, read("")] {
        assert_eq!(calibration.curve, Curve::new([(20.0, -1.5), (1e3, 0.0), (1e4, 2.0)]));
    }
    refused(parse_calibration("20 75\n2000 80\n", label()), "no calibration");
    refused(curve(format!("*1000Hz\t-38.5\n{rows}")), "this is a microphone calibration");
}

pub(crate) const REW_IMPULSE: &str = "* Impulse Response data saved by REW V5.31\n* IR is normalised\n\
    * IR window has been applied\n* IR is not the min phase version\n\
    * Response measured over: 20.5 to 20,000 Hz\n0.25 // Peak value before normalisation\n\
    1 // Peak index\n3 // Response length\n2.2675736961451248E-5 // Sample interval (seconds)\n\
    -0.5 // Start time (seconds)\n* Data start\n0.0\n1.0\n-5.0E-1\n";

#[test]
fn rew_impulse_text_is_restored_to_its_level_in_either_locale() {
    let continental = REW_IMPULSE.replace("20,000", "20\u{a0}000").replace('.', ",");
    for text in [REW_IMPULSE, &continental] {
        let Response::Impulse(read) = parse_response(text.as_bytes(), None, label()).unwrap()
        else {
            panic!("read as a curve");
        };
        assert_eq!(read.audio, Audio { rate_hz: 44_100, channels: vec![vec![0.0, 0.25, -0.125]] });
        assert_eq!((read.start_s, read.measured_hz), (Some(-0.5), Some((20.5, 20_000.0))));
        assert!(read.windowed && !read.minimum_phase);
    }
    for (from, to, words) in [
        ("3 //", "4 //", "states 4 samples, but it holds 3"),
        ("3 //", "2 //", "holds 3 samples"),
        ("3 //", "999999999999 //", "over the limit"),
        ("\n1.0", "\nNaN", ":13: the sample is not a finite number"),
        ("2.2675736961451248E-5", "0", "sample rate"),
    ] {
        refused(parse_response(REW_IMPULSE.replace(from, to).as_bytes(), None, label()), words);
    }
}

#[test]
fn named_columns_are_found_in_any_order_under_a_title() {
    let text =
        "Test 3\n\nAnswer (°);Listener;TARGET\n27,5;Anna Smith;30\n-10;\"B; 2\";0\n1;C;2;3\n";
    let table = Table::parse(text, label()).unwrap();
    let header = table.header(&[&["target"], &["response", "answer"]]).unwrap();
    let listener = header.optional(&["listener"]).unwrap();
    let mut rows = table.rows_under(&header);
    for want in [("Anna Smith", 30.0, 27.5), ("B; 2", 0.0, -10.0)] {
        let row = rows.next().unwrap().unwrap();
        let number = |nth| table.number(row, header.column(nth)).unwrap();
        assert_eq!((row.cell(listener), number(0), number(1)), want);
    }
    assert_eq!(refused(rows.next().unwrap(), "4 cells where 3").line(), Some(6));
    refused(table.header(&[&["method"]]), "no row names the columns method");
}

/// `value` with the given decimals, decimal mark and separator of thousands.
fn spelled(value: f64, decimals: usize, mark: &str, group: &str) -> String {
    let plain = format!("{value:.decimals$}");
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let (thousands, units) = whole.split_at(if value >= 1000.0 { whole.len() - 3 } else { 0 });
    let group = if thousands.is_empty() { "" } else { group };
    format!("{thousands}{group}{units}{}{fraction}", if decimals == 0 { "" } else { mark })
}

proptest! {
    #![proptest_config(crate::robustness::seeded(1000))]

    #[test]
    fn a_table_is_read_rightly_or_refused_but_never_misread(
        levels in prop::collection::vec(-9000..12_000, 12),
        decimals in 0..5_usize,
        separator in prop::sample::select(vec!["\t", ";", ",", ", ", " ", "   "]),
        (mark, group) in prop::sample::select(vec![(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
    ) {
        let rounded = |value: f64| format!("{value:.decimals$}").parse::<f64>().unwrap();
        let point = |(n, level)| (rounded(20.3 * 1.8_f64.powi(n)), rounded(f64::from(level) / 100.0));
        let points: Vec<_> = (0..).zip(levels).map(point).collect();
        let row = |&(hz, db): &(f64, f64)| [hz, db].map(|x| spelled(x, decimals, mark, group)).join(separator);
        let text = format!("Hz{separator}dB\n{}", points.iter().map(row).collect::<Vec<_>>().join("\n"));
        let clashes = separator == mark || separator == group || (separator.contains(' ') && group == " ");
        match curve(&text) {
            Ok(read) => prop_assert_eq!(read, Curve::new(points), "{}", text),
            Err(error) => prop_assert!(clashes || (decimals == 0 && !group.is_empty()), "{}\n{}", text, error),
        }
    }
}
