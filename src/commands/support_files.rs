//! `roomaudit schema`, `completions` and `man`: files that help other programs with this one.

use crate::Cli;
use crate::output::Output;
use clap::CommandFactory;
use miette::{Context, IntoDiagnostic, Result};
use roomaudit_criteria::Audit;
use roomaudit_survey::RoomFile;
use schemars::generate::SchemaSettings;
use serde_json::json;
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Document {
    /// room.yaml
    Room,
    /// results.json
    Results,
}

/// Print the JSON Schema of room.yaml or results.json
#[derive(clap::Args)]
pub(crate) struct SchemaArgs {
    /// Which file to describe
    document: Document,
}

pub(crate) fn schema(args: SchemaArgs, output: Output) -> Result<()> {
    // Draft 7 is the one that editors know best.
    let settings = SchemaSettings::draft07();
    let schema = match args.document {
        Document::Room => settings.into_generator().into_root_schema_for::<RoomFile>(),
        Document::Results => {
            settings.for_serialize().into_generator().into_root_schema_for::<Audit>()
        }
    };
    output.print(&schema, || format!("{:#}", schema.as_value()))
}

/// Print a completion script for a shell
#[derive(clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
}

pub(crate) fn completions(args: CompletionsArgs, output: Output) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "roomaudit", &mut script);
    let script = String::from_utf8_lossy(&script);
    output.print(&json!({ "script": script }), || script.to_string())
}

/// Write a manual page for each command
#[derive(clap::Args)]
pub(crate) struct ManArgs {
    /// The folder to write to, such as ~/.local/share/man/man1
    #[arg(long)]
    out: PathBuf,
}

pub(crate) fn man(args: ManArgs, output: Output) -> Result<()> {
    let folder = args.out.display().to_string();
    roomaudit_formats::create_folder(&args.out).into_diagnostic()?;
    let written = clap_mangen::generate_to(Cli::command(), &args.out).into_diagnostic();
    written.with_context(|| format!("cannot write the manual pages to {folder}"))?;
    output.print(&json!({ "folder": folder }), || format!("Wrote the manual pages to {folder}"))
}
