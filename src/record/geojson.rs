//! A network's links as GeoJSON lines, in the coordinates that the user gave.

use serde::Serialize;

use super::json::unwritable;
use crate::basics::error::Result;
use crate::game::RoadMap;

#[derive(Serialize)]
#[serde(tag = "type")]
struct FeatureCollection<P> {
    features: Vec<Feature<P>>,
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<P> {
    geometry: LineString,
    properties: P,
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct LineString {
    coordinates: [[f64; 2]; 2],
}

/// `properties` are by link. `None` for a map with no coordinates.
pub(crate) fn write<P: Serialize>(
    map: &RoadMap,
    properties: impl IntoIterator<Item = P>,
) -> Result<Option<String>> {
    let Some(places) = &map.coordinates else { return Ok(None) };
    let lines =
        map.links.iter().map(|ends| LineString { coordinates: ends.map(|node| places[node]) });
    let features = lines
        .zip(properties)
        .map(|(geometry, properties)| Feature { geometry, properties })
        .collect();
    serde_json::to_string(&FeatureCollection { features }).map(Some).map_err(unwritable)
}
