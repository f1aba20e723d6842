//! The control channel: interrupts and shutdown, answered even while a cell runs.

use std::time::Duration;

use anyhow::Result;
use jupyter_protocol::{
    InterruptReply, JupyterMessageContent as Content, ReplyStatus, ShutdownReply,
};
use tokio::sync::mpsc::unbounded_channel;
use tokio::task::JoinHandle;

use super::codec::{Codec, Incoming};
use super::iopub::IoPub;
use super::{info, socket};
use crate::interrupt::Interrupt;

/// Time for the last messages to leave their sockets.
pub const FAREWELL: Duration = Duration::from_millis(30);

/// The task ends when a shutdown has been answered.
pub async fn serve(
    address: &str,
    codec: &Codec,
    iopub: &IoPub,
    interrupt: &Interrupt,
) -> Result<JoinHandle<()>> {
    let (deliver, mut requests) = unbounded_channel();
    let replies =
        socket::router(address, codec, move |request| drop(deliver.send(request))).await?;
    let (iopub, interrupt) = (iopub.clone(), interrupt.clone());
    Ok(tokio::spawn(async move {
        while let Some(Incoming { parent, content }) = requests.recv().await {
            match content {
                Ok(Content::InterruptRequest(_)) => {
                    interrupt.raise();
                    replies.send(&parent, InterruptReply::new());
                }
                Ok(Content::KernelInfoRequest(_)) => {
                    iopub.busy(&parent, || replies.send(&parent, info::kernel_info()))
                }
                Ok(Content::ShutdownRequest(request)) => {
                    let reply = ShutdownReply {
                        restart: request.restart,
                        status: ReplyStatus::Ok,
                        error: None,
                    };
                    iopub.busy(&parent, || replies.send(&parent, reply));
                    return tokio::time::sleep(FAREWELL).await;
                }
                _ => eprintln!(
                    "oxbook: ignored {} on the control channel",
                    parent.message_type
                ),
            }
        }
    }))
}
