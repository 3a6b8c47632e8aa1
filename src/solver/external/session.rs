//! One solver process, and how much of the assertion stack it has been told.

use rustc_hash::FxHashSet;

use super::dialect::{Dialect, Needs};
use super::link::Link;
use crate::base::{Budget, Exhausted, Reason};
use crate::process::supervisor::Failure;
use crate::smt::{Printer, Term, Terms};
use crate::solver::Answer;

/// A solver that was started for one logic.
pub struct Session {
    pub link: Link,
    pub needs: Needs,
    dialect: Dialect,
    has_cores: bool,
    /// The solver's scopes that still agree with the caller's, outermost first.
    scopes: Vec<Scope>,
    /// How many more it has, which the caller has closed.
    stale_scopes: usize,
}

#[derive(Clone, Default)]
struct Scope {
    assertions: usize,
    /// What is declared here and further out. Declarations end with their scope.
    declared: Printer,
}

impl Session {
    /// Starts a solver that meets `needs`.
    pub fn open(dialect: &Dialect, needs: Needs, budget: &Budget) -> Result<Session, Failure> {
        let link = Link::open(&dialect.command(), budget)?;
        let dialect = dialect.clone();
        let mut session =
            Session { link, needs, dialect, has_cores: false, scopes: Vec::new(), stale_scopes: 0 };
        session.configure()?;
        Ok(session)
    }

    /// Notes that the caller has closed all scopes but the outermost `count`.
    pub fn keep_scopes(&mut self, count: usize) {
        self.stale_scopes += self.scopes.len().saturating_sub(count);
        self.scopes.truncate(count);
    }

    /// The assertions of the caller's `stack` that the solver does not have.
    pub fn unsent(&self, stack: &[Vec<Term>]) -> Vec<Term> {
        let sent = |depth: usize| self.scopes.get(depth).map_or(0, |scope| scope.assertions);
        stack.iter().enumerate().flat_map(|(depth, scope)| &scope[sent(depth)..]).copied().collect()
    }

    /// Brings the solver up to the caller's `stack`, and decides it.
    pub fn check(
        &mut self,
        terms: &Terms,
        stack: &[Vec<Term>],
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Answer, Failure> {
        self.link.limit(budget)?;
        self.catch_up(terms, stack)?;
        self.declare(terms, assumptions)?;
        let literals = printed(terms, assumptions);
        let answer = self.link.call(|solver| match literals.is_empty() {
            true => solver.check_sat_or_unk(),
            false => solver.check_sat_assuming_or_unk::<(), _>(&literals),
        })?;
        Ok(match answer {
            Some(true) => Answer::Sat,
            Some(false) => Answer::Unsat,
            None => self.why_unknown(),
        })
    }

    /// The assumptions that the last `unsat` rests on. If the solver cannot tell, they are all of them.
    pub fn core(&mut self, terms: &Terms, assumptions: &[Term]) -> Result<Vec<Term>, Failure> {
        let can_tell = self.has_cores && !assumptions.is_empty();
        let Some(list) = (if can_tell { self.link.ask("(get-unsat-assumptions)")? } else { None }) else {
            return Ok(assumptions.to_vec());
        };
        let literals = |text: &str| -> Vec<String> {
            let words = text.replace(['(', ')', '|'], " ");
            let words: Vec<&str> = words.split_whitespace().collect();
            let is_negated = |index: usize| index > 0 && words[index - 1] == "not";
            let names = words.iter().enumerate().filter(|(_, word)| **word != "not");
            names
                .map(
                    |(index, name)| {
                        if is_negated(index) { format!("(not {name})") } else { (*name).to_owned() }
                    },
                )
                .collect()
        };
        let (named, offered) = (FxHashSet::from_iter(literals(&list)), printed(terms, assumptions));
        if !named.is_subset(&offered.iter().cloned().collect()) {
            return Ok(assumptions.to_vec());
        }
        Ok(assumptions
            .iter()
            .zip(&offered)
            .filter(|(_, text)| named.contains(*text))
            .map(|(term, _)| *term)
            .collect())
    }

    /// The printed value of each of `wanted`.
    pub fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<String>, Failure> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        self.declare(terms, wanted)?;
        // Not `get_model`, which fails on Z3's uninterpreted sorts.
        let pairs: Vec<((), String)> = self.link.call(|solver| solver.get_values(printed(terms, wanted)))?;
        if pairs.len() != wanted.len() {
            return Err(Failure::Broken(format!("gave {} values for {} terms", pairs.len(), wanted.len())));
        }
        Ok(pairs.into_iter().map(|((), value)| value).collect())
    }

    fn configure(&mut self) -> Result<(), Failure> {
        let link = &mut self.link;
        let names =
            self.dialect.logic_names(self.needs.logic).map_err(|why| Failure::Broken(why.to_owned()))?;
        link.offer(rsmt2::Solver::produce_models)?;
        self.has_cores =
            self.needs.cores && link.offer(|solver| solver.set_option(":produce-unsat-assumptions", true))?;
        if self.dialect.has_options()
            || self.dialect.may_need_options() && link.info(":name")?.as_deref() == Some("Z3")
        {
            for (option, value) in self.dialect.tuning.z3_options(&link.info(":version")?.unwrap_or_default())
            {
                link.call(|solver| solver.set_option(&format!(":{option}"), value))?;
            }
        }
        for name in names {
            if link.offer(|solver| solver.set_custom_logic(name))? {
                break;
            }
        }
        Ok(())
    }

    fn catch_up(&mut self, terms: &Terms, stack: &[Vec<Term>]) -> Result<(), Failure> {
        let stale = std::mem::take(&mut self.stale_scopes);
        if stale > 0 && self.scopes.is_empty() && self.dialect.avoids_outer_scope() {
            self.link.call(rsmt2::Solver::reset)?;
            self.configure()?;
        } else if stale > 0 {
            self.link.send_all(&[format!("(pop {stale})")])?;
        }
        for (depth, assertions) in stack.iter().enumerate().skip(self.scopes.len().saturating_sub(1)) {
            if depth == self.scopes.len() {
                if depth > 0 || !self.dialect.avoids_outer_scope() {
                    self.link.call(|solver| solver.push(1))?;
                }
                self.scopes.push(Scope { assertions: 0, ..self.scopes.last().cloned().unwrap_or_default() });
            }
            let new = &assertions[std::mem::replace(&mut self.scopes[depth].assertions, assertions.len())..];
            self.declare(terms, new)?;
            // One conjunction saves a round trip for each assertion.
            match printed(terms, new).as_slice() {
                [] => {}
                [one] => self.link.call(|solver| solver.assert(one))?,
                many => self.link.call(|solver| solver.assert(format!("(and {})", many.join(" "))))?,
            }
        }
        Ok(())
    }

    fn declare(&mut self, terms: &Terms, roots: &[Term]) -> Result<(), Failure> {
        let commands = self.scopes.last_mut().map(|scope| scope.declared.declarations(terms, roots));
        self.link.send_all(&commands.unwrap_or_default())
    }

    /// A solver that dies of the question is replaced at the next check.
    fn why_unknown(&mut self) -> Answer {
        match self.link.info(":reason-unknown").ok().flatten().unwrap_or_default().as_str() {
            "timeout" => Exhausted::Time.into(),
            "memout" => Exhausted::Memory.into(),
            cause => Answer::Unknown(Reason::GaveUp(cause.to_owned())),
        }
    }
}

fn printed(terms: &Terms, roots: &[Term]) -> Vec<String> {
    roots.iter().map(|root| Printer::term(terms, *root)).collect()
}
