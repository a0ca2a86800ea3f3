//! The manual's sentences on formulas, variables, transitions, settling, outputs, requirements and
//! parts. Every expected value is worked out from the sentence that names its test.

mod steps;

use fuzzy_petri::{Degree, FuzzyReading, Input, StepError, VariableId, WordId};
use fuzzy_petri_tools::{ErrorKind, Model, Options, Verdict};

use crate::support::engines::device;
use crate::support::scenario::{COMMON, follow, with_common};
use crate::support::{Folder, assert_has, compile, fpn, load};

/// `x` and `y` run from 0 to 10 in tenths. `x.low` is 1 at 0, and 0 from 10.
const VARIABLES: &str = "
variables.x = { range = [0, 10], step = 0.1, scale = 100, words = { low = 'falling(0, 10)', high = 'rising(0, 10)' } }
variables.y = { range = [0, 10], step = 0.1, scale = 100 }
outputs.o = { range = [0, 100], default = 7, levels = { k = 0, top = 100 } }
";

/// The variables, with more keys for `x` and for `y`.
fn with(x: &str, y: &str, rest: &str) -> String {
    let add = |keys: &str| if keys.is_empty() { String::new() } else { format!("{keys}, ") };
    VARIABLES
        .replace("x = { ", &format!("x = {{ {}", add(x)))
        .replace("y = { ", &format!("y = {{ {}", add(y)))
        + rest
}

#[track_caller]
fn run(rest: &str, script: &str) {
    follow(&with_common(&with("", "", rest)), script);
}

#[track_caller]
fn run_with(x: &str, y: &str, rest: &str, script: &str) {
    follow(&with_common(&with(x, y, rest)), script);
}

#[track_caller]
fn refused(text: &str, parts: &[&str]) {
    assert_has(&Model::from_toml(&format!("{COMMON}{text}")).unwrap_err().to_string(), parts);
}

/// The degree of a formula after some inputs, as a rule passes it on.
#[track_caller]
fn assert_degree(formula: &str, inputs: &[&str], degree: f64) {
    let rest = format!(
        "groups = {{ ab = ['a', 'b'], bc = ['b', 'c'], all = ['bc', 'a'] }}\ntransitions.t = {{ on = 'e', when = {formula}, to = ['o.k'] }}"
    );
    let before: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    run(&rest, &format!("{before}e: {}; o.k={degree}", if degree > 0.0 { "t" } else { "" }));
}

#[test]
fn each_part_of_a_formula_has_its_degree() {
    for (formula, inputs, degree) in [
        ("'a'", &[][..], 1.0),
        ("'b'", &[], 0.0),
        ("'ab'", &[], 1.0),
        ("'bc'", &[], 0.0),
        ("'all'", &[], 1.0),
        ("'x.low'", &[], 0.0),
        ("'not x.low'", &[], 1.0),
        ("'x.low'", &["x=2"], 0.8),
        ("'not x.low'", &["x=2"], 0.2),
        ("'not x.low'", &["x.low"], 0.0),
        ("'not x.low'", &["x.high"], 1.0),
        ("'not x.low'", &["x~triangle(2, 2, 2)"], 0.2),
        ("['x.low', 'a or b', 'x.high']", &["x=3"], 0.3),
        ("'known(y)'", &[], 0.0),
        ("'known(y)'", &["y=0"], 1.0),
        // `not`, then `and`, then `or`.
        ("'not x.low and x.low'", &["x=2"], 0.2),
        ("'not (x.high and x.low)'", &["x=2"], 0.8),
        ("'x.low or x.high and b'", &["x=2"], 0.8),
        ("'(x.low or x.high) and b'", &["x=2"], 0.0),
        ("'(x.high or b) and (x.low or b)'", &["x=2"], 0.2),
    ] {
        assert_degree(formula, inputs, degree);
    }
}

#[test]
fn a_comparison_is_1_or_0_and_0_without_a_value() {
    for (relation, degrees) in [
        ("<", [1, 0, 0]),
        ("<=", [1, 1, 0]),
        (">", [0, 0, 1]),
        (">=", [0, 1, 1]),
        ("==", [0, 1, 0]),
        ("!=", [1, 0, 1]),
    ] {
        for (reading, degree) in ["y=4.9", "y=5", "y=5.1"].into_iter().zip(degrees) {
            assert_degree(&format!("'y {relation} 5'"), &[reading], degree.into());
            assert_degree(&format!("'y {relation} x'"), &[reading, "x=5"], degree.into());
        }
        assert_degree(&format!("'y {relation} 5'"), &[], 0.0);
        assert_degree(&format!("'not y {relation} x'"), &["y=1"], 1.0);
    }
    assert_degree("'y - y == 0'", &[], 0.0);
}

