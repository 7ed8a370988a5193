//! `betwixt._native`, through which the Python package reaches `betwixt-analysis`.
//!
//! The package gives each of the user's vertices a number, and that number in decimal is the vertex's
//! name here. Nothing in this module is public: `betwixt/_native.pyi` describes it to the package.
#![cfg(feature = "extension")]

mod compute;
mod error;
mod keywords;
mod network;
mod read;
mod table;
mod tracker;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        compute::{communities, compute, ignored_parameters},
        network::Network,
        read::{end_columns, length_column, read_file},
        table::{ChangeTable, Table},
        tracker::Tracker,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
