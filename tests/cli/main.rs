//! The command line, run as users run it.

mod accuracy;
mod alphabets;
mod backoff;
mod docs;
mod errors;
mod events;
mod inputs;
mod layouts;
mod matrix;
mod memory;
mod models;
mod monkey;
mod outputs;
mod patterns;
mod phrases;
mod plots;
mod scans;
mod table;
mod texts;

use std::collections::HashMap;

use assert_cmd::Command;

const TWO_LETTERS: &str = include_str!("../../data/two-letter-chain.csv");

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordodds"));
    command.args(shlex::split(line).unwrap());
    command
}

fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn run(line: &str, input: impl AsRef<[u8]>) -> Run {
    finish(command(line).write_stdin(input.as_ref()))
}

impl Run {
    #[track_caller]
    fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.err);
        self
    }

    #[track_caller]
    fn rows(&self) -> Vec<HashMap<String, String>> {
        assert_eq!(self.status, 0, "{}", self.err);
        csv::Reader::from_reader(self.out.as_bytes()).deserialize().map(Result::unwrap).collect()
    }

    #[track_caller]
    fn column(&self, name: &str) -> Vec<String> {
        self.rows().iter().map(|row| row[name].clone()).collect()
    }

    /// A table that has written its other rows.
    #[track_caller]
    fn incomplete(self) -> Self {
        assert_eq!(self.status, 1, "{}", self.err);
        Self { status: 0, ..self }
    }

    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        assert!(matches!(self.status, 1 | 2), "status {} for {}{}", self.status, self.out, self.err);
        self.says(words);
    }

    #[track_caller]
    fn says(&self, words: &[&str]) {
        assert!(words.iter().all(|word| self.err.contains(word)), "wanted {words:?} in {:?}", self.err);
    }
}

#[track_caller]
fn assert_close(got: &str, want: f64) {
    assert!((got.parse::<f64>().unwrap() / want - 1.0).abs() < 1e-11, "got {got}, wanted {want}");
}

/// The `hit` of `prob` with these arguments.
#[track_caller]
fn hit(arguments: &str, input: &str) -> String {
    run(&format!("prob --format csv {arguments}"), input).column("hit").remove(0)
}
