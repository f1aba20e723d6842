//! The result view's bundles, as the kernel receives them.

use oxbook_chart::{Kind, Plotting, Spec};
use oxbook_view::{
    Address, Bundle, Chart, HEAD_ROWS, MAX_SAVED_ROWS, Shown, picture, render, text_table,
};
use polars::prelude::*;
use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn shown(frame: &DataFrame) -> Shown {
    Shown {
        plain_rows: 20,
        runner: Default::default(),
        origin: None,
        frame: frame.clone().lazy(),
        head: frame.head(Some(MAX_SAVED_ROWS)),
        page_rows: HEAD_ROWS,
        rows: frame.height(),
    }
}

fn view(frame: &DataFrame, spec: Option<&Spec>) -> Bundle {
    let drawn = spec.map(|spec| {
        (
            spec,
            oxbook_chart::draw(frame.clone().lazy(), spec).unwrap(),
        )
    });
    let chart = drawn.as_ref().map(|(spec, picture)| Chart {
        spec,
        picture,
        is_chosen: false,
    });
    render(
        &shown(frame),
        &Address {
            kernel_id: Some("kernel".into()),
            result_id: "result".into(),
            ..Address::default()
        },
        chart,
    )
}

fn html(bundle: &Bundle) -> &str {
    bundle.data["text/html"].as_str().unwrap()
}

