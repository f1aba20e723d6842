//! Types, as the text in which rustc names them.

/// The first segment of each path: `std`, `P` and `m` in `std::vec::Vec<(P, m::Q)>`.
pub fn path_roots(type_name: &str) -> impl Iterator<Item = &str> {
    let paths = type_name.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths
        .filter_map(|path| path.split("::").next())
        .filter(|root| !root.is_empty())
}

pub fn without_paths(type_name: &str) -> String {
    let is_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    type_name
        .split_inclusive(|c| !is_path(c))
        .map(|part| part.rsplit("::").next().unwrap_or(part))
        .collect()
}

/// Whether code can name it. A closure's and an `impl Trait`'s have no name.
pub fn is_nameable(type_name: &str) -> bool {
    !type_name.contains('{') && !type_name.contains("impl ")
}

pub fn is_frame(type_name: &str) -> bool {
    let (path, name) = type_name.rsplit_once("::").unwrap_or_default();
    (path.starts_with("oxbook::") || path.starts_with("polars::"))
        && !path.contains('<')
        && matches!(name, "DataFrame" | "LazyFrame")
}

/// Whether a value of a type with this word in it can change through a shared reference.
pub fn is_interior_mutable(word: &str) -> bool {
    ["Cell", "Mutex", "Lock"]
        .iter()
        .any(|end| word.ends_with(end))
        || word.starts_with("Atomic")
}

/// The length of the type that `text` starts with, up to the comma or bracket that ends it.
pub fn length(text: &str) -> usize {
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        match character {
            '>' if text[..at].ends_with('-') => {}
            '<' | '(' | '[' => depth += 1,
            '>' | ')' | ']' | ',' | ';' if depth == 0 => return at,
            '>' | ')' | ']' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

/// rustc writes `&dyn A + B`, but reads only `&(dyn A + B)`.
pub fn with_brackets(type_name: &str) -> String {
    let mut text = type_name.to_owned();
    let starts: Vec<_> = type_name.rmatch_indices("dyn ").map(|(at, _)| at).collect();
    for start in starts {
        let end = start + length(&text[start..]);
        let is_pointed_to = ["&", "mut ", "const ", "'static ", "'_ "]
            .iter()
            .any(|pointer| text[..start].ends_with(pointer));
        if is_pointed_to && text[start..end].contains('+') {
            text.insert(end, ')');
            text.insert(start, '(');
        }
    }
    text
}

/// Writes `'static` for each lifetime that is left out. In a function's type, they mean otherwise.
pub fn with_static_lifetimes(type_name: &str) -> String {
    if ["fn(", "Fn(", "FnMut(", "FnOnce("]
        .iter()
        .any(|call| type_name.contains(call))
    {
        return type_name.into();
    }
    let elided = type_name.replace("'_", "'static").replace('&', "&'static ");
    elided.replace("&'static '", "&'")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_to_several_traits_gets_its_brackets() {
        let written = "Vec<(&dyn Fn(u8, u8) -> u8 + Sync, Box<dyn A + B>, &mut dyn A)>";
        let read = "Vec<(&(dyn Fn(u8, u8) -> u8 + Sync), Box<dyn A + B>, &mut dyn A)>";
        assert_eq!(with_brackets(written), read);
    }

    #[test]
    fn elided_lifetimes_become_static() {
        let made = with_static_lifetimes("(&str, &'static u8, Cow<'_, str>)");
        assert_eq!(made, "(&'static str, &'static u8, Cow<'static, str>)");
    }
}
