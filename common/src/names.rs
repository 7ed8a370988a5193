//! Vertex names, which are arbitrary text, and the ids that stand for them.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
    sync,
};

use crate::{Graph, GraphKind, Length, NamedUpdate, Operation, Update, VertexId};

/// The name of every vertex. A new name takes the lowest free id.
#[derive(Clone, Debug, Default)]
pub struct Names {
    names: Vec<Option<sync::Arc<str>>>,
    ids: HashMap<sync::Arc<str>, VertexId>,
    free: BinaryHeap<Reverse<VertexId>>,
}

impl Names {
    /// A copy of a table with all its ids, from each slot's name. `None` if a name repeats.
    #[doc(hidden)]
    pub fn from_slots<S: AsRef<str>>(slots: impl IntoIterator<Item = Option<S>>) -> Option<Self> {
        let mut table = Self::default();
        for (id, name) in (0..).map(VertexId).zip(slots) {
            let name = name.map(|name| sync::Arc::<str>::from(name.as_ref()));
            match &name {
                Some(name) if table.ids.insert(name.clone(), id).is_some() => return None,
                Some(_) => {}
                None => table.free.push(Reverse(id)),
            }
            table.names.push(name);
        }
        Some(table)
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
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: VertexId) -> Option<&str> {
        self.names.get(id.index())?.as_deref()
    }

    /// The id of a name, which is given one if it is new.
    pub fn intern(&mut self, name: &str) -> VertexId {
        if let Some(id) = self.id(name) {
            return id;
        }
        let id = self.free.pop().map(|free| free.0).unwrap_or_else(|| {
            self.names.push(None);
            VertexId(self.names.len() as u32 - 1)
        });
        let name = sync::Arc::<str>::from(name);
        self.names[id.index()] = Some(name.clone());
        self.ids.insert(name, id);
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
            (Operation::Remove, None) => self.ids.remove(source).map_or(Update::Nothing, |id| {
                self.names[id.index()] = None;
                self.free.push(Reverse(id));
                Update::RemoveVertex(id)
            }),
        }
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
