//! FORM's three dots: `k1,...,k4` and `<f(1)>*...*<f(4)>`.

use itertools::Itertools;

use crate::{
    expr::{Error, Result},
    notation::source::{Text, span, string},
};

/// The most characters that the dots of one statement may stand for.
const MOST: usize = 1 << 22;

pub fn expand(text: Text) -> Result<Text> {
    let is_dots = |window: &[(char, u32)]| window.iter().all(|place| place.0 == '.');
    if !text.windows(3).any(is_dots) {
        return Ok(text);
    }
    let (mut done, mut rest) = (Text::new(), &text[..]);
    while let Some(at) = rest.windows(3).position(is_dots) {
        let refuse = || {
            Error::at(
                span(&rest[at..at + 3]),
                "these dots must stand between two like names with numbers, as in k1,...,k4",
            )
        };
        done.extend_from_slice(&rest[..at]);
        let mut before = done
            .iter()
            .rev()
            .map(|place| place.0)
            .enumerate()
            .skip_while(|c| c.1.is_whitespace());
        let mut after = rest[at + 3..]
            .iter()
            .map(|place| place.0)
            .enumerate()
            .skip_while(|c| c.1.is_whitespace());
        let operator = before
            .next()
            .zip(after.next())
            .filter(|(a, b)| a.1 == b.1 && ",+*".contains(a.1))
            .ok_or_else(refuse)?
            .0
            .1;
        let ((taken, first), (skipped, last)) = end(before, ['>', '<'])
            .zip(end(after, ['<', '>']))
            .ok_or_else(refuse)?;
        let all = interpolate(
            &first.chars().rev().collect::<String>(),
            &last,
            MOST.saturating_sub(done.len()),
        )
        .ok_or_else(refuse)?;
        done.truncate(done.len() - taken);
        done.extend(
            all.join(&operator.to_string())
                .chars()
                .map(|c| (c, rest[at].1)),
        );
        rest = &rest[at + 3 + skipped..];
    }
    done.extend_from_slice(rest);
    Ok(done)
}

/// One end of a range, read away from the dots, and how many characters lie up to its far side.
fn end(
    chars: impl Iterator<Item = (usize, char)>,
    [open, close]: [char; 2],
) -> Option<(usize, String)> {
    let mut chars = chars.skip_while(|c| c.1.is_whitespace()).peekable();
    let enclosed = chars.next_if(|c| c.1 == open).is_some();
    let inside = chars
        .take_while(|c| {
            if enclosed {
                c.1 != close
            } else {
                c.1.is_alphanumeric() || c.1 == '?'
            }
        })
        .collect_vec();
    Some((
        inside.last()?.0 + 1 + usize::from(enclosed),
        string(&inside.iter().map(|c| (c.1, 0)).collect_vec()),
    ))
}

/// All the texts from the first to the last, which differ in numbers that move by equal steps.
fn interpolate(first: &str, last: &str, room: usize) -> Option<Vec<String>> {
    let pieces = |text: &str| {
        text.chars()
            .chunk_by(char::is_ascii_digit)
            .into_iter()
            .map(|run| run.1.collect::<String>())
            .collect_vec()
    };
    let (first, last) = (pieces(first), pieces(last));
    let mut moving = Vec::new();
    for pair in first.iter().zip_longest(&last) {
        let (a, b) = pair.both()?;
        moving.push(if a == b {
            None
        } else {
            Some((
                i64::from(a.parse::<u32>().ok()?),
                i64::from(b.parse::<u32>().ok()?),
            ))
        });
    }
    let steps = moving
        .iter()
        .flatten()
        .map(|(a, b)| (b - a).abs())
        .dedup()
        .at_most_one()
        .ok()?
        .unwrap_or(0);
    let text = |step: i64| {
        first
            .iter()
            .zip(&moving)
            .map(|(piece, range)| {
                range.map_or(piece.clone(), |(a, b)| {
                    (a + step * (b - a).signum()).to_string()
                })
            })
            .collect()
    };
    (steps as usize * (first.concat().len() + 8) < room).then(|| (0..=steps).map(text).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_count_up_and_down() {
        let run = |text: &str| {
            expand(text.chars().map(|c| (c, 1)).collect())
                .map(|done| string(&done))
                .ok()
        };
        assert_eq!(
            run("V a, k9 , ..., k11,b1,...,b2").as_deref(),
            Some("V a, k9,k10,k11,b1,b2")
        );
        assert_eq!(
            run("<f(1,3)>*...*<f(3,1)>").as_deref(),
            Some("f(1,3)*f(2,2)*f(3,1)")
        );
        assert_eq!(run("k1,...,p4"), None);
    }
}
