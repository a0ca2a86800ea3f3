//! A program that steps a model's C from standard input, for `fpn run --engine c`.

use super::interface::Interface;
use crate::emit::source::Source;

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
}

/// It answers each line with one: the flags, and then each place, each output, whether each variable
/// has a value and which, and the permit of each event and word.
pub(super) fn write(interface: &Interface<'_>, source: &Source) -> String {
    let model = interface.program.model;
    let mut lines = Vec::new();
    let mut call = |function: Option<String>, kind: Call, test: &str, argument: &str| {
        lines.extend(function.map(|function| {
            format!("if (call == {}{test}) flags = {function}(&s, {argument});", kind as u8)
        }));
    };
    call(interface.function("event"), Call::Event, "", "(uint16_t)id");
    call(interface.function("word"), Call::Word, "", "(uint16_t)id");
    call(interface.function("elapse"), Call::Elapse, "", "(uint32_t)number");
    for (id, variable) in
        model.variables.iter().enumerate().filter(|&(id, _)| source.readers[id].is_some())
    {
        let read = interface.function_of("read", &variable.name.value);
        call(read, Call::Reading, &format!(" && id == {id}"), "(int32_t)number");
    }
    lines.push("put(flags);".to_owned());
    let each = |function: Option<String>, count: usize| {
        let value =
            function.map_or("0".to_owned(), |function| format!("{function}(&s, (uint16_t)id)"));
        format!("for (id = 0; id < {count}; id++) put({value});")
    };
    lines.push(each(interface.function("degree"), model.places.len()));
    for output in &model.outputs {
        let function = interface.function_of("output", &output.name.value);
        lines.extend(function.map(|function| format!("put({function}(&s, 0, 65535));")));
    }
    for (variable, value) in model.variables.iter().zip(&source.values) {
        lines.push(
            match value.as_ref().and_then(|_| interface.function_of("value", &variable.name.value))
            {
                Some(value) => {
                    format!("put({value}(&s, 0) == {value}(&s, 1)), put({value}(&s, 0));")
                }
                None => "put(0), put(0);".to_owned(),
            },
        );
    }
    lines.push(each(interface.function("permit"), model.events.len()));
    lines.push(each(interface.function("word_permit"), model.words.len()));
    format!(
        "#include <stdio.h>
#include \"{STEM}.h\"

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
