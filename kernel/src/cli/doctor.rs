//! Checks each part in turn, and gives a remedy for each that fails.

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};
use oxbook_wire::{Output, Resume};
use serde_json::Value;

use super::{python, say};
use crate::installation::{Installation, toolchain};
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Handler, Stdio};
use crate::scratch::Scratch;
use crate::session::Session;

const REINSTALL: &str = "Install oxbook again";
/// Each has a name, says whether it needs Rust, and gives something that its output must hold.
const CELLS: [(&str, bool, &str, &str); 4] = [
    ("SQL cell", false, "%sql SELECT 1000 + 234", "1234"),
    (
        "Chart",
        false,
        "%sql --chart bar --key id --value n SELECT id, 1 AS n FROM range(3)",
        "image/png",
    ),
    ("Rust cell", true, "1000 + 234", "1234"),
    (
        "Frame cell",
        true,
        r#"df!("n" => [1000, 234])?.lazy().sum()"#,
        "1234",
    ),
];

#[derive(Default)]
struct Transcript(Mutex<String>);

impl Audience for Transcript {
    fn print(&self, _: Stdio, _: String) {}

    fn show(&self, output: Output) {
        let (Output::Value(bundle)
        | Output::Display { bundle, .. }
        | Output::Update { bundle, .. }) = output;
        let shown = format!(
            "{:?} {:?}",
            Vec::from_iter(bundle.data.keys()),
            bundle.data.get("text/plain")
        );
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push_str(&shown);
    }

    fn ask(&self, _: String, _: bool) -> Resume {
        Err("there is nobody to ask".into())
    }
}

pub fn run() -> ExitCode {
    let mut is_well = true;
    let mut report = |name: &str, outcome: Result<String>| {
        is_well &= outcome.is_ok();
        say(match &outcome {
            Ok(detail) => format!("ok       {name:<12} {detail}").trim_end().into(),
            Err(why) => format!("FAILED   {name:<12} {why:#}"),
        });
        outcome.is_ok()
    };
    let has_rust = report(
        "Toolchain",
        toolchain::find()
            .map(|found| format!("{} in {}", toolchain::VERSION, found.folder.display())),
    ) & report("Linker", toolchain::check_linker().map(|()| "cc".into()));
    let has_runtime = report(
        "Runtime",
        Installation::find().map(|found| found.folder.display().to_string()),
    );
    report(
        "JupyterLab",
        python::jupyter("jupyter-lab", "jupyterlab")
            .and_then(|mut lab| answer(lab.arg("--version"))),
    );
    report("Kernel spec", kernel_spec());
    let mut session = has_runtime.then(start);
    for (name, needs_rust, code, expected) in CELLS {
        match session.as_mut().filter(|_| has_rust || !needs_rust) {
            Some(Ok((session, _))) => drop(report(name, run_cell(session, code, expected))),
            Some(Err(why)) => drop(report(name, Err(anyhow!("{why:#}")))),
            None => say(format!("skipped  {name}")),
        }
    }
    if is_well {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn answer(jupyter: &mut Command) -> Result<String> {
    let output = jupyter
        .output()
        .ok()
        .filter(|output| output.status.success());
    let output =
        output.context("Jupyter does not start. Run `pip install --upgrade jupyterlab`")?;
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

fn kernel_spec() -> Result<String> {
    let listing = answer(
        python::jupyter("jupyter-kernelspec", "jupyter_client.kernelspecapp")?
            .args(["list", "--json"]),
    )?;
    let found =
        serde_json::from_str::<Value>(&listing).unwrap_or_default()["kernelspecs"]["oxbook"].take();
    let folder = found["resource_dir"]
        .as_str()
        .context("Jupyter does not find it. Run `oxbook install`")?;
    let program = PathBuf::from(found["spec"]["argv"][0].as_str().unwrap_or_default());
    // The wheel's spec starts it through Python.
    let is_this = found["spec"]["argv"][1] == "-m"
        || program.canonicalize().ok() == std::env::current_exe()?.canonicalize().ok();
    ensure!(
        is_this,
        "{folder} starts {}, which is not this oxbook. Run `oxbook install`",
        program.display()
    );
    Ok(folder.into())
}

fn start() -> Result<(Session, Scratch)> {
    let scratch = Scratch::create().context("cannot make a temporary folder. Set TMPDIR")?;
    Ok((
        Session::start(
            Installation::find()?,
            scratch.path(),
            None,
            Interrupt::default(),
        )?,
        scratch,
    ))
}

fn run_cell(session: &mut Session, code: &str, expected: &str) -> Result<String> {
    let transcript = Arc::new(Transcript::default());
    session
        .execute(code, None, transcript.clone())
        .map_err(|failure| anyhow!("{}. {REINSTALL}", failure.message))?;
    let is_right = transcript
        .0
        .lock()
        .is_ok_and(|shown| shown.contains(expected));
    ensure!(is_right, "its output is wrong. {REINSTALL}");
    Ok(String::new())
}
