//! The numbers behind each chart, against values worked out independently.

use polars::prelude::*;

use super::figure;
use crate::figure::{Figure, Marks, Point, Quartiles, Scale};
use crate::{Aggregate, Kind, Period, Spec};

fn measured(frame: PolarsResult<DataFrame>, kind: Kind, adjust: impl FnOnce(&mut Spec)) -> Figure {
    let mut spec = Spec::new(kind);
    (spec.key, spec.values) = (Some("k".to_owned()), vec!["v".to_owned()]);
    adjust(&mut spec);
    figure(frame.unwrap().lazy(), &Default::default(), &spec).unwrap()
}

fn points(figure: &Figure) -> &[Vec<Point>] {
    match &figure.marks {
        Marks::Lines(points) | Marks::Bars(points) | Marks::Dots { points, .. } => points,
        other => panic!("{other:?} has no points"),
    }
}

fn bins(figure: &Figure) -> (&[f64], &[Vec<f64>]) {
    let Marks::Bins { edges, counts } = &figure.marks else {
        panic!("{figure:?} has no bins")
    };
    (edges, counts)
}

fn categories(labels: &[&str]) -> Scale {
    Scale::Categories(labels.iter().map(|&label| label.to_owned()).collect())
}

#[test]
fn each_aggregate_skips_nulls_as_group_by_does() {
    use Aggregate::{Avg, Count, Max, Min, Sum};
    for (aggregate, first, second) in [
        (Sum, 5., 9.),
        (Avg, 5., 4.5),
        (Min, 5., 2.),
        (Max, 5., 7.),
        (Count, 1., 2.),
    ] {
        let frame = df!("k" => [2, 1, 2, 2], "v" => [Some(2), Some(5), None, Some(7)]);
        let figure = measured(frame, Kind::Line, |spec| spec.aggregate = Some(aggregate));
        assert_eq!(
            points(&figure),
            [vec![(1.0, first), (2.0, second)]],
            "{aggregate:?}"
        );
        assert_eq!(figure.notes, ["1 row left out (NULL, NaN or infinite)"]);
    }
}

#[test]
fn every_row_counts_and_sums_do_not_overflow() {
    let frame =
        df!("k" => Vec::from_iter((0..300_000).map(|row| row % 2)), "v" => vec![i32::MAX; 300_000]);
    let figure = measured(frame, Kind::Bar, |spec| {
        spec.aggregate = Some(Aggregate::Sum)
    });
    let total = 150_000.0 * f64::from(i32::MAX);
    assert_eq!(points(&figure), [vec![(0.0, total), (1.0, total)]]);
}

#[test]
fn a_key_with_no_values_has_no_sum() {
    let frame = df!("k" => [Some(1.0), Some(2.0), None, Some(f64::NAN)], "v" => [3.0, f64::INFINITY, 1.0, 1.0]);
    let figure = measured(frame, Kind::Line, |spec| {
        spec.aggregate = Some(Aggregate::Sum)
    });
    assert_eq!(points(&figure), [vec![(1.0, 3.0)]]);
    assert_eq!(figure.notes, ["3 rows left out (NULL, NaN or infinite)"]);
}

#[test]
fn a_roc_curve_keeps_its_steps() {
    let figure = measured(
        df!("k" => [0.0, 0.0, 0.5, 0.5, 1.0], "v" => [0.0, 0.6, 0.6, 1.0, 1.0]),
        Kind::Line,
        |_| (),
    );
    assert_eq!(
        points(&figure),
        [vec![
            (0.0, 0.0),
            (0.0, 0.6),
            (0.5, 0.6),
            (0.5, 1.0),
            (1.0, 1.0)
        ]]
    );
    assert_eq!(figure.y_label, "v");
}

#[test]
fn an_automatic_aggregate_is_named_when_it_combined_rows() {
    let repeated = || df!("k" => [2, 1, 2], "v" => [1, 5, 2]);
    let figure = measured(repeated(), Kind::Line, |_| ());
    assert_eq!(
        (points(&figure), figure.y_label.as_str()),
        (&[vec![(1.0, 5.0), (2.0, 1.5)]][..], "average of v")
    );
    assert_eq!(measured(repeated(), Kind::Pie, |_| ()).y_label, "sum of v");
    let relabelled = measured(repeated(), Kind::Bar, |spec| {
        spec.y_label = Some("Tip".to_owned())
    });
    assert_eq!(relabelled.notes, ["Shows the average of v for each k"]);
    assert_eq!(
        measured(df!("k" => [2, 1, 3], "v" => [1, 5, 2]), Kind::Line, |_| ()).y_label,
        "v"
    );
}

