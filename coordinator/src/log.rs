//! The durable truth: the graph, its names and the receipts, as of the latest accepted update.
//!
//! Memory changes only after the disk has, and by the same code that replays the disk, so a failed
//! write leaves nothing behind and a restart finds what was acknowledged.

mod admission;
mod backlog_bytes;
mod backup;
mod format;
mod offsets;
mod recent;
mod writer;

use std::{io, mem, sync::Arc};

use betwixt_common::{EdgeTimes, NamedUpdate, Network, Time, Version};
use betwixt_proto::cluster::Mark;
use betwixt_storage::{Counter, Folder, Journal};
use bytes::Bytes;

use self::recent::Recent;
pub use self::{
    backup::{Backup, BackupError},
    offsets::KAFKA_PREFIX,
};
pub(crate) use self::{
    offsets::Offsets,
    writer::{LogRequest, Writer},
};
use crate::{
    Config, Position, Receipt, Settings,
    network::{Applied, NetworkAt, SharedNetwork},
};

/// The file that holds the published version, for the next start to show until it publishes.
const PUBLISHED: &str = "published";
/// How many of the stored updates the scheduler is told of at a start. A worker or a reducer that is
/// further behind than this starts afresh, as it would anyway.
const REPLAYED_VERSIONS: usize = 1 << 16;
/// How much of a snapshot is written between two groups of updates, at least.
const STEP_BYTES: usize = 1 << 20;
/// Below this the log is never worth compacting.
const SMALL_LOG_BYTES: usize = 256 << 10;
/// What a record costs to store and to replay, beyond its length.
const RECORD_OVERHEAD_BYTES: usize = 32;

/// One admitted submission.
#[derive(Debug)]
struct Entry {
    updates: Vec<NamedUpdate>,
    key: Option<String>,
    /// Where the stream stands after these updates.
    position: Option<Position>,
}

/// All that the log knows.
pub(crate) struct LogState {
    pub(crate) settings: Settings,
    pub(crate) network: SharedNetwork,
    pub(crate) mark: Mark,
    pub(crate) offsets: Offsets,
    receipts: Recent<Receipt>,
}

/// A [`LogState`] at one version, which stays so while the log goes on: all that a snapshot holds.
pub(crate) struct FrozenState {
    settings: Settings,
    network: NetworkAt,
    mark: Mark,
    /// Under a window, the newest time seen and each edge slot's time.
    times: Option<(Time, Vec<Time>)>,
    /// Oldest first, as are the receipts.
    offsets: Vec<(Arc<str>, u64)>,
    receipts: Vec<(Arc<str>, Receipt)>,
}

impl LogState {
    fn first(network: Network, settings: Settings) -> Self {
        let settings = Settings { kind: network.graph.kind(), ..settings };
        let mark = Mark { version: 0, digest: rand::random() };
        let times = settings.window.map(EdgeTimes::new);
        let network = SharedNetwork::new(network, settings.measure.clone(), times, Version(0));
        let (offsets, receipts) = Default::default();
        Self { settings, network, mark, offsets, receipts }
    }

    /// Takes an entry that is durable, and adds its updates in terms of ids to `applied`.
    fn enter(&mut self, entry: &Entry, applied: &mut Vec<Applied>) -> Receipt {
        let (earlier, mut unchanged) = (applied.len(), 0);
        self.network.apply(&entry.updates, applied);
        for applied in &applied[earlier..] {
            unchanged += u64::from(applied.steps.is_empty());
            self.mark = self.mark.after(applied.weighted());
        }
        let (version, accepted) = (Version(self.mark.version), entry.updates.len() as u64);
        let receipt = Receipt { version, accepted, unchanged, repeated: false };
        if let Some(key) = &entry.key {
            self.receipts.set(key, receipt);
        }
        if let Some(Position { stream, offset }) = &entry.position {
            self.offsets.set(stream, *offset);
        }
        receipt
    }

    fn freeze(&self) -> FrozenState {
        FrozenState {
            settings: self.settings.clone(),
            network: self.network.at(Version(self.mark.version)),
            mark: self.mark,
            times: self.network.times(),
            offsets: self.offsets.to_vec(),
            receipts: self.receipts.to_vec(),
        }
    }
}

/// Where a coordinator's state came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    FirstGraph,
    Backup,
    /// The folder held a cluster already.
    Folder,
}

/// The end of the log as a start found it.
pub(crate) struct Replay {
    /// A recent version, and the updates since.
    pub(crate) network: NetworkAt,
    pub(crate) mark: Mark,
    pub(crate) updates: Vec<Applied>,
}

impl Replay {
    /// Starts later, so that only `count` updates are left.
    fn keep_last(&mut self, count: usize) {
        let dropped = self.updates.drain(..self.updates.len().saturating_sub(count));
        self.mark = dropped.fold(self.mark, |mark, applied| mark.after(applied.weighted()));
        self.network = self.network.shared().at(Version(self.mark.version));
        while self.network.shared().forget_some() {}
    }
}

