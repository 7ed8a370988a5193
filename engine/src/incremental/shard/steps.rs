//! Taking an update's steps, one edge or vertex at a time, with a kernel or without.

use std::time::{Duration, Instant};

use betwixt_common::{Delta, Edge, EdgeId, Sources, Step, VertexId, WeightedUpdate};

use super::Shard;
use crate::{
    Error, Progress, Sweeps,
    compute::Prepared,
    error::Interrupt,
    incremental::row_kernel::{Change, extend},
    measure::CountedPairs,
    paths::metric,
};

/// An expiry or a what-if is scored edge by edge if it changes at most this many edges, or at most
/// one for this many vertices. A recomputation takes as long as 10 to 300 updates, and under a cutoff
/// as long as one for each hundred vertices.
const FEW_EDGES: usize = 128;
const VERTICES_PER_EDGE: usize = 64;
/// Repeated ids in a delta are merged once it is this many times as long as the scores.
const ENTRIES_PER_SLOT: usize = 4;

/// Which part of an update's effect is wanted, and when to give up on it.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// A share that is worked out without rows; absent for the part of the shard's own sources.
    pub share: Option<&'a Sources>,
    pub deadline: Option<Instant>,
    pub progress: &'a Progress,
}

impl<'a> Request<'a> {
    /// The part of the shard's own sources, with no deadline.
    pub fn new(progress: &'a Progress) -> Self {
        Self { share: None, deadline: None, progress }
    }
}

impl Shard {
    /// The steps of an update, after taking in the weights of the vertices that it adds.
    pub(super) fn admit(&mut self, update: &WeightedUpdate) -> Vec<Step> {
        self.measure.admit(update, |vertex| self.graph.contains(vertex));
        self.graph.steps_weighted(update)
    }

    /// Applies an update, but gives up, and drops the rows, once cancelled or once the deadline has
    /// passed.
    pub(crate) fn take_steps(
        &mut self,
        update: &WeightedUpdate,
        request: Request,
    ) -> Result<Delta, Interrupt> {
        request.progress.check()?;
        let steps = self.admit(update);
        let is_bulk = update.expiry.is_some() && self.are_many(&steps);
        self.score_steps(&steps, is_bulk, request)
    }

    /// Whether scoring the graph before and after some steps is likely to beat scoring each. Shards
    /// must agree on this, so it depends on no measured time.
    pub(super) fn are_many(&self, steps: &[Step]) -> bool {
        let is_of_edge = |step: &&Step| matches!(step, Step::AddEdge(..) | Step::RemoveEdge(..));
        let most = FEW_EDGES.max(self.graph.vertex_count() / VERTICES_PER_EDGE);
        steps.iter().filter(is_of_edge).count() > most
    }

    /// Takes steps that use no id for two things, and returns their effect. After an error the graph
    /// is as it was.
    pub(super) fn score_steps(
        &mut self,
        steps: &[Step],
        is_bulk: bool,
        request: Request,
    ) -> Result<Delta, Interrupt> {
        self.repeated = Duration::ZERO;
        let mut delta = match (steps, is_bulk) {
            ([], _) => return Ok(Delta::default()),
            // Whoever sets a deadline has the old scores, and needs only one recomputation.
            (_, true) if request.deadline.is_some() => return Err(Interrupt::Late),
            (_, true) => self.score_before_and_after(steps, request)?,
            (_, false) => self.score_each(steps, request)?,
        };
        for step in steps {
            match *step {
                Step::RemoveVertex(vertex) => delta.removed_vertices.push(vertex),
                Step::RemoveEdge(id, _) if self.graph.edge(id).is_none() => {
                    delta.removed_edges.push(id)
                }
                _ => {}
            }
        }
        if !delta.removed_vertices.is_empty() {
            delta.vertices.retain(|entry| self.graph.contains(entry.0));
        }
        match delta.removed_edges[..] {
            [] => {}
            [only] => delta.edges.retain(|entry| entry.0 != only),
            _ => delta.edges.retain(|entry| self.graph.edge(entry.0).is_some()),
        }
        Ok(delta)
    }

    fn score_each(&mut self, steps: &[Step], request: Request) -> Result<Delta, Interrupt> {
        self.prepared = None;
        self.freshen();
        if request.share.is_some() {
            self.drop_rows();
        }
        let mut delta = Delta::default();
        for (position, step) in steps.iter().enumerate() {
            if let Err(interrupt) = self.take(step, request, &mut delta) {
                self.abandon_row_kernel();
                self.undo_steps(&steps[..=position]);
                return Err(interrupt);
            }
            let slots = self.graph.vertex_slots() + self.graph.edge_slots();
            if position > 0 && delta.entries() > ENTRIES_PER_SLOT * slots {
                delta.merge_repeats();
            }
        }
        Ok(delta)
    }

