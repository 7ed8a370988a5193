//! Who may connect and how: tokens, TLS, the listener and the dialler that every role shares.
//!
//! A [`Listener`] checks each request before any route or service sees it, so none can forget to.

mod dialer;
mod gate;
mod listener;
mod tls;
mod token;

use std::{io, net::SocketAddr, path::PathBuf};

pub use dialer::{Channel, Dialer};
pub use gate::discard_body;
pub use listener::{Access, Listener};
pub use tls::{Authority, Identity, install_cryptography};
pub use token::Token;

/// HTTP/2 windows wide enough that a graph or a score vector never waits for an acknowledgement.
const STREAM_WINDOW: u32 = 8 << 20;
const CONNECTION_WINDOW: u32 = 32 << 20;

/// Why a listener or a channel could not be set up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SecurityError {
    #[error("a token must be one or more visible ASCII characters, without spaces")]
    BadToken,
    #[error(
        "{address} is not a loopback address, so it needs a token: set {variable}, or pass \
         --insecure to let in anyone who can reach it"
    )]
    Exposed { address: SocketAddr, variable: &'static str },
    #[error("cannot listen on {address}: {reason}")]
    Listen { address: String, reason: io::Error },
    #[error("{}: {reason}", path.display())]
    Pem { path: PathBuf, reason: String },
    #[error("cannot connect to {url}: {reason}")]
    Url { url: String, reason: String },
}
