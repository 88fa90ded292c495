//! The columns that the readers know, and the ways people head them.

use super::key::key;
use super::unit::Unit;

/// A column's spellings, in lower case and without punctuation. Where a table has several, the
/// earliest in the list wins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Column(&'static str);

pub(super) const TAIL: Column = Column(
    "fromnodeid fromnode initnode tailnode anode startnode sourcenode fromid fnode nodefrom \
     from tail init source src start u origin nodea inode fromnodeno startnodeid anodeid node1",
);
pub(super) const HEAD: Column = Column(
    "tonodeid tonode termnode headnode bnode endnode targetnode toid tnode nodeto \
     to head term target dst end v destination dest nodeb jnode tonodeno endnodeid bnodeid node2",
);
pub(super) const GMNS_END: Column = Column("fromnodeid tonodeid");
pub(super) const LINK_ID: Column = Column("linkid edgeid linkno id link no fid objectid osmid");
/// Per lane in GMNS, and of the whole link elsewhere.
pub(super) const CAPACITY: Column = Column("capacity cap");
pub(super) const LANE_CAPACITY: Column = Column(
    "capacityperlane lanecapacity capperlane lanecap caplane capacitylane perlanecapacity \
     capacityvphpl capacitypcphpl capacityvehhlane capacityperhourperlane",
);
pub(super) const LINK_CAPACITY: Column = Column(
    "vdfcap vdfcap1 linkcapacity totalcapacity capacitytotal linkcap totalcap captotal \
     capacityperlink capacityalllanes",
);
pub(super) const LANES: Column =
    Column("lanes numlanes numberoflanes nlanes nooflanes lanecount nblanes");
/// In vehicles per kilometre of a lane. UXsim's `kappa` is per metre of the whole link.
pub(super) const JAM_DENSITY: Column = Column("jamdensity kjam kappa");
pub(super) const LENGTH: Column = Column("length len linklength distance dist vdflength");
pub(super) const TIME: Column = Column(
    "vdffftt vdffftt1 freeflowtime freeflowtraveltime fftt fft fftime ftime t0 traveltime time",
);
pub(super) const SPEED: Column =
    Column("freespeed freeflowspeed ffspeed speed speedlimit vdffreespeed");
/// OpenStreetMap's tag, which holds text such as `30 mph`.
pub(super) const MAX_SPEED: Column = Column("maxspeed");
pub(super) const B: Column = Column("vdfalpha vdfalpha1 bpralpha bprb b alpha");
pub(super) const POWER: Column = Column("vdfbeta vdfbeta1 bprbeta bprpower power beta");
pub(super) const TOLL: Column = Column("toll vdftoll vdftoll1 vdftollauto tolls");
pub(super) const DIRECTED: Column = Column("directed isdirected");
pub(super) const ONE_WAY: Column = Column("oneway isoneway");
pub(super) const TWO_WAY: Column = Column(
    "twoway istwoway bidirectional isbidirectional bidir bothways bothdirections undirected",
);
pub(super) const DIRECTION: Column = Column("direction dir");
pub(super) const USES: Column = Column("alloweduses alloweduse allowedmodes uses modes mode");
pub(super) const FACILITY: Column =
    Column("facilitytype linktypename highway linktype roadtype type");
pub(super) const ACCESS: Column = Column("motorcar motorvehicle access");
pub(super) const CLOSED: Column = Column("closed isclosed");
pub(super) const GEOMETRY: Column = Column("geometry wkt geom thegeom wktgeom");
pub(super) const GEOMETRY_ID: Column = Column("geometryid");
pub(super) const GEOMETRY_DIRECTION: Column = Column("dirflag");

pub(super) const NODE: Column = Column("nodeid node nodes nodeno id n osmid name");
pub(super) const X: Column = Column("xcoord x xcoordinate longitude lon long lng easting");
pub(super) const Y: Column = Column("ycoord y ycoordinate latitude lat northing");
pub(super) const ZONE: Column = Column("zoneid zone taz tazid zoneno");
pub(super) const NODE_TYPE: Column = Column("nodetype type");
pub(super) const CENTROID: Column = Column("iscentroid centroid");

pub(super) const LENGTH_UNIT: Column = Column("longlength lengthunit lengthunits");
pub(super) const SPEED_UNIT: Column = Column("speed speedunit speedunits");
pub(super) const CRS: Column = Column("crs epsg");

pub(super) const USE_GROUP: Column = Column("usegroup");

pub(super) const INBOUND: Column =
    Column("iblinkid iblink inlinkid inlink inboundlinkid inboundlink fromlinkid fromlink");
pub(super) const OUTBOUND: Column =
    Column("oblinkid oblink outlinkid outlink outboundlinkid outboundlink tolinkid tolink");
pub(super) const JUNCTION: Column = Column("nodeid node vianodeid vianode via atnode");
pub(super) const PENALTY: Column = Column("penalty turnpenalty delay turndelay");
pub(super) const BANNED: Column = Column("banned prohibited isbanned isprohibited ban");
pub(super) const TURN_TYPE: Column = Column("type turntype restriction");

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
pub(super) const DEPARTURE: Column = Column(
    "departure departuretime depart departtime deptime startt starttime start begin begintime",
);
pub(super) const UNTIL: Column = Column("until endt endtime end");
/// UXsim's, in vehicles a second.
pub(super) const RATE: Column = Column("q");
pub(super) const FLOW: Column = Column(
    "volume flow linkflow vol refvolume count counts obsvolume observedvolume observedflow \
     observed trafficcount",
);

