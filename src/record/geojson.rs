//! A network's links as GeoJSON lines, in the coordinates that the user gave.

use serde::Serialize;
use serde_json::{Value, json};

use super::json::unwritable;
use crate::basics::error::Result;
use crate::game::RoadMap;
use crate::network::are_geographic;

const NOT_GEOGRAPHIC: &str =
    "the coordinates are the network's own, and not longitude and latitude";

#[derive(Serialize)]
#[serde(tag = "type")]
struct FeatureCollection<P> {
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'static str>,
    /// The member of GeoJSON's first specification, which GDAL and QGIS still honour.
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<Value>,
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
    coordinates: Vec<[f64; 2]>,
}

/// `properties` are by link. `None` for a map with no coordinates.
pub(crate) fn write<P: Serialize>(
    map: &RoadMap,
    properties: impl IntoIterator<Item = P>,
) -> Result<Option<String>> {
    let Some(places) = &map.coordinates else { return Ok(None) };
    let lines = map.links.iter().enumerate().map(|(link, ends)| {
        let course = map.courses.get(link).filter(|course| !course.is_empty()).cloned();
        LineString { coordinates: course.unwrap_or_else(|| ends.map(|node| places[node]).to_vec()) }
    });
    let features =
        lines.zip(properties).map(|(geometry, properties)| Feature { geometry, properties });
    let ends = map.links.iter().flatten().map(|&node| places[node]);
    let is_own = !are_geographic(ends, map.crs.as_deref());
    let collection = FeatureCollection {
        note: is_own.then_some(NOT_GEOGRAPHIC),
        crs: map.crs.as_deref().filter(|_| is_own).and_then(named_system),
        features: features.collect(),
    };
    serde_json::to_string(&collection).map(Some).map_err(unwritable)
}

/// For a system that is given as `32619` or `EPSG:32619`.
fn named_system(crs: &str) -> Option<Value> {
    let code: u32 = crs
        .to_lowercase()
        .trim_start_matches("epsg")
        .trim_start_matches([':', ' '])
        .parse()
        .ok()?;
    let name = format!("urn:ogc:def:crs:EPSG::{code}");
    (code != 4326).then(|| json!({ "type": "name", "properties": { "name": name } }))
}
