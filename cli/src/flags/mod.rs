//! Groups of flags that several commands share.

pub mod engine;
pub mod graph;
pub mod measure;
pub mod method;
pub mod output;
pub mod public;
pub mod scaling;
mod window;

use std::{fmt::Debug, str::FromStr};

use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use engine::EngineFlags;
pub use graph::GraphFlags;
pub use measure::MeasureFlags;
pub use output::OutputFlags;
pub use window::WindowFlags;

/// Parses a flag that takes one of some names, and lists them in the help.
pub fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err: Debug> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).map(|name| name.parse().expect("a listed name parses"))
}
