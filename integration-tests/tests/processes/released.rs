//! Everything that a release offered to scripts is still offered.
//!
//! The test lists what the binary offers, one fact a line: commands, flags, variables, routes, JSON
//! fields, gRPC messages and metrics. That list must hold every line of every file in `released/`.
//! Those files are never edited. A release adds its own, which is a copy of `target/tmp/offered.txt`.

use std::{collections::BTreeSet, fs, path::Path};

use betwixt_common::GraphKind;
use betwixt_integration_tests::{
    Answer, Api, Roles, Workload, betwixt, run, unused_address, wait_until,
};
use betwixt_proto::security::Dialer;
use prost::Message;
use prost_types::{FileDescriptorProto, field_descriptor_proto::Label};
use reqwest::Method;
use serde_json::Value;
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
};

use crate::grpc::with_channel;

/// Every route with all of its parameters, since the server refuses one that it does not know.
const REQUESTS: &[&str] = &[
    "POST /v1/updates?wait=true&timeout=60&stream=s&offset=0",
    "POST /v1/updates?stream=s&offset=99",
    "POST /v1/updates?stream=gaps&offset=0&next_offset=9",
    "POST /v1/what-if?top=99&min_version=1&timeout=60&normalize=true",
    "GET /v1/streams/s",
    "GET /v1/vertices?top=1&min_version=1&timeout=60&normalize=true",
    "GET /v1/edges?top=1&min_version=1&timeout=60&normalize=true",
    "GET /v1/scores?top=1&min_version=1&timeout=60&normalize=true",
    "GET /v1/vertices/b?min_version=1&timeout=60&normalize=true",
    "GET /v1/vertex?name=b&min_version=1&timeout=60&normalize=true",
    "GET /v1/vertex?name=nobody",
    "GET /v1/graph?min_version=1&timeout=60",
    "GET /v1/watch?top=1&min_version=1&normalize=true",
    "GET /v1/status",
    "GET /openapi.yaml",
    "GET /",
];

/// The commands that print JSON. They run in a folder with the files that they name.
const JSON_COMMANDS: &[&str] = &[
    "compute graph --sample 2 --vertices scores.csv",
    "compare scores.csv scores.csv",
    "stream graph --updates updates --deadlines",
    "communities graph",
    "send updates",
    "what-if tried --top 99",
    "top",
    "status",
    "verify",
];

const UPDATES: &str = "+ a b 2 @1\n+ b c 1 @2\n+ c d 1 @3\n";
/// A what-if that adds and removes both a vertex and an edge.
const TRIED: &str = "- b\n+ a new\n";

#[test]
fn all_that_was_released_is_still_offered() {
    let mut offered = Offered::default();
    offered.command(&[]);
    offered.cluster();
    let lines: String = offered.0.iter().flat_map(|line| [line, "\n"]).collect();
    fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("offered.txt"), lines).unwrap();

    let releases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("released")).unwrap();
    let released: String =
        releases.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    assert!(!released.is_empty());
    let missing: Vec<_> = released.lines().filter(|line| !offered.0.contains(*line)).collect();
    assert!(missing.is_empty(), "released, and no longer offered:\n{}", missing.join("\n"));
}

#[derive(Default)]
struct Offered(BTreeSet<String>);

impl Offered {
    fn add(&mut self, fact: String) {
        self.0.insert(fact);
    }

    /// Reads a command's help, and that of the commands under it.
    fn command(&mut self, words: &[&str]) {
        let help = run(betwixt(words).arg("--help")).success();
        self.arguments(&[&["betwixt"], words].concat().join(" "), &help);
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        for name in
            listed.map_while(|line| line.split_whitespace().next()).filter(|it| *it != "help")
        {
            self.command(&[words, &[name]].concat());
        }
    }

    /// Adds the arguments in a command's help, with their variables and the values that they list.
    fn arguments(&mut self, command: &str, help: &str) {
        let (mut argument, mut position) = (String::new(), 0);
        for line in help.lines().take_while(|line| !line.starts_with("Example")) {
            let text = line.trim_start();
            let is_heading = line.len() - text.len() <= 6;
            if is_heading && text.starts_with('-') {
                let heading = text.split("  ").next().unwrap();
                let value = if heading.contains('<') { " VALUE" } else { "" };
                for flag in heading.split([',', ' ']).filter(|word| word.starts_with('-')) {
                    argument = format!("{command} {flag}");
                    self.add(format!("flag {argument}{value}"));
                }
            } else if is_heading && text.starts_with(['<', '[']) {
                position += 1;
                argument = format!("{command} #{position}");
                self.add(format!("argument {argument}"));
            } else if let Some((value, _)) =
                text.strip_prefix("- ").and_then(|it| it.split_once(':'))
            {
                self.add(format!("value {argument} {value}"));
            }
            if let Some(variable) = between(text, "[env: ", ['=', ']']) {
                self.add(format!("variable {argument} {variable}"));
            }
            for value in
                between(text, "[possible values: ", [']']).iter().flat_map(|it| it.split(", "))
            {
                self.add(format!("value {argument} {value}"));
            }
        }
    }

