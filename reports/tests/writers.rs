//! The three writers, read back by other programs: Poppler for PDF and the csv crate for CSV.
#![cfg(test)]

use std::process::Command;

use proptest::prelude::*;
use roomaudit_reports::*;

const HOSTILE: &str = "=Řež Ωμέγα <b>&\"x\"</b>";

fn every_kind_of_figure(name: &str, values: &[f64]) -> Vec<Figure> {
    let points: Vec<(f64, f64)> =
        values.iter().copied().zip(values.iter().copied().rev()).collect();
    let first = points.first().copied().unwrap_or_default();
    let series = || Series::new(name, points.clone()).errors(values.to_vec()).loudspeaker(name);
    let level = || Axis::linear(name, "dB");
    let grid: Vec<f64> =
        points.iter().flat_map(|point| values.iter().map(|value| value * point.1)).collect();
    let symbol =
        Shape::symbol(Symbol::Loudspeaker { facing: (0.0, 0.0) }, first).label(name).key(name);
    let mask = Mask::new(name).upper(points.clone());
    vec![
        Figure::new(
            name,
            Plot::new(Axis::frequency(), level())
                .series(series())
                .mask(mask)
                .greyed(first.0, first.1, name),
        ),
        Figure::new(
            name,
            Plot::new(level().range(first.0, first.1), level().step(first.0))
                .series(series().reference()),
        ),
        Figure::new(
            name,
            Plot::new(level(), level())
                .shapes([Shape::outline(points.clone()), symbol])
                .true_to_scale(),
        ),
        Figure::new(
            name,
            Plot::new(level(), level())
                .map(HeatMap::new(values, values, &grid, level()).isoline(0.0, name)),
        ),
        Figure::new(name, Polar::new(level()).all_series([series()])).half(),
        Figure::new(
            name,
            Waterfall::new(values, level(), [(0.0, values.to_vec())])
                .marks(name, [(first.0, name.into())]),
        ),
    ]
}

fn report(name: &str, values: &[f64], rows: usize) -> Report {
    let mut section = Section::new(name);
    section.heading(name);
    section.facts([(name, name)]);
    let mut table = Table::new(name, name).columns(["Loudspeaker", "Verdict"]).numbers(["Margin"]);
    for _ in 0..rows {
        table.loudspeaker_row(
            name,
            [name.into(), Text::from(Status::Fail).mark(Mark::Marginal), signed(-1.5, 1).into()],
        );
    }
    section.table(table.clone());
    section.table(table);
    every_kind_of_figure(name, values).into_iter().for_each(|figure| section.figure(figure));
    let mut report = Report::new(name).subtitle(name).stamp("Simulated data");
    report.push(section);
    report
}

/// What a Poppler tool prints for `pdf`.
fn poppler(tool: &str, pdf: &[u8], after: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.pdf");
    std::fs::write(&path, pdf).unwrap();
    let output =
        Command::new(tool).arg(&path).args(after).output().expect("these tests need poppler-utils");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn users_text_is_escaped_in_html_and_svg() {
    let html = report(HOSTILE, &[50.0, 100.0, 200.0], 1).to_html();
    assert!(!html.contains("<b>"));
    assert!(html.contains(">=Řež Ωμέγα &lt;b&gt;&amp;&quot;x&quot;&lt;/b&gt;</text>"));
}

#[test]
fn csv_keeps_text_and_numbers_apart() {
    let files = report(HOSTILE, &[], 1).to_csv().unwrap();
    assert_eq!(
        files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(),
        ["e-b-x-b.csv", "e-b-x-b-2.csv"]
    );
    let row = csv::Reader::from_reader(&files[0].bytes[..]).records().next().unwrap().unwrap();
    assert_eq!(row, vec![&format!("'{HOSTILE}"), "Fail [marginal]", "-1.5", "Simulated data"]);
}

#[test]
fn a_long_table_repeats_its_header_on_numbered_pages() {
    let text = poppler(
        "pdftotext",
        &report(HOSTILE, &[], 130).to_pdf(Paper::A4).unwrap(),
        &["-layout", "-"],
    );
    let pages: Vec<&str> = text.split_terminator('\u{c}').collect();
    assert!(pages.len() > 4);
    for (index, page) in pages.iter().enumerate() {
        assert!(page.contains(&format!("Page {} of {}", index + 1, pages.len())));
        assert!(page.contains("Simulated data") && page.contains(HOSTILE));
        assert_eq!(page.contains("−1.5"), page.contains("Margin"), "page {index}");
    }
    assert_eq!(text.matches("✗ Fail").count(), 260);
}

#[test]
fn a_cell_taller_than_a_page_loses_no_line() {
    let mut table = Table::new("tall", "Tall").columns(["Words"]);
    table.row(["line\n".repeat(300)]);
    let mut section = Section::new("Tall");
    section.table(table);
    let mut report = Report::new("Tall");
    report.push(section);
    assert_eq!(
        poppler("pdftotext", &report.to_pdf(Paper::Letter).unwrap(), &["-"])
            .matches("line")
            .count(),
        300
    );
}

#[test]
fn pdf_has_its_paper_size_and_bookmarks_and_no_bitmap() {
    for (paper, name) in [(Paper::A4, "(A4)"), (Paper::Letter, "(letter)")] {
        let pdf = report("Evidence", &[50.0, 100.0, 200.0], 1).to_pdf(paper).unwrap();
        assert!(poppler("pdfinfo", &pdf, &[]).contains(name));
        assert_eq!(
            poppler("pdfimages", &pdf, &["-list"]).lines().count(),
            2,
            "only the list's two header lines"
        );
        assert!(
            poppler("pdftohtml", &pdf, &["-xml", "-stdout"])
                .contains("<item page=\"1\">Evidence</item>")
        );
    }
}

#[test]
fn the_same_report_gives_the_same_bytes() {
    let [first, second] = [(); 2].map(|()| report(HOSTILE, &[50.0, 100.0, 200.0], 3));
    assert_eq!(first.to_html(), second.to_html());
    assert_eq!(first.to_pdf(Paper::A4).unwrap(), second.to_pdf(Paper::A4).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: proptest::test_runner::RngSeed::Fixed(6), ..Default::default() })]
    #[test]
    fn any_text_and_any_numbers_give_a_report(
        name in "(?s).{0,30}",
        values in prop::collection::vec(prop_oneof![proptest::num::f64::ANY, -100.0..100.0], 0..6),
    ) {
        let report = report(&name, &values, 1);
        prop_assert!(!report.to_html().contains("NaN"));
        prop_assert!(report.to_pdf(Paper::A4).is_ok());
    }
}
