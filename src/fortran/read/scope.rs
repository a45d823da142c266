//! What the names of a routine stand for.

use super::{
    syntax::Node,
    types::{Kind, Spelling, Type},
};
use crate::expr::{Map, Set};

#[derive(Clone, Debug, Default)]
pub struct Entity {
    /// `None` until it is declared, and then `None` inside for what is no number.
    pub declared: Option<Option<Type>>,
    /// The bounds of an array.
    pub bounds: Option<String>,
    /// The definition of a named constant.
    pub value: Option<String>,
    pub function: Option<StatementFunction>,
    pub is_argument: bool,
    pub is_read_only: bool,
    pub is_optional: bool,
    pub is_external: bool,
    /// Other routines can reach it: it is in a common block, a module or a host, or it is saved.
    pub is_shared: bool,
    /// It may change under another name.
    pub is_aliased: bool,
    /// In a module, what an access statement says.
    pub is_public: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct StatementFunction {
    pub dummies: Vec<String>,
    pub body: Node,
    /// Whether it stands in the file itself. An include file may change without this one.
    pub is_own: bool,
}

impl StatementFunction {
    pub fn applied_to(&self, arguments: &[Node]) -> Option<Node> {
        (arguments.len() == self.dummies.len()).then_some(())?;
        self.body.substituted(&self.dummies, arguments)
    }
}

#[derive(Clone, Debug)]
pub struct Scope {
    pub(super) own: Map<String, Entity>,
    /// What the host has, where no own name hides it.
    pub(super) outer: Map<String, Entity>,
    /// By first letter.
    pub(super) implicit: [Option<Type>; 26],
    /// The letters that its own statements have given a type.
    pub(super) has_rule: [bool; 26],
    pub(super) has_host: bool,
    /// Any name that is not declared may come from a module that was not found, or from the host.
    pub(super) is_open: bool,
    /// The modules that were not found, or not understood.
    pub missing: Vec<String>,
    pub(super) is_private: bool,
    pub(super) saves_all: bool,
    /// Names that the preprocessor replaces.
    pub(super) macros: Set<String>,
    /// The type of all names that begin in some way.
    reserved: Vec<(String, Type)>,
}

impl Default for Scope {
    fn default() -> Scope {
        let implicit = |at: usize| match b'a' + at as u8 {
            b'i'..=b'n' => Some(Type::Integer),
            _ => Some(Type::float(false, Kind::SINGLE)),
        };
        Scope {
            own: Map::default(),
            outer: Map::default(),
            implicit: std::array::from_fn(implicit),
            has_rule: [false; 26],
            has_host: false,
            is_open: false,
            missing: Vec::new(),
            is_private: false,
            saves_all: false,
            macros: Set::default(),
            reserved: Vec::new(),
        }
    }
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Entity> {
        self.own.get(name).or_else(|| self.outer.get(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.own.keys().chain(self.outer.keys()).map(String::as_str)
    }

    pub(super) fn entry(&mut self, name: &str) -> &mut Entity {
        self.own.entry(name.into()).or_default()
    }

    pub fn reserve(&mut self, start: String, own: Type) {
        self.reserved.push((start, own));
    }

    /// The type of a name, or of its elements or results.
    pub fn type_of_name(&self, name: &str) -> Option<Type> {
        if let Some((_, own)) = self.reserved.iter().find(|own| name.starts_with(&own.0)) {
            return Some(own.clone());
        }
        let entity = self.get(name);
        if self.macros.contains(name) || entity.is_some_and(|own| own.is_aliased) {
            return None;
        }
        match entity.map(|own| &own.declared) {
            Some(Some(declared)) => declared.clone(),
            None if self.is_open => None,
            _ => {
                let letter = name.bytes().next()?.checked_sub(b'a')?;
                self.implicit.get(usize::from(letter))?.clone()
            }
        }
    }

    /// Whether a declaration has this name for its kind, which makes it a constant.
    pub fn is_kind(&self, name: &str) -> bool {
        let types = self
            .own
            .values()
            .filter_map(|own| own.declared.as_ref()?.as_ref());
        types
            .filter_map(Type::kind)
            .any(|own| matches!(&own.spelling, Spelling::Parameter(own) if own == name))
    }

    pub fn is_array(&self, name: &str) -> bool {
        self.get(name).is_some_and(|own| own.bounds.is_some())
    }

    pub fn function(&self, name: &str) -> Option<&StatementFunction> {
        self.get(name)?.function.as_ref()
    }

    /// The scope of a procedure inside this one.
    pub(super) fn inner(&self) -> Scope {
        let all = self.outer.iter().chain(&self.own);
        Scope {
            own: Map::default(),
            outer: all
                .map(|(name, own)| (name.clone(), self.seen_from_afar(name, own)))
                .collect(),
            is_private: false,
            saves_all: false,
            has_rule: [false; 26],
            has_host: true,
            ..self.clone()
        }
    }

    /// Another scope has other implicit types, and other meanings for the names in a statement function.
    fn seen_from_afar(&self, name: &str, entity: &Entity) -> Entity {
        match entity.function {
            Some(_) => Entity::unknown(),
            None => Entity {
                declared: Some(self.type_of_name(name)),
                is_shared: true,
                is_argument: false,
                is_public: None,
                ..entity.clone()
            },
        }
    }

    /// The names that a `use` of this module brings.
    pub(super) fn exports(&self) -> impl Iterator<Item = (&String, Entity)> {
        let is_public = |own: &(&String, &Entity)| own.1.is_public.unwrap_or(!self.is_private);
        let public = self.own.iter().filter(is_public);
        public.map(|(name, own)| (name, self.seen_from_afar(name, own)))
    }
}

impl Entity {
    pub(super) fn unknown() -> Entity {
        Entity {
            declared: Some(None),
            is_shared: true,
            ..Entity::default()
        }
    }
}
