//! gRPC calls to one session of one server.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use oxbook_data::remote::wait;
use polars_core::runtime::ASYNC;
use prost::Message;
use tokio::time::{sleep, timeout};
use tonic::client::Grpc;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::{Code, Request, Status, Streaming};
use tonic_prost::ProstCodec;

use crate::address::Address;
use crate::error::{Error, Result, is_passing};
use crate::messages::{Nothing, UserContext};

/// Spark's own limit on a message.
const MAX_MESSAGE_BYTES: usize = 128 << 20;
/// An error travels in headers, where a character beyond ASCII takes up to 12 bytes.
const MAX_HEADER_BYTES: u32 = 16 << 20;
const WINDOW_BYTES: u32 = 16 << 20;
/// After this long with no answer, the server is asked whether it is there. It then has `PROBE_LIMIT` to say so.
const PROBE_AFTER: Duration = Duration::from_millis(700);
const PROBE_LIMIT: Duration = Duration::from_millis(3_800);
const PROBE_EVERY: Duration = Duration::from_secs(15);
const ATTEMPTS: u32 = 3;

type Channel = Grpc<Client<HttpsConnector<HttpConnector>, tonic::body::Body>>;

pub struct Link {
    pub address: Address,
    pub session_id: String,
    /// Changes when the server has made the session anew. Sent back, it makes the server refuse rather than go on.
    pub server_id: Option<String>,
    connector: HttpsConnector<HttpConnector>,
    channel: Mutex<Option<Channel>>,
}

impl Link {
    pub fn new(address: Address, session_id: String, server_id: Option<String>) -> Result<Self> {
        let mut plain = HttpConnector::new();
        plain.enforce_http(false);
        plain.set_nodelay(true);
        #[expect(
            deprecated,
            reason = "polars brings ring, and another provider would need cmake"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let secure = match address.origin.scheme_str() {
            Some("https") => HttpsConnectorBuilder::new().with_provider_and_native_roots(provider),
            // A plain connection must not need root certificates.
            _ => rustls::ClientConfig::builder_with_provider(provider)
                .with_safe_default_protocol_versions()
                .map_err(std::io::Error::other)
                .map(|config| {
                    HttpsConnectorBuilder::new().with_tls_config(
                        config
                            .with_root_certificates(rustls::RootCertStore::empty())
                            .with_no_client_auth(),
                    )
                }),
        };
        let secure = secure.map_err(|why| {
            Error::new(format!("TLS cannot be set up: {why}. Set SSL_CERT_FILE."))
        })?;
        let connector = secure.https_or_http().enable_http2().wrap_connector(plain);
        Ok(Self {
            address,
            session_id,
            server_id,
            connector,
            channel: Mutex::default(),
        })
    }

    pub fn user(&self) -> Option<UserContext> {
        Some(UserContext {
            user_id: self.address.user.clone(),
        })
    }

    fn new_channel(&self) -> Channel {
        let mut client = Client::builder(TokioExecutor::new());
        client
            .http2_only(true)
            .http2_max_header_list_size(MAX_HEADER_BYTES)
            .http2_initial_stream_window_size(WINDOW_BYTES)
            .http2_initial_connection_window_size(WINDOW_BYTES);
        Grpc::with_origin(
            client.build(self.connector.clone()),
            self.address.origin.clone(),
        )
        .max_decoding_message_size(MAX_MESSAGE_BYTES)
    }

    fn channel(&self) -> Channel {
        self.channel
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert_with(|| self.new_channel())
            .clone()
    }

    /// The next call makes a new connection.
    pub fn hang_up(&self) {
        *self.channel.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn start<Q: Message + 'static, A: Message + Default + 'static>(
        &self,
        mut channel: Channel,
        method: &str,
        message: Q,
    ) -> impl Future<Output = Result<Streaming<A>, Status>> + use<Q, A> {
        let request =
            Request::from_parts(self.address.headers.clone(), Default::default(), message);
        let path = PathAndQuery::try_from(format!("/spark.connect.SparkConnectService/{method}"));
        async move {
            channel
                .ready()
                .await
                .map_err(|why| Status::from_error(why.into()))?;
            let path = path.map_err(|why| Status::internal(why.to_string()))?;
            Ok(channel
                .server_streaming(request, path, ProstCodec::default())
                .await?
                .into_inner())
        }
    }

    pub async fn stream<Q: Message + 'static, A: Message + Default + 'static>(
        &self,
        method: &str,
        message: Q,
    ) -> Result<Streaming<A>, Status> {
        self.start(self.channel(), method, message).await
    }

    /// Does not wait, and ignores a failure. The receiver hears when the call has ended.
    pub fn send<Q: Message + 'static>(
        &self,
        method: &str,
        message: Q,
    ) -> std::sync::mpsc::Receiver<bool> {
        let (call, (done, ended)) = (
            self.start::<Q, Nothing>(self.channel(), method, message),
            std::sync::mpsc::channel(),
        );
        ASYNC.spawn(async move {
            done.send(
                timeout(PROBE_EVERY, async { call.await?.message().await })
                    .await
                    .is_ok(),
            )
        });
        ended
    }

    /// For a request that does no harm if it arrives twice.
    pub fn ask<Q: Message + Clone + 'static, A: Message + Default + 'static>(
        &self,
        method: &str,
        message: &Q,
    ) -> Result<A> {
        Ok(self.try_asking(method, message)??)
    }

    /// As [`Self::ask`]. The inner error is the server's own refusal.
    pub fn try_asking<Q: Message + Clone + 'static, A: Message + Default + 'static>(
        &self,
        method: &str,
        message: &Q,
    ) -> Result<Result<A, Status>> {
        let mut attempt = 0;
        loop {
            let call = async {
                self.stream(method, message.clone())
                    .await?
                    .message()
                    .await?
                    .ok_or_else(|| Status::unavailable("it did not answer"))
            };
            attempt += 1;
            match wait(self.watched(call))? {
                Err(status) if is_passing(&status) && attempt < ATTEMPTS => self.hang_up(),
                Err(status) if is_passing(&status) => return Err(self.unreachable(&status)),
                answer => return Ok(answer),
            }
        }
    }

    /// Slow work cannot be told from a silent server by waiting, so another connection asks for a method that does not
    /// exist. Any server that is there refuses that at once.
    pub async fn watched<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        let watch = async {
            sleep(PROBE_AFTER).await;
            loop {
                match timeout(
                    PROBE_LIMIT,
                    self.start::<_, Nothing>(self.new_channel(), "AreYouThere", Nothing {}),
                )
                .await
                {
                    Ok(Err(status)) if is_passing(&status) => break status,
                    Err(_) => break Status::new(Code::Unavailable, "it does not answer"),
                    Ok(_) => sleep(PROBE_EVERY).await,
                }
            }
        };
        tokio::select! {
            biased;
            done = work => Ok(done),
            status = watch => {
                self.hang_up();
                Err(self.unreachable(&status))
            }
        }
    }

    pub fn unreachable(&self, status: &Status) -> Error {
        let deepest =
            std::iter::successors(std::error::Error::source(status), |cause| cause.source()).last();
        let why = deepest.map_or(status.message().into(), ToString::to_string);
        Error::new(format!(
            "The cluster at {} cannot be reached: {why}. Check its address and `use_ssl`, or run `%disconnect`.",
            self.address.name()
        ))
    }
}
