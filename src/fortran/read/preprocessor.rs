//! The statements of a file with its include files put in. Macros are found but not expanded, and
//! every branch of an `#if` is read.

use std::path::Path;

use super::{
    library::Library,
    source::{Form, Statement, StatementKind, statements},
};
use crate::expr::Set;

/// How deep include files may nest, which ends one that includes itself.
const DEEPEST: usize = 12;
/// The include files that one file may ask for in all.
const MOST_INCLUDES: usize = 20_000;

/// A statement, and where it stands in the file that is rewritten.
pub struct Placed {
    pub statement: Statement,
    pub is_included: bool,
    /// The end and the indent of the statement, or of the line that includes it.
    pub place: (usize, usize),
    /// The same for statements that are compiled under the same conditions.
    pub branch: usize,
}

/// The names that the preprocessor replaces.
#[derive(Default)]
pub struct Macros(Set<String>);

impl Macros {
    pub fn first_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        (!self.0.is_empty()).then_some(())?;
        tokens(text).find(|token| self.0.contains(*token))
    }
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let all = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    all.filter(|token| !token.is_empty())
}

pub fn preprocess(
    source: &[u8],
    path: &Path,
    form: Form,
    library: &Library,
) -> (Vec<Placed>, Macros) {
    let mut preprocessor = Preprocessor {
        path,
        form,
        library,
        placed: Vec::new(),
        macros: Macros::default(),
        open_branches: Vec::new(),
        includes: 0,
        place: (0, 0),
        line: 0,
    };
    for statement in statements(source, form) {
        preprocessor.place = (statement.bytes.end, statement.indent);
        preprocessor.line = statement.line;
        preprocessor.take(statement, path, 0);
    }
    (preprocessor.placed, preprocessor.macros)
}

struct Preprocessor<'a> {
    path: &'a Path,
    form: Form,
    library: &'a Library,
    placed: Vec<Placed>,
    macros: Macros,
    open_branches: Vec<usize>,
    includes: usize,
    /// The place and the line of the current statement of the outermost file.
    place: (usize, usize),
    line: usize,
}

impl Preprocessor<'_> {
    /// Takes a statement of `file`, which is included `depth` levels deep.
    fn take(&mut self, mut statement: Statement, file: &Path, depth: usize) {
        if let Some(name) = included(&statement) {
            return self.include(name, !statement.is_code(), file, depth);
        }
        if statement.kind == StatementKind::Preprocessor {
            self.directive(&statement.text, depth);
        }
        if let Some(name) = self.macros.first_in(&statement.spelled) {
            self.obstruct(format!("holds the macro {name}"), false, depth);
        }
        if statement.is_code() && statement.lower.contains("/*") {
            self.obstruct("holds a C comment".into(), false, depth);
        }
        statement.is_pinned |= depth > 0;
        self.push(statement, depth);
    }

    fn push(&mut self, mut statement: Statement, depth: usize) {
        statement.line = self.line;
        self.placed.push(Placed {
            statement,
            is_included: depth > 0,
            place: self.place,
            branch: self.open_branches.last().copied().unwrap_or(0),
        });
    }

    fn obstruct(&mut self, reason: String, is_lasting: bool, depth: usize) {
        let obstacle = Statement {
            kind: StatementKind::Obstacle { is_lasting },
            text: reason,
            ..Statement::default()
        };
        self.push(obstacle, depth);
    }

    fn directive(&mut self, text: &str, depth: usize) {
        let (mut tokens, new_branch) = (tokens(text), self.placed.len() + 1);
        match tokens.next().unwrap_or_default() {
            "define" => self.macros.0.extend(tokens.next().map(String::from)),
            "if" | "ifdef" | "ifndef" => self.open_branches.push(new_branch),
            "else" | "elif" => {
                self.open_branches.pop();
                self.open_branches.push(new_branch);
            }
            "endif" => _ = self.open_branches.pop(),
            "undef" | "error" | "warning" | "line" => {}
            number if number.bytes().all(|byte| byte.is_ascii_digit()) => {}
            _ => self.obstruct("is a directive that is not understood".into(), true, depth),
        }
    }

    /// The preprocessor looks beside the file that holds the line, and the compiler beside the outermost one.
    fn include(&mut self, name: &str, is_directive: bool, file: &Path, depth: usize) {
        self.includes += 1;
        if depth >= DEEPEST || self.includes >= MOST_INCLUDES {
            return self.obstruct("includes too many files".into(), true, depth);
        }
        let asker = if is_directive { file } else { self.path };
        let Some((path, source)) = self.library.include(name, asker) else {
            // The macros of a file that is missing could stand in any later line.
            let reason =
                format!("includes a file, and {name} was not found: name its folder with -I");
            return self.obstruct(reason, is_directive, depth);
        };
        for statement in statements(&source, self.form) {
            self.take(statement, &path, depth + 1);
        }
    }
}

/// The file that an `include` or an `#include` names.
fn included(statement: &Statement) -> Option<&str> {
    let is_line = statement.is_code() || statement.kind == StatementKind::Preprocessor;
    (is_line && statement.lower.starts_with("include")).then_some(())?;
    let quoted = statement.text["include".len()..].trim();
    let (name, _) = quoted
        .strip_prefix(['\'', '"', '<'])?
        .split_once(['\'', '"', '>'])?;
    Some(name)
}
