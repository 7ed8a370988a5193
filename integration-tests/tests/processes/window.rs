//! `--window`, in a cluster and on the command line.

use std::fs;

use betwixt_common::GraphKind;
use betwixt_integration_tests::{
    Api, Process, Roles, Served, Workload, assert_matches, betwixt, run, unused_address,
};
use betwixt_proto::public::GetStatusRequest;
use serde_json::Value;

use crate::grpc::{adding, with_client};

#[track_caller]
fn check(workload: &Workload, api: &Api, version: usize) {
    assert_matches(&workload.in_window(100.0, version), &api.scores(version));
    assert_eq!(api.count("accepted"), version);
}

#[test]
fn the_window_survives_the_death_of_every_role_and_a_restore() {
    for (weighted, seed) in [(false, 1), (true, 2)] {
        let workload = Workload::timed(GraphKind { directed: weighted, weighted }, 140, 900, seed);
        let mut roles = Roles::running(&workload, 2, 2, &["--window", "100s", "--no-catch-up"]);
        let api = roles.api.clone();
        for (round, victim) in
            ["worker-1", "coordinator", "reducer-2", "worker-2"].iter().enumerate()
        {
            api.post("", &workload.lines(150 * round..150 * (round + 1))).success();
            roles.process(victim).kill();
            roles.start(victim);
            check(&workload, &api, 150 * (round + 1));
        }

        let backup = roles.folder().join("backup");
        run(api.command(&["backup"]).arg(&backup)).success();
        let restored = Served::with(|command, _| command.arg("--restore").arg(&backup));
        assert_eq!(restored.api.status()["window"], "100s");
        for version in (600..900).step_by(20) {
            restored.api.post("", &workload.lines(version..version + 20)).success();
            check(&workload, &restored.api, version + 20);
        }
    }
}

fn names(scores: &Value) -> Vec<&str> {
    let vertices = scores["vertices"].as_array().unwrap().iter();
    let mut names: Vec<_> = vertices.map(|it| it["vertex"].as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

#[test]
fn a_cluster_gives_an_update_without_a_time_the_present_and_keeps_its_window() {
    let mut served = Served::empty(&["--window", "1d"]);
    let api = served.api.clone();
    let receipt = api.post("", "+ a b @1000\n+ a b @2000\n+ old older @-90000\n").success();
    assert_eq!((&receipt["version"], &receipt["unchanged"]), (&3.into(), &2.into()));
    with_client(&api, async |mut client| {
        let mut request = adding(&[("b", "c", "1")]);
        request.updates[0].time = Some(f64::NAN);
        let refusal = client.submit(request.clone()).await.unwrap_err();
        assert!(refusal.message().contains("seconds since 1970"), "{refusal}");
        request.updates[0].time = Some(88_399.0);
        client.submit(request).await.unwrap();
        assert_eq!(client.get_status(GetStatusRequest {}).await.unwrap().get_ref().window(), "1d");
    });
    assert_eq!(names(&api.scores(4)), ["a", "b", "c"]);
    api.post("", "+ d e\n").success();
    served.kill();
    served.restart();
    assert_eq!(names(&api.scores(5)), ["d", "e"]);

    served.process.terminate();
    let mut other = betwixt(&["serve", "--window", "2d", "--listen", &unused_address()]);
    run(other.arg("--data-dir").arg(served.folder().join("data"))).assert_refused("--window 2d");
}

#[test]
fn the_coordinators_folder_follows_the_window_and_not_the_stream() {
    let served = Served::empty(&["--window", "20s"]);
    let sizes = [0, 1, 2].map(|round| {
        let times = 20_000 * round..20_000 * (round + 1);
        let lines: String = times.map(|it| format!("+ v{it} v{} @{it}\n", it + 1)).collect();
        served.api.post("?wait=true", &lines).success();
        let backup = served.folder().join("backup");
        run(served.api.command(&["backup"]).arg(&backup)).success();
        fs::metadata(backup).unwrap().len()
    });
    assert!(sizes.iter().all(|&size| size < 2000), "{sizes:?}");
    assert_eq!((served.api.count("vertices"), served.api.count("edges")), (21, 20));
}

#[test]
fn stream_refuses_an_update_without_a_time() {
    let mut stream =
        Process::client(&mut betwixt(&["stream", "--updates", "-", "--window", "1h", "--json"]));
    stream.write("+ a b @0\n+ b c @3600\n+ c d\n");
    let outcome = stream.finish();
    outcome.assert_refused("line 3");
    let last: Value = serde_json::from_str(outcome.stdout.lines().last().unwrap()).unwrap();
    assert_eq!((&last["version"], names(&last)), (&2.into(), vec!["b", "c"]));
    run(&mut betwixt(&["stream", "--updates", "-", "--window", "7"]))
        .assert_refused("such as 500ms");
}
