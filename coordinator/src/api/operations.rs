//! The operations that HTTP and gRPC both offer.

use std::{sync::Arc, time::Duration};

use betwixt_common::Version;
use bytes::Bytes;
use futures_util::{Stream, stream};
use tokio::{
    sync::{OwnedSemaphorePermit, watch},
    time::{sleep, timeout},
};

use super::{
    Api,
    error::{ApiError, Kind},
    limits::MAX_LEADERS,
};
use crate::{Query, ReadError, Receipt, score_table::ScoreTable};

const DEFAULT_LEADERS: usize = 10;
const WATCH_RETRY: Duration = Duration::from_millis(200);

/// What a reader asks for, whichever scores it reads.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    pub top: Option<usize>,
    pub min_version: Option<Version>,
    /// How long to wait for `min_version`.
    pub time_limit: Option<Duration>,
    pub normalize: bool,
}

/// Which scores to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Listing {
    Vertices,
    Edges,
    Both,
}

impl Api {
    /// Waits until an accepted request is published.
    pub(super) async fn await_publication(
        &self,
        receipt: Receipt,
        time_limit: Option<Duration>,
    ) -> Result<(), ApiError> {
        let reached = self.reach(Some(receipt.version), time_limit).await;
        reached.map_err(|error| error.after_accepting(receipt.version))
    }

    pub(super) async fn reach(
        &self,
        version: Option<Version>,
        time_limit: Option<Duration>,
    ) -> Result<(), ApiError> {
        let Some(version) = version else { return Ok(()) };
        let wait = timeout(time_limit.unwrap_or(Duration::MAX), self.coordinator.wait_for(version));
        let late = |_| Kind::TimedOut.because(format!("version {version} is not published yet"));
        let outcome = self.shutdown.run_until_cancelled(wait).await.ok_or(ReadError::Stopped)?;
        outcome.map_err(late)??;
        Ok(())
    }

    /// The scores of one version, and their share of the memory for answers.
    pub(super) async fn list(
        &self,
        listing: Listing,
        reading: Reading,
    ) -> Result<(Arc<ScoreTable>, Option<OwnedSemaphorePermit>), ApiError> {
        self.reach(reading.min_version, reading.time_limit).await?;
        let count = reading.top.unwrap_or(usize::MAX);
        let turn = self.capacity.read_turn(count).await?;
        let query = Query {
            vertices: if listing == Listing::Edges { 0 } else { count },
            edges: if listing == Listing::Vertices { 0 } else { count },
            normalize: reading.normalize,
        };
        let table = self.coordinator.ranked_table(query).await?;
        let memory = turn.finish(table.bytes())?;
        Ok((table, memory))
    }

    /// The version and the file of a new backup, which counts as a large answer while it lives.
    pub(super) async fn backup(&self) -> Result<(Version, Bytes), ApiError> {
        let turn = self.capacity.read_turn(usize::MAX).await?;
        let backup = self.coordinator.backup().await?;
        Ok((backup.version(), turn.finish_with(backup.file().clone())?))
    }

    pub(super) async fn vertex(
        &self,
        name: &str,
        reading: Reading,
    ) -> Result<(Version, f64), ApiError> {
        self.reach(reading.min_version, reading.time_limit).await?;
        match self.coordinator.vertex(name, reading.normalize).await? {
            (version, Some(score)) => Ok((version, score)),
            (version, None) => {
                Err(Kind::NotFound.because(format!("version {version} has no vertex {name:?}")))
            }
        }
    }

    /// The leaders now and after each publication, until the shutdown.
    ///
    /// Scores are read only when the client is ready for more, so nothing queues for a slow one:
    /// it skips versions.
    pub(super) fn watch(
        &self,
        reading: Reading,
    ) -> Result<impl Stream<Item = Arc<ScoreTable>> + use<>, ApiError> {
        let top = reading.top.unwrap_or(DEFAULT_LEADERS);
        if top > MAX_LEADERS {
            return Err(
                Kind::BadInput.because(format!("a watch has a top of {MAX_LEADERS} at most"))
            );
        }
        let watcher = Watcher {
            _seat: self.capacity.watcher_seat()?,
            api: self.clone(),
            published: self.coordinator.published(),
            query: Query { vertices: top, edges: top, normalize: reading.normalize },
            wanted: reading.min_version.unwrap_or_default(),
        };
        Ok(stream::unfold(watcher, |mut watcher| async move {
            let shutdown = watcher.api.shutdown.clone();
            let leaders = shutdown.run_until_cancelled(watcher.next()).await??;
            Some((leaders, watcher))
        }))
    }
}

struct Watcher {
    api: Api,
    published: watch::Receiver<Option<Version>>,
    query: Query,
    wanted: Version,
    _seat: OwnedSemaphorePermit,
}

impl Watcher {
    /// Outlasts a failover, during which scores cannot be read.
    async fn next(&mut self) -> Option<Arc<ScoreTable>> {
        let wanted = Some(self.wanted);
        self.published.wait_for(|published| *published >= wanted).await.ok()?;
        loop {
            match self.api.coordinator.ranked_table(self.query).await {
                Ok(leaders) => {
                    self.wanted = leaders.version.next();
                    return Some(leaders);
                }
                Err(ReadError::Stopped) => return None,
                Err(_) => sleep(WATCH_RETRY).await,
            }
        }
    }
}
