use std::fs;
use std::path::{Component, Path};

use proptest::prelude::*;
use roomaudit_formats::*;

use crate::refused;

#[test]
fn a_file_is_replaced_only_when_that_is_asked() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("new folder/é.txt");
    write_new(&path, "first").unwrap();
    assert_eq!(write_new(&path, "second").unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(fs::read_to_string(&path).unwrap(), "first");
    write_atomic(&path, "third").unwrap();
    refused(write_wav(&path, 48_000, &[[0.0, f32::NAN]]), "NaN");
    assert_eq!(fs::read_to_string(&path).unwrap(), "third");
    assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1, "a draft was left");
    refused(write_atomic(dir.path(), ""), "folder");
}

#[test]
fn backslashes_separate_folders() {
    let path = resolve_path(Path::new("survey"), r"měření\left 1.wav");
    assert_eq!(path, Path::new("survey/měření/left 1.wav"));
}

#[test]
fn file_names_keep_what_is_harmless() {
    let names = ["M+030", "Levý", "../L", "-x", "nul", "a b", "a/b", "A_B", ""];
    let want = ["M+030", "Levý", "_._L", "_x", "_nul", "a_b", "a_b-2", "A_B-3", "_"];
    assert_eq!(unique_file_names(names), want);
}

proptest! {
    #![proptest_config(crate::robustness::seeded(500))]

    #[test]
    fn any_name_becomes_one_plain_component(name in r"[./\\:a \n$'\x00-]{0,8}|\PC{0,200}") {
        let safe = safe_file_name(&name);
        let components: Vec<_> = Path::new(&safe).components().collect();
        prop_assert!(matches!(components[..], [Component::Normal(_)]));
        prop_assert!(safe.len() < 100 && !safe.starts_with(['.', '-']) && !safe.contains(".."));
        prop_assert!(safe.chars().all(|c| c.is_alphanumeric() || "+-_.".contains(c)));
    }
}
