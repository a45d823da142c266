//! Greek letters, which go by their names in every notation.

const SMALL: [(char, &str); 29] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ϵ', "epsilon"),
    ('ε', "varepsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ϑ', "vartheta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('µ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('ϱ', "varrho"),
    ('σ', "sigma"),
    ('ς', "varsigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('ϕ', "phi"),
    ('φ', "varphi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
];
const CAPITAL: [(char, &str); 11] = [
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Υ', "Upsilon"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
];

pub fn name_of(letter: char) -> Option<&'static str> {
    SMALL
        .iter()
        .chain(&CAPITAL)
        .find(|known| known.0 == letter)
        .map(|known| known.1)
}

pub fn is_name(word: &str) -> bool {
    SMALL.iter().chain(&CAPITAL).any(|known| known.1 == word)
}

/// The name of a letter that Mathematica calls `Mu`, `CurlyEpsilon` or `CapitalGamma`.
pub fn of_mathematica(name: &str) -> Option<String> {
    let spelled = name
        .strip_prefix("Capital")
        .map_or_else(|| name.replace("Curly", "var").to_lowercase(), String::from);
    is_name(&spelled).then_some(spelled)
}
