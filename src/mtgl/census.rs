//! What a trace really holds: its types, their keys and sorts, and which types its edges join.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::DeclaredSort;
use crate::graph::{ElementId, History, Symbol};

/// A summary of a history, made in one pass.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// In order of first appearance.
    pub types: Vec<TypeCensus>,
    pub joins: Vec<Join>,
}

/// What a trace holds of one node type or edge type.
#[derive(Clone, Debug)]
pub struct TypeCensus {
    pub name: String,
    pub is_edge: bool,
    /// The line of its first element.
    pub line: u32,
    pub is_ever_deleted: bool,
    /// How many elements have the type.
    pub count: usize,
    pub keys: Vec<KeyCensus>,
}

/// What a trace holds of one key on one type.
#[derive(Clone, Debug)]
pub struct KeyCensus {
    pub name: String,
    /// For each of `DeclaredSort::ALL`, the line of the first such value. Whole numbers count as `int`.
    first_lines: [Option<u32>; 4],
    /// The line of a change to it that comes after its element's creation.
    pub changed_line: Option<u32>,
    /// How many elements are created with it, and the last of those.
    owners: (usize, Option<ElementId>),
    is_ever_removed: bool,
}

/// That edges of one type run between nodes of two types, each an index into `Census::types`.
#[derive(Clone, Copy, Debug)]
pub struct Join {
    pub edge: usize,
    pub source: usize,
    pub target: usize,
    pub line: u32,
}

impl Census {
    /// Summarises a history.
    pub fn of(history: &History) -> Census {
        let mut census = Census::default();
        let (mut types, mut keys, mut joins) =
            (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        // By type: the keys in order of appearance and the last join. Most elements repeat them, which spares a search.
        let mut usual: Vec<(Vec<Symbol>, Option<[Symbol; 2]>)> = Vec::new();
        for id in history.element_ids() {
            let element = history.element(id);
            let (is_edge, line) = (element.ends.is_some(), element.created_line);
            let index = *types.entry((element.type_name, is_edge)).or_insert_with(|| {
                let name = history.type_of(id).to_owned();
                census.types.push(TypeCensus {
                    name,
                    is_edge,
                    line,
                    is_ever_deleted: false,
                    count: 0,
                    keys: Vec::new(),
                });
                usual.push(Default::default());
                census.types.len() - 1
            });
            let (usual_keys, last_join) = &mut usual[index];
            if let Some(ends) =
                element.ends.map(|(from, to)| [from, to].map(|end| history.element(end).type_name))
                && last_join.replace(ends) != Some(ends)
                && !joins.contains(&(index, ends))
            {
                joins.insert((index, ends));
                let [source, target] = ends.map(|end| types[&(end, false)]);
                census.joins.push(Join { edge: index, source, target, line });
            }
            let seen = &mut census.types[index];
            seen.is_ever_deleted |= element.deleted.is_some();
            seen.count += 1;
            for (position, assignment) in history.assignments_of(id).iter().enumerate() {
                let key = match usual_keys.get(position) {
                    Some(key) if *key == assignment.key => position,
                    _ => *keys.entry((index, assignment.key)).or_insert_with(|| {
                        let name = history.symbols.text(assignment.key).to_owned();
                        seen.keys.push(KeyCensus {
                            name,
                            first_lines: [None; 4],
                            changed_line: None,
                            owners: (0, None),
                            is_ever_removed: false,
                        });
                        usual_keys.push(assignment.key);
                        seen.keys.len() - 1
                    }),
                };
                let key = &mut seen.keys[key];
                if let Some(sort) = history.narrowest_sort(assignment) {
                    key.first_lines[sort as usize].get_or_insert(assignment.line);
                } else {
                    key.is_ever_removed = true;
                }
                if assignment.moment > element.created {
                    key.changed_line.get_or_insert(assignment.line);
                } else if key.owners.1 != Some(id) {
                    key.owners = (key.owners.0 + 1, Some(id));
                }
            }
        }
        census
    }
}

impl TypeCensus {
    /// Whether each of its elements has a value for a key throughout its life.
    pub fn always_has(&self, key: &str) -> bool {
        self.key(key).is_some_and(|key| key.owners.0 == self.count && !key.is_ever_removed)
    }

    /// One of its keys.
    pub fn key(&self, name: &str) -> Option<&KeyCensus> {
        self.keys.iter().find(|key| key.name == name)
    }
}

impl KeyCensus {
    /// The sorts of its values, each with the line of the first.
    pub fn sorts(&self) -> impl Iterator<Item = (DeclaredSort, u32)> {
        DeclaredSort::ALL.into_iter().zip(self.first_lines).filter_map(|(sort, line)| Some((sort, line?)))
    }
}
