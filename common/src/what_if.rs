//! What-if: updates that are tried on one version and not kept, and whose scores they would change.
//!
//! A [`Question`] turns the names into ids, the engine finds the [`Effect`], and
//! [`Question::answer`] turns that back into names.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::{
    Delta, Draw, EdgeId, GraphKind, Length, NamedMeasure, NamedUpdate, Operation, Scale, Scores,
    Step, Update, VertexId, WeightedUpdate, highest,
};

/// A change below this fraction of the score is rounding error.
const ROUNDING: f64 = 1e-12;

/// The version of a graph that a question is about.
pub trait NamedGraph {
    fn kind(&self) -> GraphKind;
    fn vertex_count(&self) -> usize;
    fn vertex_slots(&self) -> usize;
    fn id(&self, name: &str) -> Option<VertexId>;
    /// The name in a vertex slot, if the slot is in use.
    fn name(&self, vertex: VertexId) -> Option<String>;
    /// The source and the target of the edge in a slot, if the slot is in use.
    fn ends(&self, edge: EdgeId) -> Option<[VertexId; 2]>;
}

/// What some updates would do. No id stands for two things, before and after.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effect {
    pub delta: Delta,
    /// The vertices and edges that would be new.
    pub additions: Vec<Step>,
}

/// Updates in terms of ids. A name keeps one id throughout, and a new name gets one past the graph's.
pub struct Question<'a, G> {
    graph: &'a G,
    measure: &'a NamedMeasure,
    updates: Vec<WeightedUpdate>,
    new_names: Vec<&'a str>,
}

/// How scores are shown, and how many.
#[derive(Clone, Copy, Debug)]
pub struct Presentation {
    pub top: usize,
    pub normalize: bool,
    /// The size and the seed of the sample of sources, if there is one.
    pub sample: Option<(usize, u64)>,
}

/// The answer to a what-if, largest absolute change first. It lists only what would be added, be
/// removed or change its score.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Changes {
    /// The version on which the updates were tried.
    pub version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<String>,
    pub directed: bool,
    pub vertices: Vec<VertexChange>,
    pub edges: Vec<EdgeChange>,
    /// What was ignored or assumed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VertexChange {
    pub vertex: String,
    #[serde(flatten)]
    pub score: ScoreChange,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EdgeChange {
    pub source: String,
    pub target: String,
    #[serde(flatten)]
    pub score: ScoreChange,
}

/// What would become of one vertex or edge. One that is not in a graph scores 0 there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScoreChange {
    /// The score after the updates.
    pub betweenness: f64,
    /// That, less the score before them.
    pub change: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub added: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub removed: bool,
}

