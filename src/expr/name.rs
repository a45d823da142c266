//! Names, ordered as a reader expects: `k2` before `k10`.

use std::{cmp::Ordering, fmt, ops::Deref};

use smol_str::SmolStr;

/// A name in a [`Store`](super::Store).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sym(pub u32);

/// The name of a momentum, index, symbol or function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(SmolStr);

impl Name {
    /// The momentum that a numeric label stands for: `1` is `k1`.
    pub fn of_label(label: impl fmt::Display) -> Name {
        Name(smol_str::format_smolstr!("k{label}"))
    }

    /// The name of a momentum given as a name or as a numeric label.
    pub fn of_momentum(text: &str) -> Name {
        if text.starts_with(|c: char| c.is_ascii_digit()) {
            Name::of_label(text)
        } else {
            text.into()
        }
    }

    /// The name without its closing digits, and those digits.
    pub fn stem_and_digits(&self) -> (&str, &str) {
        self.0
            .split_at(self.0.trim_end_matches(|c: char| c.is_ascii_digit()).len())
    }

    /// The numeric label of `k1`, `k2` and so on.
    pub fn label(&self) -> Option<&str> {
        let (stem, digits) = self.stem_and_digits();
        (stem == "k" && !digits.is_empty() && (digits == "0" || !digits.starts_with('0')))
            .then_some(digits)
    }

    /// The name of an opaque factor that no plain word can stand for: its text, in FORM's square brackets.
    pub fn verbatim(text: &str) -> Name {
        Name(smol_str::format_smolstr!("[{text}]"))
    }

    /// The text of a [`Name::verbatim`].
    pub fn verbatim_text(&self) -> Option<&str> {
        self.0.strip_prefix('[')?.strip_suffix(']')
    }

    /// Whether the name is a letter, and then letters, digits and underscores.
    pub fn is_word(&self) -> bool {
        self.starts_with(char::is_alphabetic)
            && self
                .chars()
                .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
    }

    /// The letter or word that carries the accents and scripts: `k` for `k1`, `k_a` and `\hat{k}_1`.
    pub fn letter(&self) -> &str {
        const ACCENTS: [&str; 6] = [
            "\\hat{",
            "\\widehat{",
            "\\tilde{",
            "\\widetilde{",
            "\\bar{",
            "\\overline{",
        ];
        let text = self.verbatim_text().unwrap_or(self);
        let bare = ACCENTS
            .iter()
            .find_map(|accent| text.strip_prefix(accent))
            .unwrap_or(text);
        bare.trim_start_matches('\\')
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default()
    }

    /// Whether the name is `m`, or `m` or `M` with a subscript.
    pub fn looks_like_mass(&self) -> bool {
        self.letter() == "m" || (self.letter() == "M" && self.contains('_'))
    }

    /// Whether another notation has this name for i, while here it is a plain symbol.
    pub fn looks_like_i(&self) -> bool {
        ["I", "ci", "im"].contains(&&**self)
    }

    /// Whether the name is a Greek letter that is usual for a Lorentz index, in any spelling.
    pub fn looks_like_index(&self) -> bool {
        #[rustfmt::skip]
        const LETTERS: &[&str] = &[
            "mu", "nu", "rho", "ro", "sigma", "si", "sig", "tau", "ta", "lambda", "la", "lam",
            "kappa", "ka", "alpha", "al", "beta", "be", "gamma", "ga", "delta", "de",
            "μ", "µ", "ν", "ρ", "σ", "τ", "λ", "κ", "α", "β", "γ", "δ",
        ];
        let letter = self.letter();
        // No Greek letter is one byte long, and nearly all other names start with one that is.
        let is_greek = letter.len() > 1 && LETTERS.contains(&&*letter.to_lowercase());
        // FORM's own summed indices are N1_?, N2_? and so on.
        is_greek || self.ends_with("_?")
    }

    /// Whether the name is taken for a vector where it could also be an index.
    pub fn looks_like_momentum(&self) -> bool {
        matches!(self.stem_and_digits().0, "k" | "p" | "l" | "q")
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        let ((a, m), (b, n)) = (self.stem_and_digits(), other.stem_and_digits());
        (a, m.len(), m).cmp(&(b, n.len(), n))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Name(text.into())
    }
}

impl FromIterator<char> for Name {
    fn from_iter<T: IntoIterator<Item = char>>(chars: T) -> Self {
        Name(chars.into_iter().collect())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
