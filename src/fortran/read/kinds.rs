//! The type with which a declaration begins, and the precision that a kind stands for.

use super::{
    scope::{Entity, Scope},
    syntax::Node,
    text::parenthesised,
    types::{Kind, Spelling, Type},
};

/// How deep one named constant may refer to another.
const DEEPEST: usize = 16;

/// The bytes of a kind that one of the compiler's own modules names.
pub fn standard_kind(name: &str) -> Option<u8> {
    match name {
        "real32" | "c_float" | "c_float_complex" => Some(4),
        "real64" | "c_double" | "c_double_complex" => Some(8),
        "real128" => Some(16),
        _ => None,
    }
}

impl Scope {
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
            .find(|start| text.starts_with(**start))?
            .trim_end_matches('(');
        let (rest, is_complex) = (&text[start.len()..], start.ends_with("complex"));
        let starred = rest.strip_prefix('*');
        let (kind, rest) = match (parenthesised(starred.unwrap_or(rest)), starred) {
            (Some((selector, rest)), _) => (self.kind(selector.trim_start_matches("kind=")), rest),
            (None, Some(starred)) => {
                let rest = starred.trim_start_matches(|digit: char| digit.is_ascii_digit());
                let bytes = starred[..starred.len() - rest.len()].parse::<u8>().ok();
                let of_part = bytes.map(|bytes| Kind::of_bytes(bytes >> u8::from(is_complex)));
                (of_part, rest)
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
        let bytes = self.bytes_of_kind(text)?;
        match Node::parse(text)? {
            Node::Name(name) | Node::Literal(name) => Some(Kind {
                bytes,
                spelling: Spelling::Parameter(name),
            }),
            _ => bytes.map(Kind::of_bytes),
        }
    }

    /// The bytes of a real number, as gfortran and most other compilers number kinds. They are `None`
    /// inside for a name from a module that was not found.
    pub(super) fn bytes_of_kind(&self, text: &str) -> Option<Option<u8>> {
        self.bytes_within(text, DEEPEST)
    }

    fn bytes_within(&self, text: &str, depth: usize) -> Option<Option<u8>> {
        let depth = depth.checked_sub(1)?;
        match Node::parse(text)? {
            Node::Literal(number) => number.parse().ok().map(Some),
            Node::Name(name) => match self.get(&name) {
                Some(Entity {
                    value: Some(value), ..
                }) => self.bytes_within(value, depth),
                Some(entity) => entity.is_unknown().then_some(None),
                None => self.is_open.then(|| standard_kind(&name)),
            },
            Node::Call(name, arguments) => match (&*name, &arguments[..]) {
                ("kind", [Node::Literal(number)]) => self.bytes_of_literal(number, depth),
                ("kind", [Node::Pair(parts)]) if parts[0] == parts[1] => {
                    self.bytes_of_literal(&parts[0].to_string(), depth)
                }
                ("kind", [variable @ Node::Name(_)]) => {
                    let bytes = self.type_of_name(&variable.name()?)?.kind()?.bytes?;
                    Some(Some(bytes))
                }
                ("selected_real_kind", _) => selected_bytes(&arguments).map(Some),
                _ => None,
            },
            _ => None,
        }
    }

    fn bytes_of_literal(&self, number: &str, depth: usize) -> Option<Option<u8>> {
        match number.split_once('_') {
            Some((_, suffix)) => self.bytes_within(suffix, depth),
            None => Some(Some(if number.contains('d') { 8 } else { 4 })),
        }
    }
}

/// The smallest kind with the digits and the range of exponents that `selected_real_kind` asks for.
fn selected_bytes(arguments: &[Node]) -> Option<u8> {
    const KINDS: [(u8, [u32; 2]); 4] = [
        (4, [6, 37]),
        (8, [15, 307]),
        (10, [18, 4931]),
        (16, [33, 4931]),
    ];
    let mut asked = [0; 2];
    for (position, argument) in arguments.iter().enumerate() {
        let text = argument.to_string();
        let (at, number) = match text.split_once('=') {
            Some(("p", number)) => (0, number),
            Some(("r", number)) => (1, number),
            _ => (position, &*text),
        };
        *asked.get_mut(at)? = number.parse().ok()?;
    }
    let is_enough = |limits: &[u32; 2]| asked[0] <= limits[0] && asked[1] <= limits[1];
    let (bytes, _) = KINDS.iter().find(|(_, limits)| is_enough(limits))?;
    Some(*bytes)
}
