//! FORM programs that use spinney: an interpreter over [`passes`](crate::passes).
//!
//! It knows the statements that the paper's listings use, and refuses any other before the run.
//! Sums of momenta and of brackets stay whole until a statement could see inside them.

mod calls;
mod compact;
mod compile;
mod declare;
mod header;
mod machine;
mod pattern;
mod preprocess;
mod print;
mod procedures;
mod ranges;
mod tensor;

use std::path::Path;

pub use header::{HEADER, for_form};

use crate::{
    api::Simplifier,
    expr::{Expr, Kinematics, Name, Poly, Result, Span, Sym},
    passes::Procedure,
};

/// Reads a file that a program names.
pub type Loader<'a> = &'a dyn Fn(&Path) -> Result<String>;

enum Action {
    Id {
        pattern: pattern::Pattern,
        image: Expr,
    },
    /// `Id p = …` for a vector.
    IdVector {
        vector: Sym,
        image: Expr,
    },
    Multiply {
        left: bool,
        factor: Expr,
    },
    Repeat(Vec<Statement>),
    /// On these functions, or all, and on these of their arguments, or all.
    Argument {
        functions: Vec<Name>,
        positions: Vec<usize>,
        body: Vec<Statement>,
    },
    If {
        count: calls::Count,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    ToTensor {
        vector: Sym,
        tensor: Name,
        functions: bool,
    },
    ChainIn(Sym),
    ChainOut(Name),
    AntiSymmetrize(Name),
    FactArg(Vec<Name>),
    Call(Procedure),
    Compact(Kinematics),
}

struct Statement {
    action: Action,
    span: Span,
}

struct Definition {
    name: Name,
    global: bool,
    value: Expr,
}

struct Print {
    /// All active expressions, if empty.
    names: Vec<Name>,
    term_a_line: bool,
}

/// What stands between two instructions such as `.sort`.
#[derive(Default)]
struct Module {
    definitions: Vec<Definition>,
    statements: Vec<Statement>,
    prints: Vec<Print>,
    /// Whether it ends in `.store`.
    stores: bool,
}

/// An expression of the program.
struct Named {
    name: Name,
    global: bool,
    active: bool,
    value: Poly,
    /// Whether `SpCompact` made it, so that it is printed with its parentheses.
    compact: bool,
}

/// Runs a program and returns what it prints, also if it then fails.
/// `SpCompact` uses the simplifier, and the kinematics together with those that the program declares.
pub fn run(path: &Path, load: Loader, simplifier: &Simplifier, kinematics: &Kinematics) -> (String, Result<()>) {
    let mut files = preprocess::Files::default();
    let mut printed = String::new();
    let outcome = preprocess::expand(path, load, &mut files)
        .and_then(|pieces| compile::compile(&pieces, kinematics))
        .and_then(|(store, modules)| machine::Machine::new(store, simplifier).run(&modules, &mut printed));
    (printed, outcome.map_err(|error| files.locate(error)))
}
