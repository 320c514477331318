//! `roomaudit measure`

mod loudspeaker;
mod phantoms;
mod room;

use crate::output::{Output, finite};
use crate::played_eq::EqArgs;
use crate::rig::{InputArgs, RigArgs, Terminal, channel};
use miette::{IntoDiagnostic, Result};
use roomaudit_measure::Loopback;
use roomaudit_survey::Survey;
use roomaudit_survey::takes::{Take, Takes};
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

/// Measures, and stores each take as soon as it is complete.
pub(crate) fn measure(args: &Args) -> Result<Vec<Take>> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    Takes::open(survey.dir())
        .and_then(|_| Takes::check_writable(survey.dir()))
        .into_diagnostic()?;
    let mut setup = args.input.setup(&survey)?;
    (setup.level_dbfs, setup.loopback) = (args.level, args.loopback);
    let terminal = &mut Terminal::new(args.wait);
    match args.bench.test {
        Some(test) => loudspeaker::measure(args, test, &survey, setup, terminal),
        None if args.phantoms.phantoms => phantoms::measure(args, &survey, setup, terminal),
        None => room::measure(args, &survey, setup, terminal),
    }
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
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
            "warnings": take.warnings,
            "phantoms": phantoms::stored(take),
        })
    });
    let result = json!({
        "played_s": takes.iter().map(|take| take.played_s).sum::<f64>(),
        "simulated": args.rig.simulate,
        "takes": details.collect::<Vec<_>>(),
    });
    output.print(&result, || {
        let next = format!("Next: roomaudit audit {}", args.dir.display());
        let phantoms = takes.iter().filter_map(phantoms::stored).map(|it| phantoms::summary(&it));
        takes.iter().map(summary).chain(phantoms).chain([next]).collect()
    })
}

fn summary(take: &Take) -> String {
    let counts = [
        (take.responses.len(), "response", "responses"),
        (
            phantoms::stored(take).map_or(0, |it| it.phantoms.len()),
            "phantom source",
            "phantom sources",
        ),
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
    format!("Stored {}{origin}: {}.\n  {}\n", take.dir.display(), held.join(", "), facts.join(", "))
}
