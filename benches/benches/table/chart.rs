//! The chart of the performance page: a bar for each ratio to a peer, and a tick at its target.

use crate::Row;

/// In pixels: where the bars start, the length of a ratio of 1, and the height of a row.
const LEFT: f64 = 170.0;
const UNIT: f64 = 52.0;
const ROW: f64 = 26.0;
/// The ratio at the end of the axis.
const MOST: u32 = 9;

pub(crate) fn svg(rows: &[Row], instructions: &str) -> String {
    let rows: Vec<_> = rows.iter().filter(|row| row.key.ends_with("_ratio")).collect();
    let x = |ratio: f64| LEFT + UNIT * ratio.min(MOST.into());
    let (width, bottom) = (x(MOST.into()) + 22.0, ROW * (rows.len() as f64 + 1.5));
    let text = |x: f64, y: f64, anchor: &str, words: &str| {
        format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>"#)
    };
    let line = |x: f64, [top, bottom]: [f64; 2], color: &str, width: u32| {
        format!(r#"<path d="M{x} {top}V{bottom}" stroke="{color}" stroke-width="{width}"/>"#)
    };

    let title = format!(
        "Times as fast as the peer, with {}. A tick is a target; an orange bar misses it.",
        instructions.to_uppercase()
    );
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{}" font-family="sans-serif" font-size="13">"#,
            bottom + ROW
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        text(width / 2.0, 22.0, "middle", &title),
    ];
    for ratio in 0..=MOST {
        parts.push(line(x(ratio.into()), [1.5 * ROW, bottom], "gainsboro", 1));
        parts.push(text(x(ratio.into()), bottom + 16.0, "middle", &format!("{ratio}×")));
    }
    for (number, row) in (0..).zip(rows) {
        let (top, length) = (ROW * (f64::from(number) + 1.5), x(row.value) - LEFT);
        let color = if row.is_met() { "steelblue" } else { "darkorange" };
        parts.push(text(LEFT - 8.0, top + 17.0, "end", row.key));
        parts.push(format!(
            r#"<rect x="{LEFT}" y="{}" width="{length:.0}" height="16" fill="{color}"/>"#,
            top + 5.0
        ));
        parts.push(line(x(*row.target.start()), [top + 2.0, top + ROW - 2.0], "black", 2));
    }
    parts.join("\n") + "\n</svg>\n"
}
