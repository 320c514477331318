//! `roomaudit install`: puts a survey's calibration where the plug-ins find it.

use std::path::PathBuf;

use miette::{IntoDiagnostic, Result, miette};
use roomaudit_formats::{create_folder, safe_file_name, write_atomic};
use roomaudit_survey::{Survey, calibration_folder};
use serde_json::json;

use crate::output::Output;
use crate::playback::{Filters, Trims, describe, of_survey};

/// Install a survey's calibration for the CLAP and VST3 plug-ins
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The survey's folder
    dir: PathBuf,
    /// Its name in the plug-ins; it replaces an installed one of that name [default: the room's]
    #[arg(long)]
    name: Option<String>,
    /// Where levels, delays and polarity come from
    #[arg(long, value_enum, default_value_t)]
    calibration: Trims,
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    let survey = Survey::open(&args.dir).into_diagnostic()?;
    let mut calibration = of_survey(&survey, args.calibration, Filters::With)?;
    let name = args.name.as_deref().unwrap_or(&survey.name).replace(char::is_control, " ");
    calibration.layout.name.clone_from(&name);

    let folder = calibration_folder()
        .ok_or_else(|| miette!("there is no home folder; set ROOMAUDIT_CALIBRATIONS"))?;
    let path = folder.join(format!("{}.json", safe_file_name(&name)));
    let replaced = path.exists();
    let text = serde_json::to_string_pretty(&calibration).into_diagnostic()?;
    create_folder(&folder).and_then(|()| write_atomic(&path, text + "\n")).into_diagnostic()?;

    let channels = calibration.layout.output_count();
    let result = json!({
        "name": name, "file": path.to_string_lossy(), "replaced": replaced,
        "channels": channels, "calibration": calibration.source,
    });
    output.print(&result, || {
        format!(
            "{} `{name}` for a bus of {channels} channels: {}\n{}\nPlug-ins that are inserted from now on offer it first.",
            if replaced { "Replaced" } else { "Installed" },
            path.display(),
            describe(&calibration)
        )
    })
}
