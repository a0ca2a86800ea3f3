//! The variables that outlive a model, each under a key that a later model can find it by.

use fuzzy_petri::internal::CRC;

use super::halves;
use crate::model::Variable;
use crate::model::names::postcard_bytes;

/// A kept variable, or one symbol of it.
pub(crate) struct Row {
    pub(crate) variable: usize,
    pub(crate) is_symbol: bool,
    pub(crate) key: u32,
    /// The least and the greatest that it takes back.
    pub(crate) readings: [i32; 2],
}

pub(super) fn rows(variables: &[Variable]) -> Vec<Row> {
    let mut rows = Vec::new();
    for (variable, quantised) in
        variables.iter().enumerate().filter(|(_, quantised)| quantised.is_kept)
    {
        let (name, symbols) = (&quantised.name.value, quantised.universe.symbols());
        // A symbol keeps its meaning wherever it moves in the list.
        rows.extend((0..).zip(symbols).map(|(reading, symbol)| Row {
            variable,
            is_symbol: true,
            key: CRC.checksum(&postcard_bytes(&(name, symbol))),
            readings: [reading; 2],
        }));
        rows.extend(symbols.is_empty().then(|| Row {
            variable,
            is_symbol: false,
            key: CRC.checksum(&postcard_bytes(&(
                name,
                &quantised.unit,
                quantised.scale,
                quantised.offset + 0.0,
            ))),
            readings: quantised.universe.ends().map(|end| quantised.reading(end).round() as i32),
        }));
    }
    rows
}

impl Row {
    pub(crate) fn words(&self) -> Vec<u16> {
        let [least, greatest] = self.readings.map(|reading| halves(reading.cast_unsigned()));
        [[self.variable as u16, self.is_symbol.into()], halves(self.key), least, greatest].concat()
    }
}
