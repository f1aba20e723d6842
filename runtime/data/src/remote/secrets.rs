//! What `SET` has been given, and keeping credentials out of messages.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use polars::prelude::*;

use crate::parquet::store::spellings;

/// Anything shorter would be found in ordinary words.
const LEAST_SECRET_BYTES: usize = 6;
/// Each follows `fs.s3a.`, or `fs.s3a.bucket.NAME.`. The last three change nothing here.
const S3_KEYS: &[&str] = &[
    ".access.key",
    ".secret.key",
    ".session.token",
    ".endpoint",
    ".endpoint.region",
    ".aws.credentials.provider",
    ".path.style.access",
    ".impl",
];
const AZURE_KEYS: &[&str] = &[
    "fs.azure.sas.",
    "fs.azure.account.key",
    "fs.azure.account.auth.type",
    "fs.azure.account.oauth.provider.type",
    "fs.azure.account.oauth2.client.",
];

static SETTINGS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
static SECRETS: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes one of Hadoop's settings for a store, and says whether it was one.
pub fn set(key: &str, value: &str) -> bool {
    let key = key.to_ascii_lowercase();
    let key = key.strip_prefix("spark.hadoop.").unwrap_or(&key);
    let is_known = key.starts_with("fs.s3a.") && S3_KEYS.iter().any(|end| key.ends_with(end))
        || AZURE_KEYS.iter().any(|start| key.starts_with(start));
    if is_known {
        locked(&SETTINGS).insert(key.into(), value.into());
    }
    is_known
}

pub fn settings() -> BTreeMap<String, String> {
    locked(&SETTINGS).clone()
}

/// The value of the first key that starts with one of `starts`, or that is one if it does not end in a dot.
pub(super) fn setting(starts: &[String]) -> Option<String> {
    let settings = locked(&SETTINGS);
    let is_meant =
        |key: &str, start: &str| key == start || start.ends_with('.') && key.starts_with(start);
    starts.iter().find_map(|start| {
        settings
            .iter()
            .find(|(key, _)| is_meant(key, start))
            .map(|(_, value)| value.clone())
    })
}

pub fn remember(secret: &str) {
    locked(&SECRETS).extend((secret.len() >= LEAST_SECRET_BYTES).then(|| secret.to_owned()));
}

/// Without any credential that has been used, and without the query of any URL, in which one may be spelt otherwise.
pub fn hide_secrets(text: &str) -> String {
    let text = spellings().fold(text.to_owned(), |text, (own, usual)| {
        text.replace(&own, &usual)
    });
    let text = locked(&SECRETS)
        .iter()
        .fold(text, |text, secret| text.replace(secret, "<hidden>"));
    let bare = |word: &str| match word.split_once('?').filter(|(url, _)| url.contains("://")) {
        Some((url, query)) => {
            url.to_owned()
                + &query[query
                    .trim_end_matches(|c: char| c.is_whitespace() || "`'\")]:,".contains(c))
                    .len()..]
        }
        None => word.to_owned(),
    };
    text.split_inclusive(char::is_whitespace)
        .map(bare)
        .collect()
}

/// A store's error, with what to do about it. Its body is left out, since a store may echo what was signed.
pub fn explain(why: &str) -> PolarsError {
    let end = [
        "\n",
        "\u{feff}",
        "<?xml",
        "<Error",
        "; note: if you are using Python",
    ]
    .iter()
    .filter_map(|mark| why.find(mark))
    .min();
    let first_line = hide_secrets(&why[..end.unwrap_or(why.len())]);
    let has = |signs: &[&str]| signs.iter().any(|sign| why.contains(sign));
    let advice = match () {
        () if has(&["403 Forbidden", "401 Unauthorized"]) => {
            ". Access was refused: give a credential, or check that it has not expired. For public data, set the option `anonymous`"
        }
        () if has(&["redirect without LOCATION"]) => ". Set the option `region` to the bucket's",
        () if has(&["extra column", "did not find column", "data type mismatch"]) => {
            ". The files differ: set the option `mergeSchema`"
        }
        () if has(&["retries"]) => ". Nothing of the read is kept: try again",
        () => "",
    };
    polars_err!(ComputeError: "{}{advice}", first_line.trim_end_matches([' ', ':', '.']))
}
