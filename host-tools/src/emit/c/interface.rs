//! What the header declares, and the functions behind it.

use indexmap::IndexMap;

use crate::base::error::Result;
use crate::base::text::Located;
use crate::emit::rust::{range_doc, reading_doc};
use crate::emit::source::print::Language::C;
use crate::emit::source::{Source, identifier};
use crate::model::Label;
use crate::program::Program;

pub(super) struct Interface<'a> {
    program: &'a Program<'a>,
    prefix: &'a str,
    /// Each public identifier, with the name that it is made from.
    identifiers: IndexMap<String, String>,
    /// Each heading, with its constants.
    constants: Vec<(&'static str, Vec<(String, usize)>)>,
    /// Each with its comment, its signature and its body.
    functions: Vec<[String; 3]>,
    /// The model's own functions that those call.
    pub(super) roots: Vec<String>,
}

impl<'a> Interface<'a> {
    pub(super) fn new(program: &'a Program<'a>, prefix: &'a str) -> Result<Self> {
        let (identifiers, constants, functions, roots) = Default::default();
        let (mut interface, model) =
            (Self { program, prefix, identifiers, constants, functions, roots }, program.model);
        let named = |at: &Located<String>, name: String| at.span.holding(name);
        let words =
            (0..).zip(&model.words).filter(|(_, word)| !model.variables[word.variable].is_numeric);
        let symbols = model.variables.iter().flat_map(|of| {
            (0..)
                .zip(of.universe.symbols())
                .map(move |(at, symbol)| (at, named(&of.name, format!("{}.{symbol}", of.name))))
        });
        let places = (0..).zip(&model.places).filter(|(_, place)| place.output.is_none());
        let lists: [(_, _, Vec<_>); 4] = [
            ("The events.", "EVENT", model.events.iter().cloned().enumerate().collect()),
            (
                "The named words.",
                "WORD",
                words
                    .map(|(id, word)| (id, named(&word.name, model.label_name(Label::Word(id)))))
                    .collect(),
            ),
            ("The reading that stands for each symbol.", "SYMBOL", symbols.collect()),
            ("The places.", "PLACE", places.map(|(id, place)| (id, place.name.clone())).collect()),
        ];
        for (heading, kind, list) in lists {
            let constants = list
                .iter()
                .map(|(id, name)| Ok((interface.claim(kind, name)?, *id)))
                .collect::<Result<_>>()?;
            interface.constants.push((heading, constants));
        }
        Ok(interface)
    }

    /// In the case of `kind`.
    fn claim(&mut self, kind: &str, name: &Located<String>) -> Result<String> {
        let own = format!("{}_{kind}_{}", self.prefix, identifier(&name.value));
        let own = if kind.starts_with(char::is_uppercase) {
            own.to_uppercase()
        } else {
            own.to_lowercase()
        };
        match self.identifiers.insert(own.clone(), name.value.clone()) {
            Some(other) => Err(name
                .span
                .error(format!("`{other}` and `{name}` would both be `{own}` in C"))
                .with_help("rename one of them")),
            None => Ok(own),
        }
    }

    /// Every name that the header may have, but for those of readings and outputs.
    pub(super) fn names(&self) -> Vec<String> {
        let fixed =
            "t init event word elapse next_timer is_marked degree permit word_permit set_level"
                .split(' ');
        let flags = ["FIRED", "CLAMPED", "REFUSED", "INVALID", "H"]
            .map(|flag| format!("{}_{flag}", self.prefix.to_uppercase()));
        self.identifiers
            .keys()
            .cloned()
            .chain(fixed.map(|name| format!("{}_{name}", self.prefix)))
            .chain(flags)
            .collect()
    }

    /// `@` stands for the prefix.
    fn add(&mut self, doc: &str, signature: &str, body: &str, root: &str) {
        let (lower, upper) =
            (format!("{}_", self.prefix), format!("{}_", self.prefix.to_uppercase()));
        let [signature, body] =
            [signature, body].map(|text| text.replace("@_", &lower).replace("@^", &upper));
        self.functions.push([C.comment(doc), signature, body]);
        self.roots.push(root.to_owned());
    }

