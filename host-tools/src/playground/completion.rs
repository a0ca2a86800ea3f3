//! The keys that the schema allows where the cursor is.

use serde_json::{Value, json};

use crate::read::formats::schema;

/// The keys of the tables around the end of a text, or `None` if no key can come there.
fn path_at_end(text: &str) -> Option<Vec<String>> {
    let (mut section, mut key) = (Vec::new(), vec![String::new()]);
    // What each open bracket belongs to, and whether it is a table's.
    let mut open: Vec<(Vec<String>, bool)> = Vec::new();
    let (mut is_value, mut is_header, mut characters) = (false, false, text.chars());
    while let Some(character) = characters.next() {
        match character {
            '"' | '\'' => {
                let rest = characters.as_str();
                let (quoted, after) = rest.split_once(character)?;
                key.last_mut()
                    .filter(|_| !is_value)
                    .into_iter()
                    .for_each(|own| own.push_str(quoted));
                characters = after.chars();
            }
            '#' => {
                characters =
                    characters.as_str().find('\n').map(|at| characters.as_str()[at..].chars())?
            }
            '[' if open.is_empty() && !is_value => (section, is_header) = (Vec::new(), true),
            ']' if is_header => (section, is_header, is_value) = (key.clone(), false, true),
            '[' | '{' => {
                open.push((std::mem::replace(&mut key, vec![String::new()]), character == '{'));
                is_value = character == '[';
            }
            ']' | '}' => (_, is_value) = (open.pop(), true),
            ',' | '\n' if open.last().map_or(character == '\n', |own| own.1) => {
                (key, is_value, is_header) = (vec![String::new()], false, false);
            }
            '=' => is_value = true,
            _ if is_value || character.is_whitespace() => {}
            '.' => key.push(String::new()),
            _ => key.last_mut()?.push(character),
        }
    }
    key.pop();
    let around = open.into_iter().flat_map(|(keys, _)| keys).filter(|own| !own.is_empty());
    (!is_value).then(|| section.into_iter().chain(around).chain(key).collect())
}

/// What a schema says of a table, through its alternatives and lists.
fn table(schema: &Value) -> &Value {
    let alternatives = schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items"));
    alternatives.map(table).find(|own| own["type"] == "object").unwrap_or(schema)
}

pub(super) fn complete(before: &str) -> Value {
    let schema = schema();
    let found = path_at_end(before).map(|path| {
        path.iter().fold(&schema, |outer, key| {
            table(outer["properties"].get(key).unwrap_or(&outer["additionalProperties"]))
        })
    });
    let keys = found.and_then(|own| own["properties"].as_object()).into_iter().flatten();
    let options = keys.map(|(key, of)| json!({ "label": key, "info": of["description"] }));
    json!({ "options": options.collect::<Value>() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_are_those_of_the_table_around_the_cursor() {
        let offers = |before: &str, key: &str| {
            complete(before)["options"].as_array().unwrap().iter().any(|own| own["label"] == key)
        };
        assert!(offers("[vari", "variables"));
        assert!(offers("[variables]\ntemp = { range = [0, 9], time", "timeout"));
        assert!(offers("[outputs.'a b'] # [x\nrange = [\n0, 1]\nho", "hold"));
        assert!(offers("transitions.go = { when = \"a, {\", ", "after"));
        assert!(offers("[plants.p]\nstates.x.", "rate"));
        for before in ["[variables]\ntemp = { unit = ", "name = \"", "# ", "[variables]\n"] {
            assert_eq!(complete(before)["options"], json!([]), "{before}");
        }
    }
}
