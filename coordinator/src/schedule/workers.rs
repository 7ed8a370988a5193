//! Workers: joining, reporting, draining and going, and which of them hold the ranges.

use std::time::Duration;

use betwixt_common::Version;
use betwixt_proto::cluster::{
    Empty, RangeSet,
    worker_order::{Assign, Order, Updates, updates::Mode},
    worker_report,
};

use super::{
    Action, ID_TAKEN, Phase, Scheduler, Session,
    assignment::{Candidate, assign},
    cost_model::LONGEST_LEAD,
    jobs::{Job, Jobs},
    stalls::Watch,
};

/// A returning worker that is further behind than this is sent the graph again.
const MOST_UPDATES_MISSED: u64 = 256;

#[derive(Default)]
pub(super) struct Worker {
    pub(super) id: String,
    /// What it was last told to answer for. Only a worker with ranges is given jobs.
    pub(super) ranges: RangeSet,
    /// How many vertices those held at the last count.
    pub(super) sources: usize,
    /// The ranges that it had when it joined.
    prefers: RangeSet,
    /// The version of its graph, as last reported.
    pub(super) version: Option<Version>,
    /// The last version whose update it has been sent.
    pub(super) told: Version,
    /// The last version that it was dealt a share of.
    pub(super) last_dealt: Version,
    /// The version of the copy of its graph on which it redoes versions, if it has one.
    pub(super) copy_at: Option<Version>,
    pub(super) jobs: Jobs,
    pub(super) watch: Watch,
    /// Whether it has come close enough to the others to be given ranges.
    pub(super) is_ready: bool,
    pub(super) is_draining: bool,
    /// Whether it waits to be released.
    is_leaving: bool,
    /// Whether it was last told to build rows.
    pub(super) builds_rows: bool,
    /// Whether it has all the rows that it means to store.
    pub(super) is_warm: bool,
    /// The fraction of its sources for whose rows it has no room.
    pub(super) unstored: f64,
    pub(super) heartbeat: worker_report::Heartbeat,
    pub(super) silence: Duration,
}

impl Worker {
    pub(super) fn is_candidate(&self) -> bool {
        self.is_ready && !self.is_draining && !self.watch.is_relieved()
    }

    /// The fraction of its rows that it has built.
    pub(super) fn built(&self) -> f64 {
        let counted = self.heartbeat.rows as f64 / self.sources.max(1) as f64;
        if self.is_warm { 1.0 } else { counted.min(1.0) }
    }
}

