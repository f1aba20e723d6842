//! Walks JSON text without building a tree. Unlike serde_json, it takes `NaN`, and keeps a number's own digits.

use std::borrow::Cow;

pub const MAX_DEPTH: usize = 64;

/// Why the text cannot be read on, and at which byte.
pub struct Fault(pub usize, pub Problem);

#[derive(Clone, Copy)]
pub enum Problem {
    Expected(&'static str),
    TooDeep,
    TooManyKeys,
}

pub type Walked<T = ()> = Result<T, Fault>;

/// What a value starts with. The members of an array or an object are still to be read.
#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Null,
    Boolean,
    Integer(&'a str),
    Float(&'a str),
    /// `NaN` or an infinity, as Python writes them.
    NotFinite,
    /// As it is written between its quotes.
    Text(&'a str),
    Array,
    Object,
}

#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    /// Whether it has passed text that a strict parser would refuse or misread.
    pub is_odd: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            depth: 0,
            is_odd: false,
        }
    }

    pub fn fault<T>(&self, problem: Problem) -> Walked<T> {
        Err(Fault(self.at, problem))
    }

    /// The next byte that is not white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.at += 1,
                other => return other.copied(),
            }
        }
    }

    #[inline]
    pub fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    pub fn token(&mut self) -> Walked<Token<'a>> {
        const WORDS: [(&str, Token); 6] = [
            ("null", Token::Null),
            ("true", Token::Boolean),
            ("false", Token::Boolean),
            ("NaN", Token::NotFinite),
            ("Infinity", Token::NotFinite),
            ("-Infinity", Token::NotFinite),
        ];
        match self.peek() {
            Some(b'"') => self.string().map(Token::Text),
            Some(b'[') => Ok(Token::Array),
            Some(b'{') => Ok(Token::Object),
            Some(b'0'..=b'9') => self.number(),
            next => {
                let rest = &self.text[self.at..];
                match WORDS.iter().find(|(word, _)| rest.starts_with(word)) {
                    Some((word, token)) => {
                        self.at += word.len();
                        Ok(*token)
                    }
                    None if next == Some(b'-') => self.number(),
                    None => self.fault(Problem::Expected("a value")),
                }
            }
        }
    }

    #[inline]
    fn digits(&mut self) -> Walked {
        let start = self.at;
        while let Some(b'0'..=b'9') = self.text.as_bytes().get(self.at) {
            self.at += 1;
        }
        if self.at == start {
            return self.fault(Problem::Expected("a digit"));
        }
        Ok(())
    }

    fn number(&mut self) -> Walked<Token<'a>> {
        let bytes = self.text.as_bytes();
        let start = self.at;
        self.at += usize::from(bytes[start] == b'-');
        if let [b'0', b'0'..=b'9', ..] = bytes[self.at..] {
            return self.fault(Problem::Expected("a number with no leading zero"));
        }
        self.digits()?;
        let whole_end = self.at;
        if bytes.get(self.at) == Some(&b'.') {
            self.at += 1;
            self.digits()?;
        }
        if let Some(b'e' | b'E') = bytes.get(self.at) {
            self.at += 1 + usize::from(matches!(bytes.get(self.at + 1), Some(b'+' | b'-')));
            self.digits()?;
        }
        let text = &self.text[start..self.at];
        Ok(match self.at == whole_end {
            true => Token::Integer(text),
            false => Token::Float(text),
        })
    }

    fn string(&mut self) -> Walked<&'a str> {
        let bytes = self.text.as_bytes();
        let start = self.at + 1;
        self.at = start;
        loop {
            match bytes.get(self.at) {
                Some(b'"') => break,
                Some(b'\\') => match bytes.get(self.at + 1) {
                    Some(b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') => self.at += 2,
                    _ if let Some((letter, length)) = code_point(&self.text[self.at..]) => {
                        self.is_odd |= letter == char::REPLACEMENT_CHARACTER;
                        self.at += length;
                    }
                    _ => return self.fault(Problem::Expected("an escape such as `\\n` or `\\\\`")),
                },
                Some(b'\n') | None => return self.fault(Problem::Expected("a closing quote")),
                Some(byte) => {
                    self.is_odd |= *byte < b' ';
                    self.at += 1;
                }
            }
        }
        self.at += 1;
        Ok(&self.text[start..self.at - 1])
    }

    /// After [`Token::Array`]. `item` must read one value.
    pub fn items(&mut self, item: impl FnMut(&mut Self) -> Walked) -> Walked {
        self.bracketed(b']', "`,` or `]`", item)
    }

    /// After [`Token::Object`]. `member` is given a key as it is written, and must read its value.
    pub fn members(&mut self, mut member: impl FnMut(&mut Self, &'a str) -> Walked) -> Walked {
        self.bracketed(b'}', "`,` or `}`", |cursor| {
            if cursor.peek() != Some(b'"') {
                return cursor.fault(Problem::Expected("a key in double quotes"));
            }
            let key = cursor.string()?;
            if !cursor.take(b':') {
                return cursor.fault(Problem::Expected("`:`"));
            }
            member(cursor, key)
        })
    }

    fn bracketed(
        &mut self,
        close: u8,
        expected: &'static str,
        mut each: impl FnMut(&mut Self) -> Walked,
    ) -> Walked {
        if self.depth == MAX_DEPTH {
            return self.fault(Problem::TooDeep);
        }
        self.depth += 1;
        self.at += 1;
        if !self.take(close) {
            each(self)?;
            while !self.take(close) {
                if !self.take(b',') {
                    return self.fault(Problem::Expected(expected));
                }
                each(self)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Reads a whole value, and gives its text.
    pub fn skip(&mut self) -> Walked<&'a str> {
        self.peek();
        let start = self.at;
        match self.token()? {
            Token::Array => self.items(|cursor| cursor.skip().map(drop))?,
            Token::Object => self.members(|cursor, _| cursor.skip().map(drop))?,
            _ => {}
        }
        Ok(&self.text[start..self.at])
    }
}

/// The character of the `\u` escape that starts `text`, and the escape's length. Half a surrogate pair is U+FFFD.
fn code_point(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16)
            .ok()
            .filter(|_| !digits.starts_with('+'))
    };
    let units = [unit(0)?, unit(6).unwrap_or(0)];
    Some(match char::decode_utf16(units).next()? {
        Ok(letter) => (letter, 6 * letter.len_utf16()),
        Err(_) => (char::REPLACEMENT_CHARACTER, 6),
    })
}

/// Of text that a cursor has read.
pub fn unescaped(written: &str) -> Cow<'_, str> {
    if !written.contains('\\') {
        return written.into();
    }
    let mut text = String::with_capacity(written.len());
    let mut rest = written;
    while let Some(at) = rest.find('\\') {
        text.push_str(&rest[..at]);
        let (letter, length) = match rest.as_bytes()[at + 1] {
            b'b' => ('\u{8}', 2),
            b'f' => ('\u{c}', 2),
            b'n' => ('\n', 2),
            b'r' => ('\r', 2),
            b't' => ('\t', 2),
            other => code_point(&rest[at..]).unwrap_or((other.into(), 2)),
        };
        text.push(letter);
        rest = &rest[at + length..];
    }
    (text + rest).into()
}

pub fn write_text(text: &str, out: &mut Vec<u8>) {
    // Writing to a vector cannot fail.
    let _ = serde_json::to_writer(out, text);
}
