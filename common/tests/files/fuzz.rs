//! Damages small files of every format at random. A reader may refuse them, but never panic.
//!
//! `BETWIXT_FUZZ_CASES` and `BETWIXT_FUZZ_SEED` make it a long run, and `BETWIXT_FUZZ_READER` keeps
//! it to the files of one reader.

use std::{env, panic};

use betwixt_common::read::{self, Column, Options, ScoreFile};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{Trickle, formats, gzip, lines, weighted};

/// Each file, and the reader that it is meant for.
const SEEDS: &[(&str, &str)] = &[
    ("pajek", formats::PAJEK),
    ("metis", formats::METIS),
    ("dimacs", formats::DIMACS),
    ("mtx", formats::MATRIX),
    ("gml", formats::GML),
    ("graphml", formats::GRAPHML),
    ("gexf", formats::GEXF),
    ("pajek", "*Vertices 3 1\n*Matrix\n0 5\n*Edgeslist\n1 2 3\n"),
    ("mtx", "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n4\n"),
    ("edgelist", "# Directed\n# from to\n3 2\n0 1\n1 2\n"),
    ("edgelist", "% bip dynamic\n% 2 2 2\n1 2 +1 946684800\n1 2 -1\t946684801\n"),
    (
        "csv",
        "Title\nsep=;\nSource;Target;Type;Weight\n\"a\"\"\nb\";é;Directed;1.234,5\n#x;y;Undirected;2\n",
    ),
    ("edgelist", "gene1 gene2 score\na b {'weight': 2}\nb c 1,5\n"),
    ("updates", "+ a b 2.5 @2024-03-14 10:00:00 +01:00\n- \"a b\"\nc d 1082040961\n+,a,b,,5\n"),
    (
        "updates",
        "op,source,target,weight,time\n+,a,b,1e3,3/14/24 3:00 PM\nremove,a,,,14 Mar 2024\n",
    ),
    (
        "jsonl",
        "{\"op\":\"+\",\"source\":1,\"target\":\"\\u00e9\",\"weight\":2,\"time\":\"20240314T150000Z\"}\n",
    ),
    ("scores", "Title\nvertex;betweenness;estimate\n\"a\nb\";1,5;ego\n'=c;2;ego\n"),
    ("scores", "0:\t 1.5\n1: 2\n"),
    ("scores", "{\"source\":1,\"target\":\"b\",\"betweenness\":2.5}\n"),
];

const PIECES: &[&str] = &[
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "#",
    "%",
    "*",
    "@",
    "+",
    "-",
    "[",
    "]",
    "<",
    ">",
    "&",
    "{",
    "}",
    "/",
    ":",
    ".",
    "0",
    "1",
    "e",
    "é",
    "中",
    "\u{a0}",
    "\u{feff}",
    "\u{85}",
    "4294967296",
    "18446744073709551615",
    "99999999",
    "1e400",
    "NaN",
    "source",
    "target",
];

fn damaged(seeds: &[&str], random: &mut ChaCha8Rng) -> Vec<u8> {
    let mut file = seeds.choose(random).unwrap().as_bytes().to_vec();
    for _ in 0..random.random_range(1..6) {
        let start = random.random_range(0..=file.len());
        let reach = *[0, 1, 2, 8, 40, 400].choose(random).unwrap();
        let end = file.len().min(start + random.random_range(0..=reach));
        let other = SEEDS.choose(random).unwrap().1.as_bytes();
        let patch = match random.random_range(0..10) {
            0 => vec![random.random()],
            1 | 2 => Vec::new(),
            3 => file[start..end].repeat(2),
            4 => other[random.random_range(0..other.len())..].iter().take(reach).copied().collect(),
            _ => PIECES.choose(random).unwrap().as_bytes().to_vec(),
        };
        file.splice(start..end, patch);
    }
    match random.random_range(0..60) {
        0 => gzip(&file).into_iter().take(random.random_range(0..300)).collect(),
        1 => file.into_iter().flat_map(|byte| [byte, 0]).collect(),
        _ => file,
    }
}

fn some_options(random: &mut ChaCha8Rng) -> Options {
    fn rarely<T: Clone>(random: &mut ChaCha8Rng, values: &[T]) -> Option<T> {
        random.random_ratio(1, 12).then(|| values.choose(random).unwrap().clone())
    }
    let columns = [Column::Number(1), Column::Number(3), Column::Name("weight".into())];
    let mut options = Options::default();
    options.weighted = random.random();
    let formats: Vec<_> =
        "edgelist csv tsv jsonl mtx pajek graphml gml gexf metis dimacs".split(' ').collect();
    options.format = rarely(random, &formats).map(|name| name.parse().unwrap());
    options.directed = rarely(random, &[true, false]);
    options.header = rarely(random, &[true, false]);
    options.delimiter = rarely(random, b" ,\t:");
    options.source_column = rarely(random, &columns);
    options.target_column = rarely(random, &columns);
    options.weight_column = rarely(random, &columns);
    options.time_column = rarely(random, &columns);
    options
}

/// Returns whether the file was read as a graph or as scores.
fn exercise(file: &[u8], options: &Options, piece: usize) -> bool {
    let stream = read::updates(Trickle(file, piece), "file", options);
    let updates: Vec<_> = stream.map_while(Result::ok).collect();
    let again: Result<Vec<_>, _> =
        read::updates(lines(&updates).as_bytes(), "copy", &weighted()).collect();
    assert_eq!(again.unwrap(), updates);

    let graph = read::graph(Trickle(file, piece), "file", options);
    match &graph {
        Ok((network, _)) => assert_eq!(network.graph.vertex_count(), network.names.len()),
        Err(error) => assert!(
            error.line().is_some() && !error.to_string().contains(char::is_control),
            "{error}"
        ),
    }
    let scores = ScoreFile::read(Trickle(file, piece), "file");
    if let Ok(scores) = &scores {
        assert!(scores.paired_with(scores).unwrap().iter().all(|(left, right)| left == right));
    }
    graph.is_ok() || scores.is_ok()
}

#[test]
fn no_damaged_file_makes_a_reader_panic() {
    let setting =
        |name, default| env::var(name).map_or(default, |text| text.parse::<u64>().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(setting("BETWIXT_FUZZ_SEED", 0));
    let reader = env::var("BETWIXT_FUZZ_READER").ok();
    let is_wanted = |name: &str| reader.as_ref().is_none_or(|wanted| wanted == name);
    let seeds: Vec<_> = SEEDS.iter().filter(|seed| is_wanted(seed.0)).map(|seed| seed.1).collect();
    assert!(!seeds.is_empty(), "there is no reader called {reader:?}");
    let (cases, mut accepted) = (setting("BETWIXT_FUZZ_CASES", 10_000), 0);
    for _ in 0..cases {
        let (file, options) = (damaged(&seeds, &mut random), some_options(&mut random));
        let piece = *[3, 1000, 1000].choose(&mut random).unwrap();
        let outcome = panic::catch_unwind(|| exercise(&file, &options, piece));
        accepted += u64::from(
            outcome.unwrap_or_else(|_| panic!("b\"{}\" {options:?}", file.escape_ascii())),
        );
    }
    assert!(accepted > cases / 20, "only {accepted} files got through a whole reader");
}