impl Scheduler {
    /// Admits a worker, and brings its graph to the dispatched version.
    pub fn worker_joins(
        &mut self,
        session: Session,
        hello: worker_report::Hello,
    ) -> Result<(), &'static str> {
        if self.workers.values().any(|worker| worker.id == hello.id) {
            return Err(ID_TAKEN);
        }
        let known = self.history.recognise(hello.mark);
        if let Some(version) = known.filter(|_| self.epoch.phase != Phase::Running) {
            // It may have come further under an earlier coordinator.
            self.fast_forward(version);
        }
        let told = self.history.dispatched();
        let is_near = |at: &Version| *at <= told && told.0 - at.0 <= MOST_UPDATES_MISSED;
        let version = known.filter(is_near);
        let order = match version {
            Some(version) => {
                let mode = if self.is_dealing { Mode::Skip } else { Mode::Follow };
                let updates = self.history.updates(version, told);
                Order::Updates(Updates { mode: mode.into(), updates })
            }
            None => {
                self.actions.push(Action::SendGraph(session, told));
                Order::Load(self.settings.load(self.history.mark(told)))
            }
        };
        self.actions.push(Action::Worker(session, order));
        let prefers = RangeSet::from_bytes(&hello.ranges).unwrap_or_default();
        let worker = Worker { id: hello.id, prefers, version, told, ..Worker::default() };
        self.workers.insert(session, worker);
        self.proceed();
        Ok(())
    }

    pub fn worker_reports(&mut self, session: Session, report: worker_report::Report) {
        use worker_report::Report;
        let Some(worker) = self.workers.get_mut(&session) else { return };
        worker.silence = Duration::ZERO;
        match report {
            Report::Hello(_) => return,
            Report::Heartbeat(heartbeat) => {
                if heartbeat.progress != worker.heartbeat.progress {
                    worker.watch.note_progress();
                }
                return worker.heartbeat = heartbeat;
            }
            Report::Done(done) => self.note_done(session, &done),
            Report::Leaving(_) => {
                (worker.is_draining, worker.is_leaving) = (true, true);
                self.epoch.members_changed = true;
            }
            Report::Failed(failed) => {
                self.failure =
                    self.failure.take().max(Some((Version(failed.version), failed.reason)));
                self.epoch.phase = Phase::Waiting;
                self.dismiss(session, "the kernel refused the graph");
            }
        }
        self.proceed();
    }

    /// Starts or calls off the draining of a worker.
    pub fn set_draining(&mut self, id: &str, is_draining: bool) {
        for worker in self.workers.values_mut().filter(|worker| worker.id == id) {
            worker.is_draining = is_draining || worker.is_leaving;
            self.epoch.members_changed = true;
        }
        self.proceed();
    }

    pub(super) fn candidates(&self) -> usize {
        self.workers.values().filter(|worker| worker.is_candidate()).count()
    }

    /// Whether scores wait, or soon will, for parts from this worker.
    pub(super) fn depends_on(&self, worker: &Worker) -> bool {
        self.epoch.phase == Phase::Running
            && !worker.watch.is_relieved()
            && (!worker.ranges.is_empty() || worker.jobs.are_needed())
    }

    pub(super) fn note_readiness(&mut self) {
        for worker in self.workers.values_mut().filter(|worker| !worker.is_ready) {
            worker.is_ready = worker.version.is_some_and(|at| at.0 + LONGEST_LEAD >= worker.told.0);
            self.epoch.members_changed |= worker.is_ready;
        }
    }

    /// Tells the workers whose ranges change, and those with ranges or jobs from an earlier epoch.
    /// Each is first sent the same updates, so the change takes effect at one version for all.
    pub(super) fn assign_ranges(&mut self) {
        self.update_lagging_workers();
        let mut workers: Vec<_> = self.workers.iter_mut().collect();
        workers.sort_by(|a, b| a.1.id.cmp(&b.1.id));
        let candidates = workers.iter().filter(|(_, worker)| worker.is_candidate());
        let candidates: Vec<_> =
            candidates.map(|(_, w)| Candidate { holds: w.ranges, prefers: w.prefers }).collect();
        let mut shares = assign(&candidates, self.history.sizes()).into_iter();
        let reducers: Vec<_> = self.reducers.iter().flatten().map(|r| r.url.clone()).collect();
        let is_new_epoch = !std::mem::replace(&mut self.epoch.is_announced, true);

        for (&session, worker) in workers {
            let share = if worker.is_candidate() { shares.next() } else { None };
            let ranges = share.unwrap_or_default();
            let mut must_hear = ranges != worker.ranges;
            if is_new_epoch {
                must_hear |= !ranges.is_empty() || !worker.jobs.waiting.is_empty();
                (worker.jobs, worker.copy_at) = Default::default();
            }
            if must_hear {
                worker.ranges = ranges;
                worker.jobs.waiting.push_back(Job::TakeRanges);
                let (epoch, ranges, reducers) =
                    (self.epoch.id, ranges.to_bytes(), reducers.clone());
                let order = Order::Assign(Assign { epoch, ranges, reducers, sender: session.0 });
                self.actions.push(Action::Worker(session, order));
            }
        }
        self.count_sources();
    }

    pub(super) fn release_leavers(&mut self) {
        let leavers = self.workers.iter().filter(|(_, w)| w.is_leaving && !self.depends_on(w));
        for session in leavers.map(|(&session, _)| session).collect::<Vec<_>>() {
            self.workers.remove(&session);
            self.actions.push(Action::Worker(session, Order::Release(Empty {})));
        }
    }

    pub(super) fn count_sources(&mut self) {
        for worker in self.workers.values_mut() {
            worker.sources = self.history.sources_in(&worker.ranges);
        }
    }

    pub(super) fn remove_worker(&mut self, session: Session) {
        if let Some(worker) = self.workers.remove(&session).filter(|it| self.depends_on(it)) {
            self.give_up(worker.jobs.all().collect());
        }
    }
}
