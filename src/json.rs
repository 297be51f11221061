//! Writing the few flat objects of reports, in builds that have no serde.

/// `null` for none, and for what JSON has no number for.
pub(crate) fn number(value: Option<f64>) -> String {
    value.filter(|value| value.is_finite()).map_or("null".into(), |value| format!("{value:?}"))
}

pub(crate) fn string(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ..' ' => format!("\\u{:04x}", u32::from(letter)),
        _ => letter.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

/// Each value is JSON already.
pub(crate) fn object(members: &[(&str, String)]) -> String {
    let members: Vec<_> =
        members.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", members.join(", "))
}

#[test]
fn a_parser_reads_back_what_was_written() {
    let text = "a \"driver's\" C:\\name\n\tµ";
    let numbers = [Some(1e-7), Some(f64::INFINITY), None].map(number).join(",");
    let written = object(&[("text", string(text)), ("numbers", format!("[{numbers}]"))]);
    let read: serde_json::Value = serde_json::from_str(&written).unwrap();
    assert_eq!(read, serde_json::json!({"text": text, "numbers": [1e-7, null, null]}));
}
