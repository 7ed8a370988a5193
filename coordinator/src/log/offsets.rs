//! How far each stream has come.

use std::sync::{Arc, Mutex, MutexGuard};

use super::recent::Recent;

/// Streams whose ids start so are partitions of Kafka topics.
pub const KAFKA_PREFIX: &str = "kafka:";

/// Shared, so that asking never waits for the disk. Kafka's streams are remembered apart from the
/// others, so that many short streams cannot push out a quiet partition.
#[derive(Clone, Default)]
pub(crate) struct Offsets(Arc<Mutex<[Recent<u64>; 2]>>);

impl Offsets {
    pub(crate) fn of(&self, stream: &str) -> u64 {
        self.lock()[table(stream)].get(stream).unwrap_or(0)
    }

    pub(super) fn set(&self, stream: &str, offset: u64) {
        self.lock()[table(stream)].set(stream, offset);
    }

    /// In an order in which setting them again gives the same.
    pub(super) fn to_vec(&self) -> Vec<(Arc<str>, u64)> {
        self.lock().iter().flat_map(Recent::to_vec).collect()
    }

    fn lock(&self) -> MutexGuard<'_, [Recent<u64>; 2]> {
        self.0.lock().expect("nothing panics while it holds the offsets")
    }
}

fn table(stream: &str) -> usize {
    usize::from(stream.starts_with(KAFKA_PREFIX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_streams_do_not_push_out_a_partition() {
        let offsets = Offsets::default();
        ["kafka:events:0", "first"].iter().for_each(|stream| offsets.set(stream, 7));
        (0..100_000).for_each(|number| offsets.set(&number.to_string(), 1));
        assert_eq!([offsets.of("kafka:events:0"), offsets.of("first")], [7, 0]);
    }
}
