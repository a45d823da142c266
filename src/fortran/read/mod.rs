//! From the bytes of a file to routines, each with its names and its statements.

mod declarations;
mod landmarks;
mod library;
mod scope;
mod source;
mod syntax;
mod text;
mod types;
mod typing;
mod units;

pub use library::Library;
pub use scope::{Entity, Scope};
pub use source::{Form, Statement, Width, statements};
pub use syntax::{Assignment, Node};
pub use text::{after_condition, assigned_name, parenthesised, split, words};
pub use types::{Kind, Spelling, Type};
pub use units::{Routine, routines};
