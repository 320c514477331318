//! One file a command, each with `Args` and `run`.

mod init;

use crate::output::Output;
use miette::Result;
use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Init(init::Args),
}

impl Command {
    pub(crate) fn run(self, output: Output) -> Result<ExitCode> {
        let done: Result<()> = match self {
            Self::Init(args) => init::run(args, output),
        };
        done.map(|()| ExitCode::SUCCESS)
    }
}
