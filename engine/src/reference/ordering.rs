//! Sulzmann and Lu's "ordering" of values, by which they define the POSIX value. It is not
//! transitive, which is why the relation in `posix` is the definition here.

use super::rexp::Rexp;
use super::value::{Value, flat};

/// `v >r w`.
pub(crate) fn greater(v: &Value, r: &Rexp, w: &Value) -> bool {
    match (v, r, w) {
        // C2, C1
        (Value::Seq(v1, v2), Rexp::Seq(r1, r2), Value::Seq(w1, w2)) => {
            greater(v1, r1, w1) || v1 == w1 && greater(v2, r2, w2)
        }
        // A1
        (Value::Right(v), Rexp::Alt(..), Value::Left(w)) => flat(w).len() < flat(v).len(),
        // A2
        (Value::Left(v), Rexp::Alt(..), Value::Right(w)) => flat(w).len() <= flat(v).len(),
        // A3
        (Value::Right(v), Rexp::Alt(_, r2), Value::Right(w)) => greater(v, r2, w),
        // A4
        (Value::Left(v), Rexp::Alt(r1, _), Value::Left(w)) => greater(v, r1, w),
        (Value::Stars(vs), Rexp::Star(body, _), Value::Stars(ws)) => match (&vs[..], &ws[..]) {
            ([], []) => false,
            // K1
            ([], _) => flat(w).is_empty(),
            // K2
            (_, []) => !flat(v).is_empty(),
            // K3, K4
            ([v, vs @ ..], [w, ws @ ..]) => {
                greater(v, body, w)
                    || v == w && greater(&Value::Stars(vs.to_vec()), r, &Value::Stars(ws.to_vec()))
            }
        },
        _ => false,
    }
}
