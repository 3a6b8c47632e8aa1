//! Faster forms of the filters that maps call most.
//!
//! jaq defines even `null`, `true` and `type` in jq, as `[][0]`, `0 == 0` and a chain of comparisons. Each step of
//! those allocates, which would take most of a map's time.

use jaq_core::box_iter::box_once;
use jaq_core::data::JustLut;
use jaq_core::native::{Fun, bome, v};
use jaq_core::{Error, Native, RunPtr};
use jaq_json::{Val, ValR};

use super::values;

/// The filters. The standard definitions with their names must be left out, as those would hide them.
pub fn natives() -> Vec<Fun<JustLut<Val>>> {
    let simple: [(&str, RunPtr<JustLut<Val>>); 11] = [
        ("null", |_| box_once(Ok(Val::Null))),
        ("true", |_| box_once(Ok(true.into()))),
        ("false", |_| box_once(Ok(false.into()))),
        ("not", |(_, it)| box_once(Ok(matches!(it, Val::Null | Val::Bool(false)).into()))),
        ("type", |(_, it)| box_once(Ok(Val::utf8_str(type_name(&it))))),
        ("isboolean", |(_, it)| box_once(Ok((type_name(&it) == "boolean").into()))),
        ("isnumber", |(_, it)| box_once(Ok((type_name(&it) == "number").into()))),
        ("isstring", |(_, it)| box_once(Ok((type_name(&it) == "string").into()))),
        ("isarray", |(_, it)| box_once(Ok((type_name(&it) == "array").into()))),
        ("isobject", |(_, it)| box_once(Ok((type_name(&it) == "object").into()))),
        ("tostring", |(_, it)| {
            box_once(Ok(if matches!(it, Val::TStr(_)) { it } else { spelled(&it).into() }))
        }),
    ];
    let empty = Native::<JustLut<Val>>::new(|_| Box::new(std::iter::empty()))
        .with_paths(|_| Box::new(std::iter::empty()))
        .with_update(|(_, unchanged), _| box_once(Ok(unchanged)));
    let joined = Native::<JustLut<Val>>::new(|(mut context, items)| bome(join(&items, &context.pop_var())));
    let simple = simple.into_iter().map(|(name, run)| (name, v(0), Native::<JustLut<Val>>::new(run)));
    simple.chain([("empty", v(0), empty), ("join", v(1), joined)]).collect()
}

fn type_name(value: &Val) -> &'static str {
    match value {
        Val::Null => "null",
        Val::Bool(_) => "boolean",
        Val::Num(_) => "number",
        Val::TStr(_) | Val::BStr(_) => "string",
        Val::Arr(_) => "array",
        Val::Obj(_) => "object",
    }
}

fn spelled(value: &Val) -> String {
    values::text(value).map_or_else(|| value.to_string(), Into::into)
}

/// As in jq, where a null is the empty string.
fn join(items: &Val, separator: &Val) -> ValR {
    let Val::Arr(items) = items else { return Err(Error::typ(items.clone(), "array")) };
    let separator = values::text(separator).ok_or_else(|| Error::typ(separator.clone(), "string"))?;
    let part = |item: &Val| if matches!(item, Val::Null) { String::new() } else { spelled(item) };
    Ok(items.iter().map(part).collect::<Vec<_>>().join(&separator).into())
}
