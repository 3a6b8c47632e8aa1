//! Finds the line of a map at which it fails.
//!
//! jaq's errors have no positions. So after a failure the record is run again, through a copy of the program in
//! which each term that can fail is wrapped as `try TERM catch _at(LINE)`. The innermost of these labels the error.

use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Def, Term};
use jaq_core::path::Part;
use jaq_json::Val;

use super::values;
use crate::trace::input::count_breaks;

/// The program that runs what [`instrument`] defines.
pub const MAIN: &str = "_main($key)";

const HELPERS: &str = r#"
    def _is_labelled: type == "object" and has("$line");
    def _at($line): error(if _is_labelled then . else {"$line": $line, "$error": .} end);
    def _unlabelled: if _is_labelled then .["$error"] else . end;"#;

/// These want paths as arguments, which a `try` would hide.
const TAKE_PATHS: [&str; 4] = ["del", "path", "pick", "path_value"];

/// The number of each line as text, since terms only borrow theirs.
pub fn line_numbers(code: &str) -> Vec<String> {
    (1..=count_breaks(code) + 1).map(|line| line.to_string()).collect()
}

/// The definitions of a program that fails as `code` does, but with labelled errors.
pub fn instrument<'s>(code: &'s str, line_numbers: &'s [String]) -> Option<Vec<Def<&'s str>>> {
    let mut body = jaq_core::load::parse(code, |parser| parser.term())?;
    Labeller { code, line_numbers, line: 0 }.label(&mut body);
    let mut definitions = jaq_core::load::parse(HELPERS, |parser| parser.defs())?;
    definitions.push(Def { name: "_main", args: vec!["$key"], body });
    Some(definitions)
}

/// The line in a labelled error, if that error is the one that was `raised` at first.
pub fn line_of(labelled: &Val, raised: &Val) -> Option<String> {
    values::member(labelled, "$error").filter(|error| *error == raised)?;
    Some(values::member(labelled, "$line")?.to_string())
}

struct Labeller<'s> {
    code: &'s str,
    line_numbers: &'s [String],
    /// The index of the line of the last word passed. Operators keep no text, and go by that.
    line: usize,
}

impl<'s> Labeller<'s> {
    fn pass(&mut self, word: &str) {
        let start = word.as_ptr().addr().checked_sub(self.code.as_ptr().addr());
        self.line = start.and_then(|start| self.code.get(..start)).map_or(self.line, count_breaks);
    }

    fn label(&mut self, term: &mut Term<&'s str>) {
        if let Some(line) = self.label_parts(term) {
            let handler = Term::Call("_at", vec![Term::Num(self.line_numbers[line].as_str())]);
            *term = Term::TryCatch(Box::new(std::mem::take(term)), Some(Box::new(handler)));
        }
    }

    /// Labels what is in a term. If it can fail by itself, gives the index of its line.
    fn label_parts(&mut self, term: &mut Term<&'s str>) -> Option<usize> {
        match term {
            Term::Id | Term::Recurse | Term::Break(_) | Term::Arr(None) => return None,
            Term::Num(word) | Term::Var(word) => {
                self.pass(word);
                return None;
            }
            Term::Call(name, arguments) => {
                self.pass(name);
                let line = self.line;
                arguments.iter_mut().filter(|_| !TAKE_PATHS.contains(name)).for_each(|it| self.label(it));
                return Some(line);
            }
            Term::Str(format, parts) => {
                for part in parts {
                    match part {
                        StrPart::Str(word) => self.pass(word),
                        StrPart::Term(inner) => self.label(inner),
                        StrPart::Char(_) => {}
                    }
                }
                return format.map(|_| self.line);
            }
            Term::Arr(Some(inner)) | Term::Neg(inner) | Term::Label(_, inner) => self.label(inner),
            Term::Obj(members) => {
                for (key, value) in members {
                    // The form of a key matters, as in `{a}` and `{$a}`.
                    self.label_parts(key);
                    value.iter_mut().for_each(|value| self.label(value));
                }
            }
            Term::BinOp(left, operator, right) => {
                use BinaryOp::{Assign, Update, UpdateAlt, UpdateMath};
                match operator {
                    Assign | Update | UpdateMath(_) | UpdateAlt => self.label(&mut left.clone()),
                    _ => self.label(left),
                }
                self.label(right);
            }
            Term::Fold(_, items, _, steps) => {
                self.label(items);
                steps.iter_mut().for_each(|step| self.label(step));
            }
            Term::TryCatch(attempt, handler) => {
                self.label(attempt);
                if let Some(handler) = handler {
                    self.label(handler);
                    let unlabel = Box::new(Term::Call("_unlabelled", Vec::new()));
                    **handler = Term::BinOp(unlabel, BinaryOp::Pipe(None), std::mem::take(handler));
                }
            }
            Term::IfThenElse(branches, otherwise) => {
                let parts = branches.iter_mut().flat_map(|(condition, then)| [condition, then]);
                parts.chain(otherwise.as_deref_mut()).for_each(|part| self.label(part));
            }
            Term::Def(definitions, rest) => {
                definitions.iter_mut().for_each(|definition| self.label(&mut definition.body));
                self.label(rest);
            }
            Term::Path(start, path) => {
                self.label(start);
                for (part, _) in &mut path.0 {
                    match part {
                        Part::Index(index) => self.label(index),
                        Part::Range(from, to) => {
                            from.iter_mut().chain(to).for_each(|bound| self.label(bound))
                        }
                    }
                }
            }
        }
        Some(self.line)
    }
}
