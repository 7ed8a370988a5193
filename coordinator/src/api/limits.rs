//! What bounds the API's memory, however many clients come and however slow they are.

use std::{sync::Arc, time::Duration};

use betwixt_common::{NamedUpdate, Operation};
use bytes::Bytes;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use super::error::{ApiError, Kind};

/// The most updates in one request.
const MAX_REQUEST_UPDATES: usize = 1_000_000;
const MAX_NAME_BYTES: usize = 8192;
/// The most vertices and edges in an event. A read of more is a large one.
pub(super) const MAX_LEADERS: usize = 1000;
/// How many large answers are made at once.
const LARGE_READS: usize = 4;
const LARGE_READ_TIMEOUT: Duration = Duration::from_secs(30);
/// The memory for large answers that are made and not yet taken by their readers.
const ANSWER_BYTES: usize = 512 << 20;
const WATCHERS: usize = 512;
/// What a parsed update takes besides its names' bytes, the allocator's share included.
const UPDATE_OVERHEAD: usize = size_of::<NamedUpdate>() + 64;

/// The limits that an operator may change. Start from the default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The largest request body or gRPC message, also after decompression.
    pub request_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { request_bytes: 32 << 20 }
    }
}

/// A vertex's name is past the limit.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("a vertex's name has at most {MAX_NAME_BYTES} bytes")]
#[non_exhaustive]
pub struct NameTooLong;

/// Refuses to add a name past the limit. One that came with the first graph can still be removed.
pub fn check_names(update: &NamedUpdate) -> Result<(), NameTooLong> {
    let mut names = update.target.iter().chain([&update.source]);
    let fit =
        update.operation == Operation::Remove || names.all(|name| name.len() <= MAX_NAME_BYTES);
    if fit { Ok(()) } else { Err(NameTooLong) }
}

/// What is still free under the limits.
#[derive(Clone)]
pub(super) struct Capacity {
    pub limits: Limits,
    request_memory: Arc<Semaphore>,
    large_reads: Arc<Semaphore>,
    answer_memory: Arc<Semaphore>,
    watchers: Arc<Semaphore>,
}

impl Capacity {
    pub fn new(limits: Limits) -> Self {
        // The largest request fits, as bytes and parsed, with room to spare for small ones.
        let memory = MAX_REQUEST_UPDATES * UPDATE_OVERHEAD + 4 * limits.request_bytes;
        Self {
            limits,
            request_memory: Semaphore::new(memory).into(),
            large_reads: Semaphore::new(LARGE_READS).into(),
            answer_memory: Semaphore::new(ANSWER_BYTES).into(),
            watchers: Semaphore::new(WATCHERS).into(),
        }
    }

    pub fn memory_permit(&self) -> MemoryPermit {
        MemoryPermit { pool: self.request_memory.clone(), taken: 0, updates: 0 }
    }

    /// Waits, if it is large, for the turn to make an answer of `count` scores.
    pub async fn read_turn(&self, count: usize) -> Result<ReadPermit, ApiError> {
        if count <= MAX_LEADERS {
            return Ok(ReadPermit(None));
        }
        match timeout(LARGE_READ_TIMEOUT, self.large_reads.clone().acquire_owned()).await {
            Ok(Ok(permit)) => Ok(ReadPermit(Some((permit, self.answer_memory.clone())))),
            _ => Err(too_many_answers()),
        }
    }

    pub fn watcher_seat(&self) -> Result<OwnedSemaphorePermit, ApiError> {
        let full = |_| Kind::Busy.because(format!("{WATCHERS} clients are watching; retry later"));
        self.watchers.clone().try_acquire_owned().map_err(full)
    }

    pub fn too_many_bytes(&self) -> ApiError {
        let limit = self.limits.request_bytes;
        Kind::TooLarge.because(format!(
            "a request has at most {limit} bytes; split it, or let `betwixt send` do so"
        ))
    }
}

/// The right to make one answer. A small one needs no permit.
pub(super) struct ReadPermit(Option<(OwnedSemaphorePermit, Arc<Semaphore>)>);

impl ReadPermit {
    /// Trades the turn for the memory of the finished answer, to hold until its reader has it.
    pub fn finish(self, bytes: usize) -> Result<Option<OwnedSemaphorePermit>, ApiError> {
        let share = bytes.min(ANSWER_BYTES) as u32;
        let held = self.0.map(|(_, memory)| memory.try_acquire_many_owned(share));
        held.transpose().map_err(|_| too_many_answers())
    }

