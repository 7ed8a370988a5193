//! A worker's orders and what it makes of them, without a network. Public only for the simulation.
//!
//! Orders are carried out strictly in turn, one small task at a time, so that the caller can take
//! new orders and build rows in between. It reads the clock to time its jobs, and saves its rows.

use std::{mem, sync::Arc, time::Duration};

use betwixt_common::WeightedUpdate;
use betwixt_engine::{Options, Progress, Store, StoreStats};
use betwixt_proto::cluster::{
    Entries, Malformed, Mark, Part, RELEASE, RangeSet, split, split_by_id,
    worker_order::{Assign, Order, updates::Mode},
    worker_report::{Done, Failed, Hello, Report, done::Work},
};
use prost::Message;

use crate::{
    Error,
    replica::Replica,
    stopwatch::Stopwatch,
    tasks::{Task, Tasks},
};

/// Something for the caller to do.
#[derive(Debug)]
pub enum Output {
    Report(Report),
    /// Send later parts to these reducers, over new connections.
    Connect(Vec<String>),
    /// Send a part to the reducer of a slice.
    Part(usize, Part),
    /// The worker may stop.
    Released,
}

/// What the worker answers for.
#[derive(Clone, Copy, Default)]
struct Assignment {
    epoch: u64,
    sender: u64,
    ranges: RangeSet,
    slices: usize,
}

/// What a job has found: the chunks that some ranges add to each slice at a version.
struct Found {
    work: Work,
    mark: Mark,
    ranges: RangeSet,
    chunks: Vec<Vec<Entries>>,
    /// The time that any other share of the update takes too.
    repeated: Duration,
}

/// The state of one worker.
#[derive(Default)]
pub struct Worker {
    options: Options,
    replica: Option<Replica>,
    /// The copy on which versions are being redone.
    rewound: Option<Replica>,
    tasks: Tasks,
    assignment: Assignment,
    jobs_done: u64,
    /// The last ranges that it had, whose rows it may still have.
    held: RangeSet,
    /// Whether the coordinator has use for rows.
    builds_rows: bool,
    /// Whether it has all the rows that it means to store.
    warm: bool,
    /// The fraction of its sources whose rows did not fit, and how many vertices the graph had then.
    unstored: (f64, usize),
    progress: Arc<Progress>,
}

impl Worker {
    /// A worker without a graph. `held` are its ranges from before a restart.
    pub fn new(options: Options, held: RangeSet) -> Self {
        Self { options, held, ..Self::default() }
    }

    /// Forgets the last session's orders, and says what is left.
    pub fn hello(&mut self, id: String) -> Hello {
        (self.rewound, self.tasks, self.assignment, self.builds_rows) = Default::default();
        Hello { id, mark: self.mark(), ranges: self.held.to_bytes(), release: RELEASE.to_owned() }
    }

    /// Queues an order, and says whether the parts of earlier jobs are no longer wanted.
    pub fn receive(&mut self, order: Order) -> Result<bool, Malformed> {
        let cancels = self.tasks.push(order)?;
        self.rewound.take_if(|_| cancels);
        Ok(cancels)
    }

    /// Carries out the next task, if there is one.
    pub fn step(&mut self, outputs: &mut Vec<Output>) -> Result<bool, Error> {
        use betwixt_engine::Error::{TooManyPaths, Unsupported};
        let Some(task) = self.tasks.pop() else { return Ok(false) };
        if matches!(task, Task::Update(..) | Task::Share(..)) {
            self.rewound = None;
        }
        match self.carry_out(task, outputs) {
            // Any worker would refuse this graph, so stopping would not help.
            Err(Error::Engine(refusal @ (TooManyPaths | Unsupported { .. }))) => {
                let copy = [self.rewound.take(), self.replica.take()].into_iter().flatten().next();
                let version = copy.map_or(0, |copy| copy.mark.version);
                let failed = Failed { version, reason: refusal.to_string() };
                outputs.push(Output::Report(Report::Failed(failed)));
            }
            outcome => outcome?,
        }
        Ok(true)
    }

