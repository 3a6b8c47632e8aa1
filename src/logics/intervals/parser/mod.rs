//! Reads a file into a [`Problem`] in one pass, which works because names are declared before use.

mod formulas;
mod names;
mod terms;

use rustc_hash::FxHashMap;

use super::linear::{Linear, ORIGIN};
use super::problem::{Asks, Constraint, Declared, Formula, Objective, Problem, Question};
use super::relation::Interval;
use crate::base::{Comparison, Diagnostic, Source, Span};
use crate::syntax::{Cursor, Dialect};
use formulas::Hole;
use names::Meaning;

const DIALECT: Dialect = Dialect {
    symbols: &[
        ",", ":", ";", "[", "]", "(", ")", "{", "}", "..", "->", "|", "?", "+", "-", "*", "<", "<=", "=",
        "!=", ">=", ">",
    ],
    decimals: false,
    free_names: false,
};

/// The words that begin an item.
const ITEMS: [&str; 13] = [
    "interval",
    "bool",
    "param",
    "const",
    "group",
    "edge",
    "constraint",
    "check",
    "possible",
    "query",
    "minimize",
    "maximize",
    "relations",
];

type Parsed<T> = Result<T, Diagnostic>;

/// Reads and checks a file.
pub fn parse(source: &Source) -> Parsed<Problem> {
    let problem = Problem {
        source: source.clone(),
        unknowns: vec!["origin".to_owned()],
        booleans: 0,
        declared: Vec::new(),
        hulls: Vec::new(),
        constraints: Vec::new(),
        questions: Vec::new(),
    };
    let mut parser = Parser {
        cursor: Cursor::new(source, DIALECT)?,
        problem,
        reserved: names::reserved(),
        names: FxHashMap::default(),
        hulls: FxHashMap::default(),
        holes: None,
        in_conditions: false,
        disjoint_pairs: 0,
    };
    while !parser.cursor.at_end() {
        parser.item()?;
    }
    Ok(parser.problem)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    problem: Problem,
    reserved: Vec<&'static str>,
    names: FxHashMap<&'a str, (Meaning, Span)>,
    /// The hull of each set of members, so that writing one twice adds no unknowns.
    hulls: FxHashMap<Vec<Interval>, Interval>,
    /// The holes so far, while the formula of a `query` is being read.
    holes: Option<Vec<Hole>>,
    /// Whether the cursor is in a relation's parentheses, where the gaps have names.
    in_conditions: bool,
    disjoint_pairs: usize,
}

impl<'a> Parser<'a> {
    fn item(&mut self) -> Parsed<()> {
        let (start, keyword) = (self.cursor.span(), self.cursor.spelling());
        if !ITEMS.contains(&keyword) {
            let error = self.cursor.expected("an item such as `interval`, `constraint` or `check`");
            return Err(error.suggesting(keyword, ITEMS));
        }
        self.cursor.advance();
        if matches!(keyword, "interval" | "bool" | "param") {
            return self.declarations(keyword, start);
        }
        let name = self.new_name()?;
        self.cursor.expect(":")?;
        match keyword {
            "const" => {
                let value = self.integer()?;
                self.define(name, Meaning::Constant(value));
            }
            "group" => {
                let members = self.spans()?;
                let group = self.hull(members, self.text(name));
                self.define(name, Meaning::Declared(Declared::Group(group)));
            }
            "edge" => {
                self.define(name, Meaning::Item("an edge"));
                self.edge(name, start)?;
            }
            "constraint" => {
                self.define(name, Meaning::Item("a constraint"));
                let formula = self.formula()?;
                self.constrain(name, start, formula);
            }
            _ => {
                self.define(name, Meaning::Item("a question"));
                let asks = self.question(keyword, name)?;
                let given = if self.cursor.eat("given") { self.formula()? } else { Formula::TRUE };
                self.problem.questions.push(Question { name: self.text(name).to_owned(), asks, given });
            }
        }
        Ok(())
    }