    fn cluster(&mut self) {
        let flags = ["--sample", "9", "--autoscale", "1..2", "--window", "100000d"];
        let kind = GraphKind { directed: false, weighted: true };
        let mut roles = Roles::new(&Workload::of_kind(kind, 20, 0, 1), &flags);
        roles.start("coordinator");
        let api = roles.api.clone();
        let [worker, reducer] = ["worker-1", "reducer-1"].map(|name| {
            let address = unused_address();
            roles.environment.push(("BETWIXT_LISTEN", address.clone()));
            roles.start(name);
            Api::new(&format!("http://{address}"))
        });
        api.await_workers(&["worker-1"]);
        api.post("?wait=true", "+ a z").success();
        wait_until("the autoscaler to decide", || {
            api.status()["autoscaler"]["verdict"].as_str().is_some_and(|it| it != "measuring")
        });

        REQUESTS.iter().for_each(|request| self.request(&api, request));
        self.json_output(&api, roles.folder());
        self.grpc(&api);
        for (role, api) in [("coordinator", api), ("worker", worker), ("reducer", reducer)] {
            for path in ["/healthz", "/readyz", "/metrics"] {
                self.add(format!("route {role} GET {path} {}", api.get(path).status));
            }
            let metrics = api.request(Method::GET, "/metrics").send().unwrap().text().unwrap();
            for line in metrics.lines() {
                if let Some(name_and_type) = line.strip_prefix("# TYPE ") {
                    self.add(format!("metric {role} {name_and_type}"));
                } else if let Some((series, _)) = line.split_once('}')
                    && !series.contains("le=")
                {
                    self.add(format!("metric {role} {series}}}"));
                }
            }
        }
    }

    fn request(&mut self, api: &Api, request: &str) {
        let (method, path) = request.split_once(' ').unwrap();
        let body = match method {
            "POST" if path.starts_with("/v1/what-if") => TRIED,
            "POST" => UPDATES,
            _ => "",
        };
        let call = api.request(method.parse().unwrap(), path).body(body);
        if path.starts_with("/v1/watch") {
            // Its answer never ends.
            return self.add(format!("route {request} {}", call.send().unwrap().status().as_u16()));
        }
        let Answer { status, json, .. } = Answer::to(call);
        self.add(format!("route {request} {status}"));
        let route = request.split('?').next().unwrap();
        self.fields(&format!("field {route} {status} "), &json);
    }

    fn json_output(&mut self, api: &Api, folder: &Path) {
        fs::write(folder.join("graph"), "a b\nb c\n").unwrap();
        fs::write(folder.join("updates"), UPDATES).unwrap();
        fs::write(folder.join("tried"), TRIED).unwrap();
        for words in JSON_COMMANDS {
            let words: Vec<_> = words.split(' ').chain(["--json"]).collect();
            let mut command = betwixt(&words);
            for line in
                run(command.current_dir(folder).env("BETWIXT_SERVER", &api.url)).success().lines()
            {
                self.fields(&format!("output {} ", words[0]), &serde_json::from_str(line).unwrap());
            }
        }
    }

    /// Adds the path and the type of every value in some JSON.
    fn fields(&mut self, path: &str, value: &Value) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, value)| self.fields(&format!("{path}.{key}"), value))
            }
            Value::Array(items) => {
                items.iter().for_each(|item| self.fields(&format!("{path}[]"), item))
            }
            Value::Null => {}
            Value::Bool(_) => self.add(format!("{path} boolean")),
            Value::Number(_) => self.add(format!("{path} number")),
            Value::String(_) => self.add(format!("{path} string")),
        }
    }

    fn grpc(&mut self, api: &Api) {
        let file = public_protocol(api);
        for method in file.service.iter().flat_map(|service| &service.method) {
            let stream = |is_one| if is_one { "stream " } else { "" };
            let (takes, gives) =
                (stream(method.client_streaming()), stream(method.server_streaming()));
            let (name, input, output) = (method.name(), method.input_type(), method.output_type());
            self.add(format!("grpc {name}({takes}{input}) returns ({gives}{output})"));
        }
        for message in &file.message_type {
            for field in &message.field {
                let label = match field.label() {
                    Label::Repeated => "repeated ",
                    _ if field.proto3_optional() => "optional ",
                    _ => "",
                };
                let kind = format!("{label}{:?}{}", field.r#type(), field.type_name());
                self.add(format!(
                    "grpc {}.{} = {} {kind}",
                    message.name(),
                    field.name(),
                    field.number()
                ));
            }
        }
        for choice in &file.enum_type {
            for value in &choice.value {
                self.add(format!("grpc {}.{} = {}", choice.name(), value.name(), value.number()));
            }
        }
    }
}

/// What the server says, through reflection, of its own service.
fn public_protocol(api: &Api) -> FileDescriptorProto {
    with_channel(&api.url, Dialer::default(), async |channel| {
        let message_request =
            Some(MessageRequest::FileContainingSymbol("betwixt.v1.Betwixt".into()));
        let question = ServerReflectionRequest { message_request, ..Default::default() };
        let mut reflection = ServerReflectionClient::new(channel);
        let answers = reflection.server_reflection_info(tokio_stream::iter([question])).await;
        match answers.unwrap().into_inner().message().await.unwrap().unwrap().message_response {
            Some(MessageResponse::FileDescriptorResponse(files)) => {
                FileDescriptorProto::decode(&*files.file_descriptor_proto[0]).unwrap()
            }
            other => panic!("{other:?}"),
        }
    })
}

fn between<'a, const N: usize>(text: &'a str, start: &str, ends: [char; N]) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(ends)?.0)
}
