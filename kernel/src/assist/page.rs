//! Reads a page that rustdoc wrote.

use std::sync::LazyLock;

use regex::Regex;

/// How much of an item's documentation Shift-Tab shows.
const MAX_DOCS_BYTES: usize = 6_000;

#[derive(Default)]
pub struct Page {
    pub declaration: String,
    pub docs: String,
    /// A type's methods, fields and variants, or a module's items.
    pub members: Vec<Member>,
}

#[derive(Default)]
pub struct Member {
    pub name: String,
    pub signature: String,
    pub docs: String,
    /// Whether it can follow a dot.
    pub has_receiver: bool,
    pub is_field: bool,
    /// The trait that must be in scope for it.
    pub needs: Option<String>,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are tested")
}

/// The text within the first element that `opening` starts. It holds no other element of its kind.
fn within<'a>(html: &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    Some(html.split_once(opening)?.1.split_once(closing)?.0)
}

fn text(html: &str) -> String {
    static MARKUP: LazyLock<Regex> = LazyLock::new(|| pattern(r"<[^>]*>|[§ⓘ]"));
    let spaced = html
        .replace("<div class=\"where\">", "\n")
        .replace("</p>", "\n")
        .replace("</pre>", "\n")
        .replace("<li>", "- ");
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&#39;", "'"),
        ("&nbsp;", " "),
        ("&amp;", "&"),
    ];
    let plain = MARKUP.replace_all(&spaced, "").into_owned();
    entities
        .iter()
        .fold(plain, |text, (entity, character)| {
            text.replace(entity, character)
        })
        .trim()
        .to_owned()
}

fn docs(html: &str) -> String {
    let block = within(html, "<div class=\"docblock\">", "</details>")
        .or_else(|| within(html, "<div class='docblock'>", "</div>"));
    let docs = text(block.unwrap_or_default());
    docs[..docs.floor_char_boundary(MAX_DOCS_BYTES)]
        .trim_end_matches("Read more")
        .trim_end()
        .to_owned()
}

impl Page {
    pub fn of_item(html: &str) -> Self {
        static SECTION: LazyLock<Regex> = LazyLock::new(|| {
            pattern(
                r#"<(?:section|span) id="(impl|method|tymethod|variant|structfield|associatedconstant)[.-]([^"-]*)[^"]*"|<h2 id="(deref|implementors|foreign)"#,
            )
        });
        static TRAIT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\w+)(?:<.*>)? for "));
        static RECEIVER: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"\(\s*&?('\w+ )?(mut )?self\b"));
        let sections: Vec<_> = SECTION.captures_iter(html).collect();
        let starts: Vec<_> = sections
            .iter()
            .map(|found| found.get_match().start())
            .chain([html.len()])
            .collect();
        let mut page = Self {
            declaration: text(
                within(html, "<pre class=\"rust item-decl\">", "</pre>").unwrap_or_default(),
            ),
            docs: docs(&html[..starts[0]]),
            members: Vec::new(),
        };
        let mut needs = None;
        for (found, bounds) in sections.iter().zip(starts.windows(2)) {
            let section = &html[bounds[0]..bounds[1]];
            let header = within(section, "class=\"code-header\">", "</h")
                .or_else(|| within(section, "<code>", "</code>"));
            let signature = text(header.unwrap_or_default()).replacen("pub(crate) ", "", 1);
            match found
                .get(1)
                .or(found.get(3))
                .map_or("", |kind| kind.as_str())
            {
                "impl" => needs = TRAIT.captures(&signature).map(|found| found[1].to_owned()),
                "deref" => needs = None,
                // The rest of a trait's page is about other types.
                "implementors" | "foreign" => break,
                _ if section.contains("stab unstable") || found[2].contains('.') => {}
                kind => {
                    let is_field = kind == "structfield";
                    let has_receiver = is_field || RECEIVER.is_match(&signature);
                    let needs = needs.clone();
                    page.members.push(Member {
                        name: found[2].into(),
                        docs: docs(section),
                        signature,
                        has_receiver,
                        is_field,
                        needs,
                    });
                }
            }
        }
        page
    }

    pub fn of_module(html: &str) -> Self {
        static ITEM: LazyLock<Regex> = LazyLock::new(|| {
            pattern(
                r#"(?s)<dt(?: id="reexport\.(\w+)")?[^>]*>(?:<a class="(\w+)"[^>]*>(.*?)</a>)?(.*?)</dt>(?:<dd>(.*?)</dd>)?"#,
            )
        });
        let stable = ITEM
            .captures_iter(html)
            .filter(|found| !found[4].contains("stab unstable"));
        let members = stable.filter_map(|found| {
            let part = |place| found.get(place).map(|part| text(part.as_str()));
            let name = part(1).or(part(3))?
                + if part(2).is_some_and(|kind| kind == "macro") {
                    "!"
                } else {
                    ""
                };
            Some(Member {
                name,
                docs: part(5).unwrap_or_default(),
                ..Member::default()
            })
        });
        Self {
            declaration: String::new(),
            docs: docs(html),
            members: members.collect(),
        }
    }
}
