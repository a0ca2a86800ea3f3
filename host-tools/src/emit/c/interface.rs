//! What the header declares, and the functions behind it.
//!
//! Until the code is spelt out, `@_` stands for the prefix, `@^` for it in capitals, and `@T` for the
//! state's type; `@S0` is the type of the first sample, `@C0` the first command, `@R0` the first transition,
//! and `@.` starts a field. So every plain identifier is private, and can give way to a public one.

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::Stem;
use crate::base::error::Result;
use crate::base::text::{Located, UniqueNames};
use crate::emit::rust::{literal, range_doc};
use crate::emit::source::text::Language::C;
use crate::emit::source::{Source, identifier, private_identifier};
use crate::quantise::Quantised;

pub(super) struct Interface<'a> {
    pub(super) device: &'a Quantised,
    prefix: &'a str,
    state: String,
    /// Each public identifier, with the name that it is made from.
    identifiers: IndexMap<String, String>,
    /// Each heading, with its constants.
    pub(super) constants: Vec<(&'static str, Vec<(String, String)>)>,
    /// Each with its comment, its signature and its body.
    functions: Vec<[String; 3]>,
    /// The model's own functions that those call.
    pub(super) roots: Vec<String>,
    /// The type of each sample, and the constant of each command.
    pub(super) samples: Vec<String>,
    commands: Vec<String>,
    transitions: Vec<String>,
}

impl<'a> Interface<'a> {
    pub(super) fn new(device: &'a Quantised, stem: &'a Stem<'a>) -> Result<Self> {
        let (identifiers, constants, functions, roots) = Default::default();
        let (prefix, state) = (&stem.prefix, stem.state());
        let mut interface = Self {
            device,
            prefix,
            state,
            identifiers,
            constants,
            functions,
            roots,
            samples: Vec::new(),
            commands: Vec::new(),
            transitions: Vec::new(),
        };
        let named = |at: &Located<String>, name: String| at.span.holding(name);
        let words = (0..)
            .zip(&device.words)
            .filter(|(_, word)| !device.variables[word.variable].is_numeric);
        let symbols =
            device.variables.iter().zip(&device.names.variables).flat_map(|(variable, names)| {
                (0..).zip(names.universe.symbols()).map(move |(at, symbol)| {
                    (at, named(&variable.name, format!("{}.{symbol}", variable.name)))
                })
            });
        let places = (0..).zip(&device.places).filter(|(_, place)| place.output.is_none());
        let arrays =
            device.flag_arrays.iter().map(|array| (array.members.start, array.name.clone()));
        let places = places
            .filter(|(id, _)| !device.flag_arrays.iter().any(|array| array.members.contains(id)));
        let lists: [(_, _, Vec<_>); 6] = [
            ("The events.", "EVENT", device.events.iter().cloned().enumerate().collect()),
            ("The named words.", "WORD", words.map(|(id, word)| (id, word.name.clone())).collect()),
            ("The reading that stands for each symbol.", "SYMBOL", symbols.collect()),
            ("The places.", "PLACE", places.map(|(id, place)| (id, place.name.clone())).collect()),
            (
                "The first place of each array of flags. Add an index to it.",
                "PLACE",
                arrays.collect(),
            ),
            ("The commands.", "COMMAND", device.commands.iter().cloned().enumerate().collect()),
        ];
        for (heading, kind, list) in lists {
            let constants = list
                .iter()
                .map(|(id, name)| Ok((interface.claim(kind, name)?, format!("{id}u"))))
                .collect::<Result<_>>()?;
            interface.constants.push((heading, constants));
        }
        interface.commands = interface
            .constants
            .last()
            .iter()
            .flat_map(|(_, list)| list)
            .map(|(name, _)| name.clone())
            .collect();
        interface.add_transitions();
        if device.variables.iter().any(|variable| variable.may_fail) {
            interface.constants.push((
                "The reading of a sensor that has failed.",
                vec![("@^NONE".to_owned(), "INT32_MIN".to_owned())],
            ));
        }
        Ok(interface)
    }

