use proptest::prelude::*;

use super::*;
use crate::basics::error::Result;
use crate::game::custom::Layout;
use crate::testing::seeded;

const LINE: Layout = Layout::Line(4);
const MASSES: [f64; 4] = [0.125, 0.5, 0.375, 0.0];

fn parse(text: &str) -> Result<Expr> {
    let source = |text: &str| Source { field: "field".into(), text: text.into() };
    let mut vocabulary = Vocabulary::new();
    vocabulary.has_states = true;
    vocabulary.define("s", Meaning::Variable(Variable::STATE));
    vocabulary.define("three", Meaning::Number(3.0));
    vocabulary.define("mean", Meaning::Formula(source("sum(t in states, t * mu(t))")));
    vocabulary.define("leak", Meaning::Formula(source("k")));
    vocabulary.define("again", Meaning::Formula(source("1 + again")));
    vocabulary.define("twice0", Meaning::Number(1.0));
    for level in 0..40 {
        let doubled = source(&format!("twice{level} + twice{level}"));
        vocabulary.define(&format!("twice{}", level + 1), Meaning::Formula(doubled));
    }
    vocabulary.parse(&source(text), None)
}

/// In state 1: by a pass over the tape, by one term of it, and with no tape at all.
fn values(text: &str) -> Result<[f64; 3]> {
    let expr = parse(text)?;
    let [mut deferred, mut direct] = [(); 2].map(|()| Specialiser::new(&LINE));
    direct.masses = Some(&MASSES);
    deferred.set(Variable::STATE, 1.0);
    direct.set(Variable::STATE, 1.0);
    let (term, mass) = (deferred.term(&expr)?, |state: usize| MASSES[state]);
    let tape = deferred.tape;
    Ok([term.read(&tape.run(mass)), tape.evaluate(term, &mass), direct.term(&expr)?.read(&[])])
}

#[track_caller]
fn assert_value(text: &str, expected: f64) {
    for found in values(text).unwrap() {
        assert!((found - expected).abs() <= 1e-9 * expected.abs().max(1.0), "{text} is {found}");
    }
}

#[test]
fn operators_follow_ordinary_mathematics() {
    let cases = [
        ("-three^2", -9.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("2^-1*4", 2.0),
        ("-2^-2", -0.25),
        ("(-three)^2", 9.0),
        ("1e-3 + .5 + 2.E1", 20.501),
        ("8 - 4 - 2", 2.0),
        ("8 / 4 / 2", 1.0),
        ("8 / 4 * 2", 4.0),
        ("8 / -4 * 2", -4.0),
        ("1 - -2 * 3 + +1", 8.0),
        ("1 + 1 == 2", 1.0),
        ("1 or 0 and 0", 1.0),
        ("not 1 == 2 and 3 >= 3", 1.0),
        ("mod(-1, 5) + sign(0) + round(2.5)", 7.0),
        ("max(1, 5, 2) - min(4, 3) + clamp(9, 0, 1)", 3.0),
        ("2 × 3 − 1", 5.0),
        ("if(s == 1, 2, 1 / 0)", 2.0),
    ];
    cases.into_iter().for_each(|(text, expected)| assert_value(text, expected));
}

#[test]
fn masses_and_sums_read_the_population() {
    assert_value("mu + 10 * mu(s + 1) + mu(s - 2)", 4.25);
    assert_value("sum(k in -1..1, mu(s + k))", 1.0);
    assert_value("sum(k in 1..0, 5)", 0.0);
    assert_value("sum(t in states, mu(t) * (t - mean)^2)", 2.0 - 1.25 * 1.25);
    assert_value("sum(i in 1..3, sum(j in 1..i, i * j))", 25.0);
    assert_value("if(mu > 0.4, mu(0), mu(2))", 0.125);
}

#[test]
fn only_the_logarithm_of_a_mass_has_a_floor() {
    assert_value("ln(mu(3))", 1e-9f64.ln());
    assert_value("ln(1e-20)", 1e-20f64.ln());
    for text in ["ln(-mu)", "max(sqrt(-mu), 1)", "if(sqrt(-mu) > 1, 1, 2)", "sqrt(-mu)^0"] {
        assert!(values(text).unwrap().iter().all(|value| value.is_nan()), "{text}");
    }
}

#[test]
fn mistakes_and_excesses_are_refused_with_their_cause() {
    let cases = [
        ("thre + 1".to_owned(), "did you mean `three`?"),
        ("sqr(2)".into(), "did you mean `sqrt`?"),
        ("2 mu".into(), "needs its `*`"),
        ("2 ** 3".into(), "x^2"),
        ("0,5".into(), "decimal point"),
        ("1e999".into(), "below 1e308"),
        ("(1 + 2".into(), "expected `)`"),
        ("".into(), "the formula ends"),
        ("0 < s < 2".into(), "cannot be chained"),
        ("abs(1, 2)".into(), "does not take 2 arguments"),
        ("mu(mu)".into(), "cannot depend on the population"),
        ("mu(0.5)".into(), "not a whole number"),
        ("again".into(), "in terms of itself"),
        ("sum(k in 0..1, leak)".into(), "unknown name `k`"),
        ("sum(s in states, mu(s))".into(), "already has a meaning"),
        ("(".repeat(50_000), "levels of nesting"),
        ("-".repeat(50_000), "levels of nesting"),
        ("2^".repeat(20_000), "levels of nesting"),
        ("mu*".repeat(20_000), "on top of each other"),
        (" ".repeat(200_000), "bytes in a formula"),
        ("twice40".into(), "symbols in the formulas"),
        ("sum(k in 0..1e15, k)".into(), "steps to work out"),
    ];
    for (text, expected) in cases {
        let message = values(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_value(&("mu+".repeat(20_000) + "0"), 10_000.0);
}

/// A formula with its value, computed by Rust's own arithmetic.
type Valued = (String, f64);

fn formulas() -> impl Strategy<Value = Valued> {
    let leaf = prop_oneof![
        (0..5u8).prop_map(|n| (n.to_string(), f64::from(n))),
        (0..4usize).prop_map(|state| (format!("mu({state})"), MASSES[state])),
    ];
    leaf.prop_recursive(4, 24, 2, |inner| {
        (inner.clone(), inner, 0..7u8).prop_map(|((a, x), (b, y), choice): (Valued, Valued, u8)| {
            match choice {
                0 => (format!("({a} + {b})"), x + y),
                1 => (format!("({a} - {b})"), x - y),
                2 => (format!("({a} * -{b})"), x * -y),
                3 => (format!("({a} / (1 + {b}^2))"), x / (1.0 + y * y)),
                4 => (format!("min({a}, {b})"), x.min(y)),
                5 => (format!("sum(k{} in 1..2, {a} * {b})", a.len() + b.len()), 2.0 * x * y),
                _ => (format!("(sin({a}) - {b} * 3)"), x.sin() - y * 3.0),
            }
        })
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn folding_constants_never_changes_a_value((text, expected) in formulas()) {
        assert_value(&text, expected);
    }
}
