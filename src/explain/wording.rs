//! The phrases that claims are made of.

use super::build::Builder;
use super::{Claim, Event};
use crate::base::{Number, Span};
use crate::eval::{Binding, End, Stretch};
use crate::graph::ElementId;
use crate::mtgl::{Pattern, Variable};
use crate::trace::show_time;

/// The most characters of a formula that a claim quotes.
const QUOTE_WIDTH: usize = 72;

impl Builder<'_> {
    pub(super) fn excerpt(&self, span: Span) -> String {
        printable(&self.source.excerpt(span, QUOTE_WIDTH))
    }

    pub(super) fn quote(&self, span: Span) -> String {
        format!("`{}`", self.excerpt(span))
    }

    pub(super) fn quote_pattern(&self, pattern: &Pattern) -> String {
        self.quote(pattern.span.to(pattern.filter.span))
    }

    pub(super) fn time(&self, time: &Number) -> String {
        show_time(time, self.history.has_dates)
    }

    pub(super) fn trace_end(&self) -> String {
        format!("the trace's end at {}", self.time(self.timeline().end()))
    }

    /// "12 (trace line 7)".
    pub(super) fn event(&self, event: &Event) -> String {
        self.time(&event.time) + &trace_line(event.trace_line.unwrap_or(0))
    }

    pub(super) fn stretch(&self, stretch: &Stretch) -> String {
        show_stretch(stretch, self.history.has_dates)
    }

    /// "at 12" for an instant, "in [10, 130]" otherwise.
    pub(super) fn during(&self, stretch: &Stretch) -> String {
        format!("{} {}", if stretch.is_point() { "at" } else { "in" }, self.stretch(stretch))
    }

    /// " in [10, 130]", or nothing for a window that simply starts at the claim's time and has no end.
    pub(super) fn within(&self, window: &Stretch, claim: &Claim) -> String {
        let is_default = window.contains(&claim.time) && (window.from.is_none() || window.to.is_none());
        if is_default { String::new() } else { format!(" {}", self.during(window)) }
    }

    /// "until 130", or "with no deadline".
    pub(super) fn deadline(&self, window: &Stretch) -> String {
        window
            .to
            .as_ref()
            .map_or("with no deadline".to_owned(), |to| format!("until {}", self.time(&to.time)))
    }

    pub(super) fn id(&self, element: ElementId, at: &Number) -> String {
        printable(&self.timeline().label(element, at))
    }

    /// "Handler H2", or "the `on` edge from T to S".
    pub(super) fn element(&self, element: ElementId, at: &Number) -> String {
        let (type_name, id) = (printable(self.history.type_of(element)), self.id(element, at));
        match self.history.element(element).ends {
            Some((from, to)) => {
                format!("the `{type_name}` edge from {} to {}", self.id(from, at), self.id(to, at))
            }
            None => format!("{type_name} {id}"),
        }
    }

    /// "h = H", or the element itself for a blank.
    pub(super) fn held_element(&self, variable: Variable, element: ElementId, at: &Number) -> String {
        match &self.property.variable(variable).name {
            Some(name) => format!("{} = {}", printable(name), self.id(element, at)),
            None => self.element(element, at),
        }
    }

    /// "t = T, s = S": a match by its new names or, if it has none, by its first blank.
    pub(super) fn names(&self, pattern: &Pattern, binding: &Binding, at: &Number) -> String {
        let mut shown = pattern.fresh.clone();
        shown.retain(|variable| self.property.variable(*variable).name.is_some());
        if shown.is_empty() {
            shown.extend(pattern.fresh.iter().copied().chain(pattern.variables()).next());
        }
        let named =
            shown.into_iter().map(|variable| self.held_element(variable, binding.element(variable), at));
        named.collect::<Vec<_>>().join(", ")
    }
}

/// "[10, 130)", or "10" for one instant.
pub fn show_stretch(stretch: &Stretch, has_dates: bool) -> String {
    if stretch.is_point() {
        return show_time(&stretch.sample(), has_dates);
    }
    let bracket = |end: &Option<End>, closed, open| {
        if end.as_ref().is_some_and(|end| end.closed) { closed } else { open }
    };
    let time = |end: &Option<End>, infinite: &str| {
        end.as_ref().map_or(infinite.into(), |end| show_time(&end.time, has_dates))
    };
    let Stretch { from, to } = stretch;
    format!("{}{}, {}{}", bracket(from, '[', '('), time(from, "-inf"), time(to, "inf"), bracket(to, ']', ')'))
}

/// Seconds as people say them, exactly: "25 h 48 min". Days begin at two.
pub fn duration(seconds: &Number) -> String {
    if seconds.is_negative() {
        return format!("-{}", duration(&-seconds));
    }
    let parts = in_units(seconds, *seconds >= Number::from(2 * 86_400));
    parts.iter().map(|(count, unit)| format!("{count} {unit}")).collect::<Vec<_>>().join(" ")
}

/// Seconds in the units of the property language, the largest first.
pub fn in_units(seconds: &Number, with_days: bool) -> Vec<(Number, &'static str)> {
    let (mut rest, mut parts) = (seconds.clone(), Vec::new());
    for (unit, length) in [("d", 86_400), ("h", 3600), ("min", 60)].into_iter().skip(usize::from(!with_days))
    {
        let count = (&rest * &Number::ratio(1, length)).floor();
        rest = &rest - &(&count * &Number::ratio(length, 1));
        parts.extend((!count.is_zero()).then_some((count, unit)));
    }
    parts.extend((parts.is_empty() || !rest.is_zero()).then_some((rest, "s")));
    parts
}

/// " (trace line 7)", or nothing for the line 0.
pub(super) fn trace_line(line: u32) -> String {
    if line > 0 { format!(" (trace line {line})") } else { String::new() }
}

/// Text that stays on its line, and cannot steer a terminal.
pub(super) fn printable(text: &str) -> String {
    if !text.contains(char::is_control) {
        return text.to_owned();
    }
    text.chars().map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() }).collect()
}
