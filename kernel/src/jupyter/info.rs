//! What the kernel says about itself.

use jupyter_protocol::{CodeMirrorMode, KernelInfoReply, LanguageInfo, ReplyStatus};

use crate::installation::{Installation, toolchain};

pub fn kernel_info() -> KernelInfoReply {
    let version = env!("CARGO_PKG_VERSION");
    let build = Installation::find().map_or("unknown", |found| found.profile.name());
    KernelInfoReply {
        status: ReplyStatus::Ok,
        protocol_version: "5.3".into(),
        implementation: "oxbook".into(),
        implementation_version: version.into(),
        language_info: LanguageInfo {
            name: "rust".into(),
            version: toolchain::VERSION
                .split(' ')
                .nth(1)
                .unwrap_or_default()
                .into(),
            mimetype: Some("text/rust".into()),
            file_extension: Some(".rs".into()),
            pygments_lexer: Some("rust".into()),
            codemirror_mode: Some(CodeMirrorMode::Simple("rust".into())),
            nbconvert_exporter: Some("script".into()),
        },
        banner: format!(
            "oxbook {version}, {build} build: Rust cells and %%sql over the same frames"
        ),
        help_links: Vec::new(),
        debugger: false,
        error: None,
    }
}
