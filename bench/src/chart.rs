//! An SVG of small bar charts: one row for each measurement, one panel for each file.

use crate::table::figure;

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 16.0;
const NAMES_WIDTH: f64 = 132.0;
const FIGURE_WIDTH: f64 = 44.0;
const BAR_PITCH: f64 = 22.0;
const TITLES_HEIGHT: f64 = 58.0;

pub struct Row {
    pub title: &'static str,
    pub contestants: &'static [&'static str],
    /// Each file's title, and each contestant's speed on it.
    pub panels: Vec<(&'static str, Vec<f64>)>,
}

#[derive(Default)]
pub struct Chart(pub Vec<Row>);

fn text(x: f64, y: f64, attributes: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>\n")
}

impl Row {
    fn height(&self) -> f64 {
        TITLES_HEIGHT + BAR_PITCH * self.contestants.len() as f64 + MARGIN
    }

    /// All panels of a row have one scale.
    fn svg(&self, top: f64) -> String {
        let speeds = self.panels.iter().flat_map(|(_, speeds)| speeds);
        let pitch = (WIDTH - NAMES_WIDTH - 2.0 * MARGIN) / self.panels.len() as f64;
        let scale = (pitch - FIGURE_WIDTH) / speeds.copied().fold(0.0, f64::max);
        let bar_top = |index: usize| top + TITLES_HEIGHT + BAR_PITCH * index as f64;

        let mut svg = text(MARGIN, top + 24.0, r#"font-size="15" font-weight="bold""#, self.title);
        for (index, name) in self.contestants.iter().enumerate() {
            svg += &text(NAMES_WIDTH + 8.0, bar_top(index) + 13.0, r#"text-anchor="end""#, name);
        }
        for (panel, (title, speeds)) in self.panels.iter().enumerate() {
            let left = MARGIN + NAMES_WIDTH + pitch * panel as f64;
            svg += &text(left, bar_top(0) - 8.0, r#"font-weight="bold""#, title);
            for (index, (name, &speed)) in self.contestants.iter().zip(speeds).enumerate() {
                let (y, width) = (bar_top(index), (speed * scale).max(1.0));
                let fill = if name.starts_with("derilex") { "#0969da" } else { "#afb8c1" };
                svg += &format!(
                    r#"<rect x="{left:.1}" y="{y}" width="{width:.1}" height="17" fill="{fill}"/>"#
                );
                svg += &text(left + width + 4.0, y + 13.0, r#"font-size="12""#, &figure(speed));
            }
        }
        svg
    }
}

impl Chart {
    pub fn svg(&self) -> Option<String> {
        let (mut body, mut height) = (String::new(), 0.0);
        for row in &self.0 {
            body += &row.svg(height);
            height += row.height();
        }
        (!body.is_empty()).then(|| {
            format!(
                r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"
 viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#1f2328">
<title>The speed of derilex and its peers, in megabytes a second</title>
<rect width="100%" height="100%" rx="6" fill="#ffffff"/>
{body}</svg>
"##
            )
        })
    }
}