    /// The same for an answer in one piece, whose memory is held as long as it lives.
    pub fn finish_with(self, answer: Bytes) -> Result<Bytes, ApiError> {
        struct Counted {
            answer: Bytes,
            _memory: Option<OwnedSemaphorePermit>,
        }
        impl AsRef<[u8]> for Counted {
            fn as_ref(&self) -> &[u8] {
                &self.answer
            }
        }
        Ok(Bytes::from_owner(Counted { _memory: self.finish(answer.len())?, answer }))
    }
}

fn too_many_answers() -> ApiError {
    Kind::Busy.because(format!(
        "too many large answers are in progress; retry later, or ask for the top {MAX_LEADERS} at most"
    ))
}

/// One request's share of the memory for updates on their way to the log.
pub(super) struct MemoryPermit {
    pool: Arc<Semaphore>,
    taken: usize,
    updates: usize,
}

impl MemoryPermit {
    /// Refuses in place of waiting: two half-read requests could otherwise wait for each other.
    pub fn take_bytes(&mut self, bytes: usize) -> Result<(), ApiError> {
        let permit = u32::try_from(bytes).ok().and_then(|n| self.pool.try_acquire_many(n).ok());
        let full = || Kind::Busy.because("too many large requests are in progress; retry later");
        permit.ok_or_else(full)?.forget();
        self.taken += bytes;
        Ok(())
    }

    pub fn take_update(&mut self, update: &NamedUpdate) -> Result<(), ApiError> {
        self.updates += 1;
        if self.updates > MAX_REQUEST_UPDATES {
            return Err(Kind::TooLarge.because(format!(
                "a request has at most {MAX_REQUEST_UPDATES} updates; split it, or let \
                 `betwixt send` do so"
            )));
        }
        let names = update.source.len() + update.target.as_ref().map_or(0, String::len);
        self.take_bytes(UPDATE_OVERHEAD + names)
    }
}

impl Drop for MemoryPermit {
    fn drop(&mut self) {
        self.pool.add_permits(self.taken);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_refused_while_others_hold_it_and_given_again_after() {
        let capacity = Capacity::new(Limits::default());
        let mut first = capacity.memory_permit();
        first.take_bytes(capacity.request_memory.available_permits() - 5).unwrap();
        assert_eq!(capacity.memory_permit().take_bytes(6).unwrap_err().kind, Kind::Busy);
        drop(first);
        assert!(capacity.memory_permit().take_bytes(6).is_ok());
    }

    #[test]
    fn the_largest_request_fits_and_one_more_update_does_not() {
        let capacity = Capacity::new(Limits::default());
        let mut memory_permit = capacity.memory_permit();
        memory_permit.take_bytes(capacity.limits.request_bytes).unwrap();
        let update = NamedUpdate::add_edge("fourteen bytes", "fourteen bytes");
        (0..MAX_REQUEST_UPDATES).try_for_each(|_| memory_permit.take_update(&update)).unwrap();
        assert_eq!(memory_permit.take_update(&update).unwrap_err().kind, Kind::TooLarge);
    }

    #[tokio::test]
    async fn unread_answers_turn_away_only_other_large_ones() {
        let capacity = Capacity::new(Limits::default());
        let answer = async |count, bytes| capacity.read_turn(count).await.unwrap().finish(bytes);
        let unread = answer(usize::MAX, 2 * ANSWER_BYTES).await.unwrap();
        assert_eq!(answer(usize::MAX, 1).await.unwrap_err().kind, Kind::Busy);
        assert!(answer(MAX_LEADERS, 1).await.is_ok());
        drop(unread);
        assert!(answer(usize::MAX, 1).await.is_ok());
    }

    #[test]
    fn a_watcher_that_leaves_frees_its_seat() {
        let capacity = Capacity::new(Limits::default());
        let mut seats: Vec<_> = (0..WATCHERS).map(|_| capacity.watcher_seat().unwrap()).collect();
        assert_eq!(capacity.watcher_seat().unwrap_err().kind, Kind::Busy);
        seats.pop();
        assert!(capacity.watcher_seat().is_ok());
    }
}
