//! The command line: `cli` turns arguments into library calls, and `report` turns answers into output.

mod cli;
mod failure;
mod report;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    cli::Cli::parse().run().map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
