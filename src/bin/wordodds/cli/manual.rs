//! `wordodds completions` and `wordodds man`.

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::failure::{Failure, Outcome};
use crate::report::Output;

/// Write a shell's completion script
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds completions bash -o wordodds.bash")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, output: &mut Output) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "wordodds", &mut script);
        output.write(&script)
    }
}

/// Write the man page
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds man -o wordodds.1")]
pub struct Man;

impl Man {
    pub fn run(self, output: &mut Output) -> Outcome {
        let mut page = Vec::new();
        render(&Cli::command().disable_help_subcommand(true), &mut page)
            .map_err(|error| Failure::writing("the man page", &error))?;
        output.write(&page)
    }
}

/// One page, with a section for each command.
fn render(program: &Command, page: &mut Vec<u8>) -> std::io::Result<()> {
    let whole = clap_mangen::Man::new(program.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    whole.render_synopsis_section(page)?;
    whole.render_options_section(page)?;
    for command in program.get_subcommands() {
        let (part, mut sections) = (clap_mangen::Man::new(command.clone()), Vec::new());
        part.render_description_section(&mut sections)?;
        part.render_synopsis_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        page.extend(
            format!(
                ".SH \"WORDODDS {}\"\n{}",
                command.get_name().to_uppercase(),
                String::from_utf8_lossy(&sections).replace(".SH ", ".SS ")
            )
            .bytes(),
        );
        page.extend(examples(command, ".SS").bytes());
    }
    page.extend(examples(program, ".SH").bytes());
    Ok(())
}

fn examples(command: &Command, heading: &str) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    format!(
        "{heading} EXAMPLES\n.nf{}\n.fi\n",
        text.trim_start_matches("Examples:").replace('-', "\\-").replace('\'', "\\(aq")
    )
}
