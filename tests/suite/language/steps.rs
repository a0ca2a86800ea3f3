//! Transitions, settling, outputs, requirements and parts.

use super::*;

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
