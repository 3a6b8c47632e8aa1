//! Reads `.sl` files and graph files, resolving every name on the way.

mod formula;
mod query;
mod term;

use rustc_hash::FxHashMap;

use super::graph::{KINDS, Kind, Value};
use super::input::Input;
use super::program::{Atom, Declaration, Item, Program, Question, Variable};
use crate::base::{Diagnostic, Source, Span};
use crate::syntax::{Cursor, Dialect, TokenKind};

pub use term::graph_file;

const DIALECT: Dialect = Dialect {
    symbols: &["(", ")", ",", "|", "||", "[", "]", "{", "}", ".", ":", "=", "!=", "=>"],
    decimals: false,
    free_names: false,
};

const ITEM_KEYWORDS: [&str; 7] = ["graph", "define", "transducer", "check", "find", "query", "congruent"];

/// Reads a `.sl` file whose `input` is the given graph.
pub fn program(source: &Source, input: Option<Input>) -> Parsed<Program> {
    let mut parser = Parser::new(source)?;
    if let Some(Input { graph, symbols }) = input {
        parser.program.symbols = symbols;
        parser.program.graphs.push(graph);
        parser.has_input = true;
    }
    while !parser.cursor.at_end() {
        parser.item()?;
    }
    for constants in &mut parser.program.constants {
        constants.sort_unstable();
        constants.dedup();
    }
    Ok(parser.program)
}

/// Whether a constant can be written without quotes.
pub fn is_bare(text: &str) -> bool {
    let is_word = text.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
    match text.bytes().next() {
        Some(b'0'..=b'9') => text.bytes().all(|byte| byte.is_ascii_digit()),
        Some(_) => is_word && !is_keyword(text),
        None => false,
    }
}

fn is_keyword(word: &str) -> bool {
    ITEM_KEYWORDS.contains(&word)
        || matches!(word, "on" | "with" | "label" | "input" | "nil" | "local" | "true" | "false" | "mu")
        || matches!(word, "not" | "somewhere" | "everywhere" | "minimal" | "and" | "or" | "implies" | "iff")
        || matches!(word, "exists" | "forall" | "apply" | "to" | "from" | "match" | "select" | "id")
        || matches!(word, "then" | "lambda")
}

type Parsed<T> = Result<T, Diagnostic>;

