//! Statements as lines of source.

use crate::fortran::read::Form;

/// Every compiler reads so many columns.
const COLUMNS: usize = 72;
const DEEPEST_INDENT: usize = 24;

#[derive(Clone, Copy)]
pub struct Layout {
    pub form: Form,
    pub line_end: &'static str,
}

impl Layout {
    /// With the line ends that most lines of the source have.
    pub fn of(source: &[u8], form: Form) -> Layout {
        let ends = source.iter().filter(|&&byte| byte == b'\n').count();
        let with_return = source.windows(2).filter(|pair| pair == b"\r\n").count();
        let line_end = if 2 * with_return > ends { "\r\n" } else { "\n" };
        Layout { form, line_end }
    }

    pub fn comment(&self, line: &[u8], indent: usize, out: &mut Vec<u8>) {
        // In fixed form, a `!` in column 6 would continue a statement.
        if line.starts_with(b"!") && self.form == Form::Free {
            out.extend(" ".repeat(indent).bytes());
        }
        out.extend(line);
        out.extend(self.line_end.bytes());
        // The preprocessor would join the next line to this one.
        if line.trim_ascii_end().ends_with(b"\\") {
            out.extend(self.line_end.bytes());
        }
    }

    /// The text must hold no string.
    pub fn statement(&self, text: &str, indent: usize, out: &mut Vec<u8>) {
        let indent = indent.min(DEEPEST_INDENT);
        let (first, further, mark) = match self.form {
            Form::Fixed(_) => (
                " ".repeat(indent.max(6)),
                format!("     &{:1$}", "", indent.max(6) - 4),
                "",
            ),
            Form::Free => (" ".repeat(indent), format!("{:indent$}  &", ""), "&"),
        };
        let (mut start, mut rest) = (&first, text);
        loop {
            let room = COLUMNS - start.len() - mark.len();
            if rest.len() <= room {
                return out.extend(format!("{start}{rest}{}", self.line_end).bytes());
            }
            let (line, after) = rest.split_at(break_within(rest, room));
            out.extend(format!("{start}{line}{mark}{}", self.line_end).bytes());
            (start, rest) = (&further, after);
        }
    }
}

/// Before the last term that fits, or else before a factor, or else anywhere.
fn break_within(text: &str, room: usize) -> usize {
    let bytes = text.as_bytes();
    let places = || (room / 2..=room).rev();
    let before_term = |&at: &usize| {
        bytes[at] == b' ' && bytes.get(at + 1) != Some(&b'=') && !b"+-".contains(&bytes[at - 1])
    };
    let before_factor = |&at: &usize| b"*/".contains(&bytes[at]) && bytes[at - 1] != b'*';
    let after_comma = |&at: &usize| bytes[at - 1] == b',';
    let found = places()
        .find(before_term)
        .or_else(|| places().find(before_factor));
    found.or_else(|| places().find(after_comma)).unwrap_or(room)
}
