//! Word lists, models and phrase lists as other programs write them.

use std::fs;

use crate::inputs::all_read_alike;
use crate::*;

const WORDS: &str = "train --dictionary -";

#[test]
fn index_columns_are_no_counts() {
    all_read_alike(
        WORDS,
        "ab\nb\ncab\n",
        &[
            b",0\n0,ab\n1,b\n2,cab\n",
            b",name\n7,ab\n2,b\n40,cab\n",
            b"\"\",\"x\"\n\"1\",\"ab\"\n\"2\",\"b\"\n\"3\",\"cab\"\n",
            b"\"x\"\n\"ab\"\n\"b\"\n\"cab\"\n",
            b"\"x\"\n\"4\" \"ab\"\n\"9\" \"b\"\n\"2\" \"cab\"\n",
            b"0\tab\n1\tb\n2\tcab\n",
            b"id,name\n5,ab\n9,b\n7,cab\n",
            b"11121\tab\n11131\tb\n11141\tcab\n",
            b"-----BEGIN PGP SIGNED MESSAGE-----\n\n1-1 ab\n1-2 b\n1-3 cab\n-----BEGIN PGP SIGNATURE-----\nxyz\n",
        ],
    );
    all_read_alike(
        WORDS,
        "ab 5\nb 7\n",
        &[
            b",0,1\n0,ab,5\n1,b,7\n",
            b"0,1\nab,5\nb,7\n",
            b",count\nab,5\nb,7\nAll,12\n",
            b"\"\",\"Var1\",\"Freq\"\n\"1\",\"ab\",5\n\"2\",\"b\",7\n",
            b"\"word\"\t\"count\"\n\"1\"\t\"ab\"\t5\n\"2\"\t\"b\"\t7\n",
        ],
    );
    run(WORDS, "1121 ab\n1131 b\n").says(&["no number as a count"]);
    run(WORDS, ",0,1,2\n0,ab,5,1\n").refuses(&["line 1", "word and count"]);
    // Counts that only resemble codes.
    all_read_alike(WORDS, "b 37\nab 12\n", &[b"12 ab\n37 b\n"]);
    all_read_alike(WORDS, "b 35\nab 12\n", &[b"35 b\n12 ab\n", b"ab 12\nb 35\n"]);
    all_read_alike(WORDS, "all 5\nab 5\n", &[b"ab 5\nall 5\n"]);
}

#[test]
fn hunspell() {
    all_read_alike(
        WORDS,
        "ab\nb\ncab\n",
        &[b"3\nab/X\tid:11121\nb/X\tid:7\ncab/X\tid:9\n", b"3\nab\nb/2\t2\ncab/3\t3\n", b"2\nab\\/b/S\ncab\n*bad\n"],
    );
    let folder = tempfile::tempdir().unwrap();
    for (affixes, stems) in [
        ("FORBIDDENWORD d", "bad/Sd\ncab/S"),
        ("FLAG long\nFORBIDDENWORD bc", "bad/aabc\ncab/abcd"),
        ("FLAG num\nFORBIDDENWORD 7", "bad/1,7\ncab/17"),
        ("AF 2\nAF S\nAF Sd\nFORBIDDENWORD d", "bad/2\ncab/1"),
    ] {
        fs::write(folder.path().join("w.aff"), affixes).unwrap();
        fs::write(folder.path().join("w.dic"), format!("2\n{stems}\n")).unwrap();
        let read = finish(command("train --dictionary w.dic").current_dir(&folder));
        read.says(&["1 forbidden"]);
        assert_eq!(read.out, run(WORDS, "cab").out, "{affixes}");
    }
}

#[test]
fn quotes() {
    all_read_alike(
        WORDS,
        "a 5\nb 7\nc 4\n",
        &[
            b"word\tcount\na\t5\n\"\t70\nb\t7\nc\t4\n\"\t3\n",
            b"count\tword\n5\t\"a\n70\t\"\n7\tb\n4\t\"c\"\n",
            b"word\tcount\tnote\na\t5\t\"two\nlines\"\nb\t7\t\nc\t4\t\"x\ty\"\n",
            b"word,\"part of\nspeech\",count\na,n,5\nb, \"n, v\" ,7\nc,n,4\n",
        ],
    );
    run(WORDS, "word,count\n\",70\nb,7\n\",3\n").says(&["line 2", "quote"]);
    run(WORDS, "\"a\nb\",word,count\n1,a,5\n2,b,x\n").says(&["line 4"]);
    assert_eq!(run("table - --uniform 'a\" ' -n 9", "phrase\n\" \"\"a\"\"\"\n").column("phrase"), [" \"a\""]);
}

