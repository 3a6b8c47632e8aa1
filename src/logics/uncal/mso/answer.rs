//! Reads what MONA prints.

use crate::base::Reason;
use crate::logics::uncal::graph::{Edge, Graph};
use crate::logics::uncal::label::Label;

/// The counterexample, or `None` if the formula is valid. `labels` are those of the free sets, in order.
pub fn read(output: &str, labels: &[Label]) -> Result<Option<Graph>, Reason> {
    let mut lines = output.lines().map(str::trim);
    if lines.clone().any(|line| line == "Formula is valid") {
        return Ok(None);
    }
    let text = lines
        .find(|line| *line == "A counter-example is:")
        .and_then(|_| lines.find(|line| *line == "Universe <univ>:"))
        .and_then(|_| lines.next());
    let graph = text.and_then(|text| tree(text, labels));
    graph.map(Some).ok_or(Reason::SolverFailed("MONA's answer cannot be understood".to_owned()))
}

/// Decodes `()` or `(bits,left,right)`, in which `X` is a bit that does not matter.
fn tree(text: &str, labels: &[Label]) -> Option<Graph> {
    let mut graph = Graph::default();
    // For each position that is open: its label, and the edges of its left child once that is read.
    let mut open: Vec<(Option<Label>, Option<Vec<Edge>>)> = Vec::new();
    let mut rest = text;
    loop {
        while !rest.starts_with("()") {
            let (bits, after) = rest.strip_prefix('(')?.split_once(',')?;
            if bits.len() != labels.len() {
                return None;
            }
            open.push((bits.find('1').map(|index| labels[index]), None));
            rest = after;
        }
        rest = &rest[2..];
        let mut edges = Vec::new();
        while let Some((label, Some(left))) = open.pop_if(|(_, left)| left.is_some()) {
            rest = rest.strip_prefix(')')?;
            match label {
                Some(label) => edges.insert(0, Edge::new(label, graph.add_record(left))),
                None => edges.clear(),
            }
        }
        let Some((_, left)) = open.last_mut() else {
            graph.root = graph.add_record(edges);
            return rest.is_empty().then_some(graph);
        };
        *left = Some(edges);
        rest = rest.strip_prefix(',')?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logics::uncal::label::Alphabet;
    use crate::logics::uncal::print::print;

    fn decoded(tree: &str) -> Option<String> {
        let mut alphabet = Alphabet::default();
        let labels = [alphabet.name("a"), alphabet.name("b")];
        let output = format!("A counter-example is:\nBooleans:\nXX\nUniverse <univ>:\n{tree}\n");
        Some(print(&read(&output, &labels).ok()??, &alphabet))
    }

    #[test]
    fn left_is_the_target_and_right_the_siblings() {
        assert_eq!(decoded("()").unwrap(), "root {}\n");
        assert_eq!(decoded("(1X,(01,(),()),(X1,(),()))").unwrap(), "root {a: {b: {}}, b: {}}\n");
        assert_eq!(decoded("(10,(0X,(10,(),()),(01,(),())),())").unwrap(), "root {a: {}}\n");
    }

    #[test]
    fn a_broken_answer_is_no_verdict() {
        for tree in ["", "(10,(),()", "(100,(),())", "(10,())", "()()"] {
            assert_eq!(decoded(tree), None, "{tree}");
        }
        assert!(read("Formula is unsatisfiable\n", &[]).is_err());
    }
}
