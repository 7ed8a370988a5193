//! The coordinator's one copy of the graph and its names, which can be seen as of recent versions.
//!
//! The copy is always at the accepted version. Each update also notes the values that it overwrote.
//! A [`NetworkAt`] sees an earlier version through those notes, which are kept as long as it lives.
//! So readers, snapshots, backups and joining workers need no copy, and hold the lock only for a
//! few thousand slots at a time.

mod applied;
mod overwritten;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    sync::Arc,
};

use betwixt_common::{
    Edge, EdgeId, EdgeTimes, Graph, GraphKind, NamedMeasure, NamedUpdate, Names, Network, Step,
    Time, Update, Version, VertexId, what_if::NamedGraph,
};
use betwixt_proto::cluster::{GraphChunk, chunk_slots, weight_bytes};
use parking_lot::{Mutex, RwLock, RwLockReadGuard};

pub use self::applied::Applied;
use self::overwritten::Overwritten;

/// How many versions are added or forgotten in one hold of the lock.
const VERSIONS_PER_LOCK: usize = 2048;

/// How large a graph is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub(crate) vertices: usize,
    pub(crate) edges: usize,
    pub(crate) vertex_slots: usize,
    pub(crate) edge_slots: usize,
}

impl Size {
    fn of(graph: &Graph) -> Self {
        Self {
            vertices: graph.vertex_count(),
            edges: graph.edge_count(),
            vertex_slots: graph.vertex_slots(),
            edge_slots: graph.edge_slots(),
        }
    }
}

/// A handle on the network. Clones share it.
#[derive(Clone)]
pub(crate) struct SharedNetwork {
    /// This lock is fair, so neither a long read nor a long request keeps the other waiting.
    state: Arc<RwLock<State>>,
    /// How many [`NetworkAt`]s there are of each version.
    held: Arc<Mutex<BTreeMap<Version, usize>>>,
}

struct State {
    network: Network,
    measure: NamedMeasure,
    /// Under a window. They are known only for the latest version.
    times: Option<EdgeTimes>,
    /// The oldest version that can be seen, and the size of each from there to the latest.
    oldest: Version,
    sizes: VecDeque<Size>,
    edges: Overwritten<EdgeId, Option<Edge>>,
    names: Overwritten<VertexId, Option<Arc<str>>>,
    ids: Overwritten<Arc<str>, Option<VertexId>>,
}

impl State {
    fn latest(&self) -> Version {
        Version(self.oldest.0 + self.sizes.len() as u64 - 1)
    }

    fn apply(&mut self, named: &NamedUpdate) -> Applied {
        let (version, Network { graph, names }) = (self.latest().next(), &mut self.network);
        let (update, steps, expired_names) = match &mut self.times {
            Some(times) => {
                let windowed = times.apply(graph, names, &self.measure, named);
                (windowed.update, windowed.steps, windowed.expired_names)
            }
            None => {
                let update = self.measure.resolve_update(names, named);
                let steps = graph.apply_weighted(&update);
                (update, steps, Vec::new())
            }
        };
        // The update's own steps come before those of its expiry.
        let own = matches!(update.update, Update::RemoveVertex(_)).then_some(&named.source);
        let removed: Vec<_> = own.into_iter().chain(&expired_names).map(String::as_str).collect();
        let mut removed_names = removed.iter();
        for step in &steps {
            match *step {
                Step::AddVertex(id) => {
                    let name = names.name(id).expect("every vertex has a name");
                    self.ids.note(name.into(), version, None);
                    self.names.note(id, version, None);
                }
                Step::RemoveVertex(id) => {
                    let name = Arc::<str>::from(*removed_names.next().expect("it had a name"));
                    self.ids.note(name.clone(), version, Some(id));
                    self.names.note(id, version, Some(name));
                }
                Step::AddEdge(id, _) => self.edges.note(id, version, None),
                Step::RemoveEdge(id, edge) => self.edges.note(id, version, Some(edge)),
            }
        }
        self.sizes.push_back(Size::of(graph));
        Applied::new(update, steps, &removed, &self.measure)
    }

    fn forget_before(&mut self, version: Version) {
        self.sizes.drain(..(version.0 - self.oldest.0) as usize);
        self.oldest = version;
        self.edges.forget_up_to(version);
        self.names.forget_up_to(version);
        self.ids.forget_up_to(version);
    }
}

impl SharedNetwork {
    pub(crate) fn new(
        network: Network,
        measure: NamedMeasure,
        times: Option<EdgeTimes>,
        oldest: Version,
    ) -> Self {
        let (sizes, (edges, names, ids)) = ([Size::of(&network.graph)].into(), Default::default());
        let state = State { network, measure, times, oldest, sizes, edges, names, ids };
        Self { state: Arc::new(RwLock::new(state)), held: Arc::default() }
    }

