//! Signs, checks and frames messages.

use anyhow::{Context, Result, anyhow, ensure};
use bytes::Bytes;
use hmac::{Hmac, Mac};
use jupyter_protocol::{ConnectionInfo, JupyterMessage, JupyterMessageContent as Content};
use serde_json::{Map, Value};
use sha2::Sha256;
use zeromq::ZmqMessage;

const DELIMITER: &[u8] = b"<IDS|MSG>";

#[derive(Clone)]
pub struct Codec {
    signer: Option<Hmac<Sha256>>,
    session: String,
}

/// The request that a message answers.
#[derive(Clone)]
pub struct Parent {
    identities: Vec<Bytes>,
    /// Echoed as it came, because front ends match on fields that the protocol does not name.
    header: Bytes,
    pub message_type: String,
    pub cell_id: Option<String>,
}

pub struct Incoming {
    pub parent: Parent,
    /// A signed request whose content makes no sense is still owed an answer.
    pub content: Result<Content, serde_json::Error>,
}

impl Codec {
    pub fn new(connection: &ConnectionInfo) -> Result<Self> {
        let signer = if connection.key.is_empty() {
            None
        } else {
            let scheme = &connection.signature_scheme;
            ensure!(
                scheme == "hmac-sha256",
                "the signature scheme {scheme} is not supported. Use hmac-sha256"
            );
            Some(
                Hmac::new_from_slice(connection.key.as_bytes())
                    .map_err(|_| anyhow!("the key is not usable"))?,
            )
        };
        Ok(Self {
            signer,
            session: uuid::Uuid::new_v4().to_string(),
        })
    }

    fn digest(&self, parts: &[Bytes]) -> Option<Hmac<Sha256>> {
        let mut signer = self.signer.clone()?;
        parts.iter().for_each(|part| signer.update(part));
        Some(signer)
    }

    pub fn decode(&self, message: ZmqMessage) -> Result<Incoming> {
        let frames = message.into_vec();
        let delimiter = frames
            .iter()
            .position(|frame| frame == DELIMITER)
            .context("it has no delimiter")?;
        let parts = frames
            .get(delimiter + 2..delimiter + 6)
            .context("it lacks a part")?;
        if let Some(digest) = self.digest(parts) {
            let signature = hex::decode(&frames[delimiter + 1]).unwrap_or_default();
            ensure!(
                digest.verify_slice(&signature).is_ok(),
                "its signature is wrong"
            );
        }
        let header: Value = serde_json::from_slice(&parts[0])?;
        let message_type = header["msg_type"]
            .as_str()
            .context("it has no type")?
            .to_owned();
        let content = serde_json::from_slice(&parts[3])
            .and_then(|content| typed_content(&message_type, content));
        let metadata: Value = serde_json::from_slice(&parts[2]).unwrap_or_default();
        let cell_id = metadata["cellId"]
            .as_str()
            .filter(|id| id.len() <= 200)
            .map(Into::into);
        let parent = Parent {
            identities: frames[..delimiter].to_vec(),
            header: parts[0].clone(),
            message_type,
            cell_id,
        };
        Ok(Incoming { parent, content })
    }

    /// A message for the one front end that sent `parent`.
    pub fn reply(&self, parent: &Parent, content: Content) -> ZmqMessage {
        self.encode(&parent.identities, parent.header.clone(), content)
    }

    /// A message for every front end.
    pub fn broadcast(&self, parent: &Parent, content: Content) -> ZmqMessage {
        let topic = Bytes::from(content.message_type().to_owned());
        self.encode(&[topic], parent.header.clone(), content)
    }

    fn encode(&self, prefix: &[Bytes], parent_header: Bytes, content: Content) -> ZmqMessage {
        let message = JupyterMessage::new(content, None).with_session(&self.session);
        let json = |text: serde_json::Result<Vec<u8>>| {
            Bytes::from(text.unwrap_or_else(|_| b"{}".to_vec()))
        };
        let parts = [
            json(serde_json::to_vec(&message.header)),
            parent_header,
            Bytes::from_static(b"{}"),
            json(serde_json::to_vec(&message.content)),
        ];
        let signature = self
            .digest(&parts)
            .map(|digest| hex::encode(digest.finalize().into_bytes()));
        let mut frames = ZmqMessage::from(DELIMITER.to_vec());
        prefix
            .iter()
            .rev()
            .for_each(|frame| frames.push_front(frame.clone()));
        frames.push_back(signature.unwrap_or_default().into());
        parts.into_iter().for_each(|part| frames.push_back(part));
        frames
    }
}

/// Fills in the fields that front ends may leave out but the types require.
fn typed_content(
    message_type: &str,
    mut content: Map<String, Value>,
) -> serde_json::Result<Content> {
    let defaults: &[(&str, Value)] = match message_type {
        "execute_request" => &[("silent", false.into()), ("store_history", true.into())],
        "history_request" => &[
            ("output", false.into()),
            ("raw", true.into()),
            ("unique", false.into()),
            ("pattern", "*".into()),
            ("n", (-1).into()),
            ("start", 0.into()),
            ("stop", 0.into()),
        ],
        "shutdown_request" => &[("restart", false.into())],
        "input_reply" => &[("status", "ok".into())],
        _ => &[],
    };
    content.retain(|_, value| !value.is_null());
    for (field, value) in defaults {
        content.entry(*field).or_insert_with(|| value.clone());
    }
    Content::from_type_and_content(message_type, content.into())
}