/// Columns that bear on no route, cost or demand, and so need no mention.
pub(super) const HARMLESS: Column = Column(
    "name names streetname ref notes note comment comments description index unnamed0 key \
     reversed osmid osmwayid osmnodeid fid ogcfid objectid id u v parentlinkid parentnodeid \
     jurisdiction rowwidth width bikefacility pedfacility parking bridge tunnel junction \
     frombiway islink refvolume refcost vdflength vdffreespeed zcoord geometry wktcoord \
     streetcount poiid isboundary activitytype districtid mvmtid mvmtcode mvmttxtid \
     startiblane endiblane startoblane endoblane",
);

/// One of the two directions of a row: from its first node to its second, or back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Side {
    #[default]
    Forward,
    Backward,
}

/// The heading of a column: `Length (km)` has the key `length` and a unit.
#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    pub(super) key: String,
    pub(super) unit: Option<Unit>,
    /// Whether brackets hold something that is no known unit.
    pub(super) has_unknown_unit: bool,
    /// The direction that the column is for, as in `capacity_ab`.
    pub(super) side: Option<Side>,
    /// Whether the scenario says what the column is.
    pub(super) is_mapped: bool,
    /// Whether the key is a guess at a heading that was cut short.
    pub(super) is_completed: bool,
}

impl Heading {
    pub(super) fn new(text: &str) -> Self {
        let (name, bracketed) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let name = name.trim();
        if let Some(rate) = Self::of_capacity_rate(name) {
            return rate;
        }
        // The longest suffix comes first, so that `speed_km_h` is not in hours.
        let gaps = name.rmatch_indices(['_', ' ']).take(4).map(|(gap, _)| gap);
        let suffixed = gaps.filter_map(|gap| Some((gap, Unit::named(&name[gap + 1..])?))).last();
        if let Some((gap, unit)) = suffixed {
            let stem = &name[..gap];
            let stem = stem.strip_suffix("_in").or(stem.strip_suffix(" in")).unwrap_or(stem);
            return Self { key: key(stem), unit: Some(unit), ..Self::default() };
        }
        let (name, remark) = (key(name), key(bracketed));
        if !remark.is_empty() && CAPACITY.has_spelling(&name) {
            let ends_with = |endings: &[&str]| endings.iter().any(|end| remark.ends_with(end));
            if ends_with(&["total", "alllanes", "link"]) {
                return Self::keyed("linkcapacity");
            } else if remark.contains("lane") || ends_with(&["pl", "ln"]) {
                return Self::keyed("capacityperlane");
            }
        }
        let unit = Unit::named(bracketed);
        let has_unknown_unit = unit.is_none() && !remark.is_empty();
        Self { key: name, unit, has_unknown_unit, ..Self::default() }
    }

    /// For the likes of `capacity_veh_per_hour`, which is no number of hours.
    fn of_capacity_rate(name: &str) -> Option<Self> {
        const RATE: Column = Column("veh vehs vehicles pcu pce pc per h hr hour hourly vph pcph");
        const OF_LANE: Column = Column("lane ln vphpl pcphpl");
        let (first, rest) = name.split_once(['_', ' ', '/'])?;
        let words = || rest.split(['_', ' ', '/']).map(key).filter(|word| !word.is_empty());
        let is_rate = CAPACITY.has_spelling(&key(first))
            && words().all(|word| RATE.has_spelling(&word) || OF_LANE.has_spelling(&word));
        let is_of_lane = || words().any(|word| OF_LANE.has_spelling(&word));
        is_rate.then(|| Self::keyed(if is_of_lane() { "capacityperlane" } else { "capacity" }))
    }

    pub(super) fn keyed(key: &str) -> Self {
        Self { key: key.into(), ..Self::default() }
    }
}

impl Column {
    pub(super) const fn spelled(spellings: &'static str) -> Self {
        Self(spellings)
    }

    pub(super) fn spellings(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    pub(super) fn has_spelling(self, key: &str) -> bool {
        self.spellings().any(|spelling| spelling == key)
    }

    /// Those of `headings` that are this column's for `side`, the best first.
    pub(super) fn matches(self, headings: &[Heading], side: Option<Side>) -> Vec<usize> {
        let spelled = |spelling| {
            let fits = move |&index: &usize| {
                headings[index].key == spelling && headings[index].side == side
            };
            (0..headings.len()).filter(fits)
        };
        let mut found: Vec<usize> = self.spellings().flat_map(spelled).collect();
        if found.iter().any(|&index| headings[index].is_mapped) {
            found.retain(|&index| headings[index].is_mapped);
        }
        found
    }

    /// Whether one of `headings` is this column's, for either direction or both.
    pub(super) fn is_among(self, headings: &[Heading]) -> bool {
        headings.iter().any(|heading| self.has_spelling(&heading.key))
    }

    pub(super) fn is_spelled(self, text: &str) -> bool {
        self.has_spelling(&Heading::new(text).key)
    }
}