/// A coordinator's folder, open.
pub(crate) struct Log {
    pub(crate) state: LogState,
    pub(crate) origin: Origin,
    /// The latest version that is known to have been published, by this process or an earlier one.
    pub(crate) published: Version,
    published_file: Counter,
    journal: Journal,
    /// The size of the records, and the size at which to compact them.
    log_bytes: usize,
    compact_at: usize,
    snapshot_bytes: usize,
    /// The size of the records that the snapshot being written will replace.
    compacted_bytes: usize,
    /// The size of the last record, until a step of a compaction has followed it.
    last_record_bytes: usize,
    _folder: Folder,
}

impl Log {
    pub(crate) fn open<E: From<io::Error>>(
        config: &Config,
        first: impl FnOnce() -> Result<(Network, Settings), E>,
    ) -> Result<(Self, Replay), E> {
        let mut folder = Folder::open(&config.data_dir, "coordinator", format::VERSION)?;
        let (mut journal, contents) = Journal::open(&folder, config.disk.clone())?;
        let is_new = contents.snapshot.is_empty() && contents.records.is_empty();
        let (origin, snapshot) = match &config.restore {
            _ if !is_new => (Origin::Folder, Bytes::from(contents.snapshot)),
            Some(path) => (Origin::Backup, Backup::read(path)?.snapshot()),
            None => {
                // Going by way of the stored form frees all the memory that reading the graph took.
                let (network, settings) = first()?;
                let mut snapshot = Vec::new();
                format::write_state(LogState::first(network, settings).freeze(), &mut snapshot);
                (Origin::FirstGraph, snapshot.into())
            }
        };
        let damage = |cause| {
            let message = format!("{}: the log holds a {cause}", config.data_dir.display());
            io::Error::new(io::ErrorKind::InvalidData, message)
        };
        let mut state = format::decode_state(snapshot.clone()).map_err(damage)?;
        if is_new {
            folder.relabel(format::version_for(&state.settings))?;
            journal.replace(&snapshot)?;
        }

        let network = state.network.at(Version(state.mark.version));
        let mut replay = Replay { network, mark: state.mark, updates: Vec::new() };
        for record in &contents.records {
            for entry in format::decode_entries(record).map_err(damage)? {
                state.enter(&entry, &mut replay.updates);
            }
            if replay.updates.len() > 2 * REPLAYED_VERSIONS {
                replay.keep_last(REPLAYED_VERSIONS);
            }
        }

        let mut published_file = Counter::open(&folder.path().join(PUBLISHED))?;
        let stored = published_file.read().filter(|_| !is_new);
        let published = Version(stored.unwrap_or(u64::MAX).min(state.mark.version));
        let mut log = Self {
            state,
            origin,
            published,
            published_file,
            journal,
            log_bytes: contents.records.iter().map(|r| r.len() + RECORD_OVERHEAD_BYTES).sum(),
            compact_at: snapshot.len().max(SMALL_LOG_BYTES),
            snapshot_bytes: snapshot.len(),
            compacted_bytes: 0,
            last_record_bytes: 0,
            _folder: folder,
        };
        log.note_published(published);
        Ok((log, replay))
    }

    /// No score depends on this, so a disk that refuses it does no harm.
    fn note_published(&mut self, version: Version) {
        self.published = version;
        let _ = self.published_file.write(version.0);
    }

    /// Makes entries durable with one sync, and gives their receipts and their updates.
    fn append(&mut self, entries: &[Entry]) -> io::Result<(Vec<Receipt>, Vec<Applied>)> {
        let record = format::encode_entries(entries);
        self.journal.append(&record)?;
        self.log_bytes += record.len() + RECORD_OVERHEAD_BYTES;
        self.last_record_bytes = record.len();
        let mut updates = Vec::new();
        let receipts = entries.iter().map(|entry| self.state.enter(entry, &mut updates)).collect();
        Ok((receipts, updates))
    }

    /// Starts to put a snapshot in the log's place once the log is the larger, which costs each
    /// update a constant and keeps the folder in proportion to the graph.
    fn compact_if_due(&mut self) {
        if self.log_bytes >= self.compact_at && !self.journal.is_compacting() {
            self.journal.begin_compaction(Box::new(format::encode_state(self.state.freeze())));
            self.compacted_bytes = self.log_bytes;
            // When to try again if this one fails.
            self.compact_at = self.log_bytes + self.snapshot_bytes.max(SMALL_LOG_BYTES);
        }
    }

    /// Takes a short step of a compaction, if there is one to take. Its size follows that of the
    /// last record, so that a compaction outruns any load.
    fn step(&mut self) {
        if !self.journal.has_steps() {
            return;
        }
        match self.journal.step(STEP_BYTES.max(4 * mem::take(&mut self.last_record_bytes))) {
            Ok(None) => {}
            Ok(Some(bytes)) => {
                tracing::debug!(bytes, "wrote a snapshot");
                self.log_bytes -= self.compacted_bytes;
                (self.snapshot_bytes, self.compact_at) = (bytes, bytes.max(SMALL_LOG_BYTES));
            }
            Err(error) => tracing::warn!(%error, "cannot compact the log"),
        }
    }
}
