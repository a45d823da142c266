//! The names of lips and antares, which the notations of papers share.

use super::{
    Style,
    names::{self, invariant, suffix_labels, tr5},
};
use crate::expr::{Error, Expr, Kind, Name, Polygon, Result, Unsettled};

/// Whether bars may follow this word, between the corners of a polygon.
pub fn has_corners(word: &str) -> bool {
    ["Δ_", "Π_", "Ω_", "Σ5_"]
        .iter()
        .any(|stem| word.starts_with(stem))
}

/// The length of the token of lips with which this text begins.
fn token_length(text: &str) -> Option<usize> {
    let rest = ["s_", "tr5_", "Δ_", "Π_", "Ω_", "Σ5_"]
        .iter()
        .find_map(|stem| text.strip_prefix(stem))?;
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    (digits > 1 || (digits > 0 && has_corners(text))).then_some(text.len() - rest.len() + digits)
}

pub fn is_token(word: &str) -> bool {
    token_length(word).is_some() || suffix_labels(word, "s").is_some()
}

/// lips writes its tokens with nothing between them, as in `s_12s_34` and `m_ts_12`. Other words are whole.
pub fn first_token(word: &str) -> &str {
    if word
        .strip_prefix('i')
        .is_some_and(|rest| rest.starts_with('π'))
    {
        return "i";
    }
    let is_small = |text: &str| text == "i" || (text.starts_with('m') && text.chars().count() <= 3);
    let begins_factor = |rest: &str| {
        token_length(rest).is_some() || ["tr", "tr5", "s_"].contains(&rest) || has_corners(rest)
    };
    let mut cuts = word
        .char_indices()
        .skip(1)
        .map(|place| word.split_at(place.0));
    let cut = match token_length(word) {
        Some(length) => Some(word.split_at(length))
            .filter(|(_, rest)| begins_factor(rest) || is_small(first_token(rest))),
        None => cuts.find(|(first, rest)| token_length(rest).is_some() && is_small(first)),
    };
    cut.map_or(word, |parts| parts.0)
}

pub fn read(style: &mut Style, name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    match (&**name, args) {
        ("i" | "ⅈ", None) => Ok(Some(Expr::name("i_"))),
        ("MP", Some([p, q])) => Ok(Some(names::dot(p, q))),
        (_, None) if has_corners(name) && !name.starts_with('Σ') => polygon(name),
        (_, None) => match suffix_labels(name, "tr5") {
            Some(labels) => tr5(labels).map(Some),
            None => Ok(suffix_labels(name, "s").map(invariant)),
        },
        _ => names::form(style, name, args),
    }
}

/// `Δ_12|34|56`, or `Δ_135`, which names each corner by its first leg. With fewer digits it is a symbol like any other.
fn polygon(name: &str) -> Result<Option<Expr>> {
    let mut chars = name.chars();
    let (letter, text) = (
        chars.next().unwrap_or('Δ'),
        chars.as_str().trim_matches(['_', '{', '}']),
    );
    let legs = |digits: &str| {
        let leg = |digit: char| {
            digit
                .is_ascii_digit()
                .then(|| Expr::name(Name::of_label(digit)))
        };
        digits
            .chars()
            .map(leg)
            .collect::<Option<Vec<_>>>()
            .filter(|legs| !legs.is_empty())
    };
    if !text.contains('|') {
        return Ok(legs(text)
            .filter(|legs| legs.len() > 2)
            .map(|legs| Kind::Unsettled(Unsettled::Corners(letter), legs).into()));
    }
    let corners = text.split('|').map(legs).collect::<Option<Vec<_>>>();
    let corners = corners.ok_or_else(|| {
        Error::new(format!(
            "{letter} takes its corners as in {letter}_12|34|56"
        ))
    })?;
    let polygon = Polygon {
        letter,
        is_abridged: false,
    };
    polygon.of(corners).map(Some)
}
