//! Seeded random models.

use fastrand::Rng;
use fuzzy_petri_tools::Model;
use fuzzy_petri_tools::builder::{ModelBuilder, Output, Place, Transition, Variable};

pub const EVENTS: [&str; 3] = ["a", "b", "c"];

/// What a random model may have.
#[derive(Clone, Copy, Default)]
pub struct Recipe {
    pub crisp_places: usize,
    pub fuzzy_places: usize,
    pub variables: usize,
    /// Each variable's grid is the whole numbers up to this.
    pub last_value: i32,
    pub transitions: usize,
    pub timers: usize,
    pub outputs: bool,
    pub curves: bool,
    /// Some degrees are closer than 1/65535.
    pub close_degrees: bool,
}

pub const PLAIN: Recipe = Recipe {
    crisp_places: 0,
    fuzzy_places: 4,
    variables: 1,
    last_value: 8,
    transitions: 7,
    timers: 0,
    outputs: false,
    curves: false,
    close_degrees: true,
};

pub const CONTROLLER: Recipe = Recipe {
    crisp_places: 3,
    fuzzy_places: 2,
    variables: 2,
    last_value: 20,
    transitions: 12,
    timers: 2,
    outputs: true,
    curves: false,
    close_degrees: true,
};

pub struct Random {
    pub rng: Rng,
    pub recipe: Recipe,
    seed: u64,
}

/// Says which seed failed.
impl Drop for Random {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.seed);
        }
    }
}

/// A formula of two places, with a meaning of its own to check the product's against.
pub struct Formula {
    pub text: String,
    terms: [(usize, bool); 2],
    is_and: bool,
}

impl Formula {
    pub fn value(&self, marking: &[f64]) -> f64 {
        let [a, b] = self
            .terms
            .map(|(place, negated)| if negated { 1.0 - marking[place] } else { marking[place] });
        if self.is_and { a.min(b) } else { a.max(b) }
    }
}

