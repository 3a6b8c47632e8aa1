//! Files as people save them give the same result as clean ones.

use crate::{convert, fixture, fixtures, gzip, output};

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let signature = fixtures().join("access.sig");
    let names = ["tasks.trace", "tasks.jsonl", "tasks.csv", "snapshots.jsonl", "orders.csv", "orders.xes"];
    for name in names.into_iter().chain(["orders.jsonocel", "orders.xmlocel", "gephi.gexf", "access.log"]) {
        let flags =
            if name == "access.log" { vec!["--signature", signature.to_str().unwrap()] } else { vec![] };
        let clean = fixture(name);
        let (marked, expected) =
            (format!("\u{feff}{}", clean.replace('\n', "\r\n")), output(convert(&clean, &flags)));
        for saved in [
            marked.clone().into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            gzip(&marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
            clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&clean).0.into_owned(),
        ] {
            assert_eq!(output(convert(saved, &flags)), expected, "{name}");
        }
    }
}

#[test]
fn spreadsheets_give_the_same_log() {
    let clean = "case,activity,time,cost\n1,Pay,2024-04-03T09:05:00Z,1250.5\n1,Ship,2024-04-13T21:00:00Z,7\n";
    let expected = output(convert(clean, &[]));
    for (saved, flags) in [
        (
            "sep=;\nCASE ID ; Activity;TimeStamp;cost\n1;Pay;03.04.2024 09:05;1.250,50\n;;;\n1;Ship;13.04.2024 21:00;7\n",
            &[][..],
        ),
        (
            "Orders, April\n\nCase,Activity,Time,cost,,\n1, \"Pay\",4/3/2024 9:05 AM,\"1,250.5\",,\n1,Ship,4/13/24 9:00 PM,7.0,,",
            &[],
        ),
        (
            "case\tactivity\tdate\ttime\tcost\n1\tPay\t03/04/2024\t09:05\t1250,5\n1\tShip\t13/04/2024\t21:00\t7\n",
            &[],
        ),
        (
            "time|case|activity|cost\n13 Apr 2024 23:00 CEST|1|Ship|7\ntime|case|activity|cost\n3 Apr 2024 9:05|1|Pay|1250.5\n",
            &[],
        ),
        (
            "case,activity,time,cost\n1,Pay,45385.3784722222,1250.5\n1,Ship,45395.875,7\n",
            &["--time-format", "excel"],
        ),
        (
            "case,activity,time,cost\n1,Pay,202404030905,1250.5\n1,Ship,202404132100,7\n",
            &["--time-format", "%Y%m%d%H%M"],
        ),
    ] {
        assert_eq!(output(convert(saved, flags)), expected, "{saved}");
    }
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let log = "case;activity;time;cost\n1;Pay;03/04/2024;1.250\n";
    for (order, mark, time, cost) in
        [("day-first", "comma", "@2024-04-03T", "1250,"), ("month-first", "point", "@2024-03-04T", "1.25,")]
    {
        let trace = output(convert(log, &["--time-format", order, "--decimal-mark", mark]));
        assert!(trace.starts_with(time) && trace.contains(&format!("cost: {cost}")), "{trace}");
    }
}

#[test]
fn what_is_left_out_or_read_otherwise_is_said() {
    let log =
        "Title\ncase,activity,time,cost,age,case:kind\n1,A,1,$5,NA,x\n# remark\n1,B,2,6,3,y\n,C,3,7,4,\n";
    let runs = [
        convert(log, &[]),
        convert(r#"{"time": 0, "op": "add", "id": 1, "type": "A", "attr": {"x": 1}}"#, &[]),
    ];
    insta::assert_snapshot!(runs.map(|run| run.stderr.clone() + &output(run)).join("\n"));
}

#[test]
fn ids_that_pandas_wrote_as_floats_are_whole() {
    let changes = "time,op,id,type,from,to,attrs.id\n0,add,1,A,,,5.0\n1,add,2,to,1.0,1.0,\n";
    assert_eq!(output(convert(changes, &[])), "@0 + (`1`:A {id: 5})\n@1 + (`1`)-[`2`:to]->(`1`)\n");
}
