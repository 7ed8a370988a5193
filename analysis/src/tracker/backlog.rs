//! Updates on their way to the engine.
//!
//! An update's names must become ids before the engine sees it, and the engine may then fail or be
//! cancelled. So each change to the names and to the window is recorded, and undone if its update
//! was not applied.

use betwixt_common::{EdgeTimes, Graph, NamedUpdate, Names, OldTimes, VertexId, WeightedUpdate};
use betwixt_engine::{Error, Progress};

use super::NamedTracker;

/// A sliding window, with a copy of the graph that runs ahead of the engine's to find the expiries.
pub(super) struct WindowState {
    pub graph: Graph,
    pub times: EdgeTimes,
}

/// Updates that wait to be applied together. Dropping it discards them.
pub struct Backlog<'a> {
    pub(super) named: &'a mut NamedTracker,
    pub(super) updates: Vec<WeightedUpdate>,
    /// The tracker's version before the first of them.
    start: u64,
    old_names: Vec<OldName>,
    /// One for each update, under a window.
    old_times: Vec<OldTimes>,
}

/// What a vertex id was called before the update at `position` gave it a name or took its name away.
struct OldName {
    position: usize,
    vertex: VertexId,
    name: Option<String>,
}

impl<'a> Backlog<'a> {
    pub(super) fn new(named: &'a mut NamedTracker) -> Self {
        let (updates, old_names, old_times) = Default::default();
        Self { start: named.tracker.version(), named, updates, old_names, old_times }
    }

    pub fn push(&mut self, update: &NamedUpdate) {
        let NamedTracker { names, measure, window, .. } = &mut *self.named;
        let position = self.updates.len();
        let ends = [Some(&update.source), update.target.as_ref()];
        let ids = |names: &Names| ends.map(|name| names.id(name?));
        let before = ids(names);
        let (resolved, expired_names) = match window {
            Some(WindowState { graph, times }) => {
                let windowed = times.apply(graph, names, measure, update);
                self.old_times.push(windowed.old_times);
                (windowed.update, windowed.expired_names)
            }
            None => (measure.resolve_update(names, update), Vec::new()),
        };
        for ((before, after), name) in before.into_iter().zip(ids(names)).zip(ends) {
            if let Some(vertex) = before.xor(after) {
                let name = before.and(name).cloned();
                self.old_names.push(OldName { position, vertex, name });
            }
        }
        for (&vertex, name) in resolved.expired_vertices().iter().zip(expired_names) {
            self.old_names.push(OldName { position, vertex, name: Some(name) });
        }
        self.updates.push(resolved);
    }

    pub fn len(&self) -> usize {
        self.updates.len()
    }

    pub fn is_empty(&self) -> bool {
        self.updates.is_empty()
    }

    /// Applies the updates by whatever way is fastest, and returns how many changed the graph. See
    /// [`Tracker::catch_up`](betwixt_engine::Tracker::catch_up).
    pub fn catch_up(self, progress: &Progress) -> Result<usize, Error> {
        self.named.tracker.catch_up_weighted(&self.updates, progress)
    }
}

impl Drop for Backlog<'_> {
    /// Takes the names and the window back to the version that the tracker reached.
    fn drop(&mut self) {
        let NamedTracker { tracker, names, window, .. } = &mut *self.named;
        let applied = (tracker.version() - self.start) as usize;
        if let Some(window) = window.as_mut().filter(|_| applied < self.updates.len()) {
            self.old_times[applied..].iter().rev().for_each(|old| window.times.undo(old));
            window.graph = tracker.graph().clone();
        }
        let undone =
            &self.old_names[self.old_names.partition_point(|old| old.position < applied)..];
        if undone.is_empty() {
            return;
        }
        let mut slots: Vec<_> = names.slots().collect();
        undone.iter().rev().for_each(|old| slots[old.vertex.index()] = old.name.as_deref());
        *names = Names::from_slots(slots).expect("these names were distinct before");
    }
}
