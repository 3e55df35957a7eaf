use std::f64::consts::{E, LN_2, PI};

use proptest::prelude::*;

use super::{MOST_CHARACTERS, MOST_DEPTH, parse};
use crate::testing::properties;

const X: f64 = 3.0;
const HALF: f64 = 0.5;

fn value(formula: &str) -> f64 {
    parse(formula, &["x", "half_1"]).unwrap().evaluate(&|index| [X, HALF][index])
}

#[test]
fn operators_bind_as_in_a_textbook_and_functions_have_their_known_values() {
    for (formula, exact) in [
        ("1 + 2*x", 7.0),
        ("(1 + 2)*x", 9.0),
        ("10 - x - 2", 5.0),
        ("12/x/2", 2.0),
        ("-x^2", -9.0),
        ("(-x)**2", 9.0),
        ("2^x^2", 512.0),
        ("2^-1*4", 2.0),
        ("x*-half_1", -1.5),
        (" +1.5e1 −\t.5E+1 + 2.\n", 12.0),
        ("π + pi", 2.0 * PI),
        ("sin(pi/6)", 0.5),
        ("cos(pi/x)", 0.5),
        ("tan(pi/4)", 1.0),
        ("tanh(log(2))", 0.6),
        ("exp(1)", E),
        ("log(half_1)", -LN_2),
        ("sqrt(x^2 + 16)", 5.0),
        ("abs(1 - x)", 2.0),
        ("min(x, 2) + max(1, x, 2)", 5.0),
    ] {
        assert!((value(formula) - exact).abs() < 1e-14 * exact.abs(), "{formula}: {}", value(formula));
    }
    for hidden in ["max(0, sqrt(-x))", "min(log(-x), 0)", "sqrt(-x)^0"] {
        assert!(value(hidden).is_nan(), "{hidden}");
    }
}

#[test]
fn a_mistake_is_shown_with_its_place_and_its_cure() {
    for (formula, place, words) in [
        ("", 0, "a value is missing"),
        ("x +", 3, "a value is missing"),
        ("x * / 2", 4, "a value is missing"),
        ("2x", 1, "with `*`"),
        ("4pi", 1, "with `*`"),
        ("x(1)", 1, "with `*`"),
        ("2*(x + 1", 2, "never closed"),
        ("sin(x", 3, "never closed"),
        ("x)", 1, "never opened"),
        ("0,5", 1, "decimal"),
        ("1.2.3", 0, "no finite number"),
        ("1e999", 0, "no finite number"),
        ("x + sinn(x)", 4, "Did you mean `sin`?"),
        ("X", 0, "Did you mean `x`?"),
        ("alpha", 0, "`parameters`"),
        ("sin x", 0, "round brackets"),
        ("sin(x, 1)", 0, "one argument"),
        ("max(x)", 0, "two or more"),
        ("np.sin(x)", 2, "bare names"),
        ("π; x", 1, "';'"),
    ] {
        let mistake = parse(formula, &["x"]).expect_err(formula);
        assert!(mistake.place == place && mistake.message.contains(words), "{formula}: {mistake:?}");
    }
    let shown = parse("1 + y", &["x"]).unwrap_err().shown_in("1 + y");
    assert!(shown.starts_with("at character 5: ") && shown.ends_with("\n    1 + y\n        ^"), "{shown}");
}

#[test]
fn a_formula_may_reach_its_limits_and_not_pass_them() {
    let nested = |depth: usize| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(MOST_DEPTH)), X);
    for too_deep in [nested(MOST_DEPTH + 1), "-".repeat(5000), "x^".repeat(4000), "sin(".repeat(2000)] {
        assert!(parse(&too_deep, &["x"]).unwrap_err().message.contains("32 deep"));
    }
    let longest = "+1".repeat(MOST_CHARACTERS / 2);
    assert_eq!(value(&longest), 5000.0);
    assert!(parse(&format!("1{longest}"), &[]).unwrap_err().message.contains("10000 characters"));
}

/// The text of a formula with every bracket, and its value in Rust's own arithmetic.
fn bracketed() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![Just(("x".to_owned(), X)), (0.1..10.0).prop_map(|number: f64| (number.to_string(), number))];
    leaf.prop_recursive(5, 32, 2, |operand| {
        (operand.clone(), operand, 0..4).prop_map(|((left, a), (right, b), operator)| match operator {
            0 => (format!("({left} + {right})"), a + b),
            1 => (format!("({left}-{right})"), a - b),
            2 => (format!("(-{left}*{right})"), -a * b),
            _ => (format!("max({left}, {right})"), a.max(b)),
        })
    })
}

proptest! {
    #![proptest_config(properties(300))]

    #[test]
    fn a_formula_has_the_value_of_its_tree((formula, exact) in bracketed()) {
        prop_assert_eq!(value(&formula), exact);
    }

    #[test]
    fn any_text_is_parsed_or_has_a_mistake_within_it(formula in "(sin|max|x|pi|[-+*/^(),. eE0-9π−\u{0}é]){0,12}") {
        if let Err(mistake) = parse(&formula, &["x"]) {
            prop_assert!(mistake.place <= formula.chars().count());
            prop_assert_eq!(mistake.shown_in(&formula).lines().count(), 3);
        }
    }
}