    /// Makes the next versions.
    pub(crate) fn apply(&self, updates: &[NamedUpdate], applied: &mut Vec<Applied>) {
        for updates in updates.chunks(VERSIONS_PER_LOCK) {
            let mut state = self.state.write();
            applied.extend(updates.iter().map(|update| state.apply(update)));
        }
    }

    /// Looks at the names of the latest version.
    pub(crate) fn with_names<T>(&self, look: impl FnOnce(&Names) -> T) -> T {
        look(&self.state.read().network.names)
    }

    /// Under a window, the newest time seen and a copy of each edge slot's time.
    pub(crate) fn times(&self) -> Option<(Time, Vec<Time>)> {
        self.state.read().times.as_ref().map(|times| (times.newest(), times.slots().to_vec()))
    }

    /// A version that is the latest, or no older than one that is held. It never waits for long.
    pub(crate) fn at(&self, version: Version) -> NetworkAt {
        *self.held.lock().entry(version).or_default() += 1;
        NetworkAt { shared: self.clone(), version }
    }

    /// Drops a few thousand versions' notes that nobody needs, and says whether more are left.
    pub(crate) fn forget_some(&self) -> bool {
        let mut state = self.state.write();
        let needed = self.held.lock().keys().next().copied().unwrap_or(state.latest());
        let version = needed.min(Version(state.oldest.0 + VERSIONS_PER_LOCK as u64));
        state.forget_before(version);
        version < needed
    }
}

/// The network as it was at one version, however it has changed since.
pub(crate) struct NetworkAt {
    shared: SharedNetwork,
    version: Version,
}

impl NetworkAt {
    pub(crate) fn version(&self) -> Version {
        self.version
    }

    pub(crate) fn shared(&self) -> &SharedNetwork {
        &self.shared
    }

    /// Updates wait while the answer lives, so look at a few thousand slots at most, and do not
    /// call this again meanwhile.
    pub(crate) fn lock(&self) -> Locked<'_> {
        let state = self.shared.state.read();
        assert!(state.oldest <= self.version, "a version was asked for after it was forgotten");
        Locked { state, version: self.version }
    }

    /// The graph in chunks, each made when it is asked for.
    pub(crate) fn into_chunks(self) -> impl Iterator<Item = GraphChunk> + Send {
        self.chunks_for(NamedMeasure::default())
    }

    /// The same with the vertices' weights, for a worker, which knows no names.
    pub(crate) fn into_weighted_chunks(self) -> impl Iterator<Item = GraphChunk> + Send {
        let measure = self.lock().state.measure.clone();
        self.chunks_for(measure)
    }

    fn chunks_for(self, measure: NamedMeasure) -> impl Iterator<Item = GraphChunk> + Send {
        let size = self.lock().size();
        chunk_slots(size.vertex_slots, size.edge_slots).map(move |(vertices, edges)| {
            let network = self.lock();
            let names = vertices.map(|id| network.name(VertexId(id)));
            let edges = edges.map(|id| network.edge(EdgeId(id)));
            let chunk = GraphChunk::of(network.kind(), names.clone().map(|it| it.is_some()), edges);
            let weighed = names.take_while(|_| measure.has_lists());
            let weights = weighed.map(|name| measure.weights(name.unwrap_or_default()));
            GraphChunk { weights: weight_bytes(weights), ..chunk }
        })
    }

    /// The vertices that weigh anything as sources, by rising id.
    pub(crate) fn sources(&self) -> impl Iterator<Item = VertexId> {
        let slots = self.lock().size().vertex_slots;
        chunk_slots(slots, 0).flat_map(|(ids, _)| {
            let network = self.lock();
            let is_source = |name| {
                let list = network.state.measure.sources.as_ref();
                list.is_none_or(|list| list.weight(name).get() > 0.0)
            };
            Vec::from_iter(ids.map(VertexId).filter(|&id| network.name(id).is_some_and(is_source)))
        })
    }
}

impl NamedGraph for NetworkAt {
    fn kind(&self) -> GraphKind {
        self.lock().kind()
    }

    fn vertex_count(&self) -> usize {
        self.lock().size().vertices
    }

    fn vertex_slots(&self) -> usize {
        self.lock().size().vertex_slots
    }

    fn id(&self, name: &str) -> Option<VertexId> {
        self.lock().id(name)
    }

    fn name(&self, vertex: VertexId) -> Option<String> {
        self.lock().name(vertex).map(str::to_owned)
    }

    fn ends(&self, edge: EdgeId) -> Option<[VertexId; 2]> {
        self.lock().edge(edge).map(|edge| [edge.source, edge.target])
    }
}

