//! A struct for each sample, so that firmware gives its readings by name.

use heck::ToUpperCamelCase;

use super::{ALLOW_UNUSED, identifier, markdown};
use crate::base::text::UniqueNames;
use crate::emit::source::samples::Fields;
use crate::model::names::Names;

pub(super) fn structs(names: &Names) -> String {
    let mut taken = UniqueNames::default();
    let one = |(index, (name, _)): (usize, &(String, Vec<usize>))| {
        let Fields { declared, members } = Fields::new(names, index);
        let field = |(name, length): &(String, Option<usize>)| match length {
            Some(length) => format!("    pub {name}: [i32; {length}],\n"),
            None => format!("    pub {name}: i32,\n"),
        };
        let (fields, count): (String, usize) =
            (declared.iter().map(field).collect(), members.len());
        let members: String =
            members.iter().map(|member| format!("            self.{member},\n")).collect();
        let type_name = taken.claim(&format!("Sample{}", identifier(name).to_upper_camel_case()));
        format!(
            "
/// The readings of the sample {}.
#[allow(dead_code, missing_docs, non_camel_case_types)]
#[derive(Clone, Copy, Debug)]
pub struct {type_name} {{
{fields}}}

{ALLOW_UNUSED}
#[rustfmt::skip]
impl {type_name} {{
    /// In the order that `Readings::Integers` takes.
    pub const fn readings(&self) -> [i32; {count}] {{
        [
{members}        ]
    }}
}}
",
            markdown(name)
        )
    };
    names.additions.samples.iter().enumerate().map(one).collect()
}