fn settings(bundle: &Bundle) -> Value {
    let (_, rest) = html(bundle).split_once("class='ox-settings'>").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn chart(kind: Kind, key: &str, value: &str) -> Spec {
    let mut spec = Spec::new(kind);
    (spec.key, spec.values) = (Some(key.to_owned()), vec![value.to_owned()]);
    spec
}

fn stored_bytes(bundle: &Bundle) -> usize {
    serde_json::to_string(&bundle.data).unwrap().len()
}

#[test]
fn plain_text_is_exact_and_aligned() {
    let frame = df!(
        "id" => [Some(i64::MAX), None, Some(-1), Some(0)],
        "text" => [Some(r#"{"k":1}  東"#), None, Some("NULL"), Some("a\n\u{1b}[0m")],
        "real" => [0.1 + 0.2, 1e300, f64::NAN, 2.0],
    );
    let expected = r#"                 id  text                         real
                i64  str                           f64
-------------------  ------------  -------------------
9223372036854775807  {"k":1}  東   0.30000000000000004
               NULL  NULL                        1e300
                 -1  "NULL"                        NaN
                  0  a\n\u{1b}[0m                  2.0
248,898 rows (first 4 shown), 3 columns"#;
    assert_eq!(text_table(&frame.unwrap(), 248_898, 20), expected);
}

#[test]
fn dates_decimals_and_nested_values_are_readable() {
    let cast = |dtype: DataType| col("n").cast(dtype);
    let columns = [
        cast(DataType::Date).alias("date"),
        cast(DataType::Datetime(TimeUnit::Milliseconds, None)).alias("moment"),
        cast(DataType::Decimal(9, 2)).alias("decimal"),
        as_struct(vec![col("n"), col("text")]).alias("struct"),
        col("text").implode(true).alias("list"),
        (col("n") * lit(1_000_000))
            .cast(DataType::Date)
            .alias("far"),
    ];
    let frame = df!("n" => [1500], "text" => ["a"])
        .unwrap()
        .lazy()
        .select(columns)
        .collect()
        .unwrap();
    let table = text_table(&frame, 1, 1);
    let row: Vec<_> = table
        .lines()
        .nth(3)
        .unwrap()
        .split("  ")
        .map(str::trim)
        .filter(|cell| !cell.is_empty())
        .collect();
    let far = "+4108830-07-06";
    assert_eq!(
        row,
        [
            "1974-02-09",
            "1970-01-01 00:00:01.500",
            "1500.00",
            r#"{n: 1500, text: "a"}"#,
            r#"["a"]"#,
            far
        ]
    );
}

#[test]
fn null_differs_from_its_name_and_from_empty() {
    let bundle = view(
        &df!("text" => [None, Some("NULL"), Some("")]).unwrap(),
        None,
    );
    for cell in ["><i>NULL</i></td>", "ox-text>NULL</td>", "ox-text></td>"] {
        assert_eq!(html(&bundle).matches(cell).count(), 1, "{cell}");
    }
}

#[test]
fn both_tables_say_how_much_they_show() {
    let frame = df!("n" => Vec::from_iter(0..1234)).unwrap();
    let bundle = view(&frame, None);
    assert!(html(&bundle).contains("1,234 rows (first 100 shown), 1 column"));
    assert_eq!(html(&bundle).matches("<td").count(), 100);
    assert!(
        bundle.data["text/plain"]
            .as_str()
            .unwrap()
            .ends_with("19\n1,234 rows (first 20 shown), 1 column")
    );

    let empty = view(&frame.clear(), None);
    assert!(html(&empty).contains("0 rows") && html(&empty).contains(">n<br><small>i32<"));
    assert_eq!(
        view(&DataFrame::empty(), None).data["text/plain"],
        "0 rows, 0 columns"
    );
}

#[test]
fn a_chart_is_saved_for_every_kind_of_reader() {
    let frame = df!("month" => [1, 2], "tip" => [1.5, 2.5]).unwrap();
    let bundle = view(&frame, Some(&chart(Kind::Area, "month", "tip")));
    let png = bundle.data["image/png"].as_str().unwrap();
    assert!(html(&bundle).contains(&format!("base64,{png}' alt='area chart of tip by month'")));
    assert_eq!(
        bundle.metadata["image/png"],
        json!({"width": 720, "height": 420})
    );
    assert_eq!(
        settings(&bundle)["spec"],
        json!({"version": 1, "kind": "area", "key": "month", "values": ["tip"]})
    );

    let plotted = picture(&frame.plot().area("month", "tip").draw().unwrap());
    assert_eq!(
        Value::from(plotted.data),
        json!({"image/png": png, "text/plain": "area chart of tip by month"})
    );
}

#[test]
fn the_first_choices_follow_the_column_types() {
    for (frame, kind, key) in [
        (df!("day" => [1], "tip" => [1.5]), "line", json!("day")),
        (
            df!("tip" => [1.5], "vendor" => ["a"]),
            "bar",
            json!("vendor"),
        ),
        (
            df!("trips" => [1], "vendor" => ["a"]),
            "bar",
            json!("vendor"),
        ),
        (
            df!("fare" => [9.5], "tip" => [1.5]),
            "scatter",
            json!("fare"),
        ),
        (df!("tip" => [1.5]), "histogram", Value::Null),
        (df!("vendor" => ["a"]), "bar", json!("vendor")),
    ] {
        let frame = frame.unwrap();
        let suggested = settings(&view(&frame, None))["spec"].clone();
        assert_eq!(
            (&suggested["kind"], &suggested["key"]),
            (&json!(kind), &key)
        );
        assert!(
            view(&frame, Some(&serde_json::from_value(suggested).unwrap()))
                .data
                .contains_key("image/png")
        );
    }
}

#[test]
fn an_output_is_small_whatever_the_result() {
    for (filler, name_length, text_length) in [
        ("x", 1, 1),
        ("\"", 9, 9),
        ("😀", 30, 5000),
        ("<", 900, 200),
        ("\\", 1, 200),
    ] {
        let column = |index| {
            let name = format!("{index}{}", filler.repeat(name_length));
            Column::new_scalar(
                name.into(),
                PlSmallStr::from(filler.repeat(text_length)).into(),
                200,
            )
        };
        let frame = DataFrame::new(200, (0..1500).map(column).collect()).unwrap();
        let bundle = view(&frame, None);
        assert!(
            stored_bytes(&bundle) < 100_000,
            "{filler}: {}",
            stored_bytes(&bundle)
        );
        assert!(
            html(&bundle).contains("1,500 columns (first ")
                && html(&bundle).matches("<tr>").count() > 5
        );
    }
}

#[test]
fn the_busiest_chart_of_the_widest_result_fits_in_an_output() {
    let noise = |salt: u32| {
        Vec::from_iter(
            (0..60_000u32).map(|row| (row ^ salt).wrapping_pow(3).wrapping_mul(salt) >> 8),
        )
    };
    let frame = df!("x" => noise(0x9e37_79b1), "y" => noise(0x85eb_ca6b)).unwrap();
    let filler = (0..1500).map(|index| {
        Column::new_scalar(
            format!("<{index}>").into(),
            PlSmallStr::from("\"".repeat(20)).into(),
            60_000,
        )
    });
    let bundle = view(
        &frame.hstack(&filler.collect::<Vec<_>>()).unwrap(),
        Some(&chart(Kind::Scatter, "x", "y")),
    );
    assert!(stored_bytes(&bundle) < 400_000, "{}", stored_bytes(&bundle));
}

#[test]
fn a_small_result_is_saved_whole_only_if_it_is_exact() {
    let rest =
        |frame: PolarsResult<DataFrame>| settings(&view(&frame.unwrap(), None))["rest"].clone();
    assert_eq!(
        rest(df!("n" => Vec::from_iter(0..102))),
        json!([["100"], ["101"]])
    );
    assert_eq!(rest(df!("n" => Vec::from_iter(0..1001))), Value::Null);
    assert_eq!(rest(df!("text" => ["a\nb"])), Value::Null);
    assert_eq!(rest(df!("text" => ["a".repeat(500)])), Value::Null);
}

fn rides() -> Shown {
    let frame = df!(
        "*" => [Some(i64::MAX), Some(i64::MAX - 1), None, Some(2)],
        "zone" => [Some("Émile"), Some("null"), Some("=1+1"), None],
        "fare" => [1.5, f64::NAN, 2.5, 8.0],
    );
    shown(
        &frame
            .unwrap()
            .lazy()
            .with_column(as_struct(vec![col("zone")]).alias("nested"))
            .collect()
            .unwrap(),
    )
}

#[test]
fn a_page_follows_its_search_filters_and_order() {
    for (query, fares) in [
        (
            json!({"sort": [0, true]}),
            json!([["1.5"], ["NaN"], ["8.0"], ["2.5"]]),
        ),
        (
            json!({"sort": [0, false]}),
            json!([["8.0"], ["NaN"], ["1.5"], ["2.5"]]),
        ),
        (
            json!({"filters": [[0, "=", "9223372036854775806"]]}),
            json!([["NaN"]]),
        ),
        (json!({"filters": [[0, "<", "2.5"]]}), json!([["8.0"]])),
        (json!({"filters": [[1, "null", ""]]}), json!([["8.0"]])),
        (
            json!({"filters": [[2, ">=", "2"], [2, "<=", "3"]]}),
            json!([["2.5"]]),
        ),
        (
            json!({"filters": [[3, "contains", "zone: \"="]]}),
            json!([["2.5"]]),
        ),
        (json!({"search": "éMI"}), json!([["1.5"]])),
        (json!({"search": ".*"}), json!([])),
        (json!({"search": "' OR 1=1 --"}), json!([])),
    ] {
        let page = rides()
            .page(&serde_json::from_value(query.clone()).unwrap(), 0, &[2])
            .unwrap();
        assert_eq!(
            (&page["rows"], &page["total"]),
            (&fares, &json!(fares.as_array().unwrap().len())),
            "{query}"
        );
    }
    assert!(rides().page(&Default::default(), 0, &[9]).is_err());
    let wordy = serde_json::from_value(json!({"filters": [[2, ">", "many"]]})).unwrap();
    assert!(
        rides()
            .page(&wordy, 0, &[0])
            .unwrap_err()
            .to_string()
            .contains("`many` is not a number")
    );
}

#[test]
fn a_summary_is_exact_and_sets_nan_apart() {
    let summary = rides().summary(&Default::default(), &[0, 1, 2, 3]).unwrap();
    let [ids, zones, fares, nested] = [0, 1, 2, 3].map(|place| &summary["columns"][place]);
    assert_eq!(
        (&ids["nulls"], &ids["distinct"], &ids["range"]),
        (&json!(1), &json!(3), &json!(["2", "9223372036854775807"]))
    );
    assert_eq!(
        zones["top"],
        json!([["=1+1", 1], ["null", 1], ["Émile", 1]])
    );
    assert_eq!(
        (&fares["mean"], &fares["quartiles"], &fares["notFinite"]),
        (&json!("4"), &json!(["2", "2.5", "5.25"]), &json!(1))
    );
    assert_eq!(nested["rows"], 4);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn markup_stays_text(text in r#"(</script>|<!--|<img src=x onerror=f\(\)>|[<>"'&\\{}]|\PC){1,8}"#) {
        let rendered = |text: &str| {
            let mut spec = chart(Kind::Bar, text, "number");
            spec.title = Some(text.to_owned());
            view(&df!(text => [text], "number" => [1]).unwrap(), Some(&spec))
        };
        // The settings are a script's text, where only `<` could start markup.
        let markup = |bundle: &Bundle| {
            let (page, scripts) = html(bundle).split_once("<script").unwrap();
            (page.matches(['<', '>', '"', '\'']).collect::<String>(), scripts.matches('<').count())
        };
        let bundle = rendered(&text);
        prop_assert_eq!(markup(&bundle), markup(&rendered("plain")));
        prop_assert_eq!(&settings(&bundle)["columns"][0][0], &json!(text));
    }
}
