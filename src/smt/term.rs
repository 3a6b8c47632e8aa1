//! Sorts, symbols and hash-consed terms.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::Number;

/// An SMT sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// An uninterpreted sort or an enumeration.
    Declared(SortId),
}

/// A declared sort of one [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(u32);

/// A function, constant, constructor or bound variable of one [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function(u32);

/// A term of one [`Terms`]. Equal terms have equal ids, and children have smaller ids than their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// What a term is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Bool(bool),
    Int(Number),
    Real(Number),
    Variable(Function),
    Apply(Function, Box<[Term]>),
    Operation(Operator, Box<[Term]>),
    Quantified(Box<Quantifier>),
}

/// The built-in operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Not,
    And,
    Or,
    Ite,
    Equal,
    Distinct,
    Less,
    AtMost,
    Add,
    Subtract,
    Multiply,
    /// Of reals. Solvers leave the quotient by zero open.
    Divide,
    ToReal,
}

/// A quantified formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantifier {
    pub universal: bool,
    pub variables: Vec<Term>,
    /// One multi-pattern that triggers instantiation, or nothing.
    pub trigger: Vec<Term>,
    pub body: Term,
}

/// The name and rank of a [`Function`].
#[derive(Clone, Debug)]
pub struct Signature {
    pub name: String,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub is_constructor: bool,
}

/// The name of a declared sort, and its constructors if it is an enumeration.
#[derive(Clone, Debug)]
pub struct SortDeclaration {
    pub name: String,
    pub constructors: Vec<Function>,
}

/// The arena that owns all sorts, symbols and terms of one problem.
///
/// Names are only hints: each is cut down to a plain symbol and made unique, so users' text never
/// becomes syntax.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<(Node, Sort)>,
    table: HashTable<Term>,
    functions: Vec<Signature>,
    sorts: Vec<SortDeclaration>,
    uses_of_name: FxHashMap<String, u32>,
    remarks: FxHashMap<Term, String>,
    remarks_by_text: FxHashMap<String, Term>,
    /// Whether `and` and `or` keep their other operands beside a constant that decides them.
    pub keeps_operands: bool,
}

/// Words without a dot that SMT-LIB or some solver claims.
const RESERVED: &str = "abs and arccos arccot arccsc arcsec arcsin arctan as assert bag choice concat const \
    cos cot csc distinct div divides divisible echo eqrange euler exists exit exp false forall fp iand iff \
    if implies include inst is is_int ite lambda let match mod not or par pi pop pto push re rem reset select \
    sec sep set simplify sin sqrt store subset tan to_int to_real true tuple union update wand witness xor Array Bag \
    BitVec Bool Float Int List Real RegLan Relation RoundingMode Seq Set String Table Tuple BINARY DECIMAL \
    HEXADECIMAL NUMERAL STRING";

impl Term {
    /// The constant `true`, in every arena.
    pub const TRUE: Term = Term(1);
    /// The constant `false`, in every arena.
    pub const FALSE: Term = Term(0);

    /// The constant `true` or `false`.
    pub fn truth(value: bool) -> Term {
        Term(value.into())
    }
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            nodes: Vec::new(),
            table: HashTable::new(),
            functions: Vec::new(),
            sorts: Vec::new(),
            uses_of_name: FxHashMap::default(),
            remarks: FxHashMap::default(),
            remarks_by_text: FxHashMap::default(),
            keeps_operands: false,
        };
        terms.intern(Node::Bool(false), Sort::Bool);
        terms.intern(Node::Bool(true), Sort::Bool);
        terms
    }
}

impl Terms {
    /// A new uninterpreted sort.
    pub fn declare_sort(&mut self, hint: &str) -> Sort {
        let name = self.unique_name(hint);
        self.sorts.push(SortDeclaration { name, constructors: Vec::new() });
        Sort::Declared(SortId(self.sorts.len() as u32 - 1))
    }

