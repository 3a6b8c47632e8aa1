//! Breaks a printed command into indented lines.
//!
//! A list that fits stays on its line. Otherwise its operands get a line each, and so does every comment.

const WIDTH: usize = 100;

/// Deeper levels are indented no further, or a long chain of `ite`s would print as mostly blanks.
const DEEPEST: usize = 60;

/// The operators whose first operand stays on their line.
const PREFIXES: [&str; 3] = ["assert", "not", "!"];
const BINDERS: [&str; 3] = ["forall", "exists", "let"];

/// A list that is being broken over lines.
struct OpenList<'a> {
    head: &'a str,
    /// The last of its members so far, and how many there are, comments aside.
    last: &'a str,
    members: usize,
    indent: usize,
}

/// Lays out one command, in which single blanks part the tokens and each comment ends with a line break.
pub fn indented(command: &str) -> String {
    let (mut text, mut lists) = (String::new(), Vec::<OpenList>::new());
    let (mut rest, mut line_start, mut line_indent, mut after_comment) = (command, 0, 0, false);
    while !rest.is_empty() {
        let is_comment = rest.starts_with(';');
        let room = |indent: usize, column: usize| WIDTH.max(indent + WIDTH / 2).saturating_sub(column);
        let is_closing = rest.starts_with(')');
        if let Some(list) = lists.last() {
            let fits = token(rest).len() < room(line_indent, text.len() - line_start);
            if after_comment || is_comment || !(is_closing || list.continues_line(token(rest), fits)) {
                text.push('\n');
                (line_start, line_indent) = (text.len(), list.indent);
                text.extend(std::iter::repeat_n(' ', line_indent));
            } else if list.members > 0 && !is_closing {
                text.push(' ');
            }
        }
        let item = short_list(rest, room(line_indent, text.len() - line_start)).unwrap_or(token(rest));
        text.push_str(item);
        rest = rest[item.len()..].trim_start();
        after_comment = is_comment;
        let mut step = 2;
        if is_closing {
            lists.pop();
        } else if let Some(list) = lists.last_mut().filter(|_| !is_comment) {
            // What a binder binds stands deeper than its body.
            if list.members == 1 && BINDERS.contains(&list.head) || list.head.starts_with('?') {
                step = 6;
            }
            list.head = if list.members == 0 { item } else { list.head };
            (list.last, list.members) = (item, list.members + 1);
        }
        if item == "(" {
            lists.push(OpenList { head: "", last: "", members: 0, indent: DEEPEST.min(line_indent + step) });
        }
    }
    text
}

impl OpenList<'_> {
    /// Whether the member that starts with `next` goes on the present line. `fits` says if that token would.
    fn continues_line(&self, next: &str, fits: bool) -> bool {
        let is_symbol = |token: &str| !token.starts_with(['(', ':']);
        let keeps_first =
            PREFIXES.contains(&self.head) || BINDERS.contains(&self.head) || self.head.starts_with('?');
        self.members == 0
            || self.members == 1 && keeps_first
            || self.last.starts_with(':')
            || fits && is_symbol(self.last) && is_symbol(next)
    }
}

/// The parenthesis, comment or symbol with which a text starts.
fn token(text: &str) -> &str {
    let end = match text.as_bytes()[0] {
        b'(' | b')' => Some(1),
        b';' => text.find('\n'),
        b'|' => text[1..].find('|').map(|length| length + 2),
        _ => text.find([' ', '(', ')']),
    };
    &text[..end.unwrap_or(text.len())]
}

/// The list with which a text starts, if it has no comment and no quoted name, and fits into `room`.
fn short_list(text: &str, room: usize) -> Option<&str> {
    let mut depth = 0;
    for (index, byte) in text.bytes().enumerate().take(room) {
        match byte {
            b'(' => depth += 1,
            b';' | b'|' => return None,
            _ if depth == 0 => return None,
            b')' if depth == 1 => return Some(&text[..=index]),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_quoted_names_hide_their_parentheses() {
        let command = "(assert (! (and (< a b) ; why (not\n(not c) ; last)\n) :named |t:1: (a; b|))";
        let expected =
            "(assert (! (and\n  (< a b)\n  ; why (not\n  (not c)\n  ; last)\n  )\n  :named |t:1: (a; b|))";
        assert_eq!(indented(command), expected);
    }

    #[test]
    fn deep_terms_keep_their_tokens_and_stay_narrow() {
        let command = format!("(assert {}x{})", "(ite (< a b) c ".repeat(300), ")".repeat(300));
        let text = indented(&command);
        assert!(text.split_whitespace().eq(command.split_whitespace()));
        assert!(text.lines().all(|line| line.trim_end_matches(')').len() <= DEEPEST + WIDTH / 2));
    }
}
