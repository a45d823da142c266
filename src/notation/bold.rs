//! Bold labels, which are massive legs: `⟨𝟑𝟒⟩`, `\mathbf{3}`, and in plain text `Bold(3)`.
//!
//! The parser reads a bold character as a plain one. Which labels were bold is then told from the
//! places of those characters.

use super::{Style, names::relabel, source::in_fonts};
use crate::expr::{Error, Expr, Kind, Name, Result, Span, Unsettled};

/// The head that marks a bold label where there are no fonts.
pub const MARK: &str = "Bold";

/// The first of Unicode's bold digits, capitals and small letters, in each font.
const FONTS: [(char, char, u32); 6] = [
    ('𝟎', '0', 10),
    ('𝟬', '0', 10),
    ('𝐀', 'A', 26),
    ('𝐚', 'a', 26),
    ('𝑨', 'A', 26),
    ('𝒂', 'a', 26),
];

/// The plain character, if this is a bold one.
pub fn plain(bold: char) -> Option<char> {
    in_fonts(bold, &FONTS)
}

pub fn embolden(digits: &str) -> String {
    let bold = |digit: char| char::from_u32(u32::from('𝟎') + digit.to_digit(10)?);
    digits.chars().filter_map(bold).collect()
}

/// Takes the mark off `Bold(3)`.
pub fn unmark(label: &mut Expr, style: &mut Style) {
    if let Some([inner]) = label.as_call_of(MARK) {
        let mut inner = inner.clone();
        relabel(&mut inner);
        if let Some(name) = inner.as_name() {
            style.bold.insert(name.clone());
            *label = inner;
        }
    }
}

/// Notes the bold labels of a tree. `bold` has the bold characters of its text, each with its
/// offset, in order.
pub fn note(tree: &mut Expr, bold: &[(char, u32)], style: &mut Style) -> Result<()> {
    Noter { bold, style }.node(tree, Span::default(), false)
}

struct Noter<'a> {
    bold: &'a [(char, u32)],
    style: &'a mut Style,
}

impl Noter<'_> {
    fn within(&self, span: Span) -> &[(char, u32)] {
        let [start, end] = [span.0, span.1].map(|at| self.bold.partition_point(|mark| mark.1 < at));
        &self.bold[start..end.max(start)]
    }

    /// The legs in `s_12` have no place of their own, and take that of the `outer` node.
    fn node(&mut self, node: &mut Expr, outer: Span, is_momentum: bool) -> Result<()> {
        if is_momentum {
            unmark(node, self.style);
        }
        let has_place = node.span != Span::default();
        let span = if has_place { node.span } else { outer };
        let is_bold = |c: char| self.within(span).iter().any(|mark| mark.0 == c);
        let leg = match &node.kind {
            _ if self.within(span).is_empty() => None,
            Kind::Name(name) if is_momentum => match name.label() {
                Some(digits) => digits.chars().all(is_bold).then(|| name.clone()),
                None => name.chars().any(is_bold).then(|| name.clone()),
            },
            // The denominator of a `\frac` has the place of the whole fraction.
            Kind::Name(name) if has_place && name.chars().any(is_bold) => {
                match name.stem_and_digits() {
                    ("s" | "s_" | "m" | "m_", leg) if !leg.is_empty() => Some(Name::of_label(leg)),
                    _ => return Err(no_label(span)),
                }
            }
            Kind::Num(_) if has_place && !is_momentum && span != outer => {
                return Err(no_label(span));
            }
            _ => None,
        };
        self.style.bold.extend(leg);
        let is_line = matches!(node.kind, Kind::Unsettled(Unsettled::Image { .. }, _));
        for at in 0..node.children().len() {
            let is_momentum = is_momentum || is_line || node.place(at).is_some();
            self.node(&mut node.children_mut()[at], span, is_momentum)?;
        }
        Ok(())
    }
}

fn no_label(span: Span) -> Error {
    Error::at(
        span,
        "only the label of a massive leg can be bold, and this is no label",
    )
}
