//! A closed tableau as a tree, in text and in JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::text::{origin_name, write_constraints};
use crate::base::Number;
use crate::logics::intervals::answer::Origin;
use crate::logics::intervals::linear::Linear;
use crate::logics::intervals::problem::{Declared, Problem};
use crate::logics::intervals::proof::{Proof, Statement, Tableau};

/// Writes the formulas at the root, and then the tree.
pub fn write(out: &mut dyn Write, problem: &Problem, proof: &Proof) -> io::Result<()> {
    writeln!(out, "  closed tableau for:")?;
    write_constraints(out, problem, &proof.constraints)?;
    for statement in &proof.assumed {
        writeln!(out, "    {}  {}", spell(problem, statement), origin_name(problem, Origin::Question))?;
    }
    write_branch(out, problem, &proof.tableau, "  ")
}

fn write_branch(out: &mut dyn Write, problem: &Problem, tableau: &Tableau, margin: &str) -> io::Result<()> {
    let Tableau::Split(origin, cases) = tableau else {
        let (heading, lines) = leaf(problem, tableau);
        writeln!(out, "{margin}× {heading}:")?;
        let width = lines.iter().map(|(text, _)| text.len()).max().unwrap_or(0).min(72);
        return lines
            .iter()
            .try_for_each(|(text, origin)| writeln!(out, "{margin}    {text:width$}  {origin}"));
    };
    writeln!(out, "{margin}split on {}", origin_name(problem, *origin))?;
    for (position, (case, below)) in cases.iter().enumerate() {
        let (fork, rail) = if position + 1 == cases.len() { ("└─", "  ") } else { ("├─", "│ ") };
        writeln!(out, "{margin}{fork} {}", spell(problem, case))?;
        write_branch(out, problem, below, &format!("{margin}{rail} "))?;
    }
    Ok(())
}

/// The same as an object.
pub fn json(problem: &Problem, proof: &Proof) -> Value {
    json!({
        "constraints": proof.constraints.iter().map(|index| &problem.constraints[*index].name).collect::<Vec<_>>(),
        "assumed": proof.assumed.iter().map(|statement| spell(problem, statement)).collect::<Vec<_>>(),
        "tableau": branch_json(problem, &proof.tableau),
    })
}

fn branch_json(problem: &Problem, tableau: &Tableau) -> Value {
    let Tableau::Split(origin, cases) = tableau else {
        let (heading, lines) = leaf(problem, tableau);
        let lines: Vec<Value> =
            lines.iter().map(|(text, origin)| json!({"formula": text, "from": origin})).collect();
        return json!({"closed": heading, "by": lines});
    };
    let case = |(case, below): &(Statement, Tableau)| json!({"case": spell(problem, case), "tableau": branch_json(problem, below)});
    json!({"split": origin_name(problem, *origin), "cases": cases.iter().map(case).collect::<Vec<_>>()})
}

/// Why a branch closes, and the formulas that close it with their origins.
fn leaf<'a>(problem: &'a Problem, tableau: &Tableau) -> (String, Vec<(String, &'a str)>) {
    let cited = |statements: &[(Statement, Origin)]| {
        statements.iter().map(|(one, origin)| (spell(problem, one), origin_name(problem, *origin))).collect()
    };
    match tableau {
        Tableau::Cycle { inequalities, excess } => {
            let line = |(factor, term, origin): &(Number, Linear, Origin)| {
                let times = if *factor == Number::ONE { String::new() } else { format!(", times {factor}") };
                (inequality(problem, term) + &times, origin_name(problem, *origin))
            };
            (format!("these add up to 0 >= {excess}"), inequalities.iter().map(line).collect())
        }
        Tableau::Clash(statements) => ("contradiction".to_owned(), cited(statements)),
        Tableau::Arithmetic(statements) => {
            ("the solver finds no whole numbers for".to_owned(), cited(statements))
        }
        Tableau::Split(..) => Default::default(),
    }
}

fn spell(problem: &Problem, statement: &Statement) -> String {
    let joined = |parts: &[Statement], word: &str, empty: &str| {
        let part = |part: &Statement| match part {
            Statement::All(_) | Statement::Any(_) => format!("({})", spell(problem, part)),
            _ => spell(problem, part),
        };
        if parts.is_empty() {
            empty.to_owned()
        } else {
            parts.iter().map(part).collect::<Vec<_>>().join(word)
        }
    };
    match statement {
        Statement::Bool(index, value) => {
            let named =
                problem.declared.iter().find(|(_, one)| matches!(one, Declared::Bool(own) if own == index));
            format!("{}{}", if *value { "" } else { "not " }, named.map_or("", |(name, _)| name))
        }
        Statement::Inequality(term) => inequality(problem, term),
        Statement::All(parts) => joined(parts, " and ", "true"),
        Statement::Any(parts) => joined(parts, " or ", "false"),
        Statement::Omitted => "...".to_owned(),
    }
}

/// That a term is at least 0, with what it subtracts on the left, so that a cycle reads as a chain.
pub fn inequality(problem: &Problem, term: &Linear) -> String {
    let [earlier, later] = [-1, 1].map(|sign| {
        let part = |(unknown, factor): &(usize, i128)| match factor.abs() {
            1 => problem.unknowns[*unknown].clone(),
            size => format!("{size} * {}", problem.unknowns[*unknown]),
        };
        term.parts()
            .iter()
            .filter(|(_, factor)| factor.signum() == sign)
            .map(part)
            .collect::<Vec<_>>()
            .join(" + ")
    });
    let bound = -term.constant();
    match bound.is_negative() {
        _ if earlier.is_empty() => format!("{bound} <= {later}"),
        _ if later.is_empty() => format!("{earlier} <= {}", -&bound),
        _ if bound.is_zero() => format!("{earlier} <= {later}"),
        false => format!("{earlier} + {bound} <= {later}"),
        true => format!("{earlier} - {} <= {later}", -&bound),
    }
}
