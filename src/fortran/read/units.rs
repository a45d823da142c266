//! Statements into routines and modules.

use std::path::Path;

use super::{
    actions::{Action, Construct},
    landmarks::{Header, has_keyword, is_end, module_name},
    library::Library,
    preprocessor::{Macros, Placed, preprocess},
    scope::{Entity, Scope},
    source::{Form, LONG, Statement, StatementKind},
    text::{leading_name, sides, words},
};
use crate::expr::{Map, Set};

/// How deep procedures may contain procedures, and modules use modules of other files.
const DEEPEST: usize = 12;

const UNKNOWN: &str = "is no statement that is known to be harmless";

#[derive(Default)]
pub struct Routine {
    /// Its name, and those of its entries.
    pub names: Vec<String>,
    pub line: usize,
    pub arguments: Vec<String>,
    pub scope: Scope,
    /// The number of the routine or module that contains it.
    pub host: Option<usize>,
    /// From the first executable statement on. What is included, or inside a construct with rules of its own, is pinned.
    pub body: Vec<Statement>,
    /// The place in the file for further declarations, and the indent there.
    pub declarations_at: Option<(usize, usize)>,
    /// What its comments say to spinegg.
    pub notes: Vec<String>,
    /// The words of its statements and of those of its inner routines, in small letters.
    pub words: Set<String>,
    /// Whether procedures inside it can change its variables.
    pub is_host: bool,
    /// Whether it stands in the file that is rewritten, and not in an include file or in that of a module.
    pub is_in_file: bool,
    /// Why it must stay as it is.
    pub refusal: Option<String>,
}

impl Routine {
    pub(super) fn refuse(&mut self, line: usize, reason: &str) {
        self.refusal
            .get_or_insert_with(|| format!("line {line} {reason}"));
    }

    fn share_refusal(&mut self, refusal: Option<&String>) {
        self.refusal = self.refusal.take().or(refusal.cloned());
    }
}

/// The routines of a file, and those of the modules that it uses.
#[derive(Default)]
pub struct Program {
    pub routines: Vec<Routine>,
    /// The macros of the file.
    pub macros: Macros,
    /// The names of each module, or why it is not understood. `None` for one that is missing, or is being read.
    modules: Map<String, Option<Result<Scope, String>>>,
    units: usize,
}

impl Program {
    /// The path tells where the source's include files and modules are.
    pub fn read(source: &[u8], path: &Path, form: Form, library: &Library) -> Program {
        let mut program = Program::default();
        program.macros = program.add_file(source, path, form, library, 0);
        program.routines.sort_by_key(|routine| routine.line);
        program
    }

    fn add_file(
        &mut self,
        source: &[u8],
        path: &Path,
        form: Form,
        library: &Library,
        depth: usize,
    ) -> Macros {
        let (mut pending, macros) = preprocess(source, path, form, library);
        pending.reverse();
        let mut reader = Reader {
            path,
            library,
            program: self,
            depth,
            pending,
            lasting_refusal: None,
        };
        loop {
            let mut routine = Routine::default();
            let Some(first) = reader.next_code(&mut routine) else {
                return macros;
            };
            // A note before the header is not in the routine.
            routine.notes.clear();
            reader.unit(routine, first, 0);
        }
    }
}

pub(super) struct Reader<'a> {
    path: &'a Path,
    library: &'a Library,
    program: &'a mut Program,
    /// How many `use` statements lead from the file that is rewritten to this one.
    depth: usize,
    /// The statements that are not read yet, in reverse order.
    pub pending: Vec<Placed>,
    /// Why no routine from here to the end of the file is understood.
    lasting_refusal: Option<String>,
}

