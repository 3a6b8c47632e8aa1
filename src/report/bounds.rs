//! The result of `bound` on a trace, as text.

use super::text::Style;
use crate::ask::bound::Bounded;
use crate::ask::check::{Form, Outer};
use crate::mtgl::Property;

/// The values, and the instances that set their ends.
pub fn as_text(result: &Bounded, property: &Property, parameter: &str, style: Style) -> String {
    let name = &result.name;
    let mut text = match result.holds_for.as_deref() {
        Some("none") => format!("{name}: holds for no {parameter}\n"),
        Some(values) => format!("{name}: holds for {parameter} in {values}\n"),
        None => format!(
            "{name}: unknown ({})\n",
            result.reason.as_ref().map(ToString::to_string).unwrap_or_default()
        ),
    };
    let is_lasting = Outer::of(property).is_some_and(|outer| outer.form == Form::Always);
    for tightest in &result.tightest {
        let instance = style.heading(&tightest.instance, is_lasting);
        text += &format!("  tightest for {}: {instance}\n", tightest.value);
    }
    text
}