impl Clone for NetworkAt {
    fn clone(&self) -> Self {
        self.shared.at(self.version)
    }
}

impl Drop for NetworkAt {
    fn drop(&mut self) {
        let mut held = self.shared.held.lock();
        if let Some(others @ 1..) = held.remove(&self.version).map(|count| count - 1) {
            held.insert(self.version, others);
        }
    }
}

/// A [`NetworkAt`] that can be looked at.
pub(crate) struct Locked<'a> {
    state: RwLockReadGuard<'a, State>,
    version: Version,
}

impl Locked<'_> {
    pub(crate) fn kind(&self) -> GraphKind {
        self.state.network.graph.kind()
    }

    pub(crate) fn size(&self) -> Size {
        self.state.sizes[(self.version.0 - self.state.oldest.0) as usize]
    }

    /// The name in a vertex slot, if the slot is in use.
    pub(crate) fn name(&self, id: VertexId) -> Option<&str> {
        let earlier = self.state.names.at(id, self.version);
        earlier.map_or_else(|| self.state.network.names.name(id), Option::as_deref)
    }

    pub(crate) fn id(&self, name: &str) -> Option<VertexId> {
        let earlier = self.state.ids.at(name.into(), self.version);
        earlier.map_or_else(|| self.state.network.names.id(name), |&id| id)
    }

    /// The edge in a slot, if the slot is in use.
    pub(crate) fn edge(&self, id: EdgeId) -> Option<Edge> {
        let earlier = self.state.edges.at(id, self.version);
        earlier.map_or_else(|| self.state.network.graph.edge(id), |&edge| edge)
    }

    /// The edges that join some of a few vertices.
    pub(crate) fn edges_among(&self, vertices: &[VertexId]) -> BTreeSet<EdgeId> {
        let joins = |edge: Edge| vertices.contains(&edge.source) && vertices.contains(&edge.target);
        let graph = &self.state.network.graph;
        let pairs = vertices.iter().flat_map(|&from| vertices.iter().map(move |&to| (from, to)));
        let latest = pairs.filter_map(|(from, to)| graph.find_edge(from, to));
        let removed = self.state.edges.iter().filter(|(_, edge)| edge.is_some_and(joins));
        let candidates = latest.chain(removed.map(|(&id, _)| id));
        candidates.filter(|&id| self.edge(id).is_some_and(joins)).collect()
    }
}

#[cfg(test)]
mod tests {
    use betwixt_common::generate::{self, Mix, Shape};
    use betwixt_proto::cluster::chunks;

    use super::*;

    fn assert_same(seen: &NetworkAt, Network { graph, names }: &Network, ever: &BTreeSet<String>) {
        assert!(seen.clone().into_chunks().eq(chunks(graph)));
        let seen = seen.lock();
        assert_eq!(seen.size(), Size::of(graph));
        assert!((0..100).map(VertexId).all(|id| seen.name(id) == names.name(id)));
        assert!(ever.iter().all(|name| seen.id(name) == names.id(name)));
        let some: Vec<_> = graph.vertices().step_by(2).collect();
        let joins = |edge: &Edge| some.contains(&edge.source) && some.contains(&edge.target);
        let among = graph.edges().filter(|(_, edge)| joins(edge)).map(|(id, _)| id);
        assert_eq!(seen.edges_among(&some), among.collect());
    }

    #[test]
    fn every_held_version_looks_like_a_copy_that_stopped_there() {
        for (seed, directed) in [(1, false), (2, true)] {
            let kind = GraphKind { directed, weighted: true };
            let shape = Shape::Preferential { vertices: 12, edges: 20 };
            let mut copy = generate::network(shape, kind, seed).unwrap();
            let mut mix = Mix::default();
            mix.vertex_removals = 0.1;
            let updates = generate::updates(copy.clone(), mix, seed).unwrap().take(150);
            let shared =
                SharedNetwork::new(copy.clone(), NamedMeasure::default(), None, Version(7));
            let (mut held, mut ever) = (VecDeque::new(), BTreeSet::new());
            for (update, version) in updates.zip(7..) {
                held.push_back((shared.at(Version(version)), copy.clone()));
                ever.extend(update.target.iter().chain([&update.source]).cloned());
                let mut applied = Vec::new();
                shared.apply(std::slice::from_ref(&update), &mut applied);
                assert_eq!(applied[0].update, copy.apply(&update));
                held.drain(..held.len().saturating_sub(30));
                while shared.forget_some() {}
                held.iter().for_each(|(seen, copy)| assert_same(seen, copy, &ever));
            }
            drop(held);
            while shared.forget_some() {}
            let state = shared.state.read();
            assert_eq!((state.sizes.len(), state.edges.iter().count()), (1, 0));
        }
    }
}
