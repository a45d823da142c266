//! Expressions, exact coefficients and kinematics.
//!
//! An expression has two forms. [`Expr`] is the tree as typed, with a span on every node.
//! [`Poly`] is a sum of flat terms over the [`Atom`]s of a [`Store`], and all algebra is done on
//! it. [`lower`] and [`raise`] go between the two.

mod atom;
mod build;
mod coeff;
mod collections;
mod colour;
mod error;
mod fuse;
mod gcd;
pub mod horner;
mod image;
mod kinematics;
mod letter;
pub mod limits;
pub mod lower;
mod measures;
mod name;
mod on_shell;
mod operation;
mod poly;
mod polygon;
mod product;
pub mod raise;
mod role;
mod roots;
mod shift;
mod size;
mod store;
mod symmetry;
mod tree;
mod uses;
pub mod validate;
mod vocabulary;

pub use atom::{Arg, Atom, Hand, Item, Items, Slot, Space, Spinor, is_spinneys};
pub use build::sort_antisymmetric;
pub use coeff::Coeff;
pub use collections::{Map, OrderedMap, OrderedSet, Set};
pub use colour::{COLOURS, Colour};
pub use error::{Error, ErrorKind, Result, Span};
pub use gcd::Euclid;
pub use kinematics::{Decomposition, DiracSign, Kinematics};
pub use letter::Signed;
pub use name::{Name, Sym};
pub use operation::{OnShell, Operation, Replaced, Wanted};
pub use poly::{AtomId, Mono, Poly, Term};
pub use role::Role;
pub use roots::IsZero;
pub use shift::Shift;
pub use store::Store;
pub use symmetry::{SignedImage, Symmetry};
pub use tree::{Expr, Kind, POWER, Place, Polygon, ROOT, Unsettled};
pub use uses::Uses;
pub use vocabulary::{Invariant, Vocabulary};
