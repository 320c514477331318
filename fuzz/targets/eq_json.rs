//! `eq.json`: whatever is accepted can be written and read again.
#![no_main]

use roomaudit_fuzz::label;
use roomaudit_survey::Equalisation;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(read) = Equalisation::parse(text, label()) {
        assert!(Equalisation::parse(&read.to_json(), label()).is_ok_and(|again| again == read));
    }
});
