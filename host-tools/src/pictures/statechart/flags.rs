//! Flags are listed in one box, with a line for a whole array.

use super::{Caption, Kind, Statechart};
use crate::model::Model;

/// Whether a place is a flag that no arrow and no group needs a box for.
pub(super) fn is_only_listed(model: &Model, place: usize) -> bool {
    model.flags.iter().any(|flag| flag.place == place)
        && !model.transitions.iter().any(|of| of.reads(place) || of.marks(place))
        && !model.groups.iter().any(|group| group.members.contains(&place))
}

impl Statechart {
    pub(super) fn add_flags(&mut self, model: &Model) {
        let captions = model.flags.iter().filter_map(|flag| {
            let name =
                match model.flag_arrays.iter().find(|array| array.members.contains(&flag.place)) {
                    Some(array) if array.members.start < flag.place => return None,
                    Some(array) => format!("{} × {}", array.name, array.members.len()),
                    None => model.places[flag.place].name.value.clone(),
                };
            // It is no transition, so it never lights up as one.
            Some(Caption { transition: usize::MAX, name, parts: flag.texts.clone() })
        });
        if !model.flags.is_empty() {
            let block = self.add(Kind::Always, "flags");
            self.blocks[block].stays = captions.collect();
            self.parts.push(vec![block]);
        }
    }
}
