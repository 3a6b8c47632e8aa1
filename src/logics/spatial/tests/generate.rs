//! Random files of spatial logic.

use fastrand::Rng;

/// The most variables of one kind that are ever in scope.
pub const MAX_SCOPE: usize = 3;

/// Definitions that random formulas call: reachability in several forms, and recursions that only resemble it.
pub const LIBRARY: [&str; 12] = [
    "has[x, y]: x != y and somewhere exists z, label l. l(x, z) or l(z, x)",
    "link[x, y]: a(x, y) or a(y, x)",
    "reach[x, y]: x = y or exists z, label l. l(x, z) | reach[z, y]",
    "around[x, y]: x = y or exists z. around[z, y] | link[x, z]",
    "back[x, y]: y != r and (x = y or (exists z. z != q and (a(z, y) | back[x, z])) or exists z. b(y, z) | back[x, z])",
    "away[x, y]: x != y and x != p or exists z. (a(x, z) and z != y) | away[z, y]",
    "path[x, y]: x = y and nil or exists z, label l. l(x, z) | path[z, y]",
    "jump[x, y]: x = y or exists z. (a(p, z) and x != z) | jump[z, y]",
    "even[x, y]: x = y or exists z. a(x, z) | (exists x. link[z, x] | even[x, y])",
    "walk[x, y]: x = y or exists z. somewhere a(x, z) and walk[z, y]",
    "chain[x, y]: a(x, y) or exists z. chain[x, z] | chain[z, y]",
    "star[x, y]: nil or link[x, y] or star[x, y] | star[x, y]",
];

/// How many of them can be unfolded on more than two edges or so.
const TAME: usize = 10;

