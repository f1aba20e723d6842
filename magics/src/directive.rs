//! evcxr's `:` commands.

use crate::{Command, Configuration, Optimisation, UsageError, magic, unknown};

#[derive(Debug, PartialEq)]
pub enum Directive {
    /// A crate's name and what follows `=` in a manifest, or a path and nothing.
    Dependency(String, Option<String>),
    ShowDependencies,
    Offline(bool),
    BuildEnvironment(String, String),
    Format(String),
    Describe(String),
    Explain,
    Timing,
    CompileFolder,
    Version,
    Restart,
    Clear,
}

const DIRECTIVES: &[(&str, &str, &str)] = &[
    (
        ":dep",
        "NAME [= SPECIFICATION] | PATH",
        "Adds a crate, as a line of Cargo.toml would.",
    ),
    (":show_deps", "", "Lists the crates that were added."),
    (":offline", "0|1", "Keeps cargo off the network."),
    (
        ":build_env",
        "NAME=VALUE",
        "Sets an environment variable for cargo and rustc.",
    ),
    (":env", "[NAME[=VALUE]]", "The same as %env."),
    (":vars", "", "The same as %who."),
    (":type", "NAME", "Gives a variable's type."),
    (":t", "NAME", "The same as :type."),
    (":doc", "NAME", "Shows what Shift-Tab would."),
    (":opt", "auto|0|1|2|3", "Sets the optimisation level."),
    (
        ":fmt",
        "[FORMAT]",
        "Sets how a last expression is shown, such as {:#?} or {:.2?}.",
    ),
    (":explain", "", "Explains the last compile error."),
    (
        ":timing",
        "",
        "Turns on or off a report of each cell's time.",
    ),
    (
        ":last_compile_dir",
        "",
        "Gives the folder that cells are compiled in.",
    ),
    (
        ":version",
        "",
        "Gives the versions of oxbook, evcxr and rustc.",
    ),
    (
        ":restart",
        "",
        "Starts a new worker. Frames, views and the values that serde can write come back.",
    ),
    (
        ":clear",
        "",
        "Forgets every variable, view, function, type and crate.",
    ),
    (":help", "", "Lists these commands."),
];

/// Those that would change nothing, and why. A notebook written for evcxr goes on past them.
const NEEDLESS: &[(&[&str], &str)] = &[
    (
        &[":preserve_vars_on_panic"],
        "variables always outlive a panic",
    ),
    (&[":efmt"], "an error is always shown by `Display`"),
    (&[":types"], "%who gives the types"),
    (
        &[
            ":cache",
            ":clear_cache",
            ":sccache",
            ":allow_static_linking",
            ":linker",
        ],
        "polars is already built and loaded",
    ),
    (
        &[":toolchain", ":codegen_backend", ":time_passes"],
        "cells must be compiled as the runtime was",
    ),
    (
        &[
            ":load_config",
            ":internal_debug",
            ":last_error_json",
            ":quit",
        ],
        "it serves evcxr's own prompt",
    ),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    DIRECTIVES.iter().map(|(name, ..)| *name)
}

pub fn help(name: &str) -> Option<String> {
    Some(magic::explain(
        DIRECTIVES.iter().filter(|(known, ..)| *known == name),
    ))
    .filter(|text| !text.is_empty())
}

pub fn parse(name: &str, arguments: &str) -> Result<Command, UsageError> {
    if let Some((_, why)) = NEEDLESS.iter().find(|(names, _)| names.contains(&name)) {
        return Ok(Command::Print(format!(
            "`{name}` has no effect in oxbook: {why}.\n"
        )));
    }
    let Some(help) = help(name) else {
        return Err(unknown("command", name, &names().collect::<Vec<_>>()));
    };
    let usage = || UsageError(format!("Write {}", help.trim_end()));
    let arguments = match name {
        ":dep" => without_comment(arguments).trim(),
        _ => arguments.trim(),
    };
    let assignment = arguments
        .split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    Ok(Command::Directive(match (name, arguments, assignment) {
        (":help", ..) => return Ok(Command::Print(magic::explain(DIRECTIVES.iter()))),
        (":vars" | ":type" | ":t", ..) => {
            return Ok(Command::Who(
                arguments.split_whitespace().map(Into::into).collect(),
            ));
        }
        (":env", ..) => return magic::environment(arguments).ok_or_else(usage),
        (":opt", ..) => {
            let optimisation = Some(Optimisation::parse(arguments)?);
            return Ok(Command::Configure(Configuration {
                optimisation,
                ..Configuration::default()
            }));
        }
        (":dep" | ":doc", "", _) => return Err(usage()),
        (":dep", _, Some((name, specification))) => {
            Directive::Dependency(name, Some(specification))
        }
        (":dep", _, None) => Directive::Dependency(arguments.into(), None),
        (":doc", ..) => Directive::Describe(arguments.into()),
        (":offline", "0" | "1", _) => Directive::Offline(arguments == "1"),
        (":build_env", _, Some((name, value))) if !name.is_empty() && !arguments.contains('\0') => {
            Directive::BuildEnvironment(name, value)
        }
        (":fmt", "", _) => Directive::Format("{:?}".into()),
        (":fmt", ..) if is_debug_format(arguments) => Directive::Format(arguments.into()),
        (":show_deps", "", _) => Directive::ShowDependencies,
        (":explain", "", _) => Directive::Explain,
        (":timing", "", _) => Directive::Timing,
        (":last_compile_dir", "", _) => Directive::CompileFolder,
        (":version", "", _) => Directive::Version,
        (":restart", "", _) => Directive::Restart,
        (":clear", "", _) => Directive::Clear,
        _ => return Err(usage()),
    }))
}

/// Cuts off a comment in TOML's style or in Rust's.
fn without_comment(line: &str) -> &str {
    let mut quote = None;
    for (at, character) in line.char_indices() {
        let may_start = line[..at].ends_with([' ', '\t', '"', '\'', '}']);
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, _) if may_start && (character == '#' || line[at..].starts_with("//")) => {
                return &line[..at];
            }
            _ => {}
        }
    }
    line
}

fn is_debug_format(format: &str) -> bool {
    let Some(flags) = format
        .strip_prefix("{:")
        .and_then(|rest| rest.strip_suffix("?}"))
    else {
        return false;
    };
    let flags = flags.strip_prefix('#').unwrap_or(flags);
    matches!(flags, "" | "x" | "X")
        || flags
            .strip_prefix('.')
            .is_some_and(|digits| digits.parse::<u8>().is_ok() && !digits.starts_with('+'))
}
