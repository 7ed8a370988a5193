//! Questions about the published scores, and their answers.

use std::{collections::HashMap, sync::Arc};

use betwixt_common::{
    Names, Network, Scores, SparseScores, Version, VertexId, highest,
    write::{EdgeScore, Ranking},
};
use betwixt_proto::cluster::{ReadRequest, assemble};

use crate::{
    Coordinator,
    network::{Locked, NetworkAt},
    score_table::ScoreTable,
    view::{Plan, View},
};

const ALL: Query = Query { vertices: usize::MAX, edges: usize::MAX, normalize: false };

/// Which scores to read. All of them come from one version.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Query {
    /// How many of the highest vertices: 0 for none, `usize::MAX` for all.
    pub vertices: usize,
    /// Likewise for the edges.
    pub edges: usize,
    pub normalize: bool,
}

/// A published version in full.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    pub version: Version,
    pub network: Network,
    /// Raw: `Scale` presents them.
    pub scores: Scores,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The first scores are being computed, or a reducer is missing or being healed.
    #[error("scores cannot be read yet: {0}")]
    Unavailable(String),
    /// The kernel refused the graph. Nothing more is published until an update mends it.
    #[error("scores cannot be computed: {0}")]
    Failed(String),
    #[error("the coordinator is stopping")]
    Stopped,
}

impl Coordinator {
    /// The highest vertices and edges of the latest version, highest first. Like every read, it
    /// waits up to ten seconds for scores to be readable.
    pub(crate) async fn ranked_table(&self, query: Query) -> Result<Arc<ScoreTable>, ReadError> {
        let plan =
            move |view: &View| view.kept(query).map_or_else(|| ask_for(view, query), Plan::Known);
        self.reader.read(plan, move |view, raw| view.rank(query, raw)).await
    }

    /// Like `ranked_table`, in a form that suits a few scores.
    pub async fn ranking(&self, query: Query) -> Result<Ranking<'static>, ReadError> {
        let mut ranking = self.ranked_table(query).await?.to_ranking();
        ranking.estimate = self.settings().estimate();
        ranking.measure = self.settings().measure.description();
        ranking.directed = self.settings().kind.directed;
        Ok(ranking)
    }

    /// Every vertex and edge of the latest version, by rising id.
    pub(crate) async fn whole_table(&self) -> Result<ScoreTable, ReadError> {
        let finish = |view: &View, raw| ScoreTable::whole(&view.network, raw, view.scale(false));
        self.reader.read(|view| ask_for(view, ALL), finish).await
    }

    /// The latest version and a vertex's score in it, if it has a vertex of that name.
    pub async fn vertex(
        &self,
        name: &str,
        normalize: bool,
    ) -> Result<(Version, Option<f64>), ReadError> {
        let name = name.to_owned();
        let plan = move |view: &View| match view.network.lock().id(&name) {
            Some(id) => Plan::Ask(ReadRequest { vertex_ids: vec![id.0], ..ReadRequest::default() }),
            None => Plan::Known((view.network.version(), None)),
        };
        let finish = move |view: &View, raw: SparseScores| {
            let score = |&(id, raw): &(VertexId, f64)| view.scale(normalize).vertex_at(id, raw);
            (view.network.version(), Some(raw.vertices.first().map_or(0.0, score)))
        };
        self.reader.read(plan, finish).await
    }

    /// The edges that join some of a few vertices, with their latest scores, highest first.
    pub async fn edges_among(&self, names: &[&str]) -> Result<Vec<EdgeScore<'static>>, ReadError> {
        let names: Vec<_> = names.iter().map(|&name| name.to_owned()).collect();
        let edges = move |network: &Locked| {
            network.edges_among(&Vec::from_iter(names.iter().filter_map(|name| network.id(name))))
        };
        let asked = edges.clone();
        let plan = move |view: &View| {
            let edge_ids = asked(&view.network.lock()).into_iter().map(|id| id.0).collect();
            Plan::Ask(ReadRequest { edge_ids, ..ReadRequest::default() })
        };
        let finish = move |view: &View, raw: SparseScores| {
            let (raw, scale): (HashMap<_, _>, _) =
                (raw.edges.into_iter().collect(), view.scale(false));
            let network = view.network.lock();
            let score = |id| (id, raw.get(&id).map_or(0.0, |&raw| scale.edge(raw)));
            let named = |(id, betweenness)| {
                let (edge, name) =
                    (network.edge(id)?, |id| Some(network.name(id)?.to_owned().into()));
                Some(EdgeScore {
                    source: name(edge.source)?,
                    target: name(edge.target)?,
                    betweenness,
                })
            };
            let ranked = highest(edges(&network).into_iter().map(score), usize::MAX);
            ranked.into_iter().filter_map(named).collect()
        };
        self.reader.read(plan, finish).await
    }

    /// The latest version and all its raw scores.
    pub(crate) async fn raw_scores(&self) -> Result<(NetworkAt, Scores), ReadError> {
        let finish = |view: &View, raw: SparseScores| {
            let (size, mut scores) = (view.network.lock().size(), Scores::default());
            scores.vertices.resize(size.vertex_slots, 0.0);
            scores.edges.resize(size.edge_slots, 0.0);
            scores.add(&raw);
            (view.network.clone(), scores)
        };
        self.reader.read(|view| ask_for(view, ALL), finish).await
    }

    /// A copy of the graph, the names and the raw scores of the latest version, with all their ids,
    /// for tests to compare. Updates wait while the names are copied.
    pub async fn snapshot(&self) -> Result<Snapshot, ReadError> {
        let (network, scores) = self.raw_scores().await?;
        let chunks: Vec<_> = network.clone().into_chunks().collect();
        let (version, network) = (network.version(), network.lock());
        let graph = assemble(network.kind(), &chunks).expect("the chunks are a graph's");
        let slots = (0..graph.vertex_slots() as u32).map(|id| network.name(VertexId(id)));
        let names = Names::from_slots(slots).expect("no name repeats");
        Ok(Snapshot { version, network: Network { graph, names }, scores })
    }
}

fn ask_for<Answer>(view: &View, query: Query) -> Plan<Answer> {
    let (vertices, edges) = (query.vertices as u64, query.edges as u64);
    let is_partial = (1..usize::MAX).contains(&query.vertices);
    let also = if is_partial { view.sampled_sources() } else { &[] };
    let vertex_ids = also.iter().map(|id| id.0).collect();
    Plan::Ask(ReadRequest { vertices, edges, vertex_ids, ..ReadRequest::default() })
}
