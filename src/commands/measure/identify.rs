//! `roomaudit measure --identify`

use super::Args;
use crate::output::Output;
use crate::terminal::Terminal;
use miette::{IntoDiagnostic, Result};
use roomaudit_workflow::measure::{IdentifyOptions, identify};
use serde_json::json;

pub(super) fn run(args: &Args, output: Output) -> Result<()> {
    let survey = crate::commands::open_survey(&args.dir)?;
    let (recorder, _turn) = args.rig.recorder(&survey, &args.input)?;
    let mut options = IdentifyOptions::default();
    (options.loudspeakers, options.playing) = (args.loudspeaker.clone(), args.playing());
    let terminal = &mut Terminal::at(&recorder.rig, None);
    let played = identify(&survey, &recorder, &options, terminal).into_diagnostic()?;
    let outputs = played.iter().map(|it| json!({"output": it.output, "loudspeaker": it.name}));
    let result = json!({"simulated": args.rig.simulate, "outputs": outputs.collect::<Vec<_>>()});
    output.print(&result, || {
        if args.rig.simulate {
            "Simulated: nothing was played.".to_owned()
        } else {
            "If a sound came from another place, or from several, mend the cable or the \
             loudspeaker's `output` in room.yaml."
                .to_owned()
        }
    })
}
