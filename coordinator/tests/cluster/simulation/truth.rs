//! The durable log of the simulation, and what the oracle says of each of its versions.

use std::sync::Arc;

use betwixt_common::{
    Expiry, Graph, GraphKind, Length, Measure, NamedMeasure, Names, Scores, SparseScores, Step,
    Update, VertexId, VertexWeights, Weight, WeightedUpdate,
};
use betwixt_coordinator::{Applied, Settings};
use betwixt_proto::cluster::{GraphChunk, Mark, chunks, weight_bytes};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::rig::are_true_scores_of;

pub struct Truth {
    pub settings: Settings,
    first: State,
    pub log: Vec<Update>,
}

/// One version.
#[derive(Clone)]
pub struct State {
    pub graph: Graph,
    pub mark: Mark,
    measure: Measure,
}

impl State {
    /// Under a measure with lists, an id has other weights each time that it comes into use.
    fn apply(&mut self, update: Update) -> Applied {
        let mut whole = WeightedUpdate::from(update);
        whole.expiry = self.expiry(update).map(Arc::new);
        let steps = self.graph.apply_weighted(&whole);
        let mut has_weights = false;
        for step in &steps {
            has_weights |= matches!(step, Step::AddVertex(_) | Step::RemoveVertex(_));
            if let Step::AddVertex(vertex) = *step {
                self.measure.set_weights(vertex, weights(vertex, self.mark));
            }
        }
        let ends = match update {
            Update::AddVertex(vertex) | Update::RemoveVertex(vertex) => Some([vertex; 2]),
            Update::AddEdge(source, target, _) => Some([source, target]),
            Update::Nothing | Update::RemoveEdge(..) => None,
        };
        let ends = ends.filter(|_| has_weights && self.measure.lists_sources());
        let weights = ends.map(|ends| Box::new(ends.map(|end| self.measure.weights(end))));
        let removed = steps.iter().filter_map(|step| match *step {
            Step::RemoveVertex(vertex) => Some(self.measure.weights(vertex)),
            _ => None,
        });
        let removed_weights = removed.filter(|_| self.measure.lists_sources()).collect();
        let applied =
            Applied { update, steps: steps.into(), weights, expiry: whole.expiry, removed_weights };
        self.mark = self.mark.after(applied.weighted());
        applied
    }

    /// At every sixth version, two edges that the update does not touch, and any end left bare.
    fn expiry(&self, update: Update) -> Option<Expiry> {
        let Update::AddEdge(a, b, _) = update else { return None };
        let all = self.graph.edges().map(|(id, edge)| (id, [edge.source, edge.target]));
        let all: Vec<_> = all.collect();
        let apart = all.iter().filter(|(_, ends)| !ends.contains(&a) && !ends.contains(&b));
        let edges: Vec<_> = apart.take(2).map(|edge| edge.0).collect();
        let touches = |vertex, expiring: bool| {
            all.iter().any(|(id, ends)| ends.contains(&vertex) && edges.contains(id) == expiring)
        };
        let bare = self.graph.vertices().filter(|&it| touches(it, true) && !touches(it, false));
        let vertices = bare.collect();
        let is_due = self.mark.version.is_multiple_of(6) && !edges.is_empty();
        is_due.then_some(Expiry { edges, vertices })
    }

    /// The graph as a worker is sent it.
    pub fn chunks(&self) -> Vec<GraphChunk> {
        let mut chunks: Vec<_> = chunks(&self.graph).collect();
        if let Some(only) = chunks.first_mut().filter(|_| self.measure.lists_sources()) {
            let ids = (0..self.graph.vertex_slots() as u32).map(VertexId);
            only.weights = weight_bytes(ids.map(|id| self.measure.weights(id)));
        }
        chunks
    }
}

fn weights(vertex: VertexId, mark: Mark) -> VertexWeights {
    let weight = |shift: u32| Weight::new(((mark.digest >> shift) as u32 ^ vertex.0) as f64 % 3.0);
    VertexWeights { source: weight(0).unwrap(), target: weight(32).unwrap() }
}

impl Truth {
    pub fn new(random: &mut ChaCha8Rng) -> Self {
        let kind = GraphKind { directed: random.random(), weighted: random.random_bool(0.3) };
        let mut graph = Graph::new(kind);
        (0..random.random_range(0..25)).for_each(|_| drop(graph.apply(&update(random))));
        let mark = Mark { version: 0, digest: random.random() };
        let settings = Settings { measure: measure(mark.digest), ..Settings::exact(kind) };
        let mut measure = settings.measure.resolve(&Names::default());
        graph.vertices().for_each(|vertex| measure.set_weights(vertex, weights(vertex, mark)));
        Self { settings, first: State { graph, mark, measure }, log: Vec::new() }
    }

    /// Accepts some more updates.
    pub fn extend(&mut self, count: usize, random: &mut ChaCha8Rng) -> Vec<Applied> {
        self.log.extend((0..count).map(|_| update(random)));
        self.since(self.log.len() - count)
    }

    /// The updates after a version, with their steps.
    pub fn since(&self, version: usize) -> Vec<Applied> {
        let mut state = self.at(version);
        self.log[version..].iter().map(|&update| state.apply(update)).collect()
    }

    pub fn at(&self, version: usize) -> State {
        let mut state = self.first.clone();
        self.log[..version].iter().for_each(|&update| drop(state.apply(update)));
        state
    }

    /// Whether the slices that the reducers gave for a mark are its true scores.
    pub fn confirms(&self, mark: Mark, slices: &[SparseScores]) -> bool {
        let expected = self.at(mark.version as usize);
        let mut scores = Scores::default();
        slices.iter().for_each(|slice| scores.add(slice));
        mark == expected.mark && are_true_scores_of(&expected.graph, &expected.measure, &scores)
    }
}

/// The plain measure for half of all numbers. The lists are empty, since the updates bring the weights.
fn measure(number: u64) -> NamedMeasure {
    let (mut measure, has_bit) = (NamedMeasure::default(), |bit: u32| number >> bit & 1 == 1);
    if has_bit(0) {
        measure.endpoints = has_bit(1);
        measure.cutoff = has_bit(2).then(|| "3".parse().unwrap());
        measure.sources = (has_bit(3) || has_bit(4)).then(|| [].into_iter().collect());
        measure.targets = measure.sources.clone();
    }
    measure
}

/// An update among a dozen vertices whose ids fall in four ranges.
fn update(random: &mut ChaCha8Rng) -> Update {
    let mut vertex = || VertexId(random.random_range(0..4) * 64 + random.random_range(0..3));
    let (source, target) = (vertex(), vertex());
    let length = Length::from_units(Length::ONE.units() * random.random_range(1..4)).unwrap();
    match random.random_range(0..20) {
        0 => Update::RemoveVertex(source),
        1 => Update::AddVertex(source),
        2..8 => Update::RemoveEdge(source, target),
        _ => Update::AddEdge(source, target, length),
    }
}
