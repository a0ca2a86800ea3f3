//! Settings and counters that outlive their model.

use fuzzy_petri::{RestoreError, VariableId};
use fuzzy_petri_tools::{Model, Options, Verdict};
use xtask::c::Machine;

use crate::generated_c::write;
use crate::support::engines::{device, step};
use crate::support::{Folder, assert_has, compile, inputs, model};

const OLD: &str = "events = ['trip']
[variables]
low = { range = [0, 50], step = 1, initial = 1, keep = true }
high = { range = [0, 50], step = 0.5, scale = 2, initial = 2, keep = true, valid = 'high >= low' }
kind = { values = ['gel', 'wet', 'lfp'], initial = 'gel', keep = true }
trips = { range = [0, 9], step = 1, initial = 0, keep = true }
curve = { count = 2, range = [0, 9], step = 1, initial = 0, keep = true }
gone = { boolean = true, initial = false, keep = true }
wide = { range = [0, 100], step = 1, initial = 0, keep = true }
speed = { range = [0, 100], step = 1, unit = 'm/s', initial = 0, keep = true }
plain = { range = [0, 9], step = 1, initial = 0 }
[samples]
table = { reads = ['curve'] }
[transitions]
count = { on = 'trip', set = { trips = 'trips + 1' } }
";

/// The order, a symbol's place, a range and a unit have changed, and one variable is gone.
fn newer() -> String {
    OLD.replace("['gel', 'wet', 'lfp']", "['lfp', 'gel']")
        .replace("gone = { boolean = true, initial = false, keep = true }\n", "")
        .replace(
            "[variables]",
            "[variables]\nnew = { range = [0, 9], step = 1, initial = 5, keep = true }",
        )
        .replace("wide = { range = [0, 100]", "wide = { range = [0, 60]")
        .replace("'m/s'", "'km/h'")
}

#[test]
fn a_later_model_takes_by_name_what_is_still_valid_in_rust_and_in_c() {
    let (old, new) = (model(OLD), model(&newer()));
    let (compiled_old, compiled_new) = (compile(&old), compile(&new));
    let (mut before, mut after) = (device(compiled_old.net()), device(compiled_new.net()));
    let run = "high=40.5 low=30 kind=lfp trip trip table:curve[0]=4,curve[1]=6 gone=true wide=70 speed=9 plain=3";
    for input in inputs(&old, &run.split(' ').collect::<Vec<_>>()) {
        step(&mut before, &old, &input);
    }
    let saved = before.save_kept(&mut [0; 200]).unwrap().to_vec();
    assert_eq!(saved.len(), compiled_old.net().kept_bytes());
    assert_eq!(saved, std::fs::read(crate::support::data("kept-1.bin")).unwrap());
    for bit in 0..8 * saved.len() {
        let mut flipped = saved.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(after.restore_kept(&flipped, |_| {}), Err(RestoreError::Damaged));
    }
    // `low` is valid only once `high` has its value. `gone`, `wide` and `speed` are refused.
    assert_eq!(after.restore_kept(&saved, |_| {}), Ok(3));
    let values: Vec<i32> = (0..10).map(|id| after.value(VariableId::new(id)).unwrap()).collect();
    assert_eq!(values, [5, 30, 81, 0, 2, 4, 6, 0, 0, 0]);

    let folder = Folder::new();
    write(&folder, &new, "m");
    let main = format!(
        "#include \"board.h\"
        #include \"m.h\"
        static uint8_t saved[] = {}, again[M_KEPT_BYTES];
        void program(void) {{
            m_t s;
            m_init(&s);
            put_number(m_restore_kept(&s, saved, sizeof saved - 1) == -1);
            put_number((uint32_t)m_restore_kept(&s, saved, sizeof saved)), end_row();
            for (uint32_t at = 0, end = m_save_kept(&s, again, sizeof again); at < end; at++) put_number(again[at]);
            end_row();
        }}\n",
        format!("{saved:?}").replace('[', "{").replace(']', "}")
    );
    let program = folder.root().join("program");
    Machine::Host.build(&[folder.write("main.c", main), folder.path("m.c")], &program).unwrap();
    let again = after.save_kept(&mut [0; 200]).unwrap().iter().map(|&byte| byte.into()).collect();
    assert_eq!(Machine::Host.rows(&program).unwrap(), [vec![1, 3], again]);
    let findings = xtask::c::misra_findings(&folder.root(), &["m.c".to_owned()]).unwrap();
    assert!(
        findings.iter().all(|own| xtask::c::DEPARTURES.contains(&own.0.as_str())),
        "{findings:?}"
    );
}

#[test]
fn a_proof_allows_for_any_value_that_could_be_restored() {
    let text = "events = ['trip']
        variables.trips = { range = [0, 9], step = 1, initial = 0, keep = true }
        transitions.count = { on = 'trip', when = 'trips < 3', set = { trips = 'trips + 1' } }
        requirements.few = { never = 'trips > 3' }";
    let verdict =
        |text: &str| model(text).check(&Options::default()).unwrap().requirements.remove(0).verdict;
    assert!(matches!(verdict(text), Verdict::Violated(_)));
    assert_eq!(verdict(&text.replace(", keep = true", "")), Verdict::Proved);
}

#[test]
fn what_could_not_come_back_whole_cannot_be_kept() {
    for (keys, why) in [
        ("step = 1", "needs an `initial`"),
        ("step = 1, initial = 0, timeout = '1s'", "can lose its value"),
        ("step = 1, is = 'b'", "it is derived"),
        ("step = 0.1, initial = 0", "`scale = 10`"),
        ("step = 1, initial = 0 }\nsamples.s = { reads = ['a', 'b']", "`b` has no `keep`"),
    ] {
        let text = format!(
            "variables.b = {{ range = [0, 9], step = 1 }}\nvariables.a = {{ keep = true, range = [0, 9], {keys} }}"
        );
        assert_has(
            &Model::from_toml(&text).unwrap_err().to_string(),
            &[":2:", "`a` cannot be kept", why],
        );
    }
}
