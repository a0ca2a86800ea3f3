use super::Scopes;
use crate::base::error::Result;
use crate::model::{Group, Model};
use crate::read::builder::Name;

pub(super) fn add(model: &mut Model, scopes: &Scopes, name: &Name, listed: &[Name]) -> Result<()> {
    if scopes.places.get(&name.value).is_some() {
        return Err(name.span.error(format!("the group `{name}` has the name of a place")));
    }
    if listed.is_empty() {
        return Err(name.span.error(format!("the group `{name}` has no members")));
    }
    let (mut members, mut subgroups) = (Vec::new(), Vec::new());
    for member in listed {
        let refuse =
            |why: &str| Err(member.span.error(format!("`{member}` cannot be in `{name}`: {why}")));
        match scopes.groups.get(&member.value) {
            Some(group) if group >= model.groups.len() => {
                return refuse("a group holds only earlier groups");
            }
            Some(group) if subgroups.contains(&group) => {}
            Some(group) => {
                members.extend(&model.groups[group].members);
                subgroups.push(group);
            }
            None => match scopes.places.find(member)? {
                place if model.places[place].crisp => members.push(place),
                _ => return refuse("a group holds only crisp places"),
            },
        }
        members.sort_unstable();
        members.dedup();
    }
    model.groups.push(Group { name: name.clone(), members, subgroups });
    Ok(())
}
