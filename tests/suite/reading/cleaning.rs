//! What is removed around a formula is never a part of it.

use super::{is_refused, means, simplified};
use crate::common::spinegg;

#[test]
fn a_formula_may_begin_like_a_declaration() {
    means("CF + Spa2(k1,k2);", "", "CF + Spa2(k1,k2)");
    means(
        "Symbol x;\nPrint +s;\nLocal F = x*Spa2(k1,k2);",
        "",
        "x*Spa2(k1,k2)",
    );
    assert_eq!(simplified("t;", "--from form"), "t");
    assert_eq!(simplified("FORM - FORM + x", "--from form"), "x");
}

#[test]
fn the_temporaries_of_an_optimised_log_are_read() {
    let log = "FORM 4.3 (Jan  4 2023) 64-bits
    Local F = x*Spa2(k1,k2) + x^2;
      id
      x = x;
    Format O1;
    .end

Time =       0.00 sec    Generated terms =          2
               F         Terms in output =          2
    Z1_=Spa2(k1,k2);
   Z2_=x + Z1_;
   F=x*Z2_;

  0.00 sec out of 0.00 sec
";
    means(log, "--only F", "x*Spa2(k1,k2) + x^2");
    assert!(simplified(log, "").starts_with("Z1_ = Spa2(k1,k2);"));
}

#[test]
fn what_may_or_may_not_be_a_part_of_a_form_formula_is_refused() {
    is_refused(
        "Local F = Spa2(k1,k2)\n#do i=1,3\n + x\n#enddo\n;",
        "preprocessor",
    );
    is_refused(
        "Local F = Spa2(k1,k2)\n* + Spa2(k1,k3)\n;",
        "comment or a factor",
    );
}

#[test]
fn a_digit_after_a_tab_continues_a_line_of_fixed_form() {
    means(
        "\tx=za(1,2)+\n\t12*za(2,3)",
        "",
        "Spa2(k1,k2) + 2*Spa2(k2,k3)",
    );
    means(
        "\tx=za(1,2)+ &\n\t12*za(2,3)",
        "",
        "Spa2(k1,k2) + 12*Spa2(k2,k3)",
    );
    is_refused("x=za(1,2)+\n\t12*za(2,3)", "mark of continuation");
}

#[test]
fn a_fortran_comment_that_may_be_code_is_refused() {
    is_refused(
        "coeff = za(1,2)\n      x = zb(1,2)",
        "comment or a statement",
    );
    is_refused("x = za(1,2) &\n!$ & + za(1,3) &\n & + za(1,4)", "OpenMP");
    means(
        "c     y(1) = za(1,3)\nc=====\n      x = za(1,2)",
        "",
        "Spa2(k1,k2)",
    );
}

#[test]
fn a_rounded_quotient_keeps_its_signs_and_its_neighbours() {
    assert_eq!(
        simplified("x = -nf/3*(-za(1,2))/y", ""),
        "x = -(-nf/3)*za(1,2)/y"
    );
    assert_eq!(
        simplified(&format!("x{}", "/y".repeat(20_000)), ""),
        "x/y^20000"
    );
}

#[test]
fn latex_around_a_formula_is_not_lost() {
    assert!(simplified(r"\langle 12\rangle\\[em]", "--to form").contains("Spb2(e,m)"));
    is_refused(
        r"\left(\begin{array}{cc} a & b \\ c & d \end{array}\right)",
        "matrix",
    );
    let document = r"\begin{document}\[ x + \begin{gathered} \langle 12\rangle \end{gathered} \]\end{document}";
    let run = spinegg(&["simplify"], document);
    assert!(
        run.out.contains('x') && run.out.contains("12"),
        "{}{}",
        run.out,
        run.err
    );
}
