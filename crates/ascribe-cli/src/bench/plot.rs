//! Draws the times of a benchmark as SVG: a bar for each kind of edit, on a logarithmic axis.

use super::summary::{Spread, Summary, duration};
use crate::output::printable;

const WIDTH: f64 = 780.0;
const LEFT: f64 = 100.0;
const RIGHT: f64 = 690.0;
const TOP: f64 = 76.0;
const ROW: f64 = 30.0;
const SHADES: [(&str, &str); 4] = [
    ("median", "#1b4f8a"),
    ("95th percentile", "#4f8fce"),
    ("99th percentile", "#9cc3e8"),
    ("worst", "#dbe8f5"),
];
const FRESH: &str = "#c2410c";

pub(crate) fn svg(title: &str, summaries: &[Summary]) -> String {
    let mut fresh: Vec<u64> = summaries.iter().map(|summary| summary.fresh_micros).collect();
    fresh.sort_unstable();
    let fresh = fresh.get(fresh.len() / 2).copied().unwrap_or(1);
    let longest = summaries.iter().map(|summary| summary.micros.worst).fold(fresh, u64::max);
    let decades = longest.max(1).ilog10() + 1;
    let x = |micros: u64| LEFT + (RIGHT - LEFT) * (micros.max(1) as f64).log10() / f64::from(decades);
    let bottom = TOP + ROW * summaries.len() as f64;
    let height = bottom + 34.0;
    let rule = |x: f64, style: &str| format!(r#"<path d="M{x:.1} {TOP}V{bottom}" {style}/>"#);

    let mut parts = vec![
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12" fill="#222">"##
        ),
        rectangle(0.0, 0.0, WIDTH, height, "#fff"),
        format!(r#"<g font-size="15" font-weight="bold">{}</g>"#, label(16.0, 26.0, "start", title)),
    ];
    for (index, (name, colour)) in SHADES.iter().enumerate() {
        let left = LEFT + 130.0 * index as f64;
        parts.extend([rectangle(left, 38.0, 12.0, 12.0, colour), label(left + 17.0, 48.0, "start", name)]);
    }
    for micros in (0..=decades).map(|decade| 10u64.pow(decade)) {
        let name = duration(micros).replace(".00", "").replace(".0", "");
        parts.extend([
            rule(x(micros), r##"stroke="#ddd""##),
            label(x(micros), bottom + 18.0, "middle", &name),
        ]);
    }
    for (index, summary) in summaries.iter().enumerate() {
        let top = TOP + ROW * index as f64 + 6.0;
        let Spread { median, p95, p99, worst } = summary.micros;
        for (micros, (_, colour)) in [median, p95, p99, worst].into_iter().zip(SHADES).rev() {
            parts.push(rectangle(LEFT, top, (x(micros) - LEFT).max(1.0), ROW - 12.0, colour));
        }
        parts.push(label(LEFT - 8.0, top + 13.0, "end", &summary.kind));
        parts.push(label(WIDTH - 16.0, top + 13.0, "end", &duration(median)));
    }
    parts.extend([
        label(WIDTH - 16.0, TOP - 6.0, "end", "median"),
        rule(x(fresh), &format!(r#"stroke="{FRESH}" stroke-width="2" stroke-dasharray="5 3""#)),
        format!(
            r#"<g fill="{FRESH}">{}</g>"#,
            label(x(fresh), TOP - 6.0, "end", &format!("fresh run, {}", duration(fresh)))
        ),
        "</svg>\n".to_owned(),
    ]);
    parts.join("\n")
}

fn rectangle(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width:.1}" height="{height}" fill="{colour}"/>"#)
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{text}</text>"#)
}
