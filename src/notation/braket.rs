//! Brackets and chains that are typed as such: `<12>`, `<1 2>`, `[1,2]`, `⟨1|2+3|4]`.

use super::{names, parser::Parser};
use crate::expr::{Error, Expr, Hand, Name, Result, Span};

impl Parser<'_> {
    pub(super) fn braket(&mut self) -> Result<Expr> {
        let start = self.mark();
        let left = if self.ahead(0) == '<' { Hand::Angle } else { Hand::Square };
        let inside = (1..).map(|distance| self.ahead(distance)).take_while(|c| !matches!(c, '<' | '>' | '[' | ']' | '\0'));
        let (length, bars, labels) = inside.fold((0, false, true), |(length, bars, labels), c| {
            (length + 1, bars || c == '|', labels && (c.is_alphanumeric() || matches!(c, ' ' | '\n' | ',' | '_')))
        });
        if left == Hand::Square && (matches!(self.ahead(length + 1), '<' | '[') || !(bars || labels)) {
            return self.enclosed("]");
        }
        self.at += 1;
        let outer = std::mem::replace(&mut self.in_chain, true);
        let mut args = Vec::new();
        while !matches!(self.peek(), '>' | ']') {
            let place = self.mark();
            if !(self.peek().is_alphanumeric() || bars && matches!(self.peek(), '(' | '-' | '+')) {
                return Err(self.expected("a momentum, `>` or `]`"));
            }
            args.push(if bars { self.sum()? } else { Expr::name(self.word()).at(self.since(place)) });
            if self.at == place {
                return Err(self.expected("a momentum"));
            }
            _ = self.eat("|") || self.eat(",");
        }
        self.in_chain = outer;
        let right = if self.eat(">") || !self.eat("]") { Hand::Angle } else { Hand::Square };
        let span = self.since(start);
        if !bars {
            args = split_labels(args, span)?;
        }
        let Some(inner) = args.len().checked_sub(2) else { return Err(Error::at(span, "a bracket needs two momenta")) };
        if right != left.after(inner + 1).other() {
            let (open, close) = (["⟨", "["][left as usize], ["⟩", "]"][right.other() as usize]);
            let count = ["no momentum", "one momentum", "two momenta"]
                .get(inner)
                .map_or(format!("{inner} momenta"), |few| few.to_string());
            return Err(Error::at(
                span,
                format!("this chain opens with {open} and holds {count}, so it must close with {close}"),
            ));
        }
        args.iter_mut().for_each(names::relabel);
        Ok(Expr::chain(left, args, right))
    }
}

/// Reads words as momenta. A single word holds both: `12`, `k1k2` or `ij`.
fn split_labels(words: Vec<Expr>, span: Span) -> Result<Vec<Expr>> {
    let momentum = |text: &str, span: Span| {
        let is_label = text.chars().all(|c| c.is_ascii_digit()) || text.starts_with(char::is_alphabetic);
        is_label.then(|| Expr::name(Name::of_momentum(text)).at(span))
    };
    let text = |word: &Expr| word.as_name().cloned().unwrap_or_default();
    let momenta = match &words[..] {
        [only] => {
            let both = text(only);
            let letters: Vec<(usize, char)> = both.char_indices().collect();
            let boundary =
                letters.windows(2).find(|pair| letters.len() == 2 || (pair[0].1.is_ascii_digit() && pair[1].1.is_alphabetic()));
            boundary.and_then(|pair| {
                <[&str; 2]>::from(both.split_at(pair[1].0)).into_iter().map(|half| momentum(half, only.span)).collect()
            })
        }
        _ => words.iter().map(|word| momentum(&text(word), word.span)).collect(),
    };
    momenta.ok_or_else(|| Error::at(span, "cannot tell the two momenta of this bracket apart: put a space between them"))
}
