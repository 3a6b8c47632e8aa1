//! Simplifies a residual for a shorter stretch than the one that it was built for.

use super::{Builder, Node, Residual, Until};
use crate::plan::Stretch;

impl Builder {
    /// A residual that agrees with the given one within `now`, without what lies out of reach from there.
    pub fn narrow(&mut self, residual: &Residual, now: &Stretch) -> Residual {
        if now.is_empty() {
            return Residual::FALSE;
        }
        match (residual, residual.node()) {
            (Residual::During(signal), _) => self.signal(signal, now),
            _ if !residual.facts().varies => residual.clone(),
            (_, Some(Node::Not(inner))) => {
                let inner = self.narrow(inner, now);
                self.not(inner)
            }
            (_, Some(Node::All(parts))) => self.narrow_junction(false, parts, now),
            (_, Some(Node::Any(parts))) => self.narrow_junction(true, parts, now),
            (_, Some(Node::Until(until))) => {
                let reach = now.reach(&until.offsets);
                let right = self.narrow(&until.right, &reach);
                let left = self.narrow(&until.left, &now.hull(&right.undecided_within(false, &reach)));
                self.until(Until { left, right, ..until.clone() }, now)
            }
            _ => residual.clone(),
        }
    }

    fn narrow_junction(&mut self, decisive: bool, parts: &[Residual], now: &Stretch) -> Residual {
        let (mut open, mut narrowed) = (now.clone(), Vec::new());
        for part in parts {
            let part = self.narrow(part, &open);
            if part.is(decisive) {
                return part;
            }
            open = part.undecided_within(decisive, &open);
            narrowed.push(part);
            if open.is_empty() {
                return Residual::Constant(decisive);
            }
        }
        self.junction(decisive, narrowed)
    }
}
