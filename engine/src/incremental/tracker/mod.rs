//! The whole job on one machine: a graph and its scores, kept current.

mod ahead;

use std::{
    ops::ControlFlow,
    slice,
    time::{Duration, Instant},
};

use betwixt_common::{
    Draw, Graph, Measure, Scale, Scores, Sources, Update, WeightedUpdate, what_if::Effect,
};

use crate::{
    Error, Options, Progress, Shard, Store, StoreStats,
    error::Interrupt,
    incremental::{recompute_policy::RecomputePolicy, shard::Request},
};

/// Threads take different versions once this many updates wait for each of them.
const UPDATES_PER_THREAD: usize = 4;

/// What [`Tracker::follow`] says of one update.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Applied {
    /// Whether it changed the graph.
    pub changed: bool,
    /// How long it took, without its wait. Other updates may have been scored during that time.
    pub took: Duration,
}

/// Keeps the betweenness of every vertex and edge current.
///
/// With the `pairs` kernel it recomputes whenever that has proved quicker than updating. The other
/// kernels always run as published, so that they can be compared.
///
/// No error, not even [`Error::Cancelled`], parts the scores from the graph: both are those after the
/// first [`version`](Self::version) updates, and the tracker can go on from there.
pub struct Tracker {
    shard: Shard,
    scores: Scores,
    version: u64,
    adaptive: bool,
    policy: RecomputePolicy,
    /// For each thread, a shard at the current version; none until threads take different versions,
    /// or a what-if needs one.
    copies: Vec<Shard>,
}

impl Tracker {
    /// Computes the first scores and builds the rows. A graph numbered by
    /// [`locality_order`](crate::locality_order) is updated faster.
    pub fn new(graph: Graph, options: &Options, progress: &Progress) -> Result<Self, Error> {
        let mut tracker = Self {
            shard: Shard::open(graph, Sources::all(), options, progress)?,
            scores: Scores::default(),
            version: 0,
            adaptive: !options.kernel.design().runs_as_published(),
            policy: RecomputePolicy::default(),
            copies: Vec::new(),
        };
        tracker.recompute(progress)?;
        tracker.rebuild_rows(progress)?;
        tracker.checkpoint()?;
        Ok(tracker)
    }

    /// The graph after the updates so far.
    pub fn graph(&self) -> &Graph {
        self.shard.graph()
    }

    /// Which paths count, with the weights of the vertices that have arrived so far.
    pub fn measure(&self) -> &Measure {
        self.shard.measure()
    }

    /// The sample of sources, if the scores come from one.
    #[doc(hidden)]
    pub fn draw(&self) -> Option<Draw> {
        self.shard.source_set().draw()
    }

    /// The raw scores; [`scale`](Self::scale) presents them.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// How many updates the graph and the scores reflect, counting those that changed nothing.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// What turns a raw score into the one that users expect, normalised or not.
    pub fn scale(&self, normalize: bool) -> Scale {
        let (graph, outline) = (self.graph(), self.measure().outline());
        Scale::of(graph.kind(), graph.vertex_count(), normalize, outline, self.draw())
    }

    /// Applies an update, and says whether it changed the graph.
    pub fn apply(&mut self, update: &Update) -> Result<bool, Error> {
        self.apply_with(update, &Progress::default())
    }

    /// Like [`apply`](Self::apply), but `progress` can cancel it. [`Error::Cancelled`] means that the
    /// update was not applied. If it already was, the call succeeds, and leaves the building of rows
    /// to the next update.
    pub fn apply_with(&mut self, update: &Update, progress: &Progress) -> Result<bool, Error> {
        self.apply_weighted(&update.into(), progress)
    }

    /// Like [`apply_with`](Self::apply_with), with the weights of the vertices that the update adds.
    pub fn apply_weighted(
        &mut self,
        update: &WeightedUpdate,
        progress: &Progress,
    ) -> Result<bool, Error> {
        progress.check()?;
        if self.graph().steps_weighted(update).is_empty() {
            self.version += 1;
            return Ok(false);
        }
        if !self.policy.is_recomputing_each_update() {
            let started = Instant::now();
            let deadline = self.adaptive.then(|| started + self.policy.time_limit());
            let delta =
                match self.shard.take_steps(update, Request { deadline, ..Request::new(progress) })
                {
                    Ok(delta) => Some(delta),
                    Err(Interrupt::Late) => None,
                    Err(interrupt) => return Err(interrupt.fatal()),
                };
            self.policy.updated(if self.adaptive { started.elapsed() } else { Duration::ZERO });
            if let Some(delta) = delta {
                self.copies.iter_mut().for_each(|copy| copy.skip_weighted(update));
                self.scores.apply(&delta);
                self.version += 1;
                return ignore_cancellation(self.refresh(progress)).map(|()| true);
            }
        }
        self.start_over(slice::from_ref(update), progress).map(|_| true)
    }

