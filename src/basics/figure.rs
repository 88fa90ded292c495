//! Numbers as people read them.

use std::fmt;

/// Three significant digits, in scientific notation when very small or very large.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure(pub f64);

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scientific = format!("{:.2e}", self.0);
        let text = match self.0.abs() {
            0.0 => "0".to_owned(),
            1e-4..1e2 => scientific.parse::<f64>().unwrap_or(self.0).to_string(),
            1e2..1e6 => format!("{:.0}", self.0),
            _ => scientific.replace(".00e", "e"),
        };
        out.pad(&text)
    }
}

/// A count with its thousands set apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count(pub u64);

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.to_string();
        let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
        out.pad(&groups.collect::<Vec<_>>().join(","))
    }
}

/// A count with its noun, which takes an `s` unless there is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counted<'a>(pub u64, pub &'a str);

impl fmt::Display for Counted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}{}", Count(self.0), self.1, if self.0 == 1 { "" } else { "s" })
    }
}

/// An amount of memory, in decimal units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytes(pub f64);

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, unit) = if self.0 < 1e9 { (self.0 / 1e6, "MB") } else { (self.0 / 1e9, "GB") };
        out.pad(&format!("{} {unit}", Figure(size)))
    }
}

/// A figure that may be missing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Maybe(pub Option<f64>);

impl fmt::Display for Maybe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(value) => Figure(value).fmt(out),
            None => out.pad("n/a"),
        }
    }
}

/// JSON has no infinity and no NaN.
pub(crate) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        let cases = [
            (0.02, "0.02"),
            (0.0061234, "0.00612"),
            (7.1939, "7.19"),
            (-1234.4, "-1234"),
            (5.55e-6, "5.55e-6"),
            (1e7, "1e7"),
        ];
        for (value, text) in cases {
            assert_eq!(Figure(value).to_string(), text);
        }
    }
}
