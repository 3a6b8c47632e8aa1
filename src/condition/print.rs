//! Conditions as indented text.

use std::fmt;

use super::*;

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "given {} the time of evaluation", self.carried(self.origin, "="))?;
        self.lines(&self.condition).iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// A name as the property language writes it.
fn quoted(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'')
        && name.starts_with(|c: char| !c.is_numeric());
    if is_bare { name.to_owned() } else { format!("`{}`", name.replace('`', "``")) }
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

impl Reduction {
    fn name(&self, variable: Variable) -> String {
        quoted(&self.variable(variable).name)
    }

    /// A time variable where it is bound, followed by a relation.
    fn carried(&self, time: Variable, relation: &str) -> String {
        let (name, num) = (self.name(time), self.time_variables().take_while(|other| *other != time).count());
        format!("(:Encoding {{num: {num}, var: {name}}}) with {name} {relation}")
    }

    fn names(&self, variables: &[Variable]) -> String {
        variables.iter().map(|variable| self.name(*variable)).collect::<Vec<_>>().join(", ")
    }

    fn lines(&self, condition: &Condition) -> Vec<String> {
        if !Piece::Condition(condition).contains(|piece| {
            matches!(
                piece,
                Piece::Condition(Condition::Match(_) | Condition::Until(_) | Condition::Let { .. })
            )
        }) {
            return vec![self.inline(condition)];
        }
        let (head, constraints, body) = match condition {
            Condition::Not(inner) => {
                let mut lines = self.lines(inner);
                lines[0].insert_str(0, "not ");
                return lines;
            }
            Condition::All(parts) | Condition::Any(parts) => {
                let head = if matches!(condition, Condition::All(_)) { "all of" } else { "any of" };
                let parts = parts.iter().flat_map(|part| self.lines(part)).collect();
                return std::iter::once(head.to_owned()).chain(indented(parts)).collect();
            }
            Condition::Match(found) => (
                format!("exists {}", self.structure(&found.pattern)),
                self.constraints(&found.pattern),
                &found.body,
            ),
            Condition::Until(until) => return self.until(until),
            Condition::Let { variable, value, body } => {
                (format!("let {} = {}", self.name(*variable), self.term(value)), Vec::new(), &**body)
            }
            _ => return vec![self.inline(condition)],
        };
        self.block(head, constraints, body).collect()
    }

    /// A line, and under it some constraints and the conjuncts of a condition.
    fn block(
        &self,
        head: String,
        constraints: Vec<String>,
        body: &Condition,
    ) -> impl Iterator<Item = String> {
        let conjuncts =
            body.conjuncts().into_iter().filter(|part| !matches!(part, Condition::Constant(true)));
        let inner = constraints.into_iter().chain(conjuncts.flat_map(|part| self.lines(part))).collect();
        std::iter::once(head).chain(indented(inner))
    }

    /// An `until` as two time quantifiers: one for the right operand, and inside it one for a failure of the left.
    fn until(&self, until: &Until) -> Vec<String> {
        let Until { window, right, .. } = until;
        let (origin, time) = (self.name(window.origin), self.name(right.time));
        let mut constraints = Vec::from_iter(self.alive("alive", &until.alive, right.time));
        constraints.extend((window.direction == Direction::Earlier).then(|| format!("start <= {time}")));
        constraints.extend(until.observed.then(|| self.inline(&Condition::Observed(right.time))));
        let head = format!("exists {} {}", self.carried(right.time, "in"), self.window(window));
        let mut lines: Vec<String> = self.block(head, constraints, &right.condition).collect();
        if let Some(left) = &until.left {
            let between = match window.direction {
                Direction::Later => format!("[{origin}, {time})"),
                Direction::Earlier => format!("({time}, {origin}]"),
            };
            let head = format!("not exists {} {between}", self.carried(left.time, "in"));
            lines.extend(indented(self.block(head, Vec::new(), &left.condition.clone().negated()).collect()));
        }
        lines
    }

    /// A condition without quantifiers, on one line.
    fn inline(&self, condition: &Condition) -> String {
        let joined = |parts: &[Condition], word| {
            format!("({})", parts.iter().map(|part| self.inline(part)).collect::<Vec<_>>().join(word))
        };
        match condition {
            Condition::Constant(truth) => truth.to_string(),
            Condition::Not(inner) => format!("not {}", self.inline(inner)),
            Condition::All(parts) => joined(parts, " and "),
            Condition::Any(parts) => joined(parts, " or "),
            Condition::Compare { left, comparison, right } => {
                format!("{} {} {}", self.term(left), comparison.symbol(), self.term(right))
            }
            Condition::Same(left, right) => format!("{} = {}", self.name(*left), self.name(*right)),
            Condition::Alive { element, at } => {
                format!("alive({}) at {}", self.name(*element), self.name(*at))
            }
            Condition::Observed(time) => format!("{} <= end", self.name(*time)),
            Condition::Path(path) => self.path(path),
            _ => self.lines(condition).join(" "),
        }
    }

