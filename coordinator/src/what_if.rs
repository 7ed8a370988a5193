//! What-if in a cluster: updates that one worker tries on the published version.
//!
//! The scheduler knows nothing of it. The worker is sent a *ticket*, with which it calls back for the
//! graph and the updates. It answers beside its jobs, so no version waits for it.

use std::{
    collections::{HashMap, HashSet},
    iter::once,
    sync::Arc,
    time::Duration,
};

use betwixt_common::{
    MAX_VERTICES, NamedUpdate,
    what_if::{Changes, Effect, Presentation, Question},
};
use betwixt_proto::cluster::{
    Change, HEARTBEAT, Mark, WhatIfOrder, WhatIfReport,
    what_if_order::{self, Order},
    what_if_report::Report,
    worker_order,
};
use parking_lot::Mutex;
use tokio::{
    sync::{Semaphore, oneshot},
    task::spawn_blocking,
    time::{Instant, sleep},
};
use tonic::Streaming;

use crate::{
    Coordinator, ReadError,
    dispatcher::{Dispatcher, Outbox},
    network::NetworkAt,
    schedule::Session,
};

const MOST_UPDATES: usize = 10_000;
const MOST_WAITING: usize = 16;
/// A question that has seen this many workers go is not given to another, in case it is the cause.
const ATTEMPTS: usize = 2;
/// How long a question waits for a cluster to have any worker.
const WORKERLESS_TIMEOUT: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(5);

/// The two directions of a worker's call.
type Call = (Outbox<WhatIfOrder>, Streaming<WhatIfReport>);

/// Why a what-if has no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum WhatIfError {
    #[error("a what-if has at most {MOST_UPDATES} updates")]
    TooManyUpdates,
    #[error("these updates would take the graph past {MAX_VERTICES} vertices")]
    TooManyVertices,
    #[error("{MOST_WAITING} what-ifs are waiting for a worker; retry later")]
    Busy,
    #[error("no worker could answer; retry later")]
    NoWorker,
    #[error(transparent)]
    Read(#[from] ReadError),
}

/// The what-ifs in progress.
pub(crate) struct WhatIfs {
    waiting: Semaphore,
    /// Held by the question that has waited longest.
    next: tokio::sync::Mutex<()>,
    /// The workers that have a question. None has two.
    busy: Mutex<HashSet<Session>>,
    tickets: Mutex<HashMap<u64, oneshot::Sender<Call>>>,
}

impl Default for WhatIfs {
    fn default() -> Self {
        let (next, busy, tickets) = Default::default();
        Self { waiting: Semaphore::new(MOST_WAITING), next, busy, tickets }
    }
}

impl WhatIfs {
    /// Gives a worker's call to the question that has its ticket. Without one, the call ends.
    pub(crate) fn connect(&self, ticket: u64, call: Call) {
        if let Some(question) = self.tickets.lock().remove(&ticket) {
            let _ = question.send(call);
        }
    }
}

impl Coordinator {
    /// The `top` largest changes that some updates would make to the published scores.
    pub(crate) async fn what_if(
        &self,
        mut updates: Vec<NamedUpdate>,
        top: usize,
        normalize: bool,
    ) -> Result<Changes, WhatIfError> {
        if updates.len() > MOST_UPDATES {
            return Err(WhatIfError::TooManyUpdates);
        }
        self.settings().fill_in_lengths(&mut updates);
        for _ in 0..ATTEMPTS {
            let worker = Reservation::make(&self.dispatcher).await?;
            let (network, scores) = self.raw_scores().await?;
            let question = self.question(&network, &updates)?;
            let effect = tokio::select! {
                effect = worker.ask(network.clone(), question) => effect,
                () = worker.gone() => None,
            };
            let Some(effect) = effect.transpose()? else { continue };
            let settings = self.settings().clone();
            let answer = spawn_blocking(move || {
                let sample = settings.sample.map(|size| (size, settings.seed));
                let question = Question::new(&network, &settings.measure, &updates);
                let changes =
                    question.answer(&scores, &effect, Presentation { top, normalize, sample });
                Changes { version: network.version().0, estimate: settings.estimate(), ..changes }
            });
            return Ok(answer.await.map_err(|_| ReadError::Stopped)?);
        }
        Err(WhatIfError::NoWorker)
    }

