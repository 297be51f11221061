//! Encodings of text, and what messages show of it.

use super::svg::{convert, svg};
use super::tables::interpolate;
use crate::support::command::{Folder, utf16};

const ROWS: &[u8] = b"\n0,1\n1,2\n";

#[test]
fn each_guess_says_so_and_a_named_encoding_overrules_it() {
    let japanese = [b"\x8e\x9e\x8a\xd4,y", ROWS].concat();
    interpolate(&japanese, "--at 0").says(0, &["Windows-1252 is assumed", "--encoding"]);
    let named = interpolate(&japanese, "--at 0 --encoding shift_jis");
    assert!(named.out.starts_with("時間,y") && !named.messages.contains("warning"));

    let stray = ["Höhe,".as_bytes(), b"\xb0C", ROWS].concat();
    interpolate(&stray, "--at 0").says(0, &["Windows-1252 is assumed"]);
    let named = interpolate(&stray, "--at 0 --encoding utf-8");
    assert!(named.says(0, &["not valid in UTF-8"]).out.starts_with("Höhe,\u{fffd}C"));

    let unmarked = utf16("höhe,y\n0,1\n1,2\n", u16::to_le_bytes);
    interpolate(&unmarked, "--at 0").says(0, &["UTF-16LE is assumed"]);
    let marked = interpolate([b"\xff\xfe", &unmarked[..]].concat(), "--at 0 --encoding gbk");
    assert!(marked.out.starts_with("höhe,y") && !marked.messages.contains("warning"));
    interpolate(ROWS, "--at 0 --encoding klingon").says(2, &["unknown encoding"]);
}

#[test]
fn a_stray_byte_in_a_drawing_spoils_only_itself() {
    let drawing = svg(r#"<path id="Höhe" d="M1 1H9"><title>~</title></path>"#);
    let json = r#"{"polylines": [[[0,0],[1,1]]], "labels": [{"id": "Höhe", "label": "~"}]}"#;
    for text in [&drawing, json] {
        let folder = Folder::new();
        let spoilt: Vec<u8> =
            text.bytes().map(|byte| if byte == b'~' { 0xb0 } else { byte }).collect();
        folder.write("in", spoilt);
        folder.run("tessellate in -o out.json --labels").says(0, &["not valid in UTF-8"]);
        assert!(String::from_utf8(folder.read("out.json")).unwrap().contains(r#""id": "Höhe""#));
    }
}

#[test]
fn control_characters_are_shown_escaped() {
    let folder = Folder::new();
    folder.write("cell.csv", "x,y\n0,1\n1,2\n2,\x1b[2J\x07\n");
    folder.write("key.json", r#"{"\u001b[2J\u0007": 1}"#);
    #[cfg(unix)]
    folder.write("in/\x1b[2J\x07.png", "no image");
    for words in [
        "interpolate cell.csv --count 3",
        "tessellate key.json -o out.json",
        #[cfg(unix)]
        "resize in -o out --scale 2",
    ] {
        let ran = folder.run(words);
        assert!(!ran.says(1, &[r"\u{1b}[2J\u{7}"]).messages.contains(['\x1b', '\x07']));
    }
}

#[test]
fn a_number_that_overflows_is_still_written_as_one() {
    let huge = svg(r#"<path d="M0 0H1" stroke="red" stroke-width="1e308" transform="scale(9)"/>"#);
    assert!(!convert(&huge, "svg", "").1.contains("inf"));
    serde_json::from_str::<serde_json::Value>(&convert(&huge, "json", "--labels").1).unwrap();
}
