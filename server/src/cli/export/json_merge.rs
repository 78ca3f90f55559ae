//! Brings a JSON file that an author has edited up to date with a new export.
//!
//! Three versions meet: the author's file, what was generated for it last time (`old`), and what is
//! generated now (`new`). What differs between `old` and `new` is changed in the author's file. All
//! else stays, with its order, layout and comments. If `old` is not known, every generated value is
//! taken to have changed.

use jsonc_parser::cst::{CstArray, CstInputValue, CstNode, CstObject};
use serde_json::Value;

/// The fields by which an object in a list is recognised, though its other fields change.
const IDENTIFYING_FIELDS: [&str; 4] = ["configuration", "path", "id", "open"];

pub fn merge_object(authored: &CstObject, old: Option<&Value>, new: &Value) {
    let fields = |value| Value::as_object(value).into_iter().flatten();
    for (name, _) in old.into_iter().flat_map(fields).filter(|(name, _)| new.get(name).is_none()) {
        authored.get(name).inspect(|gone| (*gone).clone().remove());
    }
    for (name, new) in fields(new) {
        let old = old.and_then(|old| old.get(name));
        let value = authored.get(name).and_then(|field| field.value());
        let list = value.as_ref().and_then(CstNode::as_array);
        match value.as_ref().map(CstNode::as_object) {
            Some(Some(object)) if new.is_object() => merge_object(&object, old, new),
            Some(_) if old == Some(new) => {}
            _ => match list.zip(new.as_array()).filter(|_| is_merged_by_item(name, old)) {
                Some((list, new)) => merge_list(&list, old.and_then(Value::as_array), new),
                None => set_field(authored, name, new),
            },
        }
    }
}

/// Whether the author's own items in a list can be told from generated ones, or else it is replaced.
fn is_merged_by_item(name: &str, old: Option<&Value>) -> bool {
    match name {
        // A pair, to which nothing can be added.
        "blockComment" => false,
        // An item that is left over from an earlier export does no harm here, or is recognised.
        "aliases" | "languages" | "grammars" | "derilexGrammars" => true,
        _ => old.is_some(),
    }
}

fn merge_list(authored: &CstArray, old: Option<&Vec<Value>>, new: &[Value]) {
    let is_same_item = |a: &Value, b: &Value| {
        a == b || IDENTIFYING_FIELDS.iter().any(|it| a.get(it).is_some() && a.get(it) == b.get(it))
    };
    let old_version = |item| old?.iter().find(|old| is_same_item(old, item));
    let values = Vec::from_iter(authored.elements().iter().filter_map(CstNode::to_serde_value));
    for (element, value) in authored.elements().into_iter().zip(&values) {
        match (new.iter().find(|new| is_same_item(new, value)), element.as_object()) {
            (Some(new), Some(object)) => merge_object(&object, old_version(value), new),
            (None, _) if old_version(value).is_some() => element.remove(),
            _ => {}
        }
    }
    // An item that was generated before and is missing has been deleted by the author.
    let is_missing = |item: &&Value| !values.iter().any(|value| is_same_item(value, item));
    for item in new.iter().filter(is_missing).filter(|item| old_version(item).is_none()) {
        authored.append(input(item));
    }
}

pub fn set_field(object: &CstObject, name: &str, value: &Value) {
    match object.get(name) {
        Some(field) => field.set_value(input(value)),
        None => _ = object.append(name, input(value)),
    }
}

fn input(value: &Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(value) => (*value).into(),
        Value::Number(number) => CstInputValue::Number(number.to_string()),
        Value::String(text) => text.into(),
        Value::Array(items) => CstInputValue::Array(items.iter().map(input).collect()),
        Value::Object(fields) => CstInputValue::Object(
            fields.iter().map(|(name, it)| (name.clone(), input(it))).collect(),
        ),
    }
}
