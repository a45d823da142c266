//! Text with its noise removed, in which each character remembers where it came from.

use crate::expr::Span;

/// Characters, each with the byte offset of its origin.
pub type Text = Vec<(char, u32)>;

pub fn string(text: &[(char, u32)]) -> String {
    text.iter().map(|place| place.0).collect()
}

pub fn trim(text: &[(char, u32)]) -> &[(char, u32)] {
    let start = text
        .iter()
        .take_while(|place| place.0.is_whitespace())
        .count();
    &text[start
        ..text
            .iter()
            .rposition(|place| !place.0.is_whitespace())
            .map_or(start, |last| last + 1)]
}

/// Where the text came from, without the blanks around it.
pub fn span(text: &[(char, u32)]) -> Span {
    let text = trim(text);
    text.first()
        .zip(text.last())
        .map_or(Span::default(), |(first, last)| {
            Span(first.1, last.1.max(first.1) + 1)
        })
}

/// The plain letter, if this is one of Unicode's mathematical italics, as a PDF has them.
pub fn upright(letter: char) -> char {
    const ITALICS: [(char, char, u32); 4] = [
        ('𝐴', 'A', 26),
        ('𝑎', 'a', 26),
        ('𝛢', 'Α', 25),
        ('𝛼', 'α', 25),
    ];
    match letter {
        '\0'..='\u{2000}' => letter,
        'ℎ' => 'h',
        '𝜖' => 'ϵ',
        '𝜗' => 'ϑ',
        '𝜙' => 'ϕ',
        '𝜚' => 'ϱ',
        _ => in_fonts(letter, &ITALICS).unwrap_or(letter),
    }
}

/// The plain character, if this one is in a font. A font has its first character, the plain one for that, and its length.
pub fn in_fonts(styled: char, fonts: &[(char, char, u32)]) -> Option<char> {
    fonts.iter().find_map(|&(first, plain, count)| {
        let place = u32::from(styled).checked_sub(first.into())?;
        char::from_u32(u32::from(plain) + place).filter(|_| place < count)
    })
}

#[derive(Clone, Debug, Default)]
pub struct Source(pub Text);

impl Source {
    /// The text, with the look-alikes that a PDF or a word processor leaves put right.
    pub fn new(text: &str) -> Source {
        let mut chars = Vec::with_capacity(text.len());
        let mut in_subscript = false;
        for (at, c) in text.char_indices() {
            let mut push = |c: char| chars.push((c, at as u32));
            let subscript = ('₀'..='₉').contains(&c);
            match c {
                '\u{feff}' | '\u{200b}' | '\u{ad}' | '\u{2060}' | '\u{1a}' => {}
                '\r' if text[at + 1..].starts_with('\n') => {}
                '\r' | '\u{2028}' => push('\n'),
                '−' | '–' | '‐' | '‑' => push('-'),
                '⟨' | '\u{2329}' | '\u{3008}' => push('<'),
                '⟩' | '\u{232a}' | '\u{3009}' => push('>'),
                '∣' | '│' => push('|'),
                '×' | '∗' | '\u{2062}' => push('*'),
                '⋅' | '∙' => push('·'),
                // These stand for whole symbols in a translation from LaTeX.
                '\u{f0000}'.. | '⟦' | '⌃' => push(char::REPLACEMENT_CHARACTER),
                '∕' | '⁄' => push('/'),
                '“' | '”' => push('"'),
                _ if subscript => {
                    (!in_subscript).then(|| push('_'));
                    push(char::from(b'0' + (c as u32 - '₀' as u32) as u8));
                }
                _ if c != '\n' && c.is_whitespace() => push(' '),
                // Each italic letter is a symbol, so this one is a factor of what follows.
                '𝑖' if !text[..at].ends_with(char::is_alphabetic)
                    && text[at + c.len_utf8()..].starts_with(char::is_alphabetic) =>
                {
                    push('i');
                    push(' ');
                }
                _ => push(upright(c)),
            }
            in_subscript = subscript;
        }
        Source(chars)
    }

    /// The span of the characters from `start` up to `end`. Past the end it is the last one's.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let offset = |at: usize| self.0.get(at).or(self.0.last()).map_or(0, |place| place.1);
        let first = if start < self.0.len() {
            offset(start)
        } else {
            offset(start) + 4
        };
        Span(first, offset(end.saturating_sub(1)).max(first) + 1)
    }
}
