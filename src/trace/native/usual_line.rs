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
        let [b'{', .., b'}'] = line.as_bytes() else { return None };
        let mut members = Members { line, next: 1 };
        let (time, op) = (members.take(br#""time":"#)?, members.take(br#""op":"#));
        let (id, type_name) = (members.take(br#""id":"#), members.take(br#""type":"#));
        let (from, to) = (members.take(br#""from":"#), members.take(br#""to":"#));
        let attributes = match members.next == line.len() - 1 {
            true => None,
            false => Some(line.get(members.value_start(br#""attrs":"#)?..line.len() - 1)?),
        };
        Some(UsualLine { time, op, id, type_name, from, to, attributes })
    }
}

/// The members of the object on a line, from the one at offset `next` on.
struct Members<'t> {
    line: &'t str,
    next: usize,
}

impl<'t> Members<'t> {
    /// Takes a member and its comma, if it is next and its value is a plain string or decimal.
    #[inline(always)]
    fn take<const N: usize>(&mut self, key: &[u8; N]) -> Option<&'t str> {
        let (bytes, start) = (self.line.as_bytes(), self.value_start(key)?);
        let (value, after) = if *bytes.get(start)? == b'"' {
            let end = start + 1 + end_of_plain_text(&bytes[start + 1..])?;
            (bytes[end] == b'"').then_some((start + 1..end, end + 1))?
        } else {
            let end =
                start + bytes[start..].iter().position(|byte| !byte.is_ascii_digit() && *byte != b'.')?;
            match &bytes[start..end] {
                [] | [b'.', ..] | [.., b'.'] => return None,
                [.., b'.', b'0'] => (start..end - 2, end),
                _ => (start..end, end),
            }
        };
        self.next = match bytes.get(after)? {
            b',' => self.past_space(after + 1),
            _ => Some(after).filter(|after| *after == bytes.len() - 1)?,
        };
        // SAFETY: the range lies in the line, and an ASCII character stands on either side of it.
        Some(unsafe { self.line.get_unchecked(value) })
    }

    /// Where the next member's value starts, if it has this key.
    #[inline(always)]
    fn value_start<const N: usize>(&self, key: &[u8; N]) -> Option<usize> {
        (self.line.as_bytes().get(self.next..)?.first_chunk()? == key).then(|| self.past_space(self.next + N))
    }

    #[inline(always)]
    fn past_space(&self, offset: usize) -> usize {
        offset + usize::from(self.line.as_bytes().get(offset) == Some(&b' '))
    }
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
