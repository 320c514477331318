//! Audio in every container, ARTA, raw floats, REW text and curves.
#![no_main]

use roomaudit_fuzz::{check_response, label};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    roomaudit_formats::parse_response(bytes, Some(48_000), label()).iter().for_each(check_response);
});
