//! `betwixt send`: a file, a pipe or a Kafka topic of updates, counted exactly once.
//!
//! Every request names its stream and its offset in it, and the server skips what it already
//! holds. So a request whose answer was lost is simply sent again.

use std::{
    io::Write,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use anyhow::{Context, Result};
use betwixt_common::{Length, Version, read};
use betwixt_coordinator::api::Overview;
use betwixt_proto::security::Token;
use clap::Args;
use serde::Serialize;

use super::{
    batcher::{Batcher, Schedule, next_sendable},
    kafka::{self, KafkaFlags},
    server::{Server, ServerFlags},
};
use crate::{
    flags::graph::TableFlags,
    progress,
    terminal::{self, note},
};

pub(super) const BATCH_BYTES: usize = 1 << 20;

/// Send updates to a cluster, exactly once even if the connection breaks
#[derive(Args)]
#[command(after_help = "Examples:\n  betwixt send updates.txt --server http://127.0.0.1:7070\n  \
                        tail -n +1 -f updates.txt | betwixt send - --stream tail\n  \
                        betwixt send --kafka broker:9092 --topic edges")]
pub struct Send {
    /// The update file; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "kafka", conflicts_with = "kafka")]
    path: Option<PathBuf>,
    /// Name the input, so that another run skips what this one got through [default: a new name, or
    /// the topic's]
    #[arg(long, value_name = "NAME", value_parser = stream_name)]
    stream: Option<String>,
    /// The input leaves out the stream's first N updates
    #[arg(
        long,
        value_name = "N",
        requires = "stream",
        conflicts_with = "kafka",
        default_value_t = 0
    )]
    offset: u64,
    /// Replay by the updates' times, X times faster than they arrived
    #[arg(long, value_name = "X", value_parser = speed, conflicts_with = "kafka")]
    speed: Option<f64>,
    /// Read all the updates first, and send them in the order of their times
    #[arg(long, conflicts_with = "kafka")]
    sort_by_time: bool,
    /// Lengths from 0 up to X count as X [default: the cluster's own minimum]
    #[arg(long, env = "BETWIXT_MIN_LENGTH", value_name = "X")]
    min_length: Option<Length>,
    /// End once the updates are durable
    #[arg(long, overrides_with = "wait")]
    no_wait: bool,
    /// End once their scores are published [default]
    #[arg(long, overrides_with = "no_wait")]
    wait: bool,
    /// Print the outcome as one JSON line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerFlags,
    #[command(flatten)]
    kafka: KafkaFlags,
    #[command(flatten)]
    table: TableFlags,
}

#[derive(Serialize)]
struct Outcome<'a> {
    version: Version,
    sent: u64,
    skipped: u64,
    stream: &'a str,
    /// What `--skip-bad` and `--skip-removed` have passed over in a topic.
    #[serde(skip_serializing_if = "Option::is_none")]
    bad_messages: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    removed_offsets: Option<u64>,
}

impl Send {
    pub fn run(self) -> Result<()> {
        match &self.path {
            Some(path) => self.send_file(path),
            None => self.follow_topic(),
        }
    }

    fn follow_topic(&self) -> Result<()> {
        let server = Arc::new(self.server.connect()?);
        let overview = server.overview()?;
        let options = read_options(&self.table, &overview, self.min_length)?;
        let outcome = self.kafka.follow(&server, &overview, options, self.stream.as_deref())?;
        let kafka::Outcome { stream, counts, is_interrupted } = outcome;
        let version = counts.version.unwrap_or(overview.status.accepted);
        let (bad_messages, removed_offsets) =
            (Some(counts.bad_messages), Some(counts.removed_offsets));
        let outcome = Outcome {
            version,
            sent: counts.sent,
            skipped: 0,
            stream: &stream,
            bad_messages,
            removed_offsets,
        };
        self.finish(&server, &outcome, !self.no_wait && !is_interrupted)
    }

