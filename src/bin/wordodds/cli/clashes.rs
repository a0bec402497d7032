//! No run writes over a file that it reads, or writes two things to one file.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use same_file::Handle;

use crate::failure::{Failure, Outcome};

/// Every other argument that is a path names an input.
const OUTPUTS: [&str; 2] = ["output", "plot"];

/// What a path leads to, by whatever name or link.
#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    ToBeMade(PathBuf),
}

impl Identity {
    /// `None` for a pipe or a device, which holds nothing to lose. `-` stands for the `standard` stream.
    fn of(path: &Path, standard: fn() -> std::io::Result<Handle>) -> Option<Self> {
        if path == Path::new("-") {
            let is_a_file = |stream: &Handle| stream.as_file().metadata().is_ok_and(|about| about.is_file());
            return standard().ok().filter(is_a_file).map(Self::Existing);
        }
        if path.exists() {
            return path.is_file().then(|| Handle::from_path(path).ok().map(Self::Existing))?;
        }
        let absolute =
            std::path::absolute(path.read_link().map_or(path.to_owned(), |to| path.with_file_name(to))).ok()?;
        Some(Self::ToBeMade(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?)))
    }
}

/// `arguments` are those of the command.
pub fn check(arguments: &ArgMatches) -> Outcome {
    let paths_of = |id: &str| arguments.try_get_many::<PathBuf>(id).ok().flatten().into_iter().flatten().cloned();
    let mut inputs: Vec<PathBuf> =
        arguments.ids().map(|id| id.as_str()).filter(|id| !OUTPUTS.contains(id)).flat_map(paths_of).collect();
    // A Hunspell dictionary's affix file is read with it.
    let is_hunspell = |path: &&PathBuf| path.extension().is_some_and(|extension| extension == "dic");
    inputs.extend(inputs.iter().filter(is_hunspell).map(|path| path.with_extension("aff")).collect::<Vec<_>>());
    let inputs: Vec<Identity> = inputs.iter().filter_map(|path| Identity::of(path, Handle::stdin)).collect();

    let [output, plot] = OUTPUTS.map(|id| paths_of(id).next());
    let mut written = Vec::new();
    for path in [output.unwrap_or_else(|| "-".into())].into_iter().chain(plot) {
        let Some(identity) = Identity::of(&path, Handle::stdout) else { continue };
        let name = if path == Path::new("-") { "standard output".to_owned() } else { path.display().to_string() };
        if inputs.contains(&identity) {
            return Err(Failure::BadUsage(format!(
                "{name} is also an input, which would be lost; write to another file"
            )));
        } else if written.contains(&identity) {
            return Err(Failure::BadUsage(format!("{name} is both the output and the plot; give each its own file")));
        }
        written.push(identity);
    }
    Ok(())
}
