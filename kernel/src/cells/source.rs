//! The file that rustc reads, with the origin of each part.

use std::ops::Range;

use super::hooks::Hook;

enum Origin {
    /// The user's code, from this byte of the cell.
    Cell(usize),
    Hook(Hook),
}

/// Puts generated code in the place of some bytes, which may be none.
pub struct Edit {
    pub range: Range<usize>,
    pub code: String,
    pub hook: Option<Hook>,
}

impl Edit {
    pub fn insert(at: usize, code: impl Into<String>) -> Self {
        Self {
            range: at..at,
            code: code.into(),
            hook: None,
        }
    }

    pub fn hook(at: usize, code: String, hook: Hook) -> Self {
        Self {
            hook: Some(hook),
            ..Self::insert(at, code)
        }
    }
}

#[derive(Default)]
pub struct Source {
    pub text: String,
    origins: Vec<(Range<usize>, Origin)>,
    /// With their ids.
    items: Vec<(Range<usize>, usize)>,
}

impl Source {
    pub fn line(&mut self, code: &str) {
        self.text += code;
        self.text += "\n";
    }

    pub fn hook(&mut self, hook: Hook, code: &str) {
        self.push(code, Some(Origin::Hook(hook)));
        self.text += "\n";
    }

    /// Copies `range` of `code`. `offset` is the byte of the cell at which `code` starts, if it is
    /// there. Edits at one byte keep their order.
    pub fn copy(
        &mut self,
        code: &str,
        range: Range<usize>,
        offset: Option<usize>,
        mut edits: Vec<Edit>,
    ) {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        edits.push(Edit::insert(range.end, "\n"));
        let mut at = range.start;
        for edit in edits {
            let origin = offset.map(|offset| Origin::Cell(offset + at));
            self.push(&code[at..edit.range.start], origin);
            self.push(&edit.code, edit.hook.map(Origin::Hook));
            at = edit.range.end;
        }
    }

    /// Notes that the text from `start` on is the item with this id.
    pub fn end_item(&mut self, start: usize, id: usize) {
        self.items.push((start..self.text.len(), id));
    }

    fn push(&mut self, code: &str, origin: Option<Origin>) {
        let range = self.text.len()..self.text.len() + code.len();
        self.origins.extend(origin.map(|origin| (range, origin)));
        self.text += code;
    }

    pub fn hook_at(&self, at: usize) -> Option<&Hook> {
        self.origins
            .iter()
            .find_map(|(range, origin)| match origin {
                Origin::Hook(hook) if range.contains(&at) => Some(hook),
                _ => None,
            })
    }

    pub fn has(&self, hook: &Hook) -> bool {
        let mut origins = self.origins.iter();
        origins.any(|(_, origin)| matches!(origin, Origin::Hook(own) if own == hook))
    }

    pub fn item_at(&self, at: usize) -> Option<usize> {
        let (_, id) = self.items.iter().find(|(range, _)| range.contains(&at))?;
        Some(*id)
    }

    pub fn byte_in_cell(&self, at: usize) -> Option<usize> {
        self.origins
            .iter()
            .rev()
            .find_map(|(range, origin)| match origin {
                Origin::Cell(start) if (range.start..=range.end).contains(&at) => {
                    Some(start + at - range.start)
                }
                _ => None,
            })
    }
}
