//! A bar chart of ratios, as SVG.

const COLOURS: [&str; 5] = ["#08519c", "#4292c6", "#9ecae1", "#e6550d", "#969696"];
const LEFT: f64 = 40.0;
const TOP: f64 = 50.0;
const PLOT: [f64; 2] = [740.0, 240.0];

/// A cluster for each row, with a bar for each of `series`.
pub fn draw(series: &[String], rows: &[(&str, Vec<f64>)]) -> String {
    let most =
        rows.iter().flat_map(|(_, ratios)| ratios).fold(1.0, |most: f64, &ratio| most.max(ratio)).ceil();
    let (cluster, height_of) =
        (PLOT[0] / rows.len() as f64, |ratio: f64| TOP + PLOT[1] * (1.0 - ratio / most));
    let bar = cluster / (series.len() + 1) as f64;
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#)
    };
    let block = |x: f64, y: f64, [width, height]: [f64; 2], colour: &str| {
        format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}"/>"#)
    };

    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 320" font-family="sans-serif" font-size="13">"#.into(),
        block(0.0, 0.0, [800.0, 320.0], "white"),
        text(LEFT, 25.0, "start", "Times scsynth's speed"),
    ];
    for ratio in (0..=most as usize).filter(|&ratio| ratio == 1 || ratio % 2 == 0) {
        let y = height_of(ratio as f64);
        parts.push(block(LEFT, y, [PLOT[0], 1.0], if ratio == 1 { "black" } else { "#dddddd" }));
        parts.push(text(LEFT - 6.0, y + 4.0, "end", &ratio.to_string()));
    }
    for (at, (name, colour)) in series.iter().zip(COLOURS).enumerate() {
        let x = 260.0 + 105.0 * at as f64;
        parts.extend([block(x, 15.0, [11.0; 2], colour), text(x + 16.0, 25.0, "start", name)]);
        for (row, (_, ratios)) in rows.iter().enumerate().filter(|(_, (_, ratios))| ratios[at].is_finite()) {
            let (x, y) = (LEFT + cluster * row as f64 + bar * (at as f64 + 0.5), height_of(ratios[at]));
            parts.push(block(x, y, [bar, TOP + PLOT[1] - y], colour));
        }
    }
    let label = |(row, (name, _)): (usize, &(&str, _))| {
        text(LEFT + cluster * (row as f64 + 0.5), 308.0, "middle", name)
    };
    parts.extend(rows.iter().enumerate().map(label));
    parts.join("\n") + "\n</svg>\n"
}
