//! The HTTP routes, on good input and bad.

use std::io::{BufRead, BufReader};

use betwixt_common::{NamedUpdate, Network};
use betwixt_integration_tests::{Answer, Roles, Served, Workload, lines};
use reqwest::Method;
use serde_json::{Value, json};

#[test]
fn updates_go_in_and_scores_come_out() {
    let Served { api, .. } = &Served::empty(&[]);
    assert_eq!(api.scores(0)["vertices"], json!([]));
    let form = api.posting("?wait=true", "+ a b\n+ b c\n+ a b");
    let receipt = Answer::to(form.header("Content-Type", "application/x-www-form-urlencoded"));
    assert_eq!(receipt.success(), json!({"version": 3, "accepted": 3, "unchanged": 1}));

    let leader = json!({"version": 3, "vertices": [{"vertex": "b", "betweenness": 1.0}]});
    assert_eq!(api.get("/v1/vertices?top=1").success(), leader);
    let edge = json!({"version": 3, "edges": [{"source": "a", "target": "b", "betweenness": 2.0}]});
    assert_eq!(api.get("/v1/edges?top=1").success(), edge);
    let middle = json!({"version": 3, "vertex": "b", "betweenness": 1.0});
    assert_eq!(api.get("/v1/vertices/b").success(), middle);
    assert_eq!(api.get("/v1/edges?normalize=True").success()["edges"][1]["betweenness"], 2.0 / 3.0);

    api.post("", "op,source,target\n+,c,d\n").success();
    api.post("", r#"{"op":"-","source":"a"}"#).success();
    assert_eq!(api.get("/v1/vertices/c?min_version=5").success()["betweenness"], 1.0);
    api.get("/v1/vertices/a").assert_refused(404, "no vertex");
}

#[test]
fn bad_requests_are_refused_whole_with_their_cause() {
    let Served { api, .. } = &Served::empty(&["--weighted"]);
    api.post("", "+ a b 1\n+ b c 1\n+ c d -1\n").assert_refused(400, "line 3");
    api.post("?wait=perhaps", "+ a b").assert_refused(400, "wait must be");
    api.post("?stream=s", "+ a b").assert_refused(400, "offset");
    Answer::to(api.posting("", "+ a b").header("Idempotency-Key", "k".repeat(300)))
        .assert_refused(400, "at most");
    api.get("/v1/vertices?top=-1").assert_refused(400, "top must be");
    api.get("/v1/vertices?min-version=1").assert_refused(400, "min-version");
    api.get("/v1/vertices/a?top=1").assert_refused(400, "top");
    api.get("/v1/watch?timeout=1").assert_refused(400, "timeout");
    api.get("/v1/vertices/%ff").assert_refused(400, "UTF-8");
    api.get("/v1/updates").assert_refused(405, "GET");
    api.get("/v2/vertices").assert_refused(404, "no route");
    assert_eq!(api.count("accepted"), 0);
}

#[test]
fn any_name_comes_back_as_it_was_given() {
    let names =
        ["a/b", "100%", "%2F", "a b+c", "?x=1#y", "Zoë 李", "<b>\"q\"", "line\nbreak", ".."];
    let updates = names.windows(2).map(|ends| NamedUpdate::add_edge(ends[0], ends[1])).collect();
    let workload = Workload { start: Network::default(), updates };
    let Served { api, .. } = &Served::empty(&[]);
    api.post("", &lines(&workload.updates)).success();
    workload.check_end(api);
    for name in names {
        let by_parameter = api.request(Method::GET, "/v1/vertex").query(&[("name", name)]);
        assert_eq!(Answer::to(by_parameter).success()["vertex"], name);
        if name != ".." {
            let escaped: String = name.bytes().map(|byte| format!("%{byte:02X}")).collect();
            assert_eq!(api.get(&format!("/v1/vertices/{escaped}")).success()["vertex"], name);
        }
    }
    assert_eq!(api.get("/v1/vertices/a/b").success()["vertex"], "a/b");
}

#[test]
fn a_watcher_gets_each_version_that_it_keeps_up_with() {
    let workload = Workload::new(60, 5, 51);
    let Served { api, .. } = &Served::on(&workload, &[]);
    let response = api.request(Method::GET, "/v1/watch?top=1000").send().unwrap();
    assert_eq!(response.headers()["content-type"], "text/event-stream");
    let mut events = BufReader::new(response).lines().filter_map(|line| {
        Some(serde_json::from_str::<Value>(line.unwrap().strip_prefix("data:")?).unwrap())
    });
    assert_eq!(workload.check(&events.next().unwrap()), 0);
    for version in 1..=5 {
        api.post("", &workload.lines(version - 1..version)).success();
        assert_eq!(workload.check(&events.next().unwrap()), version);
    }
}

#[test]
fn before_there_are_workers_it_is_alive_and_takes_updates_but_is_not_ready() {
    let workload = Workload::new(60, 5, 52);
    let mut roles = Roles::new(&workload, &[]);
    roles.start("coordinator");
    let api = roles.api.clone();
    assert_eq!((api.get("/healthz").status, api.get("/readyz").status), (200, 503));
    let late = api.post("?wait=true&timeout=0.05", &workload.lines(0..5));
    late.assert_refused(504, "accepted as version 5");
    assert_eq!(late.json["version"], 5);
    roles.start("worker-1");
    roles.start("reducer-1");
    workload.check_end(&api);
    assert_eq!(api.get("/readyz").status, 200);
}
