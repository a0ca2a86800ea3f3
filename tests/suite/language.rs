//! The manual's sentences on formulas, variables, transitions, settling, outputs, requirements and
//! parts. Every expected value is worked out from the sentence that names its test.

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
    refused("variables.v = { values = ['p', 'q'], numeric = true }", &["symbols"]);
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

#[test]
fn on_a_variable_is_any_input_of_it_unless_an_event_has_its_name() {
    run(
        "transitions.t = { on = 'x', to = ['o.k'] }",
        "x=10: t; o.k=1\nx.low: t\nx~triangle(1, 2, 3): t\ny=1:",
    );
    run("variables.e = { values = [0] }\ntransitions.t = { on = 'e', to = ['o.k'] }", "e=0:\ne: t");
}

#[test]
fn when_sees_the_new_reading_and_the_old_marking() {
    let rest = "transitions.leave = { from = ['a'], on = 'x', to = ['b'] }
        transitions.old = { on = 'x.high', when = 'a and not b and x.low', to = ['o.k'] }";
    run(rest, "x=6: leave old; o.k=0.4\nx=6:");
}

#[test]
fn a_group_in_from_needs_one_member_and_takes_them_all() {
    let rest = "groups.g = ['a', 'b']
        transitions.add = { on = 'f', to = ['b'] }
        transitions.t = { from = ['g'], on = 'e', to = ['a', 'c'] }
        transitions.later = { from = ['a'], on = 'e', to = ['a', 'o.k'] }";
    run(rest, "f: add; a=1 b=1\ne: t; a=1 b=0 c=1 o=7");
    refused("groups.g = ['a']\ntransitions.t = { on = 'e', to = ['g'] }", &["cannot be in `to`"]);
    // `b` is taken while empty, and still blocks.
    let rest = "groups = { g = ['a', 'b'], h = ['b', 'c'] }
        transitions.fill = { on = 'f', to = ['c'] }
        transitions.first = { from = ['g'], on = 'e' }
        transitions.second = { from = ['h'], on = 'e' }";
    run(rest, "f: fill\ne: first; c=1\ne: second; c=0");
}

#[test]
fn sets_see_the_old_values_and_the_first_wins() {
    let rest = "transitions.one = { on = 'e', set = { x = 'y' } }
        transitions.two = { on = 'e', set = { y = 'x', x = 9 } }
        transitions.swap = { on = 'f', set = { x = 'y + 1', y = 'x' } }";
    run_with("initial = 1", "initial = 2", rest, "e: one two; x=2 y=1\nf: swap; x=2 y=2");
    run_with(
        "initial = 1",
        "",
        "transitions.t = { on = 'e', set = { x = 'x + y' } }",
        "e: t; x=none\ny=1:\ne: t; x=none",
    );
    // A transition with `set` is a switch, so it needs `min_match`.
    run("transitions.t = { on = 'x.high', set = { y = 1 } }", "x=4.9:\nx=5: t");
}

#[test]
fn restart_takes_and_refills() {
    let timer = "transitions.end = { from = ['a'], after = '10ms', to = ['b'] }\n";
    run(
        &format!("{timer}transitions.kick = {{ from = ['a'], on = 'e', to = ['a'] }}"),
        "+6ms:\ne: kick; next=4",
    );
    run(
        &format!(
            "{timer}transitions.kick = {{ from = ['a'], on = 'e', to = ['a'], restart = true }}"
        ),
        "+6ms:\ne: kick; next=10 a=1",
    );
    run(
        "transitions.t = { from = ['a'], after = '10ms', to = ['a'], restart = true }",
        "+35ms: t t t; next=5",
    );
}

#[test]
fn a_timer_with_when_runs_while_that_holds() {
    let timer = "transitions.t = { from = ['a'], after = '10ms', when = 'x.high', min_match = 0.7, to = ['c'] }";
    run(timer, "x=6:; next=none\nx=7:; next=10\n+9ms:\nx=6:; next=none\nx=8:; next=10\n+10ms: t");
    run_with("initial = 9", "", timer, "start:; next=10");
    // It is looked at after every step, so a lapse within a settling counts.
    let rest = "transitions.t = { from = ['a'], after = '10ms', when = 'not b' }
        transitions.on = { on = 'e', to = ['b'] }
        transitions.off = { from = ['b'] }";
    run(rest, "+6ms:; next=4\ne: on off; next=10");
}

