//! The columns that the readers know, and the ways people head them.

use super::key::key;
use super::unit::Unit;

/// A column's spellings, in lower case and without punctuation. Where a table has several, the
/// earliest in the list wins.
#[derive(Clone, Copy)]
pub(super) struct Column(&'static str);

pub(super) const TAIL: Column = Column(
    "fromnodeid fromnode initnode tailnode anode startnode sourcenode fromid fnode nodefrom \
     from tail init source src start u origin",
);
pub(super) const HEAD: Column = Column(
    "tonodeid tonode termnode headnode bnode endnode targetnode toid tnode nodeto \
     to head term target dst end v destination dest",
);
pub(super) const GMNS_TAIL: Column = Column("fromnodeid");
pub(super) const CAPACITY: Column = Column("capacity cap linkcapacity");
pub(super) const LANE_CAPACITY: Column = Column("capacityperlane lanecapacity");
pub(super) const VDF_CAPACITY: Column = Column("vdfcap vdfcap1");
pub(super) const LANES: Column = Column("lanes numlanes numberoflanes");
pub(super) const LENGTH: Column = Column("length len linklength distance dist");
pub(super) const TIME: Column = Column(
    "vdffftt vdffftt1 freeflowtime freeflowtraveltime fftt fft fftime ftime t0 traveltime time",
);
pub(super) const SPEED: Column = Column("freespeed freeflowspeed ffspeed speed speedlimit");
pub(super) const B: Column = Column("vdfalpha vdfalpha1 bpralpha bprb b alpha");
pub(super) const POWER: Column = Column("vdfbeta vdfbeta1 bprbeta bprpower power beta");
pub(super) const TOLL: Column = Column("toll vdftoll vdftoll1 vdftollauto");
pub(super) const DIRECTED: Column = Column("directed isdirected oneway");

pub(super) const NODE: Column = Column("nodeid node nodes nodeno id n name");
pub(super) const X: Column = Column("xcoord x xcoordinate longitude lon long lng easting");
pub(super) const Y: Column = Column("ycoord y ycoordinate latitude lat northing");
pub(super) const ZONE: Column = Column("zoneid zone taz");
pub(super) const NODE_TYPE: Column = Column("nodetype");

pub(super) const LENGTH_UNIT: Column = Column("longlength");
pub(super) const SPEED_UNIT: Column = Column("speed");

pub(super) const ORIGIN: Column = Column(
    "ozoneid ozone originzoneid originzone fromzoneid fromzone origtaz otaz origintaz onodeid \
     originnodeid originnode fromnodeid fromnode originid origin origins orig o from source",
);
pub(super) const DESTINATION: Column = Column(
    "dzoneid dzone destinationzoneid destinationzone destzone tozoneid tozone desttaz dtaz \
     destinationtaz dnodeid destinationnodeid destinationnode tonodeid tonode destinationid \
     destination destinations dest d to target",
);
pub(super) const VOLUME: Column =
    Column("volume demand trips flow odflow vol vehicles total count value");
pub(super) const FLOW: Column = Column("volume flow linkflow vol refvolume count");

/// The heading of a column: `Length (km)` has the key `length` and a unit.
#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub(super) key: String,
    pub(super) unit: Option<Unit>,
}

impl Heading {
    pub(super) fn new(text: &str) -> Self {
        let (name, bracketed) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let suffixed = name.trim().rsplit_once(['_', ' ']);
        match suffixed.and_then(|(stem, suffix)| Some((stem, Unit::named(suffix)?))) {
            Some((stem, unit)) => Self { key: key(stem), unit: Some(unit) },
            None => Self { key: key(name), unit: Unit::named(bracketed) },
        }
    }
}

impl Column {
    /// Which of `headings` is this column's.
    pub(super) fn among(self, headings: &[Heading]) -> Option<usize> {
        let position = |spelling| headings.iter().position(|heading| heading.key == spelling);
        self.0.split(' ').find_map(position)
    }

    pub(super) fn is_spelled(self, text: &str) -> bool {
        self.among(&[Heading::new(text)]).is_some()
    }
}
