//! Plants and tests, as they are written.

use super::{Amount, Expression, Name};
use crate::base::text::Located;

#[derive(Clone, Debug)]
pub(crate) struct Plant {
    pub(crate) name: Name,
    pub(crate) every: Option<Name>,
    pub(crate) definitions: Vec<(Name, Expression)>,
    pub(crate) states: Vec<State>,
    pub(crate) readings: Vec<(Name, Amount)>,
    pub(crate) events: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) name: Name,
    pub(crate) initial: Located<f64>,
    pub(crate) rate: Option<Amount>,
    pub(crate) range: Option<Located<[f64; 2]>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub(crate) name: Name,
    pub(crate) plant: Option<Name>,
    pub(crate) cost: Option<Amount>,
    pub(crate) response: Option<[Amount; 2]>,
    pub(crate) steps: Vec<Name>,
}
