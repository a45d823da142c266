//! Brackets and chains where they are typed as such: `⟨1|2+3|4]`.

use super::{Printer, fraction::Factors, is_digit};
use crate::{
    expr::{Expr, Hand, Name, Result},
    notation::braket::is_signed,
};

impl Printer<'_, '_> {
    pub(super) fn chain(
        &mut self,
        [open, close]: [&str; 2],
        (left, right): (Hand, Hand),
        args: &[Expr],
    ) -> Result<()> {
        let [open, close] = if self.speller.in_result_file {
            ["⟨", "⟩"]
        } else {
            [open, close]
        };
        let macros = &self.speller.style.macros;
        let delimiter = |standard: &str, texts: &[&str]| {
            macros
                .for_writing()
                .find(|definition| definition.stands_for(texts))
                .map_or(standard.to_string(), |definition| {
                    definition.call(&[]) + " "
                })
        };
        let open = if left == Hand::Angle {
            delimiter(open, &["\\langle", "<"])
        } else {
            delimiter("[", &["[", "\\lbrack"])
        };
        let close = if right == Hand::Angle {
            delimiter(close, &["\\rangle", ">"])
        } else {
            delimiter("]", &["]", "\\rbrack"])
        };
        let is_short = |arg: &Expr| {
            arg.as_name()
                .and_then(|name| self.speller.label(name))
                .is_some_and(is_digit)
        };
        // Before a bar, the sign of a charge would be read as a helicity.
        let mark = if is_signed(&args[0]) { "," } else { "|" };
        let between = if args.len() == 2 && args.iter().all(is_short) {
            ""
        } else {
            mark
        };
        self.put(open);
        self.list(args, between, Self::momentum)?;
        self.put(close.trim_end());
        Ok(())
    }

    /// One term between the bars of a chain, where a plain momentum goes by its label.
    pub(super) fn momentum(&mut self, factors: &Factors) -> Result<()> {
        // Factors side by side would be read as matrices in a row.
        if self.out.ends_with("\\,") {
            self.out.replace_range(self.out.len() - 2.., "\\times ");
        }
        let is_alone = factors.len() == 1
            && !self.out.ends_with(['*', '{'])
            && !self.out.ends_with("\\times ");
        for (at, factor) in factors.iter().enumerate() {
            self.put(if at == 0 {
                ""
            } else {
                ["*", "\\times "][usize::from(self.is_latex())]
            });
            let name = factor.0.as_name().filter(|_| is_alone);
            let variance = name.and_then(|name| self.speller.style.indices.get(name));
            let is_bold = |name: &&Name| {
                self.speller.is_bold(name) && self.speller.kinematics.bold().contains(*name)
            };
            match (
                name.filter(|name| self.speller.label(name).is_some()),
                variance,
            ) {
                (Some(leg), _) => self.put(self.leg(leg)),
                _ if self.is_latex() && name.filter(is_bold).is_some() => {
                    let text = self.aside(|printer| printer.factors(&[*factor]))?;
                    self.put(format_args!("\\mathbf{{{text}}}"));
                }
                (_, Some(&is_upper)) => {
                    self.put(if is_upper { "\\gamma^{" } else { "\\gamma_{" });
                    self.factors(&[*factor])?;
                    self.put("}");
                }
                _ => self.factors(&[*factor])?,
            }
        }
        Ok(())
    }
}
