//! From a message to lines for the server.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use betwixt_common::{NamedUpdate, Time, read, write};
use betwixt_coordinator::api::Overview;
use krafka::consumer::ConsumerRecord;

use crate::{
    client::{
        batcher::{Batch, next_sendable},
        send::BATCH_BYTES,
    },
    terminal::note,
};

/// Each of the reader's notes is printed once, up to this many.
const MOST_NOTES: usize = 20;

pub struct MessageReader {
    options: read::Options,
    has_window: bool,
    request_bytes: usize,
    notes: HashSet<String>,
}

impl MessageReader {
    pub fn new(mut options: read::Options, cluster: &Overview) -> Self {
        // One row is too little to tell a header by, and a wrong guess would lose an update.
        options.header.get_or_insert(false);
        options.max_bytes = Some(cluster.max_request_bytes as u64);
        let (has_window, request_bytes) = (cluster.window.is_some(), cluster.max_request_bytes);
        Self { options, has_window, request_bytes, notes: HashSet::new() }
    }

    /// The size up to which messages are gathered in one request.
    pub fn batch_bytes(&self) -> usize {
        BATCH_BYTES.min(self.request_bytes)
    }

    /// All of a message's updates, or an error that starts with its `place`. Under a window, an
    /// update without a time gets the message's, so that a replay gives the same scores.
    pub fn read(&mut self, message: &ConsumerRecord, place: &str) -> Result<Batch> {
        let value = message.value.as_deref().unwrap_or_default();
        let sent_at = (message.timestamp >= 0).then(|| message.timestamp as f64 / 1e3);
        let (mut updates, mut batch) =
            (read::updates(value, place, &self.options), Batch::default());
        while let Some(update) = next_sendable(&mut updates, place, false)? {
            let time = update.time.or(sent_at).filter(|_| self.has_window);
            let update = NamedUpdate { time, ..update };
            ensure!(
                Time::of(&update).is_ok(),
                "{place}: its timestamp is thousands of years ahead"
            );
            write::update(&mut batch.body, &update)?;
            batch.count += 1;
        }
        let limit = self.request_bytes;
        ensure!(
            batch.body.len() <= limit,
            "{place}: its updates pass the server's {limit} bytes a request"
        );
        for text in updates.notes() {
            if self.notes.len() < MOST_NOTES && self.notes.insert(text.clone()) {
                note(format_args!("{place}: {text}"));
            }
        }
        Ok(batch)
    }
}
