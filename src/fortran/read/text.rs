//! Small scans of a statement that has no blanks.

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

/// The name at the start, and the rest.
pub fn leading_name(text: &str) -> Option<(&str, &str)> {
    let length = text.bytes().take_while(|&byte| is_name_byte(byte)).count();
    let is_name = text.starts_with(|first: char| first.is_ascii_alphabetic());
    is_name.then(|| text.split_at(length))
}

/// Each name, with what follows it.
pub fn words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let bytes = text.as_bytes();
    let starts = (0..text.len()).filter(move |&at| at == 0 || !is_name_byte(bytes[at - 1]));
    starts.filter_map(|at| leading_name(text.get(at..)?))
}

/// Each byte outside strings, with its place and the depth of parentheses after it.
fn depths(text: &str) -> impl Iterator<Item = (usize, u8, i32)> {
    let (mut depth, mut quote) = (0, None);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match (quote, byte) {
            (Some(open), _) => quote = (byte != open).then_some(open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[') => depth += 1,
            (None, b')' | b']') => depth -= 1,
            _ => {}
        }
        quote.is_none().then_some((at, byte, depth))
    })
}

pub fn is_balanced(text: &str) -> bool {
    depths(text).last().is_none_or(|last| last.2 == 0)
}

/// What is inside the parentheses at the start, and what follows them.
pub fn parenthesised(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('(')?;
    let (close, ..) = depths(text).find(|&(_, _, depth)| depth == 0)?;
    Some((&text[1..close], &text[close + 1..]))
}

/// The parts between the marks that stand outside parentheses.
pub fn split(text: &str, mark: u8) -> Vec<&str> {
    let marks = depths(text).filter(|&(_, byte, depth)| byte == mark && depth == 0);
    let mut start = 0;
    let part = |end: usize| &text[std::mem::replace(&mut start, end + 1)..end];
    marks
        .map(|(at, ..)| at)
        .chain([text.len()])
        .map(part)
        .collect()
}

/// The variable at the start, and what follows its subscripts and components.
pub fn designator(text: &str) -> Option<(&str, &str)> {
    let (name, mut rest) = leading_name(text)?;
    loop {
        rest = match rest.as_bytes() {
            [b'(', ..] => parenthesised(rest)?.1,
            [b'%', ..] => leading_name(&rest[1..])?.1,
            _ => return Some((name, rest)),
        };
    }
}

/// The two sides of an assignment, or of a statement function.
pub fn sides(text: &str) -> Option<(&str, &str)> {
    let (_, rest) = designator(text)?;
    let value = rest.strip_prefix('=')?;
    // The head of a loop has a comma.
    let is_assignment = !value.starts_with(['=', '>']) && split(value, b',').len() == 1;
    is_assignment.then(|| (&text[..text.len() - rest.len()], value))
}

/// The text with nothing between its quotes.
pub fn without_strings(text: &str) -> String {
    let kept = depths(text).map(|(_, byte, _)| char::from(byte));
    let mut emptied = String::with_capacity(text.len());
    for letter in kept {
        // Of a string, only the closing quote is outside it.
        emptied.extend(matches!(letter, '\'' | '"').then_some(letter));
        emptied.push(letter);
    }
    emptied
}

/// What a logical `if` guards, or else the whole statement.
pub fn after_condition(text: &str) -> &str {
    let guarded = text.strip_prefix("if").and_then(parenthesised);
    guarded
        .filter(|_| sides(text).is_none())
        .map_or(text, |(_, action)| action)
}

/// The variable that an assignment or the head of a loop sets.
pub fn assigned_name(text: &str) -> Option<&str> {
    let text = after_condition(text);
    if let Some((target, _)) = sides(text) {
        return leading_name(target).map(|(name, _)| name);
    }
    loop_variable(without_construct_name(text)).map(|(name, _)| name)
}

/// The counter in the head of a loop, and its bounds.
pub fn loop_variable(text: &str) -> Option<(&str, &str)> {
    let head = text.strip_prefix("do")?;
    let (name, rest) =
        leading_name(head.trim_start_matches(|at: char| "0123456789,".contains(at)))?;
    Some((name, rest.strip_prefix('=')?))
}

pub fn without_construct_name(text: &str) -> &str {
    let rest = leading_name(text).and_then(|(_, rest)| rest.strip_prefix(':'));
    rest.filter(|rest| !rest.starts_with(':')).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_is_no_assignment() {
        assert_eq!(sides("do10i=1,3"), None);
        assert_eq!(sides("do10i=1.3"), Some(("do10i", "1.3")));
        assert_eq!(sides("if(a==b)c=1"), None);
        assert_eq!(assigned_name("if(a==b)c(2)=1"), Some("c"));
        assert_eq!(assigned_name("outer:do10,i=1,3"), Some("i"));
    }
}
