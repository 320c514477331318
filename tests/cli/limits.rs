//! Input beyond a limit is refused before memory is taken for it.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// Of address space. The least of the files below would take four times as much.
const CAP_KIB: u32 = 256 * 1024;

#[track_caller]
fn assert_refused_under_cap(dir: &Path, args: &str, words: &str) {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit -v {CAP_KIB} && exec \"$0\" {args}"),
        env!("CARGO_BIN_EXE_roomaudit"),
    ]);
    // Each thread and each of the allocator's arenas reserves address space that it never uses.
    let output = shell
        .current_dir(dir)
        .envs([("RAYON_NUM_THREADS", "1"), ("MALLOC_ARENA_MAX", "1")])
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(words), "{args}: {message}");
}

/// The header of 8-bit audio, whose samples grow fourfold in memory.
fn wav_header(channels: u16, rate_hz: u32, data_bytes: u32) -> Vec<u8> {
    let format = [
        &[1, channels].map(u16::to_le_bytes).concat()[..],
        &rate_hz.to_le_bytes(),
        &[0; 4],
        &[channels, 8].map(u16::to_le_bytes).concat(),
    ]
    .concat();
    [b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", &format[..], b"data", &data_bytes.to_le_bytes()].concat()
}

#[test]
fn oversized_measurements_are_refused_at_once() {
    let dir = tempfile::tempdir().unwrap();
    let rew = "* Impulse Response data saved by REW\n4000000000 // Response length\n2E-5 // Sample interval\n* Data start\n1\n";
    let arta = [u32::from_le_bytes(*b"PIR\0"), 0, 0, 0, 0, 0, 48_000, u32::MAX, 0, 0, 1]
        .map(u32::to_le_bytes)
        .concat();
    for (start, size, words) in [
        (wav_header(65_535, 48_000, 65_535), 65_579, "limit of 1 to 256"),
        (wav_header(1, u32::MAX, 4), 48, "768000 Hz"),
        (wav_header(1, 48_000, 4_000_000_000), 48, "truncated"),
        (wav_header(1, 48_000, (1 << 28) + 1), (1 << 28) + 45, "over the limit of 268435456"),
        (wav_header(1, 48_000, 1 << 28), (1 << 28) + 44, "not enough memory"),
        (b"20 75\n".to_vec(), 1 << 30, "limit of 64 MiB"),
        ("20 75\n".repeat(600_001).into_bytes(), 3_600_006, "limit of 600000 rows"),
        ("1;".repeat(4_000_001).into_bytes(), 8_000_002, "limit of 4000000 cells"),
        (rew.into(), rew.len() as u64, "over the limit"),
        (arta, 84, "truncated"),
    ] {
        let path = dir.path().join("given");
        fs::write(&path, start).unwrap();
        // The rest is a hole, which takes no room on the disk.
        File::options().write(true).open(&path).unwrap().set_len(size).unwrap();
        assert_refused_under_cap(dir.path(), "analyze given", words);
    }
}

#[test]
fn oversized_yaml_is_refused_at_once() {
    let dir = tempfile::tempdir().unwrap();
    let room = "room: {length: 6, width: 5, height: 3}\nlistener: {from_front: 3, from_left: 2.5, height: 1.2}\n";
    let loudspeakers =
        (1..=65).map(|n| format!("  - {{name: L{n}, output: {n}, azimuth: {n}, distance: 1}}\n"));
    for (text, words) in [
        ("#".repeat((1 << 20) + 1), "limit of 1 MiB"),
        (format!("notes: {}", "[".repeat(500_000)), "room.yaml:1"),
        (format!("{room}loudspeakers:\n{}", loudspeakers.collect::<String>()), "1 to 64"),
    ] {
        fs::write(dir.path().join("room.yaml"), text).unwrap();
        assert_refused_under_cap(dir.path(), "audit .", words);
    }
    assert_refused_under_cap(dir.path(), "eq . --max-filters 4000000000", "from 0 to 32");
}
