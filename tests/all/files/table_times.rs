//! Dates and times as a table's x.

use crate::files::tables::{interpolate, linear, plot};
use crate::support::command::{Folder, finish};

/// A table whose y runs through these values.
fn table(x: &[&str], y: impl IntoIterator<Item = i32>) -> String {
    x.iter().zip(y).fold("t,v\n".into(), |table: String, (x, y)| format!("{table}{x},{y}\n"))
}

fn first_cells(csv: &str) -> Vec<&str> {
    csv.lines().skip(1).map(|line| line.split(',').next().unwrap()).collect()
}

#[test]
fn the_rows_between_two_times_are_spelt_like_them() {
    for x in [
        [
            "2024-01-01 00:00:00",
            "2024-01-01 01:00:00",
            "2024-01-01 02:00:00",
            "2024-01-01 03:00:00",
        ],
        ["2023-12-31T23:00Z", "2024-01-01T00:00Z", "2024-01-01T01:00Z", "2024-01-01T02:00Z"],
        [
            "1969-12-31T23:59:59.500-03:30",
            "1969-12-31T23:59:59.750-03:30",
            "1970-01-01T00:00:00.000-03:30",
            "1970-01-01T00:00:00.250-03:30",
        ],
        [
            "2024-01-01 00:00:00.000000001 UTC",
            "2024-01-01 00:00:00.000000002 UTC",
            "2024-01-01 00:00:00.000000003 UTC",
            "2024-01-01 00:00:00.000000004 UTC",
        ],
        [
            "20240101T000000+0100",
            "20240101T000030+0100",
            "20240101T000100+0100",
            "20240101T000130+0100",
        ],
        ["2024-02-27", "2024-02-28", "2024-02-29", "2024-03-01"],
        ["2024/2/27", "2024/2/28", "2024/2/29", "2024/3/1"],
        ["27.02.2023", "28.02.2023", "01.03.2023", "02.03.2023"],
        ["30/12/1999 06:00", "31/12/1999 06:00", "01/01/2000 06:00", "02/01/2000 06:00"],
        ["1/31/99 11:00 PM", "2/1/99 5:30 AM", "2/1/99 12:00 PM", "2/1/99 6:30 PM"],
        ["30-Jan-2024", "31-Jan-2024", "01-Feb-2024", "02-Feb-2024"],
        [
            "2024-01-01 00:00 -0500",
            "2024-01-01 01:00 -0500",
            "2024-01-01 02:00 -0500",
            "2024-01-01 03:00 -0500",
        ],
        ["9:00", "9:30", "10:00", "10:30"],
        ["23:00:00", "24:00:00", "25:00:00", "26:00:00"],
    ] {
        let (ends, all) = (table(&[x[3], x[0]], [3, 0]), table(&x, 0..));
        assert_eq!(linear(&ends, "--count 4"), all);
        for separator in [" ", "\t", " ; "] {
            assert_eq!(linear(&ends.replace(',', separator), "--count 4"), all, "{separator:?}");
        }
        let folder = Folder::new();
        folder.write("t.csv", &ends);
        let asked =
            finish(folder.command("interpolate t.csv --method linear --at").arg(x.join(",")));
        assert_eq!(asked.out, all);
    }
}

#[test]
fn rows_get_the_fields_that_they_need() {
    let days = table(&["2024-01-01", "2024-01-02"], [0, 2]);
    assert_eq!(
        linear(&days, "--count 3"),
        table(&["2024-01-01 00:00", "2024-01-01 12:00", "2024-01-02 00:00"], 0..)
    );
    assert_eq!(first_cells(&linear(&days, "--count 8"))[1], "2024-01-01 03:25:43");
    assert_eq!(first_cells(&linear("0:00,0\n0:01,1", ""))[1], "0:00:00.6");
    let split = "Date;Time;v\n13.01.2024;23:00;0\n14.01.2024;01:00;2";
    assert_eq!(linear(split, "--at 2024-01-14"), "Date Time,v\n14.01.2024 00:00,1\n");
    assert_eq!(linear(&split.replace(';', " "), "--count 3"), linear(split, "--count 3"));
}

#[test]
fn an_unclear_order_is_asked_for() {
    for separator in ["/", "."] {
        let dates = table(&["01/02/2024", "03/02/2024"], [0, 2]).replace('/', separator);
        interpolate(&dates, "").says(1, &["row 2", "--dates dmy", "--dates mdy"]);
        assert_eq!(
            linear(&dates, "--dates dmy --at 2024-02-02"),
            "t,v\n02/02/2024,1\n".replace('/', separator)
        );
        assert_eq!(
            linear(&dates, "--dates mdy --at 2024-02-01"),
            "t,v\n02/01/2024,1\n".replace('/', separator)
        );
    }
    interpolate("01/13/2024,0\n14/01/2024,1", "").says(1, &["row 1", "row 2"]);
    interpolate("01/12/2024,0\n01/13/2024,1", "--dates dmy").says(1, &["row 2", "day first"]);
    interpolate("24/01/05,0\n24/01/07,1", "").says(0, &["year is taken to be last"]);
    assert_eq!(
        linear("24/01/05,0\n24/01/07,2", "--dates ymd --at 2024-01-06"),
        "x,y\n24/01/06,1\n"
    );
    interpolate("20240131,0\n20240202,2", "").says(0, &["--dates ymd"]);
    assert_eq!(linear("20240131,0\n20240202,2", "--dates ymd --at 20240201"), "x,y\n20240201,1\n");
}

