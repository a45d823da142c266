//! `spinegg run`.

use crate::common::{file, oracle::Oracle, output, spinegg};

const HEAD: &str = "#include- spinney.hh\nV p,q,Q,k1,...,k4; I mu,nu; S x,y,z; CF f,g; CT T; F n;\n";

/// The printed results, without names and blanks.
fn results(printed: &str) -> Vec<String> {
    printed
        .split_terminator(';')
        .filter_map(|statement| Some(statement.split_once('=')?.1.split_whitespace().collect()))
        .collect()
}

#[test]
fn statements_mean_what_they_do_in_form() {
    for (program, result) in [
        ("L F = x^5*y + 1/x; Id x^2 = z; Id x = 3;", "x^-1+3*y*z^2"),
        ("L F = f(p+q) + f(x); id f(mu?) = Q(mu);", "f(x)+p.Q+q.Q"),
        ("L F = dEps(Q,Q) + dEps(mu,mu); ID dEps(nu?,nu?) = x;", "dEps(Q,Q)+x"),
        ("L F = Spa2(k1,k2)*Spa2(k1,k3); Id Spa2(p?!{k1,k2},q?) = f(p,q);", "-f(k3,k1)*Spa2(k1,k2)"),
        ("L F = f(1,2,3); Repeat; Id f(x?,y?,?rest) = f(x+y,?rest); EndRepeat;", "f(6)"),
        ("L F = n(p)*n(q)*n(p); Id n(q)*n(p) = x; Multiply left n(Q);", "x*n(Q)*n(p)"),
        ("L F = f(Q)*T(Q)*Q.p; Id Q = 2*q; Argument f; Id Q = p; EndArgument;", "4*T(q)*f(p)*p.q"),
        ("L F = x + x^2*y; If (count(x,1,y,1) > 1); Multiply z; Else; Multiply 2; EndIf;", "2*x+x^2*y*z"),
        ("L F = Q.p*Q(mu); ToTensor Q,T; ChainOut T; Id T(nu?) = q(nu);", "p.q*q(mu)"),
        ("L F = f(q)*f(p); ChainIn f; Id f(?a) = g(Q,?a,k1); AntiSymmetrize g;", "g(p,q,Q,k1)"),
        ("L F = f(2*x*y^2); FactArg f;", "f(2,x,y,y)"),
        (
            "#define N \"2\"\n#procedure Add(a)\nMultiply `a';\n#endprocedure\nL F = 1;\n#do i = 1,{`N'+1}\n#call Add(`i')\n#enddo\n",
            "6",
        ),
        ("G A = x + y; L B = z;\n.store\nL F = A^2 - x^2;", "2*x*y+y^2"),
    ] {
        assert_eq!(results(&output(&["run", "-"], format!("{HEAD}{program}\nPrint;\n.end\n"))), [result], "{program}");
    }
}

#[test]
fn what_is_not_supported_is_refused_before_the_run_by_name_and_line() {
    for (statement, name) in [
        ("Bracket x;", "Bracket"),
        ("Id x = g_(1,mu);", "g_"),
        ("#if 1", "#if"),
        ("#call Unknown", "Unknown"),
        ("Id w = 1;", "w is not"),
        ("Id only x = 1;", "only"),
    ] {
        let run = spinegg(&["run", "-"], format!("{HEAD}L F = x; Print;\n.sort\n{statement}\n.end\n"));
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(name) && run.err.contains(":5:"),
            "{statement}: {}",
            run.err
        );
    }
}

#[test]
fn a_repeat_that_never_settles_ends() {
    for statement in ["Id x = x*y", "Id x = x^2", "Id f(?a) = f(?a,x)", "Id f(x?) = f(x+1)", "Id x = x+y"] {
        let run = spinegg(&["run", "-"], format!("{HEAD}L F = x*f(x); Repeat {statement};\n.end\n"));
        assert!(run.status == 2 && run.err.contains(":3:"), "{statement}: {}", run.err);
    }
}

#[test]
fn an_error_in_an_included_file_points_into_it() {
    let (_folder, path) = file("part.h", "S x;\nL F = x +;\n");
    assert!(spinegg(&["run", "-"], format!("#include {path}\n.end\n")).err.contains("part.h:2:"));
}

fn example(name: &str) -> Vec<String> {
    results(&output(&["run", &format!("{}/examples/{name}.frm", env!("CARGO_MANIFEST_DIR"))], ""))
}

#[test]
fn majorana_lines_do_not_depend_on_their_orientation() {
    let mut oracle = Oracle::new(0, 1);
    let all: Vec<_> = example("majorana")
        .iter()
        .map(|text| oracle.value(&text.replace("p1", "k1").replace("p2", "k2").replace(",p,", ",R,").replace("nu", "mu2")))
        .collect();
    assert!(all[0] == all[1] && all[2] == all[3] && all[0] != all[2] && all[2] != oracle.value("0"));
}

#[test]
fn the_bhabha_box_comes_out_compact() {
    let (all, mut oracle) = (example("bhabha"), Oracle::new(4, 1));
    let [s, t, u] = ["(2*k1.k2)", "(2*k1.k4)", "(2*k1.k3)"];
    let box_ = all[1].replace("(p", "(k").replace(",p", ",k");
    assert_eq!(oracle.value(&box_), oracle.value(&format!("2*Spa2(k1,k3)*Spb2(k4,k2)*({s}-{t})*(2-{s}*{t}/{u}^2)")));
    assert!(box_.matches("2(k").count() <= 14 && !all[0].contains('R'), "{all:?}");
}

#[test]
fn both_reductions_of_the_top_vertex_agree_where_the_loop_momentum_drops_out() {
    let mut oracle = Oracle::new(0, 1);
    // The rank-zero term is the integrand at Q = 0. Both were made compact with k1+k2 = k3+k4.
    let tensor = ["A(1,1)", "A(1,2)", "A(2,2)", "A(1)", "A(2)", "B"]
        .iter()
        .fold(example("eett-tensor").remove(0), |text, factor| text.replace(factor, "0"));
    let integrand = example("eett-integrand").remove(0).replace("Q4", "0*R").replace("mu2", "0");
    let [tensor, integrand] =
        [tensor.replace("A(0)", "1"), integrand].map(|text| oracle.value(&text.replace("l3", "k3").replace("l4", "k4")));
    assert!(tensor == integrand && tensor != oracle.value("0"));
}
