//! Statements: `document = { [ ["Local" | "Global"] name { "(" … ")" } "=" ] sum [";"] }`.

use super::{
    Label, Statement,
    equation::{equation, sides},
    fortran,
    parser::Parser,
    source::{string, trim},
};
use crate::expr::{Error, Hand, Name, Result};

impl Parser<'_> {
    pub(super) fn document(&mut self) -> Result<Vec<Statement>> {
        if self.style.is_equation {
            return self.sides();
        }
        let mut all = Vec::new();
        while !self.at_end() {
            let start = self.mark();
            let mut label = self.left_side()?;
            if label.is_none() && !all.is_empty() {
                return Err(self.expected("an operator"));
            }
            let tree = self.sum()?;
            if self.eat("=") {
                return Err(equation(self.since(start)));
            }
            if !self.eat(";") && !self.at_end() {
                return Err(self.expected("an operator"));
            }
            if let Some(label) = label.as_mut().filter(|_| self.dialect.is_fortran()) {
                fortran::check_target(&self.style, &label.name, &tree)
                    .map_err(|error| error.or_at(self.since(start)))?;
                label.dummies = fortran::assign(&mut self.style, &label.name, &tree);
            }
            all.push(Statement { label, tree });
        }
        if all.is_empty() {
            Err(Error::new("the input holds no expression"))
        } else {
            Ok(all)
        }
    }

    fn sides(&mut self) -> Result<Vec<Statement>> {
        let mut all = vec![self.sum()?];
        while self.eat("==") || self.eat("=") {
            all.push(self.sum()?);
        }
        self.eat(";");
        if self.at_end() {
            Ok(sides(all))
        } else {
            Err(self.expected("an operator"))
        }
    }

    /// Reads `Local F =`, `F =` or `amp(1,2) =`, if that comes next.
    fn left_side(&mut self) -> Result<Option<Label>> {
        let (start, mut head) = (self.mark(), self.word());
        let mut first = start;
        if ["local", "global", "l", "g"].contains(&&*head.to_lowercase())
            && self.ahead(0) == ' '
            && !"=(:".contains(self.peek())
        {
            (first, head) = (self.mark(), self.word());
        }
        // Mathematica's names may hold letters such as `\[Alpha]`.
        while self.dialect.is_mathematica()
            && self.ahead(0) == '\\'
            && self.attempt(Self::name).is_ok()
        {
            head = "letter".into();
        }
        let takes_brackets = !head.is_empty() || !self.dialect.is_of_papers();
        while (self.ahead(0) == '[' && takes_brackets || self.ahead(0) == '(' && !head.is_empty())
            && self.skip_enclosed().is_some()
        {}
        let end = self.at;
        let relation = [":=", "="]
            .into_iter()
            .find(|relation| end > first && self.eat(relation));
        let Some(relation) = relation.filter(|_| self.ahead(0) != '=') else {
            self.at = start;
            return Ok(None);
        };
        let name = string(trim(&self.source.0[first..end]));
        let is_bracket = Hand::of_chain(&head).is_some()
            || head.starts_with("Spinor")
            || ["ab", "sb"].contains(&&*head);
        if (is_bracket && name.len() > head.len() && !self.dialect.is_fortran())
            || (self.dialect.is_of_papers() && name.contains(['<', '|']))
        {
            return Err(equation(self.since(start)));
        }
        self.style
            .defined
            .extend(name.contains('(').then_some(head));
        let patterns = name.split(|c: char| !c.is_alphanumeric() && c != '_');
        let dummies = patterns
            .filter_map(|pattern| Some(Name::from(pattern.split_once('_')?.0)))
            .filter(|_| self.dialect.is_mathematica())
            .collect();
        let relation = if self.dialect.is_mathematica() {
            relation
        } else {
            "="
        };
        Ok(Some(Label {
            name: Name::from(name.as_str()),
            relation: relation.into(),
            dummies,
        }))
    }
}
