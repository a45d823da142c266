//! The statements of a specification part, read into a [`Scope`].

use super::{
    scope::{Entity, Scope, StatementFunction},
    source::Statement,
    syntax::{Assignment, Node},
    text::{leading_name, parenthesised, sides, split, words},
    types::{Kind, Spelling, Type},
};

/// Each may stand in a type declaration, or as a statement with a list of names.
const ATTRIBUTES: [&str; 16] = [
    "dimension",
    "allocatable",
    "pointer",
    "target",
    "volatile",
    "asynchronous",
    "save",
    "external",
    "intrinsic",
    "intent",
    "optional",
    "value",
    "public",
    "private",
    "protected",
    "contiguous",
];

/// How deep one named constant may refer to another.
const DEEPEST: usize = 16;

/// The name of the module in a `use` statement, and what follows it.
pub fn used_module(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix("use").filter(|_| sides(text).is_none())?;
    leading_name(rest.split_once("::").map_or(rest, |own| own.1))
}

impl Scope {
    /// Takes in the names of a `use` statement, of which `list` follows the module's name.
    pub(super) fn import(&mut self, module: Option<&Scope>, list: &str) {
        let exports = || module.into_iter().flat_map(Scope::exports);
        let only = list.strip_prefix(",only:");
        if only.is_none() {
            self.own
                .extend(exports().map(|(name, own)| (name.clone(), own)));
            if module.is_none_or(|own| own.is_open) {
                self.is_open = true;
                self.outer.clear();
            }
        }
        for item in split(only.unwrap_or(list), b',') {
            let (name, there) = item.split_once("=>").unwrap_or((item, item));
            let found = exports().find(|own| own.0 == there);
            let mut entity = found.map_or(Entity::unknown(), |own| own.1);
            if name != there {
                entity.is_aliased |= entity.value.is_none();
                self.own.remove(there);
            }
            self.own.insert(name.into(), entity);
        }
    }

    /// Returns whether this was a statement function.
    pub(super) fn define(&mut self, statement: &Statement, is_own: bool) -> bool {
        let target = sides(&statement.text).and_then(|own| Node::parse(own.0));
        let Some(Node::Call(name, dummies)) = target else {
            return false;
        };
        let name = name.to_ascii_lowercase();
        let is_variable = self.get(&name).map_or(self.is_open, |own| {
            own.bounds.is_some() || own.is_shared && own.declared == Some(None)
        });
        if is_variable || !dummies.iter().all(|own| matches!(own, Node::Name(_))) {
            return false;
        }
        let is_first = self.function(&name).is_none();
        match Assignment::parse(statement).filter(|_| is_first) {
            Some(Assignment { value, .. }) => {
                self.entry(&name).function = Some(StatementFunction {
                    dummies: dummies.iter().filter_map(Node::name).collect(),
                    body: value,
                    is_own,
                });
            }
            None => *self.entry(&name) = Entity::unknown(),
        }
        true
    }

    /// Returns whether this was a declaration.
    pub(super) fn declare(&mut self, text: &str) -> bool {
        if sides(text).is_some() {
            return false;
        }
        if let Some((declared, rest)) = self.type_at_start(text) {
            let (attributes, list) = rest.split_once("::").unwrap_or(("", rest));
            for name in self.entities(list, &split(attributes, b',')) {
                let own = &mut self.entry(name).declared;
                // The preprocessor may choose between two declarations.
                let differs = own.as_ref().is_some_and(|earlier| *earlier != declared);
                *own = Some(declared.clone().filter(|_| !differs));
            }
        } else if let Some(rest) = text.strip_prefix("implicit") {
            self.set_implicit(rest);
        } else if let Some((list, _)) = text.strip_prefix("parameter").and_then(parenthesised) {
            self.entities(list, &["parameter"]);
        } else if let Some(rest) = text.strip_prefix("common") {
            for list in split(rest, b'/').into_iter().step_by(2) {
                self.entities(list, &["save"]);
            }
        } else if let Some(rest) = text
            .strip_prefix("equivalence")
            .or(text.strip_prefix("pointer("))
        {
            for (name, _) in words(rest) {
                let entity = self.entry(name);
                entity.is_aliased |= entity.value.is_none();
            }
        } else if let Some(start) = ATTRIBUTES.iter().find(|own| text.starts_with(**own)) {
            let list = &text[start.len()..];
            let list = parenthesised(list)
                .filter(|_| *start == "intent")
                .map_or(list, |own| own.1);
            self.saves_all |= text == "save";
            self.is_private |= text == "private";
            self.entities(
                list.trim_start_matches("::"),
                &[&text[..text.len() - list.len()]],
            );
        } else {
            return text.starts_with("import");
        }
        true
    }

