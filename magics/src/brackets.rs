//! Just enough of Rust's lexical rules to tell what is still open at the end of some code.

#[derive(Default)]
pub struct Brackets {
    /// What would close each open bracket, innermost last.
    closers: Vec<char>,
    within: Option<Within>,
    /// A bracket was closed that was never opened.
    pub is_mismatched: bool,
}

enum Within {
    Text,
    /// The quote and the hashes that end it.
    RawText(String),
    Comment {
        depth: usize,
    },
}

impl Brackets {
    pub fn of(code: &str) -> Self {
        let mut brackets = Self::default();
        brackets.read(code);
        brackets
    }

    pub fn is_closed(&self) -> bool {
        self.closers.is_empty() && self.within.is_none()
    }

    pub fn is_in_text_or_comment(&self) -> bool {
        self.within.is_some()
    }

    /// The brackets that would close the code.
    pub fn closers(&self) -> String {
        self.closers.iter().rev().collect()
    }

    /// Takes whole lines.
    pub fn read(&mut self, code: &str) {
        let mut rest = code;
        while let Some(first) = rest.chars().next() {
            let length = match self.within.take() {
                None => self.read_code(first, rest),
                Some(within) => self.read_within(within, rest),
            };
            rest = &rest[rest.ceil_char_boundary(length.max(1))..];
        }
    }

    fn read_within(&mut self, within: Within, rest: &str) -> usize {
        let length;
        (self.within, length) = match within {
            Within::Text if rest.starts_with('"') => (None, 1),
            Within::Text if rest.starts_with('\\') => (Some(within), 2),
            Within::RawText(ref end) if rest.starts_with(end.as_str()) => (None, end.len()),
            Within::Comment { depth } if rest.starts_with("/*") => {
                (Some(Within::Comment { depth: depth + 1 }), 2)
            }
            Within::Comment { depth } if rest.starts_with("*/") => {
                ((depth > 1).then(|| Within::Comment { depth: depth - 1 }), 2)
            }
            _ => (Some(within), 1),
        };
        length
    }

    fn read_code(&mut self, first: char, rest: &str) -> usize {
        match first {
            '(' => self.closers.push(')'),
            '[' => self.closers.push(']'),
            '{' => self.closers.push('}'),
            ')' | ']' | '}' => self.is_mismatched |= self.closers.pop() != Some(first),
            '"' => self.within = Some(Within::Text),
            '/' if rest.starts_with("//") => return rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => {
                self.within = Some(Within::Comment { depth: 1 });
                return 2;
            }
            // The closing quote of a character is skipped with it. A lifetime has none.
            '\'' if rest.starts_with("'\\") => {
                return rest
                    .bytes()
                    .skip(3)
                    .take(10)
                    .position(|byte| byte == b'\'')
                    .map_or(1, |at| at + 4);
            }
            '\'' => {
                return rest
                    .char_indices()
                    .nth(2)
                    .filter(|(_, c)| *c == '\'')
                    .map_or(1, |(at, _)| at + 1);
            }
            _ if first.is_alphanumeric() => {
                let (word, after) = rest.split_at(
                    rest.find(|c: char| !c.is_alphanumeric())
                        .unwrap_or(rest.len()),
                );
                let hashes = after.len() - after.trim_start_matches('#').len();
                if !matches!(word, "r" | "br" | "cr") || !after[hashes..].starts_with('"') {
                    return word.len();
                }
                self.within = Some(Within::RawText(format!("\"{}", &after[..hashes])));
                return word.len() + hashes + 1;
            }
            _ => {}
        }
        1
    }
}