#[test]
fn a_timer_on_a_group_starts_again_only_when_all_of_it_is_taken() {
    let rest = "groups.g = ['a', 'b']
        transitions.end = { from = ['g'], after = '10ms', to = ['c'] }
        transitions.there = { from = ['a'], on = 'e', to = ['b'] }
        transitions.back = { from = ['b'], on = 'e', to = ['a'] }
        transitions.whole = { from = ['g'], on = 'f', to = ['a', 'b'] }";
    run(
        rest,
        "+3ms:\ne: there; next=7\nf: whole; next=10\n+3ms:\ne: there back; next=10\n+10ms: end",
    );
}

#[test]
fn a_condition_has_its_when_as_its_match() {
    run(
        "transitions.t = { when = 'x.high', to = ['o.k'] }\ntransitions.always = { to = ['o.top'] }",
        "start:; o.top=1\nx=3: t always; o.k=0.3",
    );
    refused(
        "places.d = {}\ntransitions.t = { to = ['d'] }",
        &["only reads crisp places and marks outputs"],
    );
    refused(
        "places.d = {}\ntransitions.t = { from = ['d'] }",
        &["only reads crisp places and marks outputs"],
    );
}

#[test]
fn settling_takes_the_first_switch_each_time_and_each_once_and_then_the_rules() {
    let rest = "transitions.rule = { when = 'a', to = ['o.k'] }
        transitions.third = { from = ['c'], to = ['a'] }
        transitions.second = { from = ['b'], to = ['c'] }
        transitions.first = { from = ['a'], when = 'known(y)', to = ['b'] }
        transitions.own = { on = 'y', to = ['o.top'] }";
    run(rest, "y=1: own first second third rule; a=1\n+1h:\ne: first second third rule");
    // At the start too, where nothing can report it.
    run("transitions.t = { from = ['a'], to = ['b'] }", "start:; a=0 b=1");
    let compiled = Folder::new();
    let file = compiled.write("m.toml", format!("{COMMON}{}", with("", "", rest)));
    assert_eq!(
        fpn(&["compile", &file, "-o", &compiled.path("m.fpn"), "--json"]).json()["settling_steps"],
        4
    );
}

#[test]
fn at_an_instant_timeouts_and_helds_come_first_then_timers_then_conditions() {
    let rest = "transitions.condition = { from = ['a'], when = 'not known(x)', to = ['c'] }
        transitions.lapsed = { from = ['a'], after = '5ms', when = 'known(x)', to = ['c'] }
        transitions.cut = { from = ['a'], after = '5ms', when = 'not held(a, 5ms)', to = ['c'] }
        transitions.timer = { from = ['a'], after = '5ms', to = ['b'] }";
    run_with("initial = 1, timeout = '5ms'", "", rest, "+5ms: timer; b=1 c=0");
    // The second is blocked by a member that the first takes, so it is still due.
    let rest = "groups.g = ['a', 'b']
        transitions.fill = { on = 'e', to = ['b'] }
        transitions.first = { from = ['b'], after = '2ms' }
        transitions.second = { from = ['g'], after = '5ms', to = ['c'] }";
    run(rest, "+3ms:\ne: fill\n+2ms: first second; c=1");
    // A step is taken even if no timer is due, so a clock starts at the timeout.
    let rest = "transitions.t = { from = ['a'], after = '3ms', when = 'not known(x)' }";
    run_with("initial = 1, timeout = '5ms'", "", rest, "+7ms:; next=1\n+1ms: t");
    run("requirements.r = { never = 'held(a, 5ms)' }", "start:; next=none");
}

