//! A run's short summary, for a terminal.

use std::fmt;

use super::outcome::Outcome;
use crate::basics::figure::{Count, Figure, Maybe};

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = self.findings();
        writeln!(out, "{}: {}\n{}\n", self.record.summary.name, found.verdict, found.headline)?;
        writeln!(out, "  {:<26}{:>10}{:>11}{:>10}", "", "value", "tolerance", "noise")?;
        for (name, check) in found.checks.labelled() {
            let (value, tolerance, noise) =
                (Maybe(check.value), Figure(check.tolerance), Figure(check.noise));
            writeln!(out, "  {name:<26}{value:>10}{tolerance:>11}{noise:>10}   {}", check.finding)?;
        }
        if found.queues().is_none() {
            let untrained = Maybe(found.untrained.estimate_vs_equilibrium);
            writeln!(out, "  {:<26}{untrained:>10}", "untrained vs equilibrium")?;
        }
        writeln!(out)?;
        for (label, text) in found.figures() {
            writeln!(out, "  {label:<16}{text}")?;
        }
        if found.groups.len() > 1 || found.groups.iter().any(|group| group.count > 1) {
            writeln!(
                out,
                "\n  {:<20}{:>9}{:>11}{:>11}{:>10}{:>14}",
                "group", "learners", "distance", "MSE", "spread", "numbers sent"
            )?;
            for group in &found.groups {
                let (distance, mse, sent) = (
                    Maybe(group.estimate_vs_equilibrium),
                    Maybe(group.mse),
                    Figure(group.numbers_communicated as f64),
                );
                writeln!(
                    out,
                    "  {:<20}{:>9}{distance:>11}{mse:>11}{:>10}{sent:>14}",
                    group.name,
                    Count(group.count),
                    Figure(group.spread)
                )?;
            }
        }
        let gaps: Vec<_> = found.groups.iter().flat_map(|group| group.nash_gaps()).collect();
        if !gaps.is_empty() {
            writeln!(
                out,
                "\n  {:<20}{:>9}{:>11}{:>11}{:>10}{:>14}",
                "Nash gap", "measured", "mean", "median", "99%", "largest"
            )?;
        }
        for (name, gap) in &gaps {
            let [median, most, largest] = [0.5, 0.99, 1.0].map(|share| Maybe(gap.quantile(share)));
            writeln!(
                out,
                "  {name:<20}{:>9}{:>11}{median:>11}{most:>10}{largest:>14}",
                Count(gap.players),
                Figure(gap.mean)
            )?;
        }
        for group in found.groups.iter().filter(|_| found.groups.len() > 1 && gaps.is_empty()) {
            let Some(gain) = group.deviation_gain else { continue };
            let [mean, low, high] = [gain.mean, gain.low, gain.high].map(Figure);
            let exploitability = Maybe(group.exploitability);
            writeln!(
                out,
                "  {}: exploitability {exploitability}, deviation gain {mean} ({low} to {high})",
                group.name
            )?;
        }
        write_advice(out, &found.advice)
    }
}

pub(super) fn write_advice(out: &mut fmt::Formatter<'_>, advice: &[String]) -> fmt::Result {
    // Arguments stay on one line, to be pasted.
    let wrapped = |line: &String| {
        if line.contains(" --set ") { line.clone() } else { textwrap::fill(line, 96) }
    };
    advice.iter().try_for_each(|line| write!(out, "\n{}", wrapped(line)))?;
    if advice.is_empty() { Ok(()) } else { writeln!(out) }
}
