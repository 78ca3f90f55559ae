//! Markdown tables, printed a row at a time, and the figures in them.

pub fn heading(title: &str, columns: &[&str]) {
    println!("### {title}\n");
    println!("| {} |", columns.join(" | "));
    println!("| --- |{}", " ---: |".repeat(columns.len() - 1));
}

pub fn row(title: &str, cells: &[String]) {
    println!("| {} | {} |", title.replace('|', r"\|"), cells.join(" | "));
}

pub fn end() {
    println!();
}

/// Three significant digits, or all of a whole number's.
pub fn figure(value: f64) -> String {
    let decimals = [99.95, 9.995].iter().filter(|&&bound| value.abs() < bound).count();
    format!("{value:.decimals$}")
}

pub fn time(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{} s", figure(seconds)),
        1e-3.. => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} µs", figure(seconds * 1e6)),
    }
}

pub fn size(bytes: usize) -> String {
    match bytes {
        950_000.. => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.0} KB", bytes as f64 / 1e3),
    }
}

pub fn ratio(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}
