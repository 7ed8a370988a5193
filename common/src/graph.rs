//! A simple graph that changes in place: no self-loops, no parallel edges.
//!
//! Ids depend only on the starting slots and the updates, so copies in different processes agree.

use std::{cmp::Reverse, collections::BinaryHeap};

use serde::{Deserialize, Serialize};

use crate::{EdgeId, Length, MAX_VERTICES, Update, VertexId, WeightedUpdate};

/// What a graph's edges mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GraphKind {
    pub directed: bool,
    /// Whether lengths count. In an unweighted graph every length is 1.
    pub weighted: bool,
}

/// An edge, with its ends in the order in which it was added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub source: VertexId,
    pub target: VertexId,
    pub length: Length,
}

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub neighbour: VertexId,
    pub edge: EdgeId,
}

/// An elementary change that really alters a graph. [`Graph::steps`] splits an update into these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    AddVertex(VertexId),
    /// The vertex has no edges left.
    RemoveVertex(VertexId),
    AddEdge(EdgeId, Edge),
    RemoveEdge(EdgeId, Edge),
}

/// Why some vertices and edges do not make a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    #[error("a graph holds at most {MAX_VERTICES} vertices")]
    TooManyVertices,
    #[error("edge {} is a self-loop, repeats another or ends at a missing vertex", .0.0)]
    BadEdge(EdgeId),
}

/// A directed or undirected graph with optional lengths.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    kind: GraphKind,
    present: Vec<bool>,
    vertex_count: usize,
    outgoing: Vec<Vec<Arc>>,
    /// Empty in an undirected graph.
    incoming: Vec<Vec<Arc>>,
    ends: Vec<Option<(VertexId, VertexId)>>,
    /// Empty in an unweighted graph.
    lengths: Vec<Length>,
    free_edges: BinaryHeap<Reverse<EdgeId>>,
}

impl Graph {
    /// A graph with no vertices.
    pub fn new(kind: GraphKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// A graph on vertices `0..vertex_count` whose edges take their ids from their order.
    pub fn from_edges(
        kind: GraphKind,
        vertex_count: usize,
        edges: impl IntoIterator<Item = Edge>,
    ) -> Result<Self, GraphError> {
        if vertex_count > MAX_VERTICES {
            return Err(GraphError::TooManyVertices);
        }
        Self::from_slots(kind, vec![true; vertex_count], edges.into_iter().map(Some))
    }

    /// A copy of a graph with all its ids: whether each vertex slot is in use, and each edge slot.
    #[doc(hidden)]
    pub fn from_slots(
        kind: GraphKind,
        present: Vec<bool>,
        edges: impl IntoIterator<Item = Option<Edge>>,
    ) -> Result<Self, GraphError> {
        if present.len() > MAX_VERTICES {
            return Err(GraphError::TooManyVertices);
        }
        let mut degrees = vec![(0u32, 0u32); present.len()];
        let vertex_count = present.iter().filter(|&&is| is).count();
        let mut graph = Self { kind, present, vertex_count, ..Self::default() };
        for (id, edge) in (0..).map(EdgeId).zip(edges) {
            match edge {
                None => graph.free_edges.push(Reverse(id)),
                Some(Edge { source, target, .. }) => {
                    if source == target || !graph.contains(source) || !graph.contains(target) {
                        return Err(GraphError::BadEdge(id));
                    }
                    degrees[source.index()].0 += 1;
                    degrees[target.index()].1 += 1;
                }
            }
            graph.ends.push(edge.map(|edge| (edge.source, edge.target)));
            if kind.weighted {
                graph.lengths.push(edge.map_or(Length::ONE, |edge| edge.length));
            }
        }
        graph.build_arcs(&degrees)?;
        Ok(graph)
    }

    /// Lists each vertex's neighbours by falling degree: searches that stop at the first few
    /// predecessors then stop early, since hubs are the likeliest ones.
    fn build_arcs(&mut self, degrees: &[(u32, u32)]) -> Result<(), GraphError> {
        let list = |room: u32| Vec::with_capacity(room as usize);
        if self.kind.directed {
            self.outgoing = degrees.iter().map(|degree| list(degree.0)).collect();
            self.incoming = degrees.iter().map(|degree| list(degree.1)).collect();
        } else {
            self.outgoing = degrees.iter().map(|degree| list(degree.0 + degree.1)).collect();
        }
        for id in 0..self.ends.len() {
            if let Some((source, target)) = self.ends[id] {
                self.link(EdgeId(id as u32), source, target);
            }
        }
        // Looking a degree up misses the cache, so that is done once an arc, not once a comparison.
        let mut ranked = Vec::new();
        for arcs in self.outgoing.iter_mut().chain(&mut self.incoming) {
            ranked.extend(arcs.drain(..).map(|arc| {
                let (out, into) = degrees[arc.neighbour.index()];
                (u64::from(!(out + into)) << 32 | u64::from(arc.neighbour.0), arc)
            }));
            ranked.sort_unstable_by_key(|entry| entry.0);
            arcs.extend(ranked.drain(..).map(|entry| entry.1));
            if let Some(pair) = arcs.windows(2).find(|pair| pair[0].neighbour == pair[1].neighbour)
            {
                return Err(GraphError::BadEdge(pair[0].edge.max(pair[1].edge)));
            }
        }
        Ok(())
    }

    pub fn kind(&self) -> GraphKind {
        self.kind
    }

    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len() - self.free_edges.len()
    }

