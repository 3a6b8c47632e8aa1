//! A jq program, compiled and run by jaq.

use jaq_core::data::JustLut;
use jaq_core::load::parse::Def;
use jaq_core::load::{self, Arena, File, Loader};
use jaq_core::{Compiler, Ctx, Exn, Vars};
use jaq_json::Val;

use super::natives::natives;
use super::{locate, values};
use crate::base::limits::MAX_NESTING;
use crate::base::{Diagnostic, Source, Span};

type Filter = jaq_core::Filter<JustLut<Val>>;

/// The longest cause of a failure that is shown in full, in bytes. jaq quotes whole records.
const CAUSE_BYTES: usize = 300;

/// A map that is ready to run.
pub struct Program {
    source: Source,
    filter: Filter,
    /// The value of `$key`.
    key: Val,
}

impl Program {
    /// Compiles a map that sees `key` as `$key`.
    pub fn compile(source: &Source, key: &str) -> Result<Program, Diagnostic> {
        check_nesting(source)?;
        let filter = compile(source.text(), Vec::new()).map_err(|(part, message)| {
            // What is missing at the end of a file may be named by a string from elsewhere.
            let start =
                part.checked_sub(source.text().as_ptr().addr()).filter(|it| *it < source.text().len());
            let start = start.unwrap_or(source.text().trim_end().len());
            let is_name = |c: char| c.is_alphanumeric() || "_$".contains(c);
            let rest = &source.text()[start..];
            source.error(
                Span { start, end: start + rest.len() - rest.trim_start_matches(is_name).len() },
                message,
            )
        })?;
        Ok(Program { source: source.clone(), filter, key: key.to_owned().into() })
    }

    /// The outputs for a record. An error names the line of the map, and is yet to be put at the record's.
    pub fn run(&self, record: Val) -> impl Iterator<Item = Result<Val, Diagnostic>> {
        self.outputs(&self.filter, record.clone())
            .map(move |output| output.map_err(|it| self.explain(it, &record)))
    }

    /// An error is the value that was raised, or `None` for `halt`.
    fn outputs<'f>(
        &self,
        filter: &'f Filter,
        record: Val,
    ) -> impl Iterator<Item = Result<Val, Option<Val>>> + use<'f> {
        let context = Ctx::<JustLut<Val>>::new(&filter.lut, Vars::new([self.key.clone()]));
        let raised = |exception: Exn<Val>| exception.get_err().ok().map(|error| error.into_val());
        filter.id.run((context, record)).map(move |output| output.map_err(raised))
    }

    #[cold]
    fn explain(&self, raised: Option<Val>, record: &Val) -> Diagnostic {
        let Some(raised) = raised else { return Diagnostic::error("the map halts at this record") };
        let mut cause = values::text(&raised).map_or_else(|| raised.to_string(), Into::into);
        if cause.len() > CAUSE_BYTES {
            let middle = cause.floor_char_boundary(CAUSE_BYTES / 2)
                ..cause.ceil_char_boundary(cause.len() - CAUSE_BYTES / 2);
            cause.replace_range(middle, " ... ");
        }
        let (numbers, name) = (locate::line_numbers(self.source.text()), self.source.name());
        let line = locate::instrument(self.source.text(), &numbers).and_then(|definitions| {
            let filter = compile(locate::MAIN, definitions).ok()?;
            let located = self.outputs(&filter, record.clone()).find_map(Result::err)??;
            locate::line_of(&located, &raised)
        });
        let place = line.map_or_else(|| name.to_owned(), |line| format!("{name}:{line}"));
        Diagnostic::error(format!("the map fails on this record, at {place}: {cause}"))
    }
}

/// Compiles a program after some `definitions`. An error has the address of the text that it is about.
fn compile<'s>(code: &'s str, definitions: Vec<Def<&'s str>>) -> Result<Filter, (usize, String)> {
    let arena = Arena::default();
    let natives = natives();
    let standard = jaq_core::defs().chain(jaq_std::defs()).chain(jaq_json::defs());
    let standard = standard.filter(|it| natives.iter().all(|(name, ..)| *name != it.name));
    let loader = Loader::new(standard.map(shorten).chain(definitions));
    let at = |fault: Option<(&str, String)>| {
        fault.map_or((0, "the map is no jq program".to_owned()), |(part, message)| {
            (part.as_ptr().addr(), message)
        })
    };
    let no_modules = || "a map is one file, and cannot import another".to_owned();
    let modules = loader.load(&arena, File { code, path: () }).map_err(|errors| {
        at(errors.first().and_then(|(_, error)| match error {
            load::Error::Io(faults) => faults.first().map(|(path, _)| (*path, no_modules())),
            load::Error::Lex(faults) => {
                faults.first().map(|(it, part)| (*part, format!("expected {}", it.as_str())))
            }
            load::Error::Parse(faults) => {
                faults.first().map(|(it, part)| (*part, format!("expected {}", it.as_str())))
            }
        }))
    })?;
    load::import(&modules, |_| Err(String::new())).map_err(|_| (0, no_modules()))?;
    let functions =
        natives.into_iter().chain(jaq_core::funs()).chain(jaq_std::funs()).chain(jaq_json::funs());
    Compiler::default().with_funs(functions).with_global_vars(["$key"]).compile(modules).map_err(|errors| {
        let fault = errors.first().and_then(|(_, faults)| faults.first());
        at(fault.map(|(name, kind)| (*name, format!("the {} `{name}` is not defined", kind.as_str()))))
    })
}

/// jaq parses by recursion. Brackets in strings and comments count here too, which does no harm.
fn check_nesting(source: &Source) -> Result<(), Diagnostic> {
    let mut depth = 0usize;
    for (start, byte) in source.text().bytes().enumerate() {
        depth =
            (depth + usize::from(b"([{".contains(&byte))).saturating_sub(usize::from(b")]}".contains(&byte)));
        if depth > MAX_NESTING {
            return Err(source.error(
                Span { start, end: start + 1 },
                format!("nested more than {MAX_NESTING} levels deep"),
            ));
        }
    }
    Ok(())
}

/// Lets a standard definition stand among those that borrow from a map.
fn shorten<'s>(definition: Def<&'static str>) -> Def<&'s str> {
    definition
}
