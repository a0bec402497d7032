use std::process::Stdio;

use serde_json::{Value, json};

use crate::*;

#[test]
fn values_beyond_f64_and_impossible_events() {
    let rows = run("prob H --uniform HT -n 0,40000 --format csv", "").rows();
    assert_eq!([&rows[0]["hit"], &rows[0]["log10_hit"], &rows[0]["log10_avoid"]], ["0", "-inf", "0"]);
    // 2^-40000 is 6.3120937525e-12042.
    assert!(rows[1]["avoid"].starts_with("6.3120937") && rows[1]["avoid"].ends_with("e-12042"));
    assert!(rows[1]["log10_hit"].starts_with("-2.741307") && rows[1]["log10_hit"].ends_with("e-12042"));
}

#[test]
fn json_has_the_fields_of_csv() {
    let parsed =
        |line: &str| serde_json::from_str::<Value>(&run(&format!("{line} --format json"), "").ok().out).unwrap();
    assert_eq!(
        parsed("prob HH --uniform HT -n 1"),
        json!([{"length": 1, "avoid": 1, "hit": 0, "log10_avoid": 0, "log10_hit": null}])
    );
    assert_eq!(parsed("wait qz")[0], json!({"phrase": "", "first": 0, "mean": "inf", "sd": "inf", "median": "inf"}));
    for line in [
        "monkey --simulate 10",
        "count e -n 9",
        "table --all-words 1 -n 3",
        "series a --exact",
        "gf a",
        "train",
        "sample",
        "bench --symbols 9 --phrase-counts 2",
    ] {
        let rows = run(&format!("{line} --format csv"), "").rows();
        let objects = parsed(line);
        assert_eq!(objects.as_array().unwrap().len(), rows.len(), "{line}");
        assert!(rows[0].keys().all(|column| objects[0].get(column).is_some()), "{line}");
    }
}

#[test]
fn users_text_stays_text() {
    let table = run("table - --uniform '=1,\"' -n 2", "=1\n,\"\n").ok().out;
    assert!(table.contains("\n'=1,2,") && table.contains("\n\",\"\"\",2,"));
    assert_eq!(run("table - --uniform '=1,\"' -n 2", &table).column("hit"), ["0.0625"; 2]);

    let folder = tempfile::tempdir().unwrap();
    finish(command("monkey '<b>&' --uniform '<>&b' -n 10,1e4 --plot plot.svg").current_dir(&folder)).ok();
    let svg = std::fs::read_to_string(folder.path().join("plot.svg")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"));
}

#[test]
fn plot_labels_hold_below_f64() {
    let folder = tempfile::tempdir().unwrap();
    finish(command("prob H --uniform HT -n 1000..10000:1000 --plot plot.svg").current_dir(&folder)).ok();
    assert!(std::fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("1e-3000"));
}

#[test]
fn a_failed_run_leaves_the_output_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    std::fs::write(&path, "precious").unwrap();
    let late_fault = ["the cat\n".repeat(50_000).as_bytes(), b"\0"].concat();
    assert_eq!(finish(command("table - -n 9 -o out.csv").current_dir(&folder).write_stdin(late_fault)).status, 1);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    finish(command("table - -n 9 -o out.csv").current_dir(&folder).write_stdin("cat")).ok();
    assert!(std::fs::read_to_string(&path).unwrap().starts_with("phrase,length"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_wordodds"));
    let mut child = command
        .args(["table", "--all-words", "12", "--uniform", "ACGT", "-n", "99"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn samples_repeat_with_their_seed() {
    let sample = |seed: u32| run(&format!("sample -n 80 --seed {seed}"), "").ok().out;
    assert!(sample(1) == sample(1) && sample(1) != sample(2) && sample(1).len() == 81);
    let simulation =
        |threads: u32| run(&format!("monkey ing --simulate 3000 --format csv --threads {threads}"), "").ok().out;
    assert_eq!(simulation(1), simulation(3));
}

#[test]
fn both_strands_count_a_palindrome_once() {
    let mean = |phrase: &str| {
        run(&format!("count {phrase} --both-strands --uniform ACGT -n 259 --format csv"), "").column("mean").remove(0)
    };
    assert_close(&mean("GATC"), 1.0);
    assert_close(&mean("GATT"), 2.0);
    let firsts = run("wait GC AC --both-strands --uniform ACGT --format csv", "").column("first");
    assert_close(&firsts[0], firsts[1].parse::<f64>().unwrap() + firsts[2].parse::<f64>().unwrap());
}

#[test]
fn bench_finds_the_forms_agreeing() {
    let rows =
        run("bench --symbols 30,300 --orders 1,2 --density 4 --phrase-counts 50 --smoothing 0.5 --format csv", "")
            .rows();
    assert_eq!(rows.len(), 8);
    assert!(rows.iter().all(|row| row["difference"].parse::<f64>().unwrap() < 1e-11));
}