impl Reader<'_> {
    /// The next statement or directive of the preprocessor. Notes and obstacles on the way go to the routine.
    pub fn next(&mut self, routine: &mut Routine) -> Option<Placed> {
        loop {
            let placed = self.pending.pop()?;
            let statement = &placed.statement;
            match statement.kind {
                StatementKind::Note => routine.notes.push(statement.lower.clone()),
                StatementKind::Obstacle { is_lasting } => {
                    routine.refuse(statement.line, &statement.text);
                    if is_lasting {
                        self.refuse_rest(statement.line, &statement.text);
                    }
                }
                StatementKind::Preprocessor => return Some(placed),
                StatementKind::Code => {
                    if let Some(reason) = statement.unclear {
                        routine.refuse(statement.line, reason);
                    }
                    let spelled = statement.spelled.to_ascii_lowercase();
                    for (word, _) in words(&statement.lower).chain(words(&spelled)) {
                        if !routine.words.contains(word) {
                            routine.words.insert(word.into());
                        }
                    }
                    return Some(placed);
                }
            }
        }
    }

    pub fn next_code(&mut self, routine: &mut Routine) -> Option<Placed> {
        std::iter::from_fn(|| self.next(routine)).find(|placed| placed.statement.is_code())
    }

    fn refuse_rest(&mut self, line: usize, reason: &str) {
        self.lasting_refusal
            .get_or_insert_with(|| format!("line {line} {reason}"));
    }

    /// Reads a routine or a module with all that it contains, from its first statement on.
    fn unit(&mut self, mut routine: Routine, first: Placed, nesting: usize) {
        self.program.units += 1;
        routine.scope.unit = self.program.units;
        routine.line = first.statement.line;
        routine.is_in_file = self.depth == 0 && !first.is_included;
        let (text, place, branch) = (first.statement.lower.clone(), first.place, first.branch);
        let module = module_name(&text).filter(|_| nesting == 0);
        if first.statement.is_long {
            routine.refuse(routine.line, LONG);
        }
        if let Some(header) = Header::parse(&text, &routine.scope) {
            header.declare_names(&mut routine.scope);
            routine.names.push(header.name.into());
            routine.arguments = header.arguments.iter().map(|&name| name.into()).collect();
        } else if module.is_none() {
            routine.refuse(routine.line, "is no header, so the names are not known");
            self.pending.push(first);
        }
        self.specification(&mut routine, place, branch);
        if let Some(header) = Header::parse(&text, &routine.scope) {
            header.declare_type(&mut routine.scope);
        }
        if routine.scope.saves_all && module.is_none() {
            let reason = "begins a routine whose `save` would keep new variables too";
            routine.refuse(routine.line, reason);
        }
        routine.scope.mark_second_names();
        let first_inner = self.program.routines.len();
        let mut last = self.body(&mut routine);
        if let Some(contains) = last.take_if(|last| last.statement.lower == "contains") {
            if contains.branch != branch || nesting == DEEPEST {
                self.refuse_rest(contains.statement.line, "may begin inner routines or not");
            }
            last = (nesting < DEEPEST)
                .then(|| self.procedures(&mut routine, nesting))
                .flatten();
        }
        match last {
            Some(end) if end.branch == branch => {}
            Some(end) => self.refuse_rest(end.statement.line, "is an end under an #if"),
            None => routine.refuse(routine.line, "begins a routine that has no end"),
        }
        routine.share_refusal(self.lasting_refusal.as_ref());
        self.close(routine, module, first_inner);
    }

    /// A routine stays if its host does. It also stays if an inner routine does, but a module does not.
    fn close(&mut self, mut routine: Routine, module: Option<&str>, first_inner: usize) {
        let program = &mut *self.program;
        let inner_routines = &mut program.routines[first_inner..];
        // The routines of other files that were read on the way have no host among these.
        let mut hosts = Set::from_iter([routine.scope.unit]);
        let mut family = Vec::new();
        for inner in inner_routines.iter_mut().rev() {
            if inner.host.is_some_and(|host| hosts.contains(&host)) {
                hosts.insert(inner.scope.unit);
                family.push(inner);
            }
        }
        for inner in family.iter().filter(|_| module.is_none()) {
            routine.share_refusal(inner.refusal.as_ref());
            routine.words.extend(inner.words.iter().cloned());
        }
        for inner in family {
            inner.share_refusal(routine.refusal.as_ref());
        }
        let Some(name) = module else {
            return program.routines.push(routine);
        };
        if let Some(Some(_)) = program.modules.get(name) {
            routine.refuse(routine.line, "defines it a second time");
        }
        let scope = routine.refusal.map_or(Ok(routine.scope), Err);
        program.modules.insert(name.into(), Some(scope));
    }

    /// Reads those that follow `contains`, and returns the end of their host.
    fn procedures(&mut self, host: &mut Routine, nesting: usize) -> Option<Placed> {
        for name in self.procedure_names() {
            let entity = host.scope.entry(&name);
            *entity = Entity {
                is_public: entity.is_public,
                is_indirect: entity.is_indirect,
                ..Entity::unknown()
            };
        }
        let (scope, notes) = (host.scope.inner(), host.notes.len());
        loop {
            let first = self.next_code(host)?;
            host.notes.truncate(notes);
            if is_end(&first.statement.lower) {
                return Some(first);
            }
            host.is_host = true;
            let inner = Routine {
                scope: scope.clone(),
                host: Some(host.scope.unit),
                ..Routine::default()
            };
            self.unit(inner, first, nesting + 1);
        }
    }

    /// Looks ahead for the names of the procedures that follow `contains`, since each is seen in all others.
    fn procedure_names(&self) -> Vec<String> {
        let (mut names, mut open, mut may_begin) = (Vec::new(), 1, true);
        let (statements, scope) = (self.pending.iter().rev(), Scope::default());
        let code = statements.filter(|placed| placed.statement.is_code());
        for text in code.map(|placed| &placed.statement.lower) {
            if let Some(header) = Header::parse(text, &scope).filter(|_| may_begin) {
                names.extend((open == 1).then(|| header.name.to_string()));
                open += 1;
            }
            open -= i32::from(is_end(text));
            if open == 0 {
                break;
            }
            // Elsewhere, `real function_values(3)` declares an array.
            let starts = ["contains", "interface", "abstract", "module", "procedure"];
            may_begin = is_end(text) || starts.iter().any(|start| text.starts_with(start));
        }
        names
    }

    /// The names of a module, or why it is not understood. `None` if it is not found.
    pub fn module(&mut self, name: &str) -> Option<&Result<Scope, String>> {
        if !self.program.modules.contains_key(name) && self.depth < DEEPEST {
            self.program.modules.insert(name.into(), None);
            let path = self.library.module(name, self.path)?;
            let form = Form::of_path(&path, self.library.width)?;
            let source = std::fs::read(&path).ok()?;
            (self.program).add_file(&source, &path, form, self.library, self.depth + 1);
        }
        self.program.modules.get(name)?.as_ref()
    }

    /// Reads the executable statements, and returns the `end` or the `contains` that follows them.
    fn body(&mut self, routine: &mut Routine) -> Option<Placed> {
        let mut constructs = Vec::new();
        loop {
            let mut placed = self.next(routine)?;
            let (text, line) = (&placed.statement.lower, placed.statement.line);
            if placed.statement.is_code() {
                if is_end(text) || text == "contains" {
                    if !constructs.is_empty() {
                        self.refuse_rest(line, "ends a routine inside a construct");
                    }
                    return Some(placed);
                }
                if !is_harmless(&placed, routine, &mut constructs) {
                    self.refuse_statement(text, line, routine);
                }
            }
            let is_special = |(open, _): &(Construct, usize)| *open != Construct::SelectCase;
            placed.statement.is_pinned |= constructs.iter().any(is_special);
            routine.body.push(placed.statement);
        }
    }

    fn refuse_statement(&mut self, text: &str, line: usize, routine: &mut Routine) {
        if let Some((name, _)) = text.strip_prefix("entry").and_then(leading_name) {
            routine.names.push(name.into());
            return routine.refuse(line, "is an entry, which has other arguments");
        }
        routine.refuse(line, UNKNOWN);
        // From here on it is not known which routine contains which.
        if Header::parse(text, &routine.scope).is_some() {
            self.refuse_rest(line, "is a header inside a routine");
        }
    }
}

