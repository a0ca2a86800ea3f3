use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use roxmltree::Node;

use super::elements::{Elements, Walker};
use super::safety::require_safe;
use super::xml::{self, annotation, child, children};
use super::{TOOL, VERSION, WIDE_VERSION, capacity};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::{Located, Source, Span, is_forbidden_in_names, parse_number};
use crate::read::builder::{Amount, Expression, ModelBuilder, Name, Place, Transition};
use crate::read::formats::{Reading, toml};

pub(crate) fn read(source: &Arc<Source>, reading: Reading<'_>) -> Result<ModelBuilder> {
    let (document, reader) = (xml::parse(source)?, Reader { source });
    let net = Walker(source).net(document.root_element())?;
    reader.refuse_colours(net)?;
    let (mut written, bounded) = reader.net(net)?;
    if reader.own_data(net)?.is_some() {
        capacity::enforce(&mut written, &bounded);
        return Ok(written);
    }
    // In a net that is safe without them, capacities never hold anything back.
    if !bounded.is_empty() {
        match require_safe(written.clone(), reading) {
            Ok(safe) if safe.reachability.is_some() => return Ok(safe),
            _ => capacity::enforce(&mut written, &bounded),
        }
    }
    require_safe(written, reading)
}

struct Reader<'s> {
    source: &'s Arc<Source>,
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Target<'a> {
    Place(usize),
    Transition(usize),
    Reference(&'a str),
}

