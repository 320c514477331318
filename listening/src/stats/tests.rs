use super::*;
use crate::{Key, parse_answers};
use proptest::prelude::*;

fn statistics(sheet: &str) -> Statistics {
    Statistics::of(&parse_answers(sheet, "answers.csv".as_ref(), "test", None).unwrap())
}

fn assert_near(got: Option<f64>, want: f64) {
    assert!(got.is_some_and(|got| (got - want).abs() < 1e-3), "got {got:?}, want {want}");
}

#[test]
fn errors_of_minus_10_0_10_and_40_degrees_across_the_front() {
    let all =
        statistics("listener,target,answer\na,350,-20\nb,-10,350\nc,710,0\nd,350,30\ne,350,190\n");
    let [target] = &all.targets[..] else { panic!("{:?}", all.targets) };
    assert_eq!((target.target, target.answers, target.confusions), (350.0, 5, 1));
    assert_eq!((target.q1, target.median, target.q3), (Some(347.5), Some(355.0), Some(367.5)));
    assert_near(target.mean_error, 10.0);
    assert_near(target.mean_error_without_largest, 0.0);
    assert_near(target.rms_error, 450f64.sqrt());
    assert_near(target.standard_deviation, (1400f64 / 3.0).sqrt());
    assert_near(target.overshoots, 0.25);
    // Student's t for three degrees of freedom is 3.18245.
    assert_near(
        target.mean_error_interval.map(|i| i.high),
        10.0 + 3.18245 * (1400f64 / 12.0).sqrt(),
    );
    // SciPy's Wilson interval for 1 of 5.
    assert_near(Some(all.conditions[0].confusion_interval.high), 0.6245);
}

#[test]
fn ninety_degrees_off_is_no_confusion_and_a_target_of_confusions_has_no_median() {
    let all = statistics("target,answer\n0,90\n30,121\n60,\n");
    assert_eq!((all.targets[0].confusions, all.targets[0].median), (0, Some(90.0)));
    assert_eq!((all.targets[1].confusions, all.targets[1].median), (1, None));
    assert_eq!((all.targets.len(), all.unanswered), (2, 1));
}

#[test]
fn comparisons_agree_with_scipy() {
    for (others, p_value) in [("abcd", 0.0462), ("efgh", 0.0667)] {
        let rows = |condition: &str, names: &str, answers: [u8; 4]| -> String {
            names
                .chars()
                .zip(answers)
                .map(|(name, answer)| format!("{condition},{name},0,{answer}\n"))
                .collect()
        };
        let (a, b) = (rows("A", "abcd", [2, 3, 4, 4]), rows("B", others, [4, 7, 5, 9]));
        let all = statistics(&format!("condition,listener,target,answer\n{a}{b}B,a,90,10\n"));
        assert_eq!((all.comparisons[0].difference, all.comparisons[0].targets), (3.0, 1));
        assert_near(all.comparisons[0].p_value, p_value);
    }
}

#[test]
fn a_blind_sheet_gets_its_targets_from_the_key() {
    let key = Key::parse("trial,target,training\n1,0,yes\n2,40,no\n", "key.csv".as_ref()).unwrap();
    let read = |sheet| parse_answers(sheet, "sheet.csv".as_ref(), "test", Some(&key));
    let found = read("trial,answer\n1,5\n2,45\n").unwrap().angles;
    assert_eq!(
        found.iter().map(|a| (a.target_deg, a.answer_deg)).collect::<Vec<_>>(),
        [(40.0, 45.0)]
    );
    assert_eq!(read("trial,answer\n2,5\n3,45\n").unwrap_err().line(), Some(3));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(8), ..Default::default() })]
    #[test]
    fn turning_the_room_and_wrapping_change_no_error(
        target in 0..360,
        answers in prop::collection::vec((-170..170, -2..3), 1..12),
    ) {
        let of = |target: i32, wraps: i32| {
            let rows = answers.iter().map(|(error, turns)| format!("{target},{}\n", target + error + wraps * turns * 360));
            let found = statistics(&format!("target,answer\n{}", rows.collect::<String>())).targets.remove(0);
            (found.median_error, found.iqr, found.rms_error, found.confusions)
        };
        prop_assert_eq!(of(0, 0), of(target, 1));
    }
}
