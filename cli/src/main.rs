//! The `betwixt` command: flags, printing and wiring.

mod analysis;
mod batch;
mod client;
mod flags;
mod interrupt;
mod local;
mod logging;
mod manual;
mod progress;
mod roles;
mod serve;
mod table;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  betwixt demo
  betwixt compute graph.txt --vertices scores.csv
  betwixt stream graph.txt --updates updates.txt --json";

/// Exact betweenness centrality of vertices and edges, kept current while a graph changes
#[derive(Parser)]
#[command(name = "betwixt", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

impl Cli {
    /// Parses the command line, or ends the process with the mistake in it.
    fn read() -> Self {
        Self::try_parse()
            .unwrap_or_else(|error| Self::sending_a_file().unwrap_or_else(|| error.exit()))
    }

    /// `send FILE`, which overrides whatever the variables say of Kafka.
    fn sending_a_file() -> Option<Self> {
        let command = Self::command().mut_subcommand("send", client::KafkaFlags::without_variables);
        let matches = command.try_get_matches().ok()?;
        let names_a_file = matches.subcommand_matches("send")?.contains_id("path");
        Self::from_arg_matches(&matches).ok().filter(|_| names_a_file)
    }
}

#[derive(Subcommand)]
enum Command {
    Demo(serve::Demo),
    Compute(local::Compute),
    Stream(local::Stream),
    Communities(analysis::Communities),
    Compare(analysis::Compare),
    Generate(local::Generate),
    Coordinator(roles::Coordinator),
    Worker(roles::Worker),
    Reducer(roles::Reducer),
    Serve(serve::Serve),
    Send(client::Send),
    Top(client::Top),
    Export(client::Export),
    WhatIf(client::WhatIf),
    Status(client::Status),
    Verify(client::Verify),
    Backup(client::Backup),
    Map(batch::Map),
    Reduce(batch::Reduce),
    Completions(manual::Completions),
    ManPages(manual::ManPages),
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Compute(command) => command.run(),
            Self::Stream(command) => command.run(),
            Self::Communities(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Coordinator(command) => command.run(),
            Self::Worker(command) => command.run(),
            Self::Reducer(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Send(command) => command.run(),
            Self::Top(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::WhatIf(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Map(command) => command.run(),
            Self::Reduce(command) => command.run(),
            Self::Completions(command) => command.run(Cli::command()),
            Self::ManPages(command) => command.run(Cli::command()),
        }
    }
}

fn main() -> ExitCode {
    serve::follow_parent();
    let outcome = Cli::read().command.run();
    interrupt::yield_to_ctrl_c();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) if terminal::reader_has_left() => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::FAILURE
        }
    }
}
