//! The columns that each kind of table can have.

use super::headings::*;

pub(super) const LINKS: &[Column] = &[
    TAIL,
    HEAD,
    LINK_ID,
    CAPACITY,
    LANE_CAPACITY,
    LINK_CAPACITY,
    LANES,
    JAM_DENSITY,
    LENGTH,
    TIME,
    SPEED,
    MAX_SPEED,
    B,
    POWER,
    TOLL,
    DIRECTED,
    ONE_WAY,
    TWO_WAY,
    DIRECTION,
    USES,
    FACILITY,
    ACCESS,
    CLOSED,
    GEOMETRY,
    GEOMETRY_ID,
    GEOMETRY_DIRECTION,
];
pub(super) const NODES: &[Column] = &[NODE, X, Y, ZONE, NODE_TYPE, CENTROID, GEOMETRY];
pub(super) const MOVEMENTS: &[Column] =
    &[INBOUND, OUTBOUND, JUNCTION, TAIL, HEAD, PENALTY, BANNED, TURN_TYPE, USES];
pub(super) const DEMAND: &[Column] = &[ORIGIN, DESTINATION, VOLUME, DEPARTURE, UNTIL, RATE];
pub(super) const FLOWS: &[Column] = &[TAIL, HEAD, LINK_ID, FLOW];

pub(super) const ALL: [&[Column]; 5] = [LINKS, NODES, MOVEMENTS, DEMAND, FLOWS];

/// The names that the manual uses, to suggest from.
pub(super) const NAMES: &str = "from to link_id capacity link_capacity capacity_per_lane lanes \
    length time speed b power toll directed direction allowed_uses origin destination volume \
    node_id zone_id x y ignore oneway two_way facility_type closed geometry node_type is_centroid \
    ib_link_id ob_link_id penalty banned origin_node destination_node count jam_density \
    departure until";
