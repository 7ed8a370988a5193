//! The public gRPC service, on the same address as the HTTP routes.

use betwixt_integration_tests::{Api, Served};
use betwixt_proto::{
    public::{betwixt_client::BetwixtClient, *},
    security::{Channel, Dialer},
};
use tonic::Code;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
};

pub fn with_channel<T>(url: &str, dialer: Dialer, work: impl AsyncFnOnce(Channel) -> T) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let work = work(dialer.channel(url).unwrap());
        tokio::time::timeout(betwixt_integration_tests::TIMEOUT, work).await.unwrap()
    })
}

pub fn with_client<T>(api: &Api, work: impl AsyncFnOnce(BetwixtClient<Channel>) -> T) -> T {
    with_channel(&api.url, Dialer::default(), async |channel| {
        work(BetwixtClient::new(channel)).await
    })
}

pub fn adding(edges: &[(&str, &str, &str)]) -> SubmitRequest {
    let update = |&(source, target, weight): &(&str, &str, &str)| Update {
        time: None,
        operation: Operation::Add.into(),
        source: source.into(),
        target: Some(target.into()),
        weight: Some(weight.into()),
    };
    SubmitRequest { updates: edges.iter().map(update).collect(), wait: true, ..Default::default() }
}

#[test]
fn it_offers_what_the_http_routes_do() {
    let Served { api, .. } = &Served::empty(&["--weighted"]);
    with_client(api, async |mut client| {
        let mut watch = client.watch(WatchRequest::default()).await.unwrap().into_inner();
        assert_eq!(watch.message().await.unwrap().unwrap().version, 0);

        let mut request = adding(&[("a", "b", "0.1"), ("b", "c", "0.2"), ("a", "c", "0.3")]);
        request.idempotency_key = Some("triangle".into());
        for repeated in [false, true] {
            let receipt = client.submit(request.clone()).await.unwrap().into_inner();
            assert_eq!(receipt, Receipt { version: 3, accepted: 3, unchanged: 0, repeated });
        }
        let middle = VertexScore { vertex: "b".into(), betweenness: 0.5 };
        let event = loop {
            match watch.message().await.unwrap().unwrap() {
                event if event.version == 3 => break event,
                _ => {}
            }
        };
        assert_eq!((&event.vertices[0], event.edges.len()), (&middle, 3));

        let top = ListRequest { top: Some(1), min_version: Some(3), normalize: false };
        let mut vertices = client.list_vertices(top).await.unwrap().into_inner();
        assert_eq!(vertices.message().await.unwrap().unwrap().vertices, [middle]);
        assert_eq!(vertices.message().await.unwrap(), None);

        let named = |name: &str| GetVertexRequest { name: name.into(), ..Default::default() };
        assert_eq!(client.get_vertex(named("b")).await.unwrap().get_ref().betweenness, 0.5);
        assert_eq!(client.get_vertex(named("z")).await.unwrap_err().code(), Code::NotFound);
        let status = client.get_status(GetStatusRequest {}).await.unwrap().into_inner();
        assert_eq!((status.accepted, status.published, status.workers.len()), (3, 3, 1));
    });
}

#[test]
fn a_streamed_submit_answers_in_turn_and_ends_at_a_refusal() {
    let Served { api, .. } = &Served::empty(&["--weighted", "--max-backlog", "1"]);
    with_client(api, async |mut client| {
        let edges = [("a", "b", "1"), ("b", "c", "1"), ("c", "d", "0"), ("d", "e", "1")];
        let requests = edges.into_iter().zip(0..).map(|(edge, offset)| SubmitRequest {
            position: Some(Position { stream: "s".into(), offset }),
            wait: false,
            ..adding(&[edge])
        });
        let requests = tokio_stream::iter(requests.collect::<Vec<_>>());
        let mut receipts = client.submit_stream(requests).await.unwrap().into_inner();
        for version in [1, 2] {
            assert_eq!(receipts.message().await.unwrap().unwrap().version, version);
        }
        let refusal = receipts.message().await.unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument);
        let cause = r#"update 1: cannot use "0": a length must be above zero"#;
        assert!(refusal.message().contains(cause), "{}", refusal.message());
        let position = client.get_position(GetPositionRequest { stream: "s".into() }).await;
        assert_eq!(position.unwrap().get_ref().offset, 2);

        for name in [String::new(), "x".repeat(1 << 20)] {
            client.submit(adding(&[("a", &name, "1")])).await.unwrap_err();
        }
    });
    assert_eq!(api.count("accepted"), 2);
}

#[test]
fn one_channel_carries_every_watch_that_is_allowed_and_then_a_refusal() {
    let Served { api, .. } = &Served::empty(&[]);
    with_client(api, async |mut client| {
        let mut watches = Vec::new();
        for _ in 0..512 {
            watches.push(client.watch(WatchRequest::default()).await.unwrap());
        }
        let refusal = client.watch(WatchRequest::default()).await.unwrap_err();
        assert_eq!(refusal.code(), Code::ResourceExhausted);
        client.get_status(GetStatusRequest {}).await.unwrap();
    });
}

#[test]
fn leaders_past_four_mebibytes_come_in_several_messages() {
    let Served { api, .. } = &Served::empty(&["--store", "none"]);
    let name = |number: usize| format!("{number:08000}");
    let pairs = (0..300).map(|pair| format!("+ v{} w{}\n", name(pair), name(pair)));
    api.post("?wait=true", &pairs.collect::<String>()).success();
    with_client(api, async |mut client| {
        for (top, messages, items) in [(150, 1, (150, 150)), (1000, 3, (600, 300))] {
            let request = WatchRequest { top: Some(top), ..Default::default() };
            let mut watch = client.watch(request).await.unwrap().into_inner();
            let mut found = (0, 0);
            for number in 1..=messages {
                let part = watch.message().await.unwrap().unwrap();
                assert_eq!((part.version, part.more), (300, number < messages));
                found = (found.0 + part.vertices.len(), found.1 + part.edges.len());
            }
            assert_eq!(found, items);
        }
    });
}

#[test]
fn it_reports_health_and_describes_itself() {
    let Served { api, .. } = &Served::empty(&[]);
    with_channel(&api.url, Dialer::default(), async |channel| {
        let service = HealthCheckRequest { service: "betwixt.v1.Betwixt".into() };
        let mut health = HealthClient::new(channel.clone());
        until_serving(&mut health, service).await;

        let symbol = MessageRequest::FileContainingSymbol("betwixt.v1.Betwixt".into());
        let question =
            ServerReflectionRequest { message_request: Some(symbol), ..Default::default() };
        let mut reflection = ServerReflectionClient::new(channel);
        let answers = reflection.server_reflection_info(tokio_stream::iter([question])).await;
        let answer = answers.unwrap().into_inner().message().await.unwrap().unwrap();
        assert!(matches!(
            answer.message_response,
            Some(MessageResponse::FileDescriptorResponse(_))
        ));
    });
}

pub async fn until_serving(health: &mut HealthClient<Channel>, service: HealthCheckRequest) {
    let is_serving = |answer: tonic::Response<tonic_health::pb::HealthCheckResponse>| {
        answer.get_ref().status() == ServingStatus::Serving
    };
    while !health.check(service.clone()).await.is_ok_and(is_serving) {
        tokio::time::sleep(std::time::Duration::from_millis(20)).await;
    }
}
