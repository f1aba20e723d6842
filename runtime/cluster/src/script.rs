//! What must be known of SQL that is sent on unparsed: where its statements end, and which names it reads.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

/// The words after which a comma or a bracket no longer leads to a table.
const AFTER_TABLES: &str = "select where group order having limit qualify window lateral pivot unpivot values set sort cluster distribute";

/// Each token's place. Comments and spaces are left out.
fn tokens(text: &str) -> Vec<Range<usize>> {
    static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r#"(?s)--[^\n]*|/\*|[rR]'[^']*'?|[rR]"[^"]*"?|'(?:[^'\\]|\\.)*'?|"(?:[^"\\]|\\.)*"?|(?:`[^`]*`?)+|::|\w+|\S"#).ok()
    });
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(token) = TOKEN.as_ref().and_then(|token| token.find_at(text, at)) {
        at = token.end();
        let mut depth = usize::from(token.as_str() == "/*");
        if depth == 0 && !token.as_str().starts_with("--") {
            tokens.push(token.range());
        }
        while depth > 0 && at < text.len() {
            (depth, at) = match text.as_bytes()[at..] {
                [b'/', b'*', ..] => (depth + 1, at + 2),
                [b'*', b'/', ..] => (depth - 1, at + 2),
                _ => (depth, at + 1),
            };
        }
    }
    tokens
}

pub struct Statement<'a> {
    pub text: &'a str,
    /// Where it starts in the cell.
    pub start: usize,
    words: Vec<&'a str>,
}

pub fn statements(text: &str) -> Vec<Statement<'_>> {
    let tokens = tokens(text);
    // A compound statement has semicolons of its own.
    let is_compound = tokens
        .first()
        .is_some_and(|first| text[first.clone()].eq_ignore_ascii_case("begin"));
    let parts = tokens.split(|token| !is_compound && &text[token.clone()] == ";");
    let statement = |part: &[Range<usize>]| {
        let (start, end) = (part.first()?.start, part.last()?.end);
        Some(Statement {
            text: &text[start..end],
            start,
            words: part.iter().map(|token| &text[token.clone()]).collect(),
        })
    };
    parts.filter_map(statement).collect()
}

fn is_one_of(word: &str, choices: &str) -> bool {
    choices
        .split(' ')
        .any(|choice| choice.eq_ignore_ascii_case(word))
}

fn name(word: &str) -> String {
    word.strip_prefix('`')
        .and_then(|word| word.strip_suffix('`'))
        .map_or(word.into(), |word| word.replace("``", "`"))
}

impl Statement<'_> {
    fn word(&self, place: usize) -> &str {
        self.words.get(place).unwrap_or(&"")
    }

    /// The unqualified names in the places of tables that are read, but not those that its own `WITH` defines.
    pub fn tables(&self) -> Vec<String> {
        let (mut among_tables, mut tables, mut own) = (vec![false], Vec::new(), Vec::new());
        let only_reads = !is_one_of(self.word(0), "create drop alter truncate replace");
        for (place, word) in self.words.iter().enumerate().skip(1) {
            let (before, after) = (self.word(place - 1), self.word(place + 1));
            match before {
                "(" => among_tables.push(among_tables.last() == Some(&true)),
                ")" if among_tables.len() > 1 => drop(among_tables.pop()),
                _ if is_one_of(before, "from join") || is_one_of(before, AFTER_TABLES) => {
                    among_tables
                        .last_mut()
                        .into_iter()
                        .for_each(|last| *last = is_one_of(before, "from join"));
                }
                _ => {}
            }
            let is_table = is_one_of(before, "from join using describe desc")
                || is_one_of(before, "table")
                    && (only_reads || is_one_of(self.word(place.wrapping_sub(2)), "as"))
                || [",", "("].contains(&before) && among_tables.last() == Some(&true);
            if is_one_of(before, "with recursive ,")
                && is_one_of(after, "as")
                && self.word(place + 2) == "("
            {
                own.push(name(word).to_lowercase());
            } else if is_table && ![".", "("].contains(&after) {
                tables.push(name(word));
            }
        }
        tables.retain(|table| !own.contains(&table.to_lowercase()));
        tables
    }

    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.words
            .windows(2)
            .filter(|pair| pair[0] == ":")
            .map(|pair| pair[1])
    }

    /// The temporary view that it makes, or with `false` the one that it drops.
    pub fn view(&self) -> Option<(String, bool)> {
        let view = self
            .words
            .iter()
            .take(6)
            .position(|word| is_one_of(word, "view"))?;
        let place = (view + 1..).find(|place| !is_one_of(self.word(*place), "if not exists"))?;
        let is_made = is_one_of(self.word(0), "create")
            && is_one_of(self.word(view.wrapping_sub(1)), "temp temporary");
        (is_made || is_one_of(self.word(0), "drop"))
            .then(|| (name(self.word(place)).to_lowercase(), is_made))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_a_bare_semicolon_ends_a_statement() {
        let parts = statements("a ';\\';' r'\\' `;` /* ; /* ; */ é; */ b; -- c;\n;d");
        assert_eq!(
            parts
                .iter()
                .map(|part| part.words.len())
                .collect::<Vec<_>>(),
            [5, 1]
        );
    }

    #[test]
    fn tables_are_told_from_columns() {
        let text = "WITH w AS (SELECT x, y FROM a) SELECT z, (SELECT 1 FROM `b``c`) FROM w, d JOIN db.e ON true, f GROUP BY g, h";
        let mut tables = statements(text)[0].tables();
        tables.retain(|table| table != "SELECT");
        assert_eq!(tables, ["a", "b`c", "d", "f"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_text_is_cut_into_its_own_parts(text in r#"(/\*|\*/|--|[;'"`\\(),:é\n ]|from|view|drop|r){0,30}"#) {
            for statement in statements(&text) {
                prop_assert!(text[statement.start..].starts_with(statement.text));
                let _ = (statement.tables(), statement.view());
            }
        }
    }
}