#[test]
fn models() {
    all_read_alike(
        "prob bb --model - -n 10 --format csv",
        ",a,b\na,9,1\nb,4,6\n",
        &[
            b"from,a,b,All\na,9,1,10\nb,4,6,10\nAll,13,7,20\n",
            b"     a   b Sum\na    9   1  10\nb    4   6  10\n",
            b",a,b\na,9.0,1.0\nb,4e+05,6e+05\n",
            b"\"from\nto\",a,b\na,9,1\nb,4,6\n",
            b"a,b,from\n9,1,a\n4,6,b\n",
            b"a,b,\n9,1,a\n4,6,b\n",
            b"From,To,P\na,a,0.9\na,b,0.1\nb,a,0.4\nb,b,0.6\n",
            b"\"\",\"Var1\",\"Var2\",\"Freq\"\n1,a,a,9\n2,b,a,4\n3,a,b,1\n4,b,b,6\n",
        ],
    );
    all_read_alike(
        "train --model -",
        ",sun,rain\nsun,9,1\nrain,4,6\n",
        &[b",sun,rain,Total\nsun,9,1,10\nrain,4,6,10\nTotal,13,7,20\n"],
    );
    all_read_alike(
        "train --model -",
        ",0,1\n0,.9,.1\n1,.4,.6\n",
        &[b"    0   1\n0 0.9 0.1\n1 0.4 0.6\n", b"0,1,\n.9,.1,0\n.4,.6,1\n"],
    );
    all_read_alike(
        "prob BAB --model - -n 10 --format csv",
        ",A,B\nA A,9,1\nA B,4,6\nB A,1,1\nB B,1,3\n",
        &[
            b"a b\nAA 9 1\nAB 4 6\nBA 1 1\nBB 1 3\n",
            b"context,symbol,count\nAA,A,9\nAA,B,1\nAB,A,4\nAB,B,6\nBA,A,1\nBA,B,1\nBB,A,1\nBB,B,3\n",
        ],
    );
    let with_na = TWO_LETTERS.replace("\n,", "\nNA,");
    all_read_alike("train --model -", TWO_LETTERS, &[with_na.as_bytes()]);
    run("train --model -", "context,symbol,count\nNA,N,1\nN,A,1\nA,N,1\n").says(&["line 2", "NA could be"]);
    run("train --model -", "0 3 5\n3 0 2\n5 2 0\n").says(&["no labels"]);
    run("train --model -", "0 1\n1 0\n").says(&["no labels"]);
    run("train --model -", ",a,b\na,.9,.1\nb,.4,.6\nSum,.65,.35\n").refuses(&["\"Sum\" doesn't hold the sums"]);
    run("train --model -", "from,to,n\na,a,1\na,b,2\na,Sum,3\nb,a,1\nb,b,1\nb,Sum,2\nSum,a,2\nSum,b,3\nSum,Sum,5")
        .says(&["line 4", "Sum"]);
}

#[test]
fn words_that_only_look_like_layout_stay_words() {
    for (model, phrase, hit) in [
        (",some,all\nstart,1,0\nsome,1,3\nall,1,1\n", "'some all'", 0.75),
        ("context,symbol,count\n,a,1\nNA,a,1\na,NA,1\na,a,1\n", "'a NA'", 0.5),
        ("context,symbol,count\n,a,1\nab,a,1\na,b,1\na,ab,3\nb,a,1\n", "'a ab'", 0.75),
    ] {
        assert_close(&run(&format!("prob {phrase} --model - -n 2 --format csv"), model).column("hit")[0], hit);
    }
}

#[test]
fn backgrounds() {
    let rsat = "; oligo-analysis\n#seq\tid\texp_freq\tobs_freq\naa\taa\t.25\t.45\nac\tac\t.25\t.05\nca\tca\t.25\t.2\ncc\tcc\t.25\t.3\n; done\n";
    for table in [rsat, "aa .45\nac .05\nca .2\ncc .3\n"] {
        assert_close(&run("prob CC --model - -n 10 --format csv", table).column("hit")[0], 0.557847009);
    }
    run("train --model -", "aa\taa|tt\t1\n").says(&["both strands"]);
    run("train --model -", "A .9\nC .1\nAA .81\nAC .09\nCA .09\n").refuses(&["no line for CC"]);
    run("train --model -", "A .5\nC .5\nAA .25\nCA .25\nCC .25\n").refuses(&["no line for AC"]);
}

