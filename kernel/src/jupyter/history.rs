//! Answers a request for the cells that were run. They are kept for the life of the kernel, and never on disk.

use jupyter_protocol::HistoryRequest;
use regex::Regex;
use serde_json::{Value, json};

const SESSION: i32 = 1;

pub struct Entry {
    pub number: usize,
    pub code: String,
}

pub fn answer(request: &HistoryRequest, entries: &[Entry]) -> Value {
    let count = |number: i32| usize::try_from(number).unwrap_or(usize::MAX);
    let mut found: Vec<_> = entries.iter().collect();
    let (most, output) = match request {
        HistoryRequest::Tail { n, output, .. } => (count(*n), output),
        HistoryRequest::Range {
            session,
            start,
            stop,
            output,
            ..
        } => {
            let numbers = count((*start).max(0))..if *stop > 0 { count(*stop) } else { usize::MAX };
            found.retain(|entry| {
                matches!(session, None | Some(0 | SESSION)) && numbers.contains(&entry.number)
            });
            (usize::MAX, output)
        }
        HistoryRequest::Search {
            pattern,
            unique,
            n,
            output,
            ..
        } => {
            let glob = Regex::new(&format!(
                "(?s)^{}$",
                regex::escape(pattern)
                    .replace(r"\*", ".*")
                    .replace(r"\?", ".")
            ));
            let mut seen = std::collections::HashSet::new();
            found.reverse();
            found.retain(|entry| {
                glob.as_ref().is_ok_and(|glob| glob.is_match(&entry.code))
                    && (seen.insert(&entry.code) || !unique)
            });
            found.reverse();
            (count(*n), output)
        }
    };
    let row = |entry: &&Entry| {
        json!([
            SESSION,
            entry.number,
            if *output {
                json!([entry.code, null])
            } else {
                json!(entry.code)
            }
        ])
    };
    json!({"status": "ok", "history": found[found.len().saturating_sub(most)..].iter().map(row).collect::<Vec<_>>()})
}
