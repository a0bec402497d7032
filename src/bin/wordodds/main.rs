//! The command line: `cli` turns arguments into library calls, and `report` turns answers into output.

mod cli;
mod failure;
mod report;

use std::process::ExitCode;

fn main() -> ExitCode {
    cli::main(std::env::args_os()).into()
}
