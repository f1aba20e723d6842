//! evcxr's `:` commands.

use std::process::Command;

use oxbook_magics::Directive;
use oxbook_wire::Failure;

use super::{Requester, Session, usage};
use crate::cells::crates::Dependency;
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
        let user = audience.as_ref();
        let crates = &mut self.cells.compiler.crates;
        match directive {
            Directive::Dependency(name, specification) => {
                let dependency = Dependency::parse(&name, specification.as_deref());
                crates.add(dependency.map_err(usage)?, user)?
            }
            Directive::Offline(offline) => crates.set_offline(offline, user)?,
            Directive::BuildEnvironment(name, value) => crates.set_variable(name, value, user)?,
            Directive::ShowDependencies if crates.added().next().is_none() => {
                say("No crates have been added.")
            }
            Directive::ShowDependencies => {
                for dependency in crates.added() {
                    let name = &dependency.name;
                    let line = dependency
                        .specification()
                        .map(|rest| format!("{name} = {rest}"));
                    say(&secrets::mask_code(line.as_ref().unwrap_or(name)));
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
            Directive::CompileFolder => say(&self.cells.compiler.folder.to_string_lossy()),
            Directive::Version => say(&format!(
                "oxbook {}, evcxr 0.22, {}",
                env!("CARGO_PKG_VERSION"),
                toolchain::VERSION
            )),
            Directive::Restart => self.restart(audience),
            Directive::Clear => {
                crates.clear();
                self.cells.scope = Default::default();
                self.cells.items = Default::default();
                self.cells.statics = Default::default();
                self.worker.restart();
                self.worker.discard_backup();
            }
        }
        Ok(())
    }
}
