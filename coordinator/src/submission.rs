//! A request to append updates to the log, and its answers.

use std::time::{SystemTime, UNIX_EPOCH};

use betwixt_common::{NamedUpdate, Version};

/// The longest idempotency key or stream id, in bytes.
pub(crate) const MAX_KEY_BYTES: usize = 256;

/// Updates that are accepted together, durably, or not at all.
#[derive(Clone, Debug, Default)]
pub struct Submission {
    pub updates: Vec<NamedUpdate>,
    /// A key that was accepted before gets its first receipt again, and nothing is appended. The
    /// latest 100,000 keys are remembered.
    pub idempotency_key: Option<String>,
    /// Where these updates stand in a stream that must count exactly once.
    pub position: Option<Position>,
    /// Where that stream stands after these updates, if its offsets count something else. They are
    /// then taken if it stands at `position`, and skipped if it stands here or later.
    pub next_offset: Option<u64>,
}

impl Submission {
    /// Under a window every update needs a time, and is given the present if it has none. Otherwise
    /// no time is kept.
    pub(crate) fn settle_times(&mut self, has_window: bool) {
        let since_1970 = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let present = has_window.then(|| since_1970().as_secs_f64());
        for update in &mut self.updates {
            update.time = present.map(|present| update.time.unwrap_or(present));
        }
    }
}

impl From<Vec<NamedUpdate>> for Submission {
    fn from(updates: Vec<NamedUpdate>) -> Self {
        Self { updates, ..Self::default() }
    }
}

/// A place in a sender's stream of updates. The 100,000 streams last written to are remembered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub stream: String,
    /// How many of the stream's updates come before this submission's first. Those of the
    /// submission that the log already holds are skipped.
    pub offset: u64,
}

/// The proof that a submission is durable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// The version of the last update; if none was appended, the latest version.
    pub version: Version,
    /// How many updates were appended.
    pub accepted: u64,
    /// How many of those added what exists or removed what does not.
    pub unchanged: u64,
    /// Whether this is an earlier receipt, given again for the same idempotency key.
    pub repeated: bool,
}

/// Why a submission was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SubmitError {
    #[error("{backlog} updates are waiting to be published and the limit is {limit}; retry later")]
    Backlog { backlog: u64, limit: u64 },
    #[error("these updates would take the graph past its limit of {limit} vertices")]
    TooManyVertices { limit: usize },
    #[error("an idempotency key or a stream id has at most {MAX_KEY_BYTES} bytes")]
    KeyTooLong,
    #[error("the stream stands at offset {expected}, so offset {offset} would skip updates")]
    Gap { offset: u64, expected: u64 },
    #[error("next_offset needs a stream and an offset, and must be above that offset")]
    BadNextOffset,
    #[error("the stream stands at offset {expected}, which is inside this request")]
    Overlap { expected: u64 },
    /// The disk is full or failing.
    #[error("the log cannot be written: {0}")]
    Disk(String),
    #[error("the coordinator is stopping")]
    Stopped,
}