    /// Two names that would give one identifier are no error here, since most firmware needs neither.
    fn add_transitions(&mut self) {
        let mut unique = UniqueNames::default();
        for name in &self.device.names.transitions {
            let constant = unique.claim(&private_identifier(name).to_uppercase());
            let marked = format!("@^TRANSITION_{constant}");
            self.identifiers.insert(self.public(&marked), name.to_owned());
            self.transitions.push(marked);
        }
        let constants =
            (0..).zip(&self.transitions).map(|(id, name)| (name.clone(), format!("{id}u")));
        self.constants.push(("The transitions.", constants.collect()));
    }

    /// In the case of `kind`.
    pub(super) fn claim(&mut self, kind: &str, name: &Located<String>) -> Result<String> {
        let rest = format!("{kind}_{}", identifier(&name.value));
        let marked = if kind.starts_with(char::is_uppercase) {
            format!("@^{}", rest.to_uppercase())
        } else {
            format!("@_{}", rest.to_lowercase())
        };
        let public = self.public(&marked);
        match self.identifiers.insert(public.clone(), name.value.clone()) {
            Some(other) => Err(name
                .span
                .error(format!("`{other}` and `{name}` would both be `{public}` in C"))
                .with_help("rename one of them")),
            None => Ok(marked),
        }
    }

    /// The name of a public function, if the model has it.
    pub(super) fn function(&self, name: &str) -> Option<String> {
        let marked = format!("@_{name}");
        let is_it = |[_, signature, _]: &[String; 3]| signature.contains(&format!(" {marked}("));
        self.functions.iter().any(is_it).then(|| self.public(&marked))
    }

    /// The same for a variable's or an output's.
    pub(super) fn function_of(&self, kind: &str, name: &str) -> Option<String> {
        self.function(&format!("{kind}_{}", identifier(name).to_lowercase()))
    }

    pub(super) fn public(&self, marked: &str) -> String {
        let numbered = |sign: &str| marked.strip_prefix(sign)?.parse::<usize>().ok();
        let marked = numbered("@S")
            .map(|at| &self.samples[at])
            .or(numbered("@C").map(|at| &self.commands[at]))
            .or(numbered("@R").map(|at| &self.transitions[at]))
            .map_or(marked, String::as_str);
        if let Some(field) = marked.strip_prefix("@.") {
            return field.to_owned();
        }
        let (lower, upper) = (self.prefix, self.prefix.to_uppercase());
        let marked = marked.replace("@T", &self.state);
        marked.replace("@_", &format!("{lower}_")).replace("@^", &format!("{upper}_"))
    }

    /// Gives the public identifiers their names, and renames each private one that has such a name.
    pub(super) fn spell_out(&self, code: &str) -> String {
        const FIXED: &str = "@T @_init @_event @_word @_elapse @_next_timer @_is_marked @_degree \
            @_permit @_word_permit @_set_level @^FIRED @^CLAMPED @^REFUSED @^INVALID @^H @^NONE @_command \
            @_fired @^REPORTS_FIRED @_elapse_bounded @_seal @_is_intact @_save @_restore @_save_kept @_restore_kept \
            @^SAVED_BYTES @^KEPT_BYTES @_rom_t @_walk_t @_peak_t";
        let fixed = self.public(FIXED);
        let public = || fixed.split(' ').chain(self.identifiers.keys().map(String::as_str));
        let pieces = pieces(code);
        let mut unique: UniqueNames = public().chain(pieces.iter().copied()).collect();
        let renamed: HashMap<&str, String> =
            public().map(|name| (name, unique.claim(name))).collect();
        let spelt = |piece: &&str| match renamed.get(piece) {
            Some(name) => name.clone(),
            None if piece.starts_with('@') => self.public(piece),
            None => (*piece).to_owned(),
        };
        pieces.iter().map(spelt).collect()
    }

