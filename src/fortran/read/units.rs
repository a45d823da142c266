//! Statements into routines and modules, with their include files put in.

use std::path::Path;

use super::{
    declarations::used_module,
    landmarks::{Header, included, is_end, is_inert, module_name, opened_construct},
    library::Library,
    scope::{Entity, Scope},
    source::{Form, Statement, StatementKind, statements},
    text::{leading_name, sides, without_construct_name},
};
use crate::expr::{Map, Set};

/// Of files that include files, and of modules that use modules.
const DEEPEST: usize = 12;
/// The include files that one file may ask for in all, which ends one that includes itself.
const MOST_INCLUDES: usize = 20_000;
/// How the names of the compiler's own modules begin.
const INTRINSIC: [&str; 3] = ["iso_", "ieee_", "omp_lib"];

#[derive(Default)]
pub struct Routine {
    pub name: String,
    pub line: usize,
    pub scope: Scope,
    /// From the first executable statement on. What is included, or inside a construct with rules of its own, is pinned.
    pub body: Vec<Statement>,
    /// The place in the file for further declarations, and the indent there.
    pub declarations_at: Option<(usize, usize)>,
    /// What its comments say to spinegg.
    pub notes: Vec<String>,
    /// Whether procedures inside it can change its variables.
    pub is_host: bool,
    pub has_entries: bool,
    /// Why it must stay as it is.
    pub refusal: Option<String>,
}

impl Routine {
    fn refuse(&mut self, reason: impl Into<String>) {
        self.refusal.get_or_insert(reason.into());
    }
}

pub fn routines(source: &[u8], path: &Path, form: Form, library: &Library) -> Vec<Routine> {
    let mut modules = Map::default();
    Reader::new(path, form, library, &mut modules, 0).read(source)
}

/// A statement, with the end and the indent of the file's own statement that brought it.
struct Placed {
    statement: Statement,
    is_own: bool,
    place: (usize, usize),
}

struct Reader<'a> {
    path: &'a Path,
    form: Form,
    library: &'a Library,
    /// `None` for one that is not understood, or is being read.
    modules: &'a mut Map<String, Option<Scope>>,
    depth: usize,
    /// In reverse order.
    pending: Vec<Placed>,
    includes: usize,
    /// How many `#if` are open.
    conditions: usize,
    macros: Set<String>,
    routines: Vec<Routine>,
}

impl<'a> Reader<'a> {
    fn new(
        path: &'a Path,
        form: Form,
        library: &'a Library,
        modules: &'a mut Map<String, Option<Scope>>,
        depth: usize,
    ) -> Self {
        Reader {
            path,
            form,
            library,
            modules,
            depth,
            pending: Vec::new(),
            includes: 0,
            conditions: 0,
            macros: Set::default(),
            routines: Vec::new(),
        }
    }

    fn read(mut self, source: &[u8]) -> Vec<Routine> {
        let place = |statement: Statement| Placed {
            place: (statement.bytes.end, statement.indent),
            is_own: true,
            statement,
        };
        self.pending = statements(source, self.form)
            .into_iter()
            .rev()
            .map(place)
            .collect();
        while !self.pending.is_empty() {
            self.unit(Scope::default(), 0);
        }
        self.routines.sort_by_key(|own| own.line);
        self.routines
    }

    /// The next statement that is no include line, no note and no definition of a macro.
    fn next(&mut self, routine: &mut Routine) -> Option<Placed> {
        loop {
            let own = self.pending.pop()?;
            let text = &own.statement.lower;
            match own.statement.kind {
                StatementKind::Note => routine.notes.push(text.clone()),
                StatementKind::Parallel => routine.refuse("its threads would share new variables"),
                _ if included(&own.statement).is_some() => self.include(&own, routine),
                StatementKind::Preprocessor => {
                    let name = text
                        .strip_prefix("define")
                        .and_then(|own| leading_name(own.trim()));
                    self.macros.extend(name.map(|own| own.0.into()));
                    self.conditions += usize::from(text.starts_with("if"));
                    self.conditions = self
                        .conditions
                        .saturating_sub(text.starts_with("endif").into());
                    return Some(own);
                }
                StatementKind::Code => {
                    routine.has_entries |= text.starts_with("entry") && sides(text).is_none();
                    return Some(own);
                }
            }
        }
    }

