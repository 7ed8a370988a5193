//! `betwixt send --kafka`: a topic's messages, each counted exactly once.
//!
//! Each partition is a stream on the server, whose offset is Kafka's. A request moves that offset
//! and appends the updates in one commit, so the server is the only record of what was read. Kafka
//! is told nothing, and there is no consumer group.

mod follower;
mod messages;
mod topic;

use std::{sync::Arc, thread};

use anyhow::{Context, Result};
use betwixt_common::{Version, read};
use betwixt_coordinator::api::Overview;
use clap::{Args, Command, builder::BoolishValueParser};
use tokio::sync::{oneshot, watch};

use self::{
    follower::Follower,
    messages::MessageReader,
    topic::{BrokerFlags, Topic},
};
use super::server::Server;
use crate::{interrupt, logging::LogFlags};

const HEADING: &str = "Kafka";

/// Which topic to follow, and how.
#[derive(Args, Clone)]
#[command(next_help_heading = HEADING)]
pub struct KafkaFlags {
    /// Follow a topic on these brokers, such as `a:9092,b:9092`, in place of FILE
    #[arg(long, env = "BETWIXT_KAFKA", value_name = "BROKERS", requires = "topic")]
    kafka: Option<String>,
    /// The topic, each of whose messages is one or more update lines or JSON Lines
    #[arg(long, env = "BETWIXT_TOPIC", value_name = "NAME", requires = "kafka")]
    topic: Option<String>,
    #[command(flatten)]
    policy: Policy,
    #[command(flatten)]
    brokers: BrokerFlags,
    #[command(flatten)]
    log: LogFlags,
}

/// When to go on and when to end.
#[derive(Args, Clone, Copy)]
struct Policy {
    /// End after the messages that the topic holds now
    #[arg(long, env = "BETWIXT_UNTIL_END", value_parser = BoolishValueParser::new())]
    until_end: bool,
    /// Skip and count a message that cannot be read, in place of stopping at it
    #[arg(long, env = "BETWIXT_SKIP_BAD", value_parser = BoolishValueParser::new())]
    skip_bad: bool,
    /// Skip and count the offsets that retention removed before they were read
    #[arg(long, env = "BETWIXT_SKIP_REMOVED", value_parser = BoolishValueParser::new())]
    skip_removed: bool,
}

/// What a run has done so far.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub sent: u64,
    pub bad_messages: u64,
    pub removed_offsets: u64,
    /// The server's version after the last request.
    pub version: Option<Version>,
}

pub struct Outcome {
    pub stream: String,
    pub counts: Counts,
    pub is_interrupted: bool,
}

impl KafkaFlags {
    /// The same command, but that these flags do not read their variables.
    pub fn without_variables(command: Command) -> Command {
        command.mut_args(|flag| match flag.get_help_heading() {
            Some(HEADING) => flag.env(None),
            _ => flag,
        })
    }

    /// Sends the topic's messages until an error, a signal or, if asked, their end.
    pub fn follow(
        &self,
        server: &Arc<Server>,
        cluster: &Overview,
        options: read::Options,
        stream: Option<&str>,
    ) -> Result<Outcome> {
        let (brokers, name) =
            self.kafka.as_deref().zip(self.topic.as_deref()).context("no topic")?;
        self.log.start("info,krafka=error");
        let topic = Topic::open(brokers, name, &self.brokers)?;
        let stream = stream.unwrap_or(name).to_owned();
        let reader = MessageReader::new(options, cluster);
        let follower = Follower::new(topic, server.clone(), &stream, reader, self.policy);
        let counts: watch::Receiver<Counts> = follower.counts();

        // Stopping at any moment is safe, so a signal does not wait for a request to end.
        interrupt::stop_on_ctrl_c()?;
        let (stop, (report, ended)) = (interrupt::stop_signal(), oneshot::channel());
        thread::spawn(move || report.send(follower.run()));
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        let ended = runtime.block_on(stop.run_until_cancelled(ended));
        let is_interrupted = ended.transpose()?.transpose()?.is_none();
        let counts = *counts.borrow();
        Ok(Outcome { stream, counts, is_interrupted })
    }
}
