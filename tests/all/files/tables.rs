//! `respline interpolate`.

use crate::support::command::{Folder, Ran, utf16};
use crate::support::*;
use respline::files::{Decimal, OutputRows, Table};
use respline::{Limits, Method, Outside};
use resvg::usvg::roxmltree::Document;

const TABLE: &str = "time,höhe\n0,0\n1,2\n3,1\n4.5,3.25\n";

pub fn interpolate(table: impl AsRef<[u8]>, options: &str) -> Ran {
    let folder = Folder::new();
    folder.write("t.csv", table);
    folder.run(&format!("interpolate t.csv {options}"))
}

#[test]
fn a_table_gives_every_digit_and_tidy_steps() {
    assert_eq!(
        interpolate("0 0\n1 2\n3 1\n4 3", "--at 0.5,2,3.5").out,
        "x,y\n0.5,1.234375\n2,1.5\n3.5,1.765625\n"
    );
    assert_eq!(
        interpolate("a,b\n0.1,0\n0.4,3", "--step 0.1 --method linear")
            .out
            .lines()
            .map(|line| &line[..3])
            .collect::<Vec<_>>(),
        ["a,b", "0.1", "0.2", "0.3", "0.4"]
    );
    assert_eq!(interpolate("0,0\n3,1", "--at 1").out, "x,y\n1,0.3333333333333333\n");
    interpolate(
        "0,0\n1,2\n2,1\n3,3",
        "--count 9 --kernel spline3 --edge mirror --backend gpu --verify",
    )
    .says(0, &["verified"]);
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = interpolate(TABLE, "--count 7").out;
    let european = TABLE.replace(',', ";").replace('.', ",");
    assert!(expected.starts_with("time,höhe\n0,0\n0.75,"));
    let texts = [
        TABLE.replace(',', "\t"),
        TABLE.replace(',', "   "),
        TABLE.replacen('\n', "\n-,m\n", 1),
        TABLE.replace(',', " , "),
        TABLE.replace('\n', "\r"),
        TABLE.replace('\n', ",,\r\n,,,\r\n"),
        format!("\u{feff}River levels, 2026\n\n{TABLE}"),
        format!("sep=;\n{european}"),
        format!("# {}", TABLE.replace(',', " ")),
        "\"time\",\"höhe\"\n\"4.5\",\"3.25\"\n1,2\n3,1e0\n+0,0".into(),
        european.replace(';', "\t"),
        european
            .replace(';', " ")
            .replace("0 0", "0,0 0,0")
            .replace("1 2", "1,0 2,0")
            .replace("3 1", "3,0 1,0"),
    ];
    let windows = european.chars().map(|c| c as u8).collect();
    for bytes in texts
        .into_iter()
        .map(String::into_bytes)
        .chain([windows, utf16(&format!("\u{feff}{european}"), u16::to_le_bytes)])
    {
        assert_eq!(
            interpolate(&bytes, "--count 7").says(0, &[]).out,
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn gaps_text_and_doubts_in_a_table_are_handled_or_named() {
    let ran = interpolate("x,a,note,b\n0,0,dry,4\n1,,wet,6\n2,4,,0", "--method linear --at 1");
    assert_eq!(ran.says(0, &["'note' is text"]).out, "x,a,b\n1,2,6\n");
    interpolate("x,y\n1,1\n\n1,2\n2,3", "").says(1, &["rows 2 and 4"]);
    interpolate("x,y\n1,1\n2,two\n3,3", "").says(1, &["row 3", "two"]);
    interpolate("x,y\nl,1\n2,2\n3,3", "").says(1, &["row 2"]);
    interpolate("x,y\n1,1,5\n2,2,5", "").says(1, &["row 2", "decimal comma"]);
    interpolate("x\ty\n1\t1,500\n2\t2,500", "").says(1, &["row 2", "--decimal"]);
    assert_eq!(
        interpolate("x\ty\n1\t1,500\n2\t2,500", "--decimal point --at 1").out,
        "x,y\n1,1500\n"
    );
    interpolate(TABLE, "--at -1").says(1, &["outside the data", "--outside"]);
    assert_eq!(
        interpolate(TABLE, "--at -1 --outside extend --method linear").out,
        "time,höhe\n-1,-2\n"
    );
    interpolate(TABLE, "--kernel linear").says(1, &["evenly spaced"]);
    interpolate(TABLE, "--count 1000000000000").says(1, &["limit"]);
}

#[test]
fn column_names_stay_text() {
    let folder = Folder::new();
    folder.write("t.csv", "<b>&amp,\"=SUM(A1,B1)\"\n0,1\n1,2");
    assert!(folder.run("interpolate t.csv").out.starts_with("<b>&amp,\"'=SUM(A1,B1)\"\n"));
    folder.run("interpolate t.csv -o plot.svg").says(0, &[]);
    let plot = String::from_utf8(folder.read("plot.svg")).unwrap();
    let document = Document::parse(&plot).unwrap();
    assert!(
        ["<b>&amp", "=SUM(A1,B1)", "0.2"]
            .iter()
            .all(|name| document.descendants().any(|node| node.text() == Some(name)))
    );
    assert_eq!(document.descendants().filter(|node| node.has_tag_name("circle")).count(), 2);
}

/// The output of a linear run that has nothing to warn of.
#[track_caller]
pub fn linear(table: &str, options: &str) -> String {
    let ran = interpolate(table, &format!("--method linear {options}"));
    assert_eq!(ran.says(0, &[]).messages, "", "{table}");
    ran.out
}

#[test]
fn x_is_chosen_by_name_or_number() {
    let table = "a,Time,3\n5,0,1\n9,2,2";
    for column in ["Time", "time", "2"] {
        assert_eq!(linear(table, &format!("--x {column} --at 1")), "Time,a,3\n1,7,1.5\n");
    }
    assert_eq!(linear("a,b,1\n5,0,1\n9,2,2", "--x 1 --at 1.5"), "1,a,b\n1.5,7,1\n");
    assert_eq!(linear("5 0\n9 2", "--x 2 --at 1"), "x,y\n1,7\n");
    for late in ["a,t\n,0\n5,1\n7,2", ",0\n5,1\n7,2", ",a,t\nweir,NA,0\nmill,5,1\nford,7,2"] {
        let x = if late.contains('t') { "t" } else { "2" };
        let out = linear(late, &format!("--x {x} --count 3 --outside empty"));
        assert!(out.ends_with("\n0,\n1,5\n2,7\n"), "{out}");
    }
    for notes in [["", "", "X"], ["", "", ""], ["#ff0000", "#DIV/0!", "a"]] {
        let rows = format!("note,t,v\n{},0,0\n{},1,5\n{},2,1", notes[0], notes[1], notes[2]);
        for x in ["t", "2"] {
            assert_eq!(
                interpolate(&rows, &format!("--x {x} --count 3")).out,
                "t,v\n0,0\n1,5\n2,1\n"
            );
        }
    }
    interpolate("n,t,v\nA1,0,\n7,2,3\n8,4,9", "--x t").says(1, &["'A1' in the column 'n'"]);
    interpolate(table, "--x 4").says(1, &["no column '4'", "'a', 'Time'", "1 to 3"]);
    interpolate("a,a\n1,2\n3,4", "--x a").says(1, &["two columns"]);
    let sites = "site,t,v\nweir,0,5\nmill,2,9";
    interpolate(sites, "").says(1, &["'weir'", "--x"]);
    assert_eq!(interpolate(sites, "--x t --at 1").says(0, &["'site' is text"]).out, "t,v\n1,7\n");
}

#[test]
fn row_names_are_no_data() {
    for table in [
        "\"t\" \"v\"\n\"1\" 0 5\n\"2\" 2 9",
        "\"t\",\"v\"\n\"7\",0,5\n\"3\",2,9",
        "\"\",\"t\",\"v\"\n\"1\",0,5\n\"2\",2,9",
        "\"\";\"t\";\"v\"\n\"1\";0;5,0\n\"2\";2;9",
        "t\tv\nweir\t0\t5\nmill\t2\t9",
        ",t,v\n0,0,5\n1,2,9",
        ",t,v\nweir,0,5\nmill,2,9",
        "\"\",\"t\",\"v\"\n\"11\",0,5\n\"12\",2,9",
        "Unnamed: 0,t,v\n0,0,5\n1,2,9",
    ] {
        assert_eq!(linear(table, "--at 1"), "t,v\n1,7\n", "{table}");
        assert_eq!(linear(table, "--x v --at 7"), "v,t\n7,1\n", "{table}");
    }
    for table in ["   t  v\n0  0  5\n1  2  9", ",t,v\n0,0,5\n1,4,13\n2,2,9"] {
        assert_eq!(
            interpolate(table, "--at 1").says(0, &["rows' names", "--x 1"]).out,
            "t,v\n1,7\n"
        );
    }
    assert_eq!(linear(",0,1\na,0,5\nb,2,9", "--at 1"), "0,1\n1,7\n");
    // An index that has values of its own is x.
    assert_eq!(linear(",a,b\n0.5,0,5\n1.5,2,9", "--at 1"), "x,a,b\n1,1,7\n");
    assert_eq!(linear(",a,b\n0.0,0,5\n1.0,2,9", "--at 0.5"), "x,a,b\n0.5,1,7\n");
    assert_eq!(
        interpolate(",a,b\n1,0,5\n2,2,9", "--at 1.5").says(0, &["--x 2"]).out,
        "x,a,b\n1.5,1,7\n"
    );
    assert_eq!(linear(",v\n0,5\n1,9", "--at 0.5"), "x,v\n0.5,7\n");
    assert_eq!(linear(",t,v\n0,0,5\n1,2,9", "--x 1 --at 0.5"), "x,t,v\n0.5,1,7\n");
    interpolate("t v\n5 0 5\n9 2 9", "").says(0, &["2 names for 3 columns"]);
}

#[test]
fn units_in_a_row_or_in_the_cells_leave_names_and_numbers() {
    for table in [
        "t,v\ns,m/s\n0,1.2\n2,1.4",
        "Run 7,dry\nt,v\nms,°C\n0,1.2\n2,1.4",
        "t v\nmin kg/m³\n0 1.2\n2 1.4",
        "t,v\nsec,microstrain\n0,1.2\n2,1.4",
        "Station,7\nHeight,12\n\nt,v\n0,1.2\n2,1.4",
        "TOA5,weir,CR1000\nt,v\nTS,Deg C\n,Avg\n0,1.2\n2,1.4",
        "t\tv\n20d\t14n\n0\t1.2\n2\t1.4",
        "t,v\n,µV\n0,1.2\n2,1.4",
        "t,v\n0,1.20 m\n1,NA\n2,1.40 m",
        "t;v\n0 s;1,2%\n2 s;1,4%",
        "t v\n0 s 1.2 m/s2\n2 s 1.4 m/s2",
        "t,v\n0,12e-1eV\n2,1.4eV",
        "t,v\n0,$1.20\n2,$1.40",
    ] {
        assert_eq!(linear(table, "--count 2"), "t,v\n0,1.2\n2,1.4\n", "{table}");
    }
    assert_eq!(linear("Gauge,weir\nt,V\n0,1\n2,3", "--at 1"), "t,V\n1,2\n");
    assert_eq!(linear("Site,weir\nyear,count\n0,1\n2,3", "--at 1"), "year,count\n1,2\n");
    interpolate("t,note,v\nO,dry,1 m\n1,wet,2 m\n2,wet,3 m", "").says(1, &["row 2: x is 'O'"]);
    assert_eq!(linear("Run,A7\nT,p\n0,1\n2,3", "--at 1"), "T,p\n1,2\n");
    assert_eq!(linear("Mast,north\nt,10 m\n0,1\n2,3", "--at 1"), "t,10 m\n1,2\n");
    assert_eq!(linear("s,m\n0,1\n2,3", "--at 1"), "s,m\n1,2\n");
    interpolate("t,a,b\n0,1 m,5\n2,90 cm,6", "").says(0, &["'a' mixes the units m and cm"]);
    interpolate("t,v\n0 s,1\n2 min,2", "").says(1, &["x mixes the units s and min"]);
    interpolate("t,v\n0,10\n1,1O\n2,12", "").says(1, &["row 3", "1O"]);
    interpolate("t,v\n0,0.5\n1,60%\n2,70%", "").says(0, &["have no unit"]);
    for cells in [
        ["1 m", "dry"],
        ["1.5D-03", "2.5D-03"],
        ["1h30m", "2h30m"],
        ["2024Q1", "2025Q1"],
        ["1/2", "3/2"],
    ] {
        let table = format!("t,v,note\n0,0,{}\n2,2,{}", cells[0], cells[1]);
        assert_eq!(interpolate(table, "--at 1").says(0, &["'note' is text"]).out, "t,v\n1,1\n");
    }
    assert_eq!(interpolate("0 1 N\n2 3 S", "--at 1").says(0, &["is text"]).out, "x,y1\n1,2\n");
    assert_eq!(linear("Test 4,2024-03-01\nmm,kN\n0,1\n2,3", "--at 1"), "mm,kN\n1,2\n");
}

#[test]
fn a_ragged_column_can_keep_its_empty_cells() {
    let table = "x,a,b\n0,0,\n1,1,5\n2,2,7\n3,3,";
    interpolate(table, "--count 4").says(1, &["column 'b'", "--outside empty"]);
    for options in ["--method natural", "--kernel linear", "--backend cpu", "--backend gpu"] {
        let ran = interpolate(table, &format!("--count 4 --outside empty --verify {options}"));
        assert_eq!(ran.says(0, &["verified"]).out, format!("{table}\n"), "{options}");
    }
    let lone = "x,a,b\n0,1,\n1,2,5\n2,3,\n";
    assert_eq!(linear(lone, "--count 3 --outside empty"), lone);
    assert!(!plot(table, "--outside empty").contains("NaN"));
}

#[test]
fn long_numbers_stay_exact() {
    let table = "t,v\n946684800000000000,0\n946684800000003000,1";
    assert_eq!(
        linear(table, "--at 946684800000001000"),
        "t,v\n946684800000001000,0.3333333333333333\n"
    );
    assert_eq!(
        linear(table, "--step 1501"),
        "t,v\n946684800000000000,0\n946684800000001501,0.5003333333333333\n"
    );
    assert_eq!(linear(table, "--count 4"), linear(table, "--step 1e3"));
    assert_eq!(
        linear("-1700000000,000000003;0\n-1700000000,000000001;1", "--count 3"),
        "x,y\n-1700000000.000000003,0\n-1700000000.000000002,0.5\n-1700000000.000000001,1\n"
    );
    assert!(linear("0,0\n1234567.123456789,3", "--count 4").contains("\n411522.3744855963,"));
    assert!(plot(table, "").contains(">946684800000002000<"));

    // Through f64, the ends of the range are still inside it.
    let folder = Folder::new();
    folder.write("t.csv", "946684800000000001,0\n946684900000000127,1");
    let table = Table::read(&folder.path("t.csv"), Decimal::Detect, &Limits::default()).unwrap();
    let x = table.x_by_count(2).unwrap();
    let mut csv = Vec::new();
    table
        .interpolate(&reference(), &Method::Linear, Outside::Error, &x)
        .unwrap()
        .write_csv(&mut csv)
        .unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap(),
        "x,y\n946684800000000001,0\n946684900000000127,1\n"
    );
}

pub fn plot(table: &str, options: &str) -> String {
    let folder = Folder::new();
    folder.write("t.csv", table);
    folder.run(&format!("interpolate t.csv -o plot.svg {options}")).says(0, &[]);
    String::from_utf8(folder.read("plot.svg")).unwrap()
}

#[test]
fn a_plot_of_many_rows_is_small_and_shows_every_spike() {
    const ROWS: usize = 200_000;
    let spikes = [(12_345, 9.0), (100_001, -9.0), (177_777, 9.0)];
    let mut random = random(3);
    let row = |row: usize| {
        let spike = spikes.iter().find(|(at, _)| *at == row);
        format!("{row},{:.3}\n", spike.map_or_else(&mut random, |(_, y)| *y))
    };
    let table: String = (0..ROWS).map(row).collect();
    for options in ["", "--step 0.5"] {
        let plot = plot(&table, options);
        assert!(plot.len() < 64_000, "{}", plot.len());
        let picture = crate::files::svg::render(&plot);
        let inked = |y: u32| -> Vec<u32> {
            let is_blue = |x: &u32| {
                picture.pixel(*x, y).is_some_and(|p| p.blue() > p.red().saturating_add(50))
            };
            let mut columns: Vec<u32> = (0..picture.width()).filter(is_blue).collect();
            columns.dedup_by(|next, first| *next < *first + 4);
            columns
        };
        // The frame runs from 24 to 424, and the spikes to within 15 of that.
        let (up, down) = (inked(42), inked(406));
        assert_eq!((up.len(), down.len()), (2, 1), "{up:?} {down:?}");
        let share = f64::from(down[0] - up[0]) / f64::from(up[1] - up[0]);
        assert!((share - 87_656.0 / 165_432.0).abs() < 0.005, "{share}");
    }
}

#[test]
fn damaged_tables_end_in_an_error_or_a_result() {
    let folder = Folder::new();
    let limits = Limits::default().max_elements(1 << 20);
    let mut results = [0; 2];
    let tables = [
        TABLE,
        include_str!("../../../samples/levels.csv"),
        "\"t\" \"v\"\n\"1\" 2024-03-31T01:59:00.25+01:00 5 m\n\"2\" 2024-03-31T03:00:00+02:00 6 m\n",
        "day;time;v\n-;-;°C\n13.01.24;11:59 PM;1,5\n14.01.24;1:00 AM;2\n",
        "23:59:59,1\n00:00:01,2\n00:10:00,3\n",
        ",t,v\n0,946684800000000000,1\n1,946684800000003000.5,2\n",
    ];
    for bytes in tables.iter().flat_map(|text| damaged(text.as_bytes(), 600)) {
        folder.write("in", bytes);
        let read = Table::read(&folder.path("in"), Decimal::Detect, &limits).and_then(|table| {
            let result = table.interpolate_rows(
                &cpu(),
                &Method::Natural,
                Outside::Clamp,
                &OutputRows::count(9),
            )?;
            result.write(&folder.path("out.svg"), true)?;
            result.write_csv(std::io::sink())
        });
        results[usize::from(read.is_ok())] += 1;
    }
    assert!(results[0] > 200 && results[1] > 200, "{results:?}");
}

#[test]
fn an_empty_x_is_called_empty() {
    interpolate("x,y\n0,1\n1,2\n,3\n2,4", "--count 3").says(1, &["row 4: x is empty"]);
}

#[test]
fn a_long_gap_gets_a_warning_or_stays_empty() {
    let table = "h,level\n0,2\n1,2.2\n2,3.4\n98,3.3\n99,2.1\n100,2";
    interpolate(table, "--at 50").says(0, &["far outside its data of 2 to 3.4", "--max-gap"]);
    assert!(!interpolate(table, "--at 50 --method monotone").messages.contains("warning"));
    let ran = interpolate(table, "--at 1.5,2,50,98 --max-gap 6 --method linear --verify");
    assert_eq!(ran.says(0, &["verified"]).out, "h,level\n1.5,2.8\n2,3.4\n50,\n98,3.3\n");

    let times = "t,y\n01:00,1\n02:00,3\n09:00,5";
    let ran = interpolate(times, "--at 01:30,05:00 --max-gap 1h --method linear");
    assert_eq!(ran.out, "t,y\n01:30,2\n05:00,\n");
    interpolate(times, "--count 3 --max-gap 6").says(1, &["needs a unit"]);
    interpolate(times, "--count 3 --max-gap 0").says(2, &["above 0"]);
}

#[test]
fn angles_turn_the_shorter_way() {
    let at =
        |table: &str| interpolate(table, "--at 0.25,0.5,0.75 --method linear --period 360").out;
    assert_eq!(at("0,350\n1,10"), "x,y\n0.25,355\n0.5,0\n0.75,5\n");
    assert_eq!(at("0,170\n1,-170"), "x,y\n0.25,175\n0.5,-180\n0.75,-175\n");
    interpolate("0,350\n1,10", "--at 0 --period 0").says(2, &["above 0"]);
}
