//! The report of `linac render --profile`: where the time went.

use std::collections::HashMap;
use std::time::Duration;

use linac_unit::{Profile, Rate, Timed};

use crate::commands::text;

/// How many rows a ranking has at most.
const ROWS: usize = 20;

/// The defs and UGens that took longest, and how often each mechanism of the optimiser acted.
pub fn report(profile: &Profile) -> String {
    let times = profile.times();
    let def = |(def, ..): &Timed| text::plain(def).to_string();
    let ugen = |(_, name, rate): &Timed| {
        format!("{}.{}", text::plain(name), if *rate == Rate::Audio { "ar" } else { "kr" })
    };
    let both = |timed: &Timed| format!("{} in {}", ugen(timed), def(timed));
    let mut lines = ranking("SynthDef", &times, &def);
    lines.extend(ranking("UGen", &times, &ugen));
    lines.extend(ranking("UGen in SynthDef", &times, &both));
    lines.push(String::new());
    lines.extend(profile.counts().map(|(name, count)| format!("count {name} {count}")));
    lines.join("\n")
}

fn ranking(heading: &str, times: &[(Timed, Duration)], label: &dyn Fn(&Timed) -> String) -> Vec<String> {
    let mut sums = HashMap::<String, Duration>::new();
    times.iter().for_each(|(timed, time)| *sums.entry(label(timed)).or_default() += *time);
    let total = sums.values().sum::<Duration>().max(Duration::from_nanos(1));
    let mut rows: Vec<_> = sums.into_iter().map(|(label, time)| (time, label)).collect();
    rows.sort_unstable_by(|one, other| other.cmp(one));
    let row = |(time, label): (Duration, String)| {
        format!("{:5.1}% {:9.1}  {label}", 100.0 * time.div_duration_f64(total), 1e3 * time.as_secs_f64())
    };
    [format!("\n share        ms  {heading}")]
        .into_iter()
        .chain(rows.into_iter().take(ROWS).map(row))
        .collect()
}
