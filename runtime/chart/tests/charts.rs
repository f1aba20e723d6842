//! Charts as a caller sees them: pictures, refusals, and no panic whatever the input.

use std::io::Cursor;

use oxbook_chart::{
    Aggregate, Kind, Period, Picture, Plot, Plotting, Spec, draw, draw_svg, unused_options,
};
use polars::prelude::*;
use proptest::prelude::{Just, ProptestConfig, Strategy, any, prop_assert, prop_oneof, proptest};
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use proptest::{collection, option};

fn trips() -> DataFrame {
    df!("day" => [1, 2, 3], "tip" => [1.5, -2.0, 4.0], "vendor" => ["a", "b", "c"]).unwrap()
}

fn refusal(plot: Plot) -> String {
    plot.draw()
        .map(|picture| picture.alt)
        .unwrap_err()
        .to_string()
}

/// The picture's pixels, having checked that there are two each way for a CSS pixel.
fn pixels(picture: &Picture) -> Vec<[u8; 3]> {
    let mut decoder = png::Decoder::new(Cursor::new(&picture.png));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    assert_eq!(
        reader.info().size(),
        (picture.width * 2, picture.height * 2)
    );
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

#[test]
fn a_picture_is_named_after_its_columns_in_their_own_case() {
    assert_eq!(
        trips().plot().line("DAY", "Tip").draw().unwrap().alt,
        "line chart of tip by day"
    );
}

#[test]
fn a_column_name_is_never_a_pattern() {
    let frame = df!("*" => [1, 2], "^.*$" => [3, 4], "other" => ["a", "b"]).unwrap();
    assert_eq!(
        frame.plot().bar("*", "^.*$").draw().unwrap().alt,
        "bar chart of ^.*$ by *"
    );
}

#[test]
fn a_bar_has_its_colour_and_an_area_in_proportion_to_its_value() {
    let area = |value: f64| {
        let frame = df!("k" => ["a"], "v" => [value]).unwrap();
        let picture = frame
            .plot()
            .bar("k", "v")
            .color("lightblue")
            .y_range(0, 10)
            .draw()
            .unwrap();
        pixels(&picture)
            .iter()
            .filter(|&&pixel| pixel == [0xad, 0xd8, 0xe6])
            .count() as f64
    };
    assert!((area(9.0) / area(3.0) - 3.0).abs() < 0.03);
    assert!(
        (area(1e12) / area(5.0) - 2.0).abs() < 0.03,
        "a bar stops at the end of the axis"
    );
}

#[test]
fn an_empty_result_has_nothing_to_draw() {
    for &kind in Kind::ALL {
        let mut spec = Spec::new(kind);
        (spec.key, spec.values) = (Some("vendor".to_owned()), vec!["tip".to_owned()]);
        spec.series = (kind == Kind::Heatmap).then(|| "day".into());
        spec.size_by = (kind == Kind::Bubble).then(|| "day".into());
        spec.values
            .extend((kind == Kind::Combo).then(|| "day".into()));
        assert!(
            draw(trips().clear().lazy(), &spec)
                .unwrap()
                .alt
                .ends_with("nothing to draw"),
            "{kind:?}"
        );
    }
}

#[test]
fn a_senseless_choice_is_refused_with_its_cause() {
    let plots = trips().plot();
    let many = df!("id" => Vec::from_iter(0..1001)).unwrap().plot();
    for (plot, expected) in [
        (
            plots.line("day", "tips"),
            "no column `tips`. Did you mean `tip`?",
        ),
        (
            plots.bar("day", "vendor").aggregate(Aggregate::Avg),
            "`vendor` holds text",
        ),
        (
            plots.pie("vendor", "tip"),
            "negative amount, and `b` has one",
        ),
        (plots.scatter("day", "tip").size_by("tip"), "negative area"),
        (plots.histogram("tip").bins(0), "from 1 to 1000 bins"),
        (
            plots.scatter("day", "tip").bins(5),
            "no use for a number of bins",
        ),
        (plots.bar("vendor", "tip").bins(5), "Only a key of numbers"),
        (
            plots.bar("vendor", "tip").per(Period::Day),
            "Only a key of dates",
        ),
        (plots.bar("vendor", "tip").percent(), "negative amount"),
        (
            plots.bar("vendor", "tip").stacked().y_log(),
            "do not add up",
        ),
        (plots.line("day", "tip").y_log().y_range(0, 5), "above 0"),
        (plots.line("day", "tip").top(2), "needs categories"),
        (
            plots.line("day", "tip").color("lightbleu"),
            "Did you mean `lightblue`?",
        ),
        (
            plots.line("day", "tip").color("#12"),
            "six hexadecimal digits",
        ),
        (plots.line("day", "tip").opacity(2), "at most 1"),
        (plots.line("day", "tip").y_range(3, 3), "the lower first"),
        (plots.line("day", "tip").x_range(0, f64::INFINITY), "finite"),
        (plots.line("vendor", "tip").diagonal(), "axis of numbers"),
        (many.bar("id", "id"), "more than 1,000 distinct values"),
        (many.pie("id", "id"), "more than 12 distinct values"),
        (many.line("id", "id").series("id"), "within 12 series"),
    ] {
        let message = refusal(plot);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_noisiest_scatter_fits_in_an_output() {
    let noise = |salt: u32| {
        Vec::from_iter(
            (0..60_000u32).map(|row| (row ^ salt).wrapping_pow(3).wrapping_mul(salt) >> 8),
        )
    };
    let group = Vec::from_iter((0..60_000).map(|row| row % 12));
    let frame =
        df!("x" => noise(0x9e37_79b1), "y" => noise(0x85eb_ca6b), "group" => group).unwrap();
    let mut spec = Spec::new(Kind::Scatter);
    (spec.key, spec.values, spec.series) =
        (Some("x".into()), vec!["y".into()], Some("group".into()));
    assert!(draw(frame.lazy(), &spec).unwrap().png.len() <= 88_000);
}

#[test]
fn saving_replaces_a_file_only_on_success() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tips.png");
    let plot = trips().plot().histogram("tip");
    plot.save(&path).unwrap();
    assert!(plot.clone().bins(0).save(&path).is_err());
    assert!(
        plot.save(folder.path().join("tips.pdf"))
            .unwrap_err()
            .to_string()
            .contains("`.png`")
    );
    assert!(
        plot.save(folder.path().join("absent/tips.png"))
            .unwrap_err()
            .to_string()
            .contains("absent")
    );
    assert_eq!(std::fs::read(&path).unwrap(), plot.draw().unwrap().png);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_svg_holds_its_labels_as_text() {
    let mut spec = Spec::new(Kind::Bar);
    (spec.key, spec.values, spec.title) = (
        Some("vendor".into()),
        vec!["tip".into()],
        Some("</text><script>&".into()),
    );
    let svg = draw_svg(trips().lazy(), &spec).unwrap();
    assert!(
        svg.starts_with(r#"<svg width="720" height="420""#) && svg.trim_end().ends_with("</svg>")
    );
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp;") && !svg.contains("<script"));
}

#[test]
fn a_lone_peak_in_a_long_line_can_be_hovered() {
    let frame = df!("t" => Vec::from_iter(0..500_000), "v" => Vec::from_iter((0..500_000).map(|t| if t == 31_337 { 987 } else { t % 7 })));
    let hover = frame.unwrap().plot().line("t", "v").draw().unwrap().hover;
    assert!(hover.contains(r#""31337","987""#) && hover.len() < 52_000);
}

fn float() -> impl Strategy<Value = f64> {
    let awkward = [
        0.0,
        -0.0,
        1.0,
        1.0 + f64::EPSILON,
        1e-320,
        1e-140,
        1e15,
        1e149,
        f64::MIN,
        f64::INFINITY,
        f64::NAN,
    ];
    prop_oneof![8 => -5.0..50.0, 3 => select(awkward.to_vec()), 1 => any::<f64>()]
}

fn frame() -> impl Strategy<Value = DataFrame> {
    let integer = prop_oneof![6 => 0..4i64, 2 => 0..100_000i64, 1 => any::<i64>()];
    let row = (
        option::weighted(0.9, float()),
        option::weighted(0.9, integer),
        option::of("\\PC{0,30}|[ab\n]"),
    );
    collection::vec(row, 0..8).prop_map(|rows| {
        let (floats, integers, texts): (Vec<_>, Vec<_>, Vec<_>) = rows.into_iter().collect();
        let frame = df!("float" => floats, "integer" => integers, "text" => texts).unwrap();
        let cast = |name: &str, dtype: DataType| col("integer").cast(dtype).alias(name);
        let derived = [
            cast("date", DataType::Date),
            cast("moment", DataType::Datetime(TimeUnit::Milliseconds, None)),
            cast("span", DataType::Duration(TimeUnit::Microseconds)),
            cast("time", DataType::Time),
            cast("decimal", DataType::Decimal(38, 2)),
            cast("flag", DataType::Boolean),
            col("text")
                .cast(DataType::from_categories(Categories::global()))
                .alias("category"),
            lit(NULL).alias("null"),
        ];
        frame.lazy().with_columns(derived).collect().unwrap()
    })
}

fn spec() -> impl Strategy<Value = Spec> {
    let names = [
        "float", "integer", "text", "date", "moment", "span", "time", "decimal", "flag",
        "category", "null",
    ];
    let column = move || select(names.to_vec()).prop_map(str::to_owned);
    let value = prop_oneof![3 => Just("float".to_owned()), 2 => column()];
    let range = || {
        option::weighted(
            0.15,
            (float(), float()).prop_map(|(a, b)| (a.min(b), a.max(b))),
        )
    };
    let columns = (
        option::weighted(0.95, column()),
        collection::vec(value, 1..3),
        option::weighted(0.2, column()),
    );
    let options = (
        option::weighted(0.3, select(Aggregate::ALL)),
        option::weighted(0.2, 0..1100usize),
        option::of(column()),
    );
    let looks = (
        range(),
        range(),
        option::of("\\PC{0,200}"),
        proptest::bool::weighted(0.1),
    );
    let rarely = || proptest::bool::weighted(0.15);
    let splits = (
        option::weighted(0.15, select(Period::ALL)),
        option::weighted(0.15, 0..4usize),
        option::weighted(0.2, column()),
    );
    let switches = (rarely(), rarely(), rarely(), rarely(), rarely());
    (select(Kind::ALL), columns, options, looks, splits, switches).prop_map(
        |(kind, columns, options, looks, splits, switches)| {
            let mut spec = Spec::new(kind);
            (spec.key, spec.values, spec.series) = columns;
            (spec.aggregate, spec.bins, spec.size_by) = options;
            (spec.title, spec.diagonal) = (looks.2, looks.3);
            (spec.per, spec.top, spec.facet) = splits;
            (
                spec.horizontal,
                spec.stacked,
                spec.percent,
                spec.x_log,
                spec.y_log,
            ) = switches;
            spec.series = spec
                .series
                .or_else(|| (kind == Kind::Heatmap).then(|| "text".into()));
            // Most would otherwise be refused before any row is read.
            let mut fields = serde_json::to_value(spec).unwrap();
            unused_options(kind)
                .into_iter()
                .for_each(|field| drop(fields.as_object_mut().unwrap().remove(field)));
            let mut spec: Spec = serde_json::from_value(fields).unwrap();
            // JSON has no NaN or infinity.
            if kind != Kind::Pie {
                (spec.x_range, spec.y_range) = (looks.0, looks.1);
            }
            spec
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_spec_and_data_give_a_picture_or_a_sentence(frame in frame(), spec in spec()) {
        match draw(frame.lazy(), &spec) {
            Ok(picture) => prop_assert!(pixels(&picture).iter().any(|&pixel| pixel != [255; 3])),
            Err(error) => prop_assert!(!error.to_string().contains("could not be"), "{error}"),
        }
    }
}
