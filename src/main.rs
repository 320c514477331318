//! The `roomaudit` command line.

use clap::Parser;

/// Audits listening rooms and loudspeakers against ITU-R BS.1116-1, EBU Tech 3276 and IEC 60268-13.
#[derive(Parser)]
#[command(name = "roomaudit", version)]
struct Cli {}

fn main() {
    Cli::parse();
}