    /// A new enumeration and its members, of which there must be at least one.
    pub fn declare_enumeration(&mut self, hint: &str, members: &[String]) -> (Sort, Vec<Term>) {
        debug_assert!(!members.is_empty());
        let (sort, index) = (self.declare_sort(hint), self.sorts.len() - 1);
        let mut constants = Vec::new();
        for member in members {
            let constructor = self.declare_function(member, &[], sort);
            self.functions[constructor.0 as usize].is_constructor = true;
            self.sorts[index].constructors.push(constructor);
            constants.push(self.apply(constructor, &[]));
        }
        (sort, constants)
    }

    /// A new uninterpreted function.
    pub fn declare_function(&mut self, hint: &str, arguments: &[Sort], result: Sort) -> Function {
        let name = self.unique_name(hint);
        self.functions.push(Signature { name, arguments: arguments.to_vec(), result, is_constructor: false });
        Function(self.functions.len() as u32 - 1)
    }

    /// A new free constant.
    pub fn constant(&mut self, hint: &str, sort: Sort) -> Term {
        let function = self.declare_function(hint, &[], sort);
        self.apply(function, &[])
    }

    /// A comment, as a conjunct for the formula that it is about. It is `true` only once it is printed, so
    /// it belongs in a [`Script`](super::Script), and must never be given to a solver.
    pub fn remark(&mut self, text: String) -> Term {
        if let Some(known) = self.remarks_by_text.get(&text) {
            return *known;
        }
        let remark = self.constant("remark", Sort::Bool);
        self.remarks.insert(remark, text.clone());
        self.remarks_by_text.insert(text, remark);
        remark
    }

    /// The text of a term that is a [remark](Terms::remark).
    pub fn as_remark(&self, term: Term) -> Option<&str> {
        self.remarks.get(&term).map(String::as_str)
    }

    /// A new variable, which one quantifier must bind.
    pub fn variable(&mut self, hint: &str, sort: Sort) -> Term {
        let function = self.declare_function(hint, &[], sort);
        self.intern(Node::Variable(function), sort)
    }

    /// What a term is made of.
    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize].0
    }

    /// The sort of a term.
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.0 as usize].1
    }

    /// The name and rank of a function.
    pub fn signature(&self, function: Function) -> &Signature {
        &self.functions[function.0 as usize]
    }

    /// The name and constructors of a declared sort.
    pub fn declaration(&self, sort: SortId) -> &SortDeclaration {
        &self.sorts[sort.0 as usize]
    }

    /// The operands of a term; for a quantifier, its body.
    pub fn children(&self, term: Term) -> &[Term] {
        match self.node(term) {
            Node::Apply(_, operands) | Node::Operation(_, operands) => operands,
            Node::Quantified(quantifier) => std::slice::from_ref(&quantifier.body),
            _ => &[],
        }
    }

    /// The distinct subterms of `roots`, children first, without entering those that are `known`.
    pub fn subterms(&self, roots: &[Term], known: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut waiting = roots.to_vec();
        while let Some(term) = waiting.pop() {
            if !known(term) && seen.insert(term) {
                waiting.extend(self.children(term));
                if let Node::Quantified(quantifier) = self.node(term) {
                    waiting.extend(quantifier.variables.iter().chain(&quantifier.trigger));
                }
            }
        }
        let mut found: Vec<Term> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The size of a formula: the number of its distinct subterms.
    pub fn size(&self, roots: &[Term]) -> usize {
        self.subterms(roots, |_| false).len()
    }

    pub(super) fn intern(&mut self, node: Node, sort: Sort) -> Term {
        let nodes = &mut self.nodes;
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(term) = self.table.find(hash, |term| nodes[term.0 as usize].0 == node) {
            return *term;
        }
        let term = Term(nodes.len() as u32);
        nodes.push((node, sort));
        self.table.insert_unique(hash, term, |term| FxBuildHasher.hash_one(&nodes[term.0 as usize].0));
        term
    }

    /// Letters, digits and `_` from the hint, and `!n` from its second use on.
    fn unique_name(&mut self, hint: &str) -> String {
        let mut name: String =
            hint.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || name.starts_with("bv") {
            name.insert(0, 'x');
        }
        let uses = self
            .uses_of_name
            .entry(name.clone())
            .or_insert_with(|| RESERVED.split(' ').any(|word| word == name).into());
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}!{uses}") }
    }
}