#[test]
fn steps_are_durations() {
    let hours = table(&["00:00", "03:00"], [0, 2]);
    for step in ["90min", "90m", "1h30m", "1.5h", "5400s", "PT1H30M", "01:30", "1.5H"] {
        assert_eq!(
            linear(&hours, &format!("--step {step}")),
            table(&["00:00", "01:30", "03:00"], 0..),
            "{step}"
        );
    }
    let months = linear("2024-01-31,0\n2024-04-01,1", "--step 1mo");
    assert_eq!(first_cells(&months), ["2024-01-31", "2024-02-29", "2024-03-31"]);
    assert_eq!(
        first_cells(&linear("2023-11,0\n2024-03,1", "--step P2M")),
        ["2023-11", "2024-01", "2024-03"]
    );
    interpolate(&hours, "--step 60").says(1, &["needs a unit", "60s"]);
    interpolate(&hours, "--step 1ns").says(1, &["limit"]);
    interpolate("0,0\n1,1", "--step 1h").says(1, &["is a number"]);
    for options in ["--step 1M", "--step 0s", "--step=-1h", "--step -1", "--at nan", "--at noon"] {
        interpolate(&hours, options).says(2, &["error"]);
    }
}

#[test]
fn offsets_and_midnight_keep_the_true_distances() {
    let spring = table(
        &["2024-03-30T12:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T12:00+02:00"],
        [0, 14, 23],
    );
    assert_eq!(
        linear(&spring, "--at 2024-03-31T00:00Z,2024-03-31T04:00"),
        table(&["2024-03-31T01:00+01:00", "2024-03-31T04:00+02:00"], [13, 15])
    );
    assert_eq!(
        first_cells(&linear(&spring, "--step 1d")),
        ["2024-03-30T12:00+01:00", "2024-03-31T12:00+02:00"]
    );
    assert_eq!(first_cells(&linear("22:00,0\n24:00,2", "--count 3")), ["22:00", "23:00", "24:00"]);
    assert_eq!(
        first_cells(&linear("11 AM,0\n1 PM,2", "--count 3")),
        ["11:00 AM", "12:00 PM", "1:00 PM"]
    );
    assert_eq!(interpolate("23:00,0\n24:00,1\n01:00,2", "--at 00:30").out, "x,y\n00:30,1.5\n");
    let night = interpolate("23:00,0\n01:00,2", "--at 23:00,00:00");
    assert_eq!(night.says(0, &["midnight"]).out, "x,y\n23:00,0\n00:00,1\n");
}

#[test]
fn wrong_times_are_named() {
    for (x, options, words) in [
        (["2024-02-28", "2024-02-30"], "", "row 3: there is no date 2024-02-30"),
        (["2024-02-28", "soon"], "", "row 3: x is 'soon'"),
        (["10:00", "10:61"], "", "row 3: x is '10:61'"),
        (["2024-01-01T00:00Z", "2024-01-01T01:00"], "", "an offset or none"),
        (["2024-01-01T00:00Z", "2024-01-01T01:00+01"], "", "rows 2 and 3 both have x = 2024-01-01"),
        (["2024-01-01", "2024-01-02"], "--at 2024-01-01T00:00Z", "has an offset"),
        (["2024-01-01", "2024-01-02"], "--at 12:00", "like the table's 2024-01-01"),
        (["2024-01-01", "2024-01-02"], "--at 2025-01-01", "runs from 2024-01-01 to 2024-01-02"),
    ] {
        interpolate(table(&x, 0..), options).says(1, &[words]);
    }
}

#[test]
fn a_plots_axis_is_spelt_like_the_table() {
    for (x, label) in [
        (["13.01.2024", "20.12.2024"], "01.07.2024"),
        (["2024-01-01T00:10:00Z", "2024-01-01T03:00:00Z"], "2024-01-01T02:00:00Z"),
        (["9:05 AM", "1:00 PM"], "12:00 PM"),
        (["0001-01-01", "9999-12-31"], "4000-01-01"),
    ] {
        let plot = plot(&table(&x, 0..), "");
        assert!(plot.contains(&format!(">{label}<")), "{label}");
    }
    assert!(plot("t,v\ns,m/s\n0,1\n1,2", "").contains(">v (m/s)<"));
}
