//! The `%` and `%%` magics.

use std::path::PathBuf;

use crate::words::{Words, variable_name};
use crate::{Command, Place, Repeats, UsageError, configure, directive, parse_at, sql, unknown};

/// Each one's name, arguments and purpose.
const MAGICS: &[(&str, &str, &str)] = &[
    (
        "%%sql",
        "[-o NAME] [-n ROWS] [-q] [--local] [--export FILE] [--dialect spark|polars] [--chart TYPE …]",
        "Runs the cell as Spark SQL, or as polars SQL.",
    ),
    (
        "%sql",
        "[FLAGS] QUERY",
        "Runs Spark SQL, with the flags of %%sql.",
    ),
    (
        "%connect",
        "[sc://HOST:PORT]",
        "Sends SQL to a Spark cluster, or says where it goes.",
    ),
    ("%disconnect", "", "Runs SQL on this machine again."),
    ("%help", "[MAGIC]", "Explains the magics, or one of them."),
    ("%lsmagic", "", "Lists the magics."),
    ("%who", "[NAME…]", "Lists the variables and their types."),
    (
        "%time",
        "CODE",
        "Runs a line once, and says how long it took.",
    ),
    (
        "%%time",
        "",
        "Runs the cell once, and says how long it took.",
    ),
    (
        "%timeit",
        "[-n LOOPS] [-r RUNS] CODE",
        "Runs a line of Rust many times, optimised, and gives the time of one.",
    ),
    (
        "%%timeit",
        "[-n LOOPS] [-r RUNS]",
        "Does the same for the cell.",
    ),
    (
        "%history",
        "[-n]",
        "Prints the cells that were run. -n numbers them.",
    ),
    (
        "%env",
        "[NAME[=VALUE]]",
        "Shows or sets environment variables. Secrets are masked.",
    ),
    (
        "%run",
        "FILE",
        "Runs another notebook, or a file of Rust or SQL, in this kernel.",
    ),
    ("%load", "FILE", "Replaces the cell with a file's text."),
    (
        "%%capture",
        "[NAME]",
        "Hides the cell's output, and binds what it printed as a String.",
    ),
    (
        "%%writefile",
        "[-a] FILE",
        "Writes the cell to a file. -a appends.",
    ),
    ("%%html", "", "Shows the cell as HTML."),
    ("%%markdown", "", "Shows the cell as Markdown."),
    ("%%sh", "", "Runs the cell in sh."),
    ("%%bash", "", "Runs the cell in bash."),
    (
        "%%configure",
        "[-f] [JSON]",
        "Shows or sets threads, rows, held_rows, opt, backup_mb, fetch_mb and dialect.",
    ),
];

const OTHER_LANGUAGES: &[&str] = &["pyspark", "python", "spark", "scala", "sparkr", "csharp"];

pub fn names() -> impl Iterator<Item = &'static str> {
    MAGICS.iter().map(|(name, ..)| *name)
}

pub fn help(name: &str) -> Option<String> {
    let found = MAGICS
        .iter()
        .filter(|(known, ..)| known.trim_start_matches('%') == name.trim_start_matches('%'));
    Some(explain(found)).filter(|text| !text.is_empty())
}

pub fn explain<'a>(rows: impl Iterator<Item = &'a (&'a str, &'a str, &'a str)>) -> String {
    rows.map(|(name, arguments, purpose)| {
        format!(
            "{}\n    {purpose}\n",
            format!("{name} {arguments}").trim_end()
        )
    })
    .collect()
}

fn usage(name: &str) -> UsageError {
    UsageError(format!(
        "Write {}",
        explain(MAGICS.iter().filter(|(known, ..)| *known == name)).trim_end()
    ))
}

