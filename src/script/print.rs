//! `Print`, in FORM's layout.

use std::fmt::Write;

use itertools::Itertools;
use rayon::prelude::*;

use super::Named;
use crate::{
    expr::{Atom, AtomId, Result, Store, Term, raise},
    notation::{Notation, write},
};

const WIDTH: usize = 78;
const INDENT: &str = "\n      ";

/// Terms that one thread lays out at a time. Each such run starts on a new line.
const RUN: usize = 1024;

pub fn print(store: &mut Store, named: &Named, term_a_line: bool, out: &mut String) -> Result<()> {
    let flat;
    let poly = if named.compact {
        &named.value
    } else {
        flat = store.multiplied_out(&named.value)?;
        &flat
    };
    _ = write!(out, "\n   {} =", named.name);
    if poly.is_zero() {
        out.push_str(" 0;\n");
        return Ok(());
    }
    let mut texts = Vec::new();
    for id in poly.distinct_atoms() {
        texts.resize(id.index(), String::new());
        let text = write(&raise::atom(store, id), Notation::Form)?;
        texts.push(if store.as_group(id).is_some() {
            format!("({text})")
        } else {
            text
        });
    }
    let layout = Layout {
        store,
        texts,
        term_a_line,
    };
    out.extend(
        poly.terms()
            .par_chunks(RUN)
            .enumerate()
            .map(|(at, run)| layout.run(run, at == 0))
            .collect::<Vec<_>>(),
    );
    out.push_str(if term_a_line { "\n      ;\n" } else { ";\n" });
    Ok(())
}

struct Layout<'a> {
    store: &'a Store,
    texts: Vec<String>,
    term_a_line: bool,
}

impl Layout<'_> {
    fn run(&self, terms: &[Term], first: bool) -> String {
        let (mut out, mut term, mut factors) = (
            String::with_capacity(100 * terms.len()),
            String::new(),
            Vec::new(),
        );
        let mut column = WIDTH;
        for (at, (mono, coeff)) in terms.iter().enumerate() {
            term.clear();
            term.push_str(if coeff.is_negative() {
                " - "
            } else if first && at == 0 && !self.term_a_line {
                ""
            } else {
                " + "
            });
            let signed = term.len();
            if !coeff.abs().is_one() || mono.is_one() {
                _ = write!(term, "{}", coeff.abs());
            }
            factors.clear();
            factors.extend(
                mono.factors()
                    .iter()
                    .map(|&(id, power)| (raise::rank(self.store, id).0, id, power)),
            );
            factors.sort_unstable();
            for &(_, id, power) in &factors {
                term.push_str(if term.len() > signed { "*" } else { "" });
                self.factor(id, power, &mut term);
            }
            if self.term_a_line
                || (column + term.len() > WIDTH
                    && (term.len() + INDENT.len() <= WIDTH || column > WIDTH / 2))
            {
                out.push_str(INDENT);
                column = INDENT.len();
            }
            // FORM reads a line that is broken after any operator.
            let mut rest = &term[..];
            while let Some(cut) = cut(rest, WIDTH.saturating_sub(column)) {
                out.extend([&rest[..cut], INDENT]);
                (rest, column) = (&rest[cut..], INDENT.len());
            }
            out.push_str(rest);
            column += rest.len();
        }
        out
    }

    fn factor(&self, id: AtomId, power: i32, out: &mut String) {
        let text = &self.texts[id.index()];
        let power = if power < 0 && !matches!(self.store.atom(id), Atom::Symbol(_) | Atom::Dot(_)) {
            let parenthesised = self.store.as_group(id).is_some();
            out.extend(if parenthesised {
                ["SpDenominator", text, ""]
            } else {
                ["SpDenominator(", text, ")"]
            });
            -power
        } else {
            out.push_str(text);
            power
        };
        if power != 1 {
            _ = write!(out, "^{power}");
        }
    }
}

/// Where to break a text that is longer than the room: after the last `*` or space that fits, or else the first.
fn cut(text: &str, room: usize) -> Option<usize> {
    let bytes = Some(text.as_bytes()).filter(|bytes| bytes.len() > room)?;
    let is_break = |byte: &u8| matches!(byte, b'*' | b' ');
    let at = bytes[..room]
        .iter()
        .rposition(is_break)
        .filter(|&at| at > 2)
        .or_else(|| bytes.iter().positions(is_break).find(|&at| at > 2))?;
    Some(at + 1)
}
