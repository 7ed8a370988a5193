//! Which paths count, as a user says it: with vertices by name, whether or not the graph has them yet.

use std::{collections::BTreeMap, fmt, str::FromStr, sync::Arc};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use crate::{
    Length, Measure, NamedUpdate, Names, Outline, Update, VertexWeights, Weight, WeightedUpdate,
    length::{Rounding, nearest_units, write_units},
    read::counted,
    reciprocal,
    scale::ListOutline,
};

/// How many of the names that a graph lacks are given as examples.
const EXAMPLES: usize = 3;

/// What a score measures. The default is plain betweenness, and clones are cheap.
///
/// ```
/// use betwixt_common::{NamedMeasure, Names, Weight};
///
/// let mut measure = NamedMeasure::default();
/// measure.cutoff = Some("800".parse()?);
/// measure.sources = Some([("depot".to_owned(), Weight::ONE)].into_iter().collect());
/// assert_eq!(measure.description().unwrap(), "cutoff 800, 1 listed source");
///
/// let mut names = Names::default();
/// let depot = names.intern("depot");
/// assert_eq!(measure.resolve(&names).source_weight(depot), 1.0);
/// # Ok::<(), betwixt_common::CutoffError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NamedMeasure {
    /// Whether the graph's lengths, and its updates', come from [`Length::from_strength`].
    pub strengths: bool,
    /// Whether a path also counts for its two ends.
    pub endpoints: bool,
    /// Only pairs that are no further apart count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff: Option<Cutoff>,
    /// Without a list, every vertex weighs 1 as a source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sources: Option<VertexList>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub targets: Option<VertexList>,
}

impl NamedMeasure {
    /// The same measure by the ids that the names have now.
    pub fn resolve(&self, names: &Names) -> Measure {
        let by_id = |list: &VertexList| -> Vec<_> {
            list.iter().filter_map(|(name, weight)| Some((names.id(name)?, weight))).collect()
        };
        let mut measure = Measure::default().with_endpoints(self.endpoints);
        if let Some(units) = self.cutoff_units() {
            measure = measure.with_cutoff_units(units);
        }
        if let Some(list) = &self.sources {
            measure = measure.with_sources(by_id(list));
        }
        if let Some(list) = &self.targets {
            measure = measure.with_targets(by_id(list));
        }
        measure
    }

    /// Like [`Names::resolve`], with the weights of the update's names. Among strengths, an edge
    /// without a length has strength 1.
    pub fn resolve_update(&self, names: &mut Names, named: &NamedUpdate) -> WeightedUpdate {
        self.weigh(names.resolve(named), named)
    }

    /// Completes an update whose names have been given ids.
    pub(crate) fn weigh(&self, update: Update, named: &NamedUpdate) -> WeightedUpdate {
        let update = match update {
            Update::AddEdge(source, target, _) if named.length.is_none() => {
                Update::AddEdge(source, target, self.default_length())
            }
            update => update,
        };
        let ends = [&named.source, named.target.as_ref().unwrap_or(&named.source)];
        WeightedUpdate::new(update, self.has_lists().then(|| ends.map(|name| self.weights(name))))
    }

    /// In words, such as `strengths, cutoff 2.5, endpoints`. The plain measure has none.
    pub fn description(&self) -> Option<String> {
        let listed = |list: &Option<VertexList>, one, many| {
            list.as_ref().map(|list| counted(list.len(), one, many))
        };
        let parts = [
            self.strengths.then(|| "strengths".to_owned()),
            self.cutoff.map(|cutoff| format!("cutoff {cutoff}")),
            listed(&self.sources, "listed source", "listed sources"),
            listed(&self.targets, "listed target", "listed targets"),
            self.endpoints.then(|| "endpoints".to_owned()),
        ];
        parts.into_iter().flatten().reduce(|text, part| format!("{text}, {part}"))
    }

