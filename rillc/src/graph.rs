use petgraph::graph::{DiGraph, NodeIndex};

use crate::ids::Id;

/// The groups of nodes that can all reach each other. Each comes after those that it points to.
pub(crate) fn components<I: Id>(nodes: usize, edges: impl IntoIterator<Item = (I, I)>) -> Vec<Vec<I>> {
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from.index() as u32, to.index() as u32)));
    let ids = |component: Vec<NodeIndex>| component.into_iter().map(|node| I::new(node.index())).collect();
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(ids).collect()
}

/// Runs one level of a recursion whose depth a script controls, on more stack if need be.
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, level)
}
