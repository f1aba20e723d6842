//! The kernel starts its own binary for several jobs. Cargo and rustc choose the arguments of some, so the job is
//! named in the environment.

#[derive(Clone, Copy)]
pub enum Role {
    Worker,
    Relay,
    Rustc,
    Linker,
    Optimiser,
}

impl Role {
    pub const VARIABLE: &str = "OXBOOK_ROLE";

    pub fn name(self) -> &'static str {
        match self {
            Self::Worker => "worker",
            Self::Relay => "relay",
            Self::Rustc => "rustc",
            Self::Linker => "linker",
            Self::Optimiser => "optimiser",
        }
    }

    pub fn current() -> Option<Self> {
        let name = std::env::var(Self::VARIABLE).ok()?;
        [
            Self::Worker,
            Self::Relay,
            Self::Rustc,
            Self::Linker,
            Self::Optimiser,
        ]
        .into_iter()
        .find(|role| role.name() == name)
    }
}