    fn question(
        &self,
        network: &NetworkAt,
        updates: &[NamedUpdate],
    ) -> Result<what_if_order::Question, WhatIfError> {
        let question = Question::new(network, &self.settings().measure, updates);
        if question.vertex_slots() > MAX_VERTICES {
            return Err(WhatIfError::TooManyVertices);
        }
        // The copy never joins the log, so its mark needs no digest.
        let load = self.settings().load(Some(Mark { version: network.version().0, digest: 0 }));
        let updates = question.updates().iter().map(Change::from).collect();
        Ok(what_if_order::Question { load: Some(load), updates })
    }
}

/// A worker that takes no other question while this lives.
struct Reservation {
    dispatcher: Arc<Dispatcher>,
    worker: Session,
    ticket: u64,
}

impl Reservation {
    /// Waits its turn for a worker without a question, and takes the one with the fewest jobs.
    async fn make(dispatcher: &Arc<Dispatcher>) -> Result<Self, WhatIfError> {
        let what_ifs = &dispatcher.what_ifs;
        let _waiting = what_ifs.waiting.try_acquire().map_err(|_| WhatIfError::Busy)?;
        let mut had_workers = Instant::now();
        let _next = what_ifs.next.lock().await;
        loop {
            let workers = dispatcher.read(|state| state.scheduler.least_busy(usize::MAX));
            if !workers.is_empty() {
                had_workers = Instant::now();
            } else if had_workers.elapsed() > WORKERLESS_TIMEOUT {
                return Err(WhatIfError::NoWorker);
            }
            if let Some(worker) = workers.into_iter().find(|&it| what_ifs.busy.lock().insert(it)) {
                return Ok(Self { dispatcher: dispatcher.clone(), worker, ticket: rand::random() });
            }
            sleep(POLL).await;
        }
    }

    /// The worker's answer, or nothing if its call breaks. Dropping this cancels the work.
    async fn ask(
        &self,
        network: NetworkAt,
        question: what_if_order::Question,
    ) -> Option<Result<Effect, ReadError>> {
        let (sender, call) = oneshot::channel();
        self.dispatcher.what_ifs.tickets.lock().insert(self.ticket, sender);
        self.dispatcher
            .read(|state| state.order(self.worker, worker_order::Order::WhatIf(self.ticket)));
        let (outbox, mut reports) = call.await.ok()?;
        let orders = network.into_weighted_chunks().map(Order::Chunk);
        let orders = orders.chain(once(Order::Question(question))).map(|order| Ok(order.into()));
        outbox.send(Box::new(orders)).ok()?;
        let mut effect = Effect::default();
        loop {
            match reports.message().await.ok()??.report? {
                Report::Entries(entries) => entries.append_to(&mut effect.delta),
                Report::Done(done) => {
                    let additions = done.additions.iter().map(|step| step.to_step().ok());
                    effect.additions = additions.collect::<Option<_>>()?;
                    return Some(Ok(effect));
                }
                Report::Failed(reason) => return Some(Err(ReadError::Failed(reason))),
                Report::Ticket(_) => return None,
            }
        }
    }

    /// Returns once the worker's session has ended.
    async fn gone(&self) {
        while self.dispatcher.read(|state| state.workers.contains_key(&self.worker)) {
            sleep(HEARTBEAT).await;
        }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.dispatcher.what_ifs.tickets.lock().remove(&self.ticket);
        self.dispatcher.what_ifs.busy.lock().remove(&self.worker);
    }
}
