//! Outputs with operators, and FCL. Each answer is worked out from the manual's formulas.

use fuzzy_petri_tools::{Format, Model, Options, Verdict, reference};

use crate::cases::case;
use crate::support::engines::{device, step};
use crate::support::{
    BIT, Folder, assert_has, assert_near, compile, example, fpn, inputs, load, model, read, utf16,
};

/// The last value of the first output, in both engines, which must agree on it.
#[track_caller]
fn value(model: &Model, run: &str) -> f64 {
    let (compiled, (_, [low, high])) = (compile(model), model.outputs().next().unwrap());
    let (mut device, mut oracle) = (device(compiled.net()), reference::Controller::new(model));
    for input in inputs(model, &run.split(' ').collect::<Vec<_>>()) {
        let seen = step(&mut device, model, &input);
        assert!(seen.fired.iter().map(|&id| usize::from(id)).eq(oracle.step(&input)));
        assert_near(
            &[f64::from(seen.outputs[0]) * BIT],
            &[(oracle.outputs()[0] - low) / (high - low)],
            0.003,
        );
    }
    oracle.outputs()[0]
}

fn system(output: &str, rules: &str) -> Model {
    model(&format!(
        "events = ['go']
        variables.a = {{ range = [0, 10], step = 1, words = {{ up = 'rising(0, 10)', down = 'falling(0, 10)' }} }}
        variables.b = {{ range = [0, 10], step = 1, words = {{ up = 'rising(0, 10)' }} }}
        outputs.y = {{ range = [0, 10], default = 1, {output} }}
        [transitions]\n{rules}"
    ))
}

#[test]
fn each_operator_has_its_formula() {
    let weight = |keys: &str, rule: &str| {
        let rule = format!("r = {{ on = 'go', to = ['y.one'], {rule} }}");
        value(
            &system(&format!("method = 'weighted_sum', levels.one = 1, {keys}"), &rule),
            "a=8 b=5 go",
        )
    };
    for (name, expected) in
        [("min", 0.5), ("product", 0.4), ("bounded", 0.3), ("einstein", 0.4 / 1.1)]
    {
        assert_near(
            &[weight(&format!("and = '{name}'"), "when = 'a.up and b.up'")],
            &[expected],
            1e-9,
        );
    }
    for (name, expected) in [
        ("max", 0.8),
        ("probabilistic", 0.9),
        ("bounded", 1.0),
        ("einstein", 1.3 / 1.4),
        ("sum", 1.3),
    ] {
        assert_near(
            &[weight(&format!("or = '{name}'"), "when = 'a.up or b.up'")],
            &[expected],
            1e-9,
        );
    }
    for (hedge, expected) in
        [("very", 0.64), ("not very", 0.36), ("extremely", 0.92), ("seldom", 1.0 - 0.1_f64.sqrt())]
    {
        assert_near(
            &[weight("hold = false", &format!("when = 'a.up', hedge = '{hedge}'"))],
            &[expected],
            1e-9,
        );
    }
    let keys = "and = 'product', or = 'probabilistic'";
    assert_near(&[weight(keys, "when = 'not (a.up and b.up)'")], &[0.6], 1e-9);
    assert_near(
        &[weight(keys, "when = 'a.up and (b.up and b > 7 or a.down or b < 2)'")],
        &[0.16],
        1e-9,
    );
}

#[test]
fn rules_with_one_consequent_add_up_and_beta_is_a_weight() {
    let rules = "p = { on = 'go', when = 'a.up', to = ['y.high'] }
        q = { on = 'go', when = 'b.up', to = { 'y.high' = 0.5 } }
        r = { on = 'go', when = 'a.down', to = ['y.low'] }";
    let y = |aggregation: &str| {
        value(
            &system(
                &format!("aggregation = '{aggregation}', levels = {{ low = 0, high = 'b + 5' }}"),
                rules,
            ),
            "a=8 b=4 go",
        )
    };
    assert_near(&[y("sum"), y("max")], &[9.0 / 1.2, 7.2], 1e-9);
}

