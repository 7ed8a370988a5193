//! Keeping the reader's place in each partition equal to the server's, whatever fails.

use std::{
    collections::BTreeMap,
    mem,
    sync::Arc,
    thread::sleep,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use betwixt_coordinator::KAFKA_PREFIX;
use krafka::{KrafkaError, consumer::ConsumerRecord};
use tokio::sync::watch;

use super::{Counts, Policy, messages::MessageReader, topic::Topic};
use crate::{
    client::{
        batcher::Batch,
        server::{Server, WrongOffset},
    },
    terminal::note,
};

/// How often to look for new partitions, a restored server and silent brokers.
const CHECK_EVERY: Duration = Duration::from_secs(3);
const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// What stands for the id of a topic that has none.
const NO_ID: u64 = 1;

pub struct Follower {
    topic: Topic,
    server: Arc<Server>,
    stream: String,
    reader: MessageReader,
    policy: Policy,
    partitions: BTreeMap<i32, Partition>,
    counts: watch::Sender<Counts>,
    /// Whether the brokers had the offsets of the last poll, once there has been one.
    had_offsets: Option<bool>,
}

struct Partition {
    /// Where its stream stands on the server, and so where reading goes on.
    offset: u64,
    /// Where it ended when it was first seen.
    first_end: u64,
    /// Since when it has had messages to give and has given none.
    silent_since: Option<Instant>,
}

impl Follower {
    pub fn new(
        topic: Topic,
        server: Arc<Server>,
        stream: &str,
        reader: MessageReader,
        policy: Policy,
    ) -> Self {
        let (stream, partitions, counts) =
            (stream.to_owned(), BTreeMap::new(), watch::Sender::default());
        Self { topic, server, stream, reader, policy, partitions, counts, had_offsets: None }
    }

    pub fn counts(&self) -> watch::Receiver<Counts> {
        self.counts.subscribe()
    }

    pub fn run(mut self) -> Result<()> {
        let mut away_since: Option<Instant> = None;
        // After an error, messages may have been polled and not sent.
        let mut must_seek = true;
        loop {
            let outcome = self.check(mem::take(&mut must_seek)).and_then(|is_done| {
                if away_since.take().is_some() {
                    note("Kafka answers again");
                }
                if is_done { Ok(true) } else { self.send_for(CHECK_EVERY).map(|()| false) }
            });
            let error = match outcome {
                Ok(true) => return Ok(()),
                Ok(false) => continue,
                Err(error) => error,
            };
            match error.downcast_ref::<KrafkaError>() {
                // The next check finds out where the stream stands, or which offsets are gone.
                None if error.is::<WrongOffset>() => {}
                Some(KrafkaError::NoOffset { .. }) => self.had_offsets = Some(false),
                Some(cause)
                    if cause.is_retriable()
                        || matches!(cause, KrafkaError::UnknownTopic { .. }) =>
                {
                    if away_since.is_none() {
                        note(format_args!("Kafka: {cause}; still trying"));
                    }
                    if away_since.get_or_insert_with(Instant::now).elapsed()
                        >= self.server.patience()
                    {
                        return Err(error.context("Kafka stays out of reach"));
                    }
                }
                Some(_) => return Err(error.context(format!("topic {}", self.topic.name))),
                None => return Err(error),
            }
            must_seek = true;
            sleep(RETRY_PAUSE);
        }
    }

    /// Compares the topic with the server's streams, and reads on from where those stand. Says
    /// whether the run is over.
    fn check(&mut self, must_seek: bool) -> Result<bool> {
        let (description, name) = (self.topic.describe()?, self.topic.name.clone());
        // This stream's offset is the topic's id. It is set once every partition has a start.
        let marker = self.stream_of("topic");
        let id = description.id.map_or(NO_ID, as_offset);
        let known_id = self.server.offset(&marker)?;
        ensure!(
            known_id <= NO_ID || id == NO_ID || id == known_id,
            "topic {name} is not the one that the server has read as stream {}; if it was made \
             again, give another --stream to read it from its start",
            self.stream
        );
        if description.partitions.iter().any(|number| !self.partitions.contains_key(number)) {
            self.topic.assign(description.partitions.clone())?;
        }
        for number in description.partitions {
            self.check_partition(number, known_id == 0, must_seek)?;
        }
        if known_id == 0 {
            self.server.advance(&marker, 0..id, &[])?;
        }
        Ok(self.has_reached_end())
    }

    fn check_partition(&mut self, number: i32, is_first_run: bool, must_seek: bool) -> Result<()> {
        let (stream, place) = (self.stream_of(number), self.place(number));
        // In this order, another sender's progress cannot pass for a topic that has shrunk.
        let mut offset = self.server.offset(&stream)?;
        let held = self.topic.offsets(number)?;
        if offset < held.start {
            let (last, is_new) = (held.start - 1, is_first_run && offset == 0);
            let loss =
                format!("{place}: offsets {offset} to {last} were removed before they were read");
            ensure!(
                is_new || self.policy.skip_removed,
                "{loss}; pass --skip-removed to go on without them"
            );
            self.server.advance(&stream, offset..held.start, &[])?;
            if is_new {
                note(format_args!(
                    "{place}: starting at offset {}, the oldest that is left",
                    held.start
                ));
            } else {
                note(format_args!("{loss}; skipping them"));
                self.counts.send_modify(|counts| counts.removed_offsets += held.start - offset);
            }
            offset = held.start;
        }
        // Some brokers give an end that is too early, so only a refused poll is proof.
        ensure!(
            offset <= held.end || self.had_offsets != Some(false),
            shrunk(&place, held.end, offset)
        );
        if must_seek || self.partitions.get(&number).is_none_or(|known| known.offset != offset) {
            self.topic.seek(number, offset)?;
        }
        let first = Partition { offset, first_end: held.end, silent_since: None };
        let partition = self.partitions.entry(number).or_insert(first);
        partition.offset = offset;
        let since = partition.silent_since.take().filter(|_| !must_seek);
        ensure!(
            since
                .is_none_or(|since| since.elapsed() < self.server.patience().max(10 * CHECK_EVERY)),
            "{place}: the brokers do not deliver offset {offset}; --log debug shows their answers"
        );
        partition.silent_since = (offset < held.end).then(|| since.unwrap_or_else(Instant::now));
        Ok(())
    }

    fn has_reached_end(&self) -> bool {
        let is_read = |it: &Partition| {
            it.offset == it.first_end
                || (it.offset > it.first_end && self.had_offsets == Some(true))
        };
        self.policy.until_end && self.partitions.values().all(is_read)
    }

    fn send_for(&mut self, time: Duration) -> Result<()> {
        let started = Instant::now();
        while started.elapsed() < time && !self.has_reached_end() {
            let mut polled: BTreeMap<_, _> =
                self.partitions.keys().map(|&it| (it, Vec::new())).collect();
            for message in self.topic.poll()? {
                polled.entry(message.partition).or_default().push(message);
            }
            self.had_offsets = Some(true);
            polled.into_iter().try_for_each(|(number, messages)| self.send(number, &messages))?;
        }
        Ok(())
    }

    /// Sends some messages of one partition, or those before a bad one. None is ever split.
    fn send(&mut self, number: i32, messages: &[ConsumerRecord]) -> Result<()> {
        let (place, mut batch) = (self.place(number), Batch::default());
        let mut next =
            self.partitions.get(&number).context("a message of an unknown partition")?.offset;
        for message in messages {
            let offset = message.offset as u64;
            ensure!(offset >= next, shrunk(&place, offset, next));
            match self.reader.read(message, &format!("{place}, offset {offset}")) {
                Ok(updates) => {
                    if batch.body.len() + updates.body.len() > self.reader.batch_bytes() {
                        self.post(number, mem::take(&mut batch), offset)?;
                    }
                    batch.body.extend(updates.body);
                    batch.count += updates.count;
                }
                Err(error) if self.policy.skip_bad => {
                    self.post(number, mem::take(&mut batch), offset + 1)?;
                    self.counts.send_modify(|counts| counts.bad_messages += 1);
                    let count = self.counts.borrow().bad_messages;
                    note(format_args!("{error:#}; skipped, {count} so far"));
                }
                Err(error) => {
                    self.post(number, batch, offset)?;
                    bail!("{error:#}; pass --skip-bad to skip and count such messages");
                }
            }
            next = offset + 1;
        }
        // Transaction markers, aborted messages and compaction leave offsets without a message.
        let position = self.topic.position(number).unwrap_or(next);
        ensure!(position >= next, shrunk(&place, position, next));
        self.post(number, batch, position)
    }

    /// Takes a partition's stream on to `next`, with the updates of the offsets before that.
    fn post(&mut self, number: i32, batch: Batch, next: u64) -> Result<()> {
        let (stream, place) = (self.stream_of(number), self.place(number));
        let Some(partition) = self.partitions.get_mut(&number).filter(|it| it.offset < next) else {
            return Ok(());
        };
        let accepted = self.server.advance(&stream, partition.offset..next, &batch.body);
        let accepted = accepted
            .with_context(|| format!("{place}, offsets {} to {}", partition.offset, next - 1))?;
        (partition.offset, partition.silent_since) = (next, None);
        self.counts.send_modify(|counts| {
            counts.sent += batch.count;
            counts.version = Some(accepted.version);
        });
        Ok(())
    }

    fn stream_of(&self, part: impl std::fmt::Display) -> String {
        format!("{KAFKA_PREFIX}{}:{part}", self.stream)
    }

    fn place(&self, partition: i32) -> String {
        format!("topic {}, partition {partition}", self.topic.name)
    }
}

/// A number above [`NO_ID`] that stands for a topic's id, and that JSON carries exactly.
fn as_offset(id: [u8; 16]) -> u64 {
    const PRIME: u128 = (1 << 52) - 47;
    (u128::from_be_bytes(id) % PRIME) as u64 + NO_ID + 1
}

fn shrunk(place: &str, end: u64, read: u64) -> anyhow::Error {
    anyhow!(
        "{place}: the brokers are at offset {end} and the server has read up to {read}, so the \
         topic was cut short or made again; give another --stream to read it from its start"
    )
}
