//! Holds JSON to a JSON Schema, as far as the manual's schemas use that language.
//!
//! It is stricter in one way: a key that the schema does not list is a fault, so that none goes undocumented.

use serde_json::Value;

/// The first way in which `value` does not fit `schema`, which is a part of `root`.
pub fn fits(root: &Value, schema: &Value, value: &Value) -> Result<(), String> {
    for (keyword, demand) in schema.as_object().unwrap() {
        let listed = demand.as_array().map_or(std::slice::from_ref(demand), Vec::as_slice);
        let holds = match keyword.as_str() {
            "$schema" | "$defs" | "title" => true,
            "$ref" => {
                fits(root, root.pointer(&demand.as_str().unwrap()[1..]).unwrap(), value)?;
                true
            }
            "type" => listed.iter().any(|name| has_type(value, name.as_str().unwrap())),
            "enum" => listed.contains(value),
            "anyOf" => listed.iter().any(|choice| fits(root, choice, value).is_ok()),
            "required" => listed.iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
            "items" => {
                let mut items = value.as_array().into_iter().flatten();
                items.try_for_each(|item| fits(root, demand, item))?;
                true
            }
            "properties" => {
                for (key, part) in value.as_object().into_iter().flatten() {
                    let described =
                        demand.get(key).ok_or_else(|| format!("{key} is not listed"))?;
                    fits(root, described, part).map_err(|fault| format!("{key}: {fault}"))?;
                }
                true
            }
            other => panic!("the keyword {other} is not known here"),
        };
        if !holds {
            return Err(format!("{value} fails {keyword}"));
        }
    }
    Ok(())
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || name == "integer" && number.is_i64(),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}
