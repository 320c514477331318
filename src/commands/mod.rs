//! One file a command, each with `Args` and `run`.

use crate::output::Output;
use miette::Result;
use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self, output: Output) -> Result<ExitCode> {
        let done: Result<()> = match self {};
        done.map(|()| ExitCode::SUCCESS)
    }
}
