//! How wide a formula is on the page, from the widths of Computer Modern at 10 points. It errs on the wide side.

use super::token::{Cursor, tokenize};

/// In points.
pub fn width(formula: &str) -> f64 {
    of_tokens(Cursor::new(&tokenize(formula)), false)
}

/// Scripts are set in 7 points, whose letters are broader for their size.
const SCRIPT: f64 = 0.82;
const BOLD: f64 = 1.16;
/// On both sides together: of a sign, of a relation, and of a fraction.
const AROUND_SIGN: f64 = 4.45;
const AROUND_RELATION: f64 = 5.56;
const AROUND_FRACTION: f64 = 2.4;
/// A parenthesis around a line of text and around a fraction, and the space outside one that stretches.
const LOW_FENCE: f64 = 4.6;
const TALL_FENCE: f64 = 7.4;
const THIN_SPACE: f64 = 1.67;

fn of_tokens(mut cursor: Cursor, is_script: bool) -> f64 {
    let spaced = |sign: f64, space: f64| if is_script { sign } else { sign + space };
    let is_tall = cursor.rest().iter().any(|token| token.is("\\frac"));
    let mut total = 0.0;
    while let Some(token) = cursor.take() {
        let mut argument = |is_script| {
            cursor
                .argument()
                .map_or(0.0, |inner| of_tokens(inner, is_script))
        };
        total += match &*token.text {
            " " | "{" | "}" | "\\mathrm" | "\\text" | "\\operatorname" | "\\overline" => 0.0,
            "^" | "_" => SCRIPT * argument(true) + 0.5,
            "\\frac" => argument(is_script).max(argument(is_script)) + AROUND_FRACTION,
            "\\mathbf" => BOLD * argument(is_script),
            "\\left" | "\\right" => {
                cursor.take();
                THIN_SPACE + if is_tall { TALL_FENCE } else { LOW_FENCE }
            }
            "\\bigl" | "\\bigr" => LOW_FENCE - of_character('('),
            "\\biggl" | "\\biggr" => TALL_FENCE - of_character('('),
            "\\langle" | "\\rangle" => of_character('('),
            "\\," => THIN_SPACE,
            "\\;" => 2.8,
            "\\quad" | "\\sqrt" => 10.0,
            "+" | "-" | "\\times" => spaced(7.8, AROUND_SIGN),
            "\\cdot" => spaced(2.8, AROUND_SIGN),
            "=" | "\\to" | "\\leftrightarrow" => spaced(10.0, AROUND_RELATION),
            // A Greek letter, or the name of a function with the space after it.
            _ if token.command().is_some() => {
                8.4f64.max(4.0 * (token.text.len() - 1).min(5) as f64)
            }
            _ => token.character().map_or(0.0, of_character),
        };
    }
    total
}

fn of_character(character: char) -> f64 {
    match character {
        '[' | ']' | '|' | '.' => 2.8,
        '(' | ')' | 'i' | 'l' | 't' => 3.9,
        ',' => 2.8 + THIN_SPACE,
        '0'..='9' | 'c' | 'e' | 'r' | 's' | '/' => 5.0,
        'm' | 'w' => 8.8,
        'a'..='z' => 6.0,
        'M' | 'W' => 10.9,
        _ => 9.2,
    }
}
