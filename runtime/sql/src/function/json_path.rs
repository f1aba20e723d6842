//! Paths into JSON and variants, such as `$.items[0]['unit price']`.

use serde_json::Value;

use super::json_values::{as_text, parse};
use super::prelude::*;
use crate::value::variant::Variant;

pub enum Step {
    Key(String),
    Index(usize),
    Each,
}

pub fn path(text: &str) -> Option<Vec<Step>> {
    let mut rest = text.strip_prefix('$')?;
    let mut steps = Vec::new();
    while !rest.is_empty() {
        let (step, after) = first_step(rest)?;
        steps.push(step);
        rest = after;
    }
    Some(steps)
}

fn first_step(text: &str) -> Option<(Step, &str)> {
    for (open, close) in [("['", "']"), ("[\"", "\"]")] {
        if let Some(quoted) = text.strip_prefix(open) {
            let (key, after) = quoted.split_once(close)?;
            return Some((Step::Key(key.into()), after));
        }
    }
    if let Some(bracketed) = text.strip_prefix('[') {
        let (index, after) = bracketed.split_once(']')?;
        let step = if index == "*" {
            Step::Each
        } else {
            Step::Index(index.parse().ok()?)
        };
        return Some((step, after));
    }
    let dotted = text.strip_prefix('.')?;
    let (key, after) = dotted.split_at(dotted.find(['.', '[']).unwrap_or(dotted.len()));
    Some((Step::Key(key.into()), after))
}

pub fn follow(json: &Value, path: &[Step]) -> Option<Value> {
    match path {
        [] => Some(json.clone()),
        [Step::Key(key), rest @ ..] => {
            follow(json.get(key).filter(|value| !value.is_null())?, rest)
        }
        [Step::Index(index), rest @ ..] => follow(json.get(index)?, rest),
        [Step::Each, rest @ ..] => {
            let mut found: Vec<_> = json
                .as_array()?
                .iter()
                .filter_map(|item| follow(item, rest))
                .collect();
            if found.len() > 1 {
                Some(found.into())
            } else {
                found.pop()
            }
        }
    }
}

pub fn follow_variant<'v>(start: &'v Variant, path: &[Step]) -> Option<&'v Variant> {
    path.iter()
        .try_fold(start, |value, step| match (value, step) {
            (Variant::Object(members), Step::Key(key)) => members.get(key),
            (Variant::Array(items), Step::Index(index)) => items.get(*index),
            _ => None,
        })
}

/// `value:a.b[0]`, which gives a variant of a variant, and a string of a string of JSON.
pub fn extract(value: &Typed, path: Vec<Step>) -> Result<Typed> {
    match value.ty {
        Type::Variant => rows!([value], Type::Variant, |value: Variant| {
            follow_variant(&value, &path).cloned()
        }),
        Type::String => rows!([value], Type::String, |text: &str| {
            as_text(&follow(&parse(text)?, &path)?)
        }),
        _ => bail!(
            "A path after `:` needs a variant or a string of JSON, not {}.",
            value.ty
        ),
    }
}
