//! Parses formulas, and refuses those whose grouping a reader could take two ways.

use super::{NULL_HELP, Parsed, Parser};
use crate::base::{Diagnostic, Span};
use crate::mtgl::Direction;
use crate::mtgl::written::{Form, Formula, Timing};

pub(super) const PREFIXES: [&str; 4] = ["eventually", "always", "once", "historically"];
pub(super) const BINDERS: [&str; 4] = ["exists", "forall", "forget", "let"];

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed<Formula> {
        let start = self.cursor.span();
        let left = self.implied()?;
        if !self.cursor.eat("iff") {
            return Ok(left);
        }
        let right = self.implied()?;
        if self.cursor.is("iff") {
            return Err(self.needs_parentheses("iff", "(a iff b) iff c", "a iff (b iff c)"));
        }
        Ok(self.finish(start, Form::Iff(left.into(), right.into())))
    }

    fn implied(&mut self) -> Parsed<Formula> {
        let start = self.cursor.span();
        let left = self.binary()?;
        if !self.cursor.eat("implies") {
            return Ok(left);
        }
        let right = self.nested(Self::implied)?;
        Ok(self.finish(start, Form::Implies(left.into(), right.into())))
    }

    fn binary(&mut self) -> Parsed<Formula> {
        let start = self.cursor.span();
        let first = self.unary()?;
        let (formula, operator) = if let Some(word) = self.next_among(&["until", "since"]) {
            self.cursor.advance();
            let direction = if word == "until" { Direction::Future } else { Direction::Past };
            let (interval, right) = (self.interval()?, self.unary()?.into());
            (self.finish(start, Form::Until { direction, left: first.into(), interval, right }), word)
        } else {
            let operator = self.next_among(&["and", "or"]).unwrap_or_default();
            (self.junctions(start, first, |parser| parser.unary().map(Some))?, operator)
        };
        match self.next_among(&["and", "or", "until", "since"]) {
            None => Ok(formula),
            Some(next) => Err(self.needs_parentheses(
                operator,
                &format!("(a {operator} b) {next} c"),
                &format!("a {operator} (b {next} c)"),
            )),
        }
    }

    /// Joins operands with `and` and `or`, for as long as `operand` finds one.
    fn junctions(
        &mut self,
        start: Span,
        first: Formula,
        operand: fn(&mut Self) -> Parsed<Option<Formula>>,
    ) -> Parsed<Formula> {
        let mut alternatives = Vec::new();
        let (mut parts, mut parts_span) = (vec![first], self.cursor.since(start));
        while let Some(word) = self.next_among(&["and", "or"]) {
            let mark = self.cursor.mark();
            self.cursor.advance();
            let next_start = self.cursor.span();
            let Some(next) = operand(self)? else {
                self.cursor.rewind(mark);
                break;
            };
            if word == "or" {
                alternatives.push(joined(std::mem::take(&mut parts), parts_span, Form::And));
                parts_span = next_start;
            }
            parts.push(next);
            parts_span = self.cursor.since(parts_span);
        }
        alternatives.push(joined(parts, parts_span, Form::And));
        Ok(joined(alternatives, self.cursor.since(start), Form::Or))
    }

    fn unary(&mut self) -> Parsed<Formula> {
        self.nested(|parser| {
            let start = parser.cursor.span();
            let form = if parser.cursor.eat("not") {
                Form::Not(parser.unary()?.into())
            } else if let Some(word) = parser.next_among(&PREFIXES) {
                parser.prefixed(word)?
            } else if let Some(word) = parser.next_among(&BINDERS) {
                parser.binder(word)?
            } else if parser.at_call() {
                let name = parser.name("a definition")?;
                parser.expect("(")?;
                let arguments = parser.list_before(")", Self::term)?;
                parser.calls.push((name.clone(), arguments.len()));
                Form::Call(name, arguments)
            } else if parser.at_group() {
                parser.cursor.advance();
                let inner = parser.formula()?;
                parser.expect(")")?;
                return Ok(inner);
            } else {
                parser.atom()?
            };
            Ok(parser.finish(start, form))
        })
    }

    fn prefixed(&mut self, word: &str) -> Parsed<Form> {
        self.cursor.advance();
        let (interval, body) = (self.interval()?, self.unary()?.into());
        if let Some(next) = self.next_among(&["and", "or", "implies", "iff"]) {
            let (narrow, wide) = (format!("({word} a) {next} b"), format!("{word} (a {next} b)"));
            return Err(self.needs_parentheses(word, &narrow, &wide));
        }
        let direction =
            if matches!(word, "eventually" | "always") { Direction::Future } else { Direction::Past };
        Ok(Form::Prefix { universal: matches!(word, "always" | "historically"), direction, interval, body })
    }

    fn binder(&mut self, word: &str) -> Parsed<Form> {
        self.cursor.advance();
        match word {
            "forget" => {
                let named = !self.cursor.is("{");
                let names =
                    named.then(|| self.separated(",", |parser| parser.name("a name or `{`"))).transpose()?;
                Ok(Form::Forget(names.unwrap_or_default(), self.braced()?))
            }
            "let" => {
                let name = self.name("a name")?;
                self.expect("=")?;
                Ok(Form::Let(name, self.term()?.into(), self.braced()?))
            }
            _ => {
                let universal = word == "forall";
                let search = self.search(&Timing::ALL)?;
                if universal && !self.cursor.is("{") {
                    let help = match self.next_among(&["and", "or", "implies", "iff"]) {
                        Some(_) if search.condition.is_some() => FILTER_HELP,
                        _ => "`forall` needs a body: `forall PATTERN { formula }`",
                    };
                    let error = self.expected("`{`");
                    return Err(if error.help().is_some() { error } else { error.with_help(help) });
                }
                let body = self.cursor.is("{").then(|| self.braced()).transpose()?;
                Ok(Form::Quantified { universal, search: search.into(), body })
            }
        }
    }

    fn braced(&mut self) -> Parsed<Box<Formula>> {
        self.expect("{")?;
        let body = self.formula()?;
        self.expect("}")?;
        Ok(body.into())
    }

    /// The longest formula that may stand in a `where`.
    pub(super) fn filter(&mut self) -> Parsed<Formula> {
        let start = self.cursor.span();
        let first = self.filter_operand()?;
        self.junctions(start, first, |parser| {
            parser.left_filter = false;
            match parser.filter_operand() {
                Err(_) if std::mem::take(&mut parser.left_filter) => Ok(None),
                other => other.map(Some),
            }
        })
    }

    fn filter_operand(&mut self) -> Parsed<Formula> {
        self.nested(|parser| {
            let start = parser.cursor.span();
            if parser.next_among(&PREFIXES).or(parser.next_among(&BINDERS)).is_some() || parser.at_call() {
                return Err(parser.not_a_filter());
            }
            let form = if parser.cursor.eat("not") {
                Form::Not(parser.filter_operand()?.into())
            } else if parser.at_group() {
                parser.cursor.advance();
                let inner = parser.filter()?;
                if parser.next_among(&["and", "or", "implies", "iff", "until", "since"]).is_some() {
                    return Err(parser.not_a_filter());
                }
                parser.expect(")")?;
                inner.form
            } else {
                parser.atom()?
            };
            Ok(parser.finish(start, form))
        })
    }

    fn not_a_filter(&mut self) -> Diagnostic {
        self.left_filter = true;
        let asks_for_key = self.next_among(&["has", "exists"]).is_some() && self.cursor.is_at(3, ".");
        self.error_here("this cannot stand in a `where`").with_help(if asks_for_key {
            NULL_HELP
        } else {
            FILTER_HELP
        })
    }

    fn needs_parentheses(&self, earlier: &str, one_way: &str, other_way: &str) -> Diagnostic {
        self.error_here(&format!("`{}` after `{earlier}` needs parentheses", self.cursor.spelling()))
            .with_help(format!("write `{one_way}` or `{other_way}`"))
    }

    pub(super) fn error_here(&self, message: &str) -> Diagnostic {
        self.cursor.source().error(self.cursor.span(), message)
    }

    fn finish(&self, start: Span, form: Form) -> Formula {
        Formula { form, span: self.cursor.since(start) }
    }
}

const FILTER_HELP: &str = "`where` takes only comparisons, tests, `alive`, `not`, `and` and `or`: put the rest in the body, in braces";

fn joined(parts: Vec<Formula>, span: Span, join: fn(Vec<Formula>) -> Form) -> Formula {
    match <[Formula; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => Formula { form: join(parts), span },
    }
}
