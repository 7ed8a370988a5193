//! The gRPC side of workers' and reducers' sessions. It only translates.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use betwixt_proto::cluster::{
    Malformed, RELEASE, ReducerOrder, ReducerReport, WhatIfOrder, WhatIfReport, WorkerOrder,
    WorkerReport, coordination_server::Coordination, reducer_report, what_if_report, worker_report,
};
use futures_util::{StreamExt, stream, stream::BoxStream};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use crate::{
    dispatcher::{Dispatcher, Outbox, State},
    schedule::{Scheduler, Session},
};

type Orders<Order> = BoxStream<'static, Result<Order, Status>>;

pub(crate) struct Sessions {
    dispatcher: Arc<Dispatcher>,
    opened: AtomicU64,
}

impl Sessions {
    pub(crate) fn new(dispatcher: Arc<Dispatcher>) -> Self {
        Self { dispatcher, opened: AtomicU64::new(0) }
    }

    /// Opens a session for a member of this release, if `join` admits it.
    fn open<Order: 'static>(
        &self,
        release: String,
        join: impl FnOnce(&mut State, Session, Outbox<Order>) -> Result<(), &'static str>,
    ) -> Result<(Session, Response<Orders<Order>>), Status> {
        if release != RELEASE {
            return Err(Status::failed_precondition(format!(
                "the coordinator is betwixt {RELEASE} and this is {release}; run one release everywhere"
            )));
        }
        let session = Session(self.opened.fetch_add(1, Relaxed));
        let (outbox, orders) = channel();
        self.dispatcher
            .update_and_dispatch(|state| join(state, session, outbox))
            .map_err(Status::failed_precondition)?;
        Ok((session, orders))
    }

    /// Passes a member's reports to the scheduler until they end.
    fn relay<Report: Send + 'static>(
        &self,
        (role, id, session): (&'static str, String, Session),
        mut reports: Streaming<Report>,
        take: impl Fn(&mut Scheduler, Report) + Send + Sync + 'static,
    ) {
        let dispatcher = self.dispatcher.clone();
        tracing::info!(id, session = session.0, "a {role} joined");
        tokio::spawn(async move {
            while let Ok(Some(report)) = reports.message().await {
                dispatcher.update_and_dispatch(|state| take(&mut state.scheduler, report));
            }
            tracing::info!(id, session = session.0, "a {role} left");
            dispatcher.update_and_dispatch(|state| {
                state.forget(session);
                state.scheduler.disconnected(session);
            });
        });
    }
}

fn channel<Order: 'static>() -> (Outbox<Order>, Response<Orders<Order>>) {
    let (outbox, orders) = mpsc::unbounded_channel();
    (outbox, Response::new(UnboundedReceiverStream::new(orders).flat_map(stream::iter).boxed()))
}

#[tonic::async_trait]
impl Coordination for Sessions {
    type WorkStream = Orders<WorkerOrder>;
    type ReduceStream = Orders<ReducerOrder>;
    type WhatIfStream = Orders<WhatIfOrder>;

    async fn what_if(
        &self,
        request: Request<Streaming<WhatIfReport>>,
    ) -> Result<Response<Self::WhatIfStream>, Status> {
        let mut reports = request.into_inner();
        let first = reports.message().await?.and_then(|first| first.report);
        let Some(what_if_report::Report::Ticket(ticket)) = first else { Err(Malformed("ticket"))? };
        let (outbox, orders) = channel();
        self.dispatcher.what_ifs.connect(ticket, (outbox, reports));
        Ok(orders)
    }

    async fn work(
        &self,
        request: Request<Streaming<WorkerReport>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        let mut reports = request.into_inner();
        let first = reports.message().await?.and_then(|first| first.report);
        let Some(worker_report::Report::Hello(hello)) = first else { Err(Malformed("hello"))? };
        let id = hello.id.clone();
        let (session, orders) = self.open(hello.release.clone(), |state, session, outbox| {
            state.scheduler.worker_joins(session, hello)?;
            state.workers.insert(session, outbox);
            Ok(())
        })?;
        self.relay(("worker", id, session), reports, move |scheduler, WorkerReport { report }| {
            report.into_iter().for_each(|report| scheduler.worker_reports(session, report));
        });
        Ok(orders)
    }

    async fn reduce(
        &self,
        request: Request<Streaming<ReducerReport>>,
    ) -> Result<Response<Self::ReduceStream>, Status> {
        let mut reports = request.into_inner();
        let first = reports.message().await?.and_then(|first| first.report);
        let Some(reducer_report::Report::Hello(hello)) = first else { Err(Malformed("hello"))? };
        let id = hello.id.clone();
        let (session, orders) = self.open(hello.release.clone(), |state, session, outbox| {
            state.scheduler.reducer_joins(session, hello)?;
            state.reducers.insert(session, outbox);
            Ok(())
        })?;
        self.relay(
            ("reducer", id, session),
            reports,
            move |scheduler, ReducerReport { report }| {
                report.into_iter().for_each(|report| scheduler.reducer_reports(session, report));
            },
        );
        Ok(orders)
    }
}
