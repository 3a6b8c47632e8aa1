//! Builds terms again from other operands. The builders fold what has become constant.

use rustc_hash::FxHashMap;

use super::{Node, Operator, Quantifier, Term, Terms};

impl Terms {
    /// A term with some subterms replaced. No quantifier in it may bind a variable of those, or of their
    /// replacements.
    pub fn substitute(&mut self, root: Term, replacements: impl IntoIterator<Item = (Term, Term)>) -> Term {
        let mut rebuilt: FxHashMap<Term, Term> = replacements.into_iter().collect();
        for term in self.subterms(&[root], |term| rebuilt.contains_key(&term)) {
            let new = match self.node(term).clone() {
                Node::Quantified(quantifier) => self.quantify(Quantifier {
                    trigger: quantifier.trigger.iter().map(|one| rebuilt[one]).collect(),
                    body: rebuilt[&quantifier.body],
                    ..*quantifier
                }),
                _ => {
                    let operands: Vec<Term> = self.children(term).iter().map(|one| rebuilt[one]).collect();
                    self.with_operands(term, &operands)
                }
            };
            rebuilt.insert(term, new);
        }
        rebuilt[&root]
    }

    /// The function or operator of a term, applied to other operands. Any other term stays as it is.
    pub fn with_operands(&mut self, term: Term, operands: &[Term]) -> Term {
        let all = operands.iter().copied();
        match *self.node(term) {
            Node::Apply(function, _) => self.apply(function, operands),
            Node::Operation(operator, _) => match operator {
                Operator::Not => self.not(operands[0]),
                Operator::And => self.and(all),
                Operator::Or => self.or(all),
                Operator::Ite => self.ite(operands[0], operands[1], operands[2]),
                Operator::Equal => self.equal(operands[0], operands[1]),
                Operator::Distinct => self.distinct(operands),
                Operator::Less => self.less(operands[0], operands[1]),
                Operator::AtMost => self.at_most(operands[0], operands[1]),
                Operator::Add => self.sum(self.sort(term), all),
                Operator::Subtract => self.subtract(operands[0], operands[1]),
                Operator::Multiply => self.multiply(operands[0], operands[1]),
                Operator::Divide => self.divide(operands[0], operands[1]),
                Operator::ToReal => self.int_to_real(operands[0]),
            },
            _ => term,
        }
    }
}
