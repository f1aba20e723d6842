use oxbook_chart_spec::{Aggregate, Kind};
use oxbook_magics::{Brackets, Command, Directive, Repeats, SqlCell, parse};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn sql(cell: &str) -> SqlCell {
    match parse(cell) {
        Ok(Command::Sql(sql)) => *sql,
        other => panic!("{other:?}"),
    }
}

fn refusal(cell: &str) -> String {
    parse(cell).unwrap_err().to_string()
}

#[test]
fn anything_else_is_rust() {
    assert_eq!(parse("7\n% 2"), Ok(Command::Rust("7\n% 2".into())));
}

#[test]
fn flags_precede_the_statements() {
    let cell = sql("\n%%sql -q -o total --export 'my file.csv'\nSELECT 1");
    assert_eq!(
        (cell.text.as_str(), cell.first_line, cell.quiet),
        ("\nSELECT 1", 2, true)
    );
    assert_eq!(
        (cell.variable.unwrap(), cell.export.unwrap()),
        ("total".into(), "my file.csv".into())
    );
}

#[test]
fn one_line_keeps_its_sql_untouched() {
    assert_eq!(
        sql(r"%sql -o x SELECT 'it\'s  -q' -- note").text,
        r"SELECT 'it\'s  -q' -- note"
    );
    assert_eq!(sql("%%sql -- note\r\nSELECT 1").text, "-- note\r\nSELECT 1");
}

#[test]
fn chart_flags_come_in_any_order() {
    let cell = sql("%sql --key=day --chart LINE --agg avg --value tip 'fare $' #n SELECT 1");
    let spec = cell.chart.unwrap();
    assert_eq!(
        (spec.kind, spec.key, spec.aggregate),
        (Kind::Line, Some("day".into()), Some(Aggregate::Avg))
    );
    assert_eq!(spec.values, ["tip", "fare $", "#n"]);
    assert_eq!(cell.text, "SELECT 1");
}

#[test]
fn ranges_take_numbers_or_dates() {
    let spec = sql("%sql --chart line --y-log --x-range 1970-01-02,1970-01-02T00:00:01.5 --y-range -2,1e3 SELECT 1")
        .chart
        .unwrap();
    assert_eq!(
        (spec.x_range, spec.y_range, spec.y_log),
        (Some((86_400.0, 86_401.5)), Some((-2.0, 1000.0)), true)
    );
    assert!(refusal("%sql --chart bar --x-range 0,inf").contains("two numbers"));
}

#[test]
fn mistakes_are_named() {
    assert!(refusal("%%sqll\nSELECT 1").contains("`%%sqll`. The nearest is `%%sql`"));
    assert!(refusal("%%sql --exprot a.csv").contains("`--exprot`. The nearest is `--export`"));
    assert!(refusal("%%sql -o -q").contains("`-o` needs a value"));
    assert!(refusal("%%sql -o fn").contains("cannot name a Rust variable"));
    assert!(refusal("%%sql --key day").contains("Add `--chart TYPE`"));
    assert!(refusal("%%sql --title 'open").contains("quote is not closed"));
    assert!(refusal("// note\n%%sql\nSELECT 1").contains("first line"));
}

#[test]
fn line_magics_stand_between_statements_and_lines_keep_their_numbers() {
    let rust = |code: &str| Command::Rust(code.into());
    let steps = vec![
        Command::Directive(Directive::Dependency("hex".into(), Some("\"0.4\"".into()))),
        rust("\nlet a = 1;\n"),
        Command::Timeit("\n\n a + 1".into(), Repeats { loops: 5, runs: 7 }),
        rust("\n\n\na"),
    ];
    assert_eq!(
        parse(":dep hex = \"0.4\"\nlet a = 1;\n%timeit -n 5 a + 1\na"),
        Ok(Command::Sequence(steps))
    );
    for code in [
        "let s = r#\"\n%who\n\"#;",
        "f(a\n%time\n)",
        "/* /* */\n:dep x\n*/",
        "let q = '\"'; \"\n%who\"",
    ] {
        assert_eq!(parse(code), Ok(rust(code)));
    }
}

#[test]
fn a_magic_that_is_misused_says_how_to_use_it() {
    assert!(refusal("%%writefile\ntext").contains("[-a] FILE"));
    assert!(refusal("%%configure\n{\"thread\": 2}").contains("The nearest is `threads`"));
    assert!(refusal("%%configure threads=0").contains("from 1 to"));
    assert!(refusal("%%configure dialect=polar").contains("`polars`"));
    assert!(refusal("%%pyspark\nspark.range(1)").contains("`%%sql`"));
    assert!(refusal(&"%%time\n".repeat(100_000)).contains("8 deep"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_quoted_title_arrives_whole(title in "[^\\x00\n]{0,30}") {
        let cell = sql(&format!("%%sql --chart bar --title={}\nSELECT 1", shlex::try_quote(&title).unwrap()));
        prop_assert_eq!(cell.chart.unwrap().title, Some(title));
        prop_assert_eq!(cell.text, "\nSELECT 1");
    }

    #[test]
    fn any_cell_is_read_or_refused(cell in "(%%?(time|timeit|env|capture|sql)|:dep|-n|[r#é'\"\\\\=(){}/* \n\r\u{a0}]){0,16}") {
        let _ = parse(&cell);
    }

    #[test]
    fn what_is_quoted_opens_nothing(text in "\\PC{0,20}", character: char) {
        let code = format!("f::<'a>([{text:?}, {character:?}");
        prop_assert_eq!(Brackets::of(&code).closers(), "])");
    }

    #[test]
    fn the_sql_is_always_the_end_of_the_cell(rest in "[-a-zé'\"\\\\= \n\u{a0}]{0,30}") {
        if let Ok(Command::Sql(cell)) = parse(&format!("%%sql {rest}")) {
            prop_assert!(rest.ends_with(&cell.text));
        }
    }
}
