//! The declarations that are known to be harmless, read into a [`Scope`].

use super::{
    intrinsics::intrinsic,
    kinds::standard_kind,
    scope::{Entity, Scope, StatementFunction},
    source::Statement,
    syntax::{Assignment, Node},
    text::{leading_name, parenthesised, sides, split, words},
    types::{Spelling, Type},
};

/// Each may stand in a type declaration, or as a statement with a list of names.
const ATTRIBUTES: [&str; 17] = [
    "dimension",
    "allocatable",
    "pointer",
    "target",
    "volatile",
    "asynchronous",
    "bind",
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

/// As statements, these may speak of a name of the host or of a module. All others make a new name.
const OF_ANY_SCOPE: [&str; 4] = ["volatile", "asynchronous", "public", "private"];

impl Scope {
    /// Takes in the names of a `use` statement, of which `list` follows the module's name.
    /// Returns those that it knows of.
    pub(super) fn import(&mut self, module: Option<&Scope>, list: &str) -> Vec<String> {
        let only = list.strip_prefix(",only:");
        let items = split(only.unwrap_or(list), b',').into_iter();
        let pairs: Vec<(&str, &str)> = items
            .filter(|item| !item.is_empty())
            .map(|item| item.split_once("=>").unwrap_or((item, item)))
            .collect();
        let mut imported = Vec::new();
        if only.is_none() {
            let is_renamed = |name: &str| pairs.iter().any(|(_, there)| *there == name);
            let names = module.into_iter().flat_map(Scope::names);
            let export = |name: &str| Some((name.to_string(), module?.export(name)?));
            imported.extend(names.filter(|name| !is_renamed(name)).filter_map(export));
            if module.is_none_or(|module| module.is_open) {
                self.is_open = true;
                self.outer.clear();
            }
        }
        for (name, there) in pairs {
            let unknown = || Entity {
                value: standard_kind(there).map(|bytes| bytes.to_string()),
                is_aliased: true,
                ..Entity::unknown()
            };
            let entity = module.and_then(|module| module.export(there));
            imported.push((name.into(), entity.unwrap_or_else(unknown)));
        }
        let names = imported.iter().map(|(name, _)| name.clone()).collect();
        for (name, mut entity) in imported {
            // A name that two modules give is in doubt if it is so in either.
            if let Some(earlier) = self.local.get(&name).filter(|earlier| earlier.is_aliased) {
                entity = earlier.clone();
            }
            self.local.insert(name, entity);
        }
        names
    }

    /// Returns whether this was a statement function. One from an include file is not put in, since
    /// that file may change without this one.
    pub(super) fn define(&mut self, statement: &Statement, is_included: bool) -> bool {
        let target = sides(&statement.lower).and_then(|(target, _)| Node::parse(target));
        let Some(Node::Call(name, dummies)) = target else {
            return false;
        };
        let is_variable = self.get(&name).map_or(self.is_open, |entity| {
            entity.bounds.is_some() || entity.is_unknown()
        });
        if is_variable || !dummies.iter().all(|dummy| matches!(dummy, Node::Name(_))) {
            return false;
        }
        let is_first = self.function(&name).is_none();
        let Some(Assignment { value, .. }) = Assignment::parse(statement).filter(|_| is_first)
        else {
            *self.entry(&name) = Entity {
                is_indirect: true,
                ..Entity::unknown()
            };
            return true;
        };
        let dummies: Vec<String> = dummies.iter().filter_map(Node::name).collect();
        let body = value.to_string().to_ascii_lowercase();
        let inner_functions = words(&body).filter_map(|(name, _)| self.function(name));
        let mut free_names: Vec<String> = inner_functions
            .flat_map(|function| function.free_names.clone())
            .collect();
        // Compilers differ on whether a dummy hides the variable that an inner function reads.
        let is_ambiguous = free_names.iter().any(|name| dummies.contains(name));
        let names = words(&body).map(|(name, _)| name.to_string());
        free_names.extend(names.filter(|name| !dummies.contains(name)));
        free_names.sort_unstable();
        free_names.dedup();
        self.entry(&name).function = Some(StatementFunction {
            dummies,
            free_names,
            body: value,
            may_be_put_in: !is_included && !is_ambiguous,
        });
        true
    }

    /// The names that a declaration speaks of, or `None` if it is none that is known. The list is
    /// empty for one that bears on other names too. The statement must be no assignment.
    pub(super) fn declare<'a>(&mut self, text: &'a str) -> Option<Vec<&'a str>> {
        if let Some((declared, rest)) = self.type_at_start(text) {
            let is_indirect = ["type(", "class(", "procedure"]
                .iter()
                .any(|start| text.starts_with(start));
            return self.declare_typed(declared, is_indirect, rest);
        }
        if let Some(rules) = text.strip_prefix("implicit") {
            return self.set_implicit(rules).map(|()| Vec::new());
        }
        if let Some((list, "")) = text.strip_prefix("parameter").and_then(parenthesised) {
            return self.entities(list, &["parameter"]);
        }
        if let Some(lists) = text.strip_prefix("common") {
            return self.declare_common(lists);
        }
        if let Some(lists) = text.strip_prefix("data") {
            return self.declare_data(lists);
        }
        if let Some(sets) = text.strip_prefix("equivalence") {
            let mut names = Vec::new();
            for set in split(sets, b',') {
                let members = split(parenthesised(set)?.0, b',').into_iter();
                names.extend(members.filter_map(|member| Some(leading_name(member)?.0)));
            }
            (names.iter()).for_each(|name| self.entry(name).is_aliased = true);
            return Some(names);
        }
        if let Some(groups) = text.strip_prefix("namelist/") {
            let names: Vec<_> = split(groups, b'/').into_iter().step_by(2).collect();
            (names.iter()).for_each(|name| *self.entry(name) = Entity::unknown());
            return Some(names);
        }
        self.declare_attribute(text)
    }

    fn declare_typed<'a>(
        &mut self,
        declared: Option<Type>,
        is_indirect: bool,
        rest: &'a str,
    ) -> Option<Vec<&'a str>> {
        self.note_kind(declared.as_ref());
        let names = match rest.split_once("::") {
            Some((attributes, list)) => self.entities(list, &split(attributes, b','))?,
            // The old way to give values is `real a/1./, b/2./`.
            None => {
                let (parts, mut names) = (split(rest, b'/'), Vec::new());
                for list in parts.iter().step_by(2) {
                    names.extend(self.entities(list, &[])?);
                }
                for name in names.iter().filter(|_| parts.len() > 1) {
                    self.entry(name).initialise();
                }
                names
            }
        };
        for name in &names {
            let entity = self.entry(name);
            // A length of its own, as in `real x*8`, has made the type unknown already.
            entity.declared.get_or_insert(declared.clone());
            entity.is_indirect |= is_indirect;
        }
        Some(names)
    }

    fn declare_common<'a>(&mut self, lists: &'a str) -> Option<Vec<&'a str>> {
        let (parts, mut names) = (split(lists, b'/'), Vec::new());
        for (at, list) in parts.iter().enumerate().step_by(2) {
            let block = at.checked_sub(1).map_or("", |before| parts[before]);
            for name in self.entities(list, &["save"])? {
                self.entry(name).block = Some(block.into());
                names.push(name);
            }
        }
        (!names.is_empty()).then_some(names)
    }

    fn declare_data<'a>(&mut self, lists: &'a str) -> Option<Vec<&'a str>> {
        let (parts, mut names) = (split(lists, b'/'), Vec::new());
        (parts.len() >= 3 && parts.last() == Some(&"")).then_some(())?;
        let items = parts.iter().step_by(2).flat_map(|list| split(list, b','));
        for item in items {
            let arrays_of_loop = words(item).filter(|(_, after)| after.starts_with('('));
            match leading_name(item) {
                Some((name, _)) => names.push(name),
                None => names.extend(arrays_of_loop.map(|(name, _)| name)),
            }
        }
        names.iter().for_each(|name| self.entry(name).initialise());
        Some(names)
    }

    fn declare_attribute<'a>(&mut self, text: &'a str) -> Option<Vec<&'a str>> {
        let keyword = *ATTRIBUTES.iter().find(|start| text.starts_with(**start))?;
        let mut list = &text[keyword.len()..];
        if matches!(keyword, "intent" | "bind") {
            list = parenthesised(list)?.1;
        }
        let attribute = &text[..text.len() - list.len()];
        let list = list.trim_start_matches("::");
        self.saves_all |= text == "save";
        self.is_private |= text == "private";
        for (name, _) in words(list).filter(|_| OF_ANY_SCOPE.contains(&keyword)) {
            let unknown = || self.is_open.then(Entity::unknown);
            if let Some(entity) = self.get(name).cloned().or_else(unknown) {
                *self.entry(name) = entity;
            }
        }
        let names = self.entities(list, &[attribute])?;
        let is_access = matches!(keyword, "public" | "private");
        Some(if is_access { Vec::new() } else { names })
    }

    /// Notes the bounds, values and attributes of a list of names, and returns those.
    fn entities<'a>(&mut self, list: &'a str, attributes: &[&str]) -> Option<Vec<&'a str>> {
        let is_block = |item: &str| item.starts_with('/') && item.ends_with('/');
        let mut names = Vec::new();
        for item in split(list, b',') {
            if item.is_empty() || is_block(item) {
                continue;
            }
            let (name, rest) = leading_name(item)?;
            let (entity, bounds) = (self.entry(name), parenthesised(rest));
            let rest = bounds.map_or(rest, |(_, after)| after);
            let (length, value) = match rest.split_once('=') {
                Some((length, value)) => (length, Some(value)),
                None => (rest, None),
            };
            if !length.is_empty() {
                length.strip_prefix('*')?;
                entity.declared = Some(None);
            }
            for attribute in attributes.iter().filter(|text| !text.is_empty()) {
                entity.add_attribute(name, attribute, value)?;
            }
            if value.is_some() {
                entity.initialise();
            }
            if let Some((bounds, _)) = bounds {
                entity.bounds = Some(bounds.into());
            }
            names.push(name);
        }
        Some(names)
    }

    fn set_implicit(&mut self, rules: &str) -> Option<()> {
        if rules.starts_with("none") {
            self.implicit = Default::default();
            return Some(());
        }
        self.is_open |= self.has_host;
        for rule in split(rules, b',') {
            let (start, letters) = rule.strip_suffix(')')?.rsplit_once('(')?;
            let (declared, _) = self.type_at_start(start)?;
            self.note_kind(declared.as_ref());
            for range in letters.split(',').map(str::as_bytes) {
                let &([first @ b'a'..=b'z', b'-', last @ b'a'..=b'z']
                | [first @ last @ b'a'..=b'z']) = range
                else {
                    return None;
                };
                for letter in first..=last {
                    self.implicit[usize::from(letter - b'a')].clone_from(&declared);
                }
            }
        }
        Some(())
    }

    pub(super) fn note_kind(&mut self, declared: Option<&Type>) {
        let spelling = declared.and_then(Type::kind).map(|kind| &kind.spelling);
        if let Some(Spelling::Parameter(name)) = spelling {
            self.kind_names.insert(name.clone());
        }
    }
}

impl Entity {
    /// A variable with a first value is saved, so a recursive call can change it.
    fn initialise(&mut self) {
        (self.is_initialised, self.is_shared) = (true, true);
    }

    /// `None` for an attribute that is not known.
    fn add_attribute(&mut self, name: &str, attribute: &str, value: Option<&str>) -> Option<()> {
        let (keyword, rest) = leading_name(attribute)?;
        match keyword {
            "parameter" => self.value = Some(value?.into()),
            "dimension" => self.bounds = parenthesised(rest).map(|(bounds, _)| bounds.into()),
            "optional" => self.is_optional = true,
            "external" => self.is_external = true,
            "intrinsic" if intrinsic(name).is_none() => *self = Entity::unknown(),
            "pointer" | "target" | "volatile" | "asynchronous" | "bind" => self.is_aliased = true,
            "save" => self.is_shared = true,
            "intent" => self.is_read_only = rest == "(in)",
            "public" | "private" => self.is_public = Some(keyword == "public"),
            _ => ATTRIBUTES.contains(&keyword).then_some(())?,
        }
        Some(())
    }
}
