//! Networks and flows in each format.

use super::*;

fn times(network: &Network) -> Vec<Option<f64>> {
    network.links().iter().map(|link| link.free_flow_time).collect()
}

#[test]
fn tntp_reads_alike_however_it_is_laid_out() {
    let expected = network(TNTP).unwrap();
    let first = expected.links()[0];
    assert_eq!((first.capacity, first.length, first.toll), (Some(700.0), Some(2.0), 9.0));
    assert_eq!((first.b, first.power), (Some(0.15), Some(4.0)));
    for layout in [
        TNTP.replace(';', ""),
        TNTP.replace('\t', "  "),
        TNTP.replace("\n\t", "\n"),
        TNTP.replace('.', ","),
        TNTP.replace("Free Flow Time", "cost0"),
        TNTP.replace("METADATA>", "METADATA> more\n<UNKNOWN> 1"),
        format!("2020 base case\n{TNTP}"),
    ] {
        let read = network(&layout).unwrap();
        assert_eq!(read.links(), expected.links(), "{layout}");
        assert!(!read.allows_through(first.tail) && read.allows_through(first.head));
    }
}

#[test]
fn a_link_type_may_have_decimals() {
    assert!(TNTP.contains("0.00000"));
    assert_eq!(network(TNTP).unwrap().link_names(), ["1-3", "3-2", "2-1"]);
}

#[test]
fn an_empty_cell_shifts_nothing() {
    let read = network(&TNTP.replace("\t1.5\t", "\t\t")).unwrap();
    assert_eq!(times(&read), [Some(3.5), None, Some(2.5)]);
    assert_eq!(read.links()[1].b, Some(0.15));
    assert_fails(network(&TNTP.replace("\t1.5\t", "\t")), &["9 cells", "input:8:"]);
}

#[test]
fn a_column_in_the_place_of_the_toll_is_no_toll() {
    assert_eq!(network(&TNTP.replace("Toll", "Critical speed")).unwrap().links()[0].toll, 0.0);
}

#[test]
fn a_count_that_disagrees_with_the_header_is_noted() {
    assert_noted(
        network(&TNTP.replace("LINKS> 3", "LINKS> 4")).unwrap().notes(),
        "declares 4 links",
    );
}

#[test]
fn other_files_are_not_taken_for_a_network() {
    assert_fails(network(TRIPS), &["trips file", "input:4:1"]);
    assert_fails(network("origin,destination,volume\n1,2,3"), &["demand"]);
    assert_fails(network("o_zone_id,d_zone_id,volume\n1,2,3"), &["demand"]);
    assert_fails(network("node_id,x_coord,y_coord\n1,2,3"), &["node table"]);
}

#[test]
fn ids_may_be_zero_sparse_huge_or_text() {
    let read = network("from,to\n0,70\n70,9007199254740993\n9007199254740992,Old Mill").unwrap();
    assert_eq!(read.node_count(), 5);
    assert_eq!(read.node_name(read.find_node("0").unwrap()), "0");
    assert_eq!(read.link_names()[2], "9007199254740992-Old Mill");
}

#[test]
fn a_whole_number_is_one_id_however_it_is_written() {
    let read = network("from,to\n1.0,20\n2.000e+01,1E+00").unwrap();
    assert_eq!(read.link_names(), ["1-20", "20-1"]);
    assert_eq!(read.find_node("1.00"), Some(NodeId::new(0)));
    assert_fails(network("from,to\n1,2.14624E+09"), &["rounded", "input:2:3"]);
    assert_noted(network("from;to\n1004;1\n1;1.004").unwrap().notes(), "ids kept apart");
}

#[test]
fn parallel_merging_and_looping_links_all_stay() {
    let pairs = [("a", "a"), ("a", "b"), ("a", "b"), ("a", "b#2"), ("b#2", "b")];
    let read = Network::from_pairs(&pairs.map(|(tail, head)| (tail.into(), head.into()))).unwrap();
    assert_eq!(read.link_names(), ["a-a", "a-b", "a-b#2", "a-b#2#2", "b#2-b"]);
    assert_eq!(read.outgoing(NodeId::new(0)), [0, 1, 2, 3].map(LinkId::new));
    assert_eq!(read.incoming(NodeId::new(1)), [1, 2, 4].map(LinkId::new));
}

