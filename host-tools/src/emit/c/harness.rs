//! A program that steps a model's C from standard input, for `fpn run --engine c`.

use super::interface::Interface;
use crate::emit::source::Source;
use crate::emit::source::samples::Fields;

/// The stem of the files that it drives.
pub(crate) const STEM: &str = "model";

/// What a line of its input asks for. The line is this, an id and a number.
#[derive(Clone, Copy)]
pub(crate) enum Call {
    Event,
    Word,
    Reading,
    Elapse,
    Nothing,
    /// Notes a reading, for the sample that follows.
    Member,
    Sample,
    Restart,
}

/// It answers each line but a member with one: each command after a `c`, the flags, and then each place, each output, whether each variable
/// has a value and which, and the permit of each event and word.
pub(super) fn write(interface: &Interface<'_>, source: &Source) -> String {
    let device = interface.device;
    let mut lines = Vec::new();
    let mut call = |function: Option<String>, kind: Call, test: &str, argument: &str| {
        lines.extend(function.map(|function| {
            format!("if (call == {}{test}) flags = {function}(&s, {argument});", kind as u8)
        }));
    };
    call(interface.function("event"), Call::Event, "", "(uint16_t)id");
    call(interface.function("word"), Call::Word, "", "(uint16_t)id");
    call(interface.function("elapse"), Call::Elapse, "", "(uint32_t)number");
    // The function that has a variable, and the argument that picks it if it is a member.
    let find = |kind: &str, variable: usize| {
        let (name, members) =
            (0..=variable).rev().find_map(|first| interface.members_from(first))?;
        Some((
            interface.function_of(kind, &name.value)?,
            members.map(|all| format!("{}, ", variable - all.start)).unwrap_or_default(),
        ))
    };
    for id in (0..device.variables.len()).filter(|&id| source.readers[id].is_some()) {
        let (read, index) = find("read", id).unzip();
        call(
            read,
            Call::Reading,
            &format!(" && id == {id}"),
            &(index.unwrap_or_default() + "(int32_t)number"),
        );
    }
    let mut declared = String::new();
    for (id, sample) in device.samples.iter().enumerate() {
        declared += &format!("static {} sample{id};\n", interface.public(&interface.samples[id]));
        call(
            interface.function_of("sample", &sample.name.value),
            Call::Sample,
            &format!(" && id == {id}"),
            &format!("&sample{id}"),
        );
    }
    for (id, sample) in device.samples.iter().enumerate() {
        for (variable, field) in sample.variables.iter().zip(Fields::new(&device.names, id).members)
        {
            lines.push(format!("if (call == {} && id == {variable}) {{ sample{id}.{field} = (int32_t)number; continue; }}", Call::Member as u8));
        }
    }
    if !device.commands.is_empty() {
        declared += &format!(
            "void {STEM}_command({STEM}_t *s, uint16_t command) {{ (void)s; printf(\" c%d\", command); }}\n"
        );
    }
    lines.push(format!("if (call == {}) {STEM}_init(&s);", Call::Restart as u8));
    lines.push("put(flags);".to_owned());
    let each = |function: Option<String>, count: usize| {
        let value =
            function.map_or("0".to_owned(), |function| format!("{function}(&s, (uint16_t)id)"));
        format!("for (id = 0; id < {count}; id++) put({value});")
    };
    lines.push(each(interface.function("degree"), device.places.len()));
    for output in &device.outputs {
        let function = interface.function_of("output", &output.name.value);
        lines.extend(function.map(|function| format!("put({function}(&s, 0, 65535));")));
    }
    for (id, value) in source.values.iter().enumerate() {
        lines.push(match value.as_ref().and_then(|_| find("value", id)) {
            Some((value, index)) => format!(
                "put({value}(&s, {index}0) == {value}(&s, {index}1)), put({value}(&s, {index}0));"
            ),
            None => "put(0), put(0);".to_owned(),
        });
    }
    lines.push(each(interface.function("permit"), device.events.len()));
    lines.push(each(interface.function("word_permit"), device.words.len()));
    format!(
        "#include <stdio.h>
#include \"{STEM}.h\"

{declared}
static void put(long number) {{ printf(\" %ld\", number); }}

int main(void)
{{
    {STEM}_t s;
    long long call, id, number;
    {STEM}_init(&s);
    while (scanf(\"%lld %lld %lld\", &call, &id, &number) == 3) {{
        uint8_t flags = 0;
        {}
        putchar('\\n');
        fflush(stdout);
    }}
    return 0;
}}
",
        lines.join("\n        ")
    )
}
