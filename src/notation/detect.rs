//! Which notation a text is in.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::{Notation, read, sexp, write};
use crate::expr::{Error, Result};

/// What only one notation has, in the order in which they are tried.
const SIGNS: [(Notation, &str); 8] = [
    (Notation::Latex, r"\\[A-Za-z]{2}|^\s*\$[^a]|\^\{"),
    (Notation::Sh4d, r"\b(Spinor(Angle|Square)Bracket|Chain|mp|TrG5|epsSH)\[|\bS\[[^\]]*,"),
    (Notation::Sam, r"\b(Sp[ab][ab]|MP2?)\[|\bs\[[^\]]*,"),
    (Notation::Form, r"\b(Sp[ab][ab2]|Sm4?|SmEps|e_|d4|dEps|SpDenominator|NCContainer)\s*\(|\btrL\b"),
    (Notation::Gosam, r"(?i)(\bsp[ab]|spva)([a-z]\d+){2}\b|\d_ki\b|\b(epstensor|dotproduct)\("),
    (Notation::Mcfm, r"(?i)\bz(a|b|ab\d?|ba\d?)\s*\(|[\d.]_dp\b"),
    (Notation::Sympy, r"\b[as]b([(\[]|\d\d\b)|\bRational\("),
    (Notation::Ascii, r"[<⟨〈〈]|\[\s*\w+[\s,|]|\[\s*(\d\d|[a-z]\d+[a-z]\d+)\s*\]|\bs(_\{?\d|[₀-₉])|\btr5[_(]|Δ_\d"),
];

/// Signs are looked for in this much of the start and of the end.
const SAMPLE: usize = 3000;

fn sign(notation: Notation, sample: &str) -> bool {
    static COMPILED: [LazyLock<Option<Regex>>; 8] = {
        macro_rules! each { ($($at:literal)*) => { [$(LazyLock::new(|| Regex::new(SIGNS[$at].1).ok())),*] } }
        each!(0 1 2 3 4 5 6 7)
    };
    SIGNS
        .iter()
        .zip(&COMPILED)
        .any(|(own, regex)| own.0 == notation && regex.as_ref().is_some_and(|regex| regex.is_match(sample)))
}

fn ambiguous(a: Notation, b: Notation, readings: &str) -> Error {
    Error::new(format!(
        "this can be read as {a} or as {b} notation, with different values{readings}: add --from {a} or --from {b}"
    ))
}

pub fn detect(text: &str) -> Result<Notation> {
    // By far the most text is FORM's, and plainly so.
    if text.contains("Spa2(k") && !text.contains(['<', '[', '⟨', '\\']) {
        return Ok(Notation::Form);
    }
    let body = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if (body.starts_with(';') || (body.starts_with('(') && !body.contains(',') && !body.contains("*)"))) && sexp::is_call(body) {
        return Ok(Notation::Sexp);
    }
    let cut = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let ends = format!("{}\n{}", &text[..cut(SAMPLE)], &text[cut(text.len().saturating_sub(SAMPLE).max(SAMPLE))..]);
    let by_signs = |sample: &str| {
        let code: String = sample
            .split_inclusive('\n')
            .filter(|line| !line.starts_with(['#', '!']) && !line.starts_with("* ") && !line.starts_with("c "))
            .collect();
        SIGNS.iter().map(|own| own.0).filter(|&notation| sign(notation, &code)).collect::<Vec<_>>()
    };
    let found = Some(by_signs(&ends)).filter(|found| !found.is_empty()).unwrap_or_else(|| by_signs(text));
    let with_glyphs =
        if text.contains(['⟨', '\u{2329}', '\u{3008}', '²', '³']) { Notation::Unicode } else { Notation::Ascii };
    let plain = |notation: Notation| if notation == Notation::Ascii { with_glyphs } else { notation };
    match found[..] {
        [] => by_trial(text),
        // Lines and metrics are written in spinney's terms in the bracket notations too.
        [Notation::Form, .., Notation::Ascii] => by_value(text, &[Notation::Form, with_glyphs]),
        [first @ (Notation::Latex | Notation::Form), ..] | [first] | [first, Notation::Ascii] => Ok(plain(first)),
        [first, second, ..] => by_value(text, &[first, second]),
    }
}

fn by_trial(text: &str) -> Result<Notation> {
    by_value(text, &[Notation::Form, Notation::Ascii, Notation::Sympy, Notation::Sam, Notation::Mcfm, Notation::Gosam])
}

/// The first notation that reads the text, if all that do agree.
fn by_value(text: &str, candidates: &[Notation]) -> Result<Notation> {
    let reading = |notation: Notation| {
        let all = read(text, Some(notation)).ok()?.1;
        Some((
            notation,
            all.iter()
                .map(|named| write(&named.1, Notation::Form).unwrap_or("an invariant".into()))
                .collect::<Vec<_>>()
                .join("; "),
        ))
    };
    let mut readings = candidates.iter().copied().filter_map(reading);
    let Some((first, value)) = readings.next() else { return Ok(candidates[usize::from(text.contains(['<', '⟨']))]) };
    // Fortran does not tell capitals from small letters, but that alone is no sign of Fortran.
    match readings.find(|other| !other.1.eq_ignore_ascii_case(&value)) {
        Some((second, other)) if value.len() + other.len() < 200 => {
            Err(ambiguous(first, second, &format!(" ({value}, and {other})")))
        }
        Some((second, _)) => Err(ambiguous(first, second, "")),
        None => Ok(first),
    }
}
