//! Draws each workload's scan time, as a share of C's, in an SVG bar chart.

use plcjit_benches::Twin;

use crate::scans::{Row, geometric_mean};

const WIDTH: f64 = 680.0;
const LEFT: f64 = 130.0;
const TOP: f64 = 72.0;
const LONGEST_BAR: f64 = 490.0;
const ROW: f64 = 24.0;

pub fn draw(rows: &[Row]) -> String {
    let mut bars: Vec<_> = rows.iter().map(|row| (row.name.as_str(), row.wrap_to_c(), "#4c8dc9")).collect();
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    bars.push(("geometric mean", geometric_mean(rows, Row::wrap_to_c), "#1f4e79"));
    let scale = LONGEST_BAR / bars.iter().map(|bar| bar.1).fold(1.0, f64::max);
    let bottom = TOP + ROW * bars.len() as f64;
    let (height, parity, flags) = (bottom + 16.0, LEFT + scale, Twin::GCC_FLAGS.join(" "));

    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" role="img"
  font-family="sans-serif" font-size="13" fill="#222">
<title>Scan time of plcjit as a share of C's</title>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="16" y="24" font-size="15" font-weight="bold">Scan time as a share of C's (shorter is faster)</text>
<text x="16" y="43" fill="#666">plcjit with every check on, against gcc {flags}</text>
<text x="{parity:.1}" y="{}" text-anchor="middle">C</text>
<path d="M{parity:.1} {}V{bottom}" stroke="#888" stroke-dasharray="4 3"/>
"##,
        TOP - 8.0,
        TOP - 4.0,
    );
    for (number, (name, ratio, colour)) in bars.into_iter().enumerate() {
        let (y, length) = (TOP + ROW * number as f64, ratio * scale);
        svg += &format!(
            r#"<text x="{}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{LEFT}" y="{y}" width="{length:.1}" height="17" fill="{colour}"/>
<text x="{}" y="{baseline}" text-anchor="end">{ratio:.2}</text>
"#,
            LEFT - 8.0,
            WIDTH - 16.0,
            baseline = y + 13.0,
        );
    }
    svg + "</svg>\n"
}
