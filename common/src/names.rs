//! Vertex names, which are arbitrary text, and the ids that stand for them.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    hash::{BuildHasher, RandomState},
};

use compact_str::CompactString;
use hashbrown::HashTable;

use crate::{Graph, GraphKind, Length, NamedUpdate, Operation, Update, VertexId};

/// The name of every vertex. A new name takes the lowest free id.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// By id. A name of up to 24 bytes needs no allocation.
    names: Vec<Option<CompactString>>,
    /// The ids in use, found by the hashes of their names.
    ids: HashTable<VertexId>,
    hasher: RandomState,
    free: BinaryHeap<Reverse<VertexId>>,
}

impl Names {
    /// A copy of a table with all its ids, from each slot's name. `None` if a name repeats.
    #[doc(hidden)]
    pub fn from_slots<S: AsRef<str>>(slots: impl IntoIterator<Item = Option<S>>) -> Option<Self> {
        let names = slots.into_iter().map(|name| name.map(CompactString::new));
        let names: Vec<_> = names.collect();
        let ids = HashTable::with_capacity(names.len());
        let mut table = Self { names, ids, ..Self::default() };
        for id in (0..table.names.len() as u32).map(VertexId) {
            let Some(name) = table.name(id) else {
                table.free.push(Reverse(id));
                continue;
            };
            let hash = table.hasher.hash_one(name);
            if table.find(hash, name).is_some() {
                return None;
            }
            table.index(hash, id);
        }
        Some(table)
    }

    fn find(&self, hash: u64, name: &str) -> Option<VertexId> {
        self.ids.find(hash, |&id| self.name(id) == Some(name)).copied()
    }

    /// Lets a slot be found by its name, which has this hash.
    fn index(&mut self, hash: u64, id: VertexId) {
        let name = |id: &VertexId| self.names[id.index()].as_deref().unwrap_or_default();
        self.ids.insert_unique(hash, id, |id| self.hasher.hash_one(name(id)));
    }

    /// Each slot's name, by rising id.
    #[doc(hidden)]
    pub fn slots(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.names.iter().map(Option::as_deref)
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    pub fn id(&self, name: &str) -> Option<VertexId> {
        self.find(self.hasher.hash_one(name), name)
    }

    pub fn name(&self, id: VertexId) -> Option<&str> {
        self.names.get(id.index())?.as_deref()
    }

    /// The id of a name, which is given one if it is new.
    pub fn intern(&mut self, name: &str) -> VertexId {
        let hash = self.hasher.hash_one(name);
        if let Some(id) = self.find(hash, name) {
            return id;
        }
        let id = self.free.pop().map(|free| free.0).unwrap_or_else(|| {
            self.names.push(None);
            VertexId(self.names.len() as u32 - 1)
        });
        self.names[id.index()] = Some(name.into());
        self.index(hash, id);
        id
    }

    /// Puts an update in terms of ids, naming the vertices that it adds and forgetting the one that
    /// it removes. A self-loop adds its vertex and no edge.
    pub fn resolve(&mut self, update: &NamedUpdate) -> Update {
        let source = update.source.as_str();
        match (update.operation, update.target.as_deref()) {
            (Operation::Add, Some(target)) if target != source => {
                let length = update.length.unwrap_or(Length::ONE);
                Update::AddEdge(self.intern(source), self.intern(target), length)
            }
            (Operation::Add, _) => Update::AddVertex(self.intern(source)),
            (Operation::Remove, Some(target)) => match (self.id(source), self.id(target)) {
                (Some(source), Some(target)) => Update::RemoveEdge(source, target),
                _ => Update::Nothing,
            },
            (Operation::Remove, None) => {
                self.remove(source).map_or(Update::Nothing, Update::RemoveVertex)
            }
        }
    }

    /// Frees an id, and returns the name that it had.
    #[doc(hidden)]
    pub fn forget(&mut self, id: VertexId) -> Option<String> {
        let name = self.name(id)?.to_owned();
        self.remove(&name).map(|_| name)
    }

    fn remove(&mut self, name: &str) -> Option<VertexId> {
        let is_named = |id: &VertexId| self.names[id.index()].as_deref() == Some(name);
        let (id, _) = self.ids.find_entry(self.hasher.hash_one(name), is_named).ok()?.remove();
        self.names[id.index()] = None;
        self.free.push(Reverse(id));
        Some(id)
    }
}

/// A graph together with its vertices' names.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub graph: Graph,
    pub names: Names,
}

impl Network {
    /// A network with no vertices.
    pub fn new(kind: GraphKind) -> Self {
        Self { graph: Graph::new(kind), names: Names::default() }
    }

    /// Applies an update and returns it in terms of ids, or [`Update::Nothing`] if it changed nothing.
    pub fn apply(&mut self, update: &NamedUpdate) -> Update {
        let update = self.names.resolve(update);
        if self.graph.apply(&update).is_empty() { Update::Nothing } else { update }
    }

    /// The same network with `order[i]` as vertex `i`; see [`Graph::renumbered`].
    pub fn renumbered(&self, order: &[VertexId]) -> Self {
        let names = Names::from_slots(order.iter().map(|&vertex| self.names.name(vertex)));
        let names = names.expect("an order lists every vertex once");
        Self { graph: self.graph.renumbered(order), names }
    }
}
