//! Real processes on loopback, used and broken as users and operators would.

mod backups;
mod clients;
mod elasticity;
mod exactly_once;
mod failover;
mod formats;
mod grpc;
mod kafka;
mod kinds;
mod lengths;
mod limits;
mod measures;
mod metrics;
mod probes;
mod recovery;
mod released;
mod routes;
mod scaler;
mod security;
mod serve;
mod traffic;
mod what_if;
mod window;
