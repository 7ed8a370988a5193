//! The flags by which the roles find and trust each other.

use std::{env, fs, path::PathBuf, process};

use anyhow::Result;
use betwixt_proto::security::{Access, Authority, Dialer, Identity, Token};
use clap::{
    Args,
    builder::{BoolishValueParser, NonEmptyStringValueParser},
};

use crate::flags::public::token;

pub const CLUSTER_TOKEN_VARIABLE: &str = "BETWIXT_CLUSTER_TOKEN";

/// Where a coordinator listens for the other roles unless told otherwise.
pub const CLUSTER_ADDRESS: &str = "127.0.0.1:7071";

/// What guards the cluster's own gRPC.
#[derive(Args)]
#[command(next_help_heading = "Cluster security")]
pub struct TrustFlags {
    /// The token that all roles share; prefer the variable, which other users cannot see
    #[arg(long, env = CLUSTER_TOKEN_VARIABLE, hide_env_values = true, allow_hyphen_values = true)]
    #[arg(value_name = "TOKEN")]
    cluster_token: Option<String>,
    /// Serve the other roles over TLS, with the certificate chain in this PEM file
    #[arg(long, env = "BETWIXT_CLUSTER_TLS_CERT", value_name = "FILE")]
    #[arg(requires = "cluster_tls_key")]
    cluster_tls_cert: Option<PathBuf>,
    /// That certificate's private key, in a PEM file
    #[arg(long, env = "BETWIXT_CLUSTER_TLS_KEY", value_name = "FILE")]
    #[arg(requires = "cluster_tls_cert")]
    cluster_tls_key: Option<PathBuf>,
    /// Reach the other roles over TLS, trusting the certificates in this PEM file
    #[arg(long, env = "BETWIXT_CLUSTER_TLS_CA", value_name = "FILE")]
    cluster_tls_ca: Option<PathBuf>,
    /// Listen beyond loopback, and answer to any host name, without a token
    #[arg(long, env = "BETWIXT_INSECURE", value_parser = BoolishValueParser::new())]
    pub insecure: bool,
}

impl TrustFlags {
    /// Who may use this process's cluster port.
    pub fn access(&self) -> Result<Access> {
        let files = self.cluster_tls_cert.as_deref().zip(self.cluster_tls_key.as_deref());
        Ok(Access {
            token: self.token()?,
            token_variable: CLUSTER_TOKEN_VARIABLE,
            identity: files.map(|(chain, key)| Identity::load(chain, key)).transpose()?,
            insecure: self.insecure,
        })
    }

    pub fn dialer(&self) -> Result<Dialer> {
        let authority = self.cluster_tls_ca.as_deref().map(Authority::load).transpose()?;
        Ok(Dialer { token: self.token()?, authority })
    }

    fn token(&self) -> Result<Option<Token>> {
        token(self.cluster_token.as_deref(), CLUSTER_TOKEN_VARIABLE)
    }
}

/// How a worker or a reducer joins.
#[derive(Args)]
pub struct MemberFlags {
    /// The coordinator's cluster address
    #[arg(long, env = "BETWIXT_COORDINATOR", value_name = "ADDR", default_value = CLUSTER_ADDRESS)]
    pub coordinator: String,
    /// This process's name in status, unique within its role [default: HOST-PID]
    #[arg(long, env = "BETWIXT_ID", value_parser = NonEmptyStringValueParser::new())]
    id: Option<String>,
    /// Where to serve /metrics, /healthz, /readyz and gRPC; port 0 takes a free one
    #[arg(long, env = "BETWIXT_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:0")]
    pub listen: String,
}

impl MemberFlags {
    pub fn id(&self) -> String {
        self.id.clone().unwrap_or_else(|| {
            let host = fs::read_to_string("/proc/sys/kernel/hostname").or(env::var("HOSTNAME"));
            format!("{}-{}", host.as_deref().unwrap_or("local").trim(), process::id())
        })
    }
}
