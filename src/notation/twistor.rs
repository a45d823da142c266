//! The four-brackets of momentum twistors, which look like spinor brackets and obey other identities.

use itertools::Itertools;

use super::constant::digits;
use crate::expr::{Expr, Kind, Name};

/// Whether letters and digits that touch are four twistors, as in `⟨AB12⟩`, and not two momenta, as in `⟨k1k2⟩`.
/// `glued` has the places of the numbers that follow a letter with no blank between.
pub fn is_four_bracket(items: &[Expr], glued: &[usize]) -> bool {
    let is_twistor = |&at: &usize| {
        items[at - 1].as_name().is_some_and(|letter| {
            let is_momentum = Name::from(&*letter.to_lowercase()).looks_like_momentum();
            !is_momentum && (letter.starts_with(char::is_uppercase) || digits(&items[at]).len() > 1)
        })
    };
    items.iter().flat_map(digits).count() == 4 && glued.iter().any(is_twistor)
}

/// Whether two labels could each be a line of two twistors, as in `⟨13 56⟩` and `⟨AB 12⟩`.
pub fn are_two_lines(items: &[Expr]) -> bool {
    let line = |item: &Expr| {
        let text = match &item.kind {
            Kind::Num(number) => number.to_string(),
            Kind::Name(name) if name.chars().all(|c| c.is_ascii_uppercase()) => name.to_string(),
            _ => return None,
        };
        (text.len() == 2 && !text.contains('0')).then_some(text)
    };
    let lines = items.iter().map(line).collect::<Option<Vec<_>>>();
    lines.is_some_and(|lines| lines.len() == 2 && lines.concat().chars().all_unique())
}