impl Random {
    pub fn seeds(count: u64, recipe: Recipe) -> impl Iterator<Item = Self> {
        (0..count).map(move |seed| Self { rng: Rng::with_seed(seed), recipe, seed })
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn chance(&mut self, tenths: u8) -> bool {
        self.rng.u8(..10) < tenths
    }

    pub fn degree(&mut self) -> f64 {
        match self.recipe.close_degrees && self.chance(3) {
            true => self.pick(&[0.499_999, 0.500_001, 0.500_002, 0.999_999, 0.3, 0.300_001]),
            false => self.pick(&[0.2, 0.25, 0.5, 0.6, 0.75, 1.0, 1.0]),
        }
    }

    /// A word over the whole numbers from 0 to `last`, with some area there.
    pub fn shape(&mut self, last: i32) -> String {
        let peak = self.rng.i32(1..last);
        let [before, flat, after] = [0, 0, 1].map(|least| self.rng.i32(least..=last / 2));
        let (left, right) = (peak - before, peak + flat + after);
        match self.rng.u8(..if self.recipe.curves { 9 } else { 5 }) {
            0 => format!("triangle({left}, {peak}, {right})"),
            1 => format!("trapezoid({left}, {peak}, {}, {right})", peak + flat),
            2 => format!("rising({left}, {peak})"),
            3 => format!("not rising({peak}, {right})"),
            4 => format!("polyline(0.25/{left}, 1/{peak}, 0/{}, 0.5/{right})", peak + flat),
            5 => format!("gaussian({peak}, {after})"),
            6 => format!("bell({peak}, {after}, 2)"),
            7 => format!("sigmoid({peak}, {})", 2.0 / f64::from(after)),
            _ => format!("{} triangle({left}, {peak}, {right})", self.pick(&["very", "somewhat"])),
        }
    }

    fn places(&self) -> Vec<String> {
        (0..self.recipe.crisp_places + self.recipe.fuzzy_places)
            .map(|place| format!("p{place}"))
            .collect()
    }

    /// The words that may label transitions.
    fn labels(&self) -> Vec<String> {
        (0..self.recipe.variables)
            .flat_map(|variable| (0..3).map(move |word| format!("v{variable}.w{word}")))
            .collect()
    }

    pub fn old_words(&self) -> Vec<String> {
        EVENTS.map(str::to_owned).into_iter().chain(self.labels()).collect()
    }

    pub fn named_inputs(&self) -> Vec<String> {
        self.old_words()
            .into_iter()
            .chain((0..self.recipe.variables).map(|variable| format!("v{variable}.new")))
            .collect()
    }

    pub fn readings(&self) -> Vec<String> {
        let last = self.recipe.last_value;
        (0..self.recipe.variables)
            .flat_map(|variable| (0..=last).map(move |value| format!("v{variable}={value}")))
            .collect()
    }

    pub fn string(&mut self, alphabet: &[String], most: usize) -> Vec<String> {
        (0..self.rng.usize(..=most)).map(|_| self.pick(alphabet)).collect()
    }

    /// Events, words, readings and time.
    pub fn run(&mut self, length: usize) -> Vec<String> {
        let (named, readings) = (self.named_inputs(), self.readings());
        let input = |_| match self.rng.u8(..10) {
            0 | 1 => format!("+{}ms", self.rng.u8(..8)),
            2..6 if !readings.is_empty() => self.pick(&readings),
            _ => self.pick(&named),
        };
        (0..length).map(input).collect()
    }

    pub fn formula(&mut self, negated_tenths: u8) -> Formula {
        let terms =
            [(); 2].map(|()| (self.rng.usize(..self.places().len()), self.chance(negated_tenths)));
        let [a, b] =
            terms.map(|(place, negated)| format!("{}p{place}", if negated { "not " } else { "" }));
        let is_and = self.chance(6);
        Formula { text: format!("{a} {} {b}", if is_and { "and" } else { "or" }), terms, is_and }
    }

    pub fn model(&mut self) -> Model {
        self.builder().build().unwrap()
    }

    pub fn builder(&mut self) -> ModelBuilder {
        let recipe = self.recipe;
        let mut model = EVENTS.into_iter().fold(ModelBuilder::new("random"), ModelBuilder::event);
        for index in 0..recipe.variables {
            let variable =
                Variable::range(&format!("v{index}"), 0.0, recipe.last_value.into()).step(1.0);
            let variable = (0..3).fold(variable, |variable, word| {
                variable.word(&format!("w{word}"), &self.shape(recipe.last_value))
            });
            model = model.variable(variable.more_word("new", &self.shape(recipe.last_value)));
        }
        for (index, name) in self.places().iter().enumerate() {
            let is_marked = f64::from(
                index == 0 || self.chance(if index < recipe.crisp_places { 3 } else { 6 }),
            );
            model = model.place(match index < recipe.crisp_places {
                true => Place::new(name).crisp().initial(is_marked),
                false => {
                    Place::new(name).initial(is_marked * self.degree()).final_degree(self.degree())
                }
            });
        }
        if recipe.outputs {
            let levels = (0..3).fold(Output::new("y", -5.0, 5.0, 1.0), |output, at| {
                output.level(&format!("k{at}"), self.rng.i8(-5..=5).into())
            });
            let words = (0..3).fold(Output::new("z", 0.0, 20.0, 3.0), |output, at| {
                output.word(&format!("k{at}"), &self.shape(20))
            });
            model = model.output(levels).output(words);
        }
        (0..recipe.transitions + recipe.timers)
            .fold(model, |model, index| model.transition(self.transition(index)))
    }

    fn transition(&mut self, index: usize) -> Transition {
        let (name, crisp, places) = (format!("t{index}"), self.recipe.crisp_places, self.places());
        let is_timer = index >= self.recipe.transitions;
        let mut from: Vec<usize> =
            (0..self.pick(&[0, 1, 1, 1, 2])).map(|_| self.rng.usize(..places.len())).collect();
        let mut to: Vec<usize> =
            (0..self.pick(&[0, 1, 1, 2, 2])).map(|_| self.rng.usize(..places.len())).collect();
        let mut transition = if is_timer {
            from = vec![self.rng.usize(..crisp)];
            to.retain(|place| *place != from[0]);
            Transition::after(&name, &format!("{}ms", self.rng.u8(1..=3)))
        } else {
            Transition::on(&name, &self.pick(&self.old_words()))
        };
        if crisp > 0 && !is_timer {
            if self.chance(4) {
                // Only reads its crisp places, as a rule does.
                to.retain(|&place| place >= crisp);
                to.extend(from.iter().filter(|&&place| place < crisp));
            }
            while self.recipe.variables > 0 && self.chance(3) {
                transition = transition.when(&self.pick(&self.labels()));
            }
            if self.chance(3) {
                transition = transition.min_match(self.degree());
            }
        }
        if self.chance(4) {
            transition = transition.threshold(self.degree());
        }
        for (place, name) in places.iter().enumerate() {
            if from.contains(&place) {
                transition = transition.from(name);
            }
            if to.contains(&place) {
                transition = transition.to(name, if place < crisp { 1.0 } else { self.degree() });
            }
        }
        for place in ["y.k0", "y.k1", "y.k2", "z.k0", "z.k1", "z.k2"] {
            if self.recipe.outputs && self.chance(3) {
                transition = transition.to(place, self.degree());
            }
        }
        transition
    }
}
