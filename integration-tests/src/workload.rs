//! A graph and its updates, and the oracle's verdict on any version of them.

use std::{
    collections::HashMap,
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use betwixt_common::{
    GraphKind, NamedMeasure, NamedUpdate, Network, Operation,
    generate::{self, Mix, Shape},
    write,
};
use betwixt_engine::{Progress, brandes_measure};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::PlainWindow;

/// What a cluster is given.
pub struct Workload {
    pub start: Network,
    pub updates: Vec<NamedUpdate>,
}

impl Workload {
    /// An undirected graph with hubs, and updates of every sort.
    pub fn new(vertices: usize, updates: usize, seed: u64) -> Self {
        Self::of_kind(GraphKind::default(), vertices, updates, seed)
    }

    /// The same with lengths, for which the default store keeps rows.
    pub fn with_rows(vertices: usize, updates: usize, seed: u64) -> Self {
        Self::of_kind(GraphKind { directed: false, weighted: true }, vertices, updates, seed)
    }

    pub fn of_kind(kind: GraphKind, vertices: usize, updates: usize, seed: u64) -> Self {
        let shape = Shape::Preferential { vertices, edges: 2 * vertices };
        Self::on(generate::network(shape, kind, seed).unwrap(), updates, seed)
    }

    /// Updates of every sort to a given graph.
    pub fn on(start: Network, updates: usize, seed: u64) -> Self {
        let mut mix = Mix::default();
        mix.vertex_removals = 0.03;
        let updates = generate::updates(start.clone(), mix, seed).unwrap().take(updates).collect();
        Self { start, updates }
    }

    /// Updates of every sort among a few names, with times that mostly rise by a second or two. Some
    /// are late, and some leap ahead.
    pub fn timed(kind: GraphKind, vertices: usize, updates: usize, seed: u64) -> Self {
        let (mut random, mut now) = (ChaCha8Rng::seed_from_u64(seed), 0);
        let start = Self::of_kind(kind, vertices / 2, 0, seed).start;
        let known = start.names.slots().flatten().map(str::to_owned);
        let names: Vec<_> = known.chain((0..vertices / 2).map(|it| format!("new{it}"))).collect();
        let updates = (0..updates).map(|_| {
            let [source, target] = [(); 2].map(|()| names.choose(&mut random).unwrap());
            let operation =
                if random.random_bool(0.85) { Operation::Add } else { Operation::Remove };
            let target = random.random_bool(0.92).then_some(&**target);
            let mut update = NamedUpdate::new(operation, source, target);
            if kind.weighted && operation == Operation::Add && target.is_some() {
                update.length = random.random_range(1..4).to_string().parse().ok();
            }
            now += if random.random_bool(0.02) { 30 } else { random.random_range(0..3) };
            let lateness = if random.random_bool(0.15) { random.random_range(0..60) } else { 0 };
            NamedUpdate { time: Some(f64::from(now - lateness)), ..update }
        });
        Self { updates: updates.collect(), start }
    }

    /// The graph of one version.
    pub fn at(&self, version: usize) -> Network {
        assert!(version <= self.updates.len(), "version {version} counts something twice");
        let mut network = self.start.clone();
        self.updates[..version].iter().for_each(|update| _ = network.apply(update));
        network
    }

    /// The same under a window.
    pub fn in_window(&self, seconds: f64, version: usize) -> Network {
        let mut window = PlainWindow::new(self.start.clone(), seconds);
        self.updates[..version].iter().for_each(|update| window.apply(update));
        window.network
    }

    /// Writes the first graph as an edge list in a folder.
    pub fn save_graph(&self, folder: &Path) -> PathBuf {
        let (path, mut text) = (folder.join("graph.txt"), Vec::new());
        write::edge_list(&mut text, &self.start).unwrap();
        fs::write(&path, text).unwrap();
        path
    }

    /// The flags that a server needs for this kind of graph.
    pub fn flags(&self) -> impl Iterator<Item = &'static str> {
        let GraphKind { directed, weighted } = self.start.graph.kind();
        directed.then_some("--directed").into_iter().chain(weighted.then_some("--weighted"))
    }

    /// Some of the updates, as an update file.
    pub fn lines(&self, range: Range<usize>) -> String {
        lines(&self.updates[range])
    }

    /// Asserts that an answer of `/v1/scores` is the truth for its version, and returns that.
    #[track_caller]
    pub fn check(&self, scores: &Value) -> usize {
        let version = scores["version"].as_u64().unwrap() as usize;
        assert_matches(&self.at(version), scores);
        version
    }

    /// Asserts that a server has taken every update once, and has the true scores.
    #[track_caller]
    pub fn check_end(&self, api: &crate::Api) {
        assert_eq!(api.count("accepted"), self.updates.len());
        assert_eq!(self.check(&api.scores(self.updates.len())), self.updates.len());
    }
}

pub fn lines(updates: &[NamedUpdate]) -> String {
    let mut text = Vec::new();
    updates.iter().try_for_each(|update| write::update(&mut text, update)).unwrap();
    String::from_utf8(text).unwrap()
}

/// Asserts that the answer lists each vertex and edge once, highest first, with the oracle's score.
#[track_caller]
pub fn assert_matches(network: &Network, scores: &Value) {
    assert_matches_measure(network, &NamedMeasure::default(), scores);
}

/// The same for any measure.
#[track_caller]
pub fn assert_matches_measure(network: &Network, measure: &NamedMeasure, scores: &Value) {
    let Network { graph, names } = network;
    let truth = brandes_measure(graph, &measure.resolve(names), &Progress::default()).unwrap();
    let floor = 1e-13 * (graph.vertex_count() as f64).powi(2);
    let id = |name: &Value| names.id(name.as_str().unwrap());
    let vertex = |item: &Value| id(&item["vertex"]).map(|vertex| vertex.index());
    let edge =
        |item: &Value| Some(graph.find_edge(id(&item["source"])?, id(&item["target"])?)?.index());
    let vertices = graph.vertices().map(|id| (id.index(), truth.vertex(id)));
    let edges = graph.edges().map(|(id, _)| (id.index(), truth.edge(id)));
    let version = &scores["version"];
    let compare = |list: &str,
                   mut left: HashMap<_, f64>,
                   find: &dyn Fn(&Value) -> Option<usize>| {
        let mut ceiling = f64::INFINITY;
        for item in scores[list].as_array().unwrap() {
            let expected = find(item).and_then(|index| left.remove(&index));
            let expected = expected.unwrap_or_else(|| panic!("version {version} has no {item}"));
            let score = item["betweenness"].as_f64().unwrap();
            let is_close = (score - expected).abs() <= 1e-9 * (1.0 + expected) + floor;
            assert!(is_close, "version {version}: {item} should be {expected}");
            assert!(score <= ceiling, "version {version}: {item} is out of order");
            ceiling = score;
        }
        assert!(left.is_empty(), "version {version} lacks {} {list}", left.len());
    };
    compare("vertices", vertices.collect(), &vertex);
    compare("edges", edges.collect(), &edge);
}
