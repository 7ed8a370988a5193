//! `betwixt send --kafka`, against the test broker of the client crate. `deploy/tests/test_kafka.py`
//! runs it against librdkafka's, with crashes, compression and TLS.

use std::{fs, process::Command};

use betwixt_integration_tests::{Api, Outcome, Process, Served, Workload, run, wait_until};
use krafka::{Record, testing::FakeBroker};
use serde_json::{Value, json};
use tokio::runtime::Runtime;

/// A broker with the topic `edges`.
struct Broker {
    fake: FakeBroker,
    runtime: Runtime,
}

impl Broker {
    fn start(partitions: i32) -> Self {
        betwixt_proto::security::install_cryptography();
        let runtime = Runtime::new().unwrap();
        let fake = runtime.block_on(FakeBroker::start()).unwrap();
        fake.create_topic("edges", partitions);
        Self { fake, runtime }
    }

    fn produce(&self, partition: i32, messages: &[&str]) {
        self.produce_records(messages.iter().map(|text| record(text).partition(partition)));
    }

    fn produce_records(&self, records: impl IntoIterator<Item = Record>) {
        self.runtime.block_on(async {
            let producer =
                self.fake.kafka().connect().await.unwrap().producer().build().await.unwrap();
            for record in records {
                let _ = producer.send(record).await.unwrap();
            }
        });
    }

    /// Commits a message, aborts it or, with `None`, leaves its transaction open.
    fn transact(&self, name: &str, message: &str, commits: Option<bool>) {
        self.runtime.block_on(async {
            let client = self.fake.kafka().connect().await.unwrap();
            let producer = client.producer().build_transactional(name).await.unwrap();
            producer.begin().unwrap();
            let _ = producer.send(record(message)).await.unwrap();
            match commits {
                Some(true) => producer.commit().await.unwrap(),
                Some(false) => producer.abort().await.unwrap(),
                None => {}
            }
        });
    }

    fn remove_before(&self, offset: i64) {
        self.fake
            .with_state(|state| state.partition_mut("edges", 0).unwrap().log_start_offset = offset);
    }

    fn sender(&self, api: &Api) -> Command {
        let brokers = self.fake.bootstrap_servers();
        api.command(&["send", "--kafka", &brokers, "--topic", "edges", "--json"])
    }

    /// Sends what the topic holds now.
    fn send(&self, api: &Api, flags: &[&str]) -> Outcome {
        run(self.sender(api).arg("--until-end").args(flags))
    }
}

fn record(text: &str) -> Record {
    Record::new("edges", text.to_owned())
}

#[track_caller]
fn counts(outcome: Outcome) -> Value {
    let printed: Value = serde_json::from_str(&outcome.success()).unwrap();
    json!([printed["sent"], printed["bad_messages"], printed["removed_offsets"]])
}

#[test]
fn a_bad_message_stops_it_unless_it_is_to_be_skipped() {
    let (broker, served) = (Broker::start(2), Served::empty(&[]));
    let json_lines = "{\"op\":\"+\",\"source\":\"c\",\"target\":\"d\"}";
    broker.produce(1, &["+ a b\n+ b c", "", json_lines, "+ x y\n+", "+ d e"]);
    broker.produce_records([Record::tombstone("edges", "key").partition(0)]);
    for _ in 0..2 {
        let outcome = broker.send(&served.api, &[]);
        outcome.assert_refused("topic edges, partition 1, offset 3");
        outcome.assert_refused("line 2");
        assert_eq!(served.api.count("accepted"), 3);
    }
    assert_eq!(counts(broker.send(&served.api, &["--skip-bad"])), json!([1, 1, 0]));
    assert_eq!(counts(broker.send(&served.api, &[])), json!([0, 0, 0]));
    assert_eq!((served.api.count("accepted"), served.api.count("vertices")), (4, 5));
}

#[test]
fn only_committed_transactions_count() {
    let (broker, served) = (Broker::start(1), Served::empty(&[]));
    broker.transact("first", "+ a b", Some(true));
    broker.transact("second", "+ a aborted", Some(false));
    broker.transact("third", "+ a open", None);
    broker.produce(0, &["+ b c"]);
    assert_eq!(counts(broker.send(&served.api, &[])), json!([1, 0, 0]));

    assert!(broker.fake.abort_transaction("third"));
    assert_eq!(counts(broker.send(&served.api, &[])), json!([1, 0, 0]));
    assert_eq!(served.api.count("vertices"), 3);
    let stream = served.api.get("/v1/streams/kafka:edges:0").success();
    assert_eq!(stream["offset"], broker.fake.next_offset("edges", 0).unwrap());
}

