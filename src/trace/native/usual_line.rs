//! A quick way through a line of JSON Lines as programs write it: the fields in their usual order, without escapes.
//! Any other line, and any fault, is left to the general parser.

use crate::trace::json::end_of_plain_text;

/// The fields of a line, as they are spelled.
pub struct UsualLine<'t> {
    pub time: &'t str,
    pub op: Option<&'t str>,
    pub id: Option<&'t str>,
    pub type_name: Option<&'t str>,
    pub from: Option<&'t str>,
    pub to: Option<&'t str>,
    /// The value of `attrs`, and whatever else stands before the closing brace.
    pub attributes: Option<&'t str>,
}

impl<'t> UsualLine<'t> {
    /// Splits a line, if it has the usual form.
    #[inline]
    pub fn of(line: &'t str) -> Option<UsualLine<'t>> {
        let mut rest = line.strip_prefix('{')?.strip_suffix('}')?;
        let (time, op) = (take(&mut rest, r#""time":"#)?, take(&mut rest, r#""op":"#));
        let (id, type_name) = (take(&mut rest, r#""id":"#), take(&mut rest, r#""type":"#));
        let (from, to) = (take(&mut rest, r#""from":"#), take(&mut rest, r#""to":"#));
        let attributes = if rest.is_empty() { None } else { Some(rest.strip_prefix(r#""attrs":"#)?) };
        Some(UsualLine { time, op, id, type_name, from, to, attributes })
    }
}

/// Takes a member and its comma, if it is next and its value is a plain string or decimal.
#[inline(always)]
fn take<'t>(rest: &mut &'t str, key: &str) -> Option<&'t str> {
    let without_space = |text: &'t str| text.strip_prefix(' ').unwrap_or(text);
    let text = without_space(rest.strip_prefix(key)?);
    let (value, after) = match text.strip_prefix('"') {
        Some(inside) => {
            let (value, after) = inside.split_at_checked(end_of_plain_text(inside.as_bytes())?)?;
            (value, after.strip_prefix('"')?)
        }
        None => {
            let (value, after) =
                text.split_at(text.bytes().take_while(|it| matches!(it, b'0'..=b'9' | b'.')).count());
            let is_number = matches!(value.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'9', .., b'0'..=b'9']);
            (is_number.then(|| value.strip_suffix(".0").unwrap_or(value))?, after)
        }
    };
    *rest = if after.is_empty() { after } else { without_space(after.strip_prefix(',')?) };
    Some(value)
}

#[cfg(test)]
mod tests {
    use crate::trace::{Trace, read_text_with, write_jsonl};

    #[test]
    fn the_quick_way_reads_what_the_general_one_does() {
        const LINES: [&str; 4] = [
            r#""time":0.50,"op":"add","id":7.0,"type":"Tâche","attrs":{"x":1,"y":{"z":[2]}}}"#,
            r#""time": "1", "op": "add", "id": "b", "type": "B"}"#,
            r#""time":2,"op":"add","id":"e","type":"E","from":7,"to":"b","attrs":null}"#,
            r#""time":3}"#,
        ];
        let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..4000 {
            let mut lines = LINES.map(|line| line.chars().collect::<Vec<_>>());
            let damaged = &mut lines[random.usize(..4)];
            let (at, other) =
                (random.usize(..damaged.len()), random.choice(r#"",:{}\ .0e#"#.chars().collect::<Vec<_>>()));
            damaged.splice(at..at + random.usize(..2), other.filter(|_| random.bool()));
            // A space after the brace makes a line unusual.
            let [quick, general] = ["{", "{ "].map(|start| {
                let text: String =
                    lines.iter().map(|line| format!("{start}{}\n", String::from_iter(line))).collect();
                let Trace { history, warnings, .. } =
                    read_text_with("t", &text, &Default::default()).map_err(|error| error.line())?;
                let mut written = Vec::new();
                write_jsonl(&history, &mut written).unwrap();
                Ok::<_, Option<usize>>((written, warnings.len()))
            });
            assert_eq!(quick, general, "{:?}", lines.map(String::from_iter));
            accepted += usize::from(quick.is_ok());
        }
        assert!(accepted > 1000, "{accepted}");
    }
}
