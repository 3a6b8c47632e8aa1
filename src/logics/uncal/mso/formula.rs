//! Writes the MONA program.
//!
//! A node of the output is a pair of an input position and one of finitely many copies. The copies come from
//! evaluating the program on one node that stands for every position, with a loop for each way to leave a
//! position. An edge that stems from such a loop is there only where the position has the loop's label, and
//! moves to a child. The other edges are there at every position, stay at it, and form no cycle. No copy has
//! edges of both kinds.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::base::Reason;
use crate::base::budget::Meter;
use crate::logics::uncal::evaluate::apply;
use crate::logics::uncal::graph::{Edge, Graph, Node};
use crate::logics::uncal::label::{Alphabet, Label};
use crate::logics::uncal::schema::{Atom, Demand, Schema};
use crate::logics::uncal::validate::Problem;

/// The most conditions in one formula, and their deepest nesting. MONA gives up far earlier.
const MOST_CONDITIONS: usize = 1 << 20;
const DEEPEST: usize = 1000;

/// The program that is valid exactly if the problem holds. The free set `Ln` is that of `labels[n]`.
pub fn write(
    problem: &Problem,
    labels: &[Label],
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<String, Reason> {
    let mut text = format!(
        "# Generator: tempograph {}\n\
         # UnCAL validation. Valid: every legal input gives a legal output.\n\
         # A position in Ln has an edge with the n-th label to its child 0, and the edges of its child 1.\n\
         # In_q_T and Out_q_T hold the positions whose copy q has the type T.\nws2s;\n",
        env!("CARGO_PKG_VERSION")
    );
    for (index, label) in labels.iter().enumerate() {
        let spelling = alphabet.spelling(*label).replace(|c: char| !c.is_ascii_graphic(), "?");
        let _ = writeln!(text, "var2 L{index}; # {spelling}");
    }
    text += "(\n  # A position has at most one label.\n";
    if labels.len() * labels.len() / 2 > MOST_CONDITIONS {
        return Err(too_large());
    }
    for second in 1..labels.len() {
        let pairs = (0..second).map(|first| format!(" empty(L{first} inter L{second}) &"));
        let _ = writeln!(text, " {}", pairs.collect::<String>());
    }

    let loops = labels.iter().flat_map(|label| [*label, Label::EPS]).map(|label| Edge::new(label, 0));
    let mut input = Graph::default();
    input.add_record(loops);
    // So the origin of an edge is twice the number of its label, plus the child that it moves to.
    input.number_origins();
    let output = apply(&problem.program, input.clone(), meter)?;
    let legal_input = conformance(&input, &problem.from, "In", meter)?;
    let legal_output = conformance(&output, &problem.to, "Out", meter)?;
    Ok(format!(
        "{text}  # The input conforms.\n  {legal_input}\n) =>\n  # The output conforms.\n  {legal_output};\n"
    ))
}

/// The formula which says that the graph with these copies conforms.
fn conformance(copies: &Graph, schema: &Schema, prefix: &str, meter: &mut Meter) -> Result<String, Reason> {
    let (sets, numbers) = Default::default();
    let mut writer = Writer { copies, schema, prefix, meter, sets, numbers, conditions: 0, depth: 0 };
    let mut parts = vec![writer.has_any_type(copies.root, &schema.root, "root")?];
    let mut names = Vec::new();
    while let Some((copy, atom, name)) = writer.sets.get(names.len()).cloned() {
        for (edge, origin) in copies.edges(copy).iter().filter_map(|edge| Some((*edge, edge.origin()?))) {
            let step = writer.step(atom, edge, ["p.0", "p.1"][origin % 2])?;
            if step != "true" {
                parts.push(format!("(all1 p: (p in {name} & p in L{}) => {step})", origin / 2));
            }
        }
        names.push(name);
    }
    let body = parts.join("\n    & ");
    Ok(if names.is_empty() { body } else { format!("(ex2 {}:\n    {body})", names.join(", ")) })
}

struct Writer<'a> {
    copies: &'a Graph,
    schema: &'a Schema,
    prefix: &'a str,
    meter: &'a mut Meter,
    /// The sets mentioned so far, with their names.
    sets: Vec<(Node, Atom, String)>,
    numbers: FxHashMap<(Node, Atom), usize>,
    conditions: usize,
    depth: usize,
}

impl Writer<'_> {
    fn has_any_type(&mut self, copy: Node, atoms: &[Atom], position: &str) -> Result<String, Reason> {
        let parts = atoms.iter().map(|atom| self.has_type(copy, *atom, position));
        Ok(junction(parts.collect::<Result<_, _>>()?, " | ", "false", "true"))
    }

    fn has_type(&mut self, copy: Node, atom: Atom, position: &str) -> Result<String, Reason> {
        self.count_condition()?;
        let edges = self.copies.edges(copy);
        if edges.first().is_some_and(|edge| edge.origin().is_some()) {
            let number = *self.numbers.entry((copy, atom)).or_insert_with(|| {
                self.sets.push((
                    copy,
                    atom,
                    format!("{}_{copy}_{}", self.prefix, self.schema.atoms[atom].name),
                ));
                self.sets.len() - 1
            });
            return Ok(format!("{position} in {}", self.sets[number].2));
        }
        self.depth += 1;
        let parts = edges.iter().map(|edge| self.step(atom, *edge, position)).collect::<Result<_, _>>()?;
        self.depth -= 1;
        Ok(junction(parts, " & ", "true", "false"))
    }

    /// What a node of type `atom` needs if it has this edge, whose target is at `position`.
    fn step(&mut self, atom: Atom, edge: Edge, position: &str) -> Result<String, Reason> {
        self.count_condition()?;
        match self.schema.demand(atom, edge.label) {
            Demand::Nothing => Ok("true".to_owned()),
            Demand::Absence => Ok("false".to_owned()),
            Demand::SameType => self.has_type(edge.target(), atom, position),
            Demand::OneOf(atoms) => self.has_any_type(edge.target(), atoms, position),
        }
    }

    fn count_condition(&mut self) -> Result<(), Reason> {
        self.conditions += 1;
        if self.conditions > MOST_CONDITIONS || self.depth > DEEPEST {
            return Err(too_large());
        }
        Ok(self.meter.step()?)
    }
}

fn junction(mut parts: Vec<String>, operator: &str, neutral: &str, absorbing: &str) -> String {
    parts.retain(|part| part != neutral);
    match &parts[..] {
        _ if parts.iter().any(|part| part == absorbing) => absorbing.to_owned(),
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(operator)),
    }
}

fn too_large() -> Reason {
    Reason::TooLarge("the formula is too large for MONA: use `--encoding smt`".to_owned())
}