#[test]
fn a_sum_is_exact_in_decimal() {
    assert_degree("'0.1 + 0.2 == 0.3'", &[], 1.0);
    assert_degree("'x + y == 0.3'", &["x=0.1", "y=0.2"], 1.0);
    assert_degree("'x - 0.5 * y + 2 == 4.65'", &["x=3", "y=0.7"], 1.0);
    assert_degree("'x-0.5*y+2>4.65'", &["x=3", "y=0.7"], 0.0);
    assert_degree("'3 * x > y + 0.0000000000000000001'", &["x=0.1", "y=0.3"], 0.0);
    assert_degree("'3 * x > y - 0.0000000000000000001'", &["x=0.1", "y=0.3"], 1.0);
    assert_degree("'1.0000000001 * x > y'", &["x=5", "y=5"], 1.0);
}

#[test]
fn a_sum_that_could_overflow_is_refused_when_compiling() {
    let model = with_common(&with(
        "",
        "",
        "transitions.t = { from = ['a'], when = '1.00000000000000001 * x > y' }",
    ));
    let error = model.compile(&Options::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_has(&error.to_string(), &["overflow", ":9:"]);
}

#[test]
fn when_reads_only_crisp_places_and_no_outputs() {
    refused("places.d = {}\ntransitions.t = { on = 'e', when = 'd' }", &["only crisp places"]);
    refused(
        &with("", "", "transitions.t = { on = 'e', when = 'o > 1' }"),
        &["cannot compare an output"],
    );
    refused("places.d = {}\ngroups.g = ['a', 'd']", &["only crisp places"]);
    refused("groups = { g = ['h'], h = ['a'] }", &["only earlier groups"]);
}

#[test]
fn a_declared_name_stays_a_name() {
    let rest = "variables.x-y = { range = [0, 10], step = 1, scale = 100, initial = 9 }
        transitions.name = { on = 'e', when = 'x-y == 9', to = ['o.k'] }
        transitions.sum = { on = 'e', when = 'x - y == 1', to = ['o.k'] }";
    run(rest, "e: name\nx=3:\ny=2:\ne: name sum");
}

#[test]
fn every_time_is_at_least_a_millisecond() {
    refused("transitions.t = { from = ['a'], when = 'held(a, 0ms)' }", &["at least 1 ms"]);
    refused(&with("timeout = '0s'", "", ""), &["at least 1 ms"]);
    refused("requirements.r = { lasts = 'a', at_most = '0s' }", &["at least 1 ms"]);
    refused(
        "transitions.t = { from = ['a'], when = 'held(held(a, 1s), 1s)' }",
        &["another `held`"],
    );
}

#[test]
fn held_needs_half_now_and_at_the_end_of_every_settling_for_that_long() {
    let rest = "transitions.t = { from = ['a'], when = 'held(x.low, 10ms)', to = ['b'] }";
    run(
        rest,
        "+1h:; next=none\nx=5:; next=10\n+9ms:\nx=5.1:; next=none\nx=0:\n+9ms:\nx=5:; next=1\n+1ms: t",
    );
    // Counting begins at the start.
    run(
        "transitions.t = { from = ['a'], when = 'held(not b, 10ms)', to = ['c'] }",
        "start:; next=10\n+10ms: t",
    );
    // What lapses only within a settling has not lapsed.
    let rest = "transitions.away = { from = ['a'], on = 'e', to = ['b'] }
        transitions.back = { from = ['b'], to = ['a'] }
        transitions.t = { on = 'f', when = 'held(a, 10ms)', to = ['c'] }";
    run(rest, "+6ms:\ne: away back\n+3ms:\nf:\n+1ms:\nf: t");
    // And it must hold now, whatever the clock says.
    run(
        "transitions.t = { on = 'x', when = 'held(x.low, 1ms)', to = ['o.k'] }",
        "x=0:\n+1ms:\nx=1: t\nx=9:",
    );
}

#[test]
fn rounding_keeps_a_negated_degree_on_its_side() {
    let rest = "variables.v = { values = [0, 1, 2, 3, 4], words.w = '0.999999/0 + 1/1 + 0.3/2 + 0.300001/3 + 0.500001/4' }
        transitions.any = { on = 'e', when = 'not v.w', to = ['o.k'] }
        transitions.most = { on = 'e', when = 'not v.w', min_match = 0.7, to = ['b'] }
        transitions.half = { on = 'f', when = 'held(not v.w, 1ms)', to = ['c'] }";
    run(
        rest,
        "v=0:\ne: any\nv=1:\ne:\nv=2:\ne: most any\nv=3:\ne: any\n+1ms:\nf: half\nv=4:\n+1ms:\nf:",
    );
}

#[test]
fn initial_and_timeout() {
    run_with(
        "initial = 4",
        "numeric = true",
        "",
        "start:; x=4 y=none next=none\ny=1:; y=1\n+1h:; x=4 y=1",
    );
    let rest = "transitions.t = { on = 'e', when = 'x.low', to = ['o.k'] }";
    run_with(
        "timeout = '2s'",
        "",
        rest,
        "start:; next=none\nx=1:; next=2000\n+1999ms:\nx=2:\n+1999ms:; x=2\ne: t\n+1ms:; x=none next=none\ne:",
    );
    run_with(
        "timeout = '2s', initial = 3",
        "",
        rest,
        "start:; next=2000\ne: t; o.k=0.7\n+2s:; x=none",
    );
}

#[test]
fn a_derived_variable_follows_its_names() {
    let rest = "variables.d = { is = 'x - y', range = [-2, 2], step = 1, scale = 100 }
        variables.twice = { is = '2 * d', values = [-3, 0, 4], scale = 100 }";
    let script = "x=5:; d=none twice=none\ny=4:; d=1 twice=4\ny=4.5:; d=1\ny=4.6:; d=0 twice=0\ny=5.5:; d=0\ny=5.6:; d=-1 twice=-3\ny=0:; d=2\ny=10:; d=-2\n+1s:; d=none twice=none";
    run_with("timeout = '1s'", "", rest, script);
    refused(&with("is = 'y'", "is = '1'", ""), &["come before it"]);
    refused(&with("is = 'y', initial = 1", "", ""), &["no `initial`"]);
    refused(&with("is = 'y', timeout = '1s'", "", ""), &["no `timeout`"]);
    refused(
        &with("timeout = '1s'", "", "transitions.t = { on = 'e', set = { x = 1 } }"),
        &["`timeout`"],
    );
}

#[test]
fn a_value_is_the_nearest_on_the_grid_with_a_tie_going_up() {
    let rest = "transitions.t = { on = 'e', set = { x = '3 * y - 2.95' } }";
    run(rest, "y=1:\ne: t; x=0.1\ny=0:\ne: t; x=0\ny=9:\ne: t; x=10");
    run_with("initial = 0.25", "initial = 0.24", "", "start:; x=0.3 y=0.2");
}

#[test]
fn a_numeric_variable_takes_only_readings_and_a_stored_one_nothing() {
    let uses = [
        ("numeric = true", ""),
        ("initial = 1", ""),
        ("timeout = '1s'", ""),
        ("", "transitions.t = { on = 'e', when = 'known(x)' }"),
        ("", "requirements.r = { never = 'x > 1' }"),
        ("", "transitions.t = { on = 'e', set = { y = 'x' } }"),
    ];
    for (keys, rest) in uses {
        let model = with_common(&with(keys, "", rest));
        for input in ["x.low", "x~triangle(1, 2, 3)"] {
            assert_has(&model.input(input).unwrap_err().to_string(), &["only readings"]);
        }
        let compiled = compile(&model);
        let mut device = device(compiled.net());
        let (before, x) = (format!("{device:?}"), VariableId::new(0));
        for input in [
            Input::Word(WordId::new(0)),
            Input::FuzzyReading(x, FuzzyReading::Grid(&|_| Degree::ONE)),
        ] {
            assert_eq!(device.step(input), Err(StepError::NotTaken));
        }
        assert_eq!(format!("{device:?}"), before);
    }
    for (keys, rest) in [("is = 'y'", ""), ("", "transitions.t = { on = 'e', set = { x = 1 } }")] {
        let model = with_common(&with(keys, "", rest));
        assert_has(&model.input("x=1").unwrap_err().to_string(), &["no input"]);
        assert_eq!(
            device(compile(&model).net()).step(Input::Reading(VariableId::new(0), 1)),
            Err(StepError::NotTaken)
        );
    }
    let symbolic = crate::support::model("variables.v = { values = ['p', 'q'], numeric = true }");
    assert!(symbolic.input("v=q").is_ok() && symbolic.input("v=1/p + 0.5/q").is_err());
    refused(&with("numeric = true, more_words.odd = 'very low'", "", ""), &["`more_words`"]);
}

#[test]
fn a_reading_is_one_of_its_derived_variables_but_a_set_or_a_timeout_is_none() {
    let rest = "variables.s = { range = [0, 9], step = 1, scale = 100 }
        variables.d = { is = 'x + s', range = [0, 20], step = 1, scale = 100, words.big = 'rising(0, 20)' }
        transitions.store = { on = 'e', set = { s = 5 } }
        transitions.any = { on = 'd', to = ['o.top'] }
        transitions.word = { on = 'd.big', to = ['o.k'] }";
    run_with(
        "timeout = '1s'",
        "",
        rest,
        "x=5:; d=none\ne: store; d=10\nx=5: any word; o.top=1 o.k=0.5\ny=1:\n+1s:; d=none",
    );
}