    fn carry_out(&mut self, task: Task, outputs: &mut Vec<Output>) -> Result<(), Error> {
        match (task, &mut self.replica) {
            (Task::Release, _) => outputs.push(Output::Released),
            (Task::BuildRows(wanted), _) => self.builds_rows = wanted,
            (Task::Load(load, chunks), _) => {
                self.checkpoint();
                self.replica = None;
                self.replica = Some(Replica::load(&load, &chunks, &self.options)?);
                self.report(Work::Followed, outputs);
            }
            // After a refusal there is no graph until the next session.
            (_, None) => {}
            (Task::Assign(assign), Some(_)) => self.assign(*assign, outputs)?,
            (Task::Rewind(rewind), Some(replica)) => {
                self.rewound = None;
                self.rewound = Some(replica.rewound(&rewind)?);
            }
            (Task::SkipOnCopy(update), Some(_)) => {
                self.rewound.as_mut().ok_or(Malformed("redo"))?.follow(&update, false)?;
            }
            (Task::Redo(update), Some(_)) => {
                self.score(Work::Redone, &update, RangeSet::ALL, outputs)?;
            }
            (Task::Share(update, share), Some(_)) => {
                self.warm = false;
                self.score(Work::Dealt, &update, *share, outputs)?;
            }
            (Task::Update(Mode::Score, update), Some(_)) if !self.assignment.ranges.is_empty() => {
                self.score(Work::Scored, &update, self.assignment.ranges, outputs)?;
            }
            (Task::Update(mode, update), Some(replica)) => {
                self.warm &= replica.follow(&update, mode != Mode::Skip)?;
                if !matches!(self.tasks.peek(), Some(Task::Update(..) | Task::Share(..))) {
                    self.report(Work::Followed, outputs);
                }
            }
            (Task::Piece(ranges), Some(replica)) => {
                let (stopwatch, mark, shard) = (Stopwatch::start(), replica.mark, replica.shard()?);
                let scores = shard.scores_of(&ranges.to_sources(), &self.progress)?;
                let chunks = split_by_id(&scores, shard.graph(), self.assignment.slices);
                let (work, ranges, repeated) = (Work::Recomputed, *ranges, Duration::ZERO);
                self.send(Found { work, mark, ranges, chunks, repeated }, &stopwatch, outputs);
            }
        }
        Ok(())
    }

    fn assign(&mut self, assign: Assign, outputs: &mut Vec<Output>) -> Result<(), Error> {
        let Some(replica) = &mut self.replica else { return Ok(()) };
        let Assign { epoch, ranges, reducers, sender } = assign;
        let (ranges, slices) = (RangeSet::from_bytes(&ranges)?, reducers.len());
        if slices == 0 {
            return Err(Malformed("list of reducers").into());
        }
        let before =
            mem::replace(&mut self.assignment, Assignment { epoch, sender, ranges, slices });
        if before.epoch != epoch || before.slices == 0 {
            outputs.push(Output::Connect(reducers));
        }
        self.warm &= ranges == self.held && replica.stats().is_some();
        replica.assign(&ranges)?;
        if !ranges.is_empty() && ranges != self.held {
            (self.held, self.unstored) = (ranges, Default::default());
        }
        self.report(Work::Assigned, outputs);
        Ok(())
    }

    /// Takes the graph, or its copy, to the next version and sends what some ranges make of that.
    fn score(
        &mut self,
        work: Work,
        update: &WeightedUpdate,
        ranges: RangeSet,
        outputs: &mut Vec<Output>,
    ) -> Result<(), Error> {
        let stopwatch = Stopwatch::start();
        let replica = if work == Work::Redone { &mut self.rewound } else { &mut self.replica };
        let replica = replica.as_mut().ok_or(Malformed("redo"))?;
        replica.mark = replica.mark.after(update);
        let (mark, shard) = (replica.mark, replica.shard()?);
        let delta = match work {
            Work::Scored => shard.apply_weighted(update)?,
            _ => shard.apply_share(update, &ranges.to_sources())?,
        };
        let (chunks, repeated) = (split(&delta, self.assignment.slices), shard.repeated_time());
        self.send(Found { work, mark, ranges, chunks, repeated }, &stopwatch, outputs);
        Ok(())
    }