    pub(super) fn add(&mut self, doc: &str, signature: &str, body: &str, root: &str) {
        self.functions.push([C.comment(doc), signature.to_owned(), body.to_owned()]);
        self.roots.push(root.to_owned());
    }

    /// The numbers that turn each variable's value into a reading.
    fn add_scales(&mut self, source: &Source) -> Result<()> {
        let (mut scales, mut offsets) = (Vec::new(), Vec::new());
        for (index, variable) in self.device.names.variables.iter().enumerate() {
            let has_function = source.readers[index].is_some()
                || source.values[index].is_some()
                || self.device.variables[index].sample.is_some();
            let Some((name, _)) = self.members_from(index) else { continue };
            if has_function && variable.universe.is_numeric() {
                scales.push((self.claim("SCALE", name)?, literal(variable.scale)));
                if variable.offset != 0.0 {
                    let offset = format!("({})", literal(variable.offset));
                    offsets.push((self.claim("OFFSET", name)?, offset));
                }
            }
        }
        self.constants.push(("A reading is a variable's value times its scale.", scales));
        self.constants.push(("These are then added.", offsets));
        Ok(())
    }

    pub(super) fn add_functions(&mut self, source: &Source) -> Result<()> {
        let (device, is_supervised) = (self.device, source.level > 0);
        self.add_scales(source)?;
        let level =
            if is_supervised { format!("s->level = {}u;\n", source.level) } else { String::new() };
        let body = format!(
            "/* Volatile, so that it does not become a call of memset, which there may not be. */
volatile uint8_t *bytes = (volatile uint8_t *)s;
for (uint32_t at = 0u; at < sizeof(@T); at++) {{
    bytes[at] = 0u;
}}
{level}start(s);"
        );
        self.add(
            "Starts a controller, or returns it to its start.",
            "void @_init(@T *s)",
            &body,
            "start",
        );

        let has_words = self
            .constants
            .iter()
            .any(|(heading, list)| heading.contains("words") && !list.is_empty());
        let labels = [
            ("event", "an event", "permit", device.events.len()),
            ("word", "a named word", "word_permit", if has_words { device.words.len() } else { 0 }),
        ];
        for (kind, what, permit, count) in labels.into_iter().filter(|&(.., count)| count > 0) {
            let refusal =
                format!("if ({kind}_permit(s, id) < s->level) {{\n    return @^REFUSED;\n}}\n");
            let body =
                format!("{}return {kind}(s, id);", if is_supervised { &refusal } else { "" });
            self.add(
                &format!("Takes {what}."),
                &format!("uint8_t @_{kind}(@T *s, uint16_t id)"),
                &body,
                kind,
            );
            if is_supervised {
                let doc = format!(
                    "The supervisor's permit for {what}, which is refused below the level. 65535 is 1."
                );
                let (signature, root) = (
                    format!("uint16_t @_{permit}(const @T *s, uint16_t id)"),
                    format!("{kind}_permit"),
                );
                self.add(
                    &doc,
                    &signature,
                    &format!("return (id < {count}u) ? {root}(s, id) : 0u;"),
                    &root,
                );
            }
        }
        if is_supervised {
            let doc = "Sets the least permit that an input needs. A permit of 0 is always refused.";
            self.add(
                doc,
                "void @_set_level(@T *s, uint16_t level)",
                "s->level = (level > 0u) ? level : 1u;",
                "",
            );
        }
        self.add_variables(source)?;
        self.add_samples(source)?;
        // Even with no clock, so that firmware builds whatever timers the model has today.
        self.add(
            "Lets time pass.",
            "uint8_t @_elapse(@T *s, uint32_t ms)",
            "return elapse(s, ms);",
            "elapse",
        );
        self.add(
            "The same, but it stops after so many instants at which something is due. It gives the milliseconds that are left.",
            "uint32_t @_elapse_bounded(@T *s, uint32_t ms, uint16_t instants)",
            "uint32_t left = ms;
uint16_t taken = 0u;
while ((left > 0u) && (taken < instants)) {
    uint32_t passed = sooner(next_timer(s), left);
    (void)elapse(s, passed);
    left -= passed;
    taken++;
}
return left;",
            "",
        );
        let body =
            "uint32_t due = next_timer(s);\nif (due != 0u) {\n    *ms = due;\n}\nreturn due != 0u;";
        let doc = "Says whether a clock runs, and if so gives the milliseconds until one is due.";
        self.add(doc, "bool @_next_timer(const @T *s, uint32_t *ms)", body, "next_timer");
        if !device.places.is_empty() {
            self.add(
                "The degree in a place. 65535 is 1.",
                "uint16_t @_degree(const @T *s, uint16_t place)",
                "return place_at(s, place);",
                "",
            );
            self.add(
                "Whether a place holds a token.",
                "bool @_is_marked(const @T *s, uint16_t place)",
                "return place_at(s, place) != 0u;",
                "",
            );
        }
        for ((output, names), reader) in
            device.outputs.iter().zip(&device.names.outputs).zip(&source.outputs)
        {
            let signature = format!(
                "int32_t {}(const @T *s, int32_t low, int32_t high)",
                self.claim("output", &output.name)?
            );
            let doc = format!(
                "The output {}{}, on a scale where that range is low to high.",
                output.name,
                range_doc(names.range, &names.unit)
            );
            self.add(&doc, &signature, &format!("return scale({reader}(s), low, high);"), reader);
        }
        Ok(())
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = String> {
        self.functions.iter().map(|[_, signature, body]| {
            format!("{signature}\n{{\n    {}\n}}\n", body.replace('\n', "\n    "))
        })
    }

    pub(super) fn header(&self, fields: &str) -> String {
        let (state, upper) = (&self.state, self.prefix.to_uppercase());
        let list = |(heading, constants): &(&str, Vec<(String, String)>)| {
            let lines: Vec<String> = constants
                .iter()
                .map(|(name, value)| format!("#define {} {value}\n", self.public(name)))
                .collect();
            if lines.is_empty() {
                String::new()
            } else {
                format!("\n/* {heading} */\n{}", lines.concat())
            }
        };
        let constants: String = self.constants.iter().map(list).collect();
        let types = self.sample_types() + &self.callbacks();
        let functions: String = self
            .functions
            .iter()
            .map(|[doc, signature, _]| format!("\n{doc}\n{};\n", self.public(signature)))
            .collect();
        format!(
            "#ifndef {upper}_H
#define {upper}_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {{
#endif

/* All of a controller's state. It can be copied. Its fields are for reading in a debugger, and
   change with the model. */
typedef struct {{
{fields}}} {state};

/* The flags that a step returns. After either of the last two, nothing has changed. */
#define {upper}_FIRED 1u
#define {upper}_CLAMPED 2u
#define {upper}_REFUSED 4u
#define {upper}_INVALID 8u
{constants}{types}{functions}
#ifdef __cplusplus
}}
#endif

#endif
"
        )
    }
}

/// Code as its comments, its identifiers, and the characters between them.
fn pieces(mut code: &str) -> Vec<&str> {
    let ends_name = |c: char| !c.is_ascii_alphanumeric() && !"_@^".contains(c);
    let mut pieces = Vec::new();
    while let Some(first) = code.chars().next() {
        let length = match code.strip_prefix("/*") {
            Some(comment) => comment.find("*/").map_or(code.len(), |end| end + 4),
            None if let Some(field) = code.strip_prefix("@.") => {
                field.find(ends_name).unwrap_or(field.len()) + 2
            }
            None => code.find(ends_name).unwrap_or(code.len()).max(first.len_utf8()),
        };
        let (piece, rest) = code.split_at(length);
        pieces.push(piece);
        code = rest;
    }
    pieces
}
