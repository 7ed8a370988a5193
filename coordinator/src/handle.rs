//! The running coordinator, as its API, its metrics and its autoscaler see it.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    process,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use betwixt_common::{Network, Version, VertexId};
use betwixt_proto::{
    cluster::{HEARTBEAT, coordination_server::CoordinationServer},
    security::Listener,
};
use tokio::{
    sync::{mpsc, oneshot, watch},
    task::spawn_blocking,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;

use crate::{
    Backup, Config, Observation, Origin, ReadError, Receipt, Settings, Status, Submission,
    SubmitError, WorkerState, WorkerStatus,
    dispatcher::Dispatcher,
    log::{Log, LogRequest, LogState, Offsets, Writer},
    network::NetworkAt,
    schedule::{GraphCounts, Scheduler},
    sessions::Sessions,
    view::Reader,
};

/// How many submissions may queue for the disk before the next must wait to join them.
const WAITING_SUBMISSIONS: usize = 256;
/// The published version is stored at most this often, and at least this often the log gets a tick.
const TICKS: (Duration, Duration) = (Duration::from_millis(2), Duration::from_secs(1));

/// A handle on a running coordinator. Clones are cheap, and every method may be cancelled.
#[derive(Clone)]
pub struct Coordinator {
    pub(crate) dispatcher: Arc<Dispatcher>,
    pub(crate) reader: Reader,
    log_requests: mpsc::Sender<LogRequest>,
    offsets: Offsets,
    settings: Arc<Settings>,
    origin: Origin,
    /// What an earlier process is known to have published.
    published_earlier: Version,
}

impl Coordinator {
    /// Resumes from the folder, or fills a new one from [`Config::restore`] or else with what
    /// `first` returns. Blocks on the disk. Nothing is computed until [`run`](Self::run).
    pub fn open<E: From<std::io::Error>>(
        config: Config,
        first: impl FnOnce() -> Result<(Network, Settings), E>,
    ) -> Result<Self, E> {
        let (log, replay) = Log::open(&config, first)?;
        let LogState { settings, offsets, .. } = &log.state;
        let (origin, published_earlier) = (log.origin, log.published);
        let start = (counts(&replay.network), replay.mark);
        let mut scheduler =
            Scheduler::new(config.clone(), settings.clone(), start, replay.updates, rand::random());
        if origin == Origin::FirstGraph {
            scheduler.expect_no_scores();
        }
        let dispatcher = Arc::new(Dispatcher::new(scheduler, log.state.network.clone()));
        let (settings, offsets) = (Arc::new(settings.clone()), offsets.clone());
        let dialer = config.dialer.clone();
        let reader = Reader::new(dispatcher.clone(), replay.network, settings.clone(), dialer);

        let (log_requests, incoming) = mpsc::channel(WAITING_SUBMISSIONS);
        let writer = Writer::new(log, config, dispatcher.clone());
        // Without its log a coordinator would pass every probe and refuse every update.
        let writing = AssertUnwindSafe(move || writer.run(incoming));
        let writing = || catch_unwind(writing).unwrap_or_else(|_| process::abort());
        thread::Builder::new().name("log".to_owned()).spawn(writing)?;
        Ok(Self { dispatcher, reader, log_requests, offsets, settings, origin, published_earlier })
    }

    /// Serves workers and reducers until `shutdown`, and then closes the log and frees the folder.
    pub async fn run(self, listener: Listener, shutdown: CancellationToken) {
        let services = Routes::new(CoordinationServer::new(Sessions::new(self.dispatcher.clone())));
        let ticking = async {
            loop {
                // Counting ticks, not the clock: a pause of this process is nobody else's silence.
                sleep(HEARTBEAT).await;
                self.dispatcher.update_and_dispatch(|state| state.scheduler.tick(HEARTBEAT));
            }
        };
        let following = async {
            loop {
                sleep(HEARTBEAT).await;
                self.reader.keep_up().await;
            }
        };
        let ticking_log = async {
            let mut published = self.published();
            loop {
                let _ = timeout(TICKS.1, published.changed()).await;
                let _ = self.log_requests.send(LogRequest::Tick).await;
                sleep(TICKS.0).await;
            }
        };
        let working = async {
            let chores = async { tokio::join!(ticking, following, ticking_log) };
            shutdown.run_until_cancelled(chores).await;
            let (closing, closed) = oneshot::channel();
            let _ = self.log_requests.send(LogRequest::Close(closing)).await;
            let _ = closed.await;
            self.dispatcher
                .update_and_dispatch(|state| (state.workers, state.reducers) = Default::default());
        };
        tokio::join!(listener.serve(services.into_axum_router(), shutdown.clone()), working);
    }

    /// The stored settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// All that the folder holds, at the latest accepted version. Updates go on meanwhile. It is
    /// made from memory, so it works also while the disk fails.
    pub async fn backup(&self) -> Result<Backup, ReadError> {
        let (reply, state) = oneshot::channel();
        self.log_requests.send(LogRequest::Freeze(reply)).await.map_err(|_| ReadError::Stopped)?;
        let state = state.await.map_err(|_| ReadError::Stopped)?;
        spawn_blocking(|| Backup::of(state)).await.map_err(|_| ReadError::Stopped)
    }

    /// Whether the last write to the log succeeded.
    pub(crate) fn is_log_writable(&self) -> bool {
        self.dispatcher.read(|state| state.disk_error.is_none())
    }

    /// Appends updates to the log, and answers once they are durable.
    pub async fn submit(&self, mut submission: Submission) -> Result<Receipt, SubmitError> {
        self.settings.fill_in_lengths(&mut submission.updates);
        submission.settle_times(self.settings.window.is_some());
        let (reply, receipt) = oneshot::channel();
        let request = LogRequest::Submit(submission, Instant::now(), reply);
        self.log_requests.send(request).await.map_err(|_| SubmitError::Stopped)?;
        receipt.await.unwrap_or(Err(SubmitError::Stopped))
    }

    /// How many of a stream's updates the log holds: 0 for an unknown stream.
    pub fn stream_offset(&self, stream: &str) -> u64 {
        self.offsets.of(stream)
    }

    /// The published version, which never falls. It is `None` until this process has published.
    pub(crate) fn published(&self) -> watch::Receiver<Option<Version>> {
        self.dispatcher.published.subscribe()
    }

    /// Waits, however long, until `version` or a later one is published, and returns which.
    pub async fn wait_for(&self, version: Version) -> Result<Version, ReadError> {
        let mut published = self.published();
        loop {
            let reached = published.wait_for(|&published| published >= Some(version));
            if let Ok(Ok(Some(reached))) = timeout(HEARTBEAT, reached).await.map(|r| r.map(|r| *r))
            {
                return Ok(reached);
            }
            if let Some(reason) =
                self.dispatcher.read(|state| state.scheduler.refusal().map(String::from))
            {
                return Err(ReadError::Failed(reason));
            }
            if self.log_requests.is_closed() {
                return Err(ReadError::Stopped);
            }
        }
    }

    /// The cluster's state now.
    pub fn status(&self) -> Status {
        self.dispatcher.read(|state| {
            let status = state.scheduler.status();
            let published = status.published.max(self.published_earlier);
            Status { published, error: state.disk_error.clone().or(status.error), ..status }
        })
    }

    /// Every observation from now on, in order. None is dropped, so keep receiving.
    pub(crate) fn observe(&self) -> mpsc::UnboundedReceiver<Observation> {
        let (observer, observations) = mpsc::unbounded_channel();
        self.dispatcher.update_and_dispatch(|state| state.observers.push(observer));
        observations
    }

    /// Sets [`Status::desired_workers`]. Starting and stopping workers is the caller's job.
    pub(crate) fn set_desired_workers(&self, count: usize) {
        self.dispatcher.update_and_dispatch(|state| state.scheduler.set_desired_workers(count));
    }

    /// Hands a worker's ranges to the others, and returns once it is drained or gone. It stays
    /// connected and idle until it is stopped or resumed. SIGTERM drains a worker by itself.
    pub async fn drain(&self, worker: &str) {
        self.dispatcher.update_and_dispatch(|state| state.scheduler.set_draining(worker, true));
        let is_draining = |w: &WorkerStatus| w.id == worker && w.state == WorkerState::Draining;
        while self.status().workers.iter().any(is_draining) && !self.log_requests.is_closed() {
            sleep(HEARTBEAT).await;
        }
    }

    /// Undoes [`drain`](Self::drain).
    pub fn resume(&self, worker: &str) {
        self.dispatcher.update_and_dispatch(|state| state.scheduler.set_draining(worker, false));
    }
}

fn counts(network: &NetworkAt) -> GraphCounts {
    let network = network.lock();
    let (size, is_used) = (network.size(), |&id: &VertexId| network.name(id).is_some());
    let vertices = (0..size.vertex_slots as u32).map(VertexId).filter(is_used);
    GraphCounts::new(vertices, size.vertex_slots, size.edges)
}