    fn path(&self, path: &Path) -> String {
        let [(edge, edge_filter), (via, via_filter)] = path.legs().map(|leg| {
            let types = leg.types.iter().flatten().map(|name| quoted(name)).collect::<Vec<_>>().join("|");
            let filter = match &leg.filter {
                Condition::Constant(true) => String::new(),
                filter => format!(" where {}", self.inline(filter)),
            };
            (format!("{}{}{types}", self.name(leg.variable), if types.is_empty() { "" } else { ":" }), filter)
        });
        let (from, to, time) = (self.name(path.from), self.name(path.to), self.name(path.time));
        let (most, head) = (
            path.most.map_or(String::new(), |most| format!("..{most}")),
            if path.directed { ">" } else { "" },
        );
        format!("({from})-[{edge}*{most}{edge_filter} via ({via}{via_filter})]-{head}({to}) at {time}")
    }

    fn structure(&self, pattern: &Pattern) -> String {
        let mut shown = Vec::new();
        let mut element = |variable: Variable| {
            let types = pattern.types_of(variable).filter(|_| !shown.contains(&variable));
            shown.push(variable);
            let types =
                types.map(|types| types.iter().map(|name| quoted(name)).collect::<Vec<_>>().join("|"));
            format!("{}{}", self.name(variable), types.map_or(String::new(), |types| format!(":{types}")))
        };
        let mut paths: Vec<String> = Vec::new();
        for link in &pattern.links {
            let (from, edge, to) = (element(link.from), element(link.edge), element(link.to));
            paths.push(format!("({from})-[{edge}]-{}({to})", if link.directed { ">" } else { "" }));
        }
        let is_linked = |variable: &Variable| {
            pattern.links.iter().any(|link| [link.from, link.edge, link.to].contains(variable))
        };
        let mut lone = pattern.fresh.clone();
        lone.extend(
            pattern.types.iter().map(|(typed, _)| *typed).filter(|typed| !pattern.fresh.contains(typed)),
        );
        paths.extend(
            lone.into_iter().filter(|node| !is_linked(node)).map(|node| format!("({})", element(node))),
        );
        if paths.is_empty() { "nothing new".to_owned() } else { paths.join(", ") }
    }

    fn constraints(&self, pattern: &Pattern) -> Vec<String> {
        let (fresh, time) = (self.names(&pattern.fresh), self.carried(pattern.time, "="));
        let mut lines = Vec::new();
        if !pattern.apart_from.is_empty() && !pattern.fresh.is_empty() {
            lines.push(format!("{fresh} apart from {}", self.names(&pattern.apart_from)));
        }
        match &pattern.anchor {
            Anchor::At => {}
            Anchor::Birth(window) => {
                lines.push(format!("{time} max cts({fresh}) in {}", self.window(window)))
            }
            Anchor::End(window) => lines.push(format!("{time} min dts({fresh}) in {}", self.window(window))),
        }
        lines.extend(self.alive("alive", &pattern.alive, pattern.time));
        lines.extend(self.alive("alive_before", &pattern.alive_before, pattern.time));
        let tests =
            pattern.filter.conjuncts().into_iter().filter(|test| !matches!(test, Condition::Constant(true)));
        lines.extend(tests.map(|test| self.inline(test)));
        lines
    }

    fn alive(&self, word: &str, elements: &[Variable], time: Variable) -> Option<String> {
        (!elements.is_empty()).then(|| format!("{word}({}) at {}", self.names(elements), self.name(time)))
    }

    fn window(&self, window: &Window) -> String {
        let (origin, later) = (self.name(window.origin), window.direction == Direction::Later);
        let end = |bound: &Bound| match &bound.distance {
            Term::Literal(Literal::Number(distance)) if distance.is_zero() => origin.clone(),
            distance => format!("{origin} {} {}", if later { '+' } else { '-' }, self.term(distance)),
        };
        let near = (end(&window.near), window.near.closed);
        let endless = (if later { "inf" } else { "-inf" }.to_owned(), false);
        let far = window.far.as_ref().map_or(endless, |far| (end(far), far.closed));
        let (low, high) = if later { (near, far) } else { (far, near) };
        format!("{}{}, {}{}", if low.1 { '[' } else { '(' }, low.0, high.0, if high.1 { ']' } else { ')' })
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Literal(literal) => literal.to_string(),
            Term::Parameter(index) => quoted(&self.parameters[*index].name),
            Term::Variable(variable) => self.name(*variable),
            Term::Attribute { element, key, at } => {
                format!("{}.{}@{}", self.name(*element), quoted(&key.name), self.name(*at))
            }
            Term::Created(element) => format!("cts({})", self.name(*element)),
            Term::Arithmetic(left, operator, right) => {
                format!("({} {} {})", self.term(left), ["+", "-", "*"][*operator as usize], self.term(right))
            }
            Term::Apply(function, arguments) => {
                function.spell(&Vec::from_iter(arguments.iter().map(|it| self.term(it))))
            }
            Term::Identity(element) => self.name(*element),
            Term::Total { aggregate, pattern, summand } => {
                let word = ["sum(", "min(", "max(", "count(distinct "][*aggregate as usize];
                let constraints = self.constraints(pattern).join("; ");
                format!("{word}{} for {}: {constraints})", self.term(summand), self.structure(pattern))
            }
        }
    }
}
