//! FLL, FIS and PNML. The `fan-*.csv` files are fuzzylite 6's answers for `fan.fll` and `fan.fis`.

use fuzzy_petri_tools::{Format, Model, Options};

use crate::support::random::{CONTROLLER, PLAIN, Random};
use crate::support::{Folder, assert_has, assert_near, data, fpn, load, read};

/// Runs a model on a table of inputs and outputs, and compares within a share of each range.
pub fn assert_matches_table(model: &str, table: &str, ranges: &[(&str, f64)], share: f64) {
    let folder = Folder::new();
    let log = folder.write("log.csv", table);
    let titles: Vec<&str> = table.lines().next().unwrap().split(',').collect();
    for engine in ["device", "reference"] {
        let lines =
            fpn(&["run", model, "--csv", &log, "--json", "--engine", engine]).exits(0).lines();
        let samples: Vec<_> = lines.iter().filter(|line| line["input"] == "sample").collect();
        assert_eq!(samples.len(), table.lines().count() - 1);
        for (sample, row) in samples.iter().zip(table.lines().skip(1)) {
            for (output, range) in ranges {
                let expected: f64 = row
                    .split(',')
                    .nth(titles.iter().position(|title| title == output).unwrap())
                    .unwrap()
                    .parse()
                    .unwrap();
                // With no active rule the source has no value, and ours is the middle of the range.
                if !expected.is_nan() {
                    assert_near(
                        &[sample["outputs"][output].as_f64().unwrap()],
                        &[expected],
                        share * range,
                    );
                }
            }
        }
    }
}

#[test]
fn imported_systems_give_fuzzylite_s_outputs() {
    let folder = Folder::new();
    for format in ["fll", "fis"] {
        let (source, converted) = (data(&format!("fan.{format}")), folder.path("fan.toml"));
        fpn(&["convert", &source, "-o", &converted]).exits(0);
        for model in [source, converted] {
            assert_matches_table(
                &model,
                &read(data(&format!("fan-{format}.csv"))),
                &[("speed", 100.0), ("flap", 2.0)],
                0.005,
            );
        }
    }
}

fn refusal(file: &str, format: Format, from: &str, to: &str) -> String {
    let text = read(data(file));
    assert!(text.contains(from), "{from}");
    Model::parse(text.replacen(from, to, 1).as_bytes(), format, &Options::default())
        .unwrap_err()
        .to_string()
}

#[test]
fn what_would_change_the_result_is_refused_by_name() {
    for (from, to) in [
        ("conjunction: Minimum", "conjunction: HamacherProduct"),
        ("disjunction: Maximum", "disjunction: DrasticSum"),
        ("implication: Minimum", "implication: NilpotentMinimum"),
        ("aggregation: Maximum", "aggregation: HamacherSum"),
        ("defuzzifier: Centroid", "defuzzifier: WeightedAverage"),
        ("activation: General", "activation: Highest"),
        ("mild Triangle", "mild Function"),
    ] {
        assert_has(
            &refusal("fan.fll", Format::Fll, from, to),
            &[to.rsplit(' ').next().unwrap(), "not supported"],
        );
    }
    for (from, to) in [
        ("'mamdani'", "'mamdanitype2'"),
        ("'min'", "'drastic_product'"),
        ("'max'", "'hamacher_sum'"),
        ("'centroid'", "'wtaver'"),
        ("'trimf'", "'funcmf'"),
    ] {
        assert_has(
            &refusal("fan.fis", Format::Fis, from, to),
            &[to.trim_matches('\''), "not supported"],
        );
    }
    assert_has(&refusal("fan.fis", Format::Fis, "7.5", "7,5"), &[":18:", "`7,5`", "decimal comma"]);
    assert_has(&refusal("fan.fis", Format::Fis, "(0.7)", "(0,7)"), &["`0,7`", "decimal comma"]);
    assert_has(
        &refusal("fan.fis", Format::Fis, "[0 0 0.2 0.6]", "[36 36 36 0]"),
        &[":25:", "out of order"],
    );
    assert_has(&refusal("fan.fis", Format::Fis, "3.2 -1, 2 2 (1) : 1", ""), &["`NumRules` is 4"]);
}

#[test]
fn pnml_reads_pages_references_and_names() {
    let switch = load(&data("switch.pnml"));
    assert!(switch.places().eq(["aus", "grün"]) && switch.events().eq(["ein", "t2"]));
    let reach = switch.reach(&Options::default()).unwrap();
    assert_eq!((reach.markings, reach.edges, reach.deadlocks), (2, 2, 0));
}

#[test]
fn pnml_that_would_be_misread_is_refused() {
    let second_arc = r#"<arc id="a2" source="t1" target="p2"/>"#;
    for (from, to, parts) in [
        (
            second_arc,
            r#"<arc id="a2" source="t1" target="p2"/><arc id="a5" source="t1" target="p1"/>"#,
            &["not safe", "`grün`", "after: ein ein"][..],
        ),
        ("<initialMarking><text>1", "<initialMarking><text>2", &["not safe", "2 tokens"]),
        ("<inscription><text>1", "<inscription><text>2", &["weight of 2"]),
        (second_arc, &second_arc.repeat(2), &["weight of 2"]),
        ("id=\"a3\"", "id=\"a3\" type=\"inhibitor\"", &["inhibitor"]),
        ("ptnet", "symmetricnet", &["coloured"]),
        (
            "<pnml ",
            "<!DOCTYPE pnml [<!ENTITY x SYSTEM \"other.txt\">]><pnml ",
            &["entities are never resolved"],
        ),
        ("ref=\"p2\"", "ref=\"r1\"", &["do not end"]),
        ("<initialMarking>", "<age>3</age><initialMarking>", &["`age`", "not supported"]),
        ("<transition id=\"t1\"", "<transition urgent=\"true\" id=\"t1\"", &["`urgent="]),
        ("<transition id=\"t1\"", "<transition priority=\"2\" id=\"t1\"", &["`priority`"]),
        ("id=\"a3\"", "id=\"a3\" inscription=\"2\"", &["weight of 2"]),
        ("</page>", "<transportArc/></page>", &["`transportArc`"]),
        ("</page>", "<toolspecific tool='x'><guard>a</guard></toolspecific></page>", &["`guard`"]),
        ("</page>", "", &["not well-formed"]),
    ] {
        assert_has(&refusal("switch.pnml", Format::Pnml, from, to), parts);
    }
    let unsettled = Model::load(data("switch.pnml"), &Options::default().max_states(1)).unwrap();
    assert_has(&unsettled.warnings()[0].to_string(), &["not known to be safe"]);
}

#[test]
fn a_round_trip_through_pnml_loses_nothing() {
    let random = [PLAIN, CONTROLLER]
        .into_iter()
        .flat_map(|recipe| Random::seeds(50, recipe))
        .map(|mut random| random.model());
    for model in random.chain([load(&data("everything.toml")), load(&data("odd-names.toml"))]) {
        assert_eq!(
            Model::parse(model.to_pnml().as_bytes(), Format::Pnml, &Options::default())
                .unwrap()
                .to_toml(),
            model.to_toml()
        );
    }
}
