//! Words that show a text to be prose, where factors may stand side by side.

use super::Notation;
use crate::expr::{Error, Name, Span};

/// None of these is a usual symbol, or a usual product of three.
const PROSE: &str = "the this that these and are where with for which from then when has have was not plus minus times over equals \
    zero vanishes see equation amplitude coefficient result perm perms permutation permutations cyc cycl cyclic flip flips sym \
    symm symmetric crossed crossing terms finite others cc hc";

pub fn is_prose(word: &str) -> bool {
    let is_abbreviation = word.len() == 2;
    !is_abbreviation && is_listed(word)
}

/// Whether a word that is set upright stands for further terms, such as `cc` and `perms`, or is prose.
pub fn is_listed(word: &str) -> bool {
    PROSE
        .split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a word that is a whole term stands for further terms.
pub fn is_for_further_terms(word: &str) -> bool {
    "perm perms permutation permutations cyc cycl cyclic"
        .split(' ')
        .any(|known| known == word)
}

/// Whether two words side by side are prose. Symbols are short, or are Greek letters.
pub fn are_prose(first: &str, second: &str) -> bool {
    let is_plain =
        |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_long = |word: &str| {
        word.len() > 4
            && word.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
            && !super::greek::is_name(word)
    };
    is_plain(first) && is_plain(second) && (is_long(first) || is_long(second))
}

pub fn prose(span: Span) -> Error {
    Error::at(
        span,
        "this is text, and no part of a formula: remove it, or write out what it stands for",
    )
}

/// Whether the text of an opaque factor, such as `e^{ix}` or `A_2^*`, is made of a name.
pub fn mentions(text: &str, name: &Name, notation: Notation) -> bool {
    if ![
        "^",
        "(",
        "[",
        "/",
        ".",
        "!",
        "+",
        "-",
        "\\bar",
        "\\overline",
    ]
    .iter()
    .any(|mark| text.contains(mark))
    {
        return false;
    }
    let is_command = |at: usize| {
        text[..at]
            .trim_end_matches(char::is_alphabetic)
            .ends_with('\\')
    };
    match notation {
        // Letters side by side are factors, and the name's digits are in a script.
        Notation::Latex => {
            let is_symbol = |(at, letter): (usize, &str)| letter.len() > 1 || !is_command(at);
            let mut digits = name.chars().filter(char::is_ascii_digit);
            text.match_indices(name.letter()).any(is_symbol)
                && digits.all(|digit| text.contains(digit))
        }
        _ => text
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| word.eq_ignore_ascii_case(name)),
    }
}