#[test]
fn an_output_that_does_not_hold_returns_to_its_default() {
    let rest = "outputs.p = { range = [0, 10], default = 1, hold = false, levels.k = 9 }
        transitions.leave = { from = ['a'], on = 'e' }
        transitions.give = { on = 'f', to = ['p.k', 'b'] }
        transitions.t = { from = ['a'], on = 'x.high', to = ['a', 'p.k'] }";
    run(
        rest,
        "x=5: t; p=9\ny=1:; p=9\nx=0:; p=1 p.k=0\nx=5: t\nx.low:; p=1\nx=5: t\ne: leave; p=9\nx=5:; p=1\nf: give; p=9",
    );
}

#[test]
fn a_level_is_a_sum_that_is_worked_out_in_the_step_that_marks_it() {
    let rest = "outputs.p = { range = [0, 200], default = 3, levels = { up = 'p + 10', mix = '0.5 * o + 10 * y', far = '100 * y' } }
        transitions.both = { on = 'e', to = { 'o.top' = 1, 'p.up' = 1, 'p.mix' = 0.25 }, set = { y = 8 } }
        transitions.far = { on = 'f', to = ['p.far'] }
        transitions.up = { on = 'x', to = ['p.up'] }";
    // (13 + 0.25 × (50 + 20)) / 1.25, from the new `o`, and the old `y` and `p`.
    run_with(
        "",
        "initial = 2",
        rest,
        "start:; p=3\ne: both; p=24.4 y=8\n+1h:; p=24.4\nx=1: up; p=34.4\nf: far; p=200",
    );
    run(rest, "x=1: up; p=13\nf: far; p=3");
    refused(
        &with("", "", "outputs.p = { range = [0, 1], default = 0, levels.k = '1.01 * p' }"),
        &["factor of 1.01"],
    );
    refused(
        "outputs.p = { range = [0, 1], default = 0, levels.k = 'p' }\ntransitions.t.to = ['p.k']",
        &["feeds on its own output"],
    );
    refused(
        &format!("outputs.p = {{ range = [0, 1], default = 0, levels.k = 'o' }}{VARIABLES}"),
        &["earlier ones"],
    );
}

#[test]
fn an_output_that_feeds_on_itself_keeps_steps_far_below_a_u16_s() {
    // Each step is a third of 1/65535 of the range, and 3,000 of them make 1.5.
    let rest = "outputs.p = { range = [0, 100], default = 0, levels.up = 'p + 0.0005' }
        transitions.t = { from = ['a'], after = '1ms', restart = true, to = ['a', 'p.up'] }";
    run(rest, &format!("+3s: {}; p=1.5", ["t"; 3_000].join(" ")));
}

const PULSE: &str = "transitions.on = { from = ['a'], on = 'e', to = ['b'] }
    transitions.off = { from = ['b'], after = '4ms', to = ['a'] }\n";

#[test]
fn lasts_allows_exactly_its_time() {
    let rest = format!(
        "{PULSE}[requirements]
        most_4 = {{ lasts = 'b', at_most = '4ms' }}
        most_3 = {{ lasts = 'b', at_most = '3ms' }}
        least_4 = {{ lasts = 'b', at_least = '4ms' }}
        least_5 = {{ lasts = 'b', at_least = '5ms' }}
        rests = {{ lasts = 'a', at_least = '2ms' }}"
    );
    run(
        &rest,
        "+1ms:; broken=none\ne: on; broken=rests\n+3ms:; broken=none\n+1ms: off; broken=most_3,least_5\n+2ms:\ne: on; broken=none",
    );
    let report = with_common(&rest).check(&Options::default()).unwrap();
    let proved: Vec<bool> =
        report.requirements.iter().map(|finding| finding.verdict == Verdict::Proved).collect();
    assert_eq!(proved, [true, false, true, false, false]);
}

