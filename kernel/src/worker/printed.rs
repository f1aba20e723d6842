//! Turns the bytes of one stream into text, and evcxr's content blocks within it into rich outputs.

use oxbook_wire::{Bundle, Output};
use serde_json::Value;

use crate::jupyter::{Audience, Stdio};

/// What one cell may print to one stream.
const LIMIT_BYTES: usize = 8 << 20;
const BLOCK_START: &str = "EVCXR_BEGIN_CONTENT ";
const BLOCK_END: &str = "\nEVCXR_END_CONTENT";

pub struct Printed {
    stream: Stdio,
    pending: Vec<u8>,
    received: usize,
}

impl Printed {
    pub fn new(stream: Stdio) -> Self {
        Self {
            stream,
            pending: Vec::new(),
            received: 0,
        }
    }

    pub fn renew_allowance(&mut self) {
        self.received = 0;
    }

    pub fn push(&mut self, bytes: &[u8]) {
        let Some(room) = LIMIT_BYTES.checked_sub(self.received) else {
            return;
        };
        self.received += bytes.len();
        self.pending.extend(&bytes[..bytes.len().min(room)]);
        if bytes.len() > room {
            let notice = format!(
                "\n[Cut here: a cell may print {} MiB. It keeps running.]\n",
                LIMIT_BYTES >> 20
            );
            self.pending.extend(notice.bytes());
        }
    }

    /// Sends what is whole, and keeps back a character or a block of which only the start has come.
    pub fn send(&mut self, audience: &dyn Audience) {
        let cut = self
            .pending
            .utf8_chunks()
            .last()
            .map_or(0, |chunk| chunk.invalid().len());
        let partial_character = self.pending.split_off(self.pending.len() - cut);
        let open_block = self.send_pending(audience);
        self.pending = [open_block.into_bytes(), partial_character].concat();
    }

    /// Sends everything. A block that never closed is just text.
    pub fn finish(&mut self, audience: &dyn Audience) {
        let open_block = self.send_pending(audience);
        self.print(&open_block, audience);
    }

    fn send_pending(&mut self, audience: &dyn Audience) -> String {
        let bytes = std::mem::take(&mut self.pending);
        let text = String::from_utf8_lossy(&bytes);
        let mut rest = &*text;
        while let Some(start) = rest
            .find(BLOCK_START)
            .filter(|_| matches!(self.stream, Stdio::Stdout))
        {
            self.print(&rest[..start], audience);
            let Some((block, after)) = rest[start + BLOCK_START.len()..].split_once(BLOCK_END)
            else {
                return rest[start..].to_owned();
            };
            let (mime_type, content) = block.split_once('\n').unwrap_or((block, ""));
            audience.show(Output::Display {
                bundle: bundle(mime_type.trim(), content),
                id: None,
            });
            rest = after.strip_prefix('\n').unwrap_or(after);
        }
        self.print(rest, audience);
        String::new()
    }

    fn print(&self, text: &str, audience: &dyn Audience) {
        if !text.is_empty() {
            audience.print(self.stream.clone(), text.to_owned());
        }
    }
}

fn bundle(mime_type: &str, content: &str) -> Bundle {
    // Jupyter carries JSON types as JSON, not as text.
    let json = mime_type
        .ends_with("json")
        .then(|| serde_json::from_str::<Value>(content).ok())
        .flatten();
    let mut bundle = Bundle::default();
    bundle
        .data
        .insert(mime_type.into(), json.unwrap_or_else(|| content.into()));
    bundle
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[derive(Default)]
    struct Transcript(Mutex<String>);

    impl Audience for Transcript {
        fn print(&self, _: Stdio, text: String) {
            self.0.lock().unwrap().push_str(&text);
        }

        fn show(&self, output: Output) {
            let Output::Display { bundle, .. } = output else {
                panic!("{output:?}")
            };
            self.0
                .lock()
                .unwrap()
                .push_str(&Value::from(bundle.data).to_string());
        }

        fn ask(&self, _: String, _: bool) -> oxbook_wire::Resume {
            unreachable!()
        }
    }

    fn transcript<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> String {
        let (mut printed, transcript) = (Printed::new(Stdio::Stdout), Transcript::default());
        for piece in pieces {
            printed.push(piece);
            printed.send(&transcript);
        }
        printed.finish(&transcript);
        transcript.0.into_inner().unwrap()
    }

    #[test]
    fn a_block_may_arrive_in_pieces() {
        let pieces = [
            "a\nEVCXR_BEGIN_CONTENT text/html\n",
            "<b>\n",
            "EVCXR_END_CONTENT\nz",
        ];
        assert_eq!(
            transcript(pieces.map(str::as_bytes)),
            "a\n{\"text/html\":\"<b>\"}z"
        );
    }

    #[test]
    fn an_unclosed_block_is_text() {
        let text = "EVCXR_BEGIN_CONTENT text/html\n<b>";
        assert_eq!(transcript([text.as_bytes()]), text);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn text_survives_any_split(text in "\\PC{0,40}", size in 1..5usize) {
            prop_assert_eq!(transcript(text.as_bytes().chunks(size)), text);
        }
    }
}
