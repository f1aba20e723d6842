//! The heartbeat channel: an echo.

use anyhow::Result;
use zeromq::{RouterSocket, SocketRecv, SocketSend};

pub async fn start(address: &str) -> Result<()> {
    let mut socket: RouterSocket = super::socket::bind(address).await?;
    tokio::spawn(async move {
        loop {
            if let Ok(ping) = socket.recv().await {
                let _ = socket.send(ping).await;
            }
            tokio::task::yield_now().await;
        }
    });
    Ok(())
}