    /// Applies a backlog when only its last scores matter, by recomputing if that is cheaper.
    /// Returns how many of the updates changed the graph. After an error, the rise in
    /// [`version`](Self::version) says how many were applied.
    pub fn catch_up(&mut self, updates: &[Update], progress: &Progress) -> Result<usize, Error> {
        self.catch_up_weighted(&without_weights(updates), progress)
    }

    /// Like [`catch_up`](Self::catch_up), with the weights of the vertices that the updates add.
    pub fn catch_up_weighted(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
    ) -> Result<usize, Error> {
        let mut changed = 0;
        let applied = self.apply_each(updates, true, progress, &mut |_, applied| {
            changed += usize::from(applied.changed);
            Ok::<_, Error>(())
        })?;
        if applied < updates.len() {
            changed += self.start_over(&updates[applied..], progress)?;
        }
        Ok(changed)
    }

    /// Applies a backlog, and calls `report` with every version, whole and in order. The first error,
    /// from an update or from `report`, ends it, and [`version`](Self::version) says how far it came.
    ///
    /// Where no rows are kept, the threads score different updates at the same time, each on its own
    /// copy of the graph. That is quicker than calling [`apply`](Self::apply) for each.
    ///
    /// ```
    /// use betwixt_common::{Graph, Length, Update, VertexId};
    /// use betwixt_engine::{Error, Options, Progress, Tracker};
    ///
    /// let progress = Progress::default();
    /// let mut tracker = Tracker::new(Graph::default(), &Options::default(), &progress)?;
    /// let star = [1, 2, 3].map(|leaf| Update::AddEdge(VertexId(0), VertexId(leaf), Length::ONE));
    /// let mut centre = Vec::new();
    /// tracker.follow(&star, &progress, |tracker, _| {
    ///     centre.push(tracker.scores().vertex(VertexId(0)));
    ///     Ok::<_, Error>(())
    /// })?;
    /// assert_eq!(centre, [0.0, 1.0, 3.0]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn follow<E: From<Error>>(
        &mut self,
        updates: &[Update],
        progress: &Progress,
        report: impl FnMut(&Self, Applied) -> Result<(), E>,
    ) -> Result<(), E> {
        self.follow_weighted(&without_weights(updates), progress, report)
    }

    /// Like [`follow`](Self::follow), with the weights of the vertices that the updates add.
    pub fn follow_weighted<E: From<Error>>(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
        mut report: impl FnMut(&Self, Applied) -> Result<(), E>,
    ) -> Result<(), E> {
        self.apply_each(updates, false, progress, &mut report).map(drop)
    }

    /// Applies and reports updates, and returns how many. That is all of them, unless it `may_stop`
    /// and starting over would be quicker for the rest.
    fn apply_each<E: From<Error>>(
        &mut self,
        updates: &[WeightedUpdate],
        may_stop: bool,
        progress: &Progress,
        report: &mut dyn FnMut(&Self, Applied) -> Result<(), E>,
    ) -> Result<usize, E> {
        progress.start(updates.len())?;
        let (start, inner) = (self.version, progress.uncounted());
        let rest = |tracker: &Self| &updates[(tracker.version - start) as usize..];
        let is_done = |tracker: &Self| match rest(tracker).len() {
            0 => true,
            backlog => may_stop && tracker.policy.start_over_for(backlog),
        };
        let mut report = |tracker: &Self, applied| {
            ignore_cancellation(progress.advance(1))?;
            report(tracker, applied)
        };
        while !is_done(self) {
            if self.may_score_ahead(rest(self).len()) {
                self.score_ahead(rest(self), &inner, &mut report, &is_done)?;
                if is_done(self) {
                    break;
                }
            }
            // This is also how an update that another thread gave up on gets its result or its error.
            let started = Instant::now();
            let changed = self.apply_weighted(&rest(self)[0], &inner)?;
            report(self, Applied { changed, took: started.elapsed() })?;
        }
        Ok(updates.len() - rest(self).len())
    }

    /// Rows must see every update in turn, so they rule this out.
    fn may_score_ahead(&self, backlog: usize) -> bool {
        let threads = rayon::current_num_threads();
        self.adaptive
            && threads > 1
            && backlog >= UPDATES_PER_THREAD * threads
            && self.stats().store == Store::None
            && !self.policy.is_recomputing_each_update()
    }

    /// Applies and reports updates that other threads score, until something calls for another way.
    fn score_ahead<E: From<Error>>(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
        report: &mut dyn FnMut(&Self, Applied) -> Result<(), E>,
        is_done: &dyn Fn(&Self) -> bool,
    ) -> Result<(), E> {
        let (threads, end) = (rayon::current_num_threads(), self.version + updates.len() as u64);
        let mut copies = std::mem::take(&mut self.copies);
        copies.resize_with(threads, || self.shard.copy_without_rows());
        let time_limit = self.policy.time_limit() * threads as u32;
        let outcome = ahead::score(&mut copies, updates, time_limit, progress, |update, scored| {
            let changed = !self.graph().steps_weighted(update).is_empty();
            self.shard.skip_weighted(update);
            self.scores.apply(&scored.delta);
            self.version += 1;
            if changed {
                self.policy.updated(scored.took / threads as u32);
            }
            match report(self, Applied { changed, took: scored.took }) {
                Ok(()) if !is_done(self) && self.policy.may_go_on_updating() => {
                    ControlFlow::Continue(())
                }
                outcome => ControlFlow::Break(outcome),
            }
        });
        if self.version == end {
            self.copies = copies;
        }
        outcome.break_value().unwrap_or(Ok(()))?;
        Ok(ignore_cancellation(self.refresh(progress))?)
    }

    /// Applies updates by computing the scores afresh, and returns how many changed the graph.
    fn start_over(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
    ) -> Result<usize, Error> {
        let started = Instant::now();
        let (changed, scores) = self.shard.skip_and_score(updates, progress)?;
        self.scores = scores;
        self.copies.clear();
        self.policy.recomputed(started.elapsed());
        self.version += updates.len() as u64;
        ignore_cancellation(self.rebuild_rows(progress)).map(|()| changed)
    }

    fn recompute(&mut self, progress: &Progress) -> Result<(), Error> {
        let started = Instant::now();
        self.scores = self.shard.scores(progress)?;
        self.policy.recomputed(started.elapsed());
        Ok(())
    }

    /// Clears the rounding error when that is due, and builds the rows that are missing.
    fn refresh(&mut self, progress: &Progress) -> Result<(), Error> {
        if self.policy.refresh_is_due() {
            self.recompute(progress)?;
        }
        while self.shard.build_rows_with(progress)? {}
        Ok(())
    }

    fn rebuild_rows(&mut self, progress: &Progress) -> Result<(), Error> {
        if !self.policy.is_recomputing_each_update() {
            let started = Instant::now();
            while self.shard.build_rows_with(progress)? {
                let stats = self.shard.stats();
                progress.start(stats.sources)?;
                progress.advance(stats.rows)?;
            }
            self.policy.built_rows(started.elapsed());
        }
        Ok(())
    }

    /// The effect that some updates would have. They are tried on a copy of the graph, which is kept
    /// for the next call, so the scores and the rows stay as they are.
    #[doc(hidden)]
    pub fn what_if(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
    ) -> Result<Effect, Error> {
        let mut copy = self.copies.pop().unwrap_or_else(|| self.shard.copy_without_rows());
        let effect = copy.what_if(updates, progress)?;
        self.copies.push(copy);
        Ok(effect)
    }

    /// Leaves the rows on disk for a later tracker on the same folder, whose graph may be some
    /// updates further on. Does nothing unless the store is [`Store::Disk`].
    pub fn checkpoint(&mut self) -> Result<(), Error> {
        self.shard.checkpoint()
    }

    /// What is in the store of rows now.
    pub fn stats(&self) -> StoreStats {
        self.shard.stats()
    }
}

fn without_weights(updates: &[Update]) -> Vec<WeightedUpdate> {
    updates.iter().map(WeightedUpdate::from).collect()
}

/// For the work that follows an update which has taken effect: it is too late to cancel that update.
fn ignore_cancellation(outcome: Result<(), Error>) -> Result<(), Error> {
    match outcome {
        Err(Error::Cancelled) => Ok(()),
        outcome => outcome,
    }
}
