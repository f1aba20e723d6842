//! From text to words, to counts, to topics.

pub mod counts;
pub mod lda;
pub mod tokenizer;
pub mod vectorizer;

pub use lda::Lda;
pub use tokenizer::Tokenizer;
pub use vectorizer::CountVectorizer;
