//! The traits of each type, also those that the compiler gives it. Only compiling checks these.

use std::{
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    panic::{RefUnwindSafe, UnwindSafe},
    str::FromStr,
};

use betwixt_common::{read, write, *};
use betwixt_engine::*;
use serde::{Serialize, de::DeserializeOwned};

/// Fails to compile unless each type has all of the traits.
macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+) => {
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// What a type of plain data has.
trait Data: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Data for T {}

implement!([Data + Copy + Ord + Hash + Default]: VertexId, EdgeId);
implement!([Data + Copy + Ord + Hash + Display + FromStr<Err = LengthError>]: Length);
implement!([Data + Copy + Eq + Default + Serialize + DeserializeOwned]: GraphKind);
implement!([Data + Copy + Eq + Error]: GraphError, LengthError);
implement!([Data + Copy + Eq]: Edge, Update, Operation);
implement!([Data + Copy]: Scale);
implement!([Data + Default]: Graph, Names, Network, Scores);
implement!([Data + PartialEq]: NamedUpdate, Scores);

implement!([Data + Eq + FromStr<Err = read::Error>]:
    read::Column, read::DateOrder, read::DecimalMark, read::Encoding, read::Format);
implement!([Copy]: read::DateOrder, read::DecimalMark, read::Encoding, read::Format);
implement!([Data + Display]: read::Column, read::Format, read::Summary);
implement!([Data + Default]: read::Options, write::Ranking);
implement!([Error + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static]: read::Error);
implement!([Send + Sync + Unpin]: read::Updates<std::fs::File>);
implement!([Data + PartialEq + Serialize + DeserializeOwned]:
    write::EdgeScore, write::Ranking, write::VertexScore);

implement!([Data + Copy + Eq + Default]: Kernel, Store, StoreStats);
implement!([Data + Copy + Eq]: Sample, Until);
implement!([Data + Copy + PartialEq]: Accuracy, Basis, Estimator);
implement!([Serialize]: Accuracy);
implement!([Data]: Clustered, Estimate, Hierarchy);
implement!([Data + PartialEq]: Split);
implement!([Data + Default]: Options);
implement!([Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: Progress);
implement!([Error + Send + Sync + Unpin + 'static]: betwixt_engine::Error);
implement!([Send + Sync + Unpin + 'static]: Tracker);

implement!([Data + Copy + PartialEq]: Weight, VertexWeights);
implement!([Data + Copy + Eq + Error]: WeightError, CutoffError);
implement!([Data + Copy + Eq + Display + FromStr<Err = CutoffError>]: Cutoff);
implement!([Data + PartialEq]: Measure, WeightedUpdate, VertexList);
implement!([Data + Default + Eq + Serialize + DeserializeOwned]: NamedMeasure);
implement!([Data + Copy + Eq + Default]: Sweeps);
implement!([Data + Copy]: Applied);
