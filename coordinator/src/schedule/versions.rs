//! Handing out versions to score, in one of two ways, and again when their worker is lost.
//!
//! *By ranges*, every worker scores every version for its own sources, and keeps their rows current.
//! When versions are *dealt*, each goes to a free worker, which scores it without rows while the
//! others only apply it to their graphs. A version that has the workers to itself is dealt in shares.

use betwixt_common::{SourceRange, Version};
use betwixt_proto::cluster::{
    RangeSet,
    worker_order::{Deal, Order, Redo, Updates, updates::Mode},
};

use super::{Action, Phase, Scheduler, Session, cost_model::Situation, jobs::Job};

/// Keeps a message of updates well under gRPC's limit.
const UPDATES_PER_MESSAGE: u64 = 8192;
/// A worker hears of the versions dealt to others with its next job, in a pause, or after this many.
const LONGEST_LAG: u64 = 1024;

impl Scheduler {
    pub(super) fn hand_out_versions(&mut self, settled: Version) {
        self.redo_lost_versions();
        if self.epoch.phase != Phase::Running || self.candidates() == 0 {
            return;
        }
        let situation = self.situation(settled);
        let Situation { workers, backlog, .. } = situation;
        let is_dealing = self.costs.favours_dealing(self.is_dealing, &situation);
        if is_dealing != std::mem::replace(&mut self.is_dealing, is_dealing) {
            tracing::debug!(is_dealing, backlog, "changing how versions are scored");
        }
        match is_dealing {
            true => self.deal(settled, workers),
            false => self.score_by_ranges(Version(settled.0 + self.costs.lead_by_ranges())),
        }
    }

