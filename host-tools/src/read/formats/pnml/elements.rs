//! Finds a net's nodes and arcs, and refuses by name whatever else could change its behaviour.

use std::sync::Arc;

use roxmltree::Node;

use super::TOOL;
use super::xml::{self, annotation, child, children};
use crate::base::error::{Error, Result};
use crate::base::text::Source;

/// These only say how something looks, or what it is called.
const DECORATION: &[&str] = &[
    "name",
    "graphics",
    "comment",
    "description",
    "documentation",
    "label",
    "labels",
    "note",
    "text",
    "orientation",
    "arcpath",
    "position",
    "dimension",
];
const DECORATING_ATTRIBUTES: &[&str] = &[
    "id",
    "name",
    "label",
    "displayName",
    "positionX",
    "positionY",
    "x",
    "y",
    "angle",
    "nameOffsetX",
    "nameOffsetY",
    "markingOffsetX",
    "markingOffsetY",
];
/// PIPE's one token colour and its analysis settings, and TAPAAL's queries.
const ABOUT_THE_NET: &[&str] =
    &["token", "tokenclass", "stategroup", "definition", "query", "k-bound"];
/// What another tool's own data may hold that changes what can fire.
const BEHAVIOUR: &[&str] =
    &["priority", "guard", "inhibitor", "reset", "arctype", "capacity", "delay"];

