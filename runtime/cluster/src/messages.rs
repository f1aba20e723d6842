//! The part of Spark Connect's protocol that is used here, written out so that a build needs no `protoc`.
//!
//! A `oneof` is given as optional fields, which are the same on the wire. A relation stays encoded, so that one which the
//! server made goes back to it whole.

use std::collections::HashMap;

use bytes::Bytes;
use prost::Message;

#[derive(Clone, PartialEq, Message)]
pub struct Nothing {}

#[derive(Clone, PartialEq, Message)]
pub struct UserContext {
    #[prost(string, tag = "1")]
    pub user_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct Text {
    #[prost(string, tag = "1")]
    pub text: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct Input {
    #[prost(bytes = "bytes", tag = "1")]
    pub relation: Bytes,
}

#[derive(Clone, PartialEq, Message)]
pub struct ExecuteRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(message, optional, tag = "3")]
    pub plan: Option<Plan>,
    #[prost(message, repeated, tag = "5")]
    pub options: Vec<ExecuteOption>,
    #[prost(string, tag = "6")]
    pub operation_id: String,
    #[prost(string, optional, tag = "8")]
    pub server_id: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Plan {
    #[prost(bytes = "bytes", optional, tag = "1")]
    pub relation: Option<Bytes>,
    #[prost(message, optional, tag = "2")]
    pub command: Option<Command>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ExecuteOption {
    #[prost(message, optional, tag = "1")]
    pub reattachable: Option<Flag>,
    #[prost(message, optional, tag = "2")]
    pub chunked: Option<Flag>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Flag {
    #[prost(bool, tag = "1")]
    pub is_set: bool,
}

#[derive(Clone, PartialEq, Message)]
pub struct ExecuteResponse {
    #[prost(message, optional, tag = "2")]
    pub batch: Option<Batch>,
    #[prost(message, optional, tag = "5")]
    pub command_result: Option<Input>,
    #[prost(string, tag = "13")]
    pub response_id: String,
    #[prost(message, optional, tag = "14")]
    pub complete: Option<Nothing>,
    #[prost(message, optional, tag = "18")]
    pub progress: Option<Progress>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Batch {
    #[prost(int64, tag = "1")]
    pub row_count: i64,
    #[prost(bytes = "bytes", tag = "2")]
    pub data: Bytes,
    #[prost(int64, optional, tag = "3")]
    pub start_offset: Option<i64>,
    #[prost(int64, tag = "4")]
    pub chunk_index: i64,
    #[prost(int64, tag = "5")]
    pub chunk_count: i64,
}

#[derive(Clone, PartialEq, Message)]
pub struct Progress {
    #[prost(message, repeated, tag = "1")]
    pub stages: Vec<Stage>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Stage {
    #[prost(int64, tag = "2")]
    pub tasks: i64,
    #[prost(int64, tag = "3")]
    pub completed_tasks: i64,
}

#[derive(Clone, PartialEq, Message)]
pub struct ReattachRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(string, tag = "3")]
    pub operation_id: String,
    #[prost(string, optional, tag = "5")]
    pub last_response_id: Option<String>,
    #[prost(string, optional, tag = "6")]
    pub server_id: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ReleaseRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(string, tag = "3")]
    pub operation_id: String,
    #[prost(message, optional, tag = "5")]
    pub all: Option<Nothing>,
    #[prost(message, optional, tag = "6")]
    pub until: Option<Text>,
}

#[derive(Clone, PartialEq, Message)]
pub struct InterruptRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(int32, tag = "4")]
    pub kind: i32,
    #[prost(string, tag = "6")]
    pub operation_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct SessionRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(message, optional, tag = "3")]
    pub operation: Option<ConfigOperation>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigOperation {
    #[prost(message, optional, tag = "1")]
    pub set: Option<Settings>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Settings {
    #[prost(message, repeated, tag = "1")]
    pub pairs: Vec<Setting>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Setting {
    #[prost(string, tag = "1")]
    pub key: String,
    #[prost(string, tag = "2")]
    pub value: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigResponse {
    #[prost(string, tag = "4")]
    pub server_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct AnalyzeRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(message, optional, tag = "4")]
    pub schema: Option<SchemaQuestion>,
    #[prost(message, optional, tag = "10")]
    pub version: Option<Nothing>,
    #[prost(string, optional, tag = "17")]
    pub server_id: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct SchemaQuestion {
    #[prost(message, optional, tag = "1")]
    pub plan: Option<Plan>,
}

#[derive(Clone, PartialEq, Message)]
pub struct AnalyzeResponse {
    #[prost(message, optional, tag = "2")]
    pub schema: Option<SchemaAnswer>,
    #[prost(message, optional, tag = "8")]
    pub version: Option<Text>,
}

#[derive(Clone, PartialEq, Message)]
pub struct SchemaAnswer {
    #[prost(message, optional, tag = "1")]
    pub row: Option<Type>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Type {
    #[prost(message, optional, tag = "17")]
    pub calendar_interval: Option<Nothing>,
    #[prost(message, optional, tag = "18")]
    pub year_month_interval: Option<Nothing>,
    #[prost(message, optional, boxed, tag = "20")]
    pub array: Option<Box<ArrayType>>,
    #[prost(message, optional, tag = "21")]
    pub fields: Option<Fields>,
    #[prost(message, optional, boxed, tag = "22")]
    pub map: Option<Box<MapType>>,
    #[prost(message, optional, tag = "25")]
    pub variant: Option<Nothing>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ArrayType {
    #[prost(message, optional, tag = "1")]
    pub item: Option<Type>,
}

#[derive(Clone, PartialEq, Message)]
pub struct MapType {
    #[prost(message, optional, tag = "1")]
    pub key: Option<Type>,
    #[prost(message, optional, tag = "2")]
    pub value: Option<Type>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Fields {
    #[prost(message, repeated, tag = "1")]
    pub fields: Vec<Field>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Field {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub kind: Option<Type>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Command {
    #[prost(message, optional, tag = "3")]
    pub create_view: Option<CreateView>,
    #[prost(message, optional, tag = "5")]
    pub sql: Option<SqlCommand>,
}

#[derive(Clone, PartialEq, Message)]
pub struct CreateView {
    #[prost(bytes = "bytes", tag = "1")]
    pub relation: Bytes,
    #[prost(string, tag = "2")]
    pub name: String,
    #[prost(bool, tag = "4")]
    pub replace: bool,
}

#[derive(Clone, PartialEq, Message)]
pub struct SqlCommand {
    #[prost(bytes = "bytes", tag = "6")]
    pub relation: Bytes,
}

#[derive(Clone, PartialEq, Message)]
pub struct Relation {
    #[prost(message, optional, tag = "3")]
    pub project: Option<Project>,
    #[prost(message, optional, tag = "8")]
    pub limit: Option<Limit>,
    #[prost(message, optional, tag = "10")]
    pub sql: Option<Sql>,
    #[prost(message, optional, tag = "11")]
    pub local: Option<Local>,
    #[prost(message, optional, tag = "18")]
    pub rename: Option<Rename>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Project {
    #[prost(bytes = "bytes", tag = "1")]
    pub relation: Bytes,
    #[prost(message, repeated, tag = "3")]
    pub expressions: Vec<Expression>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Limit {
    #[prost(bytes = "bytes", tag = "1")]
    pub relation: Bytes,
    #[prost(int32, tag = "2")]
    pub rows: i32,
}

#[derive(Clone, PartialEq, Message)]
pub struct Sql {
    #[prost(string, tag = "1")]
    pub text: String,
    #[prost(map = "string, message", tag = "4")]
    pub parameters: HashMap<String, Expression>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Local {
    #[prost(bytes = "bytes", tag = "1")]
    pub arrow: Bytes,
}

#[derive(Clone, PartialEq, Message)]
pub struct Rename {
    #[prost(bytes = "bytes", tag = "1")]
    pub relation: Bytes,
    #[prost(string, repeated, tag = "2")]
    pub names: Vec<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Expression {
    #[prost(message, optional, tag = "1")]
    pub literal: Option<Literal>,
    #[prost(message, optional, tag = "3")]
    pub call: Option<Call>,
    #[prost(message, optional, tag = "4")]
    pub sql: Option<Text>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Literal {
    #[prost(bool, optional, tag = "3")]
    pub boolean: Option<bool>,
    #[prost(int32, optional, tag = "6")]
    pub integer: Option<i32>,
    #[prost(int64, optional, tag = "7")]
    pub long: Option<i64>,
    #[prost(double, optional, tag = "11")]
    pub double: Option<f64>,
    #[prost(message, optional, tag = "12")]
    pub decimal: Option<Decimal>,
    #[prost(string, optional, tag = "13")]
    pub text: Option<String>,
    #[prost(int32, optional, tag = "16")]
    pub date: Option<i32>,
    #[prost(int64, optional, tag = "17")]
    pub timestamp: Option<i64>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Call {
    #[prost(string, tag = "1")]
    pub function: String,
    #[prost(message, repeated, tag = "2")]
    pub arguments: Vec<Expression>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Decimal {
    #[prost(string, tag = "1")]
    pub digits: String,
    #[prost(int32, optional, tag = "2")]
    pub precision: Option<i32>,
    #[prost(int32, optional, tag = "3")]
    pub scale: Option<i32>,
}

#[derive(Clone, PartialEq, Message)]
pub struct RichStatus {
    #[prost(message, repeated, tag = "3")]
    pub details: Vec<Detail>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Detail {
    #[prost(message, optional, tag = "2")]
    pub info: Option<ErrorInfo>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ErrorInfo {
    #[prost(map = "string, string", tag = "3")]
    pub metadata: HashMap<String, String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ErrorRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user: Option<UserContext>,
    #[prost(string, tag = "3")]
    pub error_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct ErrorResponse {
    #[prost(message, repeated, tag = "2")]
    pub causes: Vec<Cause>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Cause {
    #[prost(string, repeated, tag = "1")]
    pub classes: Vec<String>,
    #[prost(string, tag = "2")]
    pub message: String,
    #[prost(message, repeated, tag = "3")]
    pub frames: Vec<Frame>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Frame {
    #[prost(string, tag = "1")]
    pub class: String,
    #[prost(string, tag = "2")]
    pub method: String,
    #[prost(string, tag = "3")]
    pub file: String,
    #[prost(int32, tag = "4")]
    pub line: i32,
}

impl Relation {
    pub fn encoded(&self) -> Bytes {
        self.encode_to_vec().into()
    }

    pub fn of_sql(text: &str, parameters: HashMap<String, Expression>) -> Bytes {
        Self {
            sql: Some(Sql {
                text: text.into(),
                parameters,
            }),
            ..Self::default()
        }
        .encoded()
    }
}

impl From<Bytes> for Plan {
    fn from(relation: Bytes) -> Self {
        Self {
            relation: Some(relation),
            command: None,
        }
    }
}

impl From<Command> for Plan {
    fn from(command: Command) -> Self {
        Self {
            relation: None,
            command: Some(command),
        }
    }
}
