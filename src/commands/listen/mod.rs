//! `roomaudit listen`: localisation tests.

mod export;
mod run;
mod sound;
mod stats;
mod store;

use crate::output::Output;
use miette::Result;

/// Run localisation tests and sum up their answers
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Run(run::Args),
    Export(export::Args),
    Stats(stats::Args),
}

pub(crate) fn run(args: Args, output: Output) -> Result<()> {
    match args.action {
        Action::Run(args) => run::run(args, output),
        Action::Export(args) => export::run(args, output),
        Action::Stats(args) => stats::run(args, output),
    }
}