#[test]
fn text_keys_keep_their_order_and_others_ascend() {
    let scale =
        |keys: Series| measured(df!("k" => keys, "v" => [1, 2, 3]), Kind::Bar, |_| ()).x_scale;
    let numbers = Series::new("".into(), [10, 9, 0]);
    assert_eq!(
        scale(Series::new("".into(), [Some("z"), None, Some("a")])),
        categories(&["z", "(NULL)", "a"])
    );
    assert_eq!(
        scale(Series::new("".into(), [true, false, true])),
        categories(&["false", "true"])
    );
    assert_eq!(
        scale(numbers.cast(&DataType::Decimal(9, 2)).unwrap()),
        categories(&["0.00", "9.00", "10.00"])
    );
    assert_eq!(
        scale(numbers.cast(&DataType::Date).unwrap()),
        categories(&["1970-01-01", "1970-01-10", "1970-01-11"])
    );
    assert_eq!(scale(numbers), categories(&["0", "9", "10"]));
}

#[test]
fn series_split_every_value() {
    let frame = df!("k" => [1, 1, 2], "s" => ["b", "a", "b"], "v" => [1, 2, 3], "w" => [4, 5, 6]);
    let figure = measured(frame, Kind::Bar, |spec| {
        spec.series = Some("s".to_owned());
        spec.values.push("w".to_owned());
    });
    assert_eq!(figure.legend.entries, ["b (v)", "a (v)", "b (w)", "a (w)"]);
    let expected = [
        vec![(0., 1.), (1., 3.)],
        vec![(0., 2.)],
        vec![(0., 4.), (1., 6.)],
        vec![(0., 5.)],
    ];
    assert_eq!(points(&figure), expected);
}

#[test]
fn a_count_needs_no_value() {
    let figure = measured(df!("k" => ["a", "b", "a"]), Kind::Bar, |spec| {
        (spec.values, spec.aggregate) = (Vec::new(), Some(Aggregate::Count));
    });
    assert_eq!(
        (points(&figure), figure.y_label.as_str()),
        (&[vec![(0.0, 2.0), (1.0, 1.0)]][..], "count of rows")
    );
}

#[test]
fn a_bin_holds_its_lower_edge_and_the_last_holds_both() {
    let frame = || df!("v" => [0.0, 0.1, 0.3, 0.3, 0.39, 0.5, f64::NAN]);
    let figure = measured(frame(), Kind::Histogram, |spec| {
        (spec.key, spec.bins) = (None, Some(5))
    });
    assert_eq!(
        bins(&figure),
        (
            &[0.0, 0.1, 0.2, 0.3, 0.4, 0.5][..],
            &[vec![1.0, 1.0, 0.0, 3.0, 1.0]][..]
        )
    );

    let narrowed =
        |spec: &mut Spec| (spec.key, spec.bins, spec.x_range) = (None, Some(2), Some((0.05, 0.45)));
    let figure = measured(frame(), Kind::Histogram, narrowed);
    assert_eq!(bins(&figure).1, [vec![1.0, 3.0]]);
    assert_eq!(
        figure.notes,
        [
            "1 row left out (NULL, NaN or infinite)",
            "2 rows left out (beyond the range)"
        ]
    );
}

#[test]
fn a_few_integers_get_a_bin_each() {
    let figure = measured(df!("v" => [1, 3, 3]), Kind::Histogram, |spec| {
        spec.key = None
    });
    assert_eq!(
        bins(&figure),
        (&[0.5, 1.5, 2.5, 3.5][..], &[vec![1.0, 0.0, 2.0]][..])
    );
}

#[test]
fn whiskers_end_at_the_last_values_within_reach() {
    let figure = measured(
        df!("k" => ["a"; 8], "v" => [7, 1, 30, 2, 6, 3, 5, 4]),
        Kind::Box,
        |_| (),
    );
    let Marks::Boxes(boxes) = figure.marks else {
        panic!("no boxes")
    };
    let expected = Quartiles {
        x: 0.0,
        whiskers: (1.0, 7.0),
        lower: 2.75,
        median: 4.5,
        upper: 6.25,
        outliers: vec![30.0],
    };
    assert_eq!(boxes, [[expected]]);
}

