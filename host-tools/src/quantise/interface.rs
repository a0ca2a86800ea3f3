//! The fingerprint of what firmware relies on.

use fuzzy_petri::internal::CRC;

use crate::model::Model;
use crate::model::names::postcard_bytes;

/// Deployed devices hold it, so it can never change.
pub(super) fn fingerprint(model: &Model) -> u32 {
    let events: Vec<&str> = model.events.iter().map(|event| event.value.as_str()).collect();
    let variables = model.variables.iter().map(|variable| {
        (
            &variable.name.value,
            &variable.unit,
            variable.scale,
            variable.offset + 0.0,
            variable.universe.symbols(),
        )
    });
    let places =
        model.places.iter().filter(|place| place.output.is_none()).map(|place| &place.name.value);
    let outputs = model
        .outputs
        .iter()
        .map(|output| (&output.name.value, &output.unit, output.range.map(|end| end + 0.0)));
    let interface = (
        events,
        variables.collect::<Vec<_>>(),
        places.collect::<Vec<_>>(),
        outputs.collect::<Vec<_>>(),
    );
    let mut bytes = postcard_bytes(&interface);
    if !(model.samples.is_empty() && model.commands.is_empty()) {
        let samples: Vec<_> =
            model.samples.iter().map(|sample| (&sample.name.value, &sample.variables)).collect();
        let commands: Vec<_> = model.commands.iter().map(|command| &command.value).collect();
        bytes.extend(postcard_bytes(&(samples, commands)));
    }
    CRC.checksum(&bytes)
}
