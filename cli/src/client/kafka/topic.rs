//! One topic, through blocking calls.

use std::{ops::Range, time::Duration};

use anyhow::{Context, Result, ensure};
use betwixt_proto::security::install_cryptography;
use clap::{Args, ValueEnum, builder::BoolishValueParser};
use krafka::{
    Kafka, KrafkaError,
    auth::{AuthConfig, TlsConfig},
    consumer::{AutoOffsetReset, Consumer, ConsumerRecord, IsolationLevel},
};
use tokio::runtime::Runtime;

/// The most messages that are taken at once, and that are read ahead.
const POLL_MESSAGES: i32 = 5000;
const POLL_WAIT: Duration = Duration::from_millis(500);
/// How long the client may answer from what it last heard of the topic's partitions.
const DESCRIPTION_AGE: Duration = Duration::from_secs(2);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);

/// What the brokers ask of a client.
#[derive(Args, Clone)]
pub struct BrokerFlags {
    /// Reach the brokers over TLS, trusting the system's certificates
    #[arg(long, env = "BETWIXT_KAFKA_TLS", value_parser = BoolishValueParser::new())]
    kafka_tls: bool,
    /// Reach them over TLS, trusting the certificates in this PEM file
    #[arg(long, env = "BETWIXT_KAFKA_TLS_CA", value_name = "FILE")]
    kafka_tls_ca: Option<String>,
    /// Reach them over TLS, and show the certificate chain in this PEM file
    #[arg(long, env = "BETWIXT_KAFKA_TLS_CERT", value_name = "FILE", requires = "kafka_tls_key")]
    kafka_tls_cert: Option<String>,
    /// That certificate's private key, in a PEM file
    #[arg(long, env = "BETWIXT_KAFKA_TLS_KEY", value_name = "FILE", requires = "kafka_tls_cert")]
    kafka_tls_key: Option<String>,
    /// Log in by this SASL mechanism
    #[arg(long, env = "BETWIXT_KAFKA_SASL", value_name = "NAME", value_enum, ignore_case = true)]
    #[arg(requires_all = ["kafka_user", "kafka_password"])]
    kafka_sasl: Option<Mechanism>,
    /// The user for SASL
    #[arg(long, env = "BETWIXT_KAFKA_USER", value_name = "NAME", requires = "kafka_sasl")]
    kafka_user: Option<String>,
    /// The user's password; prefer the variable, which other users cannot see
    #[arg(
        long,
        env = "BETWIXT_KAFKA_PASSWORD",
        hide_env_values = true,
        allow_hyphen_values = true
    )]
    #[arg(value_name = "PASSWORD", requires = "kafka_sasl")]
    kafka_password: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mechanism {
    Plain,
    #[value(name = "scram-sha-256")]
    ScramSha256,
    #[value(name = "scram-sha-512")]
    ScramSha512,
}

impl BrokerFlags {
    fn security(&self) -> AuthConfig {
        let [user, password] = [&self.kafka_user, &self.kafka_password]
            .map(|text| text.as_deref().unwrap_or_default());
        let login = match self.kafka_sasl {
            None => AuthConfig::plaintext(),
            Some(Mechanism::Plain) => AuthConfig::sasl_plain(user, password),
            Some(Mechanism::ScramSha256) => AuthConfig::sasl_scram_sha256(user, password),
            Some(Mechanism::ScramSha512) => AuthConfig::sasl_scram_sha512(user, password),
        };
        let tls = match &self.kafka_tls_ca {
            Some(authority) => TlsConfig::new().with_ca_cert(authority),
            None if self.kafka_tls || self.kafka_tls_cert.is_some() => {
                TlsConfig::new().with_native_roots()
            }
            None => return login,
        };
        login.with_tls(match self.kafka_tls_cert.as_ref().zip(self.kafka_tls_key.as_ref()) {
            Some((chain, key)) => tls.with_client_cert(chain, key),
            None => tls,
        })
    }
}

/// A reader of committed messages. Its errors are [`KrafkaError`]s.
pub struct Topic {
    pub name: String,
    consumer: Consumer,
    runtime: Runtime,
}

/// What the brokers say of a topic.
pub struct Description {
    /// It differs when a topic is deleted and made again. Old brokers give none.
    pub id: Option<[u8; 16]>,
    /// Rising.
    pub partitions: Vec<i32>,
}

impl Topic {
    /// Fails unless the brokers answer and know the topic.
    pub fn open(brokers: &str, name: &str, flags: &BrokerFlags) -> Result<Self> {
        install_cryptography();
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let client = Kafka::builder(brokers).client_id("betwixt").security(flags.security());
        let client = client.metadata_max_age(DESCRIPTION_AGE);
        let consumer = runtime.block_on(async {
            let client = client
                .request_timeout(REQUEST_TIMEOUT)
                .allow_auto_create_topics(false)
                .connect()
                .await?;
            let consumer =
                client.consumer_without_group().enable_auto_commit(false).metrics_push(false);
            let consumer =
                consumer.max_poll_records(POLL_MESSAGES).max_buffered_records(POLL_MESSAGES);
            // An offset that is gone must be an error, and never a jump to another.
            let consumer = consumer.auto_offset_reset(AutoOffsetReset::None);
            consumer.isolation_level(IsolationLevel::ReadCommitted).build().await
        });
        let consumer = consumer.with_context(|| format!("cannot reach Kafka at {brokers}"))?;
        let topic = Self { name: name.to_owned(), consumer, runtime };
        let description =
            topic.describe().with_context(|| format!("Kafka at {brokers}, topic {name}"))?;
        ensure!(!description.partitions.is_empty(), "Kafka at {brokers} has no topic {name}");
        Ok(topic)
    }

    pub fn describe(&self) -> Result<Description> {
        let metadata = self.runtime.block_on(self.consumer.fetch_metadata(Some(&self.name)))?;
        let unknown = || KrafkaError::unknown_topic(&self.name);
        let topic = metadata.topics.first().ok_or_else(unknown)?;
        let mut partitions: Vec<_> = topic.partitions.keys().copied().collect();
        partitions.sort_unstable();
        Ok(Description { id: Some(topic.topic_id).filter(|id| *id != [0; 16]), partitions })
    }

    /// The offsets that a partition holds, up to its first open transaction.
    pub fn offsets(&self, partition: i32) -> Result<Range<u64>> {
        let (start, end) =
            self.runtime.block_on(self.consumer.fetch_watermarks(&self.name, partition))?;
        Ok(start.max(0) as u64..end.max(0) as u64)
    }

    /// Reads these partitions from now on. Each new one needs a [`seek`](Self::seek).
    pub fn assign(&self, partitions: Vec<i32>) -> Result<()> {
        Ok(self.runtime.block_on(self.consumer.assign(&self.name, partitions))?)
    }

    pub fn seek(&self, partition: i32, offset: u64) -> Result<()> {
        Ok(self.runtime.block_on(self.consumer.seek(&self.name, partition, offset as i64))?)
    }

    /// The next messages, in order within each partition. It waits a moment for any.
    pub fn poll(&self) -> Result<Vec<ConsumerRecord>> {
        Ok(self.runtime.block_on(self.consumer.poll(POLL_WAIT))?)
    }

    /// The offset after all that has been polled, and after any offsets that hold no message to poll.
    pub fn position(&self, partition: i32) -> Option<u64> {
        self.runtime.block_on(self.consumer.position(&self.name, partition))?.try_into().ok()
    }
}
