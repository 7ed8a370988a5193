//! The flags that choose the kernel, the store and the number of threads.

use std::{num::NonZeroUsize, path::PathBuf};

use anyhow::{Context, Result};
use betwixt_engine::{Kernel, Options, Sample, Store, Sweeps};
use clap::Args;

use super::one_of;

/// How the engine runs.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Engine")]
pub struct EngineFlags {
    #[command(flatten)]
    pub kernel: KernelFlags,
    #[command(flatten)]
    pub store: StoreFlags,
    /// The folder that keeps the rows of `--store disk` for the next run
    #[arg(long, env = "BETWIXT_DATA_DIR", value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
}

/// What all who share a job must agree on.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Engine")]
pub struct KernelFlags {
    /// The update algorithm
    #[arg(long, env = "BETWIXT_KERNEL", value_name = "NAME", default_value_t)]
    #[arg(value_parser = one_of::<Kernel>(Kernel::NAMES))]
    pub kernel: Kernel,
    /// Estimate the scores from K sources instead of all
    #[arg(long, env = "BETWIXT_SAMPLE", value_name = "K")]
    pub sample: Option<NonZeroUsize>,
    /// The seed of random choices
    #[arg(long, env = "BETWIXT_SEED", value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

/// What each process chooses for itself.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Engine")]
pub struct StoreFlags {
    /// Where each source's distances and path counts are kept [default: auto; a worker also saves
    /// them to disk]
    #[arg(long, env = "BETWIXT_STORE", value_name = "NAME")]
    #[arg(value_parser = one_of::<Store>(Store::NAMES))]
    pub store: Option<Store>,
    /// The most memory for those rows, such as 512M or 4G [default: a share of what is available]
    #[arg(long, env = "BETWIXT_MEMORY_BUDGET", value_name = "SIZE", value_parser = byte_size)]
    pub memory_budget: Option<u64>,
    /// The most disk space for those rows [default: a share of what is free]
    #[arg(long, env = "BETWIXT_DISK_BUDGET", value_name = "SIZE", value_parser = byte_size)]
    pub disk_budget: Option<u64>,
    /// How many threads compute [default: one for each core]
    #[arg(long, env = "BETWIXT_THREADS", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub sweeps: SweepsFlag,
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct SweepsFlag {
    /// When to find shortest paths by sweeps over a contraction hierarchy, which suit streets
    #[arg(long = "sweeps", env = "BETWIXT_SWEEPS", value_name = "WHEN", default_value_t)]
    #[arg(value_parser = one_of::<Sweeps>(Sweeps::NAMES))]
    pub when: Sweeps,
}

impl EngineFlags {
    /// Starts the threads and gives the engine's options. Call it once.
    pub fn start(&self) -> Result<Options> {
        let mut options = self.store.start(Store::Auto)?;
        options.kernel = self.kernel.kernel;
        options.sample = self.kernel.sample();
        options.data_dir = self.data_dir.clone();
        Ok(options)
    }
}

impl KernelFlags {
    pub fn sample(&self) -> Option<Sample> {
        self.sample.map(|size| Sample { size: size.get(), seed: self.seed })
    }
}

impl StoreFlags {
    /// Starts the threads and gives options with the store and its budgets. Call it once.
    pub fn start(&self, default_store: Store) -> Result<Options> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().with_context(|| format!("cannot start {threads} threads"))?;
        }
        let mut options = Options::default();
        options.store = self.store.unwrap_or(default_store);
        options.sweeps = self.sweeps.when;
        options.memory_budget = self.memory_budget;
        options.disk_budget = self.disk_budget;
        Ok(options)
    }
}

/// Reads `1000`, `512M`, `1.5GiB` or `2GB`. Only `kB`, `MB`, `GB` and `TB` are powers of 1,000.
pub(super) fn byte_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "give a size such as 512M, 4GiB or a number of bytes";
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim().parse::<f64>().ok().filter(|&size| size >= 0.0).ok_or(EXPECTED)?;
    let power = unit.chars().next().and_then(|prefix| "kmgt".find(prefix)).map_or(0, |at| at + 1);
    let base: f64 = match &unit[power.min(1)..] {
        "b" => 1000.0,
        "" | "i" | "ib" => 1024.0,
        _ => return Err(EXPECTED),
    };
    Ok((number * base.powi(power as i32)) as u64)
}

#[cfg(test)]
mod tests {
    use super::byte_size;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        let sizes = ["1000", "2k", "1.5 MiB", "4Gi", "2GB", "7B"].map(byte_size);
        assert_eq!(sizes, [1000, 2048, 3 << 19, 4 << 30, 2_000_000_000, 7].map(Ok));
        assert!(["", "G", "-1", "4X", "4é"].iter().all(|text| byte_size(text).is_err()));
    }
}
