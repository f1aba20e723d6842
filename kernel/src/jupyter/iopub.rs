//! The IOPub channel: status and outputs, for every front end.

use anyhow::Result;
use jupyter_protocol::{
    DisplayData, ExecuteResult, ExecutionCount, JupyterMessageContent as Content, Media, MediaType,
    Status, Transient, UpdateDisplayData,
};
use oxbook_wire::Output;
use serde_json::{Map, Value};
use tokio::sync::mpsc::UnboundedSender;
use zeromq::{PubSocket, ZmqMessage};

use super::codec::{Codec, Parent};
use super::socket;

#[derive(Clone)]
pub struct IoPub {
    outbox: UnboundedSender<ZmqMessage>,
    codec: Codec,
}

pub async fn start(address: &str, codec: &Codec) -> Result<IoPub> {
    Ok(IoPub {
        outbox: socket::outbox(socket::bind::<PubSocket>(address).await?),
        codec: codec.clone(),
    })
}

impl IoPub {
    pub fn publish(&self, parent: &Parent, content: impl Into<Content>) {
        let _ = self
            .outbox
            .send(self.codec.broadcast(parent, content.into()));
    }

    /// Does `work` between a busy and an idle status.
    pub fn busy<T>(&self, parent: &Parent, work: impl FnOnce() -> T) -> T {
        self.publish(parent, Status::busy());
        let done = work();
        self.publish(parent, Status::idle());
        done
    }

    pub fn show(&self, parent: &Parent, output: Output, execution_count: ExecutionCount) {
        let content: Content = match output {
            Output::Value(bundle) => {
                let (data, metadata) = (media(bundle.data), bundle.metadata);
                ExecuteResult {
                    execution_count,
                    data,
                    metadata,
                    transient: Some(Transient::default()),
                }
                .into()
            }
            Output::Display { bundle, id } => {
                let transient = id.map(|id| Transient {
                    display_id: Some(id),
                });
                DisplayData {
                    data: media(bundle.data),
                    metadata: bundle.metadata,
                    transient,
                }
                .into()
            }
            Output::Update { bundle, id } => {
                let transient = Transient {
                    display_id: Some(id),
                };
                UpdateDisplayData {
                    data: media(bundle.data),
                    metadata: bundle.metadata,
                    transient,
                }
                .into()
            }
        };
        self.publish(parent, content);
    }
}

fn media(data: Map<String, Value>) -> Media {
    Media::new(data.into_iter().map(MediaType::Other).collect())
}
