//! Safe names in generated code.

use itertools::Itertools;

use crate::expr::Set;

/// Words of the languages.
const RESERVED: &str = "complex double int float char long short void const static auto break case continue default do else enum extern for \
    goto if inline register restrict return signed sizeof struct switch typedef union unsigned volatile while bool true false imaginary main and as \
    assert async await class def del elif except finally from global import in is lambda none nonlocal not or pass raise try with yield kind real end \
    function asm typeof linux unix";

/// Identifiers that are valid in all the languages, and distinct even in Fortran.
pub struct Identifiers(Set<String>);

impl Identifiers {
    /// None will be one of these words.
    pub fn without<'a>(taken: impl IntoIterator<Item = &'a str>) -> Identifiers {
        Identifiers(
            taken
                .into_iter()
                .chain(RESERVED.split_whitespace())
                .map(str::to_lowercase)
                .collect(),
        )
    }

    pub fn fresh(&mut self, wish: &str) -> String {
        let plain = wish
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|part| !part.is_empty())
            .join("_");
        let is_temporary = plain.len() > 1
            && plain.starts_with(['t', 'T'])
            && plain[1..].bytes().all(|byte| byte.is_ascii_digit());
        let stem = format!(
            "{}{}",
            if plain.starts_with(char::is_alphabetic) && !is_temporary {
                ""
            } else {
                "x_"
            },
            &plain[..plain.len().min(48)]
        );
        let mut candidates = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}_{number}")
            }
        });
        candidates
            .find(|name| self.0.insert(name.to_lowercase()))
            .unwrap_or(stem)
    }
}
