//! Builds the type graph from its declarations, and checks a trace against it.

use super::written::{Name, NodeType};
use super::{Census, PropertyFile, TypeGraph, TypeInfo};
use crate::base::{DeclaredSort, Diagnostic};

/// For each declared node type, itself and the types that extend it.
pub(super) type Subtypes<'a> = rustc_hash::FxHashMap<&'a str, Vec<&'a str>>;

impl PropertyFile {
    /// The type graph, if the file declares any type.
    pub(super) fn type_graph(&self) -> Result<(Option<TypeGraph>, Subtypes<'_>), Diagnostic> {
        self.refuse_repeats("node type", self.nodes.iter().map(|node| &node.name))?;
        self.refuse_repeats("edge type", self.edges.iter().map(|edge| &edge.name))?;
        let (mut graph, mut subtypes) = (TypeGraph::default(), Subtypes::default());
        for node in &self.nodes {
            let mut keys = Vec::new();
            for ancestor in self.lineage(node)?.into_iter().rev() {
                subtypes.entry(&ancestor.name.text).or_default().push(&node.name.text);
                self.add_keys(&mut keys, &ancestor.keys)?;
            }
            graph.nodes.push(TypeInfo {
                name: node.name.text.clone(),
                keys,
                sources: vec![],
                targets: vec![],
            });
        }
        let with_subtypes = |names: &[Name]| -> Result<Vec<String>, Diagnostic> {
            let mut all: Vec<String> = Vec::new();
            for name in names {
                let below =
                    subtypes.get(name.text.as_str()).ok_or_else(|| self.undeclared_type(name, false))?;
                all.extend(below.iter().map(|name| name.to_string()));
            }
            all.sort();
            all.dedup();
            Ok(all)
        };
        for edge in &self.edges {
            let (sources, targets) = (with_subtypes(&edge.sources)?, with_subtypes(&edge.targets)?);
            let mut keys = Vec::new();
            self.add_keys(&mut keys, &edge.keys)?;
            graph.edges.push(TypeInfo { name: edge.name.text.clone(), keys, sources, targets });
        }
        Ok(((!graph.nodes.is_empty()).then_some(graph), subtypes))
    }

    /// A type, its parent, and so on.
    fn lineage<'a>(&'a self, node: &'a NodeType) -> Result<Vec<&'a NodeType>, Diagnostic> {
        let (mut lineage, mut last) = (vec![node], node);
        while let Some(parent) = &last.parent {
            let found = self.nodes.iter().find(|node| node.name.text == parent.text);
            last = found.ok_or_else(|| self.undeclared_type(parent, false))?;
            if lineage.iter().any(|earlier| std::ptr::eq(*earlier, last)) {
                let error = self.source.error(parent.span, format!("`{}` extends itself", parent.text));
                return Err(error.with_help("remove one `extends` of the cycle"));
            }
            lineage.push(last);
        }
        Ok(lineage)
    }

    fn add_keys(
        &self,
        keys: &mut Vec<(String, DeclaredSort)>,
        own: &[(Name, DeclaredSort)],
    ) -> Result<(), Diagnostic> {
        self.refuse_repeats("key", own.iter().map(|(key, _)| key))?;
        for (key, sort) in own {
            match keys.iter().find(|(inherited, _)| *inherited == key.text) {
                None => keys.push((key.text.clone(), *sort)),
                Some((_, inherited)) if inherited == sort => {}
                Some((_, inherited)) => {
                    let message = format!("`{}` is inherited with the sort `{}`", key.text, inherited.name());
                    return Err(self
                        .source
                        .error(key.span, message)
                        .with_help("a subtype cannot change a sort"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn undeclared_type(&self, name: &Name, is_edge: bool) -> Diagnostic {
        let nodes = self.nodes.iter().map(|node| node.name.text.as_str());
        let edges = self.edges.iter().map(|edge| edge.name.text.as_str());
        undeclared(&name.text, is_edge, if is_edge { edges.collect() } else { nodes.collect() })
            .at(&self.source, name.span)
    }
}

fn undeclared(name: &str, is_edge: bool, declared: Vec<&str>) -> Diagnostic {
    let (kind, rest) = if is_edge { ("edge", ": Source -> Target") } else { ("node", "") };
    Diagnostic::error(format!("the type graph has no {kind} type `{name}`"))
        .with_help(format!("declare it with `{kind} {name}{rest}`"))
        .suggesting(name, declared)
}

impl TypeGraph {
    /// The declared edge types, or the node types.
    pub fn types(&self, of_edges: bool) -> &[TypeInfo] {
        if of_edges { &self.edges } else { &self.nodes }
    }

    /// Checks the trace in `file`. It may have keys that are not declared: no property can read them.
    pub(super) fn check(&self, census: &Census, file: &str) -> Result<(), Diagnostic> {
        let at = |line: u32, error: Diagnostic| error.in_file(file, (line > 0).then_some(line as usize));
        let mut declarations = Vec::new();
        for seen in &census.types {
            let known = self.types(seen.is_edge);
            let Some(declared) = known.iter().find(|declared| declared.name == seen.name) else {
                let names = known.iter().map(|declared| declared.name.as_str()).collect();
                return Err(at(seen.line, undeclared(&seen.name, seen.is_edge, names)));
            };
            for (key, sort) in &declared.keys {
                let fits =
                    |found| found == *sort || (found, *sort) == (DeclaredSort::Int, DeclaredSort::Real);
                let misfit = seen.key(key).and_then(|key| key.sorts().find(|(found, _)| !fits(*found)));
                if let Some((found, line)) = misfit {
                    let (name, sort, found) = (&seen.name, sort.name(), found.name());
                    let message =
                        format!("`{key}` of `{name}` is declared `{sort}`, but this value is `{found}`");
                    let help = format!("correct the value, or declare `{key}: {found}`");
                    return Err(at(line, Diagnostic::error(message).with_help(help)));
                }
            }
            declarations.push(declared);
        }
        for join in &census.joins {
            let (edge, source, target) =
                (declarations[join.edge], &declarations[join.source].name, &declarations[join.target].name);
            if !edge.sources.contains(source) || !edge.targets.contains(target) {
                let message = format!("an edge `{}` cannot run from `{source}` to `{target}`", edge.name);
                return Err(at(join.line, Diagnostic::error(message).with_help(edge.describe_ends())));
            }
        }
        Ok(())
    }
}

impl TypeInfo {
    pub(super) fn describe_ends(&self) -> String {
        let (sources, targets) = (self.sources.join(" | "), self.targets.join(" | "));
        format!("the type graph has `edge {}: {sources} -> {targets}`", self.name)
    }
}
