//! An expression as a statement, with its lines broken as its reader needs.

use super::Notation;
use crate::expr::Name;

/// Breaks after an operator or a comma, so that no line looks complete, or starts with FORM's comment mark.
pub fn wrap(text: &str, width: usize, between: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(text.len() * 9 / 8), text);
    let bytes = |rest: &str, at: usize| (rest.as_bytes()[at - 1], rest.as_bytes()[at], rest.as_bytes()[at + 1]);
    while rest.len() > width + 1 {
        let is_break = |&at: &usize| matches!(bytes(rest, at), (b'+' | b'-' | b',', b' ', _) | (b')' | b']' | b'a'..=b'z' | b'0'..=b'9', b'*' | b'/', b'(' | b'A'..=b'z'));
        let Some(cut) = (1..width).rfind(is_break).or_else(|| (width..rest.len() - 1).find(is_break)) else { break };
        out.extend([rest[..=cut].trim_end(), between]);
        rest = &rest[cut + 1..];
    }
    out + rest
}

/// The text of an expression with its name, if it has one, and a line break at the end.
pub fn statement(name: Option<&Name>, text: &str, notation: Notation) -> String {
    let assigned = name.map_or(String::new(), |name| format!("{name} = "));
    let ended = if name.is_some() { ";" } else { "" };
    match notation {
        Notation::Sexp => name.map_or(format!("{text}\n"), |name| format!("(define {name} {text})\n")),
        Notation::Ascii | Notation::Unicode => format!("{assigned}{text}{ended}\n"),
        Notation::Form | Notation::Sam | Notation::Sh4d => format!("{assigned}{}{ended}\n", wrap(text, 100, "\n  ")),
        Notation::Latex => format!("{assigned}{}\n", wrap(text, 100, "\n  ")),
        Notation::Sympy if text.len() > 101 => format!("{assigned}({})\n", wrap(text, 100, "\n    ")),
        Notation::Sympy => format!("{assigned}{text}\n"),
        Notation::Gosam => wrap(&(assigned + text), 100, " &\n  ") + "\n",
        Notation::Mcfm => {
            // Fixed form ends at column 72, and may be cut anywhere.
            let lines = wrap(&(assigned + text), 64, "\n");
            let cut: Vec<_> = lines.lines().flat_map(|line| line.as_bytes().chunks(66)).map(String::from_utf8_lossy).collect();
            format!("      {}\n", cut.join("\n     &"))
        }
    }
}
