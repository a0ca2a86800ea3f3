//! Pictures are well formed, and say what the model says, with its names as text.

use crate::support::{Folder, assert_has, data, example, fpn, read};

/// Each piece of text in a picture.
fn texts(arguments: &[&str]) -> Vec<String> {
    let folder = Folder::new();
    fpn(&[arguments, &["-o", &folder.path("picture.svg")]].concat()).exits(0);
    let svg = read(folder.path("picture.svg"));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let ground = document.descendants().find(|node| node.has_tag_name("rect")).unwrap();
    assert!(matches!(ground.attribute("fill"), Some("white" | "#FFFFFF")) && !svg.contains("NaN"));
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| Some(node.text()?.trim().to_owned()))
        .collect()
}

#[track_caller]
fn assert_shows(arguments: &[&str], expected: &[&str]) {
    let texts = texts(arguments);
    expected.iter().for_each(|text| {
        assert!(texts.iter().any(|shown| shown == text), "`{text}` is not in {texts:?}")
    });
}

#[test]
fn graphs_show_the_net_and_its_states() {
    assert_shows(
        &["graph", &example("water-valve")],
        &["hot_in", "open_half", "α = 0.5", "final 0.4", "0.3162", "on flux.almost_large"],
    );
    assert_shows(
        &["graph", &example("water-heater")],
        &["after 30s", "when temp.safe", "heater.off"],
    );
    assert_shows(
        &["graph", &example("dosing-tank"), "--states"],
        &["filling_half", "overshoot 0.2", "surge"],
    );
    assert_shows(
        &["graph", &example("water-heater"), "--states"],
        &["tripped", "cool_down", "stays by boost"],
    );
    assert_shows(&["graph", &example("water-valve"), "--states"], &["high 0.9", "open_cold"]);
}

#[test]
fn plots_show_words_outputs_and_logs() {
    let (heater, log) = (example("water-heater"), example("heater-log").replace(".toml", ".csv"));
    assert_shows(
        &["plot", &heater],
        &["words of temp", "scalding", "temp (°C)", "levels of heater"],
    );
    assert_shows(
        &["plot", &heater, "--after", "start", "--against", "temp"],
        &["heater (%)", "temp (°C)"],
    );
    assert_shows(
        &["plot", &example("bench-5x5"), "--against", "x", "--against", "y"],
        &["u, against x (across) and y (up)", "1200"],
    );
    assert_shows(&["plot", &heater, "--csv", &log], &["time (s)", "tripped", "heater (%)"]);
    assert_shows(&["plot", &data("everything.toml")], &["sun", "cloud", "wide"]);
    fpn(&["plot", &example("dosing-tank"), "-o", "-"]).fails(2, &["no variables"]);
}

#[test]
fn names_stay_text() {
    let (odd, folder) = (data("odd-names.toml"), Folder::new());
    assert_shows(
        &["graph", &odd],
        &["</text><script>", "when x<y.a&b", "on x<y.\"q\"", "@out.]]>"],
    );
    assert_shows(&["plot", &odd], &["a&b", "\"q\"", "x<y (<b>)", "]]>"]);
    fpn(&["graph", &odd, "-o", &folder.path("odd.dot")]).exits(0);
    assert_has(
        &read(folder.path("odd.dot")),
        &[r#"xlabel="@out.\\N""#, r#"on x<y.\"q\"""#, "a&amp;b"],
    );
}
