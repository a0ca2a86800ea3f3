//! The spaces that a page or a word processor leaves between keys and values.

use toml_parser::lexer::TokenKind;

/// Text in quotes stays as it is.
pub(crate) fn respaced(text: String) -> String {
    let is_odd = |c: char| !c.is_ascii() && c.is_whitespace();
    if !text.contains(is_odd) {
        return text;
    }
    // As many spaces as bytes, so that each token has the same place in both texts.
    let mut padded = String::with_capacity(text.len());
    for c in text.chars() {
        if is_odd(c) { padded += &" ".repeat(c.len_utf8()) } else { padded.push(c) }
    }
    let spelt = |token: toml_parser::lexer::Token| {
        let own = &text[token.span().start()..token.span().end()];
        if token.kind() == TokenKind::Whitespace {
            own.replace(is_odd, " ")
        } else {
            own.to_owned()
        }
    };
    toml_parser::Source::new(&padded).lex().map(spelt).collect()
}
