use super::*;

fn motifs(input: impl AsRef<[u8]>) -> Result<String, String> {
    run("motifs", &["-"], input.as_ref())
}

const RECORDS: &str =
    ">one\nTTGACANNNNNNNNNN\nNNTATAATN\n>two > three\nNNNNNNNNNNNNNNNNNNNNGATT\n>four\nACA\n";

#[test]
fn totals_cover_all_records_and_no_window_crosses_two() {
    let counts =
        ["records 3", "windows of 24 3", "GATTACA 0", "TATAAT 2", "TTGACA 1", "confidence 1.0000"];
    assert_has(&motifs(RECORDS).unwrap(), &counts);
}

#[test]
fn spelling_changes_nothing() {
    let expected = motifs(RECORDS).unwrap();
    for variant in [
        RECORDS.replace('\n', "\r\n"),
        RECORDS.replace('\n', "\r"),
        RECORDS.to_lowercase(),
        RECORDS.replace('T', "U"),
        RECORDS.replace('T', "u"),
        RECORDS.replace('\n', " \n\n"),
        RECORDS.replace("\n>", "\n; remark\n\u{feff}>"),
        format!("\u{feff}\n{}", RECORDS.trim_end()),
        RECORDS.replace("one", &"long header ".repeat(30_000)),
    ] {
        assert_eq!(motifs(variant).unwrap(), expected);
    }
}

#[test]
fn a_protein_gets_a_warning() {
    assert_has(&warnings("motifs", &["-"], ">p\nMKVLLIWSEQ\n"), &["not DNA or RNA"]);
    assert_eq!(warnings("motifs", &["-"], RECORDS), "");
}

#[test]
fn line_length_changes_nothing() {
    let [wrapped, unwrapped] = ["GATTACA\n", "GATTACA"]
        .map(|line| motifs(format!(">x\n{}", line.repeat(90_000))).unwrap());
    assert_has(&wrapped, &["GATTACA 629,977"]);
    assert_eq!(wrapped, unwrapped);
}

#[test]
fn bad_input_is_named() {
    for (input, cause) in [
        (&b"\x1f\x8b\x08\x00"[..], "gzip archive is truncated"),
        (b"\x1b[1m>x", "colour code"),
        (b"BZh9", "compressed with bzip2"),
        (b"", "no `>` header"),
        (b"\nGATTACA\n", "line 2 comes before any `>` header"),
        (b"@read\nGATTACA\n+\n", "FASTQ"),
        (b"> quoted\nSo, hello\n", "line 2 has `,`"),
    ] {
        assert_has(&motifs(input).unwrap_err(), &[cause]);
    }
    assert_has(&run("motifs", &["missing.fa"], b"").unwrap_err(), &["missing.fa", "os error 2"]);
}

#[test]
fn encoding_changes_nothing() {
    for input in encodings(RECORDS) {
        assert_eq!(motifs(input), motifs(RECORDS));
    }
}

#[test]
fn lines_are_numbered_whatever_ends_them() {
    for end in ["\n", "\r", "\r\n"] {
        assert_has(&motifs(">x\nAC\n\nA?\n".replace('\n', end)).unwrap_err(), &["line 4 has `?`"]);
    }
}
