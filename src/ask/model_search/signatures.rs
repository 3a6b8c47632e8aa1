//! The types and keys that a sought trace may use.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::{DeclaredSort, ValueSort};
use crate::condition::{Condition, Kind, Path, Pattern, Piece, Reduction, Term, Variable};
use crate::encode::{ModelTypes, Signature};
use crate::mtgl::{TypeGraph, TypeInfo};

/// What a trace for these conditions may be made of.
pub fn model_types(type_graph: Option<&TypeGraph>, reductions: &[&Reduction]) -> ModelTypes {
    let signatures = signatures(type_graph, reductions);
    let (mut keys, mut has_free_start) = (BTreeSet::new(), false);
    for reduction in reductions {
        Piece::Condition(&reduction.condition).walk(&mut |piece| match piece {
            Piece::Term(Term::Attribute { key, .. }) => drop(keys.insert(key.name.clone())),
            Piece::Term(Term::Created(_)) => has_free_start = true,
            _ => {}
        });
    }
    let joins: BTreeSet<[usize; 3]> = reductions.iter().flat_map(|one| joins(&signatures, one)).collect();
    ModelTypes {
        signatures,
        joins: joins.into_iter().collect(),
        keys: keys.into_iter().collect(),
        has_free_start,
    }
}

/// The types that patterns and their paths name, each as often as they do.
pub fn named_types<'a>(reductions: impl Iterator<Item = &'a Reduction>) -> Vec<&'a String> {
    let stated = |pattern: &'a Pattern| {
        let legs = pattern.paths().into_iter().flat_map(Path::legs).flat_map(|leg| &leg.types);
        pattern.types.iter().map(|(_, names)| names).chain(legs).flatten()
    };
    reductions.flat_map(patterns).flat_map(stated).collect()
}

fn patterns(reduction: &Reduction) -> Vec<&Pattern> {
    let mut patterns = Vec::new();
    Piece::Condition(&reduction.condition).walk(&mut |piece| {
        if let Piece::Pattern(pattern) = piece {
            patterns.push(pattern);
        }
    });
    patterns
}

/// The edges that a condition's patterns can match, as in [`ModelTypes::joins`].
fn joins([nodes, edges]: &[Vec<Signature>; 2], reduction: &Reduction) -> Vec<[usize; 3]> {
    let (patterns, mut joins) = (patterns(reduction), Vec::new());
    let binders: BTreeMap<Variable, &Pattern> = patterns
        .iter()
        .flat_map(|pattern| pattern.fresh.iter().map(move |fresh| (*fresh, *pattern)))
        .collect();
    let fitting = |stated: &[Option<Vec<String>>], types: &[Signature]| -> Vec<usize> {
        let fits =
            |position: &usize| stated.iter().flatten().all(|names| names.contains(&types[*position].name));
        (0..types.len()).filter(fits).collect()
    };
    let mut join = |edges: Vec<usize>, [froms, tos]: [Vec<usize>; 2], directed: bool| {
        for edge in edges {
            for (from, to) in froms.iter().flat_map(|from| tos.iter().map(move |to| (*from, *to))) {
                joins.push([edge, from, to]);
                joins.extend((!directed).then_some([edge, to, from]));
            }
        }
    };
    for pattern in patterns.iter().copied() {
        // A name that a path binds can be the end of an edge in a total in its filter.
        let possible = |variable: Variable, types| {
            let stated = [Some(&pattern), binders.get(&variable)].map(|pattern| pattern?.types_of(variable));
            fitting(&stated, types)
        };
        for link in &pattern.links {
            join(
                possible(link.edge, edges),
                [link.from, link.to].map(|end| possible(end, nodes)),
                link.directed,
            );
        }
        for path in pattern.paths() {
            let inner = fitting(std::slice::from_ref(&path.via.types), nodes);
            let ends = [path.from, path.to].map(|end| [&possible(end, nodes)[..], &inner].concat());
            join(fitting(std::slice::from_ref(&path.edge.types), edges), ends, path.directed);
        }
    }
    joins.retain(|[edge, ends @ ..]| {
        (0..2).all(|side| edges[*edge].ends[side].contains(&nodes[ends[side]].name))
    });
    joins
}

/// The node types and the edge types: those of the type graph, or else those that the conditions mention.
fn signatures(type_graph: Option<&TypeGraph>, reductions: &[&Reduction]) -> [Vec<Signature>; 2] {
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
            Piece::Condition(Condition::Path(path)) => {
                for leg in path.legs().into_iter().filter(|leg| is_of_kind(&leg.variable)) {
                    types.extend(leg.types.iter().flatten().map(|name| (name.clone(), Vec::new())));
                    types_of.insert(leg.variable, leg.types.clone());
                }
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
