//! Writes plants and tests.

use super::{File, amount, inline, list, number, quoted};
use crate::base::text::format_duration;
use crate::model::world::{Plant, Step, Test, Window};

impl File<'_> {
    pub(super) fn plant(&mut self, plant: &Plant) {
        let (model, name) = (self.model, plant.name.value.as_str());
        self.header(&["plants", name]);
        self.text_field("every", &plant.every.map(format_duration).unwrap_or_default());
        self.labels("events", plant.events.iter().copied().map(crate::model::Label::Event));
        let states = plant.states.iter().map(|state| {
            let range = state.range.map(|ends| ("range", list(ends.map(number))));
            let keys = [("initial", number(state.initial)), ("rate", amount(model, &state.rate))];
            (state.name.value.as_str(), inline(keys.into_iter().chain(range)))
        });
        self.table(&["plants", name, "states"], states);
        let readings = plant.readings.iter().map(|(variable, sum)| {
            let of = &model.variables[*variable];
            (of.name.value.as_str(), quoted(&model.value_text(sum, Some(&of.universe))))
        });
        self.table(&["plants", name, "readings"], readings);
    }

    pub(super) fn test(&mut self, test: &Test) {
        let (model, plant) = (self.model, test.plant.map(|at| &self.model.plants[at]));
        self.header(&["tests", &test.name.value]);
        self.text_field("plant", plant.map_or("", |own| &own.name.value));
        test.cost.iter().for_each(|cost| self.field("cost", amount(model, cost)));
        if let Some([of, to]) = &test.response {
            self.field("response", inline([("of", amount(model, of)), ("to", amount(model, to))]));
        }
        self.text += "steps = [\n";
        for (text, step) in &test.steps {
            let text = match (step, plant) {
                (Step::Set(state, value), Some(plant)) => {
                    format!("{}={}", plant.states[*state].name, number(*value))
                }
                (Step::Expect(formula, window), _) => {
                    let time = match *window {
                        Window::Now => String::new(),
                        Window::Within(ms) => format!(" within {}", format_duration(ms)),
                        Window::For(ms) => format!(" for {}", format_duration(ms)),
                    };
                    format!("expect {}{time}", model.formula_text(formula))
                }
                _ => text.value.clone(),
            };
            self.text += &format!("    {},\n", quoted(&text));
        }
        self.text += "]\n";
    }
}
