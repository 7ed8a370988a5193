//! What workers and reducers tell Kubernetes.

use betwixt_integration_tests::{Api, Roles, Workload, unused_address, wait_until};
use betwixt_proto::security::Dialer;
use reqwest::Method;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::grpc::{until_serving, with_channel};

#[test]
fn members_are_alive_from_the_start_and_ready_while_they_have_a_coordinator() {
    let mut roles = Roles::new(&Workload::new(60, 0, 91), &[]);
    roles.environment.push(("BETWIXT_CLUSTER_TOKEN", "probes-need-none".to_owned()));
    let members = ["worker-1", "reducer-1"].map(|name| {
        let address = unused_address();
        roles.environment.push(("BETWIXT_LISTEN", address.clone()));
        roles.start(name);
        let member = Api::new(&format!("http://{address}"));
        member.insist(|member| member.request(Method::GET, "/healthz"));
        member
    });
    for member in &members {
        let statuses = ["/readyz", "/metrics"].map(|path| member.get(path).status);
        assert_eq!(statuses, [503, 200]);
        with_channel(&member.url, Dialer::default(), async |channel| {
            until_serving(&mut HealthClient::new(channel), HealthCheckRequest::default()).await;
        });
    }

    let all_answer = |path, status| members.iter().all(|member| member.get(path).status == status);
    roles.start("coordinator");
    wait_until("both to be ready", || all_answer("/readyz", 200));
    roles.process("coordinator").kill();
    wait_until("neither to be ready", || all_answer("/readyz", 503));
    assert!(all_answer("/healthz", 200));
}
