//! Demand as lists, pivots and TNTP blocks.

use super::case::Case;

const FLOWS: &[(&str, f64)] = &[("1-2", 900.0), ("2-1", 100.0)];

#[test]
fn a_pivot_is_read_the_way_round_that_its_labels_say() {
    let case = Case::named("pandas-pivot-transposed");
    case.solve().carries(FLOWS);
    for pivot in [
        "origin,1,2\n1,,900.0\n2,100.0,\n",
        "destination,1,2\n1,,100.0\n2,900.0,\n",
        ",volume,volume\norigin,1,2\ndestination,,\n1,,100.0\n2,900.0,\n",
        ";trips;trips\nd_zone_id;1.0;2.0\nhome zone;;\n1;0;900\n2;100;0\n",
        ",sum,sum,sum\n,n,n,n\nto,1,2,All\nfrom,,,\n1,,900,900\n2,100,,100\nAll,100,900,1000\n",
        ",origin,1,2\n,destination,,\nvolume,1,0,100\nvolume,2,900,0\n",
        ",origin,1,2\n0,1,,900.0\n1,2,100.0,\n",
        "Sum of volume,Column Labels,,\nRow Labels,1,2,Grand Total\n1,,900,900\n2,100,,100\nGrand Total,100,900,1000\n",
    ] {
        case.with("demand.csv", pivot).solve().carries(FLOWS);
    }
    let two = ",am,am,pm,pm\ndestination,1,2,1,2\norigin,,,,\n1,0,9,0,1\n";
    case.with("demand.csv", two).is_refused(&["demand.csv:2", "one matrix"]);
}

#[test]
fn a_list_s_only_other_numbers_are_its_volumes() {
    let case = Case::named("pandas-pivot-transposed");
    for list in [
        "O,D,x\n1,2,900\n2,1,100\n",
        ",O,D,am_peak,remark\n0,1,2,900,busy\n1,2,1,100,\n",
        "origin,destination,0\n1,1,\n1,2,900.0\n2,1,100.0\n",
        ",,volume\n,,sum\norigin,destination,\n1,2,900\n2,1,100\n",
        "I J TRIPS\n1 2 900\n2 1 100\n",
    ] {
        case.with("demand.csv", list).solve().carries(FLOWS);
    }
    let periods = case.with("demand.csv", "O,D,am,pm\n1,2,5,900\n2,1,6,100\n");
    periods.is_refused(&["am, pm", "`columns:"]);
    periods.set(r#"columns: {"PM": "volume"}"#).solve().carries(FLOWS);
    let modes = case.with("demand.csv", "o,d,mode,trips\n1,2,car,800\n1,2,van,100\n2,1,car,100\n");
    modes.solve().carries(FLOWS).notes(&["warning", "`mode`", "added up"]);
}

#[test]
fn tntp_trips_may_have_commas_in_place_of_colons() {
    let case = Case::named("pandas-pivot-transposed");
    for trips in [
        "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n 1 , 0.0; 2 , 900.0;\nOrigin 2\n 1 , 100.0;\n",
        "Origin 1:\n1,0 2,900\nOrigin 2:\n1,100\n",
        "<DEMAND MULTIPLIER> 2\n<END OF METADATA>\nOrigin 1\n2 : 450,0;\nOrigin 2\n1 : 50;\n",
    ] {
        case.with("demand.csv", trips).solve().carries(FLOWS);
    }
}

#[test]
fn a_failed_formula_is_no_comment_and_a_point_among_semicolons_is_doubted() {
    let case = Case::named("pandas-pivot-transposed");
    for error in ["#DIV/0!", "#REF!", "#N/A"] {
        let list = format!("origin,destination,volume\n{error},2,900\n2,1,100\n");
        case.with("demand.csv", &list).is_refused(&["demand.csv:2"]);
    }
    let list = "origin;destination;volume\n1;2;3.600\n2;1;100\n";
    case.with("demand.csv", list).solve().notes(&["warning: ", "could be 3600"]);
}
