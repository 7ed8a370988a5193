//! The stored form of snapshots and records, as Protocol Buffers. Folders outlive releases, so a
//! tag never changes its meaning, and anything that an older release would misread raises
//! [`VERSION`].
//!
//! Messages that are written one after another read as one, with their lists joined. That lets a
//! large snapshot be made a piece at a time.

mod measure;

use std::iter;

use betwixt_common::{
    EdgeTimes, GraphKind, Length, NamedMeasure, NamedUpdate, Names, Network, Operation, Time,
    Version, VertexId,
};
use betwixt_proto::cluster::{GraphChunk, Malformed, Mark, assemble, decode_length};
use bytes::Bytes;
use prost::Message;

use self::measure::StoredMeasure;
use super::{Entry, FrozenState, LogState, Offsets, recent::Recent};
use crate::{
    Position, Receipt, Settings,
    network::{NetworkAt, SharedNetwork},
};

/// The latest format. Format 2 adds the minimum length and the measure, and format 3 the window.
pub(super) const VERSION: u32 = 3;

/// The earliest format that holds these settings, so that older releases open what they can.
pub(super) fn version_for(settings: &Settings) -> u32 {
    match settings {
        Settings { window: Some(_), .. } => 3,
        _ if settings.min_length.is_some() || settings.measure != NamedMeasure::default() => 2,
        _ => 1,
    }
}

/// How many bytes of names, and how many keys, streams or times, make a piece of a snapshot.
const PIECE_BYTES: usize = 128 << 10;
const PIECE_KEYS: usize = 4096;

#[derive(Message)]
struct StoredState {
    #[prost(message, optional, tag = "1")]
    mark: Option<Mark>,
    #[prost(bool, tag = "2")]
    directed: bool,
    #[prost(bool, tag = "3")]
    weighted: bool,
    #[prost(string, tag = "4")]
    kernel: String,
    #[prost(uint64, optional, tag = "5")]
    sample: Option<u64>,
    #[prost(uint64, tag = "6")]
    seed: u64,
    #[prost(message, repeated, tag = "7")]
    graph: Vec<GraphChunk>,
    /// One for each vertex, by rising id, in UTF-8.
    #[prost(bytes = "bytes", repeated, tag = "8")]
    names: Vec<Bytes>,
    /// Oldest first, as are the streams.
    #[prost(message, repeated, tag = "9")]
    receipts: Vec<StoredReceipt>,
    #[prost(message, repeated, tag = "10")]
    streams: Vec<StoredPosition>,
    /// In decimal.
    #[prost(string, optional, tag = "11")]
    min_length: Option<String>,
    /// Absent for plain betweenness.
    #[prost(message, optional, tag = "20")]
    measure: Option<StoredMeasure>,
    /// As `--window` takes it.
    #[prost(string, optional, tag = "30")]
    window: Option<String>,
    /// In microseconds since 1970, as are the edges' times. The lowest number stands for none.
    #[prost(sfixed64, optional, tag = "31")]
    newest_time: Option<i64>,
    /// One for each edge slot, by rising id. Those past the end have none.
    #[prost(sfixed64, repeated, tag = "32")]
    edge_times: Vec<i64>,
}

#[derive(Message)]
struct StoredReceipt {
    #[prost(string, tag = "1")]
    key: String,
    #[prost(uint64, tag = "2")]
    version: u64,
    #[prost(uint64, tag = "3")]
    accepted: u64,
    #[prost(uint64, tag = "4")]
    unchanged: u64,
}

#[derive(Message)]
struct StoredPosition {
    #[prost(string, tag = "1")]
    stream: String,
    #[prost(uint64, tag = "2")]
    offset: u64,
}

#[derive(Message)]
struct StoredRecord {
    #[prost(message, repeated, tag = "1")]
    entries: Vec<StoredEntry>,
}

