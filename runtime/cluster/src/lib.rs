//! A client of Spark Connect.
//!
//! `session` runs a cell's statements, and `answer` holds the last one's result on the server. `translate` writes the
//! plans of a result view as SQL over that result. `link` and `execution` speak the protocol.

mod address;
mod answer;
mod arrow;
mod error;
mod execution;
mod handshake;
mod link;
mod messages;
mod script;
mod session;
mod translate;

pub use answer::{Answer, Limit};
pub use error::Error;
pub use session::{Release, Session};
