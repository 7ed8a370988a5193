//! Why a worker stopped.

/// A failure that another session would not mend.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Engine(#[from] betwixt_engine::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the coordinator sent a {0}")]
    Protocol(#[from] betwixt_proto::cluster::Malformed),
}
