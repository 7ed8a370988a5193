//! The commands that talk to a running cluster over HTTP.

mod audit;
mod backup;
mod batcher;
mod kafka;
mod scores;
mod send;
mod server;
mod status;
mod verify;
mod what_if;

pub use audit::audit;
pub use backup::Backup;
pub use kafka::KafkaFlags;
pub use scores::{Export, Top};
pub use send::Send;
pub use server::Server;
pub use status::Status;
pub use verify::Verify;
pub use what_if::WhatIf;