#[test]
fn rules_with_no_weight_leave_an_output_as_no_rule_would() {
    let y = |hold: bool| {
        let output = format!("and = 'bounded', hold = {hold}, levels.high = 9");
        value(
            &system(&output, "r = { on = 'go', when = 'a.up and b.up', to = ['y.high'] }"),
            "a=8 b=8 go a=1 go",
        )
    };
    assert_eq!([y(true), y(false)], [9.0, 1.0]);
}

#[test]
fn the_two_means_of_the_maximum_differ_on_a_tie() {
    let rules = "r = { on = 'go', when = 'a.up', to = ['y.low', 'y.high'] }";
    for (method, expected) in [
        ("mean_of_max", 6.0),
        ("middle_of_first_max", 2.0),
        ("smallest_of_max", 1.5),
        ("largest_of_max", 9.0),
        ("bisector", 7.25),
    ] {
        let output = format!(
            "method = '{method}', words = {{ low = 'triangle(1, 2, 3)', high = 'triangle(6, 8, 10)' }}"
        );
        assert_near(&[value(&system(&output, rules), "a=5 go")], &[expected], 0.005);
    }
}

#[test]
fn far_tails_keep_their_ratio() {
    let tails = model(
        "events = ['go']
        variables.a = { range = [0, 40], step = 0.01, tails = true, words = { l = 'gaussian(0, 1)', r = 'gaussian(40, 1)' } }
        outputs.y = { range = [0, 1], default = 0, and = 'product', levels = { l = 0, r = 1 } }
        transitions.l = { on = 'go', when = 'a.l', to = ['y.l'] }
        transitions.r = { on = 'go', when = 'a.r', to = ['y.r'] }",
    );
    // Both weights are near e⁻²⁰⁰, and one is e^0.8 times the other.
    assert_near(&[value(&tails, "a=20.02 go")], &[1.0 / (1.0 + (-0.8_f64).exp())], 1e-9);
    assert_eq!(value(&tails, "a=20.02 a.l go"), 0.0);
    assert_eq!(value(&tails, "a=20.02 a~triangle(39,40,41) go").round(), 1.0);
}

#[test]
fn a_requirement_on_such_an_output_is_proved_by_bounds_or_unknown() {
    let verdicts = |keys: &str| {
        let rules = "p = { on = 'go', when = 'a.up and b.up', to = ['y.high'] }\nq = { on = 'go', when = 'a.down', to = ['y.low'] }
            [requirements]\nwithin.never = 'y > 6'\nbetween.never = 'y > 3.99 and y < 4.01'\nwrong.never = 'y > 1'";
        let report =
            system(&format!("and = 'product', levels = {{ low = 2, high = 6 }}, {keys}"), rules)
                .check(&Options::default());
        let letter = |verdict: &Verdict| format!("{verdict:?}").remove(0);
        report
            .unwrap()
            .requirements
            .iter()
            .map(|finding| letter(&finding.verdict))
            .collect::<String>()
    };
    assert_eq!(verdicts("aggregation = 'sum'"), "PUV");
    assert!(verdicts("method = 'weighted_sum'").starts_with('U'));
}

#[test]
fn equiv_sees_an_operator_and_a_rule_given_twice() {
    let rule =
        |name: &str| format!("{name} = {{ on = 'go', when = 'a.up and b.up', to = ['y.high'] }}\n");
    let with = |and: &str, rules: String| {
        let output =
            format!("and = '{and}', aggregation = 'sum', levels = {{ low = 2, high = 6 }}");
        system(&output, &(rules + "low = { on = 'go', when = 'a.down', to = ['y.low'] }"))
    };
    let differs = |other: Model| {
        with("product", rule("p")).difference(&other, &Options::default()).unwrap().is_some()
    };
    assert_eq!(
        [
            with("product", rule("q")),
            with("min", rule("p")),
            with("product", rule("p") + &rule("q"))
        ]
        .map(differs),
        [false, true, true]
    );
}

