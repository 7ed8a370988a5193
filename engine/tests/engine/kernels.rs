//! Every kernel against the oracle after every update, over stores and splits of the sources.

use betwixt_common::{Graph, GraphKind, Scores, Sources, Update, WeightedUpdate};
use betwixt_engine::{Kernel, Options, Progress, Sample, Shard, Store, Sweeps};
use rand::{RngExt, seq::IndexedRandom};

use crate::random::{
    PLAIN, Scenario, add, assert_close, assert_exact, copy_of, graph_of, grid, remove,
};

/// Shards that share out the sources, and their summed scores.
pub struct Team {
    shards: Vec<Shard>,
    pub scores: Scores,
    /// How likely an update is to be scored in shares, which drops the rows.
    sharing: f64,
}

/// Some sets that hold every id once.
fn partition(scenario: &mut Scenario, parts: usize) -> Vec<Sources> {
    let run = *[1, 5, 64].choose(&mut scenario.random).unwrap();
    let holders: Vec<_> = (0..400).map(|_| scenario.random.random_range(0..parts)).collect();
    let held = |number| {
        let runs = (0..400).filter(|&part| holders[part as usize] == number);
        Sources::spans(runs.map(|part| part * run..=part * run + run - 1))
    };
    (0..parts).map(held).collect()
}

impl Team {
    /// Each shard gets a store of its own kind, with or without room for all its rows.
    pub fn new(scenario: &mut Scenario, kernel: Kernel, sample: Option<Sample>) -> Self {
        let mut shards = Vec::new();
        for number in 0..scenario.random.random_range(1..4) {
            let mut options = Options::default();
            (options.kernel, options.sample) = (kernel, sample);
            options.measure = scenario.measure.clone();
            options.store = *[Store::Memory, Store::Auto, Store::Disk, Store::None]
                .choose(&mut scenario.random)
                .unwrap();
            options.sweeps = *[Sweeps::Auto, Sweeps::Always].choose(&mut scenario.random).unwrap();
            options.memory_budget =
                *[None, None, Some(0), Some(70_000)].choose(&mut scenario.random).unwrap();
            options.disk_budget =
                *[None, None, Some(200_000)].choose(&mut scenario.random).unwrap();
            let graph = if number == 0 { scenario.graph.clone() } else { copy_of(&scenario.graph) };
            shards.push(Shard::new(graph, Sources::all(), &options).unwrap());
        }
        let sharing = *[0.0, 0.05, 0.5].choose(&mut scenario.random).unwrap();
        let mut team = Self { shards, scores: Scores::default(), sharing };
        team.deal(scenario);
        team.recompute();
        team
    }

    fn deal(&mut self, scenario: &mut Scenario) {
        let parts = partition(scenario, self.shards.len());
        for (shard, sources) in self.shards.iter_mut().zip(parts) {
            shard.set_sources(sources);
            while scenario.random.random_bool(0.9) && shard.build_rows().unwrap() {}
        }
    }

    fn recompute(&mut self) {
        self.scores = Scores::default();
        for shard in &self.shards {
            self.scores.add(&shard.scores(&Progress::default()).unwrap().to_sparse());
        }
    }

    /// Any shard scores any piece, and some shard scores several.
    fn recompute_in_pieces(&mut self, scenario: &mut Scenario) {
        self.scores = Scores::default();
        for piece in partition(scenario, 4) {
            let scorer = scenario.random.random_range(0..self.shards.len());
            let part = self.shards[scorer].scores_of(&piece, &Progress::default()).unwrap();
            self.scores.add(&part.to_sparse());
        }
    }

    pub fn step(&mut self, scenario: &mut Scenario) -> WeightedUpdate {
        let update = scenario.weighted_update();
        if scenario.random.random_bool(0.03) {
            self.shards.iter_mut().for_each(|shard| shard.skip_weighted(&update));
            self.recompute();
        } else if scenario.random.random_bool(0.03) {
            self.shards.iter_mut().for_each(|shard| shard.skip_weighted(&update));
            self.recompute_in_pieces(scenario);
        } else if scenario.random.random_bool(self.sharing) {
            let shares = partition(scenario, self.shards.len());
            for (shard, share) in self.shards.iter_mut().zip(shares) {
                self.scores.apply(&shard.apply_share(&update, &share).unwrap());
            }
        } else if scenario.random.random_bool(self.sharing) {
            let scorer = scenario.random.random_range(0..self.shards.len());
            for (number, shard) in self.shards.iter_mut().enumerate() {
                if number == scorer {
                    self.scores.apply(&shard.apply_share(&update, &Sources::all()).unwrap());
                } else {
                    shard.skip_weighted(&update);
                }
            }
        } else {
            self.shards
                .iter_mut()
                .for_each(|shard| self.scores.apply(&shard.apply_weighted(&update).unwrap()));
        }
        if scenario.random.random_bool(0.03) {
            self.recompute_in_pieces(scenario);
        }
        if scenario.random.random_bool(0.15) {
            self.deal(scenario);
        }
        update
    }
}