impl<'a, G: NamedGraph> Question<'a, G> {
    /// The updates' times are ignored.
    pub fn new(graph: &'a G, measure: &'a NamedMeasure, named: &'a [NamedUpdate]) -> Self {
        let (mut new_ids, mut new_names) = (HashMap::new(), Vec::new());
        let mut resolve = |named: &'a NamedUpdate| {
            let mut id = |name: &'a str| match (graph.id(name), named.operation) {
                (Some(id), _) => Some(id),
                (None, Operation::Remove) => new_ids.get(name).copied(),
                (None, Operation::Add) => Some(*new_ids.entry(name).or_insert_with(|| {
                    new_names.push(name);
                    VertexId((graph.vertex_slots() + new_names.len() - 1) as u32)
                })),
            };
            let (source, length) = (id(&named.source)?, named.length.unwrap_or(Length::ONE));
            Some(match (named.operation, named.target.as_deref()) {
                (Operation::Add, Some(target)) => Update::AddEdge(source, id(target)?, length),
                (Operation::Add, None) => Update::AddVertex(source),
                (Operation::Remove, Some(target)) => Update::RemoveEdge(source, id(target)?),
                (Operation::Remove, None) => Update::RemoveVertex(source),
            })
        };
        let updates = named.iter().filter_map(|named| Some(measure.weigh(resolve(named)?, named)));
        Self { graph, measure, updates: updates.collect(), new_names }
    }

    pub fn updates(&self) -> &[WeightedUpdate] {
        &self.updates
    }

    /// How many vertex slots the graph needs while the updates are tried.
    pub fn vertex_slots(&self) -> usize {
        self.graph.vertex_slots() + self.new_names.len()
    }

    /// Compares the graph's raw scores with those after the effect. The caller fills in the version
    /// and the estimate.
    pub fn answer(&self, before: &Scores, effect: &Effect, shown: Presentation) -> Changes {
        let (mut new_vertices, mut new_edges) = (HashSet::new(), HashMap::new());
        for step in &effect.additions {
            match *step {
                Step::AddVertex(vertex) => _ = new_vertices.insert(vertex),
                Step::AddEdge(id, edge) => _ = new_edges.insert(id, [edge.source, edge.target]),
                Step::RemoveVertex(_) | Step::RemoveEdge(..) => {}
            }
        }
        let gone_vertices: HashSet<_> = effect.delta.removed_vertices.iter().copied().collect();
        let gone_edges: HashSet<_> = effect.delta.removed_edges.iter().collect();
        let mut after = before.clone();
        after.apply(&effect.delta);
        let old = self.scale(shown, &HashSet::new(), &HashSet::new());
        let new = self.scale(shown, &new_vertices, &gone_vertices);

        let vertices = largest(self.vertex_slots(), shown.top, |index| {
            let id = VertexId(index);
            let scores =
                [old.vertex_at(id, before.vertex(id)), new.vertex_at(id, after.vertex(id))];
            ScoreChange::of(scores, new_vertices.contains(&id), gone_vertices.contains(&id))
        });
        let edge_slots =
            new_edges.keys().map(|id| id.index() + 1).fold(after.edges.len(), usize::max);
        let edges = largest(edge_slots, shown.top, |index| {
            let id = EdgeId(index);
            let scores = [old.edge(before.edge(id)), new.edge(after.edge(id))];
            ScoreChange::of(scores, new_edges.contains_key(&id), gone_edges.contains(&id))
        });
        let vertices = vertices.into_iter().filter_map(|(index, score)| {
            Some(VertexChange { vertex: self.name(VertexId(index))?, score })
        });
        let edges = edges.into_iter().filter_map(|(index, score)| {
            let id = EdgeId(index);
            let [source, target] = new_edges.get(&id).copied().or_else(|| self.graph.ends(id))?;
            Some(EdgeChange { source: self.name(source)?, target: self.name(target)?, score })
        });
        Changes {
            measure: self.measure.description(),
            directed: self.graph.kind().directed,
            vertices: vertices.collect(),
            edges: edges.collect(),
            ..Changes::default()
        }
    }

    fn name(&self, vertex: VertexId) -> Option<String> {
        match vertex.index().checked_sub(self.graph.vertex_slots()) {
            Some(position) => self.new_names.get(position).map(|&name| name.to_owned()),
            None => self.graph.name(vertex),
        }
    }

    /// The scale of the graph with some vertices more and some fewer.
    fn scale(
        &self,
        shown: Presentation,
        new: &HashSet<VertexId>,
        gone: &HashSet<VertexId>,
    ) -> Scale {
        let draw = shown.sample.map(|(size, seed)| {
            let old = (0..self.graph.vertex_slots() as u32).map(VertexId);
            let vertices = old.filter(|id| !gone.contains(id)).chain(new.iter().copied());
            let is_source = |name: String| self.measure.weights(&name).source.get() > 0.0;
            Draw::among(vertices.filter(|&id| self.name(id).is_some_and(is_source)), size, seed).0
        });
        let count = self.graph.vertex_count() + new.len() - gone.len();
        Scale::of(self.graph.kind(), count, shown.normalize, self.measure.outline(), draw)
    }
}

impl ScoreChange {
    /// Nothing if the item stays and keeps its score.
    fn of([before, after]: [f64; 2], added: bool, removed: bool) -> Option<Self> {
        let is_changed = (after - before).abs() > ROUNDING * before.max(after);
        let change = Self { betweenness: after, change: after - before, added, removed };
        (is_changed || added || removed).then_some(change)
    }
}

/// The `top` slots with the largest absolute changes.
fn largest(
    slots: usize,
    top: usize,
    change: impl Fn(u32) -> Option<ScoreChange>,
) -> Vec<(u32, ScoreChange)> {
    let sizes = (0..slots as u32).filter_map(|index| Some((index, change(index)?.change.abs())));
    highest(sizes, top).into_iter().filter_map(|(index, _)| Some((index, change(index)?))).collect()
}
