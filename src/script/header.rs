//! The other direction: FORM calls spinegg.

use crate::expr::{Expr, Kind};

/// What `spinegg form-header` prints.
pub const HEADER: &str = r#"* Include this after spinney.hh, with the spinegg command on the PATH.
*
* #call SpEgg(F)          replaces the expression F by its compact form.
* #call SpEgg(F,-n 5)     does so with flags of `spinegg simplify'. Quote them as in a shell.
* #call SpEggExpand       multiplies out the sums, which come back inside SpSum().
CFunction SpSum;
Symbol SpEggValue;

#procedure SpEgg(EXPR,?FLAGS)
.sort
#write <spinegg-`PID_'.in> "%E", `EXPR'
#close <spinegg-`PID_'.in>
#system spinegg simplify spinegg-`PID_'.in --from form --for-form -o spinegg-`PID_'.out `?FLAGS'
Local `EXPR' =
#include- spinegg-`PID_'.out
;
.sort
#remove <spinegg-`PID_'.in>
#remove <spinegg-`PID_'.out>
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

/// The expression with its sums in `SpSum` and its denominators in `SpDenominator`, so that FORM
/// keeps it as it is.
pub fn for_form(expr: &Expr) -> Expr {
    let factor =
        |expr: &Expr| if let Kind::Sum(_) = expr.kind { Expr::call("SpSum", vec![for_form(expr)]) } else { for_form(expr) };
    match &expr.kind {
        Kind::Sum(terms) => Expr::sum(terms.iter().map(for_form).collect()),
        Kind::Product(factors) => Expr::product(factors.iter().map(factor).collect()),
        Kind::Pow(base, power @ ..0) if !matches!(base.kind, Kind::Num(_) | Kind::Name(_)) => {
            Expr::call("SpDenominator", vec![for_form(base)]).pow(-power)
        }
        Kind::Pow(base, power) => factor(base).pow(*power),
        _ => expr.clone(),
    }
}