#[test]
fn a_total_among_weights() {
    assert_eq!(
        run("series ab -n 2 --weights - --format csv", "gram,weight\na,2\nb,3\nTotal,5\n").column("weight"),
        ["19"]
    );
}

#[test]
fn coins_and_dice() {
    assert_close(&hit("LLLL --frequencies W=0.6,L=0.4 -n 100", ""), 0.800787528506405);
    assert_close(&hit("LLLL --model - -n 100", "symbol,count\nW,3\nL,2\nTotal,5\n"), 0.800787528506405);
    assert_close(&hit("'20 20' --uniform 1-20 --tokens -n 500", ""), 0.696487792688634);
    assert_close(&hit("'07 00' --uniform 00-09,joker --tokens -n 2", ""), 1.0 / 121.0);
    run("prob 20 --uniform 2-12 -n 3", "").says(&["--tokens"]);
    run("prob a --frequencies a=.5,b=.3 -n 3", "").refuses(&["sum to 0.8"]);
    run("prob a --frequencies a=0,5,b=0,5 -n 3", "").says(&["\"5\" is not one symbol and its weight"]);
    assert_eq!(run("prob 7 --uniform 0-9 -n 3", "").ok().err, "");
}

#[test]
fn blocklists() {
    let line = "prob --phrases - --uniform abc -n 9 --format csv";
    all_read_alike(
        line,
        "ab\nbca\n",
        &[b"[\"ab\",\"bca\"]", b"[\n \"a\\u0062\",\n \"\",\n \"bca\"\n]\n", b"ab\na b\nxyz\nbca\n"],
    );
    run(line, "ab\na b\nxyz\nbca\n").says(&["warning", "2 of the list's 4", "line 2"]);
    run(line, "[\"ab\",\nnull]").refuses(&["line 2", "not a string"]);
    run(line, "{\"words\": [\"ab\"]}").refuses(&["not a count"]);
    assert_eq!(run(line, "xyz\n").status, 1);
    assert_eq!(run(&format!("{line} xyz"), "ab\n").status, 1);
}

