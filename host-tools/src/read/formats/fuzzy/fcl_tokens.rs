//! Cuts a file in the Fuzzy Control Language into tokens.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::text::Source;

/// Words, numbers and signs, without comments.
pub(super) fn tokens(source: &Arc<Source>) -> Result<Vec<&str>> {
    const COMMENTS: [(&str, &str); 4] = [("(*", "*)"), ("/*", "*/"), ("//", "\n"), ("#", "\n")];
    let (mut tokens, mut rest) = (Vec::new(), source.text.trim_start());
    while !rest.is_empty() {
        let length =
            if let Some((open, close)) = COMMENTS.iter().find(|(open, _)| rest.starts_with(open)) {
                match rest[open.len()..].find(close) {
                    Some(end) => open.len() + end + close.len(),
                    None if *close == "\n" => rest.len(),
                    None => {
                        return Err(source
                            .span_of(&rest[..2])
                            .error(format!("the comment has no `{close}`")));
                    }
                }
            } else {
                let ends = |&(at, c): &(usize, char)| {
                    c.is_whitespace()
                        || "():;,".contains(c)
                        || ["..", "//", "/*"].iter().any(|sign| rest[at..].starts_with(sign))
                };
                let word = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                let length =
                    word.max(if rest.starts_with(":=") || rest.starts_with("..") { 2 } else { 1 });
                tokens.push(&rest[..length]);
                length
            };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}
