//! The JSON Schema of a model file, with which editors complete and check its keys.

use serde_json::{Value, json};

use super::keys::{self, Holds, Key};

pub(crate) fn schema() -> Value {
    let mut schema = of(Holds::Fields(&keys::MODEL));
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("A fuzzy-petri model");
    schema
}

fn of(holds: Holds) -> Value {
    let either = |a: Holds, b: Holds| json!({ "anyOf": [of(a), of(b)] });
    let property = |key: &Key| {
        let mut own = of(key.holds);
        own["description"] = json!(key.description);
        (key.name, own)
    };
    match holds {
        Holds::Text => json!({ "type": "string" }),
        Holds::Texts => of(Holds::List(&Holds::Text)),
        Holds::Boolean => json!({ "type": "boolean" }),
        Holds::Number => json!({ "type": ["number", "string"] }),
        Holds::Ends => {
            json!({ "type": "array", "items": of(Holds::Number), "minItems": 2, "maxItems": 2 })
        }
        Holds::Formulas => either(Holds::Text, Holds::Texts),
        Holds::Arcs => json!({ "anyOf": [of(Holds::Texts), { "type": "object" }] }),
        Holds::Anything => json!({ "type": ["number", "string", "boolean", "array"] }),
        Holds::Constant => either(Holds::Anything, Holds::Fields(&keys::CONSTANT)),
        Holds::Fields(keys) => {
            let properties: Value = keys.iter().map(property).collect();
            json!({ "type": "object", "properties": properties, "additionalProperties": false })
        }
        Holds::Each(inner) => json!({ "type": "object", "additionalProperties": of(*inner) }),
        Holds::List(inner) => json!({ "type": "array", "items": of(*inner) }),
    }
}