pub struct Generator {
    pub random: Rng,
    names: Vec<String>,
    labels: Vec<String>,
    /// The recursions in scope: whether each has a parameter, and whether a call here would be negated.
    /// `None` where it may not be called.
    recursions: Vec<(bool, Option<bool>)>,
    lambdas: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let (names, labels, recursions, lambdas) = Default::default();
        Generator { random: Rng::with_seed(seed), names, labels, recursions, lambdas }
    }

    /// A file with the library, a graph `g` of up to `edges` edges, and one item.
    pub fn file(&mut self, edges: usize, item: impl FnOnce(&mut Generator) -> String) -> String {
        let edges: String =
            (0..self.random.usize(edges / 2..=edges)).map(|_| format!(" | {}", self.edge())).collect();
        let library: String = LIBRARY.iter().map(|definition| format!("define {definition}\n")).collect();
        format!("{library}graph g: nil{edges}\n{}\n", item(self))
    }

    /// Declares one or two variables, and makes a body with them.
    pub fn binder(&mut self, body: impl FnOnce(&mut Generator) -> String) -> (String, String) {
        let (names, labels) = (self.names.len(), self.labels.len());
        let mut declared = Vec::new();
        if self.random.u8(..4) == 0 && labels == 0 {
            self.labels.push("l".to_owned());
            declared.push("label l".to_owned());
        }
        for _ in 0..self.random.usize(1..=2).min(MAX_SCOPE - names) {
            self.names.push(format!("v{}", self.names.len()));
            declared.extend(self.names.last().cloned());
        }
        let body = body(self);
        self.names.truncate(names);
        self.labels.truncate(labels);
        (declared.join(", "), body)
    }

    pub fn formula(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        let has_room = self.names.len() < MAX_SCOPE;
        let text = match self.random.u8(..20) {
            0..=3 => format!("{} | {}", self.formula(depth), self.formula(depth)),
            4 => format!("{} | {} | {}", self.formula(depth), self.atom(), self.atom()),
            5 => format!("{} || {}", self.formula(depth), self.formula(depth)),
            6 => format!("{} and {}", self.formula(depth), self.formula(depth)),
            7 | 8 => format!("{} or {}", self.formula(depth), self.formula(depth)),
            9 => format!("{} implies {}", self.negated(depth), self.formula(depth)),
            10 => format!("{} iff {}", self.without_calls(depth), self.without_calls(0)),
            11 | 12 => format!("not {}", self.negated(depth)),
            13 => format!("{} {}", self.pick(&["somewhere", "everywhere"]), self.formula(depth)),
            14 => format!("minimal {}", self.without_calls(depth)),
            15..=17 if has_room => {
                let (variables, body) = self.binder(|this| this.formula(depth));
                format!("{} {variables}. {body}", self.pick(&["exists", "exists", "forall"]))
            }
            18 => self.recursion(|this| format!("{} or {}", this.atom(), this.formula(depth))),
            _ => self.atom(),
        };
        format!("({text})")
    }

    /// A `mu` with the given body, called at once.
    pub fn recursion(&mut self, body: impl FnOnce(&mut Generator) -> String) -> String {
        let has_parameter = self.names.len() < MAX_SCOPE && self.random.bool();
        let (mut parameter, mut argument) = (String::new(), String::new());
        if has_parameter {
            (parameter, argument) = (format!("[v{}]", self.names.len()), format!("[{}]", self.name()));
            self.names.push(format!("v{}", self.names.len()));
        }
        self.recursions.push((has_parameter, Some(false)));
        let body = body(self);
        self.recursions.pop();
        self.names.truncate(self.names.len() - usize::from(has_parameter));
        format!("(mu R{}{parameter}. {body}){argument}", self.recursions.len())
    }

    pub fn negated(&mut self, depth: usize) -> String {
        self.with_calls(depth, |negated| negated.map(|negated| !negated))
    }

    pub fn library_call(&mut self) -> String {
        let definition = self.pick(&LIBRARY[..TAME]);
        format!("{}[{}, {}]", definition.split('[').next().unwrap(), self.name(), self.name())
    }

    pub fn branching_call(&mut self) -> String {
        format!("{}[{}, {}]", self.pick(&["chain", "star"]), self.name(), self.name())
    }

    pub fn query(&mut self, depth: usize) -> String {
        let text = match (depth, self.random.u8(..6)) {
            (_, 0) if self.lambdas > 0 => format!("G{}", self.random.usize(..self.lambdas)),
            (0, 1) => "nil".to_owned(),
            (1.., 1) => format!("{} | {}", self.query(depth - 1), self.query(0)),
            (1.., 2) => format!("apply {} to {}", self.transducer(depth - 1), self.query(0)),
            (1.., 3) if self.names.len() < MAX_SCOPE => {
                let (variables, rest) =
                    self.binder(|this| format!("{} select {}", this.guard(), this.query(depth - 1)));
                format!("from g match {variables}. {rest}")
            }
            _ => self.edge(),
        };
        format!("({text})")
    }

    pub fn transducer(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return format!("{{{} => {}}}", self.guard(), self.query(0));
        };
        let text = match self.random.u8(..10) {
            0 | 1 => format!("{} | {}", self.transducer(depth), self.transducer(depth)),
            2 => format!("{} then {}", self.transducer(depth), self.transducer(depth)),
            3 => format!("{} or {}", self.transducer(depth), self.transducer(depth)),
            4 | 5 if self.names.len() < MAX_SCOPE => {
                let (variables, body) = self.binder(|this| this.transducer(depth));
                format!("exists {variables}. {body}")
            }
            6 => {
                self.lambdas += 1;
                let output = format!("{{{} => {}}}", self.guard(), self.query(depth));
                self.lambdas -= 1;
                format!("lambda G{}. {output}", self.lambdas)
            }
            7 | 8 if self.names.len() + 2 <= MAX_SCOPE => {
                let base = if self.random.bool() { "{nil => nil}".to_owned() } else { self.transducer(0) };
                let [x, y] = [0, 1].map(|offset| format!("v{}", self.names.len() + offset));
                self.names.extend([x.clone(), y.clone()]);
                let cases = format!(
                    "{{a({x}, {y}) => {}}} or {{{} => {}}}",
                    self.query(0),
                    self.edge(),
                    self.query(0)
                );
                self.names.truncate(self.names.len() - 2);
                format!("mu T. {base} or (exists {x}, {y}. {cases}) | T")
            }
            _ => "id".to_owned(),
        };
        format!("({text})")
    }

    fn guard(&mut self) -> String {
        match self.random.u8(..4) {
            0 => "true".to_owned(),
            1 => self.formula(1),
            _ => format!("somewhere {}", self.edge()),
        }
    }

    fn without_calls(&mut self, depth: usize) -> String {
        self.with_calls(depth, |_| None)
    }

    fn with_calls(&mut self, depth: usize, change: fn(Option<bool>) -> Option<bool>) -> String {
        let outer = self.recursions.clone();
        self.recursions.iter_mut().for_each(|(_, negated)| *negated = change(*negated));
        let formula = self.formula(depth);
        self.recursions = outer;
        formula
    }

    fn atom(&mut self) -> String {
        if !self.recursions.is_empty() && self.random.u8(..5) < 2 {
            let level = self.random.usize(..self.recursions.len());
            if let (has_parameter, Some(negated)) = self.recursions[level] {
                let argument = if has_parameter { format!("[{}]", self.name()) } else { String::new() };
                return format!("({}R{level}{argument})", if negated { "not " } else { "" });
            }
        }
        match self.random.u8(..12) {
            0..=2 => self.edge(),
            3 => format!("somewhere {}", self.edge()),
            4 | 5 => self.pick(&["nil", "not nil", "true", "true", "false"]).to_owned(),
            6 => format!("{} {} {}", self.name(), self.pick(&["=", "!="]), self.name()),
            7 => format!("not {}", self.library_call()),
            _ => self.library_call(),
        }
    }

    fn edge(&mut self) -> String {
        let label = if self.labels.is_empty() {
            self.pick(&["a", "a", "a", "b"])
        } else {
            self.pick(&["l", "l", "a"])
        };
        format!("{label}({}, {})", self.name(), self.name())
    }

    fn name(&mut self) -> String {
        match self.random.choice(&self.names) {
            Some(variable) if self.random.u8(..4) > 0 => variable.clone(),
            _ => self.pick(&["p", "q", "r"]).to_owned(),
        }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }
}