#[test]
fn broken_lists_what_each_input_broke() {
    let rest = format!(
        "{PULSE}requirements = {{ b = {{ never = 'b' }}, long = {{ lasts = 'a', at_most = '2ms' }} }}"
    );
    run(
        &rest,
        "+3ms:; broken=long\nf:; broken=none\n+1ms:; broken=long\ne: on; broken=b\nf:; broken=b\n+5ms: off; broken=b\n+1ms:; broken=none",
    );
    // What the start breaks goes with the first input, and has an empty trace.
    let rest = format!("{PULSE}requirements.r = {{ never = 'a' }}");
    run(&rest, "e: on; broken=r\nf:; broken=none");
    assert_eq!(
        with_common(&rest).check(&Options::default()).unwrap().requirements[0].verdict,
        Verdict::Violated(Vec::new())
    );
    let folder = Folder::new();
    let lines =
        fpn(&["run", &folder.write("m.toml", format!("{COMMON}{rest}")), "e", "f", "--json"])
            .exits(0)
            .lines();
    assert_eq!(
        [&lines[0]["broken"], &lines[1]["broken"]],
        [&serde_json::json!(["r"]), &serde_json::json!([])]
    );
    // Only settled states count.
    run(
        "transitions = { on = { on = 'e', to = ['b'] }, off.from = ['b'] }\nrequirements.r.never = 'b'",
        "e: on off; broken=none",
    );
}

#[test]
fn outputs_within_a_billionth_of_their_range_are_equal() {
    let rest = "transitions.t = { on = 'e', to = { 'o.k' = 1, 'o.top' = 0.5 } }
        requirements = { same.never = 'o == 33.33333336', other.never = 'o == 33.3333336', below.never = 'o < 33.33333336 and o > 7' }";
    run(rest, "e: t; broken=same");
}

#[test]
fn lasts_is_checked_on_the_closed_loop_that_never_makes() {
    let rest = format!(
        "controllable = ['f']\n{PULSE}transitions.stick = {{ from = ['a'], on = 'f', to = ['c'] }}\nrequirements.brief = {{ lasts = 'not a', at_most = '4ms' }}\n"
    );
    let verdict = |rest: &str| {
        with_common(rest).check(&Options::default()).unwrap().requirements.remove(0).verdict
    };
    assert_eq!(verdict(&rest), Verdict::Violated(vec!["f".to_owned(), "+5ms".to_owned()]));
    assert_eq!(verdict(&format!("{rest}requirements.safe.never = 'c'")), Verdict::Proved);
}

#[test]
fn one_part_serves_two_heaters() {
    let folder = Folder::new();
    folder.write(
        "zone.toml",
        "events = ['go']
        variables.temp = { range = [0, 10], step = 1, scale = 100 }
        variables.runs = { range = [0, 10], step = 1, scale = 100, initial = 0 }
        variables.gap = { is = '10 - temp', range = [0, 10], step = 1, scale = 100, words.wide = 'rising(0, 10)' }
        outputs.power = { range = [0, 10], default = 0, hold = false, levels.k = 'gap + runs' }
        places = { off = { crisp = true, initial = 1 }, on.crisp = true }
        groups.any = ['off', 'on']
        transitions.go = { from = ['any'], on = 'go', when = 'temp < 9', to = ['on'], set = { runs = 'runs + 1' } }
        transitions.heat = { when = 'on and gap.wide', to = ['power.k'] }",
    );
    let part = |side| {
        format!(
            "parts.{side} = {{ file = 'zone.toml', rename = {{ temp = '{side}_temp', go = '{side}_go', power = '{side}_power' }} }}\n"
        )
    };
    let whole = load(&folder.write(
        "whole.toml",
        part("l") + &part("r") + "requirements.r.never = 'not l_any or r_runs > 9'",
    ));
    let script = "l_temp=4:; l_gap=6 r_gap=none\nr_go:\nl_go: l_go l_heat; l_runs=1 r_runs=0 l_power=7 r_power=0 l_on=1 r_off=1";
    follow(&whole, script);
    follow(&Model::from_toml(&whole.to_toml()).unwrap(), script);
    let wrong =
        folder.write("wrong.toml", "parts.l = { file = 'zone.toml', rename = { tmp = 't' } }");
    fpn(&["check", &wrong]).fails(2, &["wrong.toml:1:", "did you mean `temp`"]);
}
