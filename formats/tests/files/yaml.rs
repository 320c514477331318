use std::collections::BTreeMap;

use roomaudit_formats::*;
use serde::Deserialize;

use crate::{label, refused};

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Room {
    name: String,
    size: BTreeMap<String, f64>,
}

fn room(text: &str) -> Result<Room> {
    Yaml::new(text, label()).parse()
}

#[test]
fn decimal_commas_are_read_where_a_number_is_wanted() {
    let want = room("name: 5,1\nsize: {l: 7.47, w: -6.5}\n").unwrap();
    assert_eq!(want.name, "5,1");
    for text in [
        "name: 5,1\nsize: {l: 7,47, w: -6,5}\n",
        "name: 5,1\nsize:\n\u{a0} l: 7,47 # m\n  w: -6,5\n",
    ] {
        assert_eq!(room(text).unwrap(), want, "{text}");
    }
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    for (text, line, words) in [
        ("name: a\ncolour: red\n", 2, "colour: red"),
        ("name: a\nsize:\n  l: 1,250\n", 3, "decimal point"),
        ("name: a\nsize:\n  l: .nan\n", 3, ".nan"),
        ("name: a\nsize:\n\tl: 1\n", 3, "spaces, not tabs"),
        ("name: \"C:\\Users\"\n", 1, "single quotes"),
        ("name: a\nname: b\n", 2, "name"),
    ] {
        assert_eq!(refused(room(text), words).line(), Some(line), "{text}");
    }
}

#[test]
fn nesting_and_aliases_are_bounded() {
    let parse = |text: &str| Yaml::new(text, label()).parse::<serde::de::IgnoredAny>();
    let nested = |depth| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    parse(&nested(limits::MAX_YAML_DEPTH)).unwrap();
    refused(parse(&nested(limits::MAX_YAML_DEPTH + 1)), "limit");
    let level =
        |n: usize| format!("a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", "));
    let billions: String =
        std::iter::once("a0: &a0 x\n".to_owned()).chain((1..12).map(level)).collect();
    refused(parse(&billions), "limit");
}
