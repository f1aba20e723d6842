//! evcxr's `:` commands.

use std::process::Command;

use oxbook_magics::Directive;
use oxbook_wire::Failure;

use super::{Requester, Session, usage};
use crate::installation::toolchain;
use crate::jupyter::Stdio;
use crate::secrets;

impl Session {
    pub(super) fn follow(
        &mut self,
        directive: Directive,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let say = |text: &str| audience.print(Stdio::Stdout, format!("{}\n", text.trim_end()));
        let (compiler, user) = (&mut self.cells.compiler, audience.as_ref());
        match directive {
            Directive::Dependency(name, _) if name == "polars" => {
                say("polars is already built and loaded, so this line is not needed.")
            }
            Directive::Dependency(name, specification) => compiler
                .change_crates(user, |crates| crates.add(&name, specification.as_deref()))?,
            Directive::Offline(offline) => {
                compiler.change_crates(user, |crates| crates.offline = offline)?
            }
            Directive::BuildEnvironment(name, value) => {
                compiler.change_crates(user, |crates| crates.environment.push((name, value)))?
            }
            Directive::ShowDependencies if compiler.crates().added.is_empty() => {
                say("No crates have been added.")
            }
            Directive::ShowDependencies => {
                for (name, specification) in &compiler.crates().added {
                    say(&secrets::mask_code(
                        &specification
                            .as_ref()
                            .map_or(name.clone(), |specification| {
                                format!("{name} = {specification}")
                            }),
                    ));
                }
            }
            Directive::Format(format) => self.cells.format = Some(format),
            Directive::Describe(name) => {
                let found = self
                    .assistant
                    .describe(&name, name.len(), &mut self.cells, user);
                say(&found.ok_or_else(|| usage(format!("Nothing is known of `{name}`.")))?);
            }
            Directive::Explain => {
                let code = self
                    .cells
                    .last_error_code
                    .as_ref()
                    .ok_or_else(|| usage("There is no compile error to explain."))?;
                let explanation = Command::new(toolchain::find().map_err(usage)?.tool("rustc"))
                    .args(["--explain", code])
                    .output()
                    .map_err(usage)?;
                say(&String::from_utf8_lossy(&explanation.stdout));
            }
            Directive::Timing => {
                self.times_every_cell ^= true;
                say(&format!("Timing: {}", self.times_every_cell));
            }
            Directive::CompileFolder => say(&compiler.folder.to_string_lossy()),
            Directive::Version => say(&format!(
                "oxbook {}, evcxr 0.22, {}",
                env!("CARGO_PKG_VERSION"),
                toolchain::VERSION
            )),
            Directive::Restart => self.restart(audience),
            Directive::Clear => {
                compiler.change_crates(user, |crates| crates.added.clear())?;
                (self.cells.scope, self.cells.items) = Default::default();
                self.worker.restart();
                self.worker.discard_backup();
            }
        }
        Ok(())
    }
}