#[test]
fn vocabularies_and_json_dictionaries() {
    all_read_alike(WORDS, "ab\ncafé\nd\n", &["ab\t0\ncafé\t1\nd\t2\n".as_bytes(), b"[\"ab\",\n\"caf\\u00e9\", \"d\"]"]);
    run(WORDS, "ab 1\ncc 2\nd 3\n").refuses(&["counts or ranks"]);
    all_read_alike(
        &format!("{WORDS} --tokens --verbatim"),
        "#\n##s\n,\n\"\n",
        &[br###"{"#": 0, "##s": 1, ",": 2, "\"": 3}"###],
    );
    assert_eq!(run(&format!("{WORDS} --tokens --verbatim"), "#\n##s\n,\n\"\n").rows().len(), 4);
}

#[test]
fn lists_and_matrices_are_not_taken_for_each_other() {
    assert_close(&hit("bca --model - -n 3", "prev_letter,letter,count\na,b,3\nb,c,1\nc,a,1\n"), 1.0 / 3.0);
    run("train --model -", "symbol,probability\na,.33\nb,.33\nc,.33\nTotal,1\n").refuses(&["line 5", "Total"]);
    run("train --frequencies 'W=0.6;L=0.4'", "").says(&["not one symbol and its weight"]);
    assert_eq!(run("table - --uniform a-z -n 9", "phrase\tnote\nab\t\"x\ny\tz\"\n").column("note"), ["x\ny\tz"]);
    for (model, phrase, hit) in [
        (",some,all\nsome,.5,.5\nall,.5,.5\n", "'some all'", 0.25),
        (",from,to,p\nstart,1,0,0\nfrom,.5,.5,0\nto,.2,.3,.5\np,1,0,0\n", "'from to'", 0.5),
        ("to a b\nfrom\na 1 3\nb 2 2\n", "ab", 0.3),
        ("context,symbol,count\n,1,1\n,2,1\n1.0,1,1\n1.0,2,3\n2.0,1,1\n2.0,2,1\n", "12", 0.375),
    ] {
        assert_close(&run(&format!("prob {phrase} --model - -n 2 --format csv"), model).column("hit")[0], hit);
    }
}

#[test]
fn an_observed_text_keeps_the_symbols_of_its_model() {
    let folder = tempfile::tempdir().unwrap();
    for (model, phrase, text, observed, length) in [
        ("--uniform 'a-z0-9 '", "a1", "A1b,  a2b.\n", "1", "7"),
        ("--uniform 'a-zA-Z '", "Ab", "Ab Ab ab", "2", "8"),
        ("--uniform 'A-Z '", "ITS A", "It's a\ncat.", "1", "9"),
        ("--uniform 1-20 --tokens", "6 6", "6 6 1 12,6,6\n", "2", "6"),
        ("--frequencies rain=1,no-rain=1", "rain rain", "Rain no-rain no-rain rain.", "0", "4"),
    ] {
        fs::write(folder.path().join("seen"), text).unwrap();
        let rows =
            finish(command(&format!("table - {model} --observed-in seen")).current_dir(&folder).write_stdin(phrase))
                .rows();
        assert_eq!([&rows[0]["observed"], &rows[0]["length"]], [observed, length], "{model}");
    }
}

#[test]
fn other_columns_beside_a_count_are_left_alone() {
    all_read_alike(
        WORDS,
        "ab 900\nb 70\ncab 5\n",
        &[
            b"ab 900 n\nb 70 v\ncab 5\n",
            b"ab 900 a cat/kitten\nb 70 dog, hound\ncab 5 taxi/car\n",
            b"1 ab 900\n2 b 70\n3 cab 5\n",
            b"ab\tn\t900\nb\tn\t70\ncab\tv\t5\n",
            b"n\tab\t900\nn\tb\t70\nn\tcab\t5\n",
            b"900\tab\tcat\n70\tb\tdog\n5\tcab\ttaxi\n",
            b"ab,900,0.92\nb,70,0.07\ncab,5,0.01\n",
            b"ngram,docs,freq,en\nab,4,900,cat\nb,3,70,\"dog, hound\"\ncab,9,5,taxi\n",
            b"{\"ab\": 800, \"b\": 70, \"cab\": 5, \"ab\": 100}",
            b"[[\"ab\", 900], [\"b\", 70], [\"cab\", 5]]",
            b"[{\"word\": \"ab\", \"count\": 900}, {\"word\": \"b\", \"count\": 70}, {\"count\": 5, \"word\": \"cab\"}]",
        ],
    );
    run(WORDS, "ab,1,234\nb,70\ncab,5\n").refuses(&["line 1", "more than one number"]);
    run(WORDS, "Wort;Anzahl\nab;900\nb;70\n").refuses(&["line 1", "Anzahl"]);
    run(WORDS, "ab 9 n\nb 1 v\n").ok().says(&["column 2 as their counts"]);
    run(WORDS, "ab n 9\nb n 1\ncab n 4\nd n 3\n").refuses(&["tags", "tabs"]);
    run(WORDS, "ab 9 4 n\nb 7 2 v\n").says(&["line 1", "more than one number"]);
    run(WORDS, "ab 9 n\nb 7 v\ncatch 22 5 n\n").says(&["line 3", "more than one number"]);
    run(WORDS, "{\"ab\": 9,\n\"b\": \"x\"}").says(&["line 2", "not a number"]);
}

#[test]
fn a_dictionarys_words_can_be_the_symbols() {
    assert_close(&hit("'ab ab' --dictionary - --tokens -n 2", "ab\ncd\nAb\nef\n"), 1.0 / 9.0);
    assert_close(&hit("'ab cd' --dictionary - --tokens --order 3 -n 2", "ab 3\ncd 1\n"), 3.0 / 16.0);
    assert_eq!(run("train --dictionary - --tokens", "yo-yo\nab\n").column("symbol"), ["yo", "ab"]);
}

#[test]
fn counts_among_ranks_tags_and_marks() {
    all_read_alike(
        "train --dictionary -",
        "the 5000\nof 300\ncat 20\ndog 7\n",
        &[
            b"the\t5 000\tdet\nof\t300\tprep\ncat\t20\tnoun\ndog\t7\tnoun\n",
            b"the 5000 1\nof 300 2\ncat 20 3\ndog 7 4\n",
            b"the 5000\nof 300\ncat 20 noun\ndog 7\n",
            b"the=5000\nof=300\ncat=20\ndog=7\n",
            b"the (5000)\nof (300)\ncat (20)\ndog (7)\n",
        ],
    );
    run("train --dictionary -", "the\tNA\tdet\nof\t300\tprep\ncat\t20\tnoun\ndog\t7\tnoun\n")
        .refuses(&["line 1", "no count"]);
    run("train --dictionary -", "der\t3.012\nhund\t300\nmaus\t20\n").refuses(&["3.012", "thousands"]);
}
