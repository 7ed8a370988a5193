//! Folders written by every released format still open. The fixtures must never be rewritten.

use std::{fs, io, path::Path};

use betwixt_common::{GraphKind, NamedUpdate, Network, Operation, Version};
use betwixt_coordinator::{Coordinator, Submission};
use flate2::read::GzDecoder;
use tempfile::{TempDir, tempdir};

use crate::rig::{Rig, Workload, config};

/// A copy of a fixture's folders, with each file unzipped.
fn unpack(format: u32) -> TempDir {
    let (root, fixture) = (tempdir().unwrap(), format!("tests/fixtures/format-{format}"));
    for role in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture)).unwrap().flatten()
    {
        let folder = root.path().join(role.file_name());
        fs::create_dir(&folder).unwrap();
        for zipped in fs::read_dir(role.path()).unwrap().flatten().map(|entry| entry.path()) {
            let mut file = fs::File::create(folder.join(zipped.file_stem().unwrap())).unwrap();
            io::copy(&mut GzDecoder::new(fs::File::open(zipped).unwrap()), &mut file).unwrap();
        }
    }
    root
}

/// What the fixture was sent, in three requests. The second made it take a snapshot.
pub fn history() -> Workload {
    let edge = |source, target, length: &str| NamedUpdate {
        length: length.parse().ok(),
        ..NamedUpdate::add_edge(source, target)
    };
    let vertex = |operation, name| NamedUpdate::new(operation, name, None);
    let first = [
        edge("a", "b", "0.1"),
        edge("b", "gone", "1"),
        edge("b", "zoë", "0.2"),
        edge("a", "zoë", "0.3"),
        vertex(Operation::Remove, "gone"),
    ];
    let second = vec![NamedUpdate::remove_edge(&"x".repeat(500), &"y".repeat(500)); 300];
    let third =
        [edge("zoë", "d", "2.5"), vertex(Operation::Add, "e"), NamedUpdate::remove_edge("a", "b")];
    let updates = [&first[..], &second, &third].concat();
    Workload { first: Network::new(GraphKind { directed: true, weighted: true }), updates }
}

/// Asserts that the fixture's first and third requests are remembered.
pub async fn check_keys_and_streams(rig: &Rig) {
    for (key, version, offset) in [("first", 5, 5), ("third", 308, 3)] {
        let repeat = Submission { idempotency_key: Some(key.to_owned()), ..Submission::default() };
        let receipt = rig.coordinator.submit(repeat).await.unwrap();
        assert_eq!((receipt.version, receipt.repeated), (Version(version), true));
        assert_eq!(rig.coordinator.stream_offset(key), offset);
    }
}

#[tokio::test]
async fn format_1_opens_with_its_graph_scores_keys_and_streams() {
    let root = unpack(1);
    let not_new = || Err(io::Error::other("the folder was taken for a new one"));
    let rig =
        Rig::with_members(Coordinator::open(config(root.path()), not_new).unwrap(), root.path())
            .await;
    rig.check(&history(), 308).await;
    assert_eq!(rig.coordinator.status().recomputations, 0, "the reducer's scores are recognised");
    check_keys_and_streams(&rig).await;
    rig.stop().await;
}

#[test]
fn a_later_format_is_refused_untouched() {
    let root = unpack(1);
    let folder = root.path().join("coordinator");
    fs::write(folder.join("FORMAT"), "betwixt coordinator 4\n").unwrap();
    let before = fs::read(folder.join("journal.redb")).unwrap();
    let error = history().open(config(root.path())).err().unwrap();
    assert!(error.to_string().contains("has format 4"), "{error}");
    assert_eq!(fs::read(folder.join("journal.redb")).unwrap(), before);
}
