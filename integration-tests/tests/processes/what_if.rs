//! What-if in a cluster.

use std::{collections::BTreeSet, fs, thread};

use betwixt_common::{GraphKind, NamedMeasure};
use betwixt_integration_tests::{
    Process, Roles, Served, Signal, Workload, assert_changes, lines, wait_until,
};
use betwixt_proto::public::{Operation, Update, WhatIfRequest};
use serde_json::{Value, json};

use crate::grpc::with_client;

#[test]
fn answers_are_the_difference_of_two_computations_while_a_stream_runs() {
    for (weighted, seed) in [(false, 1), (true, 2)] {
        let workload = Workload::of_kind(GraphKind { directed: weighted, weighted }, 80, 900, seed);
        let Served { api, .. } = &Served::on(&workload, &["--workers", "2", "--reducers", "2"]);
        let mut versions = BTreeSet::new();
        for (round, start) in (0..800).step_by(40).enumerate() {
            let tried = &workload.updates[start + 45..][..[1, 2, 8, 50][round % 4]];
            let answer = thread::scope(|scope| {
                scope.spawn(|| {
                    (start..start + 40)
                        .for_each(|at| _ = api.post("", &workload.lines(at..at + 1)).success());
                });
                api.what_if(&format!("?min_version={}", start + 10), &lines(tried)).success()
            });
            let version = answer["version"].as_u64().unwrap() as usize;
            assert_changes(&workload.at(version), &NamedMeasure::default(), tried, &answer);
            versions.insert(version);
        }
        assert_eq!(versions.len(), 20);
        api.post("", &workload.lines(800..900)).success();
        workload.check_end(api);
    }
}

#[test]
fn http_grpc_and_the_command_give_the_same_answer() {
    let Served { api, .. } = &Served::empty(&[]);
    api.post("?wait=true", "+ a b\n+ b c\n+ c d\n+ d e\n+ e a\n").success();
    let answer = api.what_if("?top=1", "- a b\n").success();
    assert_eq!(answer["vertices"], json!([{"vertex": "d", "betweenness": 4.0, "change": 3.0}]));
    assert_eq!(answer["version"], 5);

    let command = |flags: &[&str], input: &str| {
        let mut process = Process::client(api.command(&["what-if", "-"]).args(flags));
        process.write(input);
        process.finish()
    };
    let printed = command(&["--json", "--top", "1"], "- a b\n").success();
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap(), answer);
    let table = command(&[], "- a b\n").success();
    assert!(table.contains("ersion 5") && table.contains("+3"), "{table}");
    command(&[], "- a b\n+\n").assert_refused("line 2");

    with_client(api, async |mut client| {
        let (operation, source, target) = (Operation::Remove.into(), "a".into(), Some("b".into()));
        let updates = vec![Update { operation, source, target, ..Default::default() }];
        let request = WhatIfRequest { updates, ..Default::default() };
        let mut messages = client.what_if(request).await.unwrap().into_inner();
        let changes = messages.message().await.unwrap().unwrap();
        assert_eq!((changes.version, changes.more), (5, false));
        let vertices: Vec<_> = changes.vertices.iter().map(|it| it.change).collect();
        assert_eq!(vertices, [3.0, 2.0, 2.0, -1.0, -1.0]);
        assert_eq!(changes.edges.iter().filter(|it| it.removed).count(), 1);
    });
    api.what_if("", &"- a b\n".repeat(10_001)).assert_refused(413, "at most 10000 updates");
    api.what_if("?min_version=6&timeout=0", "- a\n").assert_refused(504, "");
    assert_eq!(api.count("accepted"), 5);
}

#[test]
fn a_question_outlives_its_worker_and_too_many_are_turned_away() {
    let workload = Workload::new(60, 10, 3);
    let mut roles = Roles::running(&workload, 1, 1, &["--lease", "100s"]);
    let (api, body) = (&roles.api.clone(), &workload.lines(0..10));
    api.scores(0);
    roles.process("worker-1").signal(Signal::STOP);
    thread::scope(|scope| {
        let mut asked: Vec<_> = (0..20).map(|_| scope.spawn(|| api.what_if("", body))).collect();
        // One is with the worker, and sixteen wait.
        wait_until("three refusals", || asked.iter().filter(|it| it.is_finished()).count() >= 3);
        for refused in asked.extract_if(.., |it| it.is_finished()) {
            refused.join().unwrap().assert_refused(429, "what-ifs are waiting");
        }
        roles.start("worker-2");
        wait_until("some answers", || asked.iter().any(|it| it.is_finished()));
        roles.process("worker-1").kill();
        for question in asked {
            let answer = question.join().unwrap().success();
            assert_changes(&workload.start, &NamedMeasure::default(), &workload.updates, &answer);
        }
    });
}

#[test]
fn versions_are_published_while_the_only_worker_answers_and_leaving_cancels_the_question() {
    // A path is scored at once. With these chords it takes many minutes.
    const VERTICES: usize = 200_000;
    let path: String = (1..VERTICES).map(|at| format!("{} {at}\n", at - 1)).collect();
    let chords: String =
        (1..10_000).map(|at| format!("+ {} {}\n", at * 20, at * at * 7 % VERTICES)).collect();
    let served = Served::with(|command, folder| {
        fs::write(folder.join("chords"), chords).unwrap();
        fs::write(folder.join("graph"), path + "a b\n").unwrap();
        command.arg(folder.join("graph")).args(["--workers", "1", "--threads", "1"])
    });
    let api = &served.api;
    api.scores(0);
    let mut asker = Process::client(api.command(&["what-if"]).arg(served.folder().join("chords")));
    let is_worker_taken = || api.what_if("?timeout=3", "").status == 504;
    wait_until("the worker to have the question", is_worker_taken);

    for version in 1..=10 {
        api.post("?wait=true", &format!("+ b leaf-{version}\n")).success();
    }
    assert_eq!(api.get("/v1/vertices/b").success()["betweenness"], 55.0);
    assert!(asker.is_running());

    asker.kill();
    let answer = api.what_if("?top=1", "- a b\n").success();
    assert_eq!(answer["vertices"], json!([{"vertex": "b", "betweenness": 45.0, "change": -10.0}]));
}
