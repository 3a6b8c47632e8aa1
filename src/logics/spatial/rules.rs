//! The exact shortcuts around the plain encoding. None changes an answer.

/// A shortcut that `--without` switches off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Rule {
    /// Cut formulas that need more or fewer edges than the graph has
    Bounds,
    /// Match an operand of single edges instead of splitting for it
    SingleEdge,
    /// Take a variable's values from the edges that must mention it
    MatchingValues,
    /// Decide reachability by search, flows and cuts
    Reachability,
    /// Drop `true` beside an operand that more edges never falsify
    UpwardClosure,
    /// Run an edge-by-edge transducer over the edges in one order only
    Edgewise,
    /// On a small graph, tabulate a recursion that splits it freely instead of unfolding it
    Tables,
    /// Look for routes among a few disjoint ones first, and tell the solver of bottlenecks
    Narrowing,
}
