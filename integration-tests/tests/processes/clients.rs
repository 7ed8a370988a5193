//! `send`, `top`, `export`, `status` and `verify`.

use std::{
    fs,
    time::{Duration, Instant},
};

use betwixt_integration_tests::{Api, Process, Served, Workload, run, unused_address, wait_until};
use serde_json::{Value, json};

#[test]
fn they_report_what_the_server_holds() {
    let workload = Workload::new(80, 40, 81);
    let served = Served::on(&workload, &[]);
    let (api, file) = (&served.api, |name| served.folder().join(name));
    let output = |arguments: &[&str]| run(&mut api.command(arguments)).success();
    let json = |arguments: &[&str]| serde_json::from_str::<Value>(&output(arguments)).unwrap();
    fs::write(file("updates.txt"), workload.lines(0..40)).unwrap();
    run(api.command(&["send"]).arg(file("updates.txt"))).success();

    let scores = json(&["top", "--json", "--top", "1000"]);
    assert_eq!(workload.check(&scores), 40);
    let leader = &scores["vertices"][0];
    let row = format!("{},{}", leader["vertex"].as_str().unwrap(), leader["betweenness"]);
    assert_eq!(
        output(&["export"]).lines().take(2).collect::<Vec<_>>(),
        ["vertex,betweenness", &row]
    );
    assert!(output(&["top"]).starts_with("Version 40\n"));
    assert!(output(&["status"]).contains("worker-1: active"));
    assert_eq!(json(&["status", "--json"])["published"], 40);
    assert_eq!(json(&["verify", "--json", "--method", "brandes"])["version"], 40);

    let edges = output(&["export", "--normalize", "--edges", "-"]);
    assert_eq!(edges.lines().count() - 1, scores["edges"].as_array().unwrap().len());
    let mut both = api.command(&["export", "--normalize", "--edges", "-", "--graphml"]);
    assert_eq!(run(both.arg(file("graph.graphml"))).success(), edges);
    assert!(fs::read_to_string(file("graph.graphml")).unwrap().contains("<edge "));
}

#[test]
fn send_refuses_a_bad_file_whole_and_a_bad_pipe_at_its_line() {
    let served = Served::empty(&["--weighted"]);
    let (api, file) = (&served.api, served.folder().join("updates.txt"));
    let text = "+ a b 1\n+ b c 2\n+ c d 0\n+ d e 1\n";
    fs::write(&file, text).unwrap();
    run(api.command(&["send"]).arg(&file)).assert_refused("updates.txt, line 3");
    run(api.command(&["send", "--speed", "2"]).arg(&file)).assert_refused("line 1: --speed needs");
    for name in ["..", "a\tb"] {
        run(api.command(&["send", "--stream", name]).arg(&file)).assert_refused("give a name");
    }
    assert_eq!(api.count("accepted"), 0);

    let mut send = Process::client(&mut api.command(&["send", "-"]));
    send.write(text);
    send.finish().assert_refused("after 2 updates: standard input, line 3");
    assert_eq!(api.count("accepted"), 2);
}

#[test]
fn a_replay_holds_each_update_until_its_time() {
    let Served { api, .. } = &Served::empty(&[]);
    let started = Instant::now();
    let mut send = Process::client(&mut api.command(&["send", "-", "--speed", "100"]));
    send.write("+ a b @1000\n+ b c @1050\n+ c d @9000000\n");
    wait_until("the updates that are due", || api.count("accepted") >= 2);
    assert!(started.elapsed() >= Duration::from_millis(500));
    api.scores(2);
    assert!(send.is_running());
    assert_eq!(api.count("accepted"), 2);
}

#[test]
fn sorting_by_time_decides_the_order_and_needs_every_time() {
    let Served { api, .. } = &Served::empty(&[]);
    let send = |text: &str| {
        let mut send = Process::client(&mut api.command(&["send", "-", "--sort-by-time"]));
        send.write(text);
        send.finish()
    };
    send("+ a b @10\n+ b c\n").assert_refused("line 2: this update has no time");
    assert_eq!(api.count("accepted"), 0);

    // As written these leave only a-b. Equal times keep their order.
    send("- a b @30\n+ b c @40\n+ a b @20\n- b c @10\n+ c d @50\n- c d @50\n").success();
    let edges = json!([{"source": "b", "target": "c", "betweenness": 1.0}]);
    assert_eq!(api.scores(6)["edges"], edges);
}

#[test]
fn a_watching_top_outlasts_a_restart() {
    let mut served = Served::empty(&[]);
    let top = Process::client(&mut served.api.command(&["top", "--watch", "--json"]));
    wait_until("the first line", || top.output().contains(r#""version":0"#));
    served.kill();
    served.restart();
    served.api.insist(|api| api.posting("", "+ a b"));
    wait_until("the next line", || top.output().contains(r#""version":1"#));
    assert_eq!(top.output().lines().count(), 2);
}

#[test]
fn a_missing_server_is_named() {
    let api = Api::new(&format!("http://{}", unused_address()));
    let outcome = run(&mut api.command(&["top", "--retry-for", "0"]));
    outcome.assert_refused(&format!("cannot reach {}", api.url));
}