#[test]
fn tables_read_alike_however_they_are_saved() {
    for table in [
        "from,to,capacity,time\n1,2,1200,1.5\n",
        "Roads from A to B\n\nTo;From;Capacity (veh/h);Free-flow time\n2;1;1.200;1,5\nTotal;;1.200;\n",
        "sep=,\n\"from\",\"to\",\"cap\",\"fftt\"\n1,2,\"1,200\",1.5\n,,,\nSource: a survey\n",
        "# from to capacity time_s\n1 2 1200 90\n",
        "from\tto\tname\tcapacity\ttime\n1\t2\t\"a\nb\"\t1 200\t1.5\n",
    ] {
        let read = network(table).unwrap();
        assert_eq!(read.link_names(), ["1-2"], "{table}");
        assert_eq!(
            (read.links()[0].capacity, times(&read)[0]),
            (Some(1200.0), Some(1.5)),
            "{table}"
        );
    }
}

#[test]
fn errors_name_the_line_and_column() {
    assert_fails(network("from,to,length\n1,2,far"), &["not a number", "input:2:5"]);
    assert_fails(network("from,to,length\n1,2,-1"), &["zero or more", "input:2:5"]);
    assert_fails(network("from;to;length\n1;2;1,200"), &["could be 1200 or 1.2"]);
    assert_fails(network("from,to,length\n1,2,1,5"), &["4 cells", "input:2:1"]);
    assert_fails(network("from,to\n1,\"2\n2,3"), &["quote", "input:2:3"]);
    assert_fails(network("from,to,to\n1,2,3"), &["two columns", "input:1:9"]);
    let error = network(TNTP).unwrap().link_error(LinkId::new(1), "too narrow");
    assert!(error.to_string().contains("input:8:"));
}

#[test]
fn a_gmns_folder_gives_directions_lanes_units_and_coordinates() {
    let folder = Folder::with(&[
        (
            "link.csv",
            "from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,VDF_fftt1\n\
            a,b,FALSE,500,30,900,2,\nb,c,,500,30,900,NULL,7\n",
        ),
        ("node.csv", "node_id,x_coord,y_coord\nc,5,6\nb,3,4\na,1,2\nd,7,8\n"),
        ("config.csv", "long_length,speed\nmeter,kph\n"),
    ]);
    let read = Network::read(&folder.path("")).unwrap();
    assert_eq!(read.link_names(), ["a-b", "b-a", "b-c"]);
    assert_eq!(times(&read), [Some(1.0), Some(1.0), Some(7.0)]);
    assert_eq!([1, 2].map(|link| read.links()[link].capacity), [Some(1800.0), Some(900.0)]);
    assert_eq!(read.coordinates().unwrap(), [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0], [7.0, 8.0]]);
}

#[test]
fn a_node_file_is_optional() {
    let with_nodes = |nodes| {
        let folder = Folder::with(&[("Town_Net.tntp", TNTP), ("Town_Nodes.tntp", nodes)]);
        Network::read(&folder.path("Town_Net.tntp")).unwrap()
    };
    assert_eq!(with_nodes("1 0 0 ;\n2 4 0 ;\n3 2 1 ;").coordinates().unwrap()[1], [2.0, 1.0]);
    assert_eq!(with_nodes("node x y\n1 0 0").coordinates(), None);
    assert_noted(with_nodes("node x y\n1 0 north").notes(), "node file is not used");
}

#[test]
fn each_flow_belongs_to_one_link() {
    let roads = network("from,to\n1,2\n2,1\n1,2").unwrap();
    let flows = |content| counts(content, &roads);
    assert_eq!(
        flows("From \tTo \tVolume \n2 \t1 \t5\n1 \t2 \t6\n1 \t2 \t7").unwrap(),
        [6.0, 5.0, 7.0].map(Some)
    );
    assert_eq!(flows("from,to,flow\n1,2,6\n2,1,5").unwrap(), [Some(6.0), Some(5.0), None]);
    assert_fails(flows("from,to,flow\n2,1,6\n2,1,5"), &["already", "input:3:1"]);
    assert_fails(flows("from,to,flow\n2,2,6"), &["no link"]);
}
