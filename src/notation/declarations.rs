//! The declarations of a FORM program, which say what its names are.

use super::{
    Style,
    clean::lines,
    source::{Source, string},
};
use crate::expr::{Name, is_spinneys};

#[derive(Clone, Copy)]
enum Declared {
    Vector,
    Index,
    Matrix,
    Commuting,
}

fn kind(keyword: &str) -> Option<Declared> {
    const KEYWORDS: [(&str, usize, Declared); 11] = [
        ("vectors", 1, Declared::Vector),
        ("indices", 1, Declared::Index),
        ("indexes", 1, Declared::Index),
        ("functions", 1, Declared::Matrix),
        ("nfunctions", 1, Declared::Matrix),
        ("ntensors", 2, Declared::Matrix),
        ("symbols", 1, Declared::Commuting),
        ("cfunctions", 1, Declared::Commuting),
        ("commuting", 2, Declared::Commuting),
        ("tensors", 1, Declared::Commuting),
        ("ctensors", 2, Declared::Commuting),
    ];
    let keyword = keyword.to_lowercase();
    KEYWORDS
        .iter()
        .find(|known| keyword.len() >= known.1 && known.0.starts_with(&keyword))
        .map(|known| known.2)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

/// Whether a list such as `p,k1,...,k4` holds the name.
fn lists(items: &[&str], name: &Name) -> bool {
    let numbered = |name: &Name| {
        Some((
            name.stem_and_digits().0.to_string(),
            name.stem_and_digits().1.parse::<u64>().ok()?,
        ))
    };
    let spans = |range: &[&str]| match [Name::from(range[0]), name.clone(), range[2].into()]
        .each_ref()
        .map(numbered)
    {
        [Some(first), Some(number), Some(last)] => {
            (first <= number && number <= last) || (last <= number && number <= first)
        }
        _ => false,
    };
    items.contains(&&**name)
        || items
            .windows(3)
            .any(|range| range[1] == "..." && spans(range))
}

/// Notes the vectors, indices, matrices and scalars among the names in `code`, as the whole text declares them.
pub fn learn(whole: &Source, code: &Source, style: &mut Style) {
    let is_code = |line: &&[(char, u32)]| !matches!(line[0].0, '*' | '#' | '.');
    let text: String = lines(whole).filter(is_code).map(string).collect();
    let (mut plain, mut by_prefix) = (Vec::new(), Vec::new());
    for statement in text.split(';').filter(|statement| !statement.contains('*')) {
        let mut items = statement
            .split([',', ' ', '\n'])
            .filter(|item| !item.is_empty())
            .peekable();
        let is_auto = items
            .next_if(|first| first.to_lowercase().starts_with("auto"))
            .is_some();
        let Some(kind) = items.next().and_then(kind).filter(|_| {
            items
                .peek()
                .is_some_and(|next| !next.starts_with(['=', '+', '-', '*', '/']))
        }) else {
            continue;
        };
        let items: Vec<&str> = items
            .filter_map(|item| item.split(['=', '(']).next())
            .collect();
        if is_auto {
            by_prefix.extend(items.into_iter().map(|prefix| (kind, prefix)))
        } else {
            plain.push((kind, items))
        }
    }
    if plain.is_empty() && by_prefix.is_empty() {
        return;
    }
    let code = string(&code.0);
    for name in itertools::Itertools::unique(words(&code))
        .map(Name::from)
        .filter(|name| name.is_word() && !is_spinneys(name))
    {
        let listed = plain
            .iter()
            .find(|entry| lists(&entry.1, &name))
            .map(|entry| entry.0);
        let longest = by_prefix
            .iter()
            .filter(|prefix| name.starts_with(prefix.1))
            .max_by_key(|prefix| prefix.1.len());
        match listed.or(longest.map(|prefix| prefix.0)) {
            Some(Declared::Vector) => _ = style.vectors.insert(name),
            Some(Declared::Index) => _ = style.indices.insert(name, true),
            Some(Declared::Matrix) => _ = style.matrices.insert(name),
            Some(Declared::Commuting) => _ = style.scalars.insert(name),
            None => {}
        }
    }
}