    pub(super) fn situation(&self, settled: Version) -> Situation<'_> {
        let candidates = || self.workers.values().filter(|worker| worker.is_candidate());
        let (workers, graph) = (candidates().count().max(1), self.history.graph());
        Situation {
            graph,
            workers,
            backlog: self.history.accepted().0.saturating_sub(settled.0),
            built: candidates().map(|worker| worker.built()).sum::<f64>() / workers as f64,
            unstored: candidates().map(|worker| worker.unstored).fold(0.0, f64::max),
        }
    }

    fn score_by_ranges(&mut self, up_to: Version) {
        let before = self.history.dispatched();
        self.send_to_all(up_to, Mode::Score);
        let versions = before.0 + 1..=self.history.dispatched().0;
        let all_sources: usize = self.workers.values().map(|worker| worker.sources).sum();
        for worker in self.workers.values_mut().filter(|worker| !worker.ranges.is_empty()) {
            let fraction = worker.sources as f64 / all_sources.max(1) as f64;
            worker
                .jobs
                .waiting
                .extend(versions.clone().map(|at| Job::Score(Version(at), fraction)));
        }
    }

    fn deal(&mut self, settled: Version, workers: usize) {
        let accepted = self.history.accepted();
        let up_to = accepted.min(Version(settled.0 + self.costs.lead_when_dealing(workers)));
        while self.history.dispatched() < up_to {
            // The last versions of a backlog wait for a free worker, and not behind a slow version.
            let is_near_end = accepted.0 - self.history.dispatched().0 <= workers as u64;
            let mut takers =
                self.least_busy(if is_near_end { 1 } else { self.costs.queue_depth() });
            if takers.is_empty() {
                return;
            }
            self.history.dispatch();
            let occupied = SourceRange::occupied(self.history.graph().vertex_slots());
            let spare = workers / (accepted.0 - settled.0) as usize;
            takers.truncate(
                self.costs.useful_shares(self.reducers.len()).min(spare).min(occupied).max(1),
            );
            for (index, &session) in takers.iter().enumerate() {
                let share = share(index, takers.len(), occupied);
                self.deal_to(session, self.history.dispatched(), share, takers.len());
            }
            if self.history.dispatched().0.is_multiple_of(LONGEST_LAG) {
                self.update_lagging_workers();
            }
        }
    }

    /// The workers with fewer than `limit` jobs. Of equals, the one that has waited longest for a
    /// job is first.
    pub(crate) fn least_busy(&self, limit: usize) -> Vec<Session> {
        let able = self.workers.iter().filter(|(_, worker)| !worker.ranges.is_empty());
        let mut able: Vec<_> = able
            .map(|(&session, worker)| (worker.jobs.waiting.len(), worker.last_dealt, session))
            .filter(|(jobs, ..)| *jobs < limit)
            .collect();
        able.sort_unstable();
        able.into_iter().map(|(.., session)| session).collect()
    }

    /// Gives a worker one of `shares` shares of a version that it has not heard of.
    fn deal_to(&mut self, session: Session, version: Version, share: RangeSet, shares: usize) {
        let Some(worker) = self.workers.get_mut(&session) else { return };
        let updates = self.history.updates(worker.told, version);
        (worker.told, worker.last_dealt, worker.copy_at) = (version, version, None);
        worker.jobs.waiting.push_back(Job::Score(version, 1.0 / shares as f64));
        let order = Order::Deal(Deal { updates, share: share.to_bytes() });
        self.actions.push(Action::Worker(session, order));
    }

    /// Gives each version whose parts will not all come to one worker, whole.
    fn redo_lost_versions(&mut self) {
        while let Some(&version) = self.epoch.to_redo.first() {
            let taker = self.least_busy(usize::MAX).first().copied();
            let Some((session, worker)) =
                taker.and_then(|it| Some((it, self.workers.get_mut(&it)?)))
            else {
                // No worker is left. Nothing may wait for these versions meanwhile.
                return self.epoch.phase = Phase::Waiting;
            };
            self.epoch.to_redo.remove(&version);
            if worker.told < version {
                self.deal_to(session, version, RangeSet::ALL, 1);
                continue;
            }
            let (rewind, base) = match worker.copy_at.filter(|&copy| copy < version) {
                Some(copy) => (None, copy),
                None => match self.history.rewind(worker.told, Version(version.0 - 1)) {
                    Some(rewind) => (Some(rewind), Version(version.0 - 1)),
                    // It lies too far back, so the next epoch recomputes.
                    None => return self.epoch.phase = Phase::Waiting,
                },
            };
            worker.copy_at = Some(version);
            worker.jobs.waiting.push_back(Job::Score(version, 1.0));
            let order = Order::Redo(Redo { rewind, updates: self.history.updates(base, version) });
            self.actions.push(Action::Worker(session, order));
        }
    }

    /// Sends every worker the accepted updates up to a version.
    pub(super) fn send_to_all(&mut self, up_to: Version, mode: Mode) {
        let up_to = up_to.min(self.history.accepted());
        while self.history.dispatched() < up_to {
            self.update_lagging_workers();
            let count = (up_to.0 - self.history.dispatched().0).min(UPDATES_PER_MESSAGE);
            let updates = (0..count).map(|_| (&self.history.dispatch()).into()).collect();
            let order = Order::Updates(Updates { mode: mode.into(), updates });
            for (&session, worker) in &mut self.workers {
                (worker.told, worker.copy_at) = (self.history.dispatched(), None);
                self.actions.push(Action::Worker(session, order.clone()));
            }
        }
    }

    /// Tells each worker of the versions that were dealt to others since it last heard.
    pub(super) fn update_lagging_workers(&mut self) {
        let dispatched = self.history.dispatched();
        for (&session, worker) in self.workers.iter_mut().filter(|(_, it)| it.told < dispatched) {
            let updates = self.history.updates(worker.told, dispatched);
            (worker.told, worker.copy_at) = (dispatched, None);
            let order = Order::Updates(Updates { mode: Mode::Skip.into(), updates });
            self.actions.push(Action::Worker(session, order));
        }
    }

    /// Rows are of no use while versions are dealt, and would hold up a recomputation.
    pub(super) fn say_whether_to_build_rows(&mut self) {
        let wanted = !self.is_dealing && self.settled().is_some();
        for (&session, worker) in &mut self.workers {
            if std::mem::replace(&mut worker.builds_rows, wanted) != wanted {
                self.actions.push(Action::Worker(session, Order::BuildRows(wanted)));
            }
        }
    }
}

/// One of `count` equal runs of the `occupied` ranges. The last run takes the empty ones too.
fn share(index: usize, count: usize, occupied: usize) -> RangeSet {
    let end = if index + 1 == count { SourceRange::COUNT } else { (index + 1) * occupied / count };
    SourceRange::all().take(end).skip(index * occupied / count).collect()
}
