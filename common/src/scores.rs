//! Raw scores by id, and the sparse changes that keep them current.
//!
//! Raw means as summed: [`Scale`](crate::Scale) turns a raw score into the one that users see.

use std::{
    cmp::{Ordering, Reverse},
    collections::BinaryHeap,
};

use crate::{EdgeId, Graph, VertexId};

/// What one update adds to the scores on behalf of some sources.
///
/// An id may occur more than once. A removed vertex or edge occurs only in the `removed` lists,
/// which are the same for all sources, so one update's deltas may be applied in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Delta {
    pub vertices: Vec<(VertexId, f64)>,
    pub edges: Vec<(EdgeId, f64)>,
    pub removed_vertices: Vec<VertexId>,
    pub removed_edges: Vec<EdgeId>,
}

impl Delta {
    /// How many changes it lists.
    pub fn entries(&self) -> usize {
        self.vertices.len() + self.edges.len()
    }

    /// Sums the changes of each id into one.
    pub fn merge_repeats(&mut self) {
        let mut sums = Scores::default();
        sums.add_entries(&self.vertices, &self.edges);
        SparseScores { vertices: self.vertices, edges: self.edges } = sums.to_sparse();
    }
}

/// The raw scores of some vertices and edges.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SparseScores {
    pub vertices: Vec<(VertexId, f64)>,
    pub edges: Vec<(EdgeId, f64)>,
}

impl From<SparseScores> for Delta {
    /// The change that adds these scores.
    fn from(SparseScores { vertices, edges }: SparseScores) -> Self {
        Self { vertices, edges, ..Self::default() }
    }
}

/// A raw score for every vertex slot and edge slot. Free slots, and those past the end, score 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scores {
    pub vertices: Vec<f64>,
    pub edges: Vec<f64>,
}

impl Scores {
    /// A zero for each of a graph's slots.
    #[doc(hidden)]
    pub fn zeros(graph: &Graph) -> Self {
        Self { vertices: vec![0.0; graph.vertex_slots()], edges: vec![0.0; graph.edge_slots()] }
    }

    pub fn vertex(&self, vertex: VertexId) -> f64 {
        self.vertices.get(vertex.index()).copied().unwrap_or(0.0)
    }

    pub fn edge(&self, edge: EdgeId) -> f64 {
        self.edges.get(edge.index()).copied().unwrap_or(0.0)
    }

    #[doc(hidden)]
    pub fn add(&mut self, scores: &SparseScores) {
        self.add_entries(&scores.vertices, &scores.edges);
    }

    fn add_entries(&mut self, vertices: &[(VertexId, f64)], edges: &[(EdgeId, f64)]) {
        for &(vertex, amount) in vertices {
            *slot(&mut self.vertices, vertex.index()) += amount;
        }
        for &(edge, amount) in edges {
            *slot(&mut self.edges, edge.index()) += amount;
        }
    }

    #[doc(hidden)]
    pub fn apply(&mut self, delta: &Delta) {
        self.add_entries(&delta.vertices, &delta.edges);
        for vertex in &delta.removed_vertices {
            *slot(&mut self.vertices, vertex.index()) = 0.0;
        }
        for edge in &delta.removed_edges {
            *slot(&mut self.edges, edge.index()) = 0.0;
        }
    }

    /// The scores that are not 0.
    #[doc(hidden)]
    pub fn to_sparse(&self) -> SparseScores {
        fn non_zero<Id>(scores: &[f64], id: fn(u32) -> Id) -> Vec<(Id, f64)> {
            (0..).map(id).zip(scores.iter().copied()).filter(|entry| entry.1 != 0.0).collect()
        }
        SparseScores {
            vertices: non_zero(&self.vertices, VertexId),
            edges: non_zero(&self.edges, EdgeId),
        }
    }
}

#[inline]
fn slot(scores: &mut Vec<f64>, index: usize) -> &mut f64 {
    if index >= scores.len() {
        scores.resize(index + 1, 0.0);
    }
    &mut scores[index]
}

/// The `count` highest-scoring items, highest first and by rising id among equals.
pub fn highest<Id: Ord>(
    items: impl IntoIterator<Item = (Id, f64)>,
    count: usize,
) -> Vec<(Id, f64)> {
    let mut kept: BinaryHeap<Reverse<(Ordered, Reverse<Id>)>> = BinaryHeap::new();
    let mut floor = f64::NEG_INFINITY;
    for (id, score) in items {
        if score < floor {
            continue;
        }
        kept.push(Reverse((Ordered(score), Reverse(id))));
        if kept.len() > count {
            floor = kept.pop().map_or(floor, |Reverse((lowest, _))| lowest.0);
        }
    }
    let ranked = kept.into_sorted_vec().into_iter();
    ranked.map(|Reverse((score, Reverse(id)))| (id, score.0)).collect()
}

#[derive(PartialEq)]
struct Ordered(f64);

impl Eq for Ordered {}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_come_first_and_ties_go_to_the_lower_id() {
        let items = [(4, 1.0), (3, 5.0), (2, 1.0), (1, 0.0), (0, 1.0)];
        assert_eq!(highest(items, 3), [(3, 5.0), (0, 1.0), (2, 1.0)]);
        assert_eq!(highest(items, 0), []);
        assert_eq!(highest(items, usize::MAX).len(), 5);
    }
}