impl Reader<'_> {
    fn span(&self, node: Node<'_, '_>) -> Span {
        xml::span(self.source, node)
    }

    /// The model, and its places with a capacity of one token.
    fn net(&self, net: Node<'_, '_>) -> Result<(ModelBuilder, Vec<usize>)> {
        let own = self.own_data(net)?;
        let mut written = match own {
            Some(data) => toml::read(
                &Source::new(
                    format!("{} (toolspecific)", self.source.name),
                    data.text().unwrap_or_default(),
                ),
                &[],
            )?,
            None => ModelBuilder::new(&annotation(net, "name").map(tidy).unwrap_or_default()),
        };

        let Elements { places, transitions, references, arcs } =
            Walker(self.source).elements(net)?;
        limits::PLACES.check(places.len(), &self.span(net))?;
        limits::TRANSITIONS.check(transitions.len(), &self.span(net))?;
        let targets =
            (places.iter().copied().zip((0..).map(Target::Place)))
                .chain(transitions.iter().copied().zip((0..).map(Target::Transition)))
                .chain(references.into_iter().map(|node| {
                    (node, Target::Reference(node.attribute("ref").unwrap_or_default()))
                }));
        let ids = self.ids(targets)?;

        let mut read_places = places
            .iter()
            .zip(self.names(&places))
            .map(|(&node, name)| self.place(node, name))
            .collect::<Result<Vec<_>>>()?;
        let mut events: HashSet<String> =
            written.events.iter().map(|event| event.value.clone()).collect();
        for (&node, name) in transitions.iter().zip(self.names(&transitions)) {
            let mut transition = self.transition(node, name.clone())?;
            let is_condition = self.own_text(self.own_data(node)?, "condition").is_some();
            if transition.on.is_none() && transition.after.is_none() && !is_condition {
                written.events.extend(events.insert(name.value.clone()).then(|| name.clone()));
                transition.on = Some(name);
            }
            written.transitions.push(transition);
        }
        let mut joined = HashSet::new();
        for arc in arcs {
            let ends = [self.find(&ids, arc, "source")?, self.find(&ids, arc, "target")?];
            let (place, transition, is_input) = match ends {
                [Target::Place(place), Target::Transition(transition)] => (place, transition, true),
                [Target::Transition(transition), Target::Place(place)] => {
                    (place, transition, false)
                }
                _ => return Err(self.span(arc).error("an arc must join a place and a transition")),
            };
            let degree = self.arc_degree(arc, !joined.insert((place, transition, is_input)))?;
            let (name, transition) = (
                self.span(arc).holding(read_places[place].0.name.value.clone()),
                &mut written.transitions[transition],
            );
            if is_input { &mut transition.from } else { &mut transition.to }.push((name, degree));
        }
        for marked in children(net, "finalmarkings")
            .flat_map(|markings| child(markings, "marking"))
            .flat_map(|marking| children(marking, "place"))
        {
            if let Target::Place(place) = self.find(&ids, marked, "idref")? {
                let tokens =
                    self.count(marked, child(marked, "text").and_then(|text| text.text()), 0)?;
                read_places[place].0.final_degree.value = f64::from(tokens > 0);
            }
        }
        let mut bounded = Vec::new();
        for ((place, _), &node) in
            read_places.into_iter().zip(&places).filter(|((_, is_output), _)| !is_output)
        {
            // No limit is written as 0, and a greater one does not bind in a safe net.
            let capacity = annotation(node, "capacity").or(node.attribute("capacity"));
            if self.count(node, capacity.filter(|text| !text.starts_with("inf")), 0)? == 1 {
                bounded.push(written.places.len());
            }
            written.places.push(place);
        }
        Ok((written, bounded))
    }

    fn ids<'a, 'i: 'a>(
        &self,
        targets: impl Iterator<Item = (Node<'a, 'i>, Target<'a>)>,
    ) -> Result<HashMap<&'a str, Target<'a>>> {
        let mut ids = HashMap::new();
        for (node, target) in targets {
            let id = self.attribute(node, "id")?;
            if ids.insert(id, target).is_some() {
                return Err(self.span(node).error(format!("the id `{id}` is given twice")));
            }
        }
        Ok(ids)
    }

    fn refuse_colours(&self, net: Node<'_, '_>) -> Result<()> {
        let kind = net.attribute("type").unwrap_or_default().to_lowercase();
        let by_type =
            ["symmetricnet", "highlevelnet", "hlpng"].iter().any(|name| kind.contains(name));
        let by_label = |node: &Node<'_, '_>| {
            matches!(node.tag_name().name(), "hlinitialMarking" | "hlinscription")
        };
        let Some(node) = by_type.then_some(net).or_else(|| net.descendants().find(by_label)) else {
            return Ok(());
        };
        Err(self
            .span(node)
            .error("coloured nets are not supported")
            .with_help("unfold it into a place/transition net"))
    }

    /// The element inside our `toolspecific`.
    fn own_data<'a, 'i>(&self, node: Node<'a, 'i>) -> Result<Option<Node<'a, 'i>>> {
        let Some(ours) =
            children(node, "toolspecific").find(|data| data.attribute("tool") == Some(TOOL))
        else {
            return Ok(None);
        };
        match ours.attribute("version").unwrap_or_default() {
            VERSION | WIDE_VERSION => Ok(ours.first_element_child()),
            version => Err(self.span(ours).error(format!(
                "the fuzzy data has version `{version}`, which this release cannot read"
            ))),
        }
    }

    fn own_text(&self, data: Option<Node<'_, '_>>, key: &str) -> Option<Name> {
        data.and_then(|data| Some(self.span(data).holding(data.attribute(key)?.to_owned())))
    }

    fn own_list(&self, data: Option<Node<'_, '_>>, element: &'static str, key: &str) -> Vec<Name> {
        let elements = data.into_iter().flat_map(|data| children(data, element));
        elements.filter_map(|element| self.own_text(Some(element), key)).collect()
    }

    fn own_number(&self, data: Option<Node<'_, '_>>, key: &str) -> Result<Option<Located<f64>>> {
        let parse = |text: Name| {
            Ok(text
                .span
                .holding(parse_number(&text.value).map_err(|error| error.or_at(&text.span))?))
        };
        self.own_text(data, key).map(parse).transpose()
    }

    fn attribute<'a>(&self, node: Node<'a, '_>, key: &str) -> Result<&'a str> {
        node.attribute(key).ok_or_else(|| {
            self.span(node).error(format!("the `{}` has no `{key}`", node.tag_name().name()))
        })
    }

    /// Each node's name if it is its own, and otherwise its id.
    fn names(&self, nodes: &[Node<'_, '_>]) -> Vec<Name> {
        let given: Vec<_> = nodes
            .iter()
            .map(|&node| annotation(node, "name").map(tidy).filter(|name| !name.is_empty()))
            .collect();
        let mut uses: HashMap<&str, usize> = HashMap::new();
        given.iter().flatten().for_each(|name| *uses.entry(name).or_default() += 1);
        let own = |name: &Option<String>| name.clone().filter(|name| uses[name.as_str()] == 1);
        let mut taken: crate::base::text::UniqueNames = given.iter().filter_map(own).collect();
        let name =
            |(&node, name): (&Node<'_, '_>, _)| {
                self.span(node).holding(own(name).unwrap_or_else(|| {
                    taken.claim(&tidy(node.attribute("id").unwrap_or_default()))
                }))
            };
        nodes.iter().zip(&given).map(name).collect()
    }

    fn find<'a>(
        &self,
        ids: &HashMap<&str, Target<'a>>,
        node: Node<'a, '_>,
        key: &str,
    ) -> Result<Target<'a>> {
        let mut id = self.attribute(node, key)?;
        for _ in 0..=limits::NESTING.most {
            match ids.get(id) {
                Some(Target::Reference(next)) => id = next,
                Some(&target) => return Ok(target),
                None => {
                    return Err(self
                        .span(node)
                        .error(format!("no place or transition has the id `{id}`")));
                }
            }
        }
        Err(self.span(node).error(format!("the references through `{id}` do not end")))
    }

    /// A number of tokens. PIPE writes the name of its one colour first.
    fn count(&self, node: Node<'_, '_>, text: Option<&str>, default: u64) -> Result<u64> {
        let Some(text) = text.map(str::trim) else { return Ok(default) };
        let parsed = text.strip_prefix("Default,").unwrap_or(text).parse();
        parsed.map_err(|_| {
            self.span(node).error(format!("`{text}` is not a whole number of plain tokens"))
        })
    }

    /// The place, and whether it belongs to an output.
    fn place(&self, node: Node<'_, '_>, name: Name) -> Result<(Place, bool)> {
        let data = self.own_data(node)?;
        let initial = match self.count(
            node,
            annotation(node, "initialMarking").or(node.attribute("initialMarking")),
            0,
        )? {
            0 => Located::nowhere(0.0),
            1 => self.own_number(data, "initial")?.unwrap_or(Located::nowhere(1.0)),
            tokens => {
                return Err(name
                    .span
                    .error(format!("the net is not safe: `{name}` starts with {tokens} tokens")));
            }
        };
        let is_set = |key| self.own_text(data, key).is_some_and(|text| text.value == "true");
        let final_degree = self.own_number(data, "final")?.unwrap_or_default();
        let allow = self.own_list(data, "allow", "lint");
        Ok((Place { name, initial, final_degree, crisp: is_set("crisp"), allow }, is_set("output")))
    }

    fn transition(&self, node: Node<'_, '_>, name: Name) -> Result<Transition> {
        let data = self.own_data(node)?;
        let sums = self.own_list(data, "set", "to").into_iter();
        Ok(Transition {
            name,
            on: self.own_text(data, "on"),
            after: self.own_text(data, "after").map(Expression::from),
            emit: self.own_list(data, "emit", "command"),
            from: self
                .own_list(data, "from", "group")
                .into_iter()
                .map(|group| (group, Located::nowhere(1.0)))
                .collect(),
            when: ["word", "formula"]
                .into_iter()
                .flat_map(|key| self.own_list(data, "when", key))
                .map(Expression::from)
                .collect(),
            set: self
                .own_list(data, "set", "variable")
                .into_iter()
                .zip(sums.map(|sum| Amount::Sum(sum.into())))
                .collect(),
            restart: self.own_text(data, "restart").is_some(),
            hedge: self.own_text(data, "hedge"),
            allow: self.own_list(data, "allow", "lint"),
            threshold: self.own_number(data, "threshold")?,
            min_match: self.own_number(data, "min_match")?,
            ..Transition::default()
        })
    }

    fn arc_degree(&self, arc: Node<'_, '_>, is_repeat: bool) -> Result<Located<f64>> {
        let (span, id) = (self.span(arc), arc.attribute("id").unwrap_or_default());
        let kind = annotation(arc, "arctype")
            .or(annotation(arc, "type"))
            .or(arc.attribute("type"))
            .unwrap_or("normal")
            .to_lowercase();
        if !matches!(kind.as_str(), "normal" | "regular" | "timed") {
            let kind = if kind.contains("inhibit") { "inhibitor" } else { &kind };
            return Err(span.error(format!("{kind} arcs are not supported, and `{id}` is one")));
        }
        let mut weight = 1;
        for key in ["inscription", "weight"] {
            // TAPAAL writes the ages of the tokens that an arc takes, and this is any age.
            let text = annotation(arc, key)
                .or(arc.attribute(key))
                .filter(|text| text.replace(' ', "") != "[0,inf)");
            weight = Some(self.count(arc, text, 1)?).filter(|&given| given != 1).unwrap_or(weight);
        }
        match weight.saturating_add(is_repeat.into()) {
            1 => Ok(self.own_number(self.own_data(arc)?, "degree")?.unwrap_or(span.holding(1.0))),
            weight => Err(span.error(format!(
                "arc weights other than 1 are not supported, and `{id}` makes a weight of {weight}"
            ))),
        }
    }
}

/// Editors let a label run over several lines.
fn tidy(label: &str) -> String {
    label
        .split(is_forbidden_in_names)
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
