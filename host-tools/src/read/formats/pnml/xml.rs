//! Parses XML within limits, and finds things in it.

use std::sync::Arc;

use roxmltree::{Document, Node, ParsingOptions};

use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::{Source, Span};

pub(super) fn parse(source: &Arc<Source>) -> Result<Document<'_>> {
    check_markup(source)?;
    // A declaration must come first, but people save files with a blank line above it.
    let start = source.text.len() - source.text.trim_start().len();
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(&source.text[start..], options).map_err(|error| {
        let (text, position) = (&source.text[start..], error.pos());
        let line = text.split('\n').nth(position.row as usize - 1).unwrap_or_default();
        let column =
            line.char_indices().nth(position.col as usize - 1).map_or(line.len(), |(at, _)| at);
        let cause = error.to_string().replace(&format!(" at {position}"), "");
        source.span_of(&line[column..]).error(format!("not well-formed XML: {cause}"))
    })
}

/// Refuses entities, and nesting that would overflow the parser's stack.
fn check_markup(source: &Arc<Source>) -> Result<()> {
    let (mut rest, mut depth) = (source.text.as_str(), 0_usize);
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        if rest.starts_with("<!ENTITY") {
            return Err(source
                .span_of(rest)
                .error("the file declares an entity, and entities are never resolved"));
        }
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", "")];
        if let Some((open, close)) = opaque.into_iter().find(|(open, _)| rest.starts_with(open)) {
            rest = rest[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = rest.find(|c| {
            if quote.take_if(|open| *open == c).is_none()
                && quote.is_none()
                && matches!(c, '"' | '\'')
            {
                quote = Some(c);
            }
            c == '>' && quote.is_none()
        });
        let (tag, after) = rest.split_at(end.unwrap_or(rest.len()));
        depth = if tag.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        limits::NESTING.check(depth, &source.span_of(tag))?;
        rest = after;
    }
    Ok(())
}

pub(super) fn span(source: &Arc<Source>, node: Node<'_, '_>) -> Span {
    source.span_of(&node.document().input_text()[node.range()])
}

pub(super) fn children<'a, 'i>(
    node: Node<'a, 'i>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

pub(super) fn child<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> Option<Node<'a, 'i>> {
    children(node, name).next()
}

/// What an annotation says. The standard puts it in `text`, and some editors in `value`.
pub(super) fn annotation<'a>(node: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    let annotation = child(node, name)?;
    let inner = child(annotation, "text").or_else(|| child(annotation, "value"));
    let text = inner.map_or_else(
        || annotation.attribute("value").or(annotation.text()),
        |inner| inner.text(),
    )?;
    Some(text.trim()).filter(|text| !text.is_empty())
}