fn follows_random_updates(kernel: Kernel, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut scenario = Scenario::new(seed);
        if kernel.check(scenario.graph.kind()).is_err() {
            continue;
        }
        let mut team = Team::new(&mut scenario, kernel, None);
        assert_exact(&scenario.graph, &team.scores, &format!("seed {seed}, first scores"));
        for step in 0..30 {
            let update = team.step(&mut scenario);
            assert_exact(
                &scenario.graph,
                &team.scores,
                &format!("seed {seed}, step {step}: {update:?}"),
            );
        }
    }
}

#[test]
fn pairs_follows_random_updates() {
    follows_random_updates(Kernel::Pairs, 0..400);
}

#[test]
fn dependency_follows_random_updates() {
    follows_random_updates(Kernel::Dependency, 1000..1200);
}

#[test]
fn icentral_follows_random_updates() {
    follows_random_updates(Kernel::ICentral, 3000..3200);
}

#[test]
fn qube_follows_random_updates() {
    follows_random_updates(Kernel::Qube, 4000..4200);
}

#[test]
fn a_sample_stays_what_a_fresh_draw_would_give() {
    for seed in 2000..2160 {
        let mut scenario = Scenario::new(seed);
        let size = *[1, 4, 20, 1000].choose(&mut scenario.random).unwrap();
        let kernel = match seed % 10 {
            0 | 5 => Kernel::Dependency,
            2 => Kernel::ICentral,
            4 => Kernel::Qube,
            _ => Kernel::Pairs,
        };
        let mut options = Options::default();
        options.sample = Some(Sample { size, seed });
        let mut team = Team::new(&mut scenario, kernel, options.sample);
        for step in 0..30 {
            let context = format!("seed {seed}, step {step}: {:?}", team.step(&mut scenario));
            let graph = &scenario.graph;
            let fresh = Shard::new(graph.clone(), Sources::all(), &options).unwrap();
            assert_eq!(fresh.stats().sources, size.min(graph.vertex_count()));
            assert_close(
                graph,
                &team.scores,
                &fresh.scores(&Progress::default()).unwrap(),
                &context,
            );
            if size >= graph.vertex_count() {
                assert_exact(graph, &team.scores, &context);
            }
        }
    }
}

/// Follows updates with every row stored, checking the scores after each, and returns the shard.
pub fn follow(graph: &Graph, kernel: Kernel, store: Store, updates: &[Update]) -> (Shard, Scores) {
    let mut options = Options::default();
    (options.kernel, options.store) = (kernel, store);
    let mut shard = Shard::new(graph.clone(), Sources::all(), &options).unwrap();
    let mut scores = shard.scores(&Progress::default()).unwrap();
    for update in updates {
        while shard.build_rows().unwrap() {}
        scores.apply(&shard.apply(update).unwrap());
        assert_exact(shard.graph(), &scores, &format!("{kernel}, {store}, {update:?}"));
    }
    (shard, scores)
}

pub const SET_UPS: [(Kernel, Store); 4] = [
    (Kernel::Pairs, Store::Memory),
    (Kernel::Pairs, Store::Disk),
    (Kernel::Pairs, Store::None),
    (Kernel::Dependency, Store::Memory),
];

#[test]
fn rounded_path_counts_survive_removals() {
    let updates = [remove(0, 1), remove(527, 528), add(0, 1023), remove(0, 1023), add(0, 1)];
    for (kernel, store) in SET_UPS {
        follow(&grid(32), kernel, store, &updates);
    }
}

/// The ring's cones are large, so `pairs` confines itself to the block.
#[test]
fn trees_and_cycles_that_hang_from_the_block_keep_their_scores() {
    let ring = (0..60).map(|v| (v, (v + 1) % 60));
    let trees = (60..150).map(|v| (v, (v - 60) * 2 / 3 + v % 2 * (v - 60) / 3));
    let triangles = (0..10).flat_map(|t| {
        let (hook, a, b) = (t * 13, 150 + 2 * t, 151 + 2 * t);
        [(hook, a), (a, b), (b, hook)]
    });
    let edges: Vec<_> = ring.chain(trees).chain(triangles).collect();
    let updates = [add(0, 30), add(149, 161), remove(0, 1), remove(149, 161), remove(0, 30)];
    for kind in [PLAIN, GraphKind { weighted: true, ..PLAIN }] {
        for (kernel, store) in SET_UPS {
            follow(&graph_of(kind, edges.iter().copied()), kernel, store, &updates);
        }
    }
}
