use oxbook_data::{Source, collect};
use polars::prelude::*;
use proptest::prelude::{ProptestConfig, Strategy, any, prop_assert, proptest};
use proptest::test_runner::RngSeed;
use proptest::{collection, option, sample};

fn attempt(bytes: impl AsRef<[u8]>, options: &[(&str, &str)]) -> PolarsResult<DataFrame> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rows.csv");
    std::fs::write(&file, bytes).unwrap();
    let source = Source::new(file.to_str().unwrap());
    collect(
        options
            .iter()
            .fold(source, |source, (name, value)| source.option(name, value))
            .read()?,
    )
}

fn read(text: &str) -> DataFrame {
    attempt(text, &[]).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    attempt(bytes, &[]).unwrap_err().to_string()
}

#[track_caller]
fn assert_same(found: DataFrame, expected: &DataFrame) {
    assert!(
        found.schema() == expected.schema() && found.equals_missing(expected),
        "{found} is not {expected}"
    );
}

fn date(text: &str) -> chrono::NaiveDate {
    text.parse().unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

const CLEAN: &str = "name,day,fare,riders\nZoë,2018-04-23,1234.5,1\n\"a\nb\",2018-05-01,,2\n";

#[test]
fn timestamps_may_mix_their_spellings() {
    let spellings = [
        ("1969-12-31", -86_400_000_000_i64),
        ("1970-01-01 00:00:01", 1_000_000),
        ("1970-01-01T00:01:00", 60_000_000),
        ("1970-01-01 00:00:00.5", 500_000),
        ("1969-12-31T23:59:59.999999999", -1),
        ("\"1970-01-01T00:00:00.000123\"", 123),
        ("1970-01-01T01:00:00+01:00", 0),
        ("9999-12-31 23:59:59", 253_402_300_799_000_000),
    ];
    for ((first, one), (second, other)) in spellings
        .iter()
        .flat_map(|a| spellings[1..].iter().map(move |b| (a, b)))
    {
        let micros = Column::new("at".into(), [Some(*one), None, Some(*other)]);
        let expected = micros
            .cast(&DataType::Datetime(TimeUnit::Microseconds, None))
            .unwrap()
            .into_frame();
        assert_same(
            read(&format!("at,n\n{first},1\n,2\n{second},3\n"))
                .drop("n")
                .unwrap(),
            &expected,
        );
    }
}

#[test]
fn a_file_as_people_save_it_equals_its_clean_twin() {
    let expected = df!(
        "name" => ["Zoë", "a\nb"], "day" => [date("2018-04-23"), date("2018-05-01")],
        "fare" => [Some(1234.5), None], "riders" => [1_i64, 2],
    );
    let (expected, semicolons) = (expected.unwrap(), CLEAN.replace(',', ";"));
    let dated = |first, second| {
        CLEAN
            .replace("2018-04-23", first)
            .replace("2018-05-01", second)
    };
    let texts = [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.trim_end().into(),
        format!("sep=;\n{semicolons}"),
        semicolons.replace("1234.5", "1.234,5"),
        semicolons.replace("1234.5", "1\u{a0}234,50"),
        CLEAN.replace("1234.5", "\"1,234.5\""),
        format!("Fares in spring\n\n{CLEAN}"),
        format!("Fares in spring,,,\n,,,\n{CLEAN},,,\n\n"),
        CLEAN
            .replace("s\n", "s,,\n")
            .replace("1\n", "1,,\n")
            .replace("2\n", "2,,\n"),
        CLEAN.replace("name,day,", " name , day ,"),
        dated("23/04/2018", "01/05/2018"),
        dated("4/23/2018", "5/1/2018"),
        dated("23.04.2018", "01.05.2018"),
        dated("23-Apr-2018", "1-May-2018"),
        dated("\"April 23, 2018\"", "\"May 1, 2018\""),
        dated("2018/04/23", "2018/05/01"),
    ];
    let legacy = CLEAN.chars().map(|letter| letter as u8).collect();
    let encoded = [utf16(CLEAN), utf16(&format!("\u{feff}{CLEAN}")), legacy];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        println!("{}", bytes.escape_ascii());
        assert_same(attempt(bytes, &[]).unwrap(), &expected);
    }
}

#[test]
fn what_is_ambiguous_stays_text_until_an_option_settles_it() {
    let text = "day;amount\n03/04/2018;1.234\n05/06/2018;2.500\n";
    assert_same(
        read(text),
        &df!("day" => ["03/04/2018", "05/06/2018"], "amount" => ["1.234", "2.500"]).unwrap(),
    );
    let expected =
        df!("day" => [date("2018-04-03"), date("2018-06-05")], "amount" => [1234_i64, 2500])
            .unwrap();
    assert_same(
        attempt(text, &[("dateOrder", "dmy"), ("decimal", ",")]).unwrap(),
        &expected,
    );
}

#[test]
fn spaces_after_separators_and_headings_over_columns_are_no_part_of_the_data() {
    let clean = "id,city,note,a,b,c\n1,Oslo,\"x, y\",2,3,4\n5,Rome,z,6,7,8\n";
    let spaced = "id, city, note, a, b, c\n1, Oslo,\"x, y\", 2, 3, 4\n5, Rome, z, 6, 7, 8\n";
    assert_same(read(spaced), &read(clean));
    assert_same(read(&format!("Place,,,Counts,,\n{clean}")), &read(clean));
    assert_eq!(
        read("a,b\nx, y\nz, w\n")["b"].str().unwrap().get(0),
        Some(" y")
    );
}