    /// A note for each list that has names which the graph lacks.
    pub fn absent_names(&self, names: &Names) -> Vec<String> {
        let note = |list: &Option<VertexList>, role: &str| {
            let list = list.as_ref()?;
            let absent = list.iter().map(|entry| entry.0).filter(|name| names.id(name).is_none());
            let absent: Vec<_> = absent.collect();
            let mut examples: Vec<_> =
                absent.iter().take(EXAMPLES).map(|name| format!("{name:?}")).collect();
            examples.extend((absent.len() > EXAMPLES).then(|| "...".to_owned()));
            let (count, all, examples) = (absent.len(), list.len(), examples.join(", "));
            (count > 0)
                .then(|| format!("the graph lacks {count} of {all} listed {role}: {examples}"))
        };
        [note(&self.sources, "sources"), note(&self.targets, "targets")]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The length of an edge for which none is given.
    #[doc(hidden)]
    pub fn default_length(&self) -> Length {
        if self.strengths { Length::STRENGTH_ONE } else { Length::ONE }
    }

    /// The cutoff in the [units](Length::units) of the graph's lengths.
    #[doc(hidden)]
    pub fn cutoff_units(&self) -> Option<u128> {
        let Cutoff(units) = self.cutoff?;
        Some(if self.strengths { reciprocal::of_length(units) } else { units })
    }

    #[doc(hidden)]
    pub fn has_lists(&self) -> bool {
        self.sources.is_some() || self.targets.is_some()
    }

    /// What a vertex of this name weighs.
    #[doc(hidden)]
    pub fn weights(&self, name: &str) -> VertexWeights {
        let weight =
            |list: &Option<VertexList>| list.as_ref().map_or(Weight::ONE, |list| list.weight(name));
        VertexWeights { source: weight(&self.sources), target: weight(&self.targets) }
    }

    #[doc(hidden)]
    pub fn outline(&self) -> Outline {
        let outline = |list: &Option<VertexList>| list.as_ref().map(|list| list.outline);
        let (sources, targets) = (outline(&self.sources), outline(&self.targets));
        Outline { endpoints: self.endpoints, sources, targets }
    }
}

/// A distance of 0 or more, exact to 20 decimal places. Make one from its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cutoff(u128);

/// Text that is no [`Cutoff`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a cutoff must be a number from 0 to 1e18, with at most 20 decimal places")]
#[non_exhaustive]
pub struct CutoffError;

impl FromStr for Cutoff {
    type Err = CutoffError;

    fn from_str(text: &str) -> Result<Self, CutoffError> {
        match nearest_units(text) {
            Ok((units, Rounding::Exact)) if units <= 10u128.pow(38) => Ok(Self(units)),
            _ => Err(CutoffError),
        }
    }
}

impl fmt::Display for Cutoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_units(f, self.0)
    }
}

/// As a string, so that no reader rounds it.
impl Serialize for Cutoff {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Cutoff {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// Names, each with its weight. Any other name weighs 0. Make one with `collect`, where a name that
/// repeats keeps its last weight, or with [`read::vertex_list`](crate::read::vertex_list).
#[derive(Clone, Debug, PartialEq)]
pub struct VertexList {
    weights: Arc<BTreeMap<String, Weight>>,
    outline: ListOutline,
}

/// A weight is never NaN.
impl Eq for VertexList {}

impl VertexList {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    pub fn weight(&self, name: &str) -> Weight {
        self.weights.get(name).copied().unwrap_or(Weight::ZERO)
    }

    /// The names and their weights, in the order of the names' bytes.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Weight)> {
        self.weights.iter().map(|(name, &weight)| (name.as_str(), weight))
    }
}

impl FromIterator<(String, Weight)> for VertexList {
    fn from_iter<I: IntoIterator<Item = (String, Weight)>>(entries: I) -> Self {
        let weights = BTreeMap::from_iter(entries);
        let outline = ListOutline::of(weights.values().map(|weight| weight.get()));
        Self { weights: Arc::new(weights), outline }
    }
}

/// As a map from names to numbers.
impl Serialize for VertexList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(name, weight)| (name, weight.get())))
    }
}

impl<'de> Deserialize<'de> for VertexList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entry = |(name, value)| Ok((name, Weight::new(value).map_err(D::Error::custom)?));
        BTreeMap::<String, f64>::deserialize(deserializer)?.into_iter().map(entry).collect()
    }
}