    fn send_file(&self, path: &Path) -> Result<()> {
        let (input, name) = read::open(path)?;
        let server = self.server.connect()?;
        let overview = server.overview()?;
        let options = read_options(&self.table, &overview, self.min_length)?;
        let total = self.check(path, &options).context("nothing was sent")?;

        let fresh = || format!("send-{}", &Token::random().reveal()[..20]);
        let stream = self.stream.clone().unwrap_or_else(fresh);
        let held = server.offset(&stream)?;
        let skip = held.checked_sub(self.offset).with_context(|| {
            format!("the server holds {held} updates of this stream, so --offset leaves a gap")
        })?;
        if skip > 0 {
            note(format_args!(
                "the server holds {held} updates of this stream; going on from there"
            ));
        } else if self.stream.is_none() {
            note(format_args!("sending {name}; if interrupted, go on with --stream {stream}"));
        }

        let schedule = Schedule {
            skip,
            speed: self.speed,
            sort_by_time: self.sort_by_time,
            sends_times: overview.window.is_some(),
        };
        let batcher = Batcher::start(read::updates(input, &name, &options), name, schedule);
        let transfer = Transfer { server: &server, stream: &stream, held, sent: AtomicU64::new(0) };
        let sent = || transfer.sent.load(Relaxed);
        let max_bytes = BATCH_BYTES.min(overview.max_request_bytes);
        let version = progress::watch(
            "Sending",
            || (skip + sent(), total),
            || transfer.run(batcher, max_bytes),
        )
        .with_context(|| format!("stream {stream} stopped after {} updates", held + sent()))?
        .unwrap_or(overview.status.accepted);
        let outcome = Outcome {
            version,
            sent: sent(),
            skipped: skip,
            stream: &stream,
            bad_messages: None,
            removed_offsets: None,
        };
        self.finish(&server, &outcome, !self.no_wait)
    }

    /// Reads a file through, so that a bad line stops all of it. Returns 0 for a pipe.
    fn check(&self, path: &Path, options: &read::Options) -> Result<u64> {
        if path.as_os_str() == "-" || path.starts_with("/dev") || !path.is_file() {
            return Ok(0);
        }
        let (input, name) = read::open(path)?;
        let mut updates = read::updates(input, &name, options);
        let mut count = 0;
        while next_sendable(&mut updates, &name, self.speed.is_some())?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    /// Prints the outcome, after waiting for its version if asked to.
    fn finish(&self, server: &Server, outcome: &Outcome, waits: bool) -> Result<()> {
        let version = outcome.version;
        if waits {
            progress::watch(
                "Publishing",
                || (0, 0),
                || server.scores(Some(0), false, Some(version)),
            )
            .with_context(|| format!("every update was accepted, up to version {version}"))?;
        }
        let mut out = terminal::stdout();
        if self.json {
            writeln!(out, "{}", serde_json::to_string(outcome)?)?;
        } else {
            let state = if waits { "published" } else { "accepted" };
            writeln!(out, "Sent {} updates; version {version} is {state}", outcome.sent)?;
            let skipped = [
                ("Bad messages", outcome.bad_messages),
                ("Removed offsets", outcome.removed_offsets),
            ];
            for (what, count) in skipped {
                if let Some(count @ 1..) = count {
                    writeln!(out, "{what} skipped: {count}")?;
                }
            }
        }
        Ok(out.flush()?)
    }
}

/// How to read updates for a cluster.
pub(super) fn read_options(
    table: &TableFlags,
    cluster: &Overview,
    min_length: Option<Length>,
) -> Result<read::Options> {
    let mut options = table.read_options()?;
    (options.weighted, options.strengths) = (cluster.weighted, cluster.strengths);
    options.min_length = min_length.max(cluster.min_length.as_deref().map(str::parse).transpose()?);
    Ok(options)
}

struct Transfer<'a> {
    server: &'a Server,
    stream: &'a str,
    /// The stream's offset before this run.
    held: u64,
    sent: AtomicU64,
}

impl Transfer<'_> {
    /// Returns the version of the last update, if there was one.
    fn run(&self, mut batcher: Batcher, max_bytes: usize) -> Result<Option<Version>> {
        let mut version = None;
        while let Some(batch) = batcher.batch(max_bytes)? {
            let offset = self.held + self.sent.load(Relaxed);
            version = Some(self.server.post(self.stream, offset, &batch.body, false)?.version);
            self.sent.fetch_add(batch.count, Relaxed);
        }
        Ok(version)
    }
}

/// Refuses what a URL's path would lose, so that we never ask for another stream's offset.
fn stream_name(text: &str) -> Result<String, &'static str> {
    let is_lost = matches!(text, "" | "." | "..") || text.contains(char::is_control);
    if is_lost {
        Err("give a name other than . or .., without tabs or line breaks")
    } else {
        Ok(text.to_owned())
    }
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&speed| speed > 0.0).ok_or("give a number above 0")
}
