//! Clusters on real graphs, from the folder that `BETWIXT_DATA` names, and on a very large one.

use std::{collections::HashMap, env, fs, ops::Range, path::PathBuf};

use betwixt_analysis::NamedTracker;
use betwixt_common::{Network, read};
use betwixt_engine::{Error, Options, Progress, brandes};
use betwixt_integration_tests::{PlainWindow, Served, Workload, assert_matches, run};
use serde_json::Value;

fn data(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("BETWIXT_DATA").expect("BETWIXT_DATA names the data")).join(name)
}

#[test]
fn ca_hepth_takes_a_thousand_mixed_updates() {
    let path = data("graphs/ca-HepTh.txt");
    let (start, _) = read::graph_file(&path, &read::Options::default()).unwrap();
    let workload = Workload::on(start, 1000, 1);
    let is_new = |name: &str| workload.start.names.id(name).is_none();
    let ends = workload.updates.iter().flat_map(|it| it.target.iter().chain([&it.source]));
    assert!(ends.filter(|name| is_new(name)).count() > 50);

    let flags = ["--workers", "3", "--reducers", "2", "--no-catch-up"];
    let Served { api, .. } = &Served::with(|command, _| command.arg(&path).args(flags));
    api.await_workers(&["worker-1", "worker-2", "worker-3"]);
    for start in (0..1000).step_by(20) {
        api.post("?wait=true", &workload.lines(start..start + 20)).success();
    }
    assert!(run(&mut api.command(&["verify"])).success().contains("Version 1000 matches"));
    workload.check_end(api);
}

fn collegemsg() -> (PathBuf, Workload) {
    let path = data("streams/CollegeMsg.txt.gz");
    let (input, name) = read::open(&path).unwrap();
    let updates = read::updates(input, &name, &read::Options::default()).map(Result::unwrap);
    let workload = Workload { start: Network::default(), updates: updates.collect() };
    assert_eq!(workload.updates.len(), 59_835);
    (path, workload)
}

#[test]
fn collegemsg_replays_from_an_empty_graph() {
    let (path, workload) = collegemsg();
    let Served { api, .. } = &Served::empty(&["--workers", "3", "--reducers", "2"]);
    run(api.command(&["send"]).arg(&path)).success();
    assert!(run(&mut api.command(&["verify"])).success().contains("Version 59835 matches"));
    workload.check_end(api);
}

/// Asks for the scores after each hundredth of the updates, and checks them under a window of a week.
fn check_a_hundred_points(
    workload: &Workload,
    mut scores_after: impl FnMut(Range<usize>) -> Value,
) {
    let (mut plain, mut largest) = (PlainWindow::new(Network::default(), 7.0 * 86_400.0), 0);
    for point in 0..100 {
        let [start, end] = [point, point + 1].map(|point| point * workload.updates.len() / 100);
        workload.updates[start..end].iter().for_each(|update| plain.apply(update));
        let scores = scores_after(start..end);
        assert_eq!(scores["version"], end);
        assert_matches(&plain.network, &scores);
        largest = largest.max(plain.network.graph.edge_count());
    }
    assert!(largest > 2000 && plain.network.graph.edge_count() < 200);
}

/// Through the calls that `stream --json` makes, since printing every version in full takes too long.
#[test]
fn collegemsg_under_a_window_on_one_machine() {
    let ((_, workload), progress) = (collegemsg(), Progress::default());
    let mut named = NamedTracker::new(Network::default(), &Options::default(), &progress).unwrap();
    named.set_window("7d".parse().unwrap());
    check_a_hundred_points(&workload, |range| {
        named.follow(&workload.updates[range], &progress, |_, _| Ok::<_, Error>(())).unwrap();
        serde_json::to_value(named.ranking(usize::MAX, false)).unwrap()
    });
}

#[test]
fn collegemsg_under_a_window_on_a_cluster_that_is_killed_midway() {
    let (_, workload) = collegemsg();
    let mut served = Served::empty(&["--window", "7d", "--workers", "2", "--reducers", "2"]);
    check_a_hundred_points(&workload, |range| {
        served.api.post("", &workload.lines(range.clone())).success();
        if range.contains(&30_000) {
            served.kill();
            served.restart();
        }
        served.api.scores(range.end)
    });
}

/// One of many like components, dense so that few sources give many edge scores.
fn component(number: usize) -> String {
    let pairs = (0..40).flat_map(|from| (0..from).map(move |to| (from, to)));
    let edges = pairs.filter(|(from, to)| from * to % 7 != 1);
    edges.map(|(from, to)| format!("{number}.{from} {number}.{to}\n")).collect()
}

/// The oracle's score for each edge of one component, by its ends without the component's number.
fn edge_scores(edge_list: &str) -> HashMap<(String, String), f64> {
    let (network, _) = read::graph(edge_list.as_bytes(), "", &read::Options::default()).unwrap();
    let truth = brandes(&network.graph, &Progress::default()).unwrap();
    let name = |id| network.names.name(id).unwrap().split_once('.').unwrap().1.to_owned();
    let edges = network.graph.edges();
    edges.map(|(id, edge)| ((name(edge.source), name(edge.target)), truth.edge(id))).collect()
}

/// The graph crosses to the workers, and the scores to the reducer and back, in many messages.
#[test]
fn a_graph_and_a_score_vector_far_above_four_mebibytes() {
    const COMPONENTS: usize = 1200;
    let Served { api, .. } = &Served::with(|command, folder| {
        let path = folder.join("graph.txt");
        fs::write(&path, (0..COMPONENTS).map(component).collect::<String>()).unwrap();
        command.arg(path).args(["--workers", "2", "--store", "none", "--lease", "30s"])
    });
    api.post("", "+ 0.new 0.5\n").success();
    let scores = api.scores(1);

    let (changed, same) =
        (edge_scores(&(component(0) + "0.new 0.5\n")), edge_scores(&component(1)));
    let edges = scores["edges"].as_array().unwrap();
    assert_eq!(edges.len(), COMPONENTS * same.len() + 1);
    assert!(edges.len() * (size_of::<u32>() + size_of::<f64>()) > 9 << 20);
    for edge in edges {
        let [(number, source), (_, target)] =
            ["source", "target"].map(|end| edge[end].as_str().unwrap().split_once('.').unwrap());
        let truth = if number == "0" { &changed } else { &same };
        let expected = truth[&(source.to_owned(), target.to_owned())];
        let error = edge["betweenness"].as_f64().unwrap() - expected;
        assert!(error.abs() <= 1e-9 * (1.0 + expected), "{edge} should be {expected}");
    }
}
