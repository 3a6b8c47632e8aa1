//! Ways to visit the parts of a checked formula.

use super::{Expression, ExpressionKind, Formula, FormulaKind, Leg, Mode, Path, Pattern, Variable, Window};

impl Formula {
    /// The formulas directly inside it, the filters of a quantifier or a path included.
    pub fn children(&self) -> Vec<&Formula> {
        use FormulaKind::*;
        match &self.kind {
            Constant(_) | Compare { .. } | Same { .. } | Alive(_) | Test { .. } => vec![],
            Path(path) => vec![&path.edge.filter, &path.via.filter],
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
            FormulaKind::Test { arguments, .. } => arguments.iter().collect(),
            _ => self.window().into_iter().flat_map(Window::distances).collect(),
        }
    }

    /// Calls `visit` on every term inside it, at any depth.
    pub fn each_expression<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        self.expressions().into_iter().for_each(|expression| expression.each_part(visit));
        self.children().into_iter().for_each(|child| child.each_expression(visit));
    }

    /// The first term inside it, at any depth, that passes a test.
    pub fn find_expression(&self, test: impl Fn(&ExpressionKind) -> bool) -> Option<&Expression> {
        let mut found = None;
        self.each_expression(&mut |term| found = found.or(Some(term).filter(|term| test(&term.kind))));
        found
    }

    /// Whether it has a total.
    pub fn has_total(&self) -> bool {
        self.find_expression(|term| matches!(term, ExpressionKind::Total { .. })).is_some()
    }

    /// Whether it has a total over the past. Only that can change between the times of a trace without a window.
    pub fn looks_back(&self) -> bool {
        self.find_expression(|term| matches!(term, ExpressionKind::Total { past: Some(_), .. })).is_some()
    }

    /// The operands of a conjunction, however it nests.
    pub fn conjuncts(&self) -> Vec<&Formula> {
        match &self.kind {
            FormulaKind::And(parts) => parts.iter().flat_map(Formula::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Whether it names `variable` anywhere, other than to bind or forget it.
    pub fn mentions(&self, variable: Variable) -> bool {
        let here = match &self.kind {
            FormulaKind::Same { left, right, .. } => *left == variable || *right == variable,
            FormulaKind::Alive(element) => *element == variable,
            FormulaKind::Path(path) => path.from == variable || path.to == variable,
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
            Literal(_) | Parameter(_) | Frozen(_) | Attribute { .. } | Created(_) | Identity(_) => vec![],
            Apply(_, arguments) => arguments.iter().collect(),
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
            Frozen(own) | Attribute { element: own, .. } | Created(own) | Identity(own) => *own == variable,
            Total { pattern, .. } => pattern.bound.contains(&variable) || pattern.filter.mentions(variable),
            _ => false,
        };
        here || self.children().iter().any(|child| child.mentions(variable))
    }
}

impl Mode {
    /// Whether its matches lie in the future.
    pub fn looks_ahead(&self) -> bool {
        matches!(self, Mode::New(_) | Mode::Ended(_) | Mode::Becomes(_))
    }

    /// Its window, unless it is `Now`.
    pub fn window(&self) -> Option<&Window> {
        match self {
            Mode::Now => None,
            Mode::New(window) | Mode::Past(window) | Mode::Ended(window) | Mode::Becomes(window) => {
                Some(window)
            }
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

    /// Its paths, each with the conjunct of its filter that states it.
    pub fn paths(&self) -> impl Iterator<Item = (&Formula, &Path)> {
        self.filter.conjuncts().into_iter().filter_map(|conjunct| match &conjunct.kind {
            FormulaKind::Path(path) => Some((conjunct, &**path)),
            _ => None,
        })
    }
}

impl Path {
    /// Its edges, and its inner nodes.
    pub fn legs(&self) -> [&Leg; 2] {
        [&self.edge, &self.via]
    }
}

impl Leg {
    /// Whether it has no filter.
    pub fn takes_any(&self) -> bool {
        matches!(self.filter.kind, FormulaKind::Constant(true))
    }
}
