//! Formulas: their precedence, their derived forms, and the check that recursion is positive.

use super::{Declared, Parsed, Parser, innermost, is_keyword};
use crate::base::Span;
use crate::logics::spatial::graph::Kind;
use crate::logics::spatial::program::{Call, Definition, Formula, FormulaId};
use crate::syntax::TokenKind;

/// A recursive call, and what has been found around it so far.
pub struct RecursiveCall {
    definition: usize,
    span: Span,
    is_negated: bool,
    /// An operator around it that is neither positive nor negative.
    under: Option<&'static str>,
}

impl<'a> Parser<'a> {
    /// Reads the parameters, `separator` and body of a `define` or `mu`.
    pub(super) fn definition(&mut self, name: &'a str, separator: &str) -> Parsed<usize> {
        let parameters = if self.cursor.eat("[") { self.bind_variables("]")? } else { Vec::new() };
        self.cursor.expect(separator)?;
        let (index, first_call) = (self.program.definitions.len(), self.recursive_calls.len());
        let outer = self.variables.len() - parameters.len();
        self.program.definitions.push(Definition { parameters, body: FormulaId(0), is_recursive: false });
        self.open_definitions.push((name, index));
        self.program.definitions[index].body = self.formula()?;
        self.open_definitions.pop();
        self.variables.truncate(outer);
        for call in self.recursive_calls[first_call..].iter().filter(|call| call.definition == index) {
            self.program.definitions[index].is_recursive = true;
            if let Some(place) = call.under.or(call.is_negated.then_some("a negation")) {
                let help = "it must lie under an even number of negations (`not`, the left of `implies`), \
                            and under no `iff` or `minimal`";
                let message = format!("the recursive call of `{name}` is under {place}");
                return Err(self.error(call.span, message).with_help(help));
            }
        }
        Ok(index)
    }

    pub(super) fn formula(&mut self) -> Parsed<FormulaId> {
        let first_call = self.recursive_calls.len();
        let mut left = self.implication()?;
        let mut depth = 0;
        while self.cursor.eat("iff") {
            self.cursor.enter()?;
            depth += 1;
            let right = self.implication()?;
            self.forbid_calls(first_call, "`iff`");
            left = self.add(Formula::Iff(left, right));
        }
        (0..depth).for_each(|_| self.cursor.leave());
        Ok(left)
    }

    fn implication(&mut self) -> Parsed<FormulaId> {
        let first_call = self.recursive_calls.len();
        let premise = self.chain("or", Parser::conjunction, Formula::Or)?;
        if !self.cursor.eat("implies") {
            return Ok(premise);
        }
        self.negate_calls(first_call);
        let operands = vec![self.opposite(premise), self.nested(Parser::implication)?];
        Ok(self.add(Formula::Or(operands)))
    }

    fn conjunction(&mut self) -> Parsed<FormulaId> {
        self.chain("and", Parser::decomposition, Formula::And)
    }

    fn decomposition(&mut self) -> Parsed<FormulaId> {
        let operands = self.list("||", |parser| parser.chain("|", Parser::prefixed, Formula::Compose))?;
        Ok(if let [only] = operands[..] { only } else { self.in_every_split(&operands) })
    }

    fn chain(
        &mut self,
        separator: &str,
        operand: fn(&mut Self) -> Parsed<FormulaId>,
        join: fn(Vec<FormulaId>) -> Formula,
    ) -> Parsed<FormulaId> {
        let operands = self.list(separator, operand)?;
        Ok(if let [only] = operands[..] { only } else { self.add(join(operands)) })
    }

    fn prefixed(&mut self) -> Parsed<FormulaId> {
        let first_call = self.recursive_calls.len();
        let formula = if self.at_edge() {
            Formula::Edge(self.edge(Parser::atom)?)
        } else if self.cursor.is_at(1, "=") || self.cursor.is_at(1, "!=") {
            self.comparison()?
        } else if self.cursor.eat("not") {
            let body = self.nested(Parser::prefixed)?;
            self.negate_calls(first_call);
            Formula::Not(body)
        } else if self.cursor.eat("somewhere") {
            Formula::Compose(vec![self.nested(Parser::prefixed)?, self.add(Formula::Truth(true))])
        } else if self.cursor.eat("everywhere") {
            let operands = [self.nested(Parser::prefixed)?, self.add(Formula::Truth(false))];
            return Ok(self.in_every_split(&operands));
        } else if self.cursor.eat("minimal") {
            let (body, nil) = (self.nested(Parser::prefixed)?, self.add(Formula::Nil));
            self.forbid_calls(first_call, "`minimal`");
            let operands = [self.opposite(body), nil];
            Formula::And(vec![body, self.in_every_split(&operands)])
        } else if self.cursor.is("exists") || self.cursor.is("forall") {
            self.quantified()?
        } else if self.cursor.eat("(") {
            return self.nested(Parser::parenthesised);
        } else if self.cursor.eat("nil") {
            Formula::Nil
        } else if self.cursor.eat("true") {
            Formula::Truth(true)
        } else if self.cursor.eat("false") {
            Formula::Truth(false)
        } else {
            self.named_call()?
        };
        Ok(self.add(formula))
    }

