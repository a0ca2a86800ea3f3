//! The part of the interface that is about variables, their arrays, samples and commands.

use std::ops::Range;

use super::interface::Interface;
use crate::base::error::Result;
use crate::base::text::Located;
use crate::emit::rust::reading_doc;
use crate::emit::source::Source;
use crate::emit::source::samples::Fields;
use crate::emit::source::text::Language::C;

/// Calls the function of the member that `index` names.
fn by_index(functions: &[Option<String>], argument: &str) -> String {
    let case = |(index, name): (usize, &Option<String>)| {
        Some(format!(
            "case {index}u:\n    result = {}(s, {argument});\n    break;\n",
            name.as_ref()?
        ))
    };
    let cases: String = functions.iter().enumerate().filter_map(case).collect();
    format!(
        "uint8_t result = @^INVALID;\nswitch (index) {{\n{cases}default:\n    break;\n}}\nreturn result;"
    )
}

impl<'a> Interface<'a> {
    /// The name under which firmware finds a variable, and the members if it starts an array.
    /// The other members have none.
    pub(super) fn members_from(
        &self,
        variable: usize,
    ) -> Option<(&'a Located<String>, Option<Range<usize>>)> {
        let device = self.device;
        match device.variable_arrays.iter().find(|array| array.members.contains(&variable)) {
            Some(array) => (array.members.start == variable)
                .then(|| (&array.name, Some(array.members.clone()))),
            None => Some((&device.variables[variable].name, None)),
        }
    }

    /// A variable's index in its array, if it is in one.
    pub(super) fn member_index(&self, variable: usize) -> Option<usize> {
        let mut arrays = self.device.variable_arrays.iter();
        arrays
            .find(|array| array.members.contains(&variable))
            .map(|array| variable - array.members.start)
    }

    pub(super) fn add_variables(&mut self, source: &Source) -> Result<()> {
        let device = self.device;
        for (index, (variable, names)) in
            device.variables.iter().zip(&device.names.variables).enumerate()
        {
            let Some((name, members)) = self.members_from(index) else { continue };
            if (source.values[index].is_some() || variable.sample.is_some())
                && let Some(scale) = &variable.fitting_scale
            {
                let message = format!(
                    "in C the values of `{name}` are readings, and they do not fit 32 bits"
                );
                let help = format!("give it `scale = {scale}`");
                return Err(name.span.error(message).with_help(help));
            }
            let kinds = [
                (
                    "read",
                    &source.readers,
                    ["uint8_t", "", "reading"],
                    format!("Takes a reading of {name}{}", reading_doc(names, &names.unit)),
                ),
                (
                    "value",
                    &source.values,
                    ["int32_t", "const ", "otherwise"],
                    format!("The value of {name} as a reading, or `otherwise` while it has none."),
                ),
            ];
            for (kind, all, [result, constness, argument], doc) in kinds {
                let functions = &all[members.clone().unwrap_or(index..index + 1)];
                let Some(first) = functions.iter().flatten().next() else { continue };
                let (picks, body) = match members {
                    Some(_) if kind == "value" => {
                        ("uint16_t index, ", format!("return {first}(s, index, {argument});"))
                    }
                    Some(_) => ("uint16_t index, ", by_index(functions, argument)),
                    None => ("", format!("return {first}(s, {argument});")),
                };
                let signature = format!(
                    "{result} {}({constness}@T *s, {picks}int32_t {argument})",
                    self.claim(kind, name)?
                );
                self.add(&doc, &signature, &body, first);
                self.roots.extend(functions.iter().flatten().cloned());
            }
        }
        Ok(())
    }

    pub(super) fn add_samples(&mut self, source: &Source) -> Result<()> {
        for (sample, taking) in self.device.samples.iter().zip(&source.samples) {
            let function = self.claim("sample", &sample.name)?;
            let kind =
                self.claim("sample", &sample.name.span.holding(format!("{}_t", sample.name)))?;
            let signature = format!("uint8_t {function}(@T *s, const {kind} *readings)");
            self.add(
                &format!("Takes the sample {}.", sample.name),
                &signature,
                &format!("return {taking}(s, readings);"),
                taking,
            );
            self.samples.push(kind);
        }
        Ok(())
    }

    pub(super) fn sample_types(&self) -> String {
        let device = self.device;
        let one = |(index, kind): (usize, &String)| {
            let field = |(name, length): (String, Option<usize>)| {
                format!(
                    "    int32_t {name}{};\n",
                    length.map(|length| format!("[{length}]")).unwrap_or_default()
                )
            };
            let fields: String =
                Fields::new(&device.names, index).declared.into_iter().map(field).collect();
            let doc =
                C.comment(&format!("The readings of the sample {}.", device.samples[index].name));
            format!("\n{doc}\ntypedef struct {{\n{fields}}} {};\n", self.public(kind))
        };
        self.samples.iter().enumerate().map(one).collect()
    }

    /// The functions that firmware defines.
    pub(super) fn callbacks(&self) -> String {
        const COMMAND: &str = "
/* Firmware defines this. It is called for each command, in order, in the middle of a step,
   so it must not call any function on `s`. */
void @_command(@T *s, uint16_t command);
";
        const FIRED: &str = "
/* Firmware defines this if it builds the model with @^REPORTS_FIRED defined. It is called for each transition that fires, in the middle of a step, so it must not call any function on `s`. */
void @_fired(@T *s, uint16_t transition);
";
        let has_commands = !self.device.commands.is_empty();
        self.public(&[if has_commands { COMMAND } else { "" }, FIRED].concat())
    }
}