/// A label or an attribute, with the values at which it says nothing. Empty text never does.
type Neutral = (&'static str, &'static [&'static str]);

const PLACE: &[Neutral] = &[("invariant", &["<inf"]), ("bound", &["1"])];
const TRANSITION: &[Neutral] = &[
    ("urgent", &["false"]),
    ("player", &["0"]),
    ("guard", &["true"]),
    ("signalInputGuards", &[]),
    ("inputEvents", &[]),
    ("outputEvents", &[]),
];
/// These rank transitions, so they say nothing while all have the same.
const RANKS: [(&str, &str); 2] = [("timed", "false"), ("priority", "")];

#[derive(Default)]
pub(super) struct Elements<'a, 'i> {
    pub(super) places: Vec<Node<'a, 'i>>,
    pub(super) transitions: Vec<Node<'a, 'i>>,
    pub(super) references: Vec<Node<'a, 'i>>,
    pub(super) arcs: Vec<Node<'a, 'i>>,
}

pub(super) struct Walker<'s>(pub(super) &'s Arc<Source>);

impl Walker<'_> {
    /// The one net, however deep the editor has wrapped it.
    pub(super) fn net<'a, 'i>(&self, root: Node<'a, 'i>) -> Result<Node<'a, 'i>> {
        let is_net = |node: &Node<'_, '_>| node.tag_name().name() == "net";
        let mut nets = root
            .descendants()
            .filter(|node| is_net(node) && !node.ancestors().skip(1).any(|above| is_net(&above)));
        let net = nets
            .next()
            .ok_or_else(|| xml::span(self.0, root).error("not PNML: there is no `net` element"))?;
        if let Some(second) = nets.next() {
            let error = xml::span(self.0, second).error("the file holds more than one net");
            return Err(error.with_help("save each in its own file"));
        }
        let wrappers: Vec<Node<'_, '_>> = net.ancestors().collect();
        let beside =
            wrappers[1..].iter().flat_map(|wrapper| wrapper.children()).filter(Node::is_element);
        beside
            .filter(|node| !wrappers.contains(node))
            .try_for_each(|node| self.harmless(node, ABOUT_THE_NET))?;
        Ok(net)
    }

    pub(super) fn elements<'a, 'i>(&self, net: Node<'a, 'i>) -> Result<Elements<'a, 'i>> {
        let mut found = Elements::default();
        self.page(net, &mut found)?;
        for (key, default) in RANKS {
            let rank = |node: Node<'a, 'i>| {
                annotation(node, key).or(node.attribute(key)).unwrap_or(default)
            };
            let first = found.transitions.first().map(|&first| rank(first));
            if let Some(&node) = found.transitions.iter().find(|&&node| Some(rank(node)) != first) {
                return Err(self.refusal(node, &format!("transitions that differ in `{key}` are")));
            }
        }
        Ok(found)
    }

    fn page<'a, 'i>(&self, page: Node<'a, 'i>, found: &mut Elements<'a, 'i>) -> Result<()> {
        // WoPeD puts a subprocess's net on a page with the id of the transition that stands for it.
        let refined: hashbrown::HashSet<&str> = children(page, "page")
            .filter(|&inner| child(inner, "net").is_some())
            .filter_map(|inner| inner.attribute("id"))
            .collect();
        let is_refined = |node: Node<'_, '_>, key: &str| {
            node.attribute(key).is_some_and(|id| refined.contains(id))
        };
        let is_subprocess = page.parent().is_some_and(|above| above.tag_name().name() == "page")
            && page.tag_name().name() == "net";
        let outer: hashbrown::HashSet<&str> = found
            .places
            .iter()
            .filter(|_| is_subprocess)
            .filter_map(|place| place.attribute("id"))
            .collect();
        let mut subprocesses = Vec::new();
        for node in page.children().filter(Node::is_element) {
            match node.tag_name().name() {
                "page" if child(node, "net").is_some() => subprocesses.push(node),
                "page" | "net" => self.page(node, found)?,
                "place" => {
                    self.labels(node, &["initialMarking", "capacity"], PLACE)?;
                    // A subprocess repeats the places at its border.
                    found.places.extend(
                        node.attribute("id").is_none_or(|id| !outer.contains(id)).then_some(node),
                    );
                }
                "transition" if is_refined(node, "id") => {}
                "transition" => {
                    self.labels(
                        node,
                        &["timed", "priority", "rate", "infiniteServer"],
                        TRANSITION,
                    )?;
                    found.transitions.push(node);
                }
                "referencePlace" | "referenceTransition" => {
                    self.labels(node, &["ref"], &[])?;
                    found.references.push(node);
                }
                "arc" | "inputArc" | "outputArc" => {
                    let read = ["source", "target", "inscription", "weight", "type", "arctype"];
                    self.labels(node, &read, &[("tagged", &["false"])])?;
                    found.arcs.extend(
                        (!is_refined(node, "source") && !is_refined(node, "target"))
                            .then_some(node),
                    );
                }
                "finalmarkings" => {}
                _ => self.harmless(node, ABOUT_THE_NET)?,
            }
        }
        subprocesses.into_iter().try_for_each(|inner| self.page(inner, found))
    }

    /// Refuses any label or attribute of a node that is not `read`, neutral or decoration.
    fn labels(&self, node: Node<'_, '_>, read: &[&str], neutral: &[Neutral]) -> Result<()> {
        let says_nothing = |key: &str, value: &str| {
            let value = value.replace(char::is_whitespace, "");
            neutral.iter().any(|(known, values)| {
                *known == key && (value.is_empty() || values.contains(&&*value))
            })
        };
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            let key = attribute.name();
            if !read.contains(&key)
                && !DECORATING_ATTRIBUTES.contains(&key)
                && !says_nothing(key, attribute.value())
            {
                return Err(self.refusal(
                    node,
                    &format!("the attribute `{key}=\"{}\"` is", attribute.value()),
                ));
            }
        }
        node.children().filter(Node::is_element).try_for_each(|label| {
            let text: String =
                label.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect();
            let has_attributes = label
                .descendants()
                .any(|inner| inner.tag_name().name() != "offset" && inner.attributes().len() > 0);
            match says_nothing(label.tag_name().name(), &text) && !has_attributes {
                true => Ok(()),
                false => self.harmless(label, read),
            }
        })
    }

    fn harmless(&self, node: Node<'_, '_>, also: &[&str]) -> Result<()> {
        let name = node.tag_name().name();
        if name != "toolspecific" {
            let is_known = DECORATION.contains(&name) || also.contains(&name);
            return if is_known {
                Ok(())
            } else {
                Err(self.refusal(node, &format!("the element `{name}` is")))
            };
        }
        // The standard lets a reader ignore a tool's own data, but some tools keep semantics there.
        let behaviour = node.descendants().find_map(|inner| {
            let key = inner.attribute("key").unwrap_or(inner.tag_name().name()).to_lowercase();
            let value = inner.attribute("value").or(inner.text()).unwrap_or_default().trim();
            let is_set =
                inner.first_element_child().is_some() || !matches!(value, "0" | "false" | "normal");
            (is_set && BEHAVIOUR.contains(&key.as_str())).then_some((inner, key))
        });
        match behaviour.filter(|_| node.attribute("tool") != Some(TOOL)) {
            Some((inner, key)) => {
                Err(self.refusal(inner, &format!("`{key}` in a tool's own data is")))
            }
            None => Ok(()),
        }
    }

    fn refusal(&self, node: Node<'_, '_>, what: &str) -> Error {
        xml::span(self.0, node)
            .error(format!("{what} not supported, and may change what the net does"))
            .with_help("save the net as a plain place/transition net")
    }
}