/// What an item's name stands for, with its index in the program.
#[derive(Clone, Copy)]
enum Declared {
    Graph(usize),
    Definition(usize),
    Transducer(usize),
    Question,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    program: Program,
    has_input: bool,
    declared: FxHashMap<&'a str, (Declared, Span)>,
    /// What is in scope, innermost last.
    variables: Vec<(&'a str, Variable)>,
    lambdas: Vec<(&'a str, usize)>,
    open_definitions: Vec<(&'a str, usize)>,
    open_recursions: Vec<(&'a str, usize)>,
    recursive_calls: Vec<formula::RecursiveCall>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source) -> Parsed<Parser<'a>> {
        Ok(Parser {
            cursor: Cursor::new(source, DIALECT)?,
            program: Program::default(),
            has_input: false,
            declared: FxHashMap::default(),
            variables: Vec::new(),
            lambdas: Vec::new(),
            open_definitions: Vec::new(),
            open_recursions: Vec::new(),
            recursive_calls: Vec::new(),
        })
    }

    fn item(&mut self) -> Parsed<()> {
        let Some(keyword) = ITEM_KEYWORDS.iter().find(|keyword| self.cursor.eat(keyword)) else {
            let expected = "`graph`, `define`, `transducer`, `check`, `find`, `query` or `congruent`";
            return Err(self.cursor.expected(expected).suggesting(self.cursor.spelling(), ITEM_KEYWORDS));
        };
        let (name, span) = self.identifier("a name for it")?;
        if let Some((_, first)) = self.declared.get(name) {
            let help = format!("it was first used on line {}", self.cursor.source().line_of(*first));
            return Err(self.error(span, format!("the name `{name}` is already taken")).with_help(help));
        }
        let declared = match *keyword {
            "graph" => {
                self.cursor.expect(":")?;
                let graph = self.graph_term(false)?;
                self.program.graphs.push(graph);
                Declared::Graph(self.program.graphs.len() - 1)
            }
            "define" => Declared::Definition(self.definition(name, ":")?),
            "transducer" => Declared::Transducer(self.recursion(name, ":")?),
            _ => {
                let question = self.question(keyword, span)?;
                self.program.items.push(Item { name: name.to_owned(), question });
                Declared::Question
            }
        };
        self.declared.insert(name, (declared, span));
        self.variables.clear();
        self.recursive_calls.clear();
        Ok(())
    }

    fn question(&mut self, keyword: &str, name: Span) -> Parsed<Question> {
        let mut variables = Vec::new();
        if keyword == "find" {
            self.cursor.expect("[")?;
            variables = self.bind_variables("]")?;
        }
        let on = match keyword {
            "check" | "find" if self.cursor.eat("on") => Some(self.declared_graph()?),
            _ => None,
        };
        self.cursor.expect(":")?;
        Ok(match keyword {
            "query" => Question::Query(self.query()?),
            "congruent" => {
                let left = self.graph_term(true)?;
                self.cursor.expect("with")?;
                Question::Congruent(left, self.graph_term(true)?)
            }
            _ => {
                let formula = self.formula()?;
                let graph = on.map_or_else(|| self.input(name), Ok)?;
                match keyword {
                    "check" => Question::Check { graph, formula },
                    _ => Question::Find { graph, variables, formula },
                }
            }
        })
    }

    fn input(&self, span: Span) -> Parsed<usize> {
        let help = "pass --graph FILE or --trace FILE --at TIME, or use a declared graph";
        let missing = || self.error(span, "this needs an input graph, and none is given").with_help(help);
        self.has_input.then_some(0).ok_or_else(missing)
    }

    fn declared_graph(&mut self) -> Parsed<usize> {
        if self.cursor.eat("input") {
            return self.input(self.cursor.previous_span());
        }
        let (name, span) = self.identifier("a graph")?;
        self.look_up(name, span, "graph", &self.lambdas, |declared| match declared {
            Declared::Graph(graph) => Some(graph),
            _ => None,
        })
    }

    /// The declaration so called, if `select` takes it. `local` only adds to the suggestions.
    fn look_up(
        &self,
        name: &str,
        span: Span,
        what: &str,
        local: &[(&str, usize)],
        select: fn(Declared) -> Option<usize>,
    ) -> Parsed<usize> {
        match self.declared.get(name) {
            Some((declared, _)) => {
                select(*declared).ok_or_else(|| self.error(span, format!("`{name}` is not a {what}")))
            }
            None => {
                let known = self.declared.iter().filter(|(_, (declared, _))| select(*declared).is_some());
                let known = known.map(|(name, _)| *name).chain(local.iter().map(|(name, _)| *name));
                let error = self.error(span, format!("unknown {what} `{name}`"));
                Err(error.with_help("an item sees only the declarations above it").suggesting(name, known))
            }
        }
    }

    /// Reads `vars` and the token `end`, and brings the variables into scope.
    fn bind_variables(&mut self, end: &str) -> Parsed<Vec<Variable>> {
        let outer = self.variables.len();
        loop {
            let kind = if self.cursor.eat("label") { Kind::Label } else { Kind::Name };
            let (name, span) = self.identifier("a variable")?;
            if innermost(&self.variables[outer..], name).is_some() {
                return Err(self.error(span, format!("the variable `{name}` is listed twice")));
            }
            self.variables.push((name, Variable(self.program.variables.len() as u32)));
            self.program.variables.push(Declaration { name: name.to_owned(), kind });
            if !self.cursor.eat(",") {
                self.cursor.expect(end)?;
                return Ok(self.variables[outer..].iter().map(|(_, variable)| *variable).collect());
            }
        }
    }

    /// Reads `vars .` and then a body in their scope.
    fn binder<T>(&mut self, body: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Vec<Variable>, T)> {
        let variables = self.bind_variables(".")?;
        let body = body(self)?;
        self.variables.truncate(self.variables.len() - variables.len());
        Ok((variables, body))
    }

    fn identifier(&mut self, what: &str) -> Parsed<(&'a str, Span)> {
        let word = self.cursor.spelling();
        match self.cursor.peek().kind {
            TokenKind::Word if !is_keyword(word) => Ok((word, self.cursor.advance().span)),
            TokenKind::Word => {
                Err(self.cursor.expected(what).with_help(format!("`{word}` is a reserved word")))
            }
            _ => Err(self.cursor.expected(what)),
        }
    }

    /// Whether an edge starts here. A keyword before `(v,` counts, so that it gets the advice to quote it.
    fn at_edge(&self) -> bool {
        let can_be_label = match self.cursor.peek().kind {
            TokenKind::Word => self.cursor.is_at(3, ",") || !is_keyword(self.cursor.spelling()),
            TokenKind::Number | TokenKind::Text(_) => true,
            _ => false,
        };
        can_be_label && self.cursor.is_at(1, "(")
    }

    /// Reads `a(x, y)`, each position with `read`.
    fn edge<T>(&mut self, mut read: impl FnMut(&mut Self, Kind) -> Parsed<T>) -> Parsed<[T; 3]> {
        let mut position = |position: usize, end: &str| {
            let value = read(self, KINDS[position])?;
            self.cursor.expect(end).map(|_| value).map_err(|error| {
                match self.cursor.is(".") || self.cursor.is(":") {
                    true => error.with_help("a name with punctuation goes in double quotes"),
                    false => error,
                }
            })
        };
        Ok([position(0, "(")?, position(1, ",")?, position(2, ")")?])
    }

    fn constant(&mut self) -> Parsed<Value> {
        let word = self.cursor.spelling();
        let symbol = match &self.cursor.peek().kind {
            TokenKind::Text(text) => self.program.symbols.intern(text),
            TokenKind::Word if is_keyword(word) => {
                let help = format!("`{word}` is a reserved word: write \"{word}\"");
                return Err(self.cursor.expected("a name or label").with_help(help));
            }
            TokenKind::Word | TokenKind::Number => self.program.symbols.intern(word),
            _ => return Err(self.cursor.expected("a name or label")),
        };
        self.cursor.advance();
        Ok(symbol.into())
    }

    /// The variable that the token `ahead` places on refers to, if any.
    fn variable_at(&self, ahead: usize) -> Option<Variable> {
        innermost(&self.variables, self.cursor.source().slice(self.cursor.peek_at(ahead).span))
    }

    fn atom(&mut self, kind: Kind) -> Parsed<Atom> {
        let Some(variable) = self.variable_at(0) else {
            let value = self.constant()?;
            self.program.constants[kind as usize].push(value);
            return Ok(Atom::Constant(value));
        };
        if self.program.declaration(variable).kind != kind {
            return Err(self.wrong_kind(kind));
        }
        self.cursor.advance();
        Ok(Atom::Variable(variable))
    }

    fn wrong_kind(&self, wanted: Kind) -> Diagnostic {
        let name = self.cursor.spelling();
        let (is, wanted) = if wanted == Kind::Label { ("name", "label") } else { ("label", "name") };
        self.error(self.cursor.span(), format!("`{name}` is a {is} variable, but a {wanted} belongs here"))
            .with_help(format!("`label {name}` declares a label variable, and \"{name}\" is a constant"))
    }

    /// Reads one or more operands with `separator` between them.
    fn list<T>(&mut self, separator: &str, operand: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut operands = vec![operand(self)?];
        while self.cursor.eat(separator) {
            operands.push(operand(self)?);
        }
        Ok(operands)
    }

    /// Runs `read` one level deeper.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.cursor.enter()?;
        let result = read(self)?;
        self.cursor.leave();
        Ok(result)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.cursor.source().error(span, message)
    }
}

fn innermost<T: Copy>(scope: &[(&str, T)], name: &str) -> Option<T> {
    scope.iter().rfind(|(bound, _)| *bound == name).map(|(_, meaning)| *meaning)
}
