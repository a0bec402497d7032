//! A file for each command, and the arguments that they share.

mod bench;
mod clashes;
pub mod common;
mod count;
mod curves;
mod event_args;
mod gf;
mod growth;
mod manual;
mod matrix;
mod model_args;
mod monkey;
mod pattern_args;
mod phrase_args;
mod pipes;
mod prob;
mod sample;
mod series;
mod suggestions;
mod table;
mod train;
mod wait;
mod weight_args;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output};
use common::Common;

/// How likely is a text from a Markov chain to avoid, or to contain, these phrases?
#[derive(Parser)]
#[command(
    name = "wordodds",
    version,
    max_term_width = 100,
    after_help = "Examples:
  wordodds monkey
  wordodds prob HHHHHH TTTTTT --uniform HT -n 100

Each command has its own help: -h is the short one, and --help adds the solver's flags.
The exit status is 0 for success, 1 for bad input or a request past a limit, and 2 for bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Monkey(monkey::MonkeyCommand),
    Prob(prob::Prob),
    Table(table::TableCommand),
    Count(count::Count),
    Wait(wait::WaitCommand),
    Series(series::SeriesCommand),
    Gf(gf::Gf),
    Growth(growth::GrowthCommand),
    Matrix(matrix::Matrix),
    Train(train::Train),
    Sample(sample::Sample),
    Bench(bench::Bench),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Runs the command that `arguments` give after the program's name, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = Cli::command()
        .try_get_matches_from(arguments)
        .unwrap_or_else(|error| suggestions::with_apt_suggestion(error, &Cli::command()).exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let checked = matches.subcommand().map_or(Ok(()), |(_, arguments)| clashes::check(arguments));
    checked.and_then(|()| cli.run()).map_or_else(Failure::report, |()| 0)
}

impl Cli {
    fn run(mut self) -> Outcome {
        let rows_by_default = matches!(self.command, Command::Table(_) | Command::Matrix(_) | Command::Train(_));
        let own_format = match self.command {
            Command::Gf(_) => Some(Format::Latex),
            Command::Train(_) => Some(Format::Arpa),
            _ => None,
        };
        self.common.prepare(if rows_by_default { Format::Csv } else { Format::Text }, own_format)?;
        let common = &self.common;
        let mut output = Output::open(common.output.as_deref())?.holding_to(common.settings().digits);
        let outcome = match self.command {
            Command::Monkey(command) => command.run(common, &mut output),
            Command::Prob(command) => command.run(common, &mut output),
            Command::Table(command) => command.run(common, &mut output),
            Command::Count(command) => command.run(common, &mut output),
            Command::Wait(command) => command.run(common, &mut output),
            Command::Series(command) => command.run(common, &mut output),
            Command::Gf(command) => command.run(common, &mut output),
            Command::Growth(command) => command.run(common, &mut output),
            Command::Matrix(command) => command.run(common, &mut output),
            Command::Train(command) => command.run(common, &mut output),
            Command::Sample(command) => command.run(common, &mut output),
            Command::Bench(command) => command.run(common, &mut output),
            Command::Completions(command) => command.run(&mut output),
            Command::Man(command) => command.run(&mut output),
        };
        match outcome {
            Ok(()) | Err(Failure::Incomplete(_)) => output.finish().and(outcome),
            failure => failure,
        }
    }
}
