//! The recent log in terms of ids, and the size of the graph as the workers have been told it.

use std::collections::VecDeque;

use betwixt_common::{Version, WeightedUpdate};
use betwixt_proto::cluster::{Change, Mark, RangeSet, worker_order::redo::Rewind};

use super::GraphCounts;
use crate::Applied;

/// How many dispatched versions are remembered: more than the longest lead and a worker's lag together.
const RETAINED: u64 = 4096;
/// More steps than this would not fit a message.
const MOST_STEPS_UNDONE: usize = 50_000;

struct Entry {
    applied: Applied,
    digest: u64,
}

/// The updates from a little before the dispatched version up to the accepted one.
pub(super) struct History {
    /// The point before the first entry.
    start: Mark,
    entries: VecDeque<Entry>,
    dispatched: Version,
    graph: GraphCounts,
}

impl History {
    pub(super) fn new(graph: GraphCounts, start: Mark) -> Self {
        Self { start, entries: VecDeque::new(), dispatched: Version(start.version), graph }
    }

    pub(super) fn accepted(&self) -> Version {
        Version(self.start.version + self.entries.len() as u64)
    }

    pub(super) fn dispatched(&self) -> Version {
        self.dispatched
    }

    /// The graph of the dispatched version.
    pub(super) fn graph(&self) -> &GraphCounts {
        &self.graph
    }

    pub(super) fn sizes(&self) -> &[usize] {
        self.graph.by_range()
    }

    pub(super) fn sources_in(&self, ranges: &RangeSet) -> usize {
        ranges.iter().map(|range| self.sizes()[usize::from(range.0)]).sum()
    }

    /// A version's mark, if it is accepted and not forgotten.
    pub(super) fn mark(&self, Version(version): Version) -> Option<Mark> {
        match version.checked_sub(self.start.version)? {
            0 => Some(self.start),
            count => Some(Mark { version, digest: self.entries.get(count as usize - 1)?.digest }),
        }
    }

    /// The version of a mark that is provably from this very log.
    pub(super) fn recognise(&self, mark: Option<Mark>) -> Option<Version> {
        mark.map(|mark| Version(mark.version)).filter(|&version| self.mark(version) == mark)
    }

    pub(super) fn accept(&mut self, updates: Vec<Applied>) {
        let mut mark = self.mark(self.accepted()).expect("the last version is never forgotten");
        self.entries.extend(updates.into_iter().map(|applied| {
            mark = mark.after(applied.weighted());
            Entry { applied, digest: mark.digest }
        }));
    }

    /// Moves on to the next accepted version, and returns its update.
    pub(super) fn dispatch(&mut self) -> WeightedUpdate {
        let entry = &self.entries[(self.dispatched.0 - self.start.version) as usize];
        let update = entry.applied.weighted();
        entry.applied.steps.iter().for_each(|step| self.graph.take(step));
        self.dispatched = self.dispatched.next();
        if self.dispatched.0 - self.start.version > RETAINED {
            let oldest = self.entries.pop_front().expect("many entries are retained");
            self.start = Mark { version: self.start.version + 1, digest: oldest.digest };
        }
        update
    }

    /// The dispatched updates after one version that is not forgotten, up to another.
    pub(super) fn updates(&self, after: Version, up_to: Version) -> Vec<Change> {
        self.between(after, up_to).map(|entry| (&entry.applied.weighted()).into()).collect()
    }

    /// What takes a graph from a dispatched version back to `base`, if that is known and small.
    pub(super) fn rewind(&self, from: Version, base: Version) -> Option<Rewind> {
        let mark = self.mark(base)?;
        let steps = self.between(base, from).flat_map(|entry| entry.applied.undoable_steps());
        let steps: Vec<_> = steps.take(MOST_STEPS_UNDONE + 1).collect();
        (steps.len() <= MOST_STEPS_UNDONE).then_some(Rewind { base: Some(mark), steps })
    }

    fn between(&self, after: Version, up_to: Version) -> impl Iterator<Item = &Entry> {
        let position = |version: Version| (version.0 - self.start.version) as usize;
        self.entries.range(position(after.min(up_to))..position(up_to))
    }
}
