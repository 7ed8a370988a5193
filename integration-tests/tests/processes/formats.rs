//! The folder of `betwixt serve`, as every release wrote it, and every role's refusal of a later one.

use std::{
    fs::{self, File},
    io,
    path::Path,
};

use betwixt_integration_tests::{Process, Served, betwixt, run, unused_address, wait_until};
use flate2::read::GzDecoder;
use serde_json::{Value, json};

/// The coordinator's tests say what the folders of format 1 hold.
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../coordinator/tests/fixtures");

fn unpack(fixture: &str, folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    for zipped in fs::read_dir(Path::new(FIXTURES).join(fixture)).unwrap() {
        let zipped = zipped.unwrap().path();
        let mut file = File::create(folder.join(zipped.file_stem().unwrap())).unwrap();
        io::copy(&mut GzDecoder::new(File::open(zipped).unwrap()), &mut file).unwrap();
    }
}

#[test]
fn serve_resumes_a_folder_of_format_1() {
    let Served { api, .. } = &Served::with(|command, folder| {
        unpack("format-1/coordinator", &folder.join("data/coordinator"));
        unpack("format-1/reducer-0", &folder.join("data/reducer-1"));
        unpack("format-1/worker-0", &folder.join("data/worker-1"));
        fs::write(folder.join("data/FORMAT"), "betwixt cluster 1\n").unwrap();
        command
    });
    assert!(run(&mut api.command(&["verify"])).success().contains("Version 308 matches"));
    assert_eq!(api.count("recomputations"), 0, "the reducer's scores are found");
}

/// It was started on the strengths a-b:3, b-c:6, a-c:2 and c-d:1000 with the settings below, and
/// was then sent d-late:4 and late-e:61.
#[test]
fn serve_resumes_a_coordinator_of_format_2() {
    let Served { api, .. } = &Served::with(|command, folder| {
        unpack("format-2/coordinator", &folder.join("data/coordinator"));
        fs::write(folder.join("data/FORMAT"), "betwixt cluster 1\n").unwrap();
        command
    });
    let graph = api.get("/v1/graph?min_version=2").success();
    assert_eq!(
        graph["measure"],
        "strengths, cutoff 0.75, 2 listed sources, 5 listed targets, endpoints"
    );
    assert_eq!(graph["min_length"], "0.01");
    assert_eq!(graph["sources"], json!({"a": 2.0, "late": 0.5}));
    let column = |list: &str, key: &str| -> Value {
        graph[list].as_array().unwrap().iter().map(|item| item[key].clone()).collect()
    };
    assert_eq!(column("edges", "weight"), json!(["2", "6", "100", "3", "4", "61"]));
    assert_eq!(column("vertices", "vertex"), json!(["c", "a", "b", "d", "late", "e"]));
    assert_eq!(column("vertices", "betweenness"), json!([4.5, 5.0, 3.25, 4.25, 1.25, 0.0]));
}

/// It was started on the edge first-graph with a window of 100 s. Its snapshot holds a-b at 110 and b-c
/// at 120, and its log c-d at 130 and a-b at 140, which came from Kafka. The backup is of the same.
#[test]
fn serve_resumes_a_coordinator_and_restores_a_backup_of_format_3() {
    let resumed = Served::with(|command, folder| {
        unpack("format-3/coordinator", &folder.join("data/coordinator"));
        fs::write(folder.join("data/FORMAT"), "betwixt cluster 1\n").unwrap();
        command
    });
    let restored = Served::empty(&["--restore", &format!("{FIXTURES}/format-3.backup")]);
    for Served { api, .. } in [&resumed, &restored] {
        assert_eq!(api.get("/v1/streams/kafka:edges:0").success()["offset"], 7);
        let edges = [219, 220, 230, 239, 240].map(|time| {
            api.post("?wait=true", &format!("- nobody @{time}")).success();
            api.count("edges")
        });
        assert_eq!(edges, [4, 3, 2, 2, 1]);
    }
}

#[test]
fn every_role_refuses_a_later_format_untouched() {
    for command in ["serve", "coordinator", "worker", "reducer"] {
        let folder = tempfile::tempdir().unwrap();
        let role = if command == "serve" { "cluster" } else { command };
        let later = if role == "coordinator" { 4 } else { 2 };
        fs::write(folder.path().join("FORMAT"), format!("betwixt {role} {later}\n")).unwrap();
        let mut command = betwixt(&[command, "--listen", "127.0.0.1:0", "--data-dir"]);
        command.env("BETWIXT_CLUSTER_LISTEN", "127.0.0.1:0");
        command.env("BETWIXT_COORDINATOR", unused_address());
        run(command.arg(folder.path())).assert_refused(&format!("has format {later}"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn every_role_makes_the_folders_above_its_own() {
    for role in ["serve", "coordinator", "worker", "reducer"] {
        let folder = tempfile::tempdir().unwrap();
        let data_dir = folder.path().join("not/yet/there");
        let mut command = betwixt(&[role, "--listen", "127.0.0.1:0", "--data-dir"]);
        command.env("BETWIXT_CLUSTER_LISTEN", "127.0.0.1:0");
        command.env("BETWIXT_COORDINATOR", unused_address());
        let mut process = Process::server(command.arg(&data_dir));
        wait_until("the folder", || data_dir.join("FORMAT").exists());
        process.kill();
    }
}
