//! Keys below a drawing, in as many rows as they need.

use super::{Anchor, Drawing, WIDTH, Xy, text};

const SAMPLE: f64 = 22.0;
const GAP: f64 = 14.0;

/// `sample` draws the key with that index around a place.
pub(crate) fn legend(
    drawing: &mut Drawing,
    names: &[&str],
    mut sample: impl FnMut(&mut Drawing, usize, Xy),
) {
    let names: Vec<String> = names.iter().map(|name| text::shorten(name, WIDTH - 60.0)).collect();
    let room = |index: usize| SAMPLE + 5.0 + text::width(&names[index]) + GAP;
    drawing.extend(4.0);
    let mut first = 0;
    while first < names.len() {
        let (mut end, mut used) = (first + 1, room(first));
        while end < names.len() && used + room(end) <= WIDTH {
            (end, used) = (end + 1, used + room(end));
        }
        let (mut x, y) = ((WIDTH - used + GAP) / 2.0, drawing.extend(18.0) + 9.0);
        for (index, name) in names.iter().enumerate().take(end).skip(first) {
            sample(drawing, index, [x + SAMPLE / 2.0, y]);
            drawing.text("label", [x + SAMPLE + 5.0, y + 4.0], Anchor::Start, name);
            x += room(index);
        }
        first = end;
    }
}
