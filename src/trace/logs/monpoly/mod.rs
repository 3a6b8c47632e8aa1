//! The logs and signatures of the MonPoly monitor.

mod streamed;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

pub use streamed::Progress;

use super::mapping::Declared;
use crate::base::{Diagnostic, Number, Source, files};
use crate::graph::{Symbol, Value};
use crate::trace::input::{LineCounter, count_breaks, excerpt};
use crate::trace::reading::Reading;

/// For each predicate, the key and sort of each argument, and whether it is an `int`.
pub type Signature = FxHashMap<String, Vec<(Symbol, Declared, bool)>>;

/// Finds and reads the signature of a log whose file, if it has one, is `path`.
pub fn signature(path: Option<&Path>, reading: &mut Reading) -> Result<Signature, Diagnostic> {
    let Some(signature) = reading.options.signature.clone().or_else(|| signature_beside(path?)) else {
        let error = Diagnostic::error("this MonPoly log has no signature").in_file(reading.name(), None);
        return Err(error.with_help("name it with `--signature FILE`, or put the .sig file beside the log"));
    };
    let source = files::read_source(&signature)?;
    read_signature(Words::new(source.name(), &without_comments(&source)?), reading)
}

/// Reads a log whose file, if it has one, is `path`.
pub fn read(text: &str, path: Option<&Path>, reading: &mut Reading) -> Result<(), Diagnostic> {
    let signature = signature(path, reading)?;
    let name = reading.name().to_owned();
    let mut words = Words::new(&name, text);
    let (mut last_time, mut number) = (None::<Number>, 0);
    while !words.at_end() {
        if words.eat(';') {
            continue;
        }
        let line = words.line();
        reading.folder.at_line(line);
        words.expect('@')?;
        let time = reading.time(words.word("a time")?)?;
        let tuples = read_tuples(&mut words, &signature, reading)?;
        reading.folder.at_line(line);
        if last_time.as_ref().is_some_and(|last| time < *last) {
            reading.count("time points that go back in time are left out, as MonPoly leaves them out");
            continue;
        }
        if last_time.replace(time.clone()).as_ref() == Some(&time) {
            reading.count("time points that share their time with the one before are seen as one with it, and only `tp` tells them apart");
        }
        reading.folder.clock(time)?;
        let mut seen = FxHashSet::default();
        for tuple in tuples.iter().filter(|tuple| seen.insert((tuple.predicate, &tuple.attributes))) {
            reading.folder.at_line(tuple.line);
            let position = (reading.folder.symbol("tp"), Value::Number(number.into()));
            let attributes = tuple.attributes.iter().cloned().chain([position]);
            reading.add_uniquely(
                &format!("{}#{number}", tuple.spelling),
                tuple.predicate,
                None,
                attributes,
            )?;
        }
        number += 1;
    }
    Ok(())
}

/// The `.sig` file that has the log's name, or else the only one in its folder.
fn signature_beside(log: &Path) -> Option<PathBuf> {
    let unpacked = if log.extension().is_some_and(|it| it == "gz" || it == "zst" || it == "zip") {
        log.with_extension("")
    } else {
        log.to_owned()
    };
    Some(unpacked.with_extension("sig")).filter(|namesake| namesake.is_file()).or_else(|| {
        let folder = log.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        let mut signatures = paths.filter(|path| path.extension().is_some_and(|it| it == "sig"));
        signatures.next().filter(|_| signatures.next().is_none())
    })
}

/// A signature with its lines, but without `(* ... *)` and `# ...`, which may stand anywhere.
fn without_comments(source: &Source) -> Result<String, Diagnostic> {
    let (mut text, mut rest) = (String::new(), source.text());
    while let Some(start) = [rest.find("(*"), rest.find('#')].into_iter().flatten().min() {
        text.push_str(&rest[..start]);
        let comment = &rest[start..];
        let length = match comment.strip_prefix("(*") {
            Some(inside) => inside.find("*)").map(|end| end + "(**)".len()),
            None => comment.find('\n').or(Some(comment.len())),
        };
        let unclosed = || {
            Diagnostic::error("this comment is never closed")
                .in_file(source.name(), Some(count_breaks(&text) + 1))
        };
        let length = length.ok_or_else(unclosed)?;
        text.push(' ');
        text.push_str(&"\n".repeat(count_breaks(&comment[..length])));
        rest = &comment[length..];
    }
    Ok(text + rest)
}

fn read_signature(mut words: Words, reading: &mut Reading) -> Result<Signature, Diagnostic> {
    let mut signature = Signature::default();
    while !words.at_end() {
        let predicate = words.word("the name of a predicate")?;
        words.expect('(')?;
        let mut arguments: Vec<(Symbol, Declared, bool)> = Vec::new();
        while !words.eat(')') {
            let argument = words.up_to([',', ')']);
            let unnamed = format!("a{}", arguments.len() + 1);
            let (key, sort) = argument
                .rsplit_once(':')
                .map_or((&*unnamed, argument), |(key, sort)| (key.trim(), sort.trim()));
            if !["int", "float", "string", "regexp"].contains(&sort) {
                return Err(
                    words.error(format!("expected int, float, string or regexp, found `{}`", excerpt(sort)))
                );
            }
            // An argument whose name is taken by an earlier one goes by its position.
            let is_taken =
                arguments.iter().any(|(earlier, ..)| reading.folder.so_far().symbols.text(*earlier) == key);
            arguments.push((
                reading.own_name(if is_taken { &unnamed } else { key }, &["tp"]),
                Declared::named(sort),
                sort == "int",
            ));
            words.eat(',');
        }
        if signature.insert(predicate.to_owned(), arguments).is_some() {
            return Err(words.error(format!("`{predicate}` is declared twice")));
        }
    }
    Ok(signature)
}