/// Whether a statement after the specification part is of a known kind. It follows the constructs
/// that are open, each with the branch of the preprocessor in which it must close.
fn is_harmless(
    placed: &Placed,
    routine: &mut Routine,
    constructs: &mut Vec<(Construct, usize)>,
) -> bool {
    let (text, scope) = (&*placed.statement.lower, &mut routine.scope);
    if let Some(action) = Action::parse(text) {
        constructs.extend(action.opens.map(|opened| (opened, placed.branch)));
        if action.closes {
            return constructs.pop().is_some_and(|(_, at)| at == placed.branch);
        }
        // Parentheses after a number that is no array make a statement function, which is not in its place here.
        let target = sides(text).and_then(|(target, _)| leading_name(target));
        let is_function = target.is_some_and(|(name, rest)| {
            rest.starts_with('(') && !scope.is_array(name) && scope.type_of_name(name).is_some()
        });
        return !is_function
            || constructs
                .iter()
                .any(|open| open.0 != Construct::SelectCase);
    }
    if !has_keyword(text) {
        return false;
    }
    if text.starts_with("data") {
        return scope.declare(text).is_some();
    }
    // No statement of a block is rewritten, so its own variables matter only if they hide a procedure or give a second name.
    let is_in_block = constructs
        .last()
        .is_some_and(|open| open.0 == Construct::Block);
    if is_in_block && scope.type_at_start(text).is_some() {
        let mut block = Scope::default();
        let names = block.declare(text);
        let is_plain = |name: &&str| {
            let entity = block.get(name);
            entity.is_some_and(|entity| !entity.is_external && !entity.is_indirect)
        };
        return names.is_some_and(|names| names.iter().all(is_plain));
    }
    text.starts_with("format(")
}
