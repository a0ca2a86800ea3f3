//! Pictures are well formed, and say what the model says, with its names as text.

use crate::support::wide::{FOR_RUNS, Wide};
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
        .map(|node| {
            node.descendants()
                .filter(|own| own.is_text())
                .filter_map(|own| own.text())
                .collect::<String>()
                .trim()
                .to_owned()
        })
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
        &["graph", &example("water-heater"), "--net"],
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
        &["graph", &odd, "--net"],
        &["</text><script>", "when x<y.a&b", "on x<y.\"q\"", "@out.]]>"],
    );
    assert_shows(&["plot", &odd], &["a&b", "\"q\"", "x<y (<b>)", "]]>"]);
    fpn(&["graph", &odd, "--net", "-o", &folder.path("odd.dot")]).exits(0);
    assert_has(
        &read(folder.path("odd.dot")),
        &[r#"xlabel="@out.\\N""#, r#"on x<y.\"q\"""#, "a&amp;b"],
    );
}

#[test]
fn a_statechart_draws_each_transition_once_and_rules_in_their_mode() {
    let hotend = texts(&["graph", &example("hotend")]);
    for once in [
        "alive",
        "heating",
        "too_hot: [temp > 275]",
        "window: after 20s",
        "push: [error.below] / heater.full",
    ] {
        assert_eq!(hotend.iter().filter(|text| *text == once).count(), 1, "{once}: {hotend:?}");
    }
    let motor = texts(&["graph", &example("motor")]).join("|");
    assert_has(
        &motor,
        &["tick / duty|error ↓  change →|down|flat|up|fast|much_less|less|same|right|"],
    );
    // The two machines and what they share stand side by side.
    let factory = fpn(&["graph", &example("factory/factory"), "-o", "-"]).exits(0).stdout;
    assert!(factory.matches("<g transform").count() >= 3);
    assert_shows(&["graph", &data("odd-names.toml")], &["</text><script>"]);
}

#[test]
fn every_form_has_a_statechart_in_each_format() {
    let folder = Folder::new();
    for wide in Wide::seeds(0..25, FOR_RUNS) {
        let file = folder.write("m.toml", &wide.text);
        let written =
            |format| fpn(&["graph", &file, "-o", "-", "--format", format]).exits(0).stdout;
        let all = [texts(&["graph", &file]).join("\n"), written("mermaid"), written("dot")];
        for name in crate::support::model(&wide.text).transitions() {
            assert!(all.iter().all(|text| text.contains(name)), "{name}:\n{}", wide.text);
        }
    }
}

#[test]
fn mermaid_has_groups_arrows_and_names_as_text() {
    let mermaid =
        |file: &str| fpn(&["graph", file, "-o", "-", "--format", "mermaid"]).exits(0).stdout;
    assert_has(
        &mermaid(&example("hotend")),
        &["state \"alive\" as s6 {", "s6 --> s4 : too_hot#58; #91;temp #62; 275#93;"],
    );
    assert!(!mermaid(&data("odd-names.toml")).contains('<'));
    assert!(mermaid(&example("water-valve")).starts_with("flowchart LR"));
}

#[test]
fn too_many_states_come_with_advice() {
    fpn(&["graph", &example("hotend"), "--states", "--max-states", "1000", "-o", "-"])
        .fails(2, &["leave out `--states`"]);
}

#[test]
fn a_plot_shows_a_lost_sensor_as_a_gap_and_when_a_requirement_breaks() {
    let folder = Folder::new();
    let model = folder.write("m.toml", read(example("thermostat")).replace("\nblind =", "\n#"));
    let inputs = folder.write("inputs.txt", "temp=15\n+90s\ntemp=25\n+10s\n");
    let svg = fpn(&["plot", &model, "--inputs", &inputs, "-o", "-"]).exits(0).stdout;
    assert_has(&svg, &["off_when_blind breaks at 1min"]);
    // Two stretches each of `temp` and `error`, and one of `setpoint`.
    assert_eq!(svg.matches("stroke=\"#0072B2\"").count(), 5);
    assert_shows(
        &["plot", &model, "--violation", "off_when_blind"],
        &["off_when_blind breaks at 1min"],
    );
    fpn(&["plot", &model, "--violation", "rests", "-o", "-"]).fails(1, &["is proved"]);
}
