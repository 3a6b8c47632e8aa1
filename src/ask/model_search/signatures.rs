//! The types and keys that a sought trace may use.

use std::collections::BTreeMap;

use crate::base::{DeclaredSort, ValueSort};
use crate::condition::{Kind, Piece, Reduction, Term, Variable};
use crate::encode::Signature;
use crate::mtgl::{TypeGraph, TypeInfo};

/// The node types and the edge types: those of the type graph, or else those that the conditions mention.
pub fn signatures(type_graph: Option<&TypeGraph>, reductions: &[&Reduction]) -> [Vec<Signature>; 2] {
    let declared = |info: &TypeInfo| Signature {
        name: info.name.clone(),
        keys: info.keys.clone(),
        ends: [info.sources.clone(), info.targets.clone()],
    };
    if let Some(graph) = type_graph {
        return [&graph.nodes, &graph.edges].map(|types| types.iter().map(declared).collect());
    }
    let [nodes, edges] = [(Kind::Node, "Other"), (Kind::Edge, "other")]
        .map(|(kind, other)| mentioned(reductions, kind, other));
    let any_node: Vec<String> = nodes.keys().cloned().collect();
    let signature = |(name, keys)| Signature { name, keys, ends: [any_node.clone(), any_node.clone()] };
    [nodes, edges].map(|types| types.into_iter().map(signature).collect())
}

/// The types of one kind with their keys. Only a pattern without a type can see an unmentioned one, and it
/// cannot tell two apart, so one `other` stands for them all.
fn mentioned(
    reductions: &[&Reduction],
    kind: Kind,
    other: &str,
) -> BTreeMap<String, Vec<(String, DeclaredSort)>> {
    let (mut types, mut keys, mut sees_any) = (BTreeMap::new(), Vec::new(), false);
    for reduction in reductions {
        let is_of_kind = |variable: &Variable| reduction.variable(*variable).kind == kind;
        let mut types_of = BTreeMap::new();
        Piece::Condition(&reduction.condition).walk(&mut |piece| match piece {
            Piece::Pattern(pattern) => {
                let stated =
                    pattern.types.iter().filter(|(typed, _)| is_of_kind(typed)).flat_map(|(_, names)| names);
                types.extend(stated.map(|name| (name.clone(), Vec::new())));
                types_of.extend(
                    pattern
                        .fresh
                        .iter()
                        .filter(|one| is_of_kind(one))
                        .map(|one| (*one, pattern.types_of(*one))),
                );
            }
            Piece::Term(Term::Attribute { element, key, .. }) => {
                keys.extend(types_of.get(element).map(|owners| (owners.clone(), key.name.clone(), key.sort)));
            }
            _ => {}
        });
        sees_any |= types_of.values().any(Option::is_none);
    }
    let mut other = other.to_owned();
    while types.contains_key(&other) {
        other.push('_');
    }
    types.extend(sees_any.then(|| (other, Vec::new())));
    for (owners, key, sort) in keys {
        let sort = match sort {
            ValueSort::Number => DeclaredSort::Real,
            ValueSort::Text => DeclaredSort::Text,
            ValueSort::Bool => DeclaredSort::Bool,
        };
        for (_, own) in
            types.iter_mut().filter(|(name, _)| owners.as_ref().is_none_or(|owners| owners.contains(name)))
        {
            if !own.contains(&(key.clone(), sort)) {
                own.push((key.clone(), sort));
            }
        }
    }
    types
}
