//! Spark's functions that oxbook lacks. They are refused by name, and never handed to polars SQL.

use crate::error::Error;

/// Each group's subject, and its names. `*` stands for any text.
const GROUPS: &[(&str, &[&str])] = &[
    (
        "sketches",
        &[
            "approx_top_k_*",
            "count_min_sketch",
            "hll_*",
            "kll_*",
            "theta_*",
            "tuple_*",
        ],
    ),
    ("geometry", &["st_*"]),
    ("Avro and Protobuf", &["*_avro", "*_protobuf"]),
    ("XML", &["*_xml", "xpath*"]),
    (
        "Java reflection",
        &["java_method", "reflect", "try_reflect"],
    ),
    ("encryption", &["aes_*", "hmac", "try_aes_decrypt"]),
    ("collations", &["collate", "collation", "collations"]),
    ("vectors", &["vector_*"]),
    (
        "changing a variant",
        &[
            "*variant_array_append",
            "*variant_delete",
            "*variant_insert",
            "*variant_set",
            "*variant_strip_nulls",
        ],
    ),
    (
        "timestamps in nanoseconds",
        &["timestamp_nanos", "unix_nanos"],
    ),
    (
        "Spark's own workings",
        &[
            "current_path",
            "input_file_block_*",
            "measure",
            "python_worker_logs",
            "sql_keywords",
        ],
    ),
    ("Base32", &["*_base32"]),
    ("counters", &["counter_diff"]),
    ("splitting into sentences", &["sentences"]),
];

fn matches(pattern: &str, name: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => name.starts_with(start) && name.ends_with(end),
        None => name == pattern,
    }
}

pub fn refusal(name: &str) -> Option<Error> {
    let name = name.to_lowercase();
    let (subject, _) = GROUPS
        .iter()
        .find(|(_, patterns)| patterns.iter().any(|pattern| matches(pattern, &name)))?;
    Some(Error::new(format!(
        "Spark's function `{name}` is not supported: oxbook has none for {subject}. A Rust function or a cluster can do it."
    )))
}

pub fn reference() -> String {
    let mut table =
        String::from("\n## Functions that are refused\n\n| For | Names |\n| --- | --- |\n");
    for (subject, patterns) in GROUPS {
        table += &format!("| {subject} | `{}` |\n", patterns.join("`, `"));
    }
    table
}
