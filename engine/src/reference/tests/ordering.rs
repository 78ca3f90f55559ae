use super::super::ordering::greater;
use super::super::value::inhabits;
use super::*;

#[test]
fn the_ordering_is_not_transitive() {
    // The paper prints `a + 0` at the end, of which `Right ()` is not a value.
    let a = || letter('a');
    let r = alt(a(), seq(alt(a(), a()), alt(a(), Rexp::One)));
    let char = || Value::Char('a');
    let v1 = Value::left(char());
    let v2 = Value::right(Value::seq(Value::left(char()), Value::right(Value::Empty)));
    let v3 = Value::right(Value::seq(Value::right(char()), Value::left(char())));
    assert!([&v1, &v2, &v3].iter().all(|v| inhabits(v, &r)));
    assert!(!inhabits(&v2, &alt(a(), seq(alt(a(), a()), alt(a(), Rexp::Zero)))));

    assert!(greater(&v1, &r, &v2) && greater(&v2, &r, &v3));
    assert!(!greater(&v1, &r, &v3));
    assert!(greater(&v3, &r, &v1));
}

/// The paper's Conjecture 1.
#[test]
fn the_ordering_is_transitive_on_small_values_of_one_string() {
    for r in Syntax::papers().expressions(6) {
        for values in strings().iter().map(|s| values(&r, s)) {
            for v2 in &values {
                for v1 in values.iter().filter(|v1| greater(v1, &r, v2)) {
                    let mut below = values.iter().filter(|v3| greater(v2, &r, v3));
                    assert!(below.all(|v3| greater(v1, &r, v3)), "{r} {v1} {v2}");
                }
            }
        }
    }
}
