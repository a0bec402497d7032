use std::process::Stdio;

use serde_json::{Value, json};

use crate::*;

#[test]
fn verbose_says_which_route_goes_first_and_why() {
    let request = "prob 'to be or not to be' -n 1e9 --verbose";
    run(request, "").ok().says(&["plan: steps first", "a step costs about"]);
    run(&format!("{request} --route structure"), "")
        .ok()
        .says(&["plan: the structure, as asked", "branching states: "]);
}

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
    let endless = json!({
        "phrase": "", "first": 0, "mean": "inf", "sd": "inf", "median": "inf",
        "log10_first": null, "log10_mean": "inf", "log10_sd": "inf", "log10_median": "inf",
    });
    assert_eq!(parsed("wait qz")[0], endless);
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

#[cfg(unix)]
#[test]
fn an_output_file_loses_nothing() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let read = |name: &str| std::fs::read_to_string(path(name)).unwrap();
    let write_to = |name: &str| finish(command(&format!("sample --uniform a -n 3 -o {name}")).current_dir(&folder));

    std::fs::write(path("log"), "old\n").unwrap();
    let log = std::fs::File::options().append(true).open(path("log")).unwrap();
    let mut to_log = std::process::Command::new(env!("CARGO_BIN_EXE_wordodds"));
    assert!(to_log.args("sample --uniform a -n 3 -o /dev/stderr".split(' ')).stderr(log).status().unwrap().success());
    assert_eq!(read("log"), "old\naaa\n");

    symlink("later", path("dangling")).unwrap();
    write_to("dangling").ok();
    assert!(path("dangling").is_symlink() && read("later") == "aaa\n");

    std::fs::hard_link(path("log"), path("twin")).unwrap();
    write_to("twin").ok();
    assert_eq!(read("log"), "aaa\n");

    // Only a privileged user can give a file away; anyone else's stays their own.
    _ = chown(path("later"), Some(1234), Some(1234));
    let owner = || path("later").metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = owner();
    write_to("later").ok();
    assert_eq!(owner(), before);

    finish(command("prob a -n 3 --dictionary missing -o nodir/").current_dir(&folder)).says(&["nodir/", "folder"]);
}

#[test]
fn an_interrupted_run_leaves_no_file() {
    use std::io::Write;
    let folder = tempfile::tempdir().unwrap();
    let mut table = std::process::Command::new(env!("CARGO_BIN_EXE_wordodds"));
    table.args("table - -n 9 --uniform ab -o out.csv".split(' ')).current_dir(&folder);
    let mut child = table.stdin(std::process::Stdio::piped()).spawn().unwrap();
    // This is more than a pipe holds, so the run is under way once it has been taken.
    child.stdin.as_mut().unwrap().write_all("ab\n".repeat(200_000).as_bytes()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn numbers_past_f64_have_logarithms() {
    assert_close(&run("series b --alphabet a-k -n 400 --format csv", "").column("log10_weight")[0], 400.0);
    let rare = format!("b{} --uniform a-j", "a".repeat(399));
    assert_close(&run(&format!("monkey {rare} -n 9 --format csv"), "").column("log10_wait")[0], 400.0);
    assert_close(&run(&format!("wait {rare} --format csv"), "").column("log10_mean")[0], 400.0);
    let json = run("wait a --uniform ab --quantiles 0.9,0.90 --format json", "").ok().out;
    assert_eq!(json.lines().nth(1).unwrap().matches("\"q0.9\"").count(), 1);
}

#[test]
fn too_much_is_refused_before_the_work() {
    run("table --all-words 6 --sort -n 9", "").says(&["387420489 phrases", "--top"]);
    run("prob a -n 9 --order 12 --max-memory 2M", "").says(&["counting this corpus", "lower --order"]);
}

#[cfg(unix)]
#[test]
fn no_run_writes_over_its_own_input() {
    let folder = tempfile::tempdir().unwrap();
    let book = folder.path().join("book.svg");
    std::fs::write(&book, "to be\n").unwrap();
    std::fs::hard_link(&book, folder.path().join("hard")).unwrap();
    std::os::unix::fs::symlink(&book, folder.path().join("soft")).unwrap();
    for line in [
        "prob be -n 9 --text book.svg -o book.svg",
        "-o hard prob be -n 9 --text book.svg",
        "prob -n 9 --phrases soft -o ./book.svg",
        "prob be -n 9 --text book.svg --plot book.svg",
        "prob be -n 9 --text - -o book.svg < book.svg",
        "table book.svg -n 9 >> book.svg",
        "sample --without-file book.svg -o soft",
        "prob be -n 9 --plot new.svg -o ./new.svg",
    ] {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("\"$0\" {line}"), env!("CARGO_BIN_EXE_wordodds")]).current_dir(&folder);
        assert_eq!(finish(&mut shell).status, 2, "{line}");
        assert_eq!(std::fs::read_to_string(&book).unwrap(), "to be\n", "{line}");
    }
    run("prob be -n 9 --text - -o /dev/null", "to be").ok();
}

#[test]
fn a_file_gets_the_format_of_its_extension() {
    let folder = tempfile::tempdir().unwrap();
    for (name, flags, start) in
        [("a.csv", "", "length,"), ("a.JSON", "", "["), ("a.txt", "", "length "), ("a.csv", "--format json", "[")]
    {
        finish(command(&format!("prob a -n 9 -o {name} {flags}")).current_dir(&folder)).ok();
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().starts_with(start), "{name} {flags}");
    }
}

#[test]
fn an_empty_text_keeps_its_row() {
    assert_eq!(run("sample -n 0 --lines 2 --format csv", "").column("text"), ["", ""]);
}