struct Tuple<'a> {
    predicate: &'a str,
    attributes: Vec<(Symbol, Value)>,
    spelling: String,
    line: usize,
}

/// The tuples up to the next `@` or `;`.
fn read_tuples<'a>(
    words: &mut Words<'a>,
    signature: &Signature,
    reading: &mut Reading,
) -> Result<Vec<Tuple<'a>>, Diagnostic> {
    let mut tuples = Vec::new();
    while !words.at_end() && !words.rest.starts_with(['@', ';']) {
        let predicate = words.word("a predicate")?;
        let parameters = signature.get(predicate).ok_or_else(|| {
            let error = words.error(format!("`{predicate}` is not in the signature"));
            error.suggesting(predicate, signature.keys().map(String::as_str))
        })?;
        loop {
            let (line, values) = (words.line(), words.values()?);
            reading.folder.at_line(line);
            if values.len() != parameters.len() {
                let (expected, found) = (parameters.len(), values.len());
                return Err(reading.folder.error(format!(
                    "the signature gives `{predicate}` {expected} arguments, and here it has {found}"
                )));
            }
            let mut attributes = Vec::with_capacity(values.len());
            for ((key, sort, is_int), value) in parameters.iter().zip(&values) {
                let digits = value.strip_prefix(['-', '+']).unwrap_or(value);
                let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
                if *is_int && !is_whole || *sort == Declared::Number && value.trim().is_empty() {
                    let what = if *is_int { "an int" } else { "a float" };
                    return Err(reading
                        .folder
                        .error(format!("`{}` is declared as {what}, but is none", excerpt(value))));
                }
                attributes.extend(reading.typed(*sort, value)?.map(|value| (*key, value)));
            }
            tuples.push(Tuple {
                predicate,
                attributes,
                spelling: format!("{predicate}({})", values.join(",")),
                line,
            });
            if words.at_end() || !words.rest.starts_with('(') {
                break;
            }
        }
    }
    Ok(tuples)
}

/// The tokens of a log or a signature.
struct Words<'a> {
    file: &'a str,
    length: usize,
    rest: &'a str,
    lines: LineCounter<'a>,
}

impl<'a> Words<'a> {
    fn new(file: &'a str, text: &'a str) -> Words<'a> {
        Words { file, length: text.len(), rest: text, lines: LineCounter::new(text, 1) }
    }

    fn line(&mut self) -> usize {
        self.lines.line_at(self.length - self.rest.len())
    }

    fn error(&mut self, message: String) -> Diagnostic {
        Diagnostic::error(message).in_file(self.file, Some(self.line()))
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        match self.rest.lines().next() {
            Some(found) => self.error(format!("expected {what}, found `{}`", excerpt(found))),
            None => self.error(format!("the file is cut off: expected {what}")),
        }
    }

    /// Passes over spaces, comments and commands to the monitor, and tells whether that was all.
    fn at_end(&mut self) -> bool {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match (self.rest.chars().next(), self.rest) {
                (Some('#'), comment) => comment.split_once('\n').map_or("", |(_, after)| after),
                (Some('>'), command) if let Some((_, after)) = command.split_once('<') => after,
                (next, _) => return next.is_none(),
            };
        }
    }

    fn eat(&mut self, symbol: char) -> bool {
        !self.at_end() && self.rest.strip_prefix(symbol).map(|after| self.rest = after).is_some()
    }

    fn expect(&mut self, symbol: char) -> Result<(), Diagnostic> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn take(&mut self, length: Option<usize>) -> &'a str {
        let (taken, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn up_to(&mut self, ends: [char; 2]) -> &'a str {
        self.take(self.rest.find(ends)).trim()
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        self.at_end();
        let word = self.take(self.rest.find(|c: char| !c.is_alphanumeric() && !"_[]/:-.!+'".contains(c)));
        if word.is_empty() { Err(self.expected(what)) } else { Ok(word) }
    }

    /// The values of a tuple. One without any may leave out its parentheses.
    fn values(&mut self) -> Result<Vec<Cow<'a, str>>, Diagnostic> {
        let mut values = Vec::new();
        if !self.eat('(') || self.eat(')') {
            return Ok(values);
        }
        loop {
            // A regular expression is written `r"..."`.
            if !self.at_end() && self.rest.starts_with("r\"") {
                self.take(Some(1));
            }
            values.push(if self.eat('"') { self.quoted()?.into() } else { self.word("a value")?.into() });
            if !self.eat(',') {
                return self.expect(')').map(|()| values);
            }
        }
    }

    fn quoted(&mut self) -> Result<String, Diagnostic> {
        let (mut text, mut characters) = (String::new(), self.rest.chars());
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.rest = characters.as_str();
                    return Ok(text);
                }
                // A backslash protects the next character, and MonPoly keeps both.
                '\\' => text.extend([character].into_iter().chain(characters.next())),
                other => text.push(other),
            }
        }
        Err(self.error("this string is never closed".to_owned()))
    }
}
