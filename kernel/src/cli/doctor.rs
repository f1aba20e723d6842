//! Checks each part in turn, and gives a remedy for each that fails.

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

use super::trial::{CHECKS, Trial};
use super::{python, say};
use crate::installation::optimised::{self, Status};
use crate::installation::{Installation, Profile, toolchain};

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
    let has_runtime = report("Runtime", Installation::find().and_then(describe_build));
    report(
        "JupyterLab",
        python::jupyter("jupyter-lab", "jupyterlab")
            .and_then(|mut lab| answer(lab.arg("--version"))),
    );
    report("Kernel spec", kernel_spec());
    let mut trial = has_runtime.then(Trial::start);
    for check in &CHECKS {
        let outcome = match trial.as_mut().filter(|_| has_rust || !check.needs_rust) {
            Some(Ok(trial)) => trial
                .run(check)
                .map_err(|why| anyhow!("{why}. {}", remedy(check.needs_rust))),
            Some(Err(why)) => Err(anyhow!("{why:#}")),
            None => {
                say(format!("skipped  {}", check.name));
                continue;
            }
        };
        report(check.name, outcome.map(|()| String::new()));
    }
    if is_well {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn describe_build(installation: Installation) -> Result<String> {
    installation.check_complete()?;
    let profile = installation.profile;
    let next = match (profile, optimised::status()) {
        (Profile::Optimised, _) | (_, Status::Ready) => "",
        (_, Status::Building) => ". The optimised one is being built",
        (_, Status::NotBuilt) => ". `oxbook optimise` makes the optimised one",
    };
    Ok(format!(
        "the {profile} build, in {}{next}",
        installation.folder.display()
    ))
}

fn remedy(needs_rust: bool) -> String {
    if needs_rust && toolchain::find().is_ok_and(|found| !found.is_tested()) {
        format!("This Rust is untested. {}", toolchain::use_tested())
    } else {
        "Install oxbook again".into()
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
    // The quick build keeps its own path as the first argument when it starts the optimised one.
    let first_argument = std::env::args_os().next().unwrap_or_default();
    let is_own = [std::env::current_exe()?, first_argument.into()]
        .iter()
        .filter_map(|own| own.canonicalize().ok())
        .any(|own| program.canonicalize().is_ok_and(|named| named == own));
    // The wheel's spec starts it through Python.
    let is_this = is_own || found["spec"]["argv"][1] == "-m";
    ensure!(
        is_this,
        "{folder} starts {}, which is not this oxbook. Run `oxbook install`",
        program.display()
    );
    Ok(folder.into())
}
