//! The times of tables, edge lists, and tables that are not text.

use std::io::Write;
use std::sync::Arc;

use parquet::data_type::{ByteArrayType, Int64Type, Int96, Int96Type};
use parquet::file::writer::SerializedFileWriter;

use crate::{convert, fixture, gzip, output, transcript};

/// The times of a log's events, given its further columns and their cells, with what is said about them.
fn times(columns: &str, rows: &[&str], flags: &[&str]) -> String {
    let rows: String = rows.iter().map(|row| format!("k,a,{row}\n")).collect();
    let run = convert(format!("case,activity,{columns}\n{rows}"), flags);
    let events = run.stdout.lines().filter(|line| line.contains(":Event"));
    run.stderr + &events.filter_map(|line| line[1..].split(' ').next()).collect::<Vec<_>>().join(" ")
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_date_and_a_time_of_day_are_joined_whatever_their_spelling() {
    for (columns, rows, flags) in [
        ("date,time", ["2024-03-14,01:30", "2024-03-14,15:09"], &[][..]),
        ("UDATE,UTIME", ["20240314,013000", "20240314,150900"], &[]),
        ("date,time", ["20240314,13000", "20240314,150900"], &[]),
        ("date,time", ["14.03.2024,0130", "14.03.2024,1509"], &[]),
        ("date,time", ["2024-03-14 00:00:00,1.30.00", "2024-03-14 00:00:00,15.09.00"], &[]),
        ("date,time", ["3/14/2024,1:30 AM", "3/14/2024,3:09 PM"], &[]),
        ("finish time,finish date", ["01:30,14 Mar 2024", "15:09,14 Mar 2024"], &[]),
        ("Tag,Zeit", ["14.03.2024,130", "14.03.2024,1509"], &["--time-column", "Tag,Zeit"]),
        (
            "Tag,Zeit",
            ["14.03.2024,1:30", "14.03.2024,15:09"],
            &["--time-column", "Zeit", "--time-column", "Tag"],
        ),
        ("date,time", ["45365,0.0625", "45365,0.63125"], &["--time-format", "excel"]),
        ("date,time", ["140324,0130", "140324,1509"], &["--time-format", "%d%m%y %H%M"]),
    ] {
        assert_eq!(times(columns, &rows, flags), "2024-03-14T01:30:00Z 2024-03-14T15:09:00Z", "{rows:?}");
    }
}

#[test]
fn a_choice_of_times_is_said_and_none_is_guessed() {
    let pairs = "start date,start time,end date,end time";
    let by_pattern = ["--time-format", "%y-%m-%d %H:%M:%S.%f"];
    insta::assert_snapshot!(
        [
            times(pairs, &["2024-03-14,23:00,2024-03-15,01:00"], &[]),
            times("date,start time,stop time", &["2024-03-14,23:00,01:00"], &[]),
            times("started at,completed", &["2024-03-14,yes"], &[]),
            times(pairs, &["2024-03-14,23:00,,"], &[]),
            times(pairs, &["2024-03-14,23:00,,"], &["--time-column", "start date,start time"]),
            times("date,time", &["2024-03-14,930"], &[]),
            times("date,time", &["2024-03-14,930"], &["--time-unit", "s", "--time-column", "time"]),
            times("date,time", &["2024-03-14,256100"], &[]),
            times("time", &["24-03-14 10:00:00.5", "24-03-14 10:00:01"], &by_pattern),
            times("time", &["24-03-14 10:00:00"], &[]),
            times("time", &["2024-03-14 10:00"], &["--time-format", "%F %I:%M"]),
            times("note", &["x", "y"], &[]),
            times("note", &["x", "y"], &["--time-format", "position"]),
        ]
        .join("\n\n")
    );
}

#[test]
fn a_quoted_cell_may_span_the_blocks_in_which_a_file_is_read() {
    let note = "a,\"\"b\"\"\n".repeat(60_000);
    let log = format!("case,activity,time,note\nk,a,1,\"{note}\"\nk,b,2,x\nk,c,soon,y\n");
    assert!(convert(&log, &[]).stderr.contains("input:60004"));
    let converted = output(convert(log.replace("soon", "3"), &[]));
    assert_eq!((converted.matches(r#"a,\"b\"\n"#).count(), converted.matches(":Event").count()), (60_000, 3));
}

#[test]
fn edge_lists_mean_the_same_in_every_form() {
    let expected = output(convert("Source,Target,Timestamp\n1,2,1700000300\n2,1,1700000000\n", &[]));
    insta::assert_snapshot!(expected);
    for (list, flags) in [
        ("% directed\n1 2 1700000300\n2\t1   1700000000 \n", &[][..]),
        ("# u, v, t\n1,2,1700000300\n2,1,1700000000\n", &[]),
        ("src dst ts\n1 2 1700000300\n2 1 1700000000\n", &[]),
        ("1700000300 1 2\n1700000000 2 1\n", &["--columns", "t,u,v"]),
    ] {
        assert_eq!(transcript(convert(list, flags)), expected, "{list}");
    }
}

#[test]
fn edges_end_where_a_column_or_a_flag_says_and_unclear_lists_are_refused() {
    insta::assert_snapshot!(
        [
            convert("from,to,start,end,weight\na,b,1,5,0.5\na,b,2,,1\n", &["--duration", "1min"]),
            convert("a b\nb c\n", &["--columns", "u,v", "--time-format", "position"]),
            convert("from,to,start,end\na,b,5,1\n", &[]),
            convert("1 2 5 1700000000\n", &[]),
            convert("1700000000 1 2\n", &[]),
            convert("k,ask,2024-03-14\n", &[]),
            convert("1 2 7\n", &[]),
        ]
        .map(transcript)
        .join("\n")
    );
}

#[test]
fn packing_does_not_matter() {
    let log = fixture("orders.csv").into_bytes();
    let zstd = zstd::encode_all(log.as_slice(), 1).unwrap();
    let archive = zip(&[("README.txt", b"about"), ("__MACOSX/._log", b"x"), ("data/log.gz", &gzip(&log))]);
    for packed in [&zstd, &archive, &gzip(&zstd)] {
        assert_eq!(output(convert(packed, &[])), output(convert(&log, &[])));
        assert_eq!(convert(&packed[..packed.len() - 5], &[]).code, 2);
    }
}

#[test]
fn a_file_that_is_something_else_is_named() {
    let mut huge = zip(&[("log.csv", b"x")]);
    let entry = huge.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    huge[entry + 24..entry + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    let files: [&[u8]; 9] = [
        b"<!doctype html><title>Sign in</title>",
        b"<pnml/>",
        b"\xfd7zXZ\0\0",
        b"version https://git-lfs.example/spec/v1\n",
        b"{\"time\": 1, \"level\": \"info\"}\n{\"time\": 2, \"level\": \"warn\"}\n",
        &zip(&[("a.csv", b"x"), ("b.csv", b"y")]),
        &huge,
        &(0..5).fold(b"@0".to_vec(), |bytes, _| gzip(&bytes)),
        b"PAR1\0\0\0\0",
    ];
    insta::assert_snapshot!(files.map(|file| transcript(convert(file, &[]))).join("\n"));
}

#[test]
fn a_workbook_gives_its_numbers_and_dates_as_they_are_stored() {
    let text = |text: &str| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#);
    let sheet = |rows: &[String]| {
        format!("<worksheet><sheetData><row>{}</row></sheetData></worksheet>", rows.join("</row><row>"))
    };
    let event = |day: &str, amount: &str| {
        format!(r#"<c><v>7</v></c>{}<c s="1"><v>{day}</v></c><c>{amount}</c>"#, text("pay"))
    };
    let header = ["case", "activity", "time", "amount"].map(text).concat();
    let log = sheet(&[
        text("Payments"),
        header,
        event("45365.63125", "<v>1.234</v>"),
        event("45366", "<f>1+1</f>"),
        event("45367", "").replace("<c></c>", &text("1.250,5")),
    ]);
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, what: &str, to: &str| {
        format!(r#"<Relationship Id="{id}" Type="{kind}/{what}" Target="{to}"/>"#)
    };
    let links = |links: String| format!("<Relationships>{links}</Relationships>").into_bytes();
    let sheets = format!(
        r#"<workbook xmlns:r="{kind}"><sheets><sheet name="About" r:id="a"/><sheet name="Log" r:id="b"/></sheets></workbook>"#
    );
    let workbook = zip(&[
        ("_rels/.rels", &links(link("w", "officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", sheets.as_bytes()),
        (
            "xl/_rels/workbook.xml.rels",
            &links(link("a", "worksheet", "a.xml") + &link("b", "worksheet", "b.xml")),
        ),
        (
            "xl/styles.xml",
            br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#,
        ),
        ("xl/a.xml", sheet(&[text("made by") + &text("accounts")]).as_bytes()),
        ("xl/b.xml", log.as_bytes()),
    ]);
    let converted = transcript(convert(&workbook, &[]));
    assert!(converted.contains("amount: 1.234,") && converted.contains("amount: 1250.5,"), "{converted}");
    // Flags are about what people typed, and not about what is stored.
    assert!(
        converted.ends_with(&output(convert(
            &workbook,
            &["--decimal-mark", "comma", "--time-format", "%d.%m.%Y"]
        )))
    );
    insta::assert_snapshot!(converted + &transcript(convert(&workbook, &["--sheet", "log"])));
}

#[test]
fn parquet_keeps_nanoseconds_decimals_strings_and_lists() {
    let schema = "message log {
        required binary case (STRING); required binary activity (STRING); required binary zip (STRING);
        required int64 time (TIMESTAMP(NANOS, false)); optional int64 price (DECIMAL(10, 3));
        required group parts (LIST) { repeated group list { required int64 element; } }
        required int96 seen;
    }";
    let (mut bytes, schema) = (Vec::new(), parquet::schema::parser::parse_message_type(schema).unwrap());
    let mut file = SerializedFileWriter::new(&mut bytes, Arc::new(schema), Default::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for position in 0..7 {
        let mut column = group.next_column().unwrap().unwrap();
        match position {
            0..3 => column.typed::<ByteArrayType>().write_batch(
                &[["k", "a", "10115"][position].into(), "9".into()],
                None,
                None,
            ),
            3 => column.typed::<Int64Type>().write_batch(
                &[1_700_000_000_123_456_789, 1_700_000_001_000_000_000],
                None,
                None,
            ),
            4 => column.typed::<Int64Type>().write_batch(&[-1234], Some(&[0, 1]), None),
            5 => column.typed::<Int64Type>().write_batch(&[4, 5], Some(&[1, 1, 0]), Some(&[0, 1, 0])),
            _ => {
                column.typed::<Int96Type>().write_batch(&[Int96::from(vec![1, 0, 2_440_589]); 2], None, None)
            }
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.close().unwrap();
    insta::assert_snapshot!(transcript(convert(bytes, &[])));
}