#[derive(Message)]
struct StoredEntry {
    #[prost(message, repeated, tag = "1")]
    updates: Vec<StoredUpdate>,
    #[prost(string, optional, tag = "2")]
    key: Option<String>,
    #[prost(message, optional, tag = "3")]
    position: Option<StoredPosition>,
}

#[derive(Message)]
struct StoredUpdate {
    #[prost(bool, tag = "1")]
    removes: bool,
    #[prost(string, tag = "2")]
    source: String,
    #[prost(string, optional, tag = "3")]
    target: Option<String>,
    /// In decimal.
    #[prost(string, optional, tag = "4")]
    length: Option<String>,
    /// In place of that among strengths, as in a graph's chunk.
    #[prost(bytes = "vec", optional, tag = "15")]
    strength: Option<Vec<u8>>,
    /// In seconds since 1970, and only under a window.
    #[prost(double, optional, tag = "5")]
    time: Option<f64>,
}

/// The pieces of a snapshot, each made when it is asked for.
pub(super) fn encode_state(state: FrozenState) -> impl Iterator<Item = Vec<u8>> + Send {
    let FrozenState { settings, network, mark, times, offsets, receipts } = state;
    let (newest_time, edge_times) = times.unzip();
    let head = StoredState {
        mark: Some(mark),
        directed: settings.kind.directed,
        weighted: settings.kind.weighted,
        kernel: settings.kernel.clone(),
        sample: settings.sample.map(|size| size as u64),
        seed: settings.seed,
        min_length: settings.min_length.as_ref().map(Length::to_string),
        measure: StoredMeasure::of(&settings.measure),
        window: settings.window.map(|window| window.to_string()),
        newest_time: newest_time.map(|time| time.0),
        ..StoredState::default()
    };
    let graph = network.clone().into_chunks();
    let graph = graph.map(|chunk| StoredState { graph: vec![chunk], ..StoredState::default() });
    let names = name_pieces(network).map(|names| StoredState { names, ..StoredState::default() });
    let receipts =
        receipts.into_iter().map(|(key, Receipt { version, accepted, unchanged, .. })| {
            StoredReceipt { key: key.to_string(), version: version.0, accepted, unchanged }
        });
    let receipts =
        pieces(receipts).map(|receipts| StoredState { receipts, ..StoredState::default() });
    let streams = offsets.into_iter();
    let streams =
        streams.map(|(stream, offset)| StoredPosition { stream: stream.to_string(), offset });
    let streams = pieces(streams).map(|streams| StoredState { streams, ..StoredState::default() });
    let times = pieces(edge_times.into_iter().flatten().map(|time| time.0));
    let times = times.map(|edge_times| StoredState { edge_times, ..StoredState::default() });
    let all =
        iter::once(head).chain(graph).chain(names).chain(times).chain(receipts).chain(streams);
    all.map(|piece| piece.encode_to_vec())
}

/// Adds a whole snapshot to `out`.
pub(super) fn write_state(state: FrozenState, out: &mut Vec<u8>) {
    encode_state(state).for_each(|piece| out.extend(piece));
}

fn pieces<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    let next = move || items.by_ref().take(PIECE_KEYS).collect::<Vec<_>>();
    iter::repeat_with(next).take_while(|piece| !piece.is_empty())
}

fn name_pieces(network: NetworkAt) -> impl Iterator<Item = Vec<Bytes>> {
    let mut slots = (0..network.lock().size().vertex_slots as u32).map(VertexId);
    iter::from_fn(move || {
        let (network, mut names, mut bytes) = (network.lock(), Vec::new(), 0);
        while bytes < PIECE_BYTES
            && let Some(id) = slots.next()
        {
            let name = network.name(id);
            bytes += 1 + name.map_or(0, str::len);
            names.extend(name.map(|name| Bytes::copy_from_slice(name.as_bytes())));
        }
        (bytes > 0).then_some(names)
    })
}