#[test]
fn offsets_that_are_gone_are_an_error() {
    let (broker, served) = (Broker::start(1), Served::empty(&[]));
    broker.produce(0, &["+ before first", "+ a b"]);
    broker.remove_before(1);
    assert_eq!(counts(broker.send(&served.api, &[])), json!([1, 0, 0]));

    broker.produce(0, &["+ b c", "+ c d", "+ d e"]);
    broker.remove_before(4);
    broker.send(&served.api, &[]).assert_refused("partition 0: offsets 2 to 3 were removed");
    assert_eq!(counts(broker.send(&served.api, &["--skip-removed"])), json!([1, 0, 2]));

    broker.fake.delete_topic("edges");
    broker.send(&served.api, &[]).assert_refused("topic edges");
    broker.fake.create_topic("edges", 1);
    broker.produce(0, &["+ e f"; 6]);
    broker.send(&served.api, &[]).assert_refused("give another --stream");
    assert_eq!(counts(broker.send(&served.api, &["--stream", "again"])), json!([6, 0, 0]));

    served.api.post("?stream=kafka:again:0&offset=6&next_offset=9", "").success();
    let ahead = broker.send(&served.api, &["--stream", "again"]);
    ahead.assert_refused("the brokers are at offset 6 and the server has read up to 9");
}

#[test]
fn it_logs_in() {
    let (broker, served) = (Broker::start(1), Served::empty(&[]));
    broker.produce(0, &["+ a b"]);
    broker.fake.require_sasl_plain("reader", "open sesame");
    let login = |password| {
        let flags =
            ["--kafka-sasl", "plain", "--kafka-user", "reader", "--kafka-password", password];
        broker.send(&served.api, &flags)
    };
    broker.send(&served.api, &[]).assert_refused("cannot reach Kafka");
    let refusal = login("not the password");
    refusal.assert_refused("uthentication");
    assert!(!refusal.stderr.contains("not the password"));
    assert_eq!(counts(login("open sesame")), json!([1, 0, 0]));
}

#[test]
fn a_file_overrides_the_variables_but_not_the_flags() {
    let (broker, served) = (Broker::start(1), Served::empty(&[]));
    broker.produce(0, &["+ a b"]);
    let (brokers, file) = (broker.fake.bootstrap_servers(), served.folder().join("updates"));
    fs::write(&file, "+ c d @2\n+ d e @1\n").unwrap();
    let send = |words: &[&str]| {
        let mut command = served.api.command(&["send", "--json"]);
        command.args(words).env("BETWIXT_KAFKA", &brokers);
        command
    };
    assert_eq!(counts(run(send(&["--sort-by-time"]).arg(&file))), json!([2, null, null]));
    let with_all = [("BETWIXT_TOPIC", "edges"), ("BETWIXT_UNTIL_END", "true")];
    assert_eq!(counts(run(send(&[]).arg(&file).envs(with_all))), json!([2, null, null]));
    assert_eq!(counts(run(send(&[]).envs(with_all))), json!([1, 0, 0]));

    let topic = ["--kafka", &brokers, "--topic", "edges", "--until-end"];
    for (outcome, cause) in [
        (run(send(&topic).arg(&file)), "cannot be used with"),
        (run(send(&topic).env("BETWIXT_KAFKA_SASL", "plain")), "--kafka-user"),
    ] {
        assert_eq!(outcome.status.code(), Some(2));
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn it_follows_new_partitions_and_goes_back_for_a_restored_server() {
    let workload = Workload::new(40, 60, 5);
    let (broker, mut served) = (Broker::start(1), Served::on(&workload, &[]));
    let (api, backup) = (served.api.clone(), served.folder().join("backup"));
    let mut sender = Process::client(&mut broker.sender(&api));
    let produce = |partition, start: usize| {
        broker.produce(
            partition,
            &[&workload.lines(start..start + 7), &workload.lines(start + 7..start + 20)],
        );
        wait_until("the messages", || api.count("accepted") == start + 20);
    };
    produce(0, 0);
    broker.fake.add_partitions("edges", 2);
    produce(1, 20);
    run(api.command(&["backup"]).arg(&backup)).success();
    produce(0, 40);

    served.kill();
    let _restored = Served::with(|command, _| {
        command.env("BETWIXT_LISTEN", api.address()).arg("--restore").arg(&backup)
    });
    wait_until("the messages after the backup", || api.count("accepted") == 60);
    sender.terminate();
    workload.check_end(&api);
}

#[test]
fn under_a_window_a_message_lends_its_timestamp() {
    let (broker, served) = (Broker::start(1), Served::empty(&["--window", "10s"]));
    let messages = [("+ a b", 1000), ("+ b c", 2000), ("+ c d @11", 99_000)];
    broker.produce_records(messages.map(|(text, millis)| record(text).timestamp(millis)));
    broker.send(&served.api, &[]).success();
    assert_eq!((served.api.count("vertices"), served.api.count("edges")), (3, 2));
}

#[test]
fn a_request_with_a_next_offset_is_taken_whole_or_not_at_all() {
    let Served { api, .. } = &Served::empty(&[]);
    let post =
        |from, to| api.post(&format!("?stream=s&offset={from}&next_offset={to}"), "+ a b\n+ b c");
    assert_eq!(post(0, 7).success()["accepted"], 2);
    assert_eq!(post(0, 7).success()["accepted"], 0);
    post(5, 9).assert_refused(409, "7");
    post(8, 9).assert_refused(409, "7");
    post(7, 7).assert_refused(400, "next_offset");
    assert_eq!(post(7, 8).success()["version"], 4);
}
