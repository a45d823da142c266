//! The `Format` of a FORM program that calls `SpEgg`.
//!
//! FORM writes expressions in the format that the user chose, which may round numbers. It cannot be asked for that
//! format, so the procedure writes a sample, from which the statements that set it again are worked out here.

use crate::expr::{Error, Result};

/// FORM shortens lines to this length when a Fortran format is chosen.
const FORTRAN_WIDTH: usize = 72;

/// What the procedure writes to show the format.
struct Sample<'a> {
    /// A function of a negative power.
    power: &'a str,
    third: &'a str,
    two: &'a str,
    /// The first line of a text that is longer than any line.
    full_line: &'a str,
    /// Whether lines go on with `&`, as in Fortran.
    is_fortran: bool,
}

/// Defines `SpEggPlainFormat`, the statement after which FORM writes exactly and in its own notation, and
/// `SpEggUserFormat`, the statements that undo it. Both are empty if the format needs no change.
pub fn format_definitions(written: &str) -> Result<String> {
    let joined: String = written
        .chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '&' | '\\'))
        .collect();
    let [_ruler, power, third, two, ""] = joined.split(';').collect::<Vec<_>>()[..] else {
        return Err(Error::new("this is not the sample that SpEgg writes"));
    };
    let sample = Sample {
        power,
        third,
        two,
        full_line: written.lines().next().unwrap_or_default(),
        is_fortran: written.contains('&'),
    };
    let (plain, options) = match sample.options() {
        options if options == ["normal"] || options == ["maple"] => ("", Vec::new()),
        options => ("Format rational;", options),
    };
    let restored: String = options
        .iter()
        .map(|option| format!("Format {option};"))
        .collect();
    Ok(format!(
        "#define SpEggPlainFormat \"{plain}\"\n#define SpEggUserFormat \"{restored}\"\n"
    ))
}

impl Sample<'_> {
    /// The options of the `Format` statements that give this sample, in their order.
    fn options(&self) -> Vec<String> {
        let mut options = vec![self.language()];
        let width = self.full_line.trim_end_matches('&').len();
        if self.is_fortran && width > FORTRAN_WIDTH {
            options.push(width.to_string());
        }
        if !self.is_fortran90() && matches!(self.two, "2.D0" | "2.Q0") {
            options.push("allfloat".into());
        }
        if let Some(mantissa) = self.third.strip_suffix("E-1") {
            options.push(format!("float {}", mantissa.matches('3').count()));
        }
        options
    }

    fn is_fortran90(&self) -> bool {
        self.full_line.ends_with('&')
    }

    fn language(&self) -> String {
        // What follows each number in Fortran, such as `.D0` or `.0_ki`.
        let kind = self.third.split_once("/3").map(|(_, kind)| kind);
        match kind {
            Some(kind) if self.is_fortran90() => return format!("fortran90,{kind}"),
            _ if self.is_fortran90() => "fortran90",
            Some(".D0") if self.is_fortran => "doublefortran",
            Some(".Q0") if self.is_fortran => "quadfortran",
            _ if self.third.contains("one") => "pfortran",
            _ if self.is_fortran => "fortran",
            _ if self.power.contains("pow(") => "C",
            _ if self.power.contains('[') => "mathematica",
            _ if self.power.contains("**") => "reduce",
            _ if self.power.contains("^(") => "maple",
            _ => "normal",
        }
        .into()
    }
}

#[cfg(test)]
mod tests {
    use super::format_definitions;

    #[test]
    fn a_sample_gives_the_statements_of_its_format() {
        let wide = format!("{}&\n     & --;", "-".repeat(100));
        for (ruler, sample, statements) in [
            ("--\n--;", "f(x^-2);1/3;2;", ""),
            (
                "--\n--;",
                "f(x^-2);3.333E-1;2.E+0;",
                "Format normal;Format float 4;",
            ),
            ("--\n--;", "f[x^(-2)];1/3;2;", "Format mathematica;"),
            (
                "--\n     & --;",
                "f(x**(-2));1.D0/3.D0;2.D0;",
                "Format doublefortran;Format allfloat;",
            ),
            (
                &wide,
                "f(x**(-2));1.0_ki/3.0_ki;2.0_ki;",
                "Format fortran90,.0_ki;Format 100;",
            ),
        ] {
            let defined = format_definitions(&format!("{ruler}\n{sample}\n")).unwrap();
            assert!(
                defined.ends_with(&format!("SpEggUserFormat \"{statements}\"\n")),
                "{defined}"
            );
        }
        assert!(format_definitions("x + y").is_err());
    }
}