    /// Notes the bounds, values and attributes of a list of names, and returns those.
    fn entities<'a>(&mut self, list: &'a str, attributes: &[&str]) -> Vec<&'a str> {
        let mut names = Vec::new();
        for (name, rest) in split(list, b',').into_iter().filter_map(leading_name) {
            names.push(name);
            let (entity, bounds) = (self.entry(name), parenthesised(rest));
            let value = bounds.map_or(rest, |own| own.1).strip_prefix('=');
            for &attribute in attributes {
                match attribute {
                    // The preprocessor may choose between two values, and then neither is known.
                    "parameter" if entity.value.is_some() => entity.value = Some(String::new()),
                    "parameter" => entity.value = value.map(String::from),
                    "optional" => entity.is_optional = true,
                    "external" => entity.is_external = true,
                    "pointer" | "target" | "volatile" | "asynchronous" => entity.is_aliased = true,
                    "save" => entity.is_shared = true,
                    "intent(in)" => entity.is_read_only = true,
                    "public" | "private" => entity.is_public = Some(attribute == "public"),
                    _ => {}
                }
                if let Some((own, _)) = attribute.strip_prefix("dimension").and_then(parenthesised)
                {
                    entity.bounds = Some(own.into());
                }
            }
            entity.is_shared |= value.is_some();
            entity.bounds = bounds.map(|own| own.0.into()).or(entity.bounds.take());
        }
        names
    }

    fn set_implicit(&mut self, text: &str) {
        if text.starts_with("none") {
            self.implicit = Default::default();
            return;
        }
        self.is_open |= self.has_host;
        for rule in split(text, b',') {
            let Some((start, letters)) = rule.trim_end_matches(')').rsplit_once('(') else {
                continue;
            };
            let declared = self.type_at_start(start).and_then(|own| own.0);
            for range in letters.split(',').map(str::as_bytes) {
                if let &([first @ b'a'..=b'z', b'-', last @ b'a'..=b'z']
                | [first @ last @ b'a'..=b'z']) = range
                {
                    for at in (first..=last).map(|own| usize::from(own - b'a')) {
                        let is_second = std::mem::replace(&mut self.has_rule[at], true);
                        self.implicit[at] = declared.clone().filter(|_| !is_second);
                    }
                }
            }
        }
    }

    /// The type with which a declaration begins, if it is one of numbers, and the rest.
    pub(super) fn type_at_start<'a>(&self, text: &'a str) -> Option<(Option<Type>, &'a str)> {
        const STARTS: [&str; 10] = [
            "integer",
            "real",
            "complex",
            "doubleprecision",
            "doublecomplex",
            "logical",
            "character",
            "type(",
            "class(",
            "procedure",
        ];
        let start = STARTS
            .iter()
            .find(|own| text.starts_with(**own))?
            .trim_end_matches('(');
        let (rest, is_complex) = (&text[start.len()..], start.ends_with("complex"));
        let starred = rest.strip_prefix('*');
        let (kind, rest) = match (parenthesised(starred.unwrap_or(rest)), starred) {
            (Some((selector, rest)), _) => (self.kind(selector.trim_start_matches("kind=")), rest),
            (None, Some(starred)) => {
                let rest = starred.trim_start_matches(|own: char| own.is_ascii_digit());
                let bytes = starred[..starred.len() - rest.len()].parse::<u8>().ok();
                (
                    bytes.map(|own| Kind::of_bytes(own >> u8::from(is_complex))),
                    rest,
                )
            }
            _ if start.starts_with("double") => (Some(Kind::DOUBLE), rest),
            _ => (Some(Kind::SINGLE), rest),
        };
        let declared = match start {
            "integer" => Some(Type::Integer),
            "real" | "complex" | "doubleprecision" | "doublecomplex" => {
                kind.map(|kind| Type::float(is_complex, kind))
            }
            _ => None,
        };
        Some((declared, rest))
    }

    /// The kind that an expression such as `dp` or `kind(1d0)` names.
    pub fn kind(&self, text: &str) -> Option<Kind> {
        let bytes = self.bytes_of_kind(text, DEEPEST);
        match Node::parse(text)? {
            Node::Name(name) | Node::Literal(name) => Some(Kind {
                bytes,
                spelling: Spelling::Parameter(name),
            }),
            _ => bytes.map(Kind::of_bytes),
        }
    }

    /// As gfortran and most other compilers number them.
    fn bytes_of_kind(&self, text: &str, depth: usize) -> Option<u8> {
        match Node::parse(text)? {
            Node::Literal(number) => number.parse().ok(),
            Node::Name(name) => {
                match (self.get(&name).and_then(|own| own.value.as_ref()), &*name) {
                    (Some(value), _) => self.bytes_of_kind(value, depth.checked_sub(1)?),
                    (None, "real32" | "c_float" | "c_float_complex") => Some(4),
                    (None, "real64" | "c_double" | "c_double_complex") => Some(8),
                    (None, "real128") => Some(16),
                    _ => None,
                }
            }
            Node::Call(name, arguments) => match (&*name, arguments.first()?) {
                ("kind", Node::Literal(own)) if !own.contains('_') => {
                    Some(if own.contains('d') { 8 } else { 4 })
                }
                ("selected_real_kind", Node::Literal(digits)) => match digits.parse::<u8>().ok()? {
                    // A wide range of exponents would ask for more.
                    ..=6 => (arguments.len() == 1).then_some(4),
                    7..=15 => Some(8),
                    16..=18 => Some(10),
                    _ => Some(16),
                },
                _ => None,
            },
            _ => None,
        }
    }
}
