//! Ways to visit the parts of a checked formula.

use super::{Expression, ExpressionKind, Formula, FormulaKind, Mode, Pattern, Variable, Window};

impl Formula {
    /// The formulas directly inside it, a quantifier's filter included.
    pub fn children(&self) -> Vec<&Formula> {
        use FormulaKind::*;
        match &self.kind {
            Constant(_) | Compare { .. } | Same { .. } | Alive(_) => vec![],
            And(parts) | Or(parts) => parts.iter().collect(),
            Implies(left, right) | Iff(left, right) | Until { left, right, .. } => vec![left, right],
            Quantified { pattern, body, .. } => vec![&pattern.filter, body],
            Not(body)
            | Eventually { body, .. }
            | Always { body, .. }
            | Forget { body, .. }
            | Let { body, .. } => {
                vec![body]
            }
        }
    }

    /// Its own window, if it has one.
    pub fn window(&self) -> Option<&Window> {
        use FormulaKind::*;
        match &self.kind {
            Until { window, .. } | Eventually { window, .. } | Always { window, .. } => Some(window),
            Quantified { mode, .. } => mode.window(),
            _ => None,
        }
    }

    /// The terms directly inside it, the bounds of its window included.
    pub fn expressions(&self) -> Vec<&Expression> {
        match &self.kind {
            FormulaKind::Compare { left, right, .. } => vec![left, right],
            FormulaKind::Let { value, .. } => vec![value],
            _ => self.window().into_iter().flat_map(Window::distances).collect(),
        }
    }

    /// Calls `visit` on every term inside it, at any depth.
    pub fn each_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        self.expressions().into_iter().for_each(|expression| expression.each_part(visit));
        self.children().into_iter().for_each(|child| child.each_expression(visit));
    }

    /// Whether it names `variable` anywhere, other than to bind or forget it.
    pub fn mentions(&self, variable: Variable) -> bool {
        let here = match &self.kind {
            FormulaKind::Same { left, right, .. } => *left == variable || *right == variable,
            FormulaKind::Alive(element) => *element == variable,
            FormulaKind::Quantified { pattern, .. } => pattern.bound.contains(&variable),
            _ => false,
        };
        here || self.expressions().iter().any(|expression| expression.mentions(variable))
            || self.children().iter().any(|child| child.mentions(variable))
    }
}

impl Expression {
    /// The terms directly inside it, but for those in a pattern's filter.
    pub fn children(&self) -> Vec<&Expression> {
        use ExpressionKind::*;
        match &self.kind {
            Literal(_) | Parameter(_) | Frozen(_) | Attribute { .. } | Created(_) => vec![],
            Add(left, right) | Subtract(left, right) | Multiply(left, right) => vec![left, right],
            Total { summand, past, .. } => {
                summand.as_deref().into_iter().chain(past.iter().flat_map(|past| past.distances())).collect()
            }
        }
    }

    /// Calls `visit` on it and on every term inside it, at any depth.
    pub fn each_part<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.each_part(visit));
        if let ExpressionKind::Total { pattern, .. } = &self.kind {
            pattern.filter.each_expression(visit);
        }
    }

    /// Whether it names `variable` anywhere, other than to bind it.
    pub fn mentions(&self, variable: Variable) -> bool {
        use ExpressionKind::*;
        let here = match &self.kind {
            Frozen(own) | Attribute { element: own, .. } | Created(own) => *own == variable,
            Total { pattern, .. } => pattern.bound.contains(&variable) || pattern.filter.mentions(variable),
            _ => false,
        };
        here || self.children().iter().any(|child| child.mentions(variable))
    }
}

impl Mode {
    /// Its window, unless it is `Now`.
    pub fn window(&self) -> Option<&Window> {
        match self {
            Mode::Now => None,
            Mode::New(window) | Mode::Past(window) | Mode::Ended(window) => Some(window),
        }
    }
}

impl Window {
    /// The terms at its one or two finite ends.
    pub fn distances(&self) -> impl Iterator<Item = &Expression> {
        std::iter::once(&self.lower).chain(&self.upper).map(|bound| &bound.distance)
    }
}

impl Pattern {
    /// Every variable in it: those bound before, then its own.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.bound.iter().chain(&self.fresh).copied()
    }
}
