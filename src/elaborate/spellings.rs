//! One name for each thing, however it is spelled.

use std::sync::{Arc, LazyLock};

use itertools::Itertools;
use regex_lite::Regex;

use super::Draft;
use crate::{
    expr::{Kinematics, Map, Name},
    notation::{Notation, Style},
};

/// Makes synonyms of the spellings of π, and of opaque factors that differ only in braces around a script.
pub fn identify(drafts: &mut [Draft], kinematics: &Kinematics) {
    let mut first_spellings: Map<String, Name> = Map::default();
    for draft in drafts {
        for (meaning, name) in meanings(draft.style) {
            let first = first_spellings.entry(meaning).or_insert(name.clone());
            if *first != name && !kinematics.declares(&name) {
                Arc::make_mut(draft.style)
                    .synonyms
                    .entry(name)
                    .or_insert(first.clone());
            }
        }
    }
}

/// The names that have several spellings, each after a text that all those share.
fn meanings(style: &Style) -> Vec<(String, Name)> {
    static BARE_SCRIPT: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"([\^_])(\\[a-zA-Z]+|[^{\\ ]) ?").ok());
    let with_braces = |name: &Name| {
        let text = name
            .verbatim_text()
            .filter(|_| style.notation == Notation::Latex)?;
        let braced = BARE_SCRIPT.as_ref()?.replace_all(text, "$1{$2}");
        Some((braced.into_owned(), name.clone()))
    };
    let pi = style.name_of_pi().map(|name| ("π".into(), name));
    style
        .names
        .keys()
        .filter_map(with_braces)
        .chain(pi)
        .collect()
}

/// The names that declarations mean by spellings such as `\hat P`, `p_1` or `P[1]`.
pub fn of_declarations(drafts: &[Draft], declared: &Kinematics) -> Map<Name, Name> {
    let letters = |text: &str| {
        text.chars()
            .filter(|&c| c.is_alphanumeric() || "+-'*".contains(c))
            .collect::<String>()
    };
    let names = || drafts.iter().flat_map(|draft| &draft.style.names);
    let is_unknown = |name: &&Name| name.label().is_none() && names().all(|known| known.0 != *name);
    let meant = |name: &Name| {
        let wanted = letters(name);
        let matching = names()
            .filter(|(_, spelling)| {
                letters(&spelling.key) == wanted || letters(&spelling.typed) == wanted
            })
            .map(|known| known.0);
        let as_element = || {
            Some(Name::from(wanted.as_str())).filter(|candidate| {
                name.ends_with([')', ']']) && !name.starts_with('[') && candidate.is_word()
            })
        };
        Some((
            name.clone(),
            matching
                .unique()
                .exactly_one()
                .ok()
                .cloned()
                .or_else(as_element)?,
        ))
    };
    declared
        .names()
        .filter(is_unknown)
        .filter_map(meant)
        .collect()
}
