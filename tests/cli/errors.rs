//! Bad input and requests past a limit get a message that names the place, the cause and the fix.

use crate::*;

#[track_caller]
fn refuses(status: i32, cases: &[(&str, &str, &[&str])]) {
    for (line, input, words) in cases {
        let run = run(line, input);
        assert_eq!((run.status, run.out.as_str()), (status, ""), "{line}: {}", run.err);
        run.says(words);
    }
}

#[test]
fn bad_files() {
    let model = "prob a -n 9 --model -";
    refuses(
        1,
        &[
            ("monkey --dictionary no-such-file", "", &["no-such-file", "can't be read"]),
            ("monkey --dictionary -", "", &["standard input", "empty"]),
            ("monkey --text -", "-- !", &["no words"]),
            ("monkey --dictionary -", "cat 3\ndog 4\nemu\n", &["line 3", "no count"]),
            ("monkey --dictionary -", TWO_LETTERS, &["--model"]),
            ("monkey --text -", ">x\nACGTACGTACGT\n", &["--fasta"]),
            ("monkey --fasta -", "some prose here", &["--text"]),
            (model, "cat\ndog\n", &["not a model file", "--dictionary"]),
            (model, "context,symbol,probability\n\n\n,a,-1\n", &["line 4", "negative"]),
            (model, "context,symbol,probability\n,a,NaN\n", &["line 2", "not a number"]),
            (model, "context,symbol,probability\na,a,0.5\na,b,0.5\nb,a,0.7\nb,b,0.2\n", &["line 4", "\"b\"", "0.9"]),
            (model, "context,symbol,probability\na,a,0.5\na,b,0.5\n", &["\"b\"", "no row"]),
            (model, "context,symbol,probability\n,a,0.5\n,a,0.5\n", &["line 3", "line 2"]),
            (model, "context,symbol,probability\n,a,0,5\n", &["line 2", "decimal comma"]),
            (model, "context,symbol,probability\n,a,\"0.5\n,b,0.5\n", &["line 2", "never closes"]),
            (model, "context,symbol,count,probability\n,a,1,0.5\n,b,3,0.5\n", &["disagree"]),
            (model, "context;symbol;count\n;a;1.234\n", &["thousands separator"]),
            ("prob a -n 9 --model - --order 2", TWO_LETTERS, &["order 1"]),
            ("prob a -n 9 --model - --smoothing 1", TWO_LETTERS, &["counts"]),
            ("prob --phrases - -n 9", "\n\nr2d2\n", &["line 3", "\"2\""]),
            ("series a --weights -", "gram,weight\na,-1\n", &["negative", "--exact"]),
            ("prob --phrases - -n 9", "phrase,observed\ncat,1.5\n", &["line 2", "whole"]),
            ("prob --phrases - -n 9", "phrase,observed\ncat,1e15\n", &["line 2", "limit"]),
        ],
    );
}

#[test]
fn bad_arguments() {
    refuses(
        1,
        &[
            ("prob a -n -3", "", &["not a length"]),
            ("prob a -n 2.5", "", &["not a length"]),
            ("prob a -n 1,000,000", "", &["thousands"]),
            ("prob a -n 9..3", "", &["no length"]),
            ("prob '' -n 9", "", &["empty"]),
            ("prob a -n 9 --smoothing NaN", "", &["smoothing"]),
            ("prob H -n 9 --uniform HT --start space", "", &["no space"]),
            ("count a -n 9 --max -1", "", &["--max", "negative"]),
            ("wait a --quantiles 1", "", &["quantile"]),
            ("prob aaa bb aba -n 50 --model - --method cluster", TWO_LETTERS, &["cancel", "--method recursive"]),
        ],
    );
    refuses(
        2,
        &[
            ("prob -n 9", "", &["no phrase"]),
            ("prob --phrases - --text - -n 9", "a", &["standard input"]),
            ("prob a -n 9 --uniform a --text b", "", &["--text"]),
        ],
    );
}

#[test]
fn limits() {
    refuses(
        1,
        &[
            ("prob a -n 1e999999999", "", &["1e300"]),
            ("prob a -n 0..1e15", "", &["1000000 lengths"]),
            ("prob a -n 9 --order 1000000000", "", &["limit of 32"]),
            ("count a -n 9 --max 1000000000000", "", &["limit"]),
            ("count a -n 1e40", "", &["limit", "--max"]),
            ("table --all-words 20 -n 9", "", &["limit"]),
            ("monkey --simulate 1e15", "", &["limit"]),
            ("series bb --alphabet ab --exact -n 1e15", "", &["limit", "--exact"]),
            ("series bb --alphabet ab --exact --occurrences -n 1e15", "", &["limit"]),
            ("series abc --alphabet a-z --symbolic --scheme triple", "", &["limit", "--weights"]),
            ("gf abc --alphabet a-z --symbolic --scheme double", "", &["limited", "--weights"]),
            ("train --order 9 --smoothing 1", "", &["limit", "--smoothing"]),
            ("prob a -n 9 --order 3 --max-memory 100K", "", &["would need about", "--max-memory"]),
            ("bench --symbols 1000000 --density 1", "", &["would need about"]),
        ],
    );
}

#[test]
fn advice_fits_what_was_typed() {
    run("monkey banana -n 1year", "").says(&["not a length or a time", "30y"]);
    run("prob 'a </s>' --text - --tokens -n 9", "a b a").says(&["--sentences"]);
    run("table --all-words 0 -n 9", "").says(&["1 to 1000"]);
    run("monkey qzx --with-example", "").ok().says(&["no example", "never types"]);
}
