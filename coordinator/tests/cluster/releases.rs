//! What happens when two releases meet.

use betwixt_proto::{
    cluster::{
        RELEASE, ReducerReport, WorkerReport, coordination_client::CoordinationClient,
        reducer_report, worker_report,
    },
    security::Dialer,
};
use tempfile::tempdir;

use crate::rig::{Rig, Workload, config};

#[tokio::test]
async fn members_of_another_release_are_turned_away() {
    let root = tempdir().unwrap();
    let rig =
        Rig::alone(Workload::new(30, 0).open(config(root.path())).unwrap(), root.path()).await;
    let mut client = CoordinationClient::new(Dialer::default().channel(&rig.address).unwrap());
    let release = "0.0.1".to_owned();

    let hello = worker_report::Hello { release: release.clone(), ..Default::default() };
    let hello = WorkerReport::from(worker_report::Report::Hello(hello));
    let worker = client.work(tokio_stream::once(hello)).await.unwrap_err();
    let hello = reducer_report::Hello { release, ..Default::default() };
    let hello = ReducerReport::from(reducer_report::Report::Hello(hello));
    let reducer = client.reduce(tokio_stream::once(hello)).await.unwrap_err();
    for refusal in [worker, reducer] {
        assert!(refusal.message().contains(&format!("{RELEASE} and this is 0.0.1")), "{refusal}");
    }
    rig.stop().await;
}
