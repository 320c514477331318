use super::*;
use std::fs;
use std::path::Path;

fn draft(loudspeakers: &[&str], simulated: bool, correction: Option<&str>) -> Draft {
    let mut draft = Draft::default();
    draft.description.simulated = simulated;
    for name in loudspeakers {
        let file = draft.add_audio(name, 48000, vec![vec![1.0, 0.0]]);
        draft.description.responses.push(Response::new(name, "reference", 1, file));
    }
    if let Some(id) = correction {
        let file = draft.add_file("eq", "json", b"{}".to_vec());
        draft.description.correction = Some(CorrectionUsed::new(id.to_owned(), file));
    }
    draft
}

fn stored(dir: &Path, drafts: impl IntoIterator<Item = Draft>) -> Takes {
    drafts.into_iter().for_each(|draft| drop(draft.store(dir).unwrap()));
    Takes::open(dir).unwrap()
}

fn counted(takes: &Takes, wanted: Wanted) -> String {
    let responses = takes.select(&wanted).unwrap().responses();
    responses.iter().map(|it| format!("{}{} ", it.loudspeaker, it.take.number)).collect()
}

#[test]
fn kinds_never_mix_and_the_newest_counts() {
    let dir = tempfile::tempdir().unwrap();
    let takes = stored(
        dir.path(),
        [
            draft(&["L", "R"], false, None),
            draft(&["L", "R"], false, Some("a")),
            draft(&["R"], false, None),
            draft(&["L"], false, Some("b")),
            draft(&["L", "R", "C"], true, None),
        ],
    );
    assert_eq!(counted(&takes, Wanted::Newest), "L4 ");
    assert_eq!(counted(&takes, Wanted::Corrected), "L4 ");
    assert_eq!(counted(&takes, Wanted::Uncorrected), "L1 R3 ");
    for (name, want) in [("1", "L1 R1 "), ("0002", "L2 R2 "), ("takes/0005/", "L5 R5 C5 ")] {
        assert_eq!(counted(&takes, Wanted::AsOf(name.into())), want);
    }
    assert!(takes.select(&Wanted::AsOf("9".into())).unwrap_err().to_string().contains("0005"));
}

#[test]
fn anchors_chain_takes_onto_the_newest_base() {
    let linked = |names: &[&str], take: u32, delay_s: f64, gain_db: f64| {
        let mut draft = draft(names, false, None);
        let link = Link::new(names[0], "reference", take, Alignment { delay_s, gain_db });
        draft.description.links.push(link);
        draft
    };
    let dir = tempfile::tempdir().unwrap();
    let takes = stored(
        dir.path(),
        [
            draft(&["X"], false, None),
            draft(&["L", "R", "C", "S"], false, None),
            linked(&["L", "R"], 2, 0.5, 1.0),
            linked(&["L", "C"], 3, 0.25, 2.0),
        ],
    );
    let selection = takes.select(&Wanted::Newest).unwrap();
    let offsets = |name: &str| {
        let response = selection.responses().into_iter().find(|it| it.loudspeaker == name).unwrap();
        selection.alignment(&response).map(|it| (it.delay_s, it.gain_db))
    };
    assert_eq!(offsets("C"), Some((0.0, 0.0)));
    assert_eq!(offsets("R"), Some((-0.25, -2.0)));
    assert_eq!(offsets("S"), Some((-0.75, -3.0)));
    assert_eq!(offsets("X"), None);
}

#[test]
fn a_sensitivity_holds_for_its_device_and_gain_and_a_calibrator_beats_a_header() {
    let device = Device::new("out", "mic", 48000);
    let calibrated = |spl: f64, source: SensitivitySource| {
        let mut draft = Draft::default();
        draft.description.device = device.clone();
        draft.description.sensitivities.push(Sensitivity::new(1, spl, source));
        draft
    };
    let dir = tempfile::tempdir().unwrap();
    let calibrator = SensitivitySource::Calibrator { spl: 94.0, freq_hz: 1000.0 };
    let drafts = [calibrated(120.0, calibrator), calibrated(125.0, SensitivitySource::Header)];
    let takes = stored(dir.path(), drafts);
    let selection = takes.select(&Wanted::Newest).unwrap();
    assert_eq!(selection.sensitivity(&device, 1).unwrap().full_scale_spl, 120.0);
    assert!(selection.sensitivity(&device, 2).is_none());
    assert!(selection.sensitivity(&Device::new("out", "other", 48000), 1).is_none());
    assert!(selection.sensitivity(&Device { gain: Some("+6".into()), ..device }, 1).is_none());
}

#[test]
fn a_failed_or_killed_store_leaves_the_survey_as_it_was() {
    let dir = tempfile::tempdir().unwrap();
    let before = stored(dir.path(), [draft(&["../L", "l", "L"], false, None)]);
    assert!(before[0].responses.iter().all(|it| it.file.parent() == Some(&before[0].dir)));
    assert_eq!(fs::read_dir(&before[0].dir).unwrap().count(), 4);

    let mut unwritable = draft(&["L"], false, None);
    unwritable.add_audio("no channels", 48000, Vec::new());
    assert!(unwritable.store(dir.path()).is_err());
    assert_eq!(fs::read_dir(dir.path().join("takes")).unwrap().count(), 1);
    fs::create_dir_all(dir.path().join("takes/.unfinished-killed/take")).unwrap();
    assert_eq!(Takes::open(dir.path()).unwrap(), before);
}

#[test]
fn takes_stored_at_once_get_their_own_numbers() {
    let dir = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| draft(&["L"], false, None).store(dir.path()).unwrap());
        }
    });
    let numbers: Vec<_> = Takes::open(dir.path()).unwrap().iter().map(|it| it.number).collect();
    assert_eq!(numbers, [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_damaged_take_is_named_rather_than_passed_over() {
    let dir = tempfile::tempdir().unwrap();
    let path = stored(dir.path(), [draft(&["L"], false, None)])[0].dir.join("take.json");
    let sound = fs::read_to_string(&path).unwrap();
    for (text, cause) in [
        (sound[..40].to_owned(), "line"),
        (sound.replace("\"format\": 1", "\"format\": 2"), "newer version"),
        (sound.replace("L.wav", "../L.wav"), "outside the take"),
    ] {
        fs::write(&path, text).unwrap();
        let message = Takes::open(dir.path()).unwrap_err().to_string();
        assert!(message.contains("take.json") && message.contains(cause), "{message}");
    }
}
