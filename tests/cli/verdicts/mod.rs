//! Audits of imports whose truth is known by construction, and of the public measurements.

mod blame;
mod blind_spots;
mod claims;
mod foreign;
mod real;
mod takes;

use crate::audit::{audit, clause};
use crate::made::write_wav;
use roomaudit_dsp::{Cascade, Noise, db_to_gain};
use serde_json::Value;
use std::path::Path;
use tempfile::TempDir;

/// The sample at which a direct sound arrives.
const T0: usize = 2400;
/// BS.1116 wants 0.266 ± 0.05 s of this room.
const ROOM: &str = "
room: {length: 7.3, width: 5.9, height: 2.8}
listener: {from_front: 3.9, from_left: 2.95, height: 1.2}
microphone: {full_scale_spl: 120}
loudspeakers:
  - {name: L, output: 1, azimuth: 30, distance: 2.2}
  - {name: R, output: 2, azimuth: -30, distance: 2.2}
";

/// A direct sound of 0.2, and from 3 ms an exponential diffuse tail whose energy is `under_db` less.
fn response(seed: u64, time_s: f64, under_db: f64) -> Vec<f32> {
    let mut random = Noise::new(seed);
    let decay = |at: usize| {
        if at < T0 + 144 {
            0.0
        } else {
            db_to_gain(-60.0 * (at - T0) as f64 / 48000.0 / time_s) as f32
        }
    };
    let tail: Vec<f32> =
        random.white(48000).iter().enumerate().map(|(at, x)| x * decay(at)).collect();
    let gain = 0.2 * db_to_gain(-under_db) as f32 / tail.iter().map(|x| x * x).sum::<f32>().sqrt();
    let mut samples: Vec<f32> =
        tail.iter().zip(random.white(48000)).map(|(x, floor)| gain * x + 6e-7 * floor).collect();
    samples[T0] += 0.2;
    samples
}

fn faultless(seed: u64) -> Vec<f32> {
    response(seed, 0.266, 3.0)
}

/// `samples` with one more arrival.
fn reflected(mut samples: Vec<f32>, delay_ms: f64, level_db: f64) -> Vec<f32> {
    samples[T0 + (48.0 * delay_ms).round() as usize] += 0.2 * db_to_gain(level_db) as f32;
    samples
}

fn low_passed(mut samples: Vec<f32>, hz: f64) -> Vec<f32> {
    Cascade::linkwitz_riley(hz, 48000.0).0.process(&mut samples);
    samples
}

fn high_passed(mut samples: Vec<f32>, hz: f64) -> Vec<f32> {
    Cascade::linkwitz_riley(hz, 48000.0).1.process(&mut samples);
    samples
}

fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// As REW writes an impulse response whose first sample lies at `start_s`.
fn rew_export(samples: &[f32], start_s: f64, timing: &str) -> String {
    let rows: String = samples.iter().map(|x| format!("{x:e}\n")).collect();
    format!(
        "* Impulse Response data saved by REW V5.31\n* IR is not normalised\n* Excitation: 256k Log Swept Sine, 1 sweep at -12.0 dBFS {timing}\n\
         0.2 // Peak value before normalisation\n{T0} // Peak index\n48000 // Response length\n\
         2.0833333333333333E-5 // Sample interval (seconds)\n{start_s} // Start time (seconds)\n* Data start\n{rows}"
    )
}

/// A survey of imports in the making.
struct Studio {
    dir: TempDir,
    room: String,
    imports: String,
}

impl Studio {
    fn new() -> Self {
        Self { dir: tempfile::tempdir().unwrap(), room: ROOM.to_owned(), imports: String::new() }
    }

    /// L and R at so many seats, each from `make` with a number of its own.
    fn seated(seats: u64, make: impl Fn(u64) -> Vec<f32>) -> Self {
        let mut studio = Self::new();
        for number in 0..2 * seats {
            let position =
                if number < 2 { "reference".into() } else { format!("seat-{}", number / 2) };
            let name = ["L", "R"][number as usize % 2];
            let keys = format!(
                "kind: response, loudspeaker: {name}, position: {position}, synchronous: true"
            );
            studio = studio.with_wav(&format!("{number}.wav"), &make(number), &keys);
        }
        studio
    }

    fn path(&self) -> &Path {
        self.dir.path()
    }

    fn with(mut self, keys: &str) -> Self {
        self.imports += &format!("  - {{{keys}}}\n");
        self
    }

    fn with_wav(self, file: &str, samples: &[f32], keys: &str) -> Self {
        write_wav(&self.path().join(file), &[samples]);
        self.with(&format!("file: {file}, {keys}"))
    }

    fn with_text(self, file: &str, text: &str, keys: &str) -> Self {
        std::fs::write(self.path().join(file), text).unwrap();
        self.with(&format!("file: {file}, {keys}"))
    }

    fn edited(mut self, from: &str, to: &str) -> Self {
        assert!(self.room.contains(from));
        self.room = self.room.replace(from, to);
        self
    }

    fn audit(&self) -> Judged {
        let imports = if self.imports.is_empty() { "" } else { "imports:\n" };
        std::fs::write(
            self.path().join("room.yaml"),
            format!("{}{imports}{}", self.room, self.imports),
        )
        .unwrap();
        Judged::of(self.path(), &[])
    }
}

/// `results.json` by BS.1116.
struct Judged(Value);

impl Judged {
    fn of(dir: &Path, args: &[&str]) -> Self {
        Self(audit(dir, &[&["--standard", "itu-bs1116-1", "--format", "json"], args].concat()).1)
    }

    fn clause(&self, id: &str) -> &Value {
        clause(&self.0, id)
    }

    #[track_caller]
    fn is(&self, id: &str, verdict: &str) -> &Self {
        assert_eq!(self.clause(id)["verdict"], verdict, "{id}: {}", self.clause(id)["reason"]);
        self
    }

    /// The clause is inconclusive for a reason with these words, and has a way out.
    #[track_caller]
    fn doubts(&self, id: &str, words: &str) -> &Self {
        let clause = self.is(id, "inconclusive").clause(id);
        assert!(clause["reason"].to_string().contains(words), "{id}: {}", clause["reason"]);
        assert!(clause["settle"].is_string(), "{id} has no way out");
        self
    }

    fn faults(&self) -> Vec<&str> {
        let all = self.0["data_faults"].as_array().unwrap().iter();
        let mut kinds: Vec<&str> = all.map(|it| it["kind"].as_str().unwrap()).collect();
        kinds.dedup();
        kinds
    }

    fn remedies(&self) -> String {
        self.0["standards"][0]["remedies"].to_string()
    }
}