    /// Sends each slice its chunks, and then tells the coordinator.
    fn send(&mut self, found: Found, stopwatch: &Stopwatch, outputs: &mut Vec<Output>) {
        let Found { work, mark, ranges, chunks, repeated } = found;
        let (seconds, clock_seconds) = (stopwatch.own_seconds(), stopwatch.clock_seconds());
        let repeated_seconds = seconds * (repeated.as_secs_f64() / clock_seconds).min(1.0);
        let (ranges, mut bytes) = (ranges.to_bytes(), 0);
        self.jobs_done += 1;
        for (slice, chunks) in chunks.into_iter().enumerate() {
            let count = chunks.len() as u32;
            for (chunk, entries) in (0..).zip(chunks) {
                let part = Part {
                    epoch: self.assignment.epoch,
                    mark: Some(mark),
                    ranges: ranges.clone(),
                    recomputed: work == Work::Recomputed,
                    chunk,
                    chunks: count,
                    entries: Some(entries),
                    sender: self.assignment.sender,
                    job: self.jobs_done,
                };
                bytes += part.encoded_len() as u64;
                outputs.push(Output::Part(slice, part));
            }
        }
        let (version, done) = (mark.version, self.done(work));
        let done = Done { version, seconds, clock_seconds, repeated_seconds, bytes, ..done };
        outputs.push(Output::Report(Report::Done(done)));
    }

    /// Reports work that sent no parts.
    fn report(&self, work: Work, outputs: &mut Vec<Output>) {
        outputs.push(Output::Report(Report::Done(self.done(work))));
    }

    fn done(&self, work: Work) -> Done {
        let (fraction, vertices) = self.unstored;
        let keeps_no_rows = self.stats().is_some_and(|stats| stats.store == Store::None);
        Done {
            version: self.mark().map_or(0, |mark| mark.version),
            work: work.into(),
            epoch: self.assignment.epoch,
            warm: self.warm || keeps_no_rows,
            unstored: match keeps_no_rows {
                true => 1.0,
                // Rows that did not fit a far larger graph may fit this one.
                false if 2 * self.vertices() < vertices => 0.0,
                false => fraction,
            },
            ..Done::default()
        }
    }

    /// Builds a batch of missing rows, if they are wanted and no fault is being mended. Returns
    /// whether more are missing.
    pub fn build_rows(&mut self) -> Result<bool, Error> {
        let can_wait = matches!(self.tasks.peek(), None | Some(Task::Update(Mode::Score, _)));
        let shard = self.replica.as_mut().and_then(|replica| replica.shard().ok());
        let Some(shard) = shard.filter(|_| self.builds_rows && can_wait) else { return Ok(false) };
        self.warm = match shard.build_rows() {
            // The task that needs those counts will report them.
            Err(betwixt_engine::Error::TooManyPaths) => true,
            more => !more?,
        };
        if self.warm {
            let StoreStats { rows, sources, .. } = shard.stats();
            let missing = sources.saturating_sub(rows) as f64;
            self.unstored = (missing / sources.max(1) as f64, self.vertices());
        }
        Ok(!self.warm)
    }

    /// Leaves the rows on disk for a later run.
    pub(crate) fn checkpoint(&mut self) {
        self.replica.iter_mut().for_each(Replica::checkpoint);
    }

    /// Whether the next task is a piece of a recomputation, which may take long.
    pub(crate) fn is_about_to_recompute(&self) -> bool {
        matches!(self.tasks.peek(), Some(Task::Piece(_)))
    }

    pub(crate) fn is_warm(&self) -> bool {
        self.warm
    }

    /// Whether it is to build rows that it does not have yet.
    pub(crate) fn lacks_rows(&self) -> bool {
        self.builds_rows && !self.warm
    }

    pub(crate) fn mark(&self) -> Option<Mark> {
        self.replica.as_ref().map(|replica| replica.mark)
    }

    fn vertices(&self) -> usize {
        self.replica.as_ref().map_or(0, |replica| replica.graph().vertex_count())
    }

    pub(crate) fn ranges(&self) -> RangeSet {
        self.assignment.ranges
    }

    pub(crate) fn progress(&self) -> Arc<Progress> {
        self.progress.clone()
    }

    pub(crate) fn stats(&self) -> Option<StoreStats> {
        self.replica.as_ref()?.stats()
    }
}
