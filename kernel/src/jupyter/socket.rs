//! What the channels share: binding, and the two directions of a ROUTER socket.

use anyhow::{Context, Result};
use jupyter_protocol::{ConnectionInfo, JupyterMessageContent as Content, Transport};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use zeromq::{RouterSocket, Socket, SocketRecv, SocketSend, ZmqMessage};

use super::codec::{Codec, Incoming, Parent};

pub fn address(connection: &ConnectionInfo, port: u16) -> String {
    match connection.transport {
        Transport::IPC => format!("ipc://{}-{port}", connection.ip),
        Transport::TCP => format!("tcp://{}:{port}", connection.ip),
    }
}

pub async fn bind<S: Socket>(address: &str) -> Result<S> {
    let mut socket = S::new();
    socket
        .bind(address)
        .await
        .with_context(|| format!("cannot listen on {address}"))?;
    Ok(socket)
}

/// Gives any thread a way to send on `socket`.
pub fn outbox(mut socket: impl SocketSend + Send + 'static) -> UnboundedSender<ZmqMessage> {
    let (outbox, mut outgoing) = unbounded_channel();
    tokio::spawn(async move {
        while let Some(message) = outgoing.recv().await {
            // A front end that has gone away is no reason to stop serving the others.
            let _ = socket.send(message).await;
            tokio::task::yield_now().await;
        }
    });
    outbox
}

#[derive(Clone)]
pub struct Replies {
    outbox: UnboundedSender<ZmqMessage>,
    codec: Codec,
}

impl Replies {
    pub fn send(&self, parent: &Parent, content: impl Into<Content>) {
        let _ = self.outbox.send(self.codec.reply(parent, content.into()));
    }
}

/// Binds a ROUTER socket and hands each well-signed message to `deliver`.
pub async fn router(
    address: &str,
    codec: &Codec,
    deliver: impl Fn(Incoming) + Send + 'static,
) -> Result<Replies> {
    let (sender, mut receiver) = bind::<RouterSocket>(address).await?.split();
    let replies = Replies {
        outbox: outbox(sender),
        codec: codec.clone(),
    };
    let codec = codec.clone();
    tokio::spawn(async move {
        loop {
            match receiver
                .recv()
                .await
                .map_err(anyhow::Error::from)
                .and_then(|message| codec.decode(message))
            {
                Ok(incoming) => deliver(incoming),
                Err(why) => eprintln!("oxbook: dropped a message: {why}"),
            }
            tokio::task::yield_now().await;
        }
    });
    Ok(replies)
}