    fn next_code(&mut self, routine: &mut Routine) -> Option<Placed> {
        std::iter::from_fn(|| self.next(routine)).find(|own| own.statement.is_code())
    }

    fn include(&mut self, line: &Placed, routine: &mut Routine) {
        self.includes += 1;
        let name = included(&line.statement).unwrap_or_default();
        let may_read = self.includes < MOST_INCLUDES;
        let Some(all) = may_read
            .then(|| self.library.include(name, self.path, self.form))
            .flatten()
        else {
            return routine.refuse(format!(
                "its include file {name} was not found: name the folder with -I"
            ));
        };
        self.pending
            .extend(all.into_iter().rev().map(|mut statement| {
                statement.is_pinned = true;
                Placed {
                    statement,
                    is_own: false,
                    place: line.place,
                }
            }));
    }

    /// Reads a routine or a module with all that it contains. Returns whether there was one.
    fn unit(&mut self, scope: Scope, depth: usize) -> bool {
        let mut routine = Routine {
            scope,
            ..Routine::default()
        };
        let Some(first) = self.next_code(&mut routine) else {
            return false;
        };
        if is_end(&first.statement.lower) {
            return false;
        }
        // A note before the header is not in the routine.
        routine.notes.clear();
        routine.line = first.statement.line;
        let module = module_name(&first.statement.lower)
            .filter(|_| depth == 0)
            .map(String::from);
        let (header, place) = (first.statement.lower.clone(), first.place);
        if !first.is_own || first.statement.is_unclear || first.statement.is_long {
            routine.refuse(UNCLEAR);
        }
        if module.is_none() && Header::parse(&header, &routine.scope).is_none() {
            routine.refuse("these statements have no header, so their names are not known");
            self.pending.push(first);
        }
        let has_procedures =
            self.specification(&mut routine, &header, place) && self.body(&mut routine);
        if has_procedures && depth < DEEPEST {
            routine.is_host = true;
            self.procedures(&mut routine, depth);
        }
        if routine.has_entries && header.contains("function") {
            routine.refuse("the results of its entries share their storage");
        }
        routine.scope.macros.clone_from(&self.macros);
        match module {
            Some(name) => {
                _ = self
                    .modules
                    .insert(name, routine.refusal.is_none().then_some(routine.scope))
            }
            None => self.routines.push(routine),
        }
        true
    }

    /// Those that follow `contains`. Each is a name of the host, and hides an intrinsic.
    fn procedures(&mut self, host: &mut Routine, depth: usize) {
        let (mut open, scope) = (1, host.scope.clone());
        for own in self.pending.iter().rev().map(|own| &own.statement.lower) {
            if let Some(header) = Header::parse(own, &scope) {
                let is_public = host.scope.get(header.name).and_then(|own| own.is_public);
                *host.scope.entry(header.name) = Entity {
                    is_public,
                    ..Entity::unknown()
                };
                open += 1;
            }
            open -= i32::from(is_end(own));
            if open == 0 {
                break;
            }
        }
        let first = self.routines.len();
        while self.unit(host.scope.inner(), depth + 1) {}
        for inner in &mut self.routines[first..] {
            host.refusal.iter().for_each(|reason| inner.refuse(reason));
        }
    }

    /// Reads up to the first executable statement. Returns whether there is any further statement.
    fn specification(
        &mut self,
        routine: &mut Routine,
        header: &str,
        start: (usize, usize),
    ) -> bool {
        let outside = self.conditions;
        // An include file may hold both declarations and code, so a place counts once it is passed.
        let mut latest = Some(start);
        let is_followed = loop {
            let Some(own) = self.next(routine) else {
                break false;
            };
            let passed = latest.filter(|place: &(usize, usize)| place.0 < own.place.0);
            routine.declarations_at = passed;
            if own.statement.is_code() {
                if !self.declaration(&own, routine) {
                    self.pending.push(own);
                    break true;
                }
                // Without implicit types, a name that is cut off could not be used.
                let is_implicit = routine.scope.implicit.iter().any(Option::is_some);
                if own.statement.is_unclear || own.statement.is_long && is_implicit {
                    routine.refuse(UNCLEAR);
                }
                latest = (self.conditions == outside).then_some(own.place);
            } else if latest.is_none() && self.conditions == outside {
                latest = Some((own.place.0, 6));
            }
        };
        if let Some(header) = Header::parse(header, &routine.scope) {
            routine.name = header.name.into();
            header.declare(&mut routine.scope);
        }
        if routine.scope.saves_all {
            routine.refuse("its `save` statement would keep new variables too");
        }
        is_followed
    }