    /// One more than the highest vertex id ever used: the size of a per-vertex array.
    pub fn vertex_slots(&self) -> usize {
        self.present.len()
    }

    /// One more than the highest edge id ever used: the size of a per-edge array.
    pub fn edge_slots(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn contains(&self, vertex: VertexId) -> bool {
        self.present.get(vertex.index()) == Some(&true)
    }

    /// The vertices, by rising id.
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + '_ {
        (0..self.present.len() as u32).map(VertexId).filter(|&vertex| self.contains(vertex))
    }

    /// The edges, by rising id.
    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, Edge)> + '_ {
        (0..self.ends.len() as u32).map(EdgeId).filter_map(|id| Some((id, self.edge(id)?)))
    }

    /// The edge in a slot, if the slot is in use.
    #[inline]
    pub fn edge(&self, id: EdgeId) -> Option<Edge> {
        let (source, target) = (*self.ends.get(id.index())?)?;
        Some(Edge { source, target, length: self.length(id) })
    }

    #[inline]
    pub fn length(&self, id: EdgeId) -> Length {
        self.lengths.get(id.index()).copied().unwrap_or(Length::ONE)
    }

    /// The arcs that leave a vertex; in an undirected graph, all its arcs.
    #[inline]
    #[doc(hidden)]
    pub fn outgoing(&self, vertex: VertexId) -> &[Arc] {
        &self.outgoing[vertex.index()]
    }

    /// The arcs that enter a vertex; in an undirected graph, all its arcs.
    #[inline]
    #[doc(hidden)]
    pub fn incoming(&self, vertex: VertexId) -> &[Arc] {
        let lists = if self.kind.directed { &self.incoming } else { &self.outgoing };
        &lists[vertex.index()]
    }

    /// How many edges leave or enter a vertex.
    pub(crate) fn degree(&self, vertex: VertexId) -> usize {
        let entering = if self.kind.directed { self.incoming(vertex).len() } else { 0 };
        self.outgoing(vertex).len() + entering
    }

    /// The edge from `source` to `target`, in time proportional to the smaller degree.
    pub fn find_edge(&self, source: VertexId, target: VertexId) -> Option<EdgeId> {
        if !self.contains(source) || !self.contains(target) {
            return None;
        }
        let (out, into) = (self.outgoing(source), self.incoming(target));
        let (arcs, wanted) = if out.len() <= into.len() { (out, target) } else { (into, source) };
        arcs.iter().find(|arc| arc.neighbour == wanted).map(|arc| arc.edge)
    }

    /// Applies an update and returns the steps that it took: none if it changed nothing.
    #[doc(hidden)]
    pub fn apply(&mut self, update: &Update) -> Vec<Step> {
        let steps = self.steps(update);
        steps.iter().for_each(|step| self.take(step));
        steps
    }

    /// Like [`apply`](Self::apply), with the update's expiry.
    #[doc(hidden)]
    pub fn apply_weighted(&mut self, update: &WeightedUpdate) -> Vec<Step> {
        let steps = self.steps_weighted(update);
        steps.iter().for_each(|step| self.take(step));
        steps
    }

    /// An update's own [`steps`](Self::steps), and then those of its expiry. They never free an id
    /// and then use it for something else.
    #[doc(hidden)]
    pub fn steps_weighted(&self, update: &WeightedUpdate) -> Vec<Step> {
        let mut steps = self.steps(&update.update);
        if let Some(expiry) = &update.expiry {
            let removal = |&id: &EdgeId| Some(Step::RemoveEdge(id, self.edge(id)?));
            steps.extend(expiry.edges.iter().filter_map(removal));
            steps.extend(expiry.vertices.iter().copied().map(Step::RemoveVertex));
        }
        steps
    }

    /// The steps that an update would take, in order. A change of length is a removal and then an
    /// addition under the same id.
    #[doc(hidden)]
    pub fn steps(&self, update: &Update) -> Vec<Step> {
        let removal = |id: EdgeId| self.edge(id).map(|edge| Step::RemoveEdge(id, edge));
        let arrival =
            |vertex: VertexId| (!self.contains(vertex)).then_some(Step::AddVertex(vertex));
        match *update {
            Update::Nothing => Vec::new(),
            Update::AddVertex(vertex) => arrival(vertex).into_iter().collect(),
            Update::AddEdge(source, target, _) if source == target => {
                arrival(source).into_iter().collect()
            }
            Update::RemoveVertex(vertex) if !self.contains(vertex) => Vec::new(),
            Update::RemoveVertex(vertex) => {
                let entering = if self.kind.directed { self.incoming(vertex) } else { &[] };
                let mut arcs = [self.outgoing(vertex), entering].concat();
                // The order of arcs differs between copies of a graph; that of ids does not.
                arcs.sort_unstable_by_key(|arc| arc.edge);
                let removals = arcs.iter().filter_map(|arc| removal(arc.edge));
                removals.chain([Step::RemoveVertex(vertex)]).collect()
            }
            Update::RemoveEdge(source, target) => {
                self.find_edge(source, target).and_then(removal).into_iter().collect()
            }
            Update::AddEdge(source, target, length) => {
                let length = if self.kind.weighted { length } else { Length::ONE };
                match self.find_edge(source, target).and_then(|id| Some((id, self.edge(id)?))) {
                    Some((_, old)) if old.length == length => Vec::new(),
                    Some((id, old)) => {
                        vec![Step::RemoveEdge(id, old), Step::AddEdge(id, Edge { length, ..old })]
                    }
                    None => {
                        let id = self
                            .free_edges
                            .peek()
                            .map_or(EdgeId(self.ends.len() as u32), |free| free.0);
                        let addition = Step::AddEdge(id, Edge { source, target, length });
                        [arrival(source), arrival(target), Some(addition)]
                            .into_iter()
                            .flatten()
                            .collect()
                    }
                }
            }
        }
    }

    /// Takes the next of the steps that [`Graph::steps`] returned, or undoes the last one taken
    /// when given its [`Step::inverse`].
    #[doc(hidden)]
    pub fn take(&mut self, step: &Step) {
        match *step {
            Step::AddVertex(vertex) => {
                let slots = self.present.len().max(vertex.index() + 1);
                self.present.resize(slots, false);
                self.outgoing.resize(slots, Vec::new());
                if self.kind.directed {
                    self.incoming.resize(slots, Vec::new());
                }
                self.present[vertex.index()] = true;
                self.vertex_count += 1;
            }
            Step::RemoveVertex(vertex) => {
                self.present[vertex.index()] = false;
                self.vertex_count -= 1;
            }
            Step::AddEdge(id, edge) => {
                if id.index() == self.ends.len() {
                    self.ends.push(None);
                } else if self.free_edges.peek() == Some(&Reverse(id)) {
                    self.free_edges.pop();
                } else {
                    self.free_edges.retain(|free| free.0 != id);
                }
                self.ends[id.index()] = Some((edge.source, edge.target));
                if self.kind.weighted {
                    self.lengths.resize(self.ends.len(), Length::ONE);
                    self.lengths[id.index()] = edge.length;
                }
                self.link(id, edge.source, edge.target);
            }
            Step::RemoveEdge(id, edge) => {
                self.ends[id.index()] = None;
                self.free_edges.push(Reverse(id));
                self.outgoing[edge.source.index()].retain(|arc| arc.edge != id);
                self.incoming_mut(edge.target).retain(|arc| arc.edge != id);
            }
        }
    }

    fn link(&mut self, edge: EdgeId, source: VertexId, target: VertexId) {
        self.outgoing[source.index()].push(Arc { neighbour: target, edge });
        self.incoming_mut(target).push(Arc { neighbour: source, edge });
    }

    fn incoming_mut(&mut self, vertex: VertexId) -> &mut Vec<Arc> {
        let lists = if self.kind.directed { &mut self.incoming } else { &mut self.outgoing };
        &mut lists[vertex.index()]
    }

    /// The same graph with `order[i]` as vertex `i` and its edges numbered along that order.
    ///
    /// # Panics
    /// If `order` does not list every vertex exactly once.
    pub fn renumbered(&self, order: &[VertexId]) -> Self {
        assert_eq!(order.len(), self.vertex_count, "an order lists every vertex once");
        let mut new_id = vec![VertexId(u32::MAX); self.vertex_slots()];
        for (position, vertex) in (0..).zip(order) {
            new_id[vertex.index()] = VertexId(position);
        }
        let new_id = &new_id;
        let edges = order.iter().flat_map(|&vertex| {
            self.outgoing(vertex).iter().filter_map(move |arc| {
                let first_sight = new_id[vertex.index()] < new_id[arc.neighbour.index()];
                let edge = (self.kind.directed || first_sight).then(|| self.edge(arc.edge))??;
                let (source, target) = (new_id[edge.source.index()], new_id[edge.target.index()]);
                Some(Edge { source, target, ..edge })
            })
        });
        Self::from_edges(self.kind, order.len(), edges).expect("an order lists every vertex once")
    }
}

impl Step {
    /// The step that undoes this one.
    pub fn inverse(self) -> Self {
        match self {
            Self::AddVertex(vertex) => Self::RemoveVertex(vertex),
            Self::RemoveVertex(vertex) => Self::AddVertex(vertex),
            Self::AddEdge(id, edge) => Self::RemoveEdge(id, edge),
            Self::RemoveEdge(id, edge) => Self::AddEdge(id, edge),
        }
    }
}
