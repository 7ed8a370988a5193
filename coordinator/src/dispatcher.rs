//! The scheduler behind a lock, and the channels on which its actions leave.

use std::{
    collections::HashMap,
    iter::once,
    sync::{Mutex, MutexGuard},
    time::Instant,
};

use betwixt_common::Version;
use betwixt_proto::cluster::{ReducerOrder, WorkerOrder, worker_order};
use tokio::sync::{mpsc, watch};
use tonic::Status;

use crate::{
    Observation,
    network::SharedNetwork,
    schedule::{Action, Scheduler, Session},
    what_if::WhatIfs,
};

/// Unbounded, so that no peer can hold up the scheduler. A silent one's is dropped after a lease.
pub(crate) type Outbox<Order> = mpsc::UnboundedSender<Orders<Order>>;
/// The next orders of a session. Each is made only when the peer is ready for it.
pub(crate) type Orders<Order> = Box<dyn Iterator<Item = Result<Order, Status>> + Send>;

pub(crate) struct Dispatcher {
    state: Mutex<State>,
    network: SharedNetwork,
    pub(crate) what_ifs: WhatIfs,
    pub(crate) published: watch::Sender<Option<Version>>,
}

pub(crate) struct State {
    pub(crate) scheduler: Scheduler,
    pub(crate) workers: HashMap<Session, Outbox<WorkerOrder>>,
    pub(crate) reducers: HashMap<Session, Outbox<ReducerOrder>>,
    pub(crate) observers: Vec<mpsc::UnboundedSender<Observation>>,
    /// Why the last write to the log failed, if it did.
    pub(crate) disk_error: Option<String>,
}

impl Dispatcher {
    pub(crate) fn new(scheduler: Scheduler, network: SharedNetwork) -> Self {
        let (workers, reducers, observers, disk_error) = Default::default();
        let state = Mutex::new(State { scheduler, workers, reducers, observers, disk_error });
        Self { state, network, what_ifs: WhatIfs::default(), published: watch::Sender::new(None) }
    }

    /// Looks at the state.
    pub(crate) fn read<T>(&self, look: impl FnOnce(&State) -> T) -> T {
        look(&self.lock())
    }

    /// Changes the state, and sends every order that the scheduler then decides on.
    pub(crate) fn update_and_dispatch<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.lock();
        let outcome = change(&mut state);
        for action in state.scheduler.take_actions() {
            match action {
                Action::Worker(session, order) => {
                    send(&state.workers, session, once(Ok(order.into())))
                }
                Action::SendGraph(session, version) => {
                    let chunks = self.network.at(version).into_weighted_chunks();
                    let orders = chunks.map(|chunk| Ok(worker_order::Order::Chunk(chunk).into()));
                    send(&state.workers, session, orders);
                }
                Action::Reducer(session, order) => {
                    send(&state.reducers, session, once(Ok(order.into())))
                }
                Action::Close(session, reason) => {
                    tracing::warn!(session = session.0, reason, "ending a session");
                    send(&state.workers, session, once(Err(Status::aborted(reason))));
                    send(&state.reducers, session, once(Err(Status::aborted(reason))));
                    state.forget(session);
                }
                Action::Observe(observation) => state.observe(&observation),
                Action::Publish(mark) => {
                    let version = Version(mark.version);
                    state.observe(&Observation::Published { version, at: Instant::now() });
                    self.published.send_replace(Some(version));
                }
            }
        }
        outcome
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        // A panic left the scheduler half-changed. Stopping beats publishing a wrong score.
        self.state.lock().unwrap_or_else(|_| std::process::abort())
    }
}

impl State {
    pub(crate) fn observe(&mut self, observation: &Observation) {
        self.observers.retain(|observer| observer.send(observation.clone()).is_ok());
    }

    /// Sends an order that the scheduler need not know of.
    pub(crate) fn order(&self, worker: Session, order: worker_order::Order) {
        send(&self.workers, worker, once(Ok(order.into())));
    }

    /// Ends a session's stream of orders.
    pub(crate) fn forget(&mut self, session: Session) {
        self.workers.remove(&session);
        self.reducers.remove(&session);
    }
}

fn send<Order>(
    outboxes: &HashMap<Session, Outbox<Order>>,
    session: Session,
    orders: impl Iterator<Item = Result<Order, Status>> + Send + 'static,
) {
    if let Some(outbox) = outboxes.get(&session) {
        // If the peer has gone, its stream of reports ends too, and the scheduler hears of that.
        let _ = outbox.send(Box::new(orders));
    }
}
