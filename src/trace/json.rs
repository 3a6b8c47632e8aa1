//! A pull scanner for JSON that borrows from its text and knows its position.
//!
//! Traces need what `serde_json` does not give together: numbers as they are spelled, the line of every
//! value, and no allocation. Escapes are rare, and are left to `serde_json`.

use std::borrow::Cow;

use super::input::{count_breaks, is_comment};
use crate::base::Diagnostic;
use crate::base::limits::MAX_NESTING;

/// A position in JSON text.
#[derive(Clone)]
pub struct Scanner<'a> {
    file: &'a str,
    first_line: usize,
    text: &'a str,
    position: usize,
    depth: usize,
}

/// A value that is neither an object nor an array.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    Text(Cow<'a, str>),
}

/// The members of an object, each with a scanner at its value.
pub struct Members<'a> {
    start: Scanner<'a>,
    values: Vec<(String, Scanner<'a>)>,
}

impl<'a> Members<'a> {
    /// The value of a key, unless it is missing or `null`.
    pub fn get(&self, key: &str) -> Option<Scanner<'a>> {
        let mut value = self.values.iter().rfind(|(name, _)| name == key)?.1.clone();
        (!value.eat_null()).then_some(value)
    }

    /// The value of a key that must be there.
    pub fn need(&self, key: &str) -> Result<Scanner<'a>, Diagnostic> {
        self.get(key).ok_or_else(|| self.start.error(format!("`{key}` is missing")))
    }

    /// The string, or the number as it is spelled, of a key that must be there.
    pub fn text(&self, key: &str) -> Result<Cow<'a, str>, Diagnostic> {
        self.need(key)?.name("a string")
    }

    /// The same, of a key that may be missing.
    pub fn optional_text(&self, key: &str) -> Result<Option<Cow<'a, str>>, Diagnostic> {
        self.get(key).map(|mut value| value.name("a string")).transpose()
    }

    /// Reads each item of an array that may be missing.
    pub fn each(
        &self,
        key: &str,
        item: impl FnMut(&mut Scanner<'a>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.get(key).map_or(Ok(()), |mut items| items.array(item))
    }
}

