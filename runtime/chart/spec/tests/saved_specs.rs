//! Specs live in saved notebooks, so their JSON must stay readable.

use oxbook_chart_spec::{Aggregate, Kind, Spec};
use serde_json::{Value, from_str, from_value, json, to_value};

const FORMAT_1: &str = include_str!("format-1.json");

#[test]
fn format_1_is_read_and_written_unchanged() {
    let spec: Spec = from_str(FORMAT_1).unwrap();
    assert_eq!(
        (spec.kind, spec.aggregate, spec.x_range),
        (Kind::Scatter, Some(Aggregate::Avg), Some((-2.0, 80.0)))
    );
    assert_eq!(
        to_value(&spec).unwrap(),
        from_str::<Value>(FORMAT_1).unwrap()
    );
}

#[test]
fn unset_fields_are_neither_needed_nor_written() {
    assert_eq!(
        from_value::<Spec>(json!({"kind": "pie"})).unwrap(),
        Spec::new(Kind::Pie)
    );
    assert_eq!(
        to_value(Spec::new(Kind::Pie)).unwrap(),
        json!({"version": 1, "kind": "pie"})
    );
}

#[test]
fn a_later_format_or_an_unknown_option_is_refused() {
    let refusal = |saved| from_value::<Spec>(saved).unwrap_err().to_string();
    assert!(refusal(json!({"version": 2, "kind": "pie"})).contains("format 2"));
    assert!(refusal(json!({"kind": "pie", "explode": true})).contains("explode"));
}

#[test]
fn flags_and_json_use_the_same_names() {
    for &kind in Kind::ALL {
        assert_eq!(kind.name().to_uppercase().parse(), Ok(kind));
        assert_eq!(to_value(kind).unwrap(), kind.name());
    }
    for &aggregate in Aggregate::ALL {
        assert_eq!(aggregate.name().parse(), Ok(aggregate));
        assert_eq!(to_value(aggregate).unwrap(), aggregate.name());
    }
}

#[test]
fn an_unknown_name_lists_the_choices() {
    let message = "mean".parse::<Aggregate>().unwrap_err();
    assert!(
        message.starts_with(
            "There is no aggregate `mean`. The choices are sum, avg, min, max, count, "
        )
    );
}