    /// Directly nested quantifiers of one kind become one, whose variables can be joined in any order.
    fn quantified(&mut self) -> Parsed<Formula> {
        let is_universal = self.cursor.is("forall");
        self.cursor.advance();
        let (mut variables, mut body) = self.nested(|parser| parser.binder(Parser::formula))?;
        if let (false, Formula::Exists(more, inner)) | (true, Formula::Forall(more, inner)) =
            (is_universal, self.program.formula(body))
        {
            variables.extend(more);
            body = *inner;
        }
        Ok(if is_universal { Formula::Forall(variables, body) } else { Formula::Exists(variables, body) })
    }

    fn comparison(&mut self) -> Parsed<Formula> {
        let variable = self.variable_at(0).or(self.variable_at(2));
        let kind = variable.map_or(Kind::Name, |variable| self.program.declaration(variable).kind);
        let left = self.atom(kind)?;
        let is_equality = self.cursor.is("=");
        self.cursor.advance();
        let equal = Formula::Equal(left, self.atom(kind)?);
        Ok(if is_equality { equal } else { Formula::Not(self.add(equal)) })
    }

    fn parenthesised(&mut self) -> Parsed<FormulaId> {
        if !self.cursor.eat("mu") {
            let formula = self.formula()?;
            return self.cursor.expect(")").map(|_| formula);
        }
        let (name, span) = self.identifier("a name for the recursion")?;
        let definition = self.definition(name, ".")?;
        self.cursor.expect(")")?;
        let call = self.call(definition, false, span)?;
        Ok(self.add(call))
    }

    fn named_call(&mut self) -> Parsed<Formula> {
        if self.cursor.is("mu") {
            return Err(self
                .cursor
                .expected("a formula")
                .with_help("write `(mu R[x]. F)[v]`, in parentheses"));
        }
        if self.cursor.peek().kind != TokenKind::Word || is_keyword(self.cursor.spelling()) {
            return Err(self.cursor.expected("a formula"));
        }
        let (name, span) = self.identifier("a formula")?;
        if let Some(definition) = innermost(&self.open_definitions, name) {
            self.recursive_calls.push(RecursiveCall { definition, span, is_negated: false, under: None });
            return self.call(definition, true, span);
        }
        let definition =
            self.look_up(name, span, "definition", &self.open_definitions, |declared| match declared {
                Declared::Definition(definition) => Some(definition),
                _ => None,
            })?;
        self.call(definition, false, span)
    }

    /// Reads the arguments of the definition whose name is at `name`.
    fn call(&mut self, definition: usize, is_recursive: bool, name: Span) -> Parsed<Formula> {
        let parameters = self.program.definitions[definition].parameters.clone();
        let (mut arguments, mut given) = (Vec::new(), 0);
        if self.cursor.eat("[") {
            while given == 0 || self.cursor.eat(",") {
                match parameters.get(given) {
                    Some(parameter) => arguments.push(self.atom(self.program.declaration(*parameter).kind)?),
                    None => drop(self.constant()?),
                }
                given += 1;
            }
            self.cursor.expect("]")?;
        }
        if given != parameters.len() {
            let (spelling, plural) =
                (self.cursor.source().slice(name), if parameters.len() == 1 { "" } else { "s" });
            let message = format!("`{spelling}` takes {} argument{plural}, not {given}", parameters.len());
            return Err(self.error(name, message));
        }
        Ok(Formula::Call(Call { definition, arguments, is_recursive }))
    }

    /// `F1 || .. || Fn`, which is `not (not F1 | .. | not Fn)`.
    fn in_every_split(&mut self, operands: &[FormulaId]) -> FormulaId {
        let opposites = operands.iter().map(|operand| self.opposite(*operand)).collect();
        let split = self.add(Formula::Compose(opposites));
        self.add(Formula::Not(split))
    }

    fn opposite(&mut self, formula: FormulaId) -> FormulaId {
        match *self.program.formula(formula) {
            Formula::Not(body) => body,
            Formula::Truth(value) => self.add(Formula::Truth(!value)),
            _ => self.add(Formula::Not(formula)),
        }
    }

    fn negate_calls(&mut self, first: usize) {
        self.recursive_calls[first..].iter_mut().for_each(|call| call.is_negated ^= true);
    }

    fn forbid_calls(&mut self, first: usize, operator: &'static str) {
        self.recursive_calls[first..].iter_mut().for_each(|call| call.under = Some(operator));
    }

    fn add(&mut self, formula: Formula) -> FormulaId {
        self.program.formulas.push(formula);
        FormulaId(self.program.formulas.len() - 1)
    }
}
