//! A request's `user_expressions`, whose values go in its reply and nowhere else.

use std::sync::{Arc, Mutex, PoisonError};

use oxbook_wire::{Bundle, Failure, Output, Resume};
use serde_json::{Value, json};

use super::{Audience, Stdio};

#[derive(Default)]
struct LastShown(Mutex<Option<Bundle>>);

impl Audience for LastShown {
    fn print(&self, _: Stdio, _: String) {}

    fn show(&self, output: Output) {
        if let Output::Value(bundle) | Output::Display { bundle, .. } = output {
            *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(bundle);
        }
    }

    fn ask(&self, _: String, _: bool) -> Resume {
        Err("a user expression cannot ask for input".into())
    }
}

pub fn evaluate(run: impl FnOnce(Arc<dyn Audience>) -> Result<(), Failure>) -> Value {
    let shown = Arc::new(LastShown::default());
    if let Err(Failure {
        name,
        message,
        detail,
        ..
    }) = run(shown.clone())
    {
        return json!({"status": "error", "ename": name, "evalue": message, "traceback": Vec::from_iter(detail)});
    }
    let bundle = shown
        .0
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take();
    let Bundle { data, metadata } = bundle.unwrap_or_else(|| Bundle::text("()".into()));
    json!({"status": "ok", "data": data, "metadata": metadata})
}