impl<'a> Scanner<'a> {
    /// A scanner for a text that starts on line `first_line` of `file`.
    pub fn new(file: &'a str, first_line: usize, text: &'a str) -> Scanner<'a> {
        Scanner { file, first_line, text, position: 0, depth: 0 }
    }

    /// The offset of the next token.
    pub fn position(&mut self) -> usize {
        self.peek();
        self.position
    }

    /// The first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        match self.text.as_bytes().get(self.position) {
            Some(b'#' | b'/' | b'`' | ..=b' ') => self.peek_past_gap(),
            other => other.copied(),
        }
    }

    fn peek_past_gap(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.position) {
                Some(b' ' | b'\n' | b'\t' | b'\r') => self.position += 1,
                Some(b'#' | b'/' | b'`') if self.skip_comment() => {}
                other => return other.copied(),
            }
        }
    }

    /// Takes this punctuation if it is next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.text.as_bytes().get(self.position) == Some(&byte) || self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    /// Reads an object. `member` is given each key, and must read its value.
    #[inline]
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &str) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.sequence((b'{', b'}'), ("an object", "`,` or `}`"), |scanner| {
            let key = scanner.string("a key in double quotes")?;
            if !scanner.eat(b':') {
                return Err(scanner.expected("`:`"));
            }
            member(scanner, &key)
        })
    }

    /// Reads an array, or `null` for an empty one. `item` must read one value.
    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<(), Diagnostic>) -> Result<(), Diagnostic> {
        if self.eat_null() { Ok(()) } else { self.sequence((b'[', b']'), ("an array", "`,` or `]`"), item) }
    }

    /// Takes `null` if it is next.
    #[inline]
    pub fn eat_null(&mut self) -> bool {
        self.peek() == Some(b'n') && self.eat_word("null")
    }

    /// Takes what Python writes for a float that is no number, if that is next.
    pub fn eat_not_finite(&mut self) -> bool {
        self.peek().is_some() && ["NaN", "Infinity", "-Infinity"].iter().any(|word| self.eat_word(word))
    }

    /// Reads a scalar. `what` says what it stands for.
    #[inline]
    pub fn scalar(&mut self, what: &str) -> Result<Scalar<'a>, Diagnostic> {
        match self.peek() {
            Some(b'"') => self.string(what).map(Scalar::Text),
            Some(b'-' | b'0'..=b'9') => self.number().map(Scalar::Number),
            _ if self.eat_word("true") => Ok(Scalar::Bool(true)),
            _ if self.eat_word("false") => Ok(Scalar::Bool(false)),
            _ if self.eat_word("null") => Ok(Scalar::Null),
            _ => Err(self.expected(what)),
        }
    }

    /// Reads a string, or a number as it is spelled. Tools that know only floats write the id 7 as `7.0`.
    #[inline(always)]
    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>, Diagnostic> {
        match self.peek() {
            Some(b'-' | b'0'..=b'9') => self.number().map(|it| it.strip_suffix(".0").unwrap_or(it).into()),
            _ => self.string(what),
        }
    }

    /// Passes over any value.
    pub fn skip(&mut self) -> Result<(), Diagnostic> {
        match self.peek() {
            Some(b'{') => self.object(|scanner, _| scanner.skip()),
            Some(b'[') => self.array(Self::skip),
            Some(b'N' | b'I' | b'-') if self.eat_not_finite() => Ok(()),
            _ => self.scalar("a value").map(drop),
        }
    }

    /// Passes over any value, and gives a scanner that reads it.
    pub fn defer(&mut self) -> Result<Scanner<'a>, Diagnostic> {
        self.peek();
        let before = self.clone();
        self.skip().map(|()| before)
    }

    /// Whether nothing at all is left, not even a comment.
    pub fn is_at_end(&self) -> bool {
        self.position == self.text.len()
    }

    /// Fails unless the text ends here.
    pub fn end(&mut self) -> Result<(), Diagnostic> {
        if self.peek().is_some() { Err(self.expected("nothing more")) } else { Ok(()) }
    }

    /// Reads an object whose members are wanted in another order than the file's.
    pub fn members(&mut self) -> Result<Members<'a>, Diagnostic> {
        self.peek();
        let mut members = Members { start: self.clone(), values: Vec::new() };
        self.object(|scanner, key| {
            members.values.push((key.to_owned(), scanner.defer()?));
            Ok(())
        })?;
        Ok(members)
    }

    /// An error on the present line.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message))
    }

    /// Puts an error on the present line.
    #[cold]
    pub fn place(&self, error: Diagnostic) -> Diagnostic {
        let passed = &self.text[..self.position.min(self.text.trim_end().len())];
        error.in_file(self.file, Some(self.first_line + count_breaks(passed)))
    }

    /// The error "expected `what`, found ...".
    #[cold]
    pub fn expected(&self, what: &str) -> Diagnostic {
        let rest = self.text[self.position..].trim_start_matches([' ', '\n', '\t']);
        if rest.is_empty() {
            return self.error(format!("the JSON is cut off: expected {what}"));
        }
        let found: String = rest.chars().take_while(|c| !c.is_control()).take(20).collect();
        let found = if found.is_empty() {
            rest[..rest.ceil_char_boundary(1)].escape_debug().collect()
        } else {
            found
        };
        let error = self.error(format!("expected {what}, found `{found}`"));
        match rest.starts_with("NaN") || rest.trim_start_matches('-').starts_with("Infinity") {
            true => error.with_help("numbers are exact and finite; write `null` for a missing value"),
            false => error,
        }
    }

    #[inline]
    fn sequence(
        &mut self,
        (open, close): (u8, u8),
        (whole, after_item): (&str, &str),
        mut item: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        if !self.eat(open) {
            return Err(self.expected(whole));
        }
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(format!("nested more than {MAX_NESTING} levels deep")));
        }
        // A comma before the closing bracket is not JSON, but it is what people type.
        while !self.eat(close) {
            item(self)?;
            if !self.eat(b',') && self.peek() != Some(close) {
                return Err(self.expected(after_item));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    #[cold]
    fn skip_comment(&mut self) -> bool {
        let rest = &self.text[self.position..];
        self.position += if is_comment(rest) { rest.find('\n').unwrap_or(rest.len()) } else { 0 };
        is_comment(rest)
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.text[self.position..].starts_with(word);
        self.position += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    fn number(&mut self) -> Result<&'a str, Diagnostic> {
        let rest = &self.text[self.position..];
        let is_part = |byte: &u8| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E');
        let spelling = &rest[..rest.bytes().take_while(is_part).count()];
        if !spelling.ends_with(|last: char| last.is_ascii_digit()) {
            return Err(self.expected("a number"));
        }
        self.position += spelling.len();
        Ok(spelling)
    }

    #[inline(always)]
    fn string(&mut self, what: &str) -> Result<Cow<'a, str>, Diagnostic> {
        if self.text.as_bytes().get(self.position) != Some(&b'"') && self.peek() != Some(b'"') {
            return Err(self.expected(what));
        }
        let rest = &self.text[self.position + 1..];
        match end_of_plain_text(rest.as_bytes()) {
            Some(length) if rest.as_bytes()[length] == b'"' => {
                self.position += length + 2;
                Ok(Cow::Borrowed(&rest[..length]))
            }
            _ => self.escaped_string().map(Cow::Owned),
        }
    }

    #[cold]
    fn escaped_string(&mut self) -> Result<String, Diagnostic> {
        let mut strings = serde_json::Deserializer::from_str(&self.text[self.position..]).into_iter();
        match strings.next() {
            Some(Ok(text)) => {
                self.position += strings.byte_offset();
                Ok(text)
            }
            Some(Err(cause)) if !cause.is_eof() => {
                Err(self.error("a string has an invalid escape or control character, or is not closed"))
            }
            _ => Err(self.error("the JSON is cut off inside a string")),
        }
    }
}

/// The position of the first quote, backslash or control character.
#[inline(always)]
pub fn end_of_plain_text(bytes: &[u8]) -> Option<usize> {
    super::words::find(bytes, [b'"', b'\\'], b' ')
}

#[cfg(test)]
mod tests {
    #[test]
    fn plain_text_ends_at_its_first_special_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let bytes: Vec<u8> = (0..random.usize(..20)).map(|_| random.u8(..)).collect();
            let first = bytes.iter().position(|byte| *byte == b'"' || *byte == b'\\' || *byte < b' ');
            assert_eq!(super::end_of_plain_text(&bytes), first, "{bytes:?}");
        }
    }
}