    /// Returns whether the statement belongs to a specification part.
    fn declaration(&mut self, own: &Placed, routine: &mut Routine) -> bool {
        let text = &own.statement.lower;
        if without_construct_name(text) != text {
            return false;
        }
        if let Some((name, list)) = used_module(text) {
            let module = self.module(name);
            let is_missing = module.is_none() && !INTRINSIC.iter().any(|own| name.starts_with(own));
            routine
                .scope
                .missing
                .extend(is_missing.then(|| name.into()));
            routine.scope.import(module.as_ref(), list);
            return true;
        }
        self.skip_definition(text, routine)
            || is_inert(text)
            || routine.scope.declare(text)
            || routine.scope.define(&own.statement, own.is_own)
    }

    /// Skips an interface, a derived type or an enumeration, and notes the names in it as unknown.
    fn skip_definition(&mut self, text: &str, routine: &mut Routine) -> bool {
        let opens = |text: &str, word: &str| {
            let rest = text.trim_start_matches("abstract").strip_prefix(word);
            rest.is_some_and(|rest| !rest.starts_with('(')) && sides(text).is_none()
        };
        let Some(word) = ["interface", "type", "enum"]
            .into_iter()
            .find(|word| opens(text, word))
        else {
            return false;
        };
        let mut names = Vec::from_iter(text.strip_prefix("interface").map(String::from));
        let mut open = 1;
        while let Some(own) = self.next_code(routine) {
            let text = &own.statement.lower;
            names.extend(Header::parse(text, &routine.scope).map(|own| own.name.into()));
            routine.scope.is_open |= text.starts_with("enumerator");
            open += i32::from(word == "interface" && opens(text, word));
            open -= i32::from(
                text.strip_prefix("end")
                    .is_some_and(|rest| rest.starts_with(word)),
            );
            if open == 0 {
                break;
            }
        }
        names
            .iter()
            .for_each(|name| *routine.scope.entry(name) = Entity::unknown());
        true
    }

    fn module(&mut self, name: &str) -> Option<Scope> {
        if !self.modules.contains_key(name) && self.depth < DEEPEST {
            self.modules.insert(name.into(), None);
            let path = self.library.module(name, self.path)?;
            let form = Form::of_path(&path, self.library.width)?;
            let source = std::fs::read(&path).ok()?;
            Reader::new(&path, form, self.library, self.modules, self.depth + 1).read(&source);
        }
        self.modules.get(name)?.clone()
    }

    /// Reads the executable statements. Returns whether `contains` ends them.
    fn body(&mut self, routine: &mut Routine) -> bool {
        // For each open construct, whether names or assignments mean something else in it.
        let mut constructs = Vec::new();
        while let Some(Placed { mut statement, .. }) = self.next(routine) {
            let text = without_construct_name(&statement.lower);
            if statement.is_code() && sides(text).is_none() {
                if is_end(text) || text == "contains" {
                    return text == "contains";
                }
                let is_special = constructs.contains(&true);
                if !is_special && !is_inert(text) && Scope::default().declare(text) {
                    routine.refuse(format!(
                        "line {} declares after the code has begun",
                        statement.line
                    ));
                }
                constructs.extend(opened_construct(text));
                let ends = [
                    "endblock",
                    "endassociate",
                    "endwhere",
                    "endforall",
                    "endselect",
                ];
                if ends.iter().any(|end| text.starts_with(end)) {
                    constructs.pop();
                }
            }
            statement.is_pinned |= constructs.contains(&true);
            routine.body.push(statement);
        }
        routine.refuse("it has no end");
        false
    }
}

const UNCLEAR: &str =
    "a declaration is unclear: if one goes past column 72, give --fixed-line-length";
