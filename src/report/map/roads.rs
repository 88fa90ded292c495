//! A network on the page: a course for each link, and the nodes above them.

use super::courses::{barb, between, courses};
use super::layout::lay_out;
use crate::basics::order::sort_falling;
use crate::game::RoadMap;
use crate::report::chart::{
    Anchor, Drawing, Hover, LEVELS, Path, Ramp, Spot, WIDTH, Xy, legend, text,
};

const MARGIN: Xy = [34.0, 26.0];
const TALLEST: f64 = 320.0;
/// The stroke of each of the classes `w0`, `w1`, ... in `chart.css`.
const STROKES: [f64; 5] = [0.4, 0.8, 1.4, 2.2, 4.0];
const NODE_RADIUS: f64 = 8.0;
const MOST_LABELS: usize = 120;
const MOST_MARKED_ENDS: usize = 6;
const MOST_TOOLTIPS: usize = 1000;

#[derive(Debug)]
pub(crate) struct Roads<'a> {
    pub map: &'a RoadMap,
    pub height: f64,
    /// By link, from tail to head.
    pub courses: Vec<Vec<Xy>>,
    places: Vec<Xy>,
    /// The nodes that are on a link.
    used: Vec<usize>,
    /// An index into `STROKES`.
    weight: usize,
}

impl<'a> Roads<'a> {
    pub fn new(map: &'a RoadMap) -> Self {
        let mut used: Vec<usize> = map.links.iter().flatten().copied().collect();
        used.sort_unstable();
        used.dedup();
        let given = map.coordinates.as_ref().and_then(|places| fit(places, &used));
        let (places, height) = given
            .or_else(|| fit(&lay_out(map.nodes.len(), &map.links), &used))
            .unwrap_or_else(|| (vec![[WIDTH / 2.0, 50.0]; map.nodes.len()], 100.0));
        let weight = [8000, 2000, 500, 150].iter().filter(|most| map.links.len() <= **most).count();
        let courses = courses(&map.links, &places, 1.3 * STROKES[weight]);
        Self { map, height, courses, places, used, weight }
    }

    pub fn stroke(&self) -> f64 {
        STROKES[self.weight]
    }

    /// That of a link's path, apart from its colour.
    pub fn class(&self) -> String {
        format!("road w{}", self.weight)
    }

    /// Colours each link by its value, and leaves grey those that have none.
    pub fn draw(
        &self,
        values: &[Option<f64>],
        ramp: &Ramp,
        describe: impl Fn(usize) -> Vec<String>,
    ) -> Drawing {
        let mut drawing = Drawing::new(self.height);
        let mut paths = vec![(Path::default(), Path::default()); LEVELS + 1];
        for (course, value) in self.courses.iter().zip(values) {
            let (path, barbs) = &mut paths[value.map_or(0, |value| ramp.level(value) + 1)];
            path.line(course.iter().copied());
            if let (&[tail, head], 3..) = (&course[..], self.weight) {
                barbs.polygon(barb(tail, head, self.stroke()));
            }
        }
        for (index, (path, barbs)) in paths.into_iter().enumerate() {
            let colour = index.checked_sub(1).map_or("unused".into(), |level| format!("h{level}"));
            drawing.path(format!("{} {colour}", self.class()), path);
            drawing.path(format!("solid {colour}"), barbs);
        }
        self.draw_nodes(&mut drawing);
        ramp.draw(&mut drawing);
        let mut links: Vec<usize> = (0..self.courses.len()).collect();
        sort_falling(&mut links, |&link| values[link].unwrap_or(-1.0));
        links.truncate(MOST_TOOLTIPS);
        let spots = links.into_iter().map(|link| {
            let course = &self.courses[link];
            let [from, to] = [course[course.len() / 2 - 1], course[course.len() / 2]];
            Spot::new(between(from, to, 0.6), describe(link))
        });
        drawing.hover = Some(Hover::Spots { spots: spots.collect() });
        drawing
    }

    /// Names the nodes if there is room for all, and rings the ends of trips if they are few.
    pub fn draw_nodes(&self, drawing: &mut Drawing) {
        let label = |node: usize| text::shorten(&self.map.nodes[node], 62.0);
        let stretch = |node: usize| (0.4 * text::width(&label(node)) - 5.5).max(0.0);
        let collide = |a: usize, b: usize| {
            let [across, down] = [0, 1].map(|axis| self.places[a][axis] - self.places[b][axis]);
            (across.abs() - stretch(a) - stretch(b)).max(0.0).hypot(down) < 2.4 * NODE_RADIUS
        };
        let is_labelled = self.used.len() <= MOST_LABELS
            && self.used.iter().all(|&a| self.used.iter().all(|&b| a <= b || !collide(a, b)));
        let outline = |nodes: &[usize], rim: f64| {
            let mut path = Path::default();
            for &node in nodes.iter().filter(|node| self.used.binary_search(node).is_ok()) {
                if is_labelled {
                    path.capsule(self.places[node], stretch(node), NODE_RADIUS + rim);
                } else {
                    path.circle(self.places[node], 0.8 * self.stroke() + 2.0 * rim);
                }
            }
            path
        };
        if is_labelled || self.weight >= 3 {
            drawing.path("node", outline(&self.used, 0.0));
        }
        for &node in self.used.iter().filter(|_| is_labelled) {
            let [x, y] = self.places[node];
            drawing.text("small", [x, y + 3.4], Anchor::Middle, &label(node));
        }
        let (origins, destinations) = (&self.map.origins, &self.map.destinations);
        if (1..=MOST_MARKED_ENDS).contains(&(origins.len() + destinations.len())) {
            let classes = ["end ink", "end ink dash1"];
            drawing.path(classes[0], outline(origins, 1.5));
            drawing.path(classes[1], outline(destinations, 2.5));
            legend(drawing, &["origin", "destination"], |drawing, index, [x, y]| {
                let mut ring = Path::default();
                ring.circle([x + 4.0, y], 5.5);
                drawing.path(classes[index], ring);
            });
        }
    }
}

/// Scales places to the page, north up, and gives the height. `None` if they all coincide.
fn fit(places: &[Xy], used: &[usize]) -> Option<(Vec<Xy>, f64)> {
    let [[west, east], [south, north]] = [0, 1].map(|axis| {
        let along = used.iter().map(|&node| places[node][axis]);
        [along.clone().fold(f64::INFINITY, f64::min), along.fold(f64::NEG_INFINITY, f64::max)]
    });
    let scale = f64::min((WIDTH - 2.0 * MARGIN[0]) / (east - west), TALLEST / (north - south));
    let place = |&[x, y]: &Xy| {
        [WIDTH / 2.0 + scale * (x - (west + east) / 2.0), MARGIN[1] + scale * (north - y)]
    };
    let height = (scale * (north - south) + 2.0 * MARGIN[1]).ceil();
    (scale > 0.0 && height.is_finite()).then(|| (places.iter().map(place).collect(), height))
}
