//! A mistake in a model gives its place, its cause, and a suggestion where there is one.

use fuzzy_petri_tools::{Format, Model, Options};

use crate::support::{assert_has, compile, example, load, read, utf16, windows_1252};

#[test]
fn a_mistake_is_named_where_it_stands() {
    // The example, what is replaced, what the error points at, and what it says.
    let cases: [(&str, &str, &str, &str, &[&str]); 12] = [
        (
            "water-valve",
            "on = \"flux.large\"",
            "on = \"flux.larg\"",
            "flux.larg\"",
            &["unknown", "did you mean `flux.large`"],
        ),
        (
            "water-valve",
            "threshold = 0.8",
            "treshold = 0.8",
            "treshold",
            &["did you mean `threshold`"],
        ),
        ("water-valve", "high = 0.9", "hihg = 0.9", "hihg", &["unknown place", "`high`"]),
        ("water-valve", "initial = 0.9", "initial = 90", "90", &["from 0 to 1", "write 0.9"]),
        ("water-valve", "0.6/4", "0.6/7", "7 + 1/5", &["`7` is not a value"]),
        ("water-valve", "0.6/4", "1.6/4", "1.6", &["from 0 to 1"]),
        ("water-valve", "almost large", "allmost large", "allmost", &["did you mean `almost`"]),
        (
            "water-heater",
            "triangle(40, 55, 62)",
            "trapezoid(36, 36, 36, 0)",
            "0)\"\nhot",
            &["out of order"],
        ),
        ("water-heater", "\"30s\"", "\"30 secs\"", "30 secs", &["not a time"]),
        (
            "water-heater",
            "heater.low or",
            "heater.lo or",
            "heater.lo or",
            &["did you mean `heater.low`"],
        ),
        ("water-heater", "low = 35", "low = 135", "135", &["outside the range"]),
        ("water-heater", "step = 0.5", "step = 0,5", ",5", &[]),
    ];
    for (name, from, to, culprit, parts) in cases {
        let text = read(example(name)).replacen(from, to, 1);
        let error = Model::from_toml(&text).unwrap_err();
        assert_has(&error.to_string(), parts);
        let before = &text[..text.find(culprit).unwrap()];
        let (_, line, column) = error.diagnostic().location().unwrap();
        let expected = before.rsplit('\n').next().unwrap().chars().count() + 1;
        assert!(
            line == before.matches('\n').count() + 1 && column.abs_diff(expected) <= 1,
            "{error:#}"
        );
    }
}

#[test]
fn a_model_as_people_save_it_gives_the_same_image() {
    let (text, expected) =
        (read(example("water-heater")), compile(&load(&example("water-heater"))));
    let big_endian =
        utf16(&text).as_chunks().0.iter().flat_map(|&[low, high]| [high, low]).collect();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        utf16(&text),
        big_endian,
        windows_1252(&text),
    ] {
        assert_eq!(
            compile(&Model::parse(&bytes, Format::Toml, &Options::default()).unwrap()).image(),
            expected.image()
        );
    }
}

#[test]
fn doubtful_bytes_are_read_as_meant_or_warned_of() {
    let parse = |bytes: &[u8]| Model::parse(bytes, Format::Toml, &Options::default());
    let mixed = parse(&["name = 'Größe ".as_bytes(), b"\xb0C'"].concat()).unwrap();
    assert!(mixed.name() == "Größe °C" && mixed.warnings().is_empty());
    assert_has(
        &parse(b"name = '\xed\xe0\xf1\xee\xf1'").unwrap().warnings()[0].to_string(),
        &["not UTF-8"],
    );
    assert_has(&parse(b" \n").unwrap_err().to_string(), &["is empty"]);
}
