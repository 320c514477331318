//! `roomaudit measure`

mod identify;
mod loudspeaker;
mod phantoms;
mod room;

use crate::output::{Output, finite};
use crate::rig::{EqArgs, InputArgs, RigArgs, channel};
use crate::terminal::Terminal;
use miette::{IntoDiagnostic, Result};
use roomaudit_measure::Loopback;
use roomaudit_survey::takes::Take;

use roomaudit_workflow::measure::{self, Playing, phantoms_of};
use serde_json::json;
use std::path::PathBuf;

/// Measure every loudspeaker and the background noise, or a loudspeaker by itself
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    dir: PathBuf,
    /// Only this loudspeaker; may be repeated
    #[arg(long, value_name = "NAME")]
    loudspeaker: Vec<String>,
    /// The stimulus's peak [default: as low as the noise allows]
    #[arg(long, value_name = "DBFS", value_parser = finite, allow_negative_numbers = true)]
    level: Option<f64>,
    /// Wait this long for each move of the microphone or turntable, instead of for Enter
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(..=3600))]
    wait: Option<u32>,
    /// Only play noise on each output in turn and name it, to check the cables by ear
    #[arg(long, conflicts_with_all = ["RoomArgs", "EqArgs", "test", "phantoms", "loopback"])]
    identify: bool,
    #[command(flatten)]
    eq: EqArgs,
    #[command(flatten)]
    room: room::RoomArgs,
    #[command(flatten)]
    bench: loudspeaker::BenchArgs,
    #[command(flatten)]
    phantoms: phantoms::PhantomArgs,
    #[command(flatten)]
    rig: RigArgs,
    #[command(flatten)]
    input: InputArgs,
    /// A cable from a spare output to a spare input, which then keeps the time
    #[arg(long, value_name = "OUT:IN", value_parser = loopback)]
    loopback: Option<Loopback>,
}

fn loopback(text: &str) -> Result<Loopback, String> {
    let (output, input) = text.split_once(':').ok_or("expected two channels, such as 8:2")?;
    Ok(Loopback { output: channel(output)?, input: channel(input)? })
}

impl Args {
    fn playing(&self) -> Playing {
        let mut playing = Playing::default();
        (playing.level_dbfs, playing.loopback) = (self.level, self.loopback);
        playing
    }
}

fn measure(args: &Args) -> Result<Vec<Take>> {
    let survey = &crate::commands::open_survey(&args.dir)?;
    let (recorder, _turn) = &args.rig.recorder(survey, &args.input)?;
    let terminal = &mut Terminal::at(&recorder.rig, args.wait);
    let takes = match args.bench.test {
        Some(test) => {
            measure::loudspeakers(survey, recorder, &args.bench.options(test, args), terminal)
        }
        None if args.phantoms.phantoms => {
            measure::phantoms(survey, recorder, &args.phantoms.options(args), terminal)
                .map(|take| vec![take])
        }
        None => measure::room(survey, recorder, &args.room.options(args), terminal),
    };
    takes.into_diagnostic()
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    if args.identify {
        return identify::run(&args, output);
    }
    let takes = measure(&args)?;
    let details = takes.iter().map(|take| {
        json!({
            "name": take.name,
            "folder": take.dir.display().to_string(),
            "played_s": take.played_s,
            "level_dbfs": take.level_dbfs,
            "headroom_db": take.headroom_db,
            "drift_ppm": take.drift_ppm,
            "correction": take.correction.as_ref().map(|correction| &correction.id),
            "device": take.device,
            "warnings": take.warnings,
            "phantoms": phantoms_of(take),
        })
    });
    let result = json!({
        "played_s": takes.iter().map(|take| take.played_s).sum::<f64>(),
        "simulated": args.rig.simulate,
        "takes": details.collect::<Vec<_>>(),
    });
    output.print(&result, || {
        let next = format!("Next: roomaudit audit {}", args.dir.display());
        let phantoms = takes.iter().filter_map(phantoms_of).map(|it| phantoms::summary(&it));
        takes.iter().map(summary).chain(phantoms).chain([next]).collect()
    })
}

fn summary(take: &Take) -> String {
    let counts = [
        (take.responses.len(), "response", "responses"),
        (phantoms_of(take).map_or(0, |it| it.phantoms.len()), "phantom source", "phantom sources"),
        (take.decays.len(), "set of decays", "sets of decays"),
        (take.background.len(), "noise recording", "noise recordings"),
        (take.free_field.len(), "response on the axis", "responses on the axis"),
        (take.distortion.len(), "set of harmonics", "sets of harmonics"),
        (take.self_noise.len(), "pair of self-noise recordings", "pairs of self-noise recordings"),
        (take.orbits.iter().map(|orbit| orbit.points.len()).sum(), "angle", "angles"),
    ];
    let held = counts.iter().filter(|(count, ..)| *count > 0);
    let held: Vec<_> = held
        .map(|(count, one, many)| format!("{count} {}", if *count == 1 { one } else { many }))
        .collect();
    let facts = [
        Some(format!("{:.0} s of sound", take.played_s)),
        take.level_dbfs.map(|level| format!("level {level:.0} dBFS")),
        take.distortion
            .first()
            .and_then(|it| it.spl_at_1m)
            .map(|spl| format!("{spl:.1} dB SPL at 1 m")),
        take.headroom_db.map(|headroom| format!("headroom {headroom:.0} dB")),
        take.drift_ppm.map(|ppm| format!("clock drift {ppm:+.1} ppm")),
        take.correction.as_ref().map(|correction| format!("through correction {}", correction.id)),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let origin = if take.simulated { " (simulated)" } else { "" };
    let microphone = match take.responses.first().filter(|_| !take.simulated) {
        Some(first) => format!("  recorded by {}\n", take.device.describe_input(first.input)),
        None => String::new(),
    };
    let (folder, held, facts) = (take.dir.display(), held.join(", "), facts.join(", "));
    format!("Stored {folder}{origin}: {held}.\n  {facts}\n{microphone}")
}
