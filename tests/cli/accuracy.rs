//! `--errors`, `--digits` and `--max-work`.

use crate::*;

/// Of 2^n tosses, Fibonacci's F(n + 2) have no HH. F(32) is 2,178,309.
const NO_HH_IN_30: f64 = 2_178_309.0 / (1u64 << 30) as f64;

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn each_command_states_an_error_that_covers_the_truth() {
    for (line, input, column) in
        [("prob HH", "", "avoid"), ("table -", "HH", "avoid"), ("count HH --max 0", "", "exactly")]
    {
        let request = format!("{line} --uniform HT -n 30 --format csv");
        assert!(!run(&request, input).rows()[0].contains_key("error"), "{line}");
        let row = run(&format!("{request} --errors"), input).rows().remove(0);
        let error = number(&row["error"]);
        assert!(error < 1e-11 * -NO_HH_IN_30.ln(), "{line}: {error}");
        assert!((number(&row[column]) / NO_HH_IN_30 - 1.0).abs() <= error, "{line}: {row:?}");
    }
}

#[test]
fn fewer_digits_take_fewer_steps_and_print_no_more() {
    let request = "prob 'to be' --order 3 -n 1e6 --verbose";
    let steps = |run: &Run| number(run.err.split(" sparse steps").next().unwrap().rsplit(' ').next().unwrap());
    let [full, rough] = ["", "--digits 4"].map(|digits| run(&format!("{request} {digits} --format csv --errors"), ""));
    assert!(steps(&rough) < steps(&full), "{}{}", rough.err, full.err);
    let missed_by = (number(&rough.column("hit")[0]) / number(&full.column("hit")[0]) - 1.0).abs();
    let stated = number(&rough.column("error")[0]);
    assert!(missed_by <= stated && stated < 1e-4 * -number(&full.column("avoid")[0]).ln().min(-1.0), "{stated}");
    assert!(run("prob HH --uniform HT -n 30 --digits 4", "").ok().out.contains("0.002029 "));
}

#[test]
fn digits_and_work_out_of_range_are_refused() {
    for (flag, words) in
        [("--digits 2", "3"), ("--digits 12", "11"), ("--max-work 0", "none"), ("--max-work x", "none")]
    {
        let run = run(&format!("prob a -n 9 {flag}"), "");
        assert_ne!(run.status, 0, "{flag}");
        run.says(&[flag.split(' ').next().unwrap(), words]);
    }
}

#[test]
fn a_refusal_for_work_names_a_fix_that_works() {
    for (line, input) in
        [("prob 'to be' -n 1e6", ""), ("count 'to be' -n 1e6", ""), ("wait 'to be'", ""), ("table - -n 1e6", "to be")]
    {
        let refused = run(&format!("{line} --order 3 --max-work 0.0001"), input);
        assert_eq!(refused.status, 1, "{line}");
        refused.says(&["of work", "--max-work"]);
        assert_eq!(
            run(&format!("{line} --order 3 --max-work none"), input).ok().out,
            run(&format!("{line} --order 3"), input).out
        );
    }
}

#[test]
fn verbose_says_why_a_route_declined() {
    // This chain has period 2, so its steps never converge.
    let periodic = ",a,b,c,d\nstart,1,0,0,0\na,0,.3,0,.7\nb,.6,0,.4,0\nc,0,.5,0,.5\nd,.1,0,.9,0";
    run("prob abab --model - -n 1e9 --verbose", periodic)
        .ok()
        .says(&["stepping does not converge", "squaring answered"]);
}

#[test]
fn a_long_request_is_announced_before_it_ends() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    let mut table = std::process::Command::new(env!("CARGO_BIN_EXE_wordodds"));
    table.args("table --all-words 15 --uniform ACGT -n 99".split(' ')).stdout(Stdio::null());
    let mut child = table.stderr(Stdio::piped()).spawn().unwrap();
    let mut notice = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut notice).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(notice.starts_with("note: this is estimated at ") && notice.contains("to be quicker"), "{notice}");
}

#[test]
fn a_quick_table_always_states_its_errors() {
    let request = "table - -n 1000 --order 3 --smoothing kneser-ney";
    let phrases = "banana\nmonkey\nto be\nthe\ntyping\nkeys\nhamlet\nzzz\nor not";
    let (quick, full) = (run(&format!("{request} --quick"), phrases).rows(), run(request, phrases).rows());
    assert!(quick.iter().any(|row| number(&row["error"]) > 1e-6), "{quick:?}");
    for (quick, full) in quick.iter().zip(&full) {
        assert!((number(&full["hit"]) / number(&quick["hit"]) - 1.0).abs() <= number(&quick["error"]), "{quick:?}");
    }
}

/// Each of 2,100 like states adds about half a unit in the last place to the chance of `a`. They lump into one state,
/// and the expected value is that chain of three, stepped in fractions.
#[test]
fn thousands_of_tiny_inflows_stay_within_the_stated_error() {
    const CLONES: u32 = 2100;
    const NONE_IN_40: f64 = 1.2666650234663813e-12;
    let clone = |index: u32| char::from_u32(0x4e00 + index % CLONES).unwrap();
    let mut model = "context,symbol,count\n,a,1\na,a,27e13\na,b,12e6\nb,a,90\nb,b,9e13\n".to_owned();
    for from in 0..CLONES {
        model += &format!("{0},a,60\n{0},b,270000\n", clone(from));
        (0..3).for_each(|next| model += &format!("{},{},2e13\n", clone(from), clone(3 * from + next)));
    }
    (0..3).for_each(|next| model += &format!("a,{0},3\nb,{0},8\n", clone(next)));
    let request = "count bbbb -n 40 --max 0 --model - --after bbb --route structure --errors --format csv";
    let row = run(request, model).rows().remove(0);
    assert!((number(&row["exactly"]) / NONE_IN_40 - 1.0).abs() <= number(&row["error"]), "{row:?}");
}

/// The expected value is a power of the phrase's eight-state chain, in 60 digits.
#[test]
fn a_rare_state_keeps_its_digits_in_the_renewal_equations() {
    const HIT: f64 = 0.002447046817848041;
    let folder = tempfile::tempdir().unwrap();
    let model = "context,symbol,count\n,a,70000\n,b,9\na,a,2e9\na,b,1\nb,a,9\nb,b,40\n";
    std::fs::write(folder.path().join("rare.csv"), model).unwrap();
    std::fs::write(folder.path().join("phrases.txt"), "bbbbbba\n").unwrap();
    let request = "table phrases.txt -n 13260030 --model rare.csv --route renewal --errors";
    let row = finish(command(request).current_dir(&folder)).rows().remove(0);
    assert!((number(&row["hit"]) / HIT - 1.0).abs() <= number(&row["error"]), "{row:?}");
}

/// The count is 1 but for chances near 1e-22. The expected value is from the 64 texts, in fractions.
#[test]
fn a_tiny_variance_keeps_its_large_counts() {
    let model = "context,symbol,count\n,a,1\n,b,3\na,a,2e23\na,b,7\nb,a,1\nb,b,25e28\n\
        a a,a,7e28\na a,b,3\na b,a,7\na b,b,3e30\nb a,a,3e21\nb a,b,7\nb b,a,1\nb b,b,12e21\n";
    let request = "count a aa aab aabb -n 6 --min 8 --max 10 --after aab --model - --route structure --digits 3";
    let sd = number(&run(&format!("{request} --format csv"), model).column("sd")[0]);
    assert!((sd / 1.1726039499052242e-10 - 1.0).abs() < 1e-3, "{sd}");
}
