//! What a fit has found out, in words.

use itertools::Itertools;

use super::name;
use crate::{
    driver::Expression,
    expr::{Expr, Kinematics, Poly, Store, Sym, raise::raise},
    fit::black_box::News,
};

pub fn line(store: &Store, kinematics: &Kinematics, news: News, is_one_of_many: bool) -> String {
    let about = |index: usize, text: String| match is_one_of_many {
        true => format!("{}: {text}", name(index)),
        false => text,
    };
    match news {
        News::Grade {
            index,
            grade,
            grading,
        } => {
            let mut entries = grade[1..].iter();
            let mut listed = |title: &str, vectors: &[Sym]| {
                let each = vectors.iter().zip(entries.by_ref());
                let each = each.map(|(&vector, entry)| format!("{} {entry}", store.name(vector)));
                (!vectors.is_empty()).then(|| format!("; {title} {}", each.format(", ")))
            };
            let lists = [
                listed("weights", &grading.massless),
                listed("bold spinors", &grading.bold),
            ];
            about(
                index,
                format!(
                    "mass dimension {}{}",
                    grade[0],
                    lists.iter().flatten().format("")
                ),
            )
        }
        News::Poles { index, poles } if poles.is_empty() => {
            about(index, "no poles at letters".into())
        }
        News::Poles { index, poles } => {
            let pole = |&(letter, order): &(&Poly, i32)| {
                Expression::of_settled(Expr::pow(raise(store, letter), order), kinematics)
            };
            about(
                index,
                format!("poles {}", poles.iter().map(pole).format(", ")),
            )
        }
        News::Independent { count, of } => format!("{count} of the {of} values are independent"),
        News::Plan {
            index,
            values,
            unknowns,
        } => about(
            index,
            match unknowns {
                None => format!("about {values} more values, to find how the numerator grows"),
                Some(1) => format!("1 unknown; about {values} more values, and the check"),
                Some(unknowns) => {
                    format!("{unknowns} unknowns; about {values} more values, and the check")
                }
            },
        ),
    }
}
