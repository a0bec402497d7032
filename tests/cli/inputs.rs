//! An ordinary file gives the same answer as a clean one.

use std::io::Write;

use crate::*;

#[track_caller]
pub fn all_read_alike(line: &str, clean: &str, variants: &[&[u8]]) {
    let want = run(line, clean).ok().out;
    for variant in variants {
        assert_eq!(run(line, variant).ok().out, want, "{}", String::from_utf8_lossy(variant));
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends() {
    let words = "été\nélève\ncœur\nforêt\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(words.as_bytes()).unwrap();
    let legacy = b"\xe9t\xe9\r\n\xe9l\xe8ve\r\nc\x9cur\r\nfor\xeat";
    let marked = utf16(&format!("\u{feff}{words}"), u16::to_be_bytes);
    let decomposed = "\u{feff}E\u{301}te\u{301}\re\u{301}le\u{300}ve\rcœur\rfore\u{302}t\r";
    all_read_alike("train --dictionary -", words, &[&gzip.finish().unwrap(), &marked, decomposed.as_bytes()]);
    let clean = run("train --dictionary -", words).out;
    assert_eq!(run("train --dictionary - --encoding windows-1252", legacy).out, clean);
    assert_eq!(run("train --dictionary - --encoding windows-1252", format!("\u{feff}{words}")).out, clean);
    assert!(run("train --dictionary - --encoding koi8-r", b"\xc4\xc1").ok().out.contains("д,а,1,1"));
}

#[test]
fn bytes_that_do_not_decode_name_their_line() {
    let late = [&b"a\r\n".repeat(100_000)[..], b"\xe9t\xe9"].concat();
    for (flags, bytes, line) in [
        ("", &b"one\n\xe9t\xe9\n"[..], "line 2"),
        ("", &late, "line 100001"),
        ("", b"one\ntw\0o\n", "line 2"),
        ("", b"cut \xc3", "line 1"),
        ("", &utf16("one\n", u16::to_le_bytes), "line 1"),
        ("", b"\xff\xfea\0\n\0\x00\xd8a\0", "line 2"),
        ("", b"\x28\xb5\x2f\xfd\x04", "line 1"),
        ("--encoding shift_jis", b"a\nb\n\x82\xff", "line 3"),
    ] {
        run(&format!("train --text - {flags}"), bytes).refuses(&[line, "--encoding"]);
    }
    assert!(run("train --text - --verbatim", "a\u{fffd}").ok().out.contains('\u{fffd}'));
}

#[test]
fn encodings_by_other_names() {
    for (name, bytes, letter) in [
        ("cp932", &b"\x82\xb9"[..], "せ"),
        ("iso2022_jp", b"\x1b$B$;\x1b(B", "せ"),
        ("utf_16_le", b"\x60\x4f", "你"),
        ("cp936", b"\xc4\xe3", "你"),
        ("euc_kr", b"\xbe\xc8", "안"),
        ("utf-8-sig", "\u{feff}é".as_bytes(), "é"),
        ("utf_16_be", b"\x4f\x60", "你"),
        ("ISO-8859-15//TRANSLIT", b"\xbd", "œ"),
        ("mac_roman", b"\x8e", "é"),
    ] {
        assert_eq!(
            run(&format!("train --dictionary - --order 0 --encoding {name}"), bytes).column("symbol")[1],
            letter
        );
    }
}

#[test]
fn gzip_of_several_members() {
    let member = |text: &str| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        gzip.finish().unwrap()
    };
    let joined = [member("cat\n"), member("dog\n")].concat();
    all_read_alike("train --dictionary -", "cat\ndog\n", &[&joined]);
    run("train --dictionary -", [member("cat\n"), b"and more words".to_vec()].concat()).says(&["can't be read"]);
}

#[test]
fn fastq() {
    all_read_alike(
        "train --fasta - --order 2",
        ">a\nACGTT\n>b\nGGCA\n",
        &[
            b"@a\nACGTT\n+\n@CCCC\n@b\nGGCA\n+b\n+AA>\n",
            b"@a\r\nAC\r\ngtt\r\n+\r\nII\r\n@II\r\n@e\r\n\r\n+\r\n\r\n@b\r\nGGCA\r\n+\r\nIIII",
        ],
    );
    run("train --fasta -", "@a\nACGT\n+\nII\n").says(&["line 4", "lacks 2"]);
    run("train --fasta -", "@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n").says(&["line 5", "more qualities"]);
    run("train --text -", "@a\nACGT\n+\nIIII\n").says(&["FASTQ", "--fasta"]);
    run("table --all-words 1 --uniform ACGT --observed-in -", "@HD\tVN:1.6\n").says(&["SAM"]);
}

/// Each record holds AC with the chance 1/16, and none holds it across their join.
#[test]
fn each_record_is_a_text() {
    let row = &run("table --all-words 2 --uniform ACGT --observed-in -", ">r\nAC\n>s\nGU\n").rows()[1];
    assert_eq!([&row["phrase"], &row["length"], &row["observed"]], ["AC", "4", "1"]);
    assert_close(&row["expected"], 1.0 / 8.0);
    assert_close(&row["at_least"], 31.0 / 256.0);
    assert_close(&row["hit"], 31.0 / 256.0);
    assert_close(&row["at_most"], 255.0 / 256.0);
}

#[test]
fn a_palindrome_in_rna_counts_once() {
    let first = run("wait GAUC AAAA --uniform ACGT --both-strands --format csv", "").column("first");
    assert_eq!(first, run("wait GATC AAAA --uniform ACGT --both-strands --format csv", "").column("first"));
    run("prob HU --uniform HT -n 3", "").says(&["\"U\"", "not in the alphabet"]);
}

#[test]
fn a_model_of_any_script_reads_back() {
    let model = run("train --text - --tokens", "ΜΑΪ\u{301}ΟΥ μαΐου İz iz می\u{200c}روم").ok().out;
    assert_eq!(run("train --model -", &model).rows().iter().filter(|row| row["context"].is_empty()).count(), 3);
}

#[test]
fn dictionaries() {
    all_read_alike("train --dictionary -", "cat\ndog\nemu\n", &[b"1. cat\n2. dog\n3. emu\n"]);
    all_read_alike("train --dictionary -", "cat\ndog\n", &[b"2\ncat/SM\ndog/S po:noun\n"]);
    all_read_alike("train --dictionary -", "cat\ndog\n", &[b"# pets\nCat\n\ncat\n dog ", b"id,Word\n1,cat\n2,dog\n"]);
    all_read_alike(
        "train --dictionary -",
        "cat 1200\ndog 3\n",
        &[
            b"cat\t1000\nCat\t200\ndog\t3\nemu\t0",
            b"   1200 cat\n      3 dog\n",
            b"Pets\nCount;WORD\n1200;cat\n;\n3;dog\n",
            b"word,freq\ncat,\"1,200\"\ndog,3\nTotal,1203\n",
            b"cat,1200\ndog,3",
        ],
    );
}

#[test]
fn models() {
    all_read_alike(
        "prob bbb ab --model - -n 0..4 --format csv",
        TWO_LETTERS,
        &[
            b"My model\n\nProbability;Symbol;CONTEXT\n0,75;a;\n0,25;b;\n;;\n50%;a;a\n1/2;b;a\n0,7;a;b\n0,3;b;b\n",
            b"context\tsymbol\tcount\n\ta\t3\n\tb\t1\na\ta\t5\na\tb\t5\nb\ta\t7\nb\tb\t3\n",
            b"from/to,A,B\nstart,0.75,0.25\na,0.5,0.5\nb,\"0,7\",\"0,3\"\n",
            b"      a    b\nstart .75  .25\na     .5   .5\nb     .7   .3\n",
        ],
    );
    all_read_alike("train --model -", ",H,T\nH,9,1\nT,5,5\n", &[b",H,T,Total\nH,9,1,10\nT,5,5,10\nTotal,14,6,20\n"]);
    let meme = "# order 0\na 7.500e-01\nb 2.500e-01\n# order 1\naa 0.25\nab 0.25\nba 0.35\nbb 0.15 # rounded\n";
    assert_close(&run("prob bbb ab --model - -n 4 --format csv", meme).column("avoid")[0], 131.0 / 800.0);
}

/// A model file as the first release wrote it. It must open in every later one.
#[test]
fn a_stored_model_opens() {
    let stored = "context,symbol,count,probability\n,SP,,1\nSP,'=,3,0.75\nSP,U+0009,1,0.25\n'=,SP,2,1\nU+0009,SP,2,1\n";
    assert_close(&run("prob ' = =' --model - -n 4 --format csv", stored).column("hit")[0], 9.0 / 16.0);
    assert_eq!(run("train --model -", stored).ok().out.lines().count(), 6);

    let trained = include_str!("stored/first-format.csv");
    let by_hand = 7.0 / 46.0 * 2.0 / 7.0 * 3.0 / 4.0 * 2.0 / 3.0;
    assert_close(&run("prob 'the cat' --model - -n 7 --format csv", trained).column("hit")[0], by_hand);
    let sorted = |text: &str| text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(sorted(&run("train --model -", trained).ok().out), sorted(trained));
}

#[test]
fn fasta() {
    all_read_alike(
        "train --fasta - --order 2",
        ">a\nACGTT\n>b\nGGCA\n",
        &[b">x y\r\nac\r\ngtt\r\n\r\n>z\r\nGGCA", b";note\n>x\nNNACGTTNNNNGGCAN\n"],
    );
    let counts = run("train --fasta -", ">a\nAC\n>b\nCNA\n").rows();
    let after = |context: &str| {
        counts.iter().filter(|row| row["context"] == context).map(|row| row["symbol"].as_str()).collect::<String>()
    };
    // Nothing follows C, so it takes the row of the empty context.
    assert_eq!([after("A"), after("C")], ["C", "AC"]);
    assert!(run("train --fasta - --order 0", ">p\nMNKLEXF*\n").column("symbol").concat() == "EFKLMN");
}

#[test]
fn a_long_line_counts_as_short_ones_do() {
    let text = "the quick brown fox, ΟΔΟΣ é ".repeat(20_000);
    for tokens in ["", "--tokens"] {
        all_read_alike(&format!("train --text - --order 2 {tokens}"), &text.replace(", ", "\n"), &[text.as_bytes()]);
    }
}

#[test]
fn likely_slips_are_named() {
    assert_eq!(run("table - -n 9", " the \n cat \n").ok().err, "");
    run("train --dictionary -", "It was the best of times\nit was the worst of times\n").refuses(&["--text"]);
    run("train --text -", "cat 12\n".repeat(30)).refuses(&["--dictionary"]);
    run("table - -n 9", "cat\nss!\n").ok().says(&["line 2", "read as \"ss\""]);
    run("table - -n 9", "phrase,observed\ncat,NA\n").ok().says(&["line 2", "no observed count"]);
    run("train --model -", ",H,T\nH,0.9,0.5\nT,0.1,0.5\n").says(&["transpose"]);
    run("prob 'quite qz' -n 9", "").ok().says(&["impossible", "pair \"qz\""]);
}

#[test]
fn a_long_wrapped_read_and_a_record_without_a_sequence() {
    let lines = "ACGTTGCAAC\n".repeat(9000);
    let fastq = format!("@read\n{lines}+\n{}", "IIIIIIIIII\n".repeat(9000));
    let with_placeholder = format!(">none\nSequence unavailable\n>read\n{lines}");
    all_read_alike("train --fasta -", &format!(">read\n{lines}"), &[fastq.as_bytes(), with_placeholder.as_bytes()]);
}

#[test]
fn a_corpus_that_is_no_prose_is_refused() {
    let events = "login page_view add_to_cart page_view login\n";
    for (source, corpus) in [("--text", events), ("--dictionary", "abc123\npass1\nword\n"), ("--text", "3 5 6 a 1\n")] {
        run(&format!("train {source} -"), corpus).refuses(&["--verbatim", "--keys"]);
    }
    assert_close(&hit("page_view --text - --tokens --order 0 --keys a-z_ -n 1", events), 0.4);
    run("train --text -", "In 1984, 12 of the 30 men had read the book that was on the table.").ok();
    run("train --text -", "<!DOCTYPE html>\n<p>Not found</p>\n").refuses(&["markup"]);
}

#[test]
fn sequences_are_held_to_their_records_and_their_kind() {
    assert_close(&hit("TT --fasta - --order 0 -n 2", ">a\nACGT\n>b\nACGU\n"), 1.0 / 16.0);
    let scan = "table --all-words 1 --observed-in -";
    run(&format!("{scan} --uniform ACGT"), "ACGT\nGGA\n").refuses(&["FASTA"]);
    run(&format!("{scan} --uniform ACGT"), ">p\nMKLVEEPQRA\n").refuses(&["most of its symbols"]);
    run(scan, "to be\n").refuses(&["--fasta", "--text", "--uniform"]);
}

/// Model files as the release that had verbatim models and sentences wrote them, from the lines "Total SP 1.0 NA",
/// "Total <S> start" and "'= Total". The values are counted by hand.
#[test]
fn stored_verbatim_and_sentence_models_open() {
    let words = include_str!("stored/third-format-sentences.csv");
    assert_close(&hit("'Total <S> start </s>' --model - --verbatim -n 4", words), 2.0 / 3.0 / 3.0);
    assert_close(&hit("'SP 1.0 NA' --model - --verbatim --per-sentence", words), 1.0 / 3.0);
    let letters = include_str!("stored/third-format-verbatim.csv");
    assert_close(&hit("'<S>' --model - --verbatim -n 3", letters), 1.0 / 41.0 / 2.0);
    let sorted = |text: &str| text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    for stored in [words, letters] {
        assert_eq!(sorted(&run("train --model -", stored).ok().out), sorted(stored));
    }
    // By Kneser and Ney with a discount of 1/2: <S> has one of the 11 pairs, and follows one of Total's three.
    let arpa = include_str!("stored/third-format.arpa");
    assert_close(&hit("'<S>' --model - --verbatim --after Total -n 1", arpa), 0.5 / 3.0 + 0.5 / 11.0);
}
