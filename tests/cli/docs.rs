//! Every command shown in the docs or the help runs, and any output shown beside it is the real one.

use std::fs;
use std::path::Path;

use crate::*;

/// A folder with the files that examples speak of.
fn workspace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let genome = format!(">made up\n{}", run("sample --uniform ACGT -n 3000 --seed 1", "").ok().out);
    fs::create_dir(folder.path().join("data")).unwrap();
    for (name, content) in [
        ("genome.fa", genome.as_str()),
        ("sites.txt", "GAATTC\nGANTC\nRGCGCY\n"),
        ("phrases.txt", "the cat\nbanana\n"),
        ("words.txt", include_str!("../../data/english-words.txt")),
        ("book.txt", "To be, or not to be, that is the question."),
        ("weights.csv", "gram,weight,final\na,2,1/3\nb,7/2,1\na a,1,\na b,3,\nb a,3,\nb b,1/2,\n"),
        ("data/english-words.txt", include_str!("../../data/english-words.txt")),
        ("reads.fq", "@r1\nACGTGATC\n+\nIIIIIIII\n@r2\nGATCA\n+\nIIIII\n"),
        ("data/two-letter-chain.csv", TWO_LETTERS),
    ] {
        fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

fn arguments(line: &str) -> Option<&str> {
    ["wordodds ", "cargo run --release -- "].iter().find_map(|program| line.trim_start().strip_prefix(program))
}

#[test]
fn the_docs_commands_run() {
    let (root, folder, mut commands) = (Path::new(env!("CARGO_MANIFEST_DIR")), workspace(), 0);
    let pages =
        root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")]);
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let mut check = |line: &str| {
            commands += 1;
            finish(command(line).current_dir(&folder)).ok().out
        };
        for (index, part) in fs::read_to_string(&page).unwrap().split("```").enumerate() {
            if let Some(transcript) = part.strip_prefix("console").filter(|_| index % 2 == 1) {
                for (line, shown) in
                    transcript.split("\n$ ").skip(1).map(|turn| turn.split_once('\n').unwrap_or((turn, "")))
                {
                    assert_eq!(
                        check(arguments(line).unwrap()).trim_end(),
                        shown.trim_end(),
                        "{}: {line}",
                        page.display()
                    );
                }
            } else {
                // Lines of a code block, and the commands in a table's cells.
                let candidates =
                    part.lines().flat_map(|line| line.split('`').skip(usize::from(index % 2 == 0)).step_by(2));
                candidates.filter_map(arguments).filter(|line| line.contains(' ')).for_each(|line| _ = check(line));
            }
        }
    }
    assert!(commands >= 30, "only {commands} commands were found");
}

/// Nothing on the README's first screen may need a file that a fresh checkout lacks.
#[test]
fn the_first_commands_run_in_the_checkout() {
    let first_screen = include_str!("../../README.md").split("\n## ").next().unwrap();
    let lines: Vec<&str> = first_screen.lines().filter_map(|line| arguments(line.trim_start_matches("$ "))).collect();
    assert!(lines.len() >= 3);
    lines.into_iter().for_each(|line| _ = finish(command(line).current_dir(env!("CARGO_MANIFEST_DIR"))).ok());
}

#[test]
fn every_command_has_examples_that_run() {
    let (folder, help) = (workspace(), run("--help", "").ok().out);
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    let page = run("man", "").ok().out;
    assert!(names.len() >= 12);
    for name in names {
        let help = run(&format!("{name} --help"), "").ok().out;
        let examples: Vec<&str> = help.split("Examples:").nth(1).unwrap().lines().filter_map(arguments).collect();
        assert!(!examples.is_empty() && page.contains(&format!("WORDODDS {}", name.to_uppercase())), "{name}");
        examples.into_iter().for_each(|line| _ = finish(command(line).current_dir(&folder)).ok());
    }
}
