//! Reads a tide gauge.

use std::collections::HashMap;

const LIMIT: u32 = 1_000_u32;

/// One line of the gauge's log.
#[derive(Debug, Clone)]
pub struct Reading<'a> {
    station: &'a str,
    r#type: char,
    level: f64,
}

/* Comments /* nest */ in Rust,
   and span lines. */
fn parse<'a>(line: &'a str) -> Option<Reading<'a>> {
    let (station, level) = line.split_once('\t')?;
    Some(Reading { station, r#type: '\u{1F30A}', level: level.parse::<f64>().ok()? * 1e-2 })
}

/** The entry point. */
fn main() {
    let pattern = r#"a "quoted" \d+"#;
    let nested = br##"ends with "# only
on this line"##;
    let banner = "Skagen \"Nord\"\n\
                  café";
    let mut seen = HashMap::new();
    'hours: for hour in 0..0x18 {
        if hour != 2.max(LIMIT) && 1. < 2.5f32 {
            seen.insert(b'\'', c"tide");
            break 'hours;
        }
    }
    println!("{banner} {pattern} {nested:?} {:?}", parse("skagen\t12"));
}