#[test]
fn a_sugeno_range_is_widened_and_the_user_is_told() {
    let text = read(case("fuzzy/sugeno-linear.fis"));
    for range in ["[0 30]", "[0 0]"] {
        let model = Model::parse(
            text.replace("[0 100]", range).as_bytes(),
            Format::Fis,
            &Options::default(),
        )
        .unwrap();
        assert_has(
            &model.warnings().iter().map(ToString::to_string).collect::<String>(),
            &["`y`", "widened"],
        );
        assert_near(&[value(&model, "x=10 sample")], &[80.0], 1e-9);
    }
}

#[test]
fn all_that_is_not_supported_is_named_at_once() {
    let text = read(case("fuzzy/product-implication.fis"))
        .replace("ImpMethod='prod'", "ImpMethod='hamacher_product'");
    let text = text.replace("'centroid'", "'mine'").replacen("'trimf'", "'custommf'", 1);
    let folder = Folder::new();
    fpn(&["convert", &folder.write("odd.fis", text)])
        .fails(2, &["`hamacher_product`", "`mine`", "`custommf`", "(line "]);
}

const HABITS: &str = "/* As jFuzzyLogic's users write it. */
function_block Heater // in lower case
VAR_INPUT temp, wind : REAL; END_VAR
VAR_OUTPUT power : REAL; END_VAR
FUZZIFY temp
    TERM cold := trape -10 -10 0 20;
    TERM warm := gbell 10 1 20;
    RANGE := (-10..30);
END_FUZZIFY
FUZZIFY wind
    TERM strong := (0, 0), (10, 1);
END_FUZZIFY
DEFUZZIFY power
    TERM off := 0;
    TERM full := 100;
    METHOD : COGS;
    DEFAULT := NC;
END_DEFUZZIFY
RULEBLOCK No1
    AND : PROD;
    ACCU : MAX;
    RULE 1 : IF (temp IS cold) OR NOT (Wind IS NOT strong) THEN power IS full WITH 0.5;
    RULE 2 : IF temp IS warm AND wind IS NOT strong THEN power IS off;
END_RULEBLOCK
END_FUNCTION_BLOCK
";

#[test]
fn fcl_is_read_with_its_users_habits() {
    // Cold and warm are 0.5, and strong is 0.2. `PROD` makes `OR` the probabilistic sum.
    for saved in [HABITS.into(), HABITS.replace('\n', "\r\n").into_bytes(), utf16(HABITS)] {
        let model = Model::parse(&saved, Format::Fcl, &Options::default()).unwrap();
        assert_near(&[value(&model, "temp=10 wind=2 sample")], &[100.0 * 0.3 / 0.7], 1e-6);
    }
    let error = |text: &str| {
        Model::parse(text.as_bytes(), Format::Fcl, &Options::default()).unwrap_err().to_string()
    };
    assert_has(&error(&HABITS.replace("IS off", "IS of")), &[":23:", "`off`"]);
    assert_has(&error(&HABITS.replace("END_FUNCTION_BLOCK", "")), &["the end of the file"]);
    assert_has(&error(&HABITS.replace("(temp IS cold)", &"(".repeat(100_000))), &["limit"]);
}

#[test]
fn a_model_that_is_more_than_rules_is_not_written_as_a_system() {
    assert_has(
        &load(&example("hotend")).to_fis().unwrap_err().to_string(),
        &["`.fis`", "`temp`", "`off`", "`too_hot`"],
    );
    let folder = Folder::new();
    for name in ["bench-5x5", "bench-sugeno"] {
        for file in [folder.path("back.fis"), folder.path("back.fll")] {
            fpn(&["convert", &example(name), "-o", &file]).exits(0);
            let both = [example(name), file].map(|file| value(&load(&file), "x=300 y=640 sample"));
            assert_near(&both[..1], &both[1..], 1e-6);
        }
    }
}
