//! Draws the ratios to AssemblyScript as an SVG bar chart, one panel for each measure.

use super::peer::Row;
use super::report::{Measure, mean};

const PANELS: [(&str, Measure); 3] = [
    ("Run time on wasmtime", |row| row.wasmtime),
    ("Run time on V8", |row| row.v8),
    ("Size at -Os", |row| row.smallest_size),
];

// In pixels.
const LABEL_WIDTH: f64 = 120.0;
const PANEL_WIDTH: f64 = 240.0;
const LONGEST_BAR: f64 = 180.0;
const TOP: f64 = 40.0;
const ROW_HEIGHT: f64 = 24.0;

pub fn draw(rows: &[Row]) -> String {
    let y = |index: usize| TOP + index as f64 * ROW_HEIGHT;
    let (width, bottom) = (LABEL_WIDTH + PANELS.len() as f64 * PANEL_WIDTH, y(rows.len() + 1));
    let ratios = |measure: Measure| rows.iter().map(move |row| measure(row).ratio());
    let unit =
        LONGEST_BAR / PANELS.iter().flat_map(|(_, measure)| ratios(*measure)).fold(1.0, f64::max);

    let mut shapes = vec![r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned()];
    let names = rows.iter().map(|row| row.name.as_str()).chain(["geometric mean"]);
    shapes.extend(
        names
            .enumerate()
            .map(|(index, name)| text(LABEL_WIDTH - 10.0, y(index) + 13.0, "end", name)),
    );
    for (panel, (title, measure)) in PANELS.into_iter().enumerate() {
        let left = LABEL_WIDTH + panel as f64 * PANEL_WIDTH;
        let peer = left + unit;
        shapes.push(text(
            left,
            TOP - 16.0,
            "start",
            &format!(r#"<tspan font-weight="bold">{title}</tspan>"#),
        ));
        shapes.push(format!(
            r##"<path d="M{peer:.1} {TOP}V{bottom}" stroke="#999" stroke-dasharray="3"/>"##
        ));
        shapes.push(text(peer, bottom + 16.0, "middle", "AssemblyScript = 1"));
        for (index, ratio) in ratios(measure).chain([mean(rows, measure)]).enumerate() {
            let (length, top) = (ratio * unit, y(index));
            let colour = if index < rows.len() { "#7aa6d6" } else { "#1f4e85" };
            shapes.push(format!(
                r#"<rect x="{left}" y="{top}" width="{length:.1}" height="17" fill="{colour}"/>"#
            ));
            shapes.push(text(left + length + 5.0, top + 13.0, "start", &format!("{ratio:.2}")));
        }
    }
    let attributes = format!(
        r#"width="{width}" height="{}" font-family="sans-serif" font-size="13""#,
        bottom + 28.0
    );
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {attributes}>\n{}\n</svg>\n",
        shapes.join("\n")
    )
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{content}</text>"#)
}
