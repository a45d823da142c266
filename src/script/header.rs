//! The other direction: FORM calls spinegg.

use itertools::Itertools;
use regex_lite::Regex;

use crate::{
    expr::{Error, Expr, Kind, Kinematics, Map, Name, Result, Set, is_spinneys},
    notation::{literal, sexp},
};

/// Ends the refusal of a part of FORM that `run` does not have.
pub const ADVICE: &str =
    ": run this program in FORM, and there #call SpEgg, which `spinegg form-header` prints";

/// What `spinegg form-header` prints.
pub const HEADER: &str = r#"* Include this after spinney.hh, with the spinegg command on the PATH.
*
* #call SpEgg(F)          replaces the expression F by its compact form.
* #call SpEgg(F,-n 5)     does so with flags of `spinegg simplify'. Quote them as in a shell.
* #call SpEggExpand       multiplies out the sums, which come back inside SpSum().
CFunction SpSum;
Function SpEggEnd;
Symbol SpEggValue;
#opendictionary SpEggDictionary
#closedictionary

#procedure SpEgg(EXPR,?FLAGS)
.sort
Unhide `EXPR';
.sort
#if isfactorized(`EXPR')
  Skip;
  NSkip `EXPR';
  Unfactorize `EXPR';
  .sort
#endif
Skip;
NSkip `EXPR';
Multiply right SpEggEnd;
.sort
#call SpEggWrite(`EXPR')
#system spinegg simplify spinegg-`PID_'.in --for-form -o spinegg-`PID_'.out `?FLAGS'
* A new definition would have to say Local or Global. So the terms are merged into one, which is then replaced.
Skip;
NSkip `EXPR';
PutInside SpSum;
Id SpSum(?a) = 1;
.sort
Skip;
NSkip `EXPR';
PutInside SpSum;
Id SpSum(?a) =
#include- spinegg-`PID_'.out
;
.sort
#remove <spinegg-`PID_'.in>
#remove <spinegg-`PID_'.out>
#endprocedure