pub(super) fn decode_state(bytes: Bytes) -> Result<LogState, Malformed> {
    let stored = StoredState::decode(bytes).map_err(|_| Malformed("snapshot"))?;
    let mark = stored.mark.ok_or(Malformed("snapshot"))?;
    let kind = GraphKind { directed: stored.directed, weighted: stored.weighted };
    let graph = assemble(kind, &stored.graph)?;
    let mut names = stored.names.iter().map_while(|name| str::from_utf8(name).ok());
    let slots = (0..graph.vertex_slots() as u32).map(VertexId);
    let names = Names::from_slots(slots.map(|id| graph.contains(id).then(|| names.next())?));
    let names = names.filter(|names| names.len() == graph.vertex_count());
    let network = Network { names: names.ok_or(Malformed("table of names"))?, graph };

    let (mut receipts, offsets) = (Recent::default(), Offsets::default());
    for StoredReceipt { key, version, accepted, unchanged } in stored.receipts {
        receipts
            .set(&key, Receipt { version: Version(version), accepted, unchanged, repeated: false });
    }
    for StoredPosition { stream, offset } in stored.streams {
        offsets.set(&stream, offset);
    }
    let sample = stored.sample.map(|size| size as usize);
    let min_length = stored.min_length.map(|text| text.parse()).transpose();
    let min_length = min_length.map_err(|_| Malformed("minimum length"))?;
    let measure = stored.measure.unwrap_or_default().into_measure()?;
    let (kernel, seed) = (stored.kernel, stored.seed);
    let window = stored.window.map(|text| text.parse()).transpose();
    let window = window.map_err(|_| Malformed("window"))?;
    let (newest, times) = (stored.newest_time.map_or(Time::NONE, Time), stored.edge_times);
    let times =
        window.map(|it| EdgeTimes::from_slots(it, newest, times.into_iter().map(Time).collect()));
    let network = SharedNetwork::new(network, measure.clone(), times, Version(mark.version));
    let settings = Settings { kind, measure, kernel, sample, seed, min_length, window };
    Ok(LogState { settings, network, mark, offsets, receipts })
}

pub(super) fn encode_entries(entries: &[Entry]) -> Vec<u8> {
    let is_strength = |length: &Length| length.strength_units().is_some();
    let update = |update: &NamedUpdate| StoredUpdate {
        removes: update.operation == Operation::Remove,
        source: update.source.clone(),
        target: update.target.clone(),
        length: update.length.filter(|it| !is_strength(it)).map(|it| it.to_string()),
        strength: update.length.filter(is_strength).map(|it| it.to_bits().to_le_bytes().into()),
        time: update.time,
    };
    let entries = entries.iter().map(|entry| StoredEntry {
        updates: entry.updates.iter().map(update).collect(),
        key: entry.key.clone(),
        position: entry
            .position
            .clone()
            .map(|Position { stream, offset }| StoredPosition { stream, offset }),
    });
    StoredRecord { entries: entries.collect() }.encode_to_vec()
}

pub(super) fn decode_entries(bytes: &[u8]) -> Result<Vec<Entry>, Malformed> {
    let update = |StoredUpdate { removes, source, target, length, strength, time }| {
        let operation = if removes { Operation::Remove } else { Operation::Add };
        let length =
            length.map(|text| text.parse()).transpose().map_err(|_| Malformed("length"))?;
        let length = strength.map(|bytes| decode_length(&bytes)).transpose()?.or(length);
        Ok(NamedUpdate { operation, source, target, length, time })
    };
    let record = StoredRecord::decode(bytes).map_err(|_| Malformed("record"))?;
    let entries = record.entries.into_iter().map(|StoredEntry { updates, key, position }| {
        let position =
            position.map(|StoredPosition { stream, offset }| Position { stream, offset });
        Ok(Entry {
            updates: updates.into_iter().map(update).collect::<Result<_, _>>()?,
            key,
            position,
        })
    });
    entries.collect()
}
