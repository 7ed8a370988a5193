//! Endpoints, cutoffs and weighted sources and targets, in random combinations and in small cases.

use betwixt_common::{
    Graph, GraphKind, Length, Measure, Scores, Sources, Update, VertexId, VertexWeights, Weight,
    WeightedUpdate,
};
use betwixt_engine::{
    Error, Kernel, Options, Progress, Sample, Shard, Store, Sweeps, Tracker, brandes_measure,
    compute_measure,
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{
    cases::{diamonds, path},
    fractions,
    kernels::Team,
    random::{DIRECTED, PLAIN, Scenario, add, assert_close, copy_of, remove},
    sweeps::Town,
};

const STORES: [Store; 4] = [Store::Auto, Store::Memory, Store::Disk, Store::None];
const SWEEPS: [Sweeps; 3] = [Sweeps::Auto, Sweeps::Always, Sweeps::Never];

fn random_weight(random: &mut ChaCha8Rng, chance: f64) -> Weight {
    let weight = *[0.125, 0.5, 1.0, 1.0, 3.0].choose(random).unwrap();
    Weight::new(if random.random_bool(chance) { weight } else { 0.0 }).unwrap()
}

/// Any combination. A cutoff is mostly a sum of up to `edges` lengths, which some pairs meet exactly.
fn random_measure(random: &mut ChaCha8Rng, graph: &Graph, edges: usize) -> Measure {
    let mut measure = Measure::default().with_endpoints(random.random());
    if random.random_bool(0.6) {
        let mut lengths: Vec<_> = graph.edges().map(|(_, edge)| edge.length).collect();
        lengths.push(Length::ONE);
        let terms = 0..random.random_range(1..=edges);
        let sum: u128 = terms.map(|_| lengths.choose(random).unwrap().units()).sum();
        let others = [sum - 1, sum + 1, sum + 1, sum * 40, 0, u128::MAX];
        let cutoff = if random.random_bool(0.7) { sum } else { *others.choose(random).unwrap() };
        measure = measure.with_cutoff_units(cutoff);
    }
    for with_list in [Measure::with_sources, Measure::with_targets] {
        if random.random_bool(0.4) {
            let chance = *[0.04, 0.5, 1.0].choose(random).unwrap();
            let ids = (0..graph.vertex_slots() as u32 + 3).map(VertexId);
            let list: Vec<_> = ids.map(|id| (id, random_weight(random, chance))).collect();
            measure = with_list(measure, list);
        }
    }
    measure
}

/// Gives an update random weights, if the measure has a list.
pub fn weighted(random: &mut ChaCha8Rng, measure: &Measure, update: Update) -> WeightedUpdate {
    let weights = (measure.has_lists() && random.random_bool(0.8)).then(|| {
        let mut weight = || random_weight(random, 0.6);
        [(); 2].map(|()| VertexWeights { source: weight(), target: weight() })
    });
    WeightedUpdate::new(update, weights)
}

fn scenario(seed: u64) -> Scenario {
    let mut scenario = Scenario::new(seed);
    scenario.measure = random_measure(&mut scenario.random, &scenario.graph, 5);
    scenario
}

/// In fractions where that is quick, and else by the textbook algorithm, which is checked against them.
fn truth(graph: &Graph, measure: &Measure) -> Scores {
    match graph.vertex_slots() {
        ..64 => fractions::scores(graph, measure),
        _ => brandes_measure(graph, measure, &Progress::default()).unwrap(),
    }
}

fn options(measure: &Measure, store: Store, sweeps: Sweeps) -> Options {
    let mut options = Options::default();
    (options.measure, options.store, options.sweeps) = (measure.clone(), store, sweeps);
    options
}

#[test]
fn scores_from_scratch_agree_with_fractions() {
    let progress = &Progress::default();
    for seed in 0..600 {
        let Scenario { graph, measure, .. } = &scenario(seed);
        let expected = &fractions::scores(graph, measure);
        let textbook = brandes_measure(graph, measure, progress).unwrap();
        assert_close(graph, &textbook, expected, &format!("seed {seed}, textbook"));
        for sweeps in [Sweeps::Always, Sweeps::Never] {
            let found = compute_measure(graph, measure, sweeps, progress).unwrap();
            assert_close(graph, &found, expected, &format!("seed {seed}, sweeps {sweeps}"));
        }
    }
}

#[test]
fn shards_agree_with_fractions_after_every_update() {
    for seed in 0..500 {
        let mut scenario = scenario(seed);
        let mut team = Team::new(&mut scenario, Kernel::Pairs, None);
        for step in 0..25 {
            let context = format!("seed {seed}, step {step}: {:?}", team.step(&mut scenario));
            let Scenario { graph, measure, .. } = &scenario;
            assert_close(graph, &team.scores, &truth(graph, measure), &context);
        }
    }
}

#[test]
fn a_sample_is_drawn_from_the_sources_with_weight() {
    for seed in 1000..1200 {
        let mut scenario = scenario(seed);
        let size = *[1, 4, 20].choose(&mut scenario.random).unwrap();
        let mut team = Team::new(&mut scenario, Kernel::Pairs, Some(Sample { size, seed }));
        for step in 0..25 {
            let context = format!("seed {seed}, step {step}: {:?}", team.step(&mut scenario));
            let Scenario { graph, measure, .. } = &scenario;
            let mut sources: Vec<_> =
                graph.vertices().map(|vertex| (vertex, measure.weights(vertex).source)).collect();
            sources.retain(|source| source.1 != Weight::ZERO);
            sources.sort_by_key(|(vertex, _)| xxh3_64_with_seed(&vertex.0.to_le_bytes(), seed));
            let drawn = measure.clone().with_sources(sources.into_iter().take(size));
            assert_close(graph, &team.scores, &truth(graph, &drawn), &context);
        }
    }
}

#[test]
fn a_tracker_takes_weights_with_single_updates_and_backlogs() {
    let progress = &Progress::default();
    for seed in 2000..2120 {
        let mut scenario = scenario(seed);
        let store = *STORES.choose(&mut scenario.random).unwrap();
        let options = options(&scenario.measure, store, Sweeps::Auto);
        let mut tracker = Tracker::new(scenario.graph.clone(), &options, progress).unwrap();
        let mut versions = Vec::new();
        let mut next = || {
            let update = scenario.weighted_update();
            versions.push(truth(&scenario.graph, &scenario.measure));
            update
        };
        let updates: Vec<_> = (0..40).map(|_| next()).collect();
        let check = |tracker: &Tracker| {
            let (expected, context) =
                (&versions[tracker.version() as usize - 1], format!("seed {seed}"));
            assert_close(tracker.graph(), tracker.scores(), expected, &context);
            Ok::<_, Error>(())
        };
        tracker.apply_weighted(&updates[0], progress).unwrap();
        check(&tracker).unwrap();
        tracker.follow_weighted(&updates[1..25], progress, |tracker, _| check(tracker)).unwrap();
        tracker.catch_up_weighted(&updates[25..], progress).unwrap();
        check(&tracker).unwrap();
        assert_eq!((tracker.version(), tracker.measure()), (40, &scenario.measure));
    }
}

/// Towns are large enough for threads, for several sweeps, and for the cutoff to leave most unvisited.
#[test]
fn searches_and_sweeps_share_a_town() {
    let progress = &Progress::default();
    for seed in 0..64 {
        let (mut town, random) = (Town::new(seed, 18), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut measure = random_measure(random, &town.graph, 14);
        let part = |number: u32| {
            Sources::spans((0..40).map(|run| 30 * run + 10 * number).map(|at| at..=at + 9))
        };
        let shard = |(number, sweeps)| {
            let options = options(&measure, Store::None, sweeps);
            Shard::new(copy_of(&town.graph), part(number), &options).unwrap()
        };
        let mut shards: Vec<_> = (0..).zip(SWEEPS).map(shard).collect();
        let mut scores = Scores::default();
        shards.iter().for_each(|shard| scores.add(&shard.scores(progress).unwrap().to_sparse()));
        for step in 0..9 {
            let before = town.graph.clone();
            let update = weighted(random, &measure, town.update());
            measure.admit(&update, |vertex| before.contains(vertex));
            for (number, shard) in (0..).zip(&mut shards) {
                let whole = if number == 1 { Sources::all() } else { Sources::spans([]) };
                let delta = match step % 3 {
                    0 => shard.apply_weighted(&update),
                    1 => shard.apply_share(&update, &part((number + 1) % 3)),
                    _ => shard.apply_share(&update, &whole),
                };
                scores.apply(&delta.unwrap());
            }
            let context = format!("seed {seed}, step {step}: {update:?}");
            assert_close(&town.graph, &scores, &truth(&town.graph, &measure), &context);
        }
    }
}

/// Checks the vertices' scores after some updates: kept current under every store, and from scratch.
#[track_caller]
fn assert_scores(graph: &Graph, measure: &Measure, updates: &[Update], expected: &[f64]) {
    let progress = &Progress::default();
    for (store, sweeps) in STORES.into_iter().flat_map(|store| SWEEPS.map(|how| (store, how))) {
        let options = options(measure, store, sweeps);
        let mut shard = Shard::new(graph.clone(), Sources::all(), &options).unwrap();
        let mut kept = shard.scores(progress).unwrap();
        for update in updates {
            while shard.build_rows().unwrap() {}
            kept.apply(&shard.apply(update).unwrap());
        }
        for scores in [kept, compute_measure(shard.graph(), measure, sweeps, progress).unwrap()] {
            let found: Vec<_> = shard.graph().vertices().map(|id| scores.vertex(id)).collect();
            assert_eq!(found, expected, "store {store}, sweeps {sweeps}");
        }
    }
}

/// The updates that make a path with these lengths.
fn road(lengths: &[&str]) -> (Graph, Vec<Update>) {
    let edge = |(at, length): (u32, &&str)| {
        Update::AddEdge(VertexId(at), VertexId(at + 1), length.parse().unwrap())
    };
    (Graph::new(GraphKind { weighted: true, ..PLAIN }), (0..).zip(lengths).map(edge).collect())
}

fn cutoff(radius: &str) -> Measure {
    Measure::default().with_cutoff(radius.parse().unwrap())
}

fn one_pair(source: u32, weight: f64, target: u32) -> Measure {
    Measure::default()
        .with_sources([(VertexId(source), Weight::new(weight).unwrap())])
        .with_targets([(VertexId(target), Weight::ONE)])
}

#[test]
fn a_radius_is_in_lengths() {
    let (empty, updates) = road(&["100", "150", "400"]);
    assert_scores(&empty, &cutoff("250"), &updates, &[0.0, 1.0, 0.0, 0.0]);
}

#[test]
fn the_radius_is_exact() {
    let (empty, updates) = road(&["1.1", "2.2"]);
    assert_scores(&empty, &cutoff("3.3"), &updates, &[0.0, 1.0, 0.0]);
    assert_scores(&empty, &cutoff("3.29999999999999999999"), &updates, &[0.0; 3]);
}

#[test]
fn a_pair_comes_into_range() {
    assert_scores(&path(PLAIN, 5), &cutoff("2"), &[add(0, 3)], &[0.5, 0.5, 0.5, 2.5, 0.0]);
    let there_and_back = [add(0, 3), remove(0, 3)];
    assert_scores(&path(PLAIN, 5), &cutoff("2"), &there_and_back, &[0.0, 1.0, 1.0, 1.0, 0.0]);
}

#[test]
fn endpoints_count() {
    let measure = Measure::default().with_endpoints(true);
    assert_scores(&path(PLAIN, 3), &measure, &[add(2, 3)], &[3.0, 5.0, 5.0, 3.0]);
}

#[test]
fn one_pair_counts_half_unless_directed() {
    for (kind, score) in [(PLAIN, 0.5), (DIRECTED, 1.0)] {
        assert_scores(&path(kind, 2), &one_pair(0, 1.0, 2), &[add(1, 2)], &[0.0, score, 0.0]);
    }
}

#[test]
fn a_tiny_score_is_kept() {
    assert_scores(&path(PLAIN, 2), &one_pair(0, 1e-6, 2), &[add(1, 2)], &[0.0, 5e-7, 0.0]);
}

/// A chain of 1,100 diamonds has 2¹¹⁰⁰ shortest paths from end to end, more than a float holds.
#[test]
fn too_many_paths_beyond_the_cutoff_do_no_harm() {
    let (measure, progress) = (&cutoff("7"), &Progress::default());
    for weighted in [false, true] {
        let (chain, kind) = (diamonds(1100), GraphKind { weighted, ..DIRECTED });
        let graph = Graph::from_edges(kind, 3301, chain.edges().map(|(_, edge)| edge)).unwrap();
        for sweeps in SWEEPS {
            let options = options(measure, Store::Auto, sweeps);
            let mut shard = Shard::new(graph.clone(), Sources::all(), &options).unwrap();
            let mut scores = shard.scores(progress).unwrap();
            for update in [remove(1500, 1501), add(3, 3297)] {
                scores.apply(&shard.apply(&update).unwrap());
            }
            assert_close(shard.graph(), &scores, &truth(shard.graph(), measure), "diamonds");
        }
    }
}

#[test]
fn rows_are_kept_for_listed_sources_alone_and_never_under_a_cutoff() {
    let few = [3, 50, 70].map(|id| (VertexId(id), Weight::ONE));
    let rows = |measure: Measure, store| {
        let options = options(&measure, store, Sweeps::Auto);
        Tracker::new(path(PLAIN, 200), &options, &Progress::default()).unwrap().stats().rows
    };
    assert_eq!(rows(Measure::default().with_sources(few), Store::Auto), 3);
    assert_eq!(rows(Measure::default().with_targets(few), Store::Auto), 3);
    assert_eq!(rows(cutoff("5"), Store::Memory), 0);
}

#[test]
fn the_published_kernels_refuse_every_other_measure() {
    let plain = Measure::default;
    for (measure, what) in [
        (plain().with_endpoints(true), "counting endpoints"),
        (cutoff("2"), "a cutoff"),
        (plain().with_sources([]), "a list of sources"),
        (plain().with_targets([]), "a list of targets"),
    ] {
        for kernel in [Kernel::Dependency, Kernel::ICentral, Kernel::Qube] {
            let mut options = options(&measure, Store::Auto, Sweeps::Auto);
            options.kernel = kernel;
            let refusal = Tracker::new(path(PLAIN, 3), &options, &Progress::default()).err();
            let expected =
                format!("the {kernel} kernel does not support {what}; use the pairs kernel");
            assert_eq!(refusal.unwrap().to_string(), expected);
        }
    }
}
