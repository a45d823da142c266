//! The lists of `#do` and `#call`, split as FORM's preprocessor splits them.

use crate::notation::source::Text;

/// Each `,` and `|` ends a value, even inside parentheses, unless a backslash stands before it.
/// Blanks belong to the values, and an empty list has one empty value.
pub fn values(list: &[(char, u32)]) -> Vec<Text> {
    let (mut done, mut value, mut rest) = (Vec::new(), Text::new(), list.iter().copied());
    while let Some(place) = rest.next() {
        match place.0 {
            ',' | '|' => done.push(std::mem::take(&mut value)),
            '\\' => value.extend(rest.next()),
            _ => value.push(place),
        }
    }
    done.push(value);
    done
}

/// Whether the list holds a `}` with no backslash before it. FORM ends the list of a `#do` there.
pub fn has_closing_brace(list: &[(char, u32)]) -> bool {
    let mut is_escaped = false;
    list.iter().any(|place| {
        let closes = place.0 == '}' && !is_escaped;
        is_escaped = place.0 == '\\' && !is_escaped;
        closes
    })
}

/// One value for each parameter, if the numbers fit. A parameter `?name` takes all that the others leave.
pub fn for_parameters(mut values: Vec<Text>, parameters: &[String]) -> Option<Vec<Text>> {
    if let Some(first) = parameters.iter().position(|name| name.starts_with('?')) {
        let count = (values.len() + 1).checked_sub(parameters.len())?;
        let joined = values[first..first + count].join(&(',', 0));
        values.splice(first..first + count, [joined]);
    } else if parameters.is_empty() && values == [Text::new()] {
        values.clear();
    }
    (values.len() == parameters.len()).then_some(values)
}