#[test]
fn codes_stay_text() {
    let columns = [
        "00123",
        "+4420",
        "12E3",
        "123456789012345678901234",
        "1.2.3",
    ];
    let frame = read(&format!("a,b,c,d,e\n{}\n7,7,7,7,7\n", columns.join(",")));
    let first: Vec<_> = frame
        .columns()
        .iter()
        .map(|column| column.str().unwrap().get(0).unwrap())
        .collect();
    assert_eq!(first, columns);
}

#[test]
fn text_after_many_numbers_is_kept() {
    let rows: String = (0..900_000)
        .map(|row| format!("{row},\"x\ny\"\n"))
        .collect();
    let frame = read(&format!("n,note\n{rows}pending,z\n"));
    let numbers = frame["n"].str().unwrap();
    assert_eq!(
        (
            numbers.get(899_999),
            numbers.get(900_000),
            numbers.null_count()
        ),
        (Some("899999"), Some("pending"), 0)
    );
}

#[test]
fn a_ragged_row_is_reported_by_its_line() {
    let text = "a,b\n1,\"x\ny\"\n2,z\n3\n4,w\n";
    assert!(
        refusal(text).contains("line 5 has 1 field(s)"),
        "{}",
        refusal(text)
    );
    assert_eq!(
        attempt(text, &[("mode", "DROPMALFORMED")])
            .unwrap()
            .height(),
        3
    );
    assert_eq!(
        attempt(text, &[("mode", "permissive")]).unwrap()["b"].null_count(),
        1
    );
    assert!(refusal("a,b\n1,2\n3,4\n5,6,7\n").contains("line 4 has 3 field(s)"));
}

#[test]
fn a_file_past_a_limit_or_not_text_is_refused() {
    assert!(refusal(format!("a,b\n1,{}\n", "x".repeat(17 << 20))).contains("limit of 16 MiB"));
    assert!(refusal("a,".repeat(30_000)).contains("limit of 20000 columns"));
    assert!(refusal("a,b\n1,2\n3,\"open\n4,5\n").contains("line 3 is never closed"));
    assert!(refusal([1, 0, 0, 0, 0, 2, 0, 0]).contains("not text"));
    assert!(refusal("").contains("is empty"));
    assert!(
        attempt("a\n1\n", &[("seperator", ";")])
            .unwrap_err()
            .to_string()
            .contains("unknown option")
    );
}

#[test]
fn a_header_alone_gives_no_rows_and_rows_alone_get_names() {
    assert_eq!(read("a,b\n").shape(), (0, 2));
    assert_same(
        read("1,2.5\n3,4.5\n"),
        &df!("_c0" => [1_i64, 3], "_c1" => [2.5, 4.5]).unwrap(),
    );
    assert_eq!(
        read("a,A,\n1,2,3\n").get_column_names(),
        ["a", "A_1", "_c2"]
    );
}

type Row = (String, i32, Option<i32>, u32);

fn rows() -> impl Strategy<Value = Vec<Row>> {
    collection::vec(
        (
            "x[a-zé ,;|\t\"\n]{0,8}y",
            any::<i32>(),
            option::of(-99_999..99_999),
            13..29_u32,
        ),
        2..12,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_way_of_saving_gives_the_rows_back(
        mut rows in rows(),
        separator in sample::select(&[",", ";", "\t", "|"][..]),
        end in sample::select(&["\n", "\r\n", "\r"][..]),
        pattern in sample::select(&["%F", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"][..]),
        (has_title, has_commas, quotes_all, is_utf16) in any::<(bool, bool, bool, bool)>(),
    ) {
        rows[0].2 = Some(150);
        let day = |row: &Row| chrono::NaiveDate::from_ymd_opt(2018, 3, row.3).unwrap();
        let fare = |row: &Row| row.2.map(|cents| f64::from(cents) / 100.0);
        let line = |fields: [String; 4]| {
            let needs_quotes = |field: &str| quotes_all || field.contains(separator) || field.contains(['"', '\n']);
            let quoted = fields.map(|field| if needs_quotes(&field) { format!("\"{}\"", field.replace('"', "\"\"")) } else { field });
            quoted.join(separator) + end
        };
        let mut text = if has_title { format!("Report{end}{end}") } else { String::new() };
        text += &line(["note", "id", "fare", "day"].map(Into::into));
        for row in &rows {
            let fare = fare(row).map_or(String::new(), |fare| format!("{fare:.2}").replace('.', if has_commas { "," } else { "." }));
            text += &line([row.0.clone(), row.1.to_string(), fare, day(row).format(pattern).to_string()]);
        }
        let expected = df!(
            "note" => rows.iter().map(|row| row.0.clone()).collect::<Vec<_>>(),
            "id" => rows.iter().map(|row| i64::from(row.1)).collect::<Vec<_>>(),
            "fare" => rows.iter().map(fare).collect::<Vec<_>>(),
            "day" => rows.iter().map(day).collect::<Vec<_>>(),
        );
        assert_same(attempt(if is_utf16 { utf16(&format!("\u{feff}{text}")) } else { text.into_bytes() }, &[]).unwrap(), &expected.unwrap());
    }

    #[test]
    fn any_text_gives_rows_or_a_refusal_that_names_the_file(text in "(1|0|20|-|\\.|,|,|;|\t|\"|\\\\|/|:|e|a|é| |\n|\n|\r|true|2018-05-01){0,40}") {
        if let Err(why) = attempt(text, &[]) {
            prop_assert!(why.to_string().contains("rows.csv`"), "{why}");
        }
    }
}