#[test]
fn point_areas_are_proportional_to_their_column() {
    let frame = df!("k" => [1, 2, 3], "v" => [1, 2, 3], "n" => [Some(1), None, Some(4)]);
    let figure = measured(frame, Kind::Scatter, |spec| {
        spec.size_by = Some("n".to_owned())
    });
    assert_eq!(
        figure.notes,
        [
            "1 row left out (NULL, NaN or infinite)",
            "Point area shows n, from 1 to 4"
        ]
    );
    let Marks::Dots { sizes, .. } = figure.marks else {
        panic!("no dots")
    };
    assert_eq!(sizes, Some(vec![vec![1.0, 4.0]]));
}

#[test]
fn a_period_starts_where_the_calendar_does() {
    // Wednesday 31 January 2018, 23:30, and the two hours after it.
    let moments = Series::new(
        "k".into(),
        [0, 1, 2].map(|hours| 1_517_441_400_000_i64 + hours * 3_600_000),
    );
    let moments = moments
        .cast(&DataType::Datetime(TimeUnit::Milliseconds, None))
        .unwrap();
    for (period, labels) in [
        (Period::Day, &["2018-01-31", "2018-02-01"][..]),
        (Period::Week, &["2018-01-29"]),
        (Period::Month, &["2018-01-01", "2018-02-01"]),
    ] {
        let figure = measured(df!("k" => &moments, "v" => [1, 2, 4]), Kind::Bar, |spec| {
            spec.per = Some(period)
        });
        assert_eq!(figure.x_scale, categories(labels));
    }
}

#[test]
fn the_rest_of_a_top_n_is_aggregated_from_its_rows() {
    let frame =
        df!("k" => [Some("a"), Some("b"), Some("b"), Some("c"), None], "v" => [1, 2, 6, 9, 7]);
    let figure = measured(frame, Kind::Bar, |spec| spec.top = Some(2));
    assert_eq!(figure.x_scale, categories(&["c", "(NULL)", "(2 others)"]));
    assert_eq!(points(&figure), [vec![(0.0, 9.0), (1.0, 7.0), (2.0, 3.0)]]);
}

#[test]
fn a_binned_key_keeps_its_empty_bins() {
    let figure = measured(
        df!("k" => [0.0, 1.0, 9.0], "v" => [1, 3, 5]),
        Kind::Bar,
        |spec| spec.bins = Some(3),
    );
    assert_eq!(figure.x_scale, categories(&["0 to 3", "3 to 6", "6 to 9"]));
    assert_eq!(points(&figure), [vec![(0.0, 2.0), (2.0, 5.0)]]);
}

#[test]
fn each_panel_has_every_series_and_its_own_stacks() {
    let frame =
        df!("k" => [1, 1, 1], "s" => ["a", "b", "b"], "f" => ["x", "x", "y"], "v" => [1, 3, 5]);
    let figure = measured(frame, Kind::Bar, |spec| {
        (spec.series, spec.facet, spec.percent) = (Some("s".into()), Some("f".into()), true)
    });
    let Marks::Stacks(stacks) = &figure.marks else {
        panic!("no stacks")
    };
    let spans: Vec<Vec<_>> = stacks
        .iter()
        .map(|series| {
            series
                .iter()
                .map(|segment| (segment.from, segment.to))
                .collect()
        })
        .collect();
    assert_eq!(
        spans,
        [
            vec![(0.0, 25.0)],
            vec![(25.0, 100.0)],
            vec![],
            vec![(0.0, 100.0)]
        ]
    );
    assert_eq!(figure.panels, ["f: x", "f: y"]);
}

#[test]
fn a_log_scale_counts_what_it_leaves_out() {
    let frame = || df!("k" => [1, 2, 3, 4], "v" => [0.0, -1.0, 10.0, f64::NAN]);
    let notes = [
        "1 row left out (NULL, NaN or infinite)",
        "2 rows left out (zero or negative on a log scale)",
    ];
    for kind in [Kind::Scatter, Kind::Bar, Kind::Box] {
        assert_eq!(
            measured(frame(), kind, |spec| spec.y_log = true).notes,
            notes,
            "{kind:?}"
        );
    }
    assert_eq!(
        measured(frame(), Kind::Histogram, |spec| spec.x_log = true).notes,
        notes
    );
}

#[test]
fn a_crowd_is_a_density_until_it_is_zoomed() {
    let frame = || df!("k" => Vec::from_iter(0..200_000), "v" => vec![1; 200_000]);
    assert!(matches!(
        measured(frame(), Kind::Scatter, |_| ()).marks,
        Marks::Density { .. }
    ));
    assert!(matches!(
        measured(frame(), Kind::Scatter, |spec| spec.x_range =
            Some((0.0, 99.0)))
        .marks,
        Marks::Dots { .. }
    ));
}
