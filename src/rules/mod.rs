//! Rule files: their language, the matching of their patterns, and their instances.
//! Nothing here knows of an e-graph.

mod check;
mod compile;
mod formula;
mod instance;
mod matching;
mod patterns;
mod reductions;
mod relations;
mod rule;
mod set;
mod term_hash;

pub use instance::Instance;
pub use matching::{Bindings, Value};
pub use reductions::{Reduction, Reductions};
pub use relations::{Move, Relations, Signature};
pub use rule::{Body, Builtin, Rule};
use rule::{Condition, End, Factor, Identity, Origin, Piece, Sort, Template, Var, Variable};
pub use set::Rules;
pub use term_hash::{HASH_FIELD, TermHash};
