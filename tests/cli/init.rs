//! `init`.

use roomaudit_survey::Survey;

use crate::support::{json, refusal};

#[test]
fn a_new_survey_opens_with_the_layout_and_size_asked_for() {
    let dir = tempfile::tempdir().unwrap();
    json(dir.path(), &["init", "rooms/Studio č. 2", "--layout", "22.2", "--size", "4,5x3.6x2.4"]);
    let survey = Survey::open(&dir.path().join("rooms/Studio č. 2")).unwrap();
    assert_eq!(survey.name, "Studio č. 2");
    assert_eq!(survey.room.sides(), [4.5, 3.6, 2.4]);
    assert_eq!((survey.loudspeakers.len(), survey.full_range().count()), (24, 22));
}

#[test]
fn an_existing_room_file_is_kept() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("room.yaml"), "mine").unwrap();
    assert!(refusal(dir.path(), &["init", "."]).contains("already exists"));
    assert_eq!(std::fs::read_to_string(dir.path().join("room.yaml")).unwrap(), "mine");
}

#[test]
fn bad_arguments_leave_nothing_behind() {
    let dir = tempfile::tempdir().unwrap();
    assert!(refusal(dir.path(), &["init", "a", "--layout", "5.3"]).contains("7.1.4"));
    for size in ["7x6", "0x6x3", "NaNx6x3", "700x600x300"] {
        assert!(refusal(dir.path(), &["init", "a", "--size", size]).contains("three sides"));
    }
    assert!(!dir.path().join("a").exists());
}