/// `rest` is what follows the name: its line or, for a `%%` magic, the cell.
pub fn parse(name: &str, rest: &str, place: Place) -> Result<Command, UsageError> {
    let (line, body) = rest.split_once('\n').unwrap_or((rest, ""));
    let mut words = Words { rest: line };
    let inner = |text, line| {
        parse_at(
            text,
            Place {
                line,
                nesting: place.nesting + 1,
            },
        )
        .map(Box::new)
    };
    let path = |word: Option<String>| word.map(PathBuf::from).ok_or_else(|| usage(name));
    let command = match name {
        "%%sql" | "%sql" => return Ok(Command::Sql(Box::new(sql::parse(rest, place.line)?))),
        "%%configure" => return configure::parse(rest).map(Command::Configure),
        "%time" | "%%time" if rest.trim().is_empty() => return Err(usage(name)),
        "%time" | "%%time" => return inner(rest, place.line).map(Command::Time),
        "%timeit" | "%%timeit" => return timeit(name, rest, place),
        "%env" => return environment(line).ok_or_else(|| usage(name)),
        "%help" => Command::Print(match words.next()? {
            None => explain(MAGICS.iter()) + "\n:help lists evcxr's commands, such as :dep.\n",
            Some(topic) => crate::help(&topic).ok_or_else(|| unknown_magic(&topic))?,
        }),
        "%lsmagic" => {
            let (cell, line): (Vec<_>, Vec<_>) = names().partition(|name| name.starts_with("%%"));
            let commands = directive::names().collect::<Vec<_>>().join(" ");
            Command::Print(format!(
                "Line magics: {}\nCell magics: {}\nCommands: {commands}\n",
                line.join(" "),
                cell.join(" ")
            ))
        }
        "%who" => {
            return Ok(Command::Who(
                line.split_whitespace().map(Into::into).collect(),
            ));
        }
        "%history" => Command::History {
            numbered: words.switch("-n"),
        },
        "%connect" => Command::Connect(words.value()?),
        "%disconnect" => Command::Disconnect,
        "%run" => Command::Run(path(words.value()?)?),
        "%load" => Command::Load(path(words.value()?)?),
        "%%capture" => {
            let variable = words.value()?.map(variable_name).transpose()?;
            Command::Capture {
                variable,
                body: inner(body, place.line + 1)?,
            }
        }
        "%%writefile" => {
            let append = words.switch("-a") || words.switch("--append");
            let (path, append) = (path(words.value()?)?, append || words.switch("-a"));
            let newline = if body.is_empty() || body.ends_with('\n') {
                ""
            } else {
                "\n"
            };
            Command::WriteFile {
                path,
                append,
                content: [body, newline].concat(),
            }
        }
        "%%html" => Command::Show {
            mime_type: "text/html",
            content: body.into(),
        },
        "%%markdown" => Command::Show {
            mime_type: "text/markdown",
            content: body.into(),
        },
        "%%sh" => Command::Shell {
            program: "sh",
            script: body.into(),
        },
        "%%bash" => Command::Shell {
            program: "bash",
            script: body.into(),
        },
        _ if OTHER_LANGUAGES.contains(&name.trim_start_matches('%')) => {
            return Err(UsageError(format!(
                "`{name}` is not a language of oxbook, which runs Rust and SQL. Put a query in a `%%sql` \
                 cell, which speaks Spark SQL. Write the rest in Rust, where `sql(\"…\")?` stands for `spark.sql` and \
                 `read_parquet(path)?` for `spark.read.parquet`."
            )));
        }
        _ => return Err(unknown_magic(name)),
    };
    if words.rest.trim().is_empty() {
        Ok(command)
    } else {
        Err(usage(name))
    }
}

fn unknown_magic(name: &str) -> UsageError {
    unknown("magic", name, &names().collect::<Vec<_>>())
}

fn timeit(name: &str, rest: &str, place: Place) -> Result<Command, UsageError> {
    let line_end = rest.find('\n').unwrap_or(rest.len());
    let mut words = Words {
        rest: &rest[..line_end],
    };
    let mut repeats = Repeats { loops: 0, runs: 7 };
    while let Some(flag) = ["-n", "-r"].into_iter().find(|flag| words.switch(flag)) {
        let count = words
            .next()?
            .and_then(|count| count.parse().ok())
            .filter(|count| *count > 0);
        *(if flag == "-n" {
            &mut repeats.loops
        } else {
            &mut repeats.runs
        }) = count.ok_or_else(|| usage(name))?;
    }
    match parse_at(
        &rest[line_end - words.rest.len()..],
        Place {
            nesting: place.nesting + 1,
            ..place
        },
    )? {
        Command::Rust(code) => Ok(Command::Timeit(code, repeats)),
        _ => Err(UsageError(format!(
            "`{name}` times Rust code. For a query, write `%timeit sql(\"…\")?`."
        ))),
    }
}

/// As in IPython, the value is the rest of the line, quotes and all.
pub fn environment(line: &str) -> Option<Command> {
    let line = line.trim();
    if line.contains('\0') {
        return None;
    }
    match line.split_once(|c: char| c == '=' || c.is_whitespace()) {
        None => Some(Command::ShowEnvironment(
            Some(line.to_owned()).filter(|name| !name.is_empty()),
        )),
        Some(("", _)) => None,
        Some((name, _)) => {
            let value = line[name.len()..].trim_start();
            let value = value.strip_prefix('=').unwrap_or(value).trim_start();
            Some(Command::SetEnvironment {
                name: name.into(),
                value: value.into(),
            })
        }
    }
}