    pub(super) fn add_functions(&mut self, source: &Source) -> Result<()> {
        let (model, is_supervised) = (self.program.model, source.level > 0);
        let level =
            if is_supervised { format!("s->level = {}u;\n", source.level) } else { String::new() };
        let body = format!("empty(s->cell, 0, {});\n{level}start(s->cell);", source.cells);
        self.add(
            "Starts a controller, or returns it to its start.",
            "void @_init(@_t *s)",
            &body,
            "start",
        );

        let has_words = self
            .constants
            .iter()
            .any(|(heading, list)| heading.contains("words") && !list.is_empty());
        let labels = [
            ("event", "an event", "permit", model.events.len()),
            ("word", "a named word", "word_permit", if has_words { model.words.len() } else { 0 }),
        ];
        for (kind, what, permit, count) in labels.into_iter().filter(|&(.., count)| count > 0) {
            let refusal = format!(
                "if ({kind}_permit(s->cell, id) < s->level) {{\n    return @^REFUSED;\n}}\n"
            );
            let body =
                format!("{}return {kind}(s->cell, id);", if is_supervised { &refusal } else { "" });
            self.add(
                &format!("Takes {what}."),
                &format!("uint8_t @_{kind}(@_t *s, uint16_t id)"),
                &body,
                kind,
            );
            if is_supervised {
                let doc = format!(
                    "The supervisor's permit for {what}, which is refused below the level. 65535 is 1."
                );
                let (signature, root) = (
                    format!("uint16_t @_{permit}(const @_t *s, uint16_t id)"),
                    format!("{kind}_permit"),
                );
                self.add(
                    &doc,
                    &signature,
                    &format!("return id < {count} ? {root}(s->cell, id) : 0;"),
                    &root,
                );
            }
        }
        if is_supervised {
            let doc = "Sets the least permit that an input needs. A permit of 0 is always refused.";
            self.add(
                doc,
                "void @_set_level(@_t *s, uint16_t level)",
                "s->level = level > 0 ? level : 1;",
                "",
            );
        }
        for (index, (variable, names)) in
            model.variables.iter().zip(&model.vocabulary().names.variables).enumerate()
        {
            let unit = reading_doc(names, &variable.unit);
            if let Some(read) = &source.readers[index] {
                let signature = format!(
                    "uint8_t {}(@_t *s, int32_t reading)",
                    self.claim("read", &variable.name)?
                );
                self.add(
                    &format!("Takes a reading of {}{unit}", variable.name),
                    &signature,
                    &format!("return {read}(s->cell, reading);"),
                    read,
                );
            }
            if let Some(value) = &source.values[index] {
                let signature = format!(
                    "int32_t {}(const @_t *s, int32_t otherwise)",
                    self.claim("value", &variable.name)?
                );
                let doc = format!(
                    "The value of {} as a reading, or `otherwise` while it has none.",
                    variable.name
                );
                self.add(&doc, &signature, &format!("return {value}(s->cell, otherwise);"), value);
            }
        }
        if self.program.due_clocks > 0 {
            self.add(
                "Lets time pass.",
                "uint8_t @_elapse(@_t *s, uint32_t ms)",
                "return elapse(s->cell, ms);",
                "elapse",
            );
            let body = "uint32_t due = next_timer(s->cell);\nif (due != 0) {\n    *ms = due;\n}\nreturn due != 0;";
            let doc =
                "Says whether a clock runs, and if so gives the milliseconds until one is due.";
            self.add(doc, "bool @_next_timer(const @_t *s, uint32_t *ms)", body, "next_timer");
        }
        if !model.places.is_empty() {
            let body = format!("return place < {} ? s->cell[place] : 0;", model.places.len());
            self.add(
                "The degree in a place. 65535 is 1.",
                "uint16_t @_degree(const @_t *s, uint16_t place)",
                &body,
                "",
            );
            self.add(
                "Whether a place holds a token.",
                "bool @_is_marked(const @_t *s, uint16_t place)",
                "return @_degree(s, place) != 0;",
                "",
            );
        }
        for (output, own) in model.outputs.iter().zip(&source.outputs) {
            let signature = format!(
                "int32_t {}(const @_t *s, int32_t low, int32_t high)",
                self.claim("output", &output.name)?
            );
            let doc = format!(
                "The output {}{}, on a scale where that range is low to high.",
                output.name,
                range_doc(output.range, &output.unit)
            );
            self.add(&doc, &signature, &format!("return scale({own}(s->cell), low, high);"), own);
        }
        Ok(())
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = String> {
        self.functions.iter().map(|[_, signature, body]| {
            format!("{signature}\n{{\n    {}\n}}\n", body.replace('\n', "\n    "))
        })
    }

    pub(super) fn header(&self, source: &Source) -> String {
        let (prefix, upper) = (self.prefix, self.prefix.to_uppercase());
        let level = if source.level > 0 { "\n    uint16_t level;" } else { "" };
        let list = |(heading, constants): &(&str, Vec<(String, usize)>)| {
            let lines: Vec<String> =
                constants.iter().map(|(name, id)| format!("#define {name} {id}u\n")).collect();
            if lines.is_empty() {
                String::new()
            } else {
                format!("\n/* {heading} */\n{}", lines.concat())
            }
        };
        let constants: String = self.constants.iter().map(list).collect();
        let functions: String = self
            .functions
            .iter()
            .map(|[doc, signature, _]| format!("\n{doc}\n{signature};\n"))
            .collect();
        format!(
            "#ifndef {upper}_H
#define {upper}_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {{
#endif

/* All of a controller's state. It can be copied, and kept through a reset by the same firmware. */
typedef struct {{
    uint16_t cell[{}];{level}
}} {prefix}_t;

/* The flags that a step returns. After either of the last two, nothing has changed. */
#define {upper}_FIRED 1u
#define {upper}_CLAMPED 2u
#define {upper}_REFUSED 4u
#define {upper}_INVALID 8u
{constants}{functions}
#ifdef __cplusplus
}}
#endif

#endif
",
            source.cells
        )
    }
}
