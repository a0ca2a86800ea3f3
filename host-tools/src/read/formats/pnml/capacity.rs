//! A capacity of one token, as a second place that is marked while the first is empty.

use crate::base::text::{Located, UniqueNames};
use crate::read::builder::{ModelBuilder, Place, Weighted};

pub(super) fn enforce(written: &mut ModelBuilder, bounded: &[usize]) {
    let mut names: UniqueNames = written.places.iter().map(|place| &place.name.value).collect();
    for &index in bounded {
        let Place { name, initial, .. } = written.places[index].clone();
        let room = name.span.holding(names.claim(&format!("{name}_free")));
        for transition in &mut written.transitions {
            let has = |arcs: &[Weighted]| arcs.iter().any(|(place, _)| place.value == name.value);
            let arc = (room.clone(), Located::nowhere(1.0));
            match (has(&transition.from), has(&transition.to)) {
                (false, true) => transition.from.push(arc),
                (true, false) => transition.to.push(arc),
                _ => {}
            }
        }
        let initial = Located::nowhere(1.0 - initial.value);
        written.places.push(Place { name: room, initial, ..Place::default() });
    }
}
