//! What stands before the cursor, in code that is still being typed and so may not parse.

use oxbook_magics::Brackets;

use super::page::Member;

/// Each holds the Rust that comes before the name, without the dot or the colons.
pub enum Place {
    Magic,
    Alone(String),
    AfterDot(String),
    AfterPath(String),
}

impl Place {
    pub fn admits(&self, member: &Member) -> bool {
        if matches!(self, Self::AfterDot(_)) {
            member.has_receiver
        } else {
            !member.is_field
        }
    }
}

pub fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The name that `code` ends with, which may be empty, and its place. Nothing is offered in a string or a comment.
pub fn read(code: &str) -> Option<(Place, &str)> {
    let line = code.rsplit('\n').next().unwrap_or(code).trim_start();
    if line.starts_with(['%', ':']) && !line.starts_with("::") && !line.contains(' ') {
        return Some((Place::Magic, line));
    }
    let (before, name) = code.split_at(code.trim_end_matches(is_word_part).len());
    let before = only_rust(before)?;
    // A bracket that opens nothing shows that the line ends in a comment.
    let brackets = Brackets::of(&before);
    if brackets.is_in_text_or_comment()
        || Brackets::of(&format!("{before}(")).closers() == brackets.closers()
    {
        return None;
    }
    let place = match (
        before.strip_suffix("::"),
        before.trim_end().strip_suffix('.'),
    ) {
        (Some(path), _) => Place::AfterPath(path.into()),
        (_, Some(receiver)) if !receiver.ends_with('.') => {
            Place::AfterDot(receiver.trim_end().into())
        }
        _ => match before
            .trim_end_matches(|c| is_word_part(c) || c == ',' || c == ' ')
            .strip_suffix("::{")
        {
            Some(path) => Place::AfterPath(path.into()),
            None => Place::Alone(before),
        },
    };
    Some((place, name))
}

/// Leaves out the magics. Gives `None` for a cell in another language.
fn only_rust(code: &str) -> Option<String> {
    let mut rust = String::new();
    for line in code.split_inclusive('\n') {
        let (name, rest) = line
            .trim_start()
            .split_once(char::is_whitespace)
            .unwrap_or((line, ""));
        match name {
            "%time" | "%timeit" => rust += &rest.replace('\n', ";\n"),
            "%%time" | "%%timeit" | "%%capture" => {}
            _ if name.starts_with("%%") => return None,
            _ if oxbook_magics::names().any(|known| known == name) => {}
            _ => rust += line,
        }
    }
    Some(rust)
}

/// The path that `code` ends with, without any generic arguments.
pub fn path_at_end(code: &str) -> String {
    let code = code
        .rsplit_once("::<")
        .filter(|_| code.ends_with('>'))
        .map_or(code, |(path, _)| path);
    code[code.trim_end_matches(|c| is_word_part(c) || c == ':').len()..]
        .trim_start_matches(':')
        .into()
}

/// The code up to the name of the innermost call that is still open.
pub fn before_open_call(code: &str) -> Option<&str> {
    let depth = Brackets::of(code).closers().len();
    let mut openings = code
        .rmatch_indices('(')
        .take(100)
        .map(|(at, _)| &code[..at]);
    let before = openings.find(|before| {
        let brackets = Brackets::of(before);
        brackets.closers().len() < depth && !brackets.is_in_text_or_comment()
    });
    Some(before?.trim_end_matches('!'))
}

/// Whether `code` seems to introduce `name`: in a pattern, as a parameter or as an item.
pub fn binds(code: &str, name: &str) -> bool {
    let has_name = |text: &str| text.split(|c| !is_word_part(c)).any(|word| word == name);
    let introductions = [
        ("let ", "="),
        ("for ", " in "),
        ("fn ", "{"),
        ("struct ", "{"),
        ("enum ", "{"),
        ("|", "|"),
    ];
    introductions.iter().any(|(start, end)| {
        code.split(start).skip(1).any(|rest| {
            has_name(
                rest.split(end)
                    .next()
                    .unwrap_or(rest)
                    .lines()
                    .next()
                    .unwrap_or_default(),
            )
        })
    })
}