    fn declarations(&mut self, keyword: &str, start: Span) -> Parsed<()> {
        for position in 0.. {
            let name = self.new_name()?;
            let declared = match keyword {
                "interval" => Declared::Interval(self.new_interval(self.text(name))),
                "param" => Declared::Parameter(self.new_unknown(self.text(name).to_owned())),
                _ => {
                    self.problem.booleans += 1;
                    Declared::Bool(self.problem.booleans - 1)
                }
            };
            self.define(name, Meaning::Declared(declared));
            if let Declared::Interval(interval) = declared
                && self.cursor.eat(":")
            {
                if position > 0 {
                    let error =
                        self.error(self.cursor.previous_span(), "a list of intervals cannot have times");
                    return Err(
                        error.with_help("give each interval with times an `interval` item of its own")
                    );
                }
                let formula = self.times(interval)?;
                self.constrain(name, start, formula);
                break;
            }
            if !self.cursor.eat(",") {
                break;
            }
        }
        Ok(())
    }

    /// `[a, b]`, `lasts a` or `lasts a..b`.
    fn times(&mut self, interval: Interval) -> Parsed<Formula> {
        let equal = |left: &Linear, right: &Linear| Formula::Compare(left.minus(right), Comparison::Equal);
        if self.cursor.eat("[") {
            let start = equal(&Linear::between(interval.start, ORIGIN), &self.term()?);
            self.cursor.expect(",")?;
            let end = equal(&Linear::between(interval.end, ORIGIN), &self.term()?);
            self.cursor.expect("]")?;
            return Ok(Formula::And(vec![start, end]));
        }
        if !self.cursor.eat("lasts") {
            return Err(self.cursor.expected("`[` or `lasts`"));
        }
        let (length, least) = (Linear::between(interval.end, interval.start), self.term()?);
        if !self.cursor.eat("..") {
            return Ok(equal(&length, &least));
        }
        Ok(Formula::And(vec![
            Formula::Compare(length.minus(&least), Comparison::AtLeast),
            Formula::Compare(length.minus(&self.term()?), Comparison::AtMost),
        ]))
    }

    fn edge(&mut self, name: Span, start: Span) -> Parsed<()> {
        let from = self.span()?;
        self.cursor.expect("->")?;
        let to = self.span()?;
        if self.cursor.eat("as") {
            let formula = self.relations(from, Some(to))?;
            self.constrain(name, start, formula);
        }
        Ok(())
    }

    fn question(&mut self, keyword: &str, name: Span) -> Parsed<Asks> {
        Ok(match keyword {
            "check" => Asks::Check(self.formula()?),
            "possible" => Asks::Possible(self.formula()?),
            "relations" => {
                let first = self.span()?;
                self.cursor.expect(",")?;
                Asks::Relations(first, self.span()?)
            }
            "query" => {
                self.holes = Some(Vec::new());
                let formula = self.formula()?;
                let holes = self.holes.take().unwrap_or_default();
                if holes.is_empty() {
                    let help = "write one as in `?x <= len(A)`, or ask with `check`";
                    return Err(self.error(name, "this query has no hole").with_help(help));
                }
                let named = holes.into_iter().map(|hole| (self.text(hole.name).to_owned(), hole.objective));
                Asks::Query(formula, named.collect())
            }
            _ => Asks::Optimum(Objective { term: self.term()?, maximize: keyword == "maximize" }),
        })
    }

    fn constrain(&mut self, name: Span, start: Span, formula: Formula) {
        // Counting on from the last constraint keeps a long file linear.
        let (from, line) =
            self.problem.constraints.last().map_or((0, 1), |last| (last.span.start, last.line));
        let line = line + self.text(Span { start: from, end: start.start }).matches('\n').count();
        let (name, span) = (self.text(name).to_owned(), self.cursor.since(start));
        self.problem.constraints.push(Constraint { name, span, line, formula });
    }

    fn text(&self, span: Span) -> &'a str {
        self.cursor.source().slice(span)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.cursor.source().error(span, message)
    }
}