* Writes an expression exactly, whatever the Format. That is worked out from a sample, and set again afterwards.
#procedure SpEggWrite(EXPR)
* This ends the use of the program's dictionary, if it has one.
#usedictionary SpEggDictionary
#closedictionary
#define RULER "------------------------------------------------------------"
#$SpEggPower = SpSum(SpEggValue^-2);
#$SpEggThird = 1/3;
#$SpEggTwo = 2;
#write <spinegg-`PID_'.sample> "`RULER'`RULER'`RULER'`RULER'`RULER';"
#write <spinegg-`PID_'.sample> "%$;%$;%$;", $SpEggPower, $SpEggThird, $SpEggTwo
#close <spinegg-`PID_'.sample>
#system spinegg form-header --format-sample spinegg-`PID_'.sample > spinegg-`PID_'.format
#include- spinegg-`PID_'.format
#remove <spinegg-`PID_'.sample>
#remove <spinegg-`PID_'.format>
`SpEggPlainFormat'
#write <spinegg-`PID_'.in> "%E", `EXPR'
#close <spinegg-`PID_'.in>
`SpEggUserFormat'
.sort
#endprocedure

#procedure SpEggExpand()
Repeat;
  Id SpSum(SpEggValue?) = SpEggValue;
  Argument SpDenominator;
    Id SpSum(SpEggValue?) = SpEggValue;
  EndArgument;
EndRepeat;
#endprocedure
"#;

/// The procedure puts this function, which does not commute, at the right end of each term.
/// FORM writes the factors that do not commute first, so they are those before it.
const END_OF_MATRICES: &str = "SpEggEnd";

fn is_end(factor: &Expr) -> bool {
    factor
        .as_name()
        .is_some_and(|name| &**name == END_OF_MATRICES)
}

/// The name of a symbol or function that is not spinney's.
fn users_head(factor: &Expr) -> Option<&Name> {
    factor
        .name_or_opaque_head()
        .filter(|name| !is_spinneys(name) && &***name != "i_")
}

/// The expression that `SpEgg` means by the tree of the text that it wrote, and the names in it that do not commute.
pub fn from_form(written: &Expr, text: &str) -> Result<(Expr, Vec<Name>)> {
    // The procedure of an earlier header writes in the user's format.
    if Regex::new(r"\b\d\.\d*E[+-]\d").is_ok_and(|rounded| rounded.is_match(text)) {
        return Err(Error::new(
            "`Format float` has rounded these numbers: print spinegg.hh anew, with `spinegg form-header`",
        ));
    }
    let (mut matrices, mut tree) = (Vec::new(), written.clone());
    if written.find(&is_end).is_none() {
        matrices = may_not_commute(written);
    }
    written.visit(&mut |node| {
        let end = node
            .children()
            .iter()
            .position(is_end)
            .filter(|_| matches!(node.kind, Kind::Product(_)));
        matrices.extend(
            node.children()[..end.unwrap_or(0)]
                .iter()
                .filter_map(users_head)
                .cloned(),
        );
    });
    tree.rewrite(&mut |node| {
        if is_end(node) {
            node.kind = Kind::Num(1.into());
        }
        Ok(())
    })?;
    matrices.extend(reordered(&tree));
    Ok((tree, matrices))
}

/// With no mark, these are the functions that share a term with another, and have no power anywhere.
fn may_not_commute(written: &Expr) -> Vec<Name> {
    let (mut together, mut commuting) = (Vec::new(), Set::default());
    written.visit(&mut |node| {
        if matches!(node.kind, Kind::Pow(..)) || node.as_call_of("SpDenominator").is_some() {
            node.visit(&mut |inner| commuting.extend(users_head(inner)));
        }
        let calls = node
            .children()
            .iter()
            .filter(|factor| factor.as_name().is_none() && matches!(node.kind, Kind::Product(_)));
        let heads = calls.filter_map(users_head).collect_vec();
        together.extend(if heads.len() > 1 { heads } else { Vec::new() });
    });
    together
        .into_iter()
        .filter(|name| !commuting.contains(name))
        .cloned()
        .collect()
}

/// FORM has one order for factors that commute. Those that stand in two orders do not, also inside arguments.
fn reordered(tree: &Expr) -> Vec<Name> {
    let (mut orders, mut found) = (Map::<Vec<String>, Vec<String>>::default(), Vec::new());
    tree.visit(&mut |node| {
        let factors = node
            .children()
            .iter()
            .filter(|factor| users_head(factor).is_some())
            .collect_vec();
        if matches!(node.kind, Kind::Product(_)) && factors.len() > 1 {
            let order = factors
                .iter()
                .map(|factor| sexp::print(factor))
                .collect_vec();
            let first = orders
                .entry(order.iter().cloned().sorted().collect())
                .or_insert_with(|| order.clone());
            let moved = factors
                .iter()
                .zip(first.iter().zip(&order))
                .filter(|(_, (before, now))| before != now);
            found.extend(moved.filter_map(|(factor, _)| users_head(factor).cloned()));
        }
    });
    found
}

/// The expression with its sums in `SpSum` and its denominators in `SpDenominator`, so that FORM keeps it as it is.
/// `SpSum` commutes, so a sum of matrices stays outside it.
pub fn for_form(expr: &Expr, kinematics: &Kinematics) -> Expr {
    let held = |expr: &Expr| for_form(expr, kinematics);
    let is_matrix =
        |node: &Expr| users_head(node).is_some_and(|name| kinematics.matrices().contains(name));
    let factor = |expr: &Expr| match expr.kind {
        Kind::Sum(_) if expr.find(&is_matrix).is_none() => {
            Expr::call(&literal("SpSum"), vec![held(expr)])
        }
        _ => held(expr),
    };
    match &expr.kind {
        Kind::Sum(terms) => Expr::sum(terms.iter().map(held).collect()),
        Kind::Product(factors) => Expr::product(factors.iter().map(factor).collect()),
        Kind::Pow(base, power @ ..0) if !matches!(base.kind, Kind::Num(_) | Kind::Name(_)) => {
            Expr::call("SpDenominator", vec![held(base)]).pow(-power)
        }
        Kind::Pow(base, power) => factor(base).pow(*power),
        _ => expr.clone(),
    }
}