    fn score_before_and_after(&mut self, steps: &[Step], request: Request) -> Result<Delta, Error> {
        let part = |shard: &mut Self| match request.share {
            Some(share) => shard.scores_of(share, request.progress),
            None => shard.scores(request.progress),
        };
        let before = part(self)?;
        self.skip_steps(steps.iter().copied());
        let after = part(self).inspect_err(|_| self.undo_steps(steps))?;
        let mut delta = Delta::from(after.to_sparse());
        extend(&mut delta, before.to_sparse().into(), -1.0);
        delta.merge_repeats();
        Ok(delta)
    }

    /// Takes the graph back to where it was before the latest steps.
    pub(super) fn undo_steps(&mut self, steps: &[Step]) {
        self.skip_steps(steps.iter().rev().map(|step| step.inverse()));
    }

    /// Takes a step on the graph and the source set even when it fails.
    fn take(&mut self, step: &Step, request: Request, delta: &mut Delta) -> Result<(), Interrupt> {
        match *step {
            Step::AddEdge(id, edge) => {
                let outcome = self.change(id, edge, true, request, delta);
                self.graph.take(step);
                outcome
            }
            Step::RemoveEdge(id, edge) => {
                self.graph.take(step);
                self.change(id, edge, false, request, delta)
            }
            Step::AddVertex(vertex) => {
                self.graph.take(step);
                if let Some(pushed_out) = self.source_set.add(&self.graph, &self.measure, vertex) {
                    self.row_kernel.retain(&|source| source != pushed_out);
                    self.add_source(pushed_out, -1.0, request, delta)?;
                }
                let gets_row = request.share.is_none()
                    && !self.forgoes_rows
                    && self.source_set.contains(vertex);
                self.row_kernel.add_vertex(&self.graph, vertex, gets_row)
            }
            Step::RemoveVertex(vertex) => {
                self.graph.take(step);
                self.row_kernel.retain(&|source| source != vertex);
                if let Some(successor) = self.source_set.remove(vertex) {
                    self.add_source(successor, 1.0, request, delta)?;
                }
                Ok(())
            }
        }
    }

    /// Accounts for a source that enters the sample or, with a negative sign, leaves it, if that
    /// source is in the part that is wanted.
    fn add_source(
        &self,
        source: VertexId,
        sign: f64,
        request: Request,
        delta: &mut Delta,
    ) -> Result<(), Error> {
        if request.share.unwrap_or(self.source_set.assigned()).contains(source) {
            let mut prepared = Prepared::by_source(vec![source], Sweeps::Never);
            let paths = prepared.part(&self.graph, &self.measure, &|_| true, request.progress)?;
            extend(delta, paths.to_sparse().into(), sign);
        }
        Ok(())
    }

    /// Runs the kernel on G⁻, with wider distances or a finer unit if it needs them.
    fn change(
        &mut self,
        id: EdgeId,
        edge: Edge,
        adding: bool,
        request: Request,
        delta: &mut Delta,
    ) -> Result<(), Interrupt> {
        let Request { share, deadline, progress } = request;
        loop {
            progress.check()?;
            let mine = &|vertex| match share {
                Some(share) => share.contains(vertex) && self.source_set.is_drawn(vertex),
                None => self.source_set.contains(vertex),
            };
            let is_sampled = self.source_set.is_sampled();
            let pairs = CountedPairs::new(&self.graph, &self.measure, is_sampled);
            let change = Change {
                id,
                edge,
                adding,
                pairs,
                by_source: is_sampled || pairs.has_weights(),
                mine,
                sources: self.source_set.len(),
                tickets: share,
                deadline,
                progress,
            };
            match self.row_kernel.change(&self.graph, change, &mut self.hierarchy, delta) {
                Err(Interrupt::TooNarrow) => self.replace_row_kernel(self.row_kernel.unit(), 2),
                Err(Interrupt::TooCoarse) => self.replace_row_kernel(
                    metric::common_unit(self.row_kernel.unit(), edge.length),
                    1,
                ),
                outcome => return outcome.map(|repeated| self.repeated += repeated),
            }
        }
    }

    /// Takes steps on the graph alone. The row kernel loses its rows but keeps its buffers, so the
    /// next scored update starts at once.
    pub(super) fn skip_steps(&mut self, steps: impl Iterator<Item = Step>) {
        self.prepared = None;
        self.drop_rows();
        for step in steps {
            self.graph.take(&step);
            match step {
                Step::AddVertex(vertex) => {
                    self.source_set.add(&self.graph, &self.measure, vertex);
                }
                Step::RemoveVertex(vertex) => drop(self.source_set.remove(vertex)),
                Step::AddEdge(id, edge) => {
                    self.stale = self.stale || self.row_kernel.note_edge(id, edge).is_err()
                }
                Step::RemoveEdge(..) => {}
            }
        }
    }

    pub(super) fn drop_rows(&mut self) {
        if self.row_kernel.rows() > 0 {
            self.row_kernel.retain(&|_| false);
        }
    }

    /// Gives up a row kernel that was interrupted, or that knows another graph.
    pub(super) fn abandon_row_kernel(&mut self) {
        self.drop_rows();
        self.stale = true;
    }
}
