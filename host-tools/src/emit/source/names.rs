//! Identifiers, from a model's names.

/// The helpers and locals whose names start as those of a model's own do.
pub(super) const RESERVED: &str = "on_fire";

/// ASCII letters, digits and underscores, because which others a compiler takes varies.
pub(crate) fn identifier(name: &str) -> String {
    let spelt = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_alphanumeric() => format!("u{:04x}", u32::from(c)),
        _ => "_".to_owned(),
    };
    name.chars().map(spelt).collect()
}

/// The same, but `cell[3]` gives `cell_3`. Firmware never sees such a name.
pub(crate) fn private_identifier(name: &str) -> String {
    identifier(&name.replace(']', ""))
}
