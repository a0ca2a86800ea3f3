//! Seeded random models, as text, that use every form of the language.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub struct Size {
    /// The grids have about this many values.
    pub values: i32,
    pub transitions: usize,
    pub longest_ms: u32,
    /// Few enough states to list them all, with requirements to decide.
    pub is_for_proof: bool,
}

pub const FOR_RUNS: Size = Size { values: 12, transitions: 14, longest_ms: 6, is_for_proof: false };
pub const FOR_PROOFS: Size = Size { values: 2, transitions: 6, longest_ms: 3, is_for_proof: true };

pub struct Wide {
    rng: Rng,
    size: Size,
    seed: u64,
    /// `x` is an input, and so is `y`. `s` is stored, `d` is derived, and `u` is not numeric.
    numeric: Vec<&'static str>,
    words: Vec<String>,
    levels: Vec<&'static str>,
    has_fuzzy_place: bool,
    pub text: String,
    /// Every event, word and reading.
    pub inputs: Vec<String>,
}

/// Says which model failed.
impl Drop for Wide {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}:\n{}", self.seed, self.text);
        }
    }
}

impl Wide {
    pub fn seeds(seeds: std::ops::Range<u64>, size: Size) -> impl Iterator<Item = Self> {
        seeds.map(move |seed| {
            let mut wide = Self {
                rng: Rng::with_seed(seed),
                size,
                seed,
                numeric: Vec::new(),
                words: Vec::new(),
                levels: Vec::new(),
                has_fuzzy_place: false,
                text: "events = ['a', 'b']\n".to_owned(),
                inputs: vec!["a".to_owned(), "b".to_owned()],
            };
            wide.write();
            wide
        })
    }

    pub fn run(&mut self, length: usize) -> Vec<String> {
        let input = |_| match self.rng.u8(..10) {
            0..3 => format!("+{}ms", self.rng.u32(..2 * self.size.longest_ms)),
            3..5 => self.pick(&["a", "b"]).to_owned(),
            _ => self.inputs[self.rng.usize(..self.inputs.len())].clone(),
        };
        (0..length).map(input).collect()
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn chance(&mut self, tenths: u8) -> bool {
        self.rng.u8(..10) < tenths
    }

    /// A model for proofs has only some of what it could have.
    fn has(&mut self, tenths: u8) -> bool {
        self.chance(if self.size.is_for_proof { tenths } else { 9 })
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn time(&mut self) -> String {
        format!("{}ms", self.rng.u32(1..=self.size.longest_ms))
    }

    fn write(&mut self) {
        if self.chance(3) {
            let level = self.pick(&[0.5, 0.6]);
            self.line(format!("level = {level}"));
        }
        self.line("groups = { g = ['p0', 'p1'], h = ['g', 'p2'], k = ['p1', 'p2'] }");
        for (name, tenths) in [("x", 10), ("y", 2), ("s", 4), ("d", 4), ("u", 2)] {
            if name == "x" || self.has(tenths) {
                self.variable(name);
            }
        }
        self.outputs();
        self.line("[places]");
        for place in 0..3 {
            let initial = u8::from(place == 0 || self.chance(2));
            self.line(format!("p{place} = {{ crisp = true, initial = {initial} }}"));
        }
        self.has_fuzzy_place = self.has(3);
        if self.has_fuzzy_place {
            self.line("f = { initial = 0.75 }");
        }
        self.line("[transitions]");
        if self.numeric.contains(&"s") {
            let sum = self.sum();
            self.line(format!("store = {{ on = 'b', set = {{ s = '{sum}' }} }}"));
        }
        (0..self.size.transitions).for_each(|index| self.transition(index));
        self.line("[requirements]");
        for (name, key) in
            [("r0", "never"), ("r1", "can_always_reach"), ("r2", "at_most"), ("r3", "at_least")]
        {
            let (formula, time) = (self.formula(2, false, false), self.time());
            self.line(match key.starts_with("at_") {
                true => format!("{name} = {{ lasts = '{formula}', {key} = '{time}' }}"),
                false => format!("{name} = {{ {key} = '{formula}' }}"),
            });
        }
    }

    fn variable(&mut self, name: &'static str) {
        let (last, step) = (self.size.values, self.pick(&[1.0, 1.0, 0.5, 0.1]));
        let low = self.pick(&[0, 0, -1]);
        let mut values: Vec<f64> =
            (low..=low + last).map(|at| (f64::from(at) * step * 10.0).round() / 10.0).collect();
        self.line(format!("[variables.{name}]"));
        if self.chance(2) {
            values[0] -= 3.0;
            self.line(format!("values = {values:?}"));
        } else {
            self.line(format!(
                "range = [{}, {}]\nstep = {step}",
                values[0],
                values[values.len() - 1]
            ));
        }
        self.line("scale = 10");
        let [first, middle, top] = [0, values.len() / 2, values.len() - 1].map(|at| values[at]);
        self.line(format!(
            "words = {{ lo = 'falling({first}, {top})', hi = 'rising({middle}, {})' }}",
            top + step / 3.0
        ));
        self.words.extend(["lo", "hi"].map(|word| format!("{name}.{word}")));
        if matches!(name, "x" | "y" | "s") && self.chance(if name == "s" { 8 } else { 4 }) {
            let initial = self.pick(&values);
            self.line(format!("initial = {initial}"));
        }
        if matches!(name, "x" | "y") && self.chance(5) {
            let time = self.time();
            self.line(format!("timeout = '{time}'"));
        }
        match name {
            "d" => {
                let sum = self.sum();
                self.line(format!("is = '{sum}'"));
            }
            "u" => {
                self.line(format!("more_words.odd = '0.4/{first} + 1/{top}'"));
                self.inputs.extend(["u.lo", "u.hi", "u.odd"].map(str::to_owned));
            }
            _ => self.line("numeric = true"),
        }
        self.numeric.extend((name != "u").then_some(name));
        if matches!(name, "x" | "y" | "u") {
            self.inputs.extend(values.iter().map(|value| format!("{name}={value}")));
        }
    }

    fn outputs(&mut self) {
        let feeds = if self.size.is_for_proof { "o" } else { "m" };
        let sum = self.sum();
        let definitions = [
            ("o", 10, "levels = { a = 0, b = 4, c = 10 }".to_owned(), &["o.a", "o.b", "o.c"][..]),
            (
                "w",
                2,
                "words = { a = 'falling(0, 6)', b = 'triangle(4, 7, 10)' }".to_owned(),
                &["w.a", "w.b"],
            ),
            (
                "m",
                2,
                format!("levels = {{ a = 2, b = '{sum} + 0.5 * o', c = '0.75 * {feeds} + 1' }}"),
                &["m.a", "m.b", "m.c"],
            ),
        ];
        for (name, tenths, terms, levels) in definitions {
            if name == "o" || self.has(tenths) {
                let holds = self.chance(5);
                self.line(format!(
                    "[outputs.{name}]\nrange = [0, 10]\ndefault = 1\nhold = {holds}\n{terms}"
                ));
                self.levels.extend(levels);
            }
        }
    }

    fn number(&mut self) -> f64 {
        f64::from(self.rng.i32(-1..=self.size.values)) / self.pick(&[1.0, 1.0, 2.0, 10.0])
    }

    fn sum(&mut self) -> String {
        let names = self.numeric.clone();
        let (a, b, number) = (self.pick(&names), self.pick(&names), self.number());
        match self.rng.u8(..6) {
            0 => format!("{a} - {b}"),
            1 => format!("{a} + 1"),
            2 => format!("{number} - 0.5 * {a}"),
            3 => format!("0.3 * {a} + 2 * {b} + {number}"),
            4 => number.to_string(),
            _ => a.to_owned(),
        }
    }

    fn formula(&mut self, depth: u32, is_when: bool, is_in_held: bool) -> String {
        let relation = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let (names, words, levels) =
            (self.numeric.clone(), self.words.clone(), self.levels.clone());
        match self.rng.u8(if depth == 0 { 5 } else { 0 }..15) {
            0 | 1 => format!(
                "{} and {}",
                self.formula(depth - 1, is_when, is_in_held),
                self.formula(depth - 1, is_when, is_in_held)
            ),
            2 => format!(
                "({} or {})",
                self.formula(depth - 1, is_when, is_in_held),
                self.formula(depth - 1, is_when, is_in_held)
            ),
            3 => format!("not ({})", self.formula(depth - 1, is_when, is_in_held)),
            4 | 5 if !is_in_held => format!(
                "held({}, {})",
                self.formula(depth.saturating_sub(1), is_when, true),
                self.time()
            ),
            6 => format!("{} {relation} {}", self.pick(&names), self.number()),
            7 => format!("{} {relation} {}", self.sum(), self.sum()),
            8 => format!("known({})", self.pick(&names)),
            9 => self.pick(&words),
            10 => format!("not {}", self.pick(&words)),
            11 if !is_when => format!(
                "{} {relation} {}",
                &self.pick(&levels)[..1],
                self.pick(&["0", "1", "4", "5.5", "x + 1"])
            ),
            12 if !is_when => self
                .pick(
                    &[&levels[..], if self.has_fuzzy_place { &["f", "not f"] } else { &[] }]
                        .concat(),
                )
                .to_owned(),
            _ => self.pick(&["p0", "p1", "p2", "not p0", "g", "not k"]).to_owned(),
        }
    }

    fn transition(&mut self, index: usize) {
        let mut from = self
            .pick(&[
                &[][..],
                &["p0"],
                &["p0"],
                &["p1"],
                &["p1"],
                &["p2"],
                &["g"],
                &["h"],
                &["k", "p0"],
                &["p0", "p1"],
            ])
            .to_vec();
        let mut to =
            self.pick(&[&[][..], &["p0"], &["p1"], &["p1"], &["p2"], &["p0", "p2"]]).to_vec();
        let (kind, mut keys) = (self.rng.u8(..10), Vec::new());
        let is_timer = kind < 2 && !from.is_empty();
        let is_rule = !is_timer && self.chance(4);
        if is_rule {
            from.retain(|place| place.starts_with('p'));
            to.clone_from(&from);
        } else if is_timer && from.iter().all(|place| to.contains(place)) || self.chance(1) {
            keys.push("restart = true".to_owned());
        }
        let variables = self.words.iter().map(|word| &word[..1]);
        let labels: Vec<String> = ["a", "b", "a", "x"]
            .into_iter()
            .chain(variables)
            .map(str::to_owned)
            .chain(self.words.clone())
            .collect();
        match kind {
            _ if is_timer => keys.push(format!("after = '{}'", self.time())),
            ..6 => {}
            _ => keys.push(format!("on = '{}'", self.pick(&labels))),
        }
        let is_condition = !is_timer && kind < 6;
        if self.chance(if is_condition { 9 } else { 5 }) {
            keys.push(format!("when = '{}'", self.formula(2, true, false)));
        }
        if !is_rule && self.numeric.contains(&"s") && self.chance(3) {
            keys.push(format!("set = {{ s = '{}' }}", self.sum()));
        }
        if !is_rule && self.chance(3) {
            keys.push(format!("min_match = {}", self.pick(&[0.25, 0.5, 0.6, 1.0])));
        }
        let mut arcs: Vec<String> = to.iter().map(|place| format!("{place} = 1")).collect();
        if self.has_fuzzy_place && !is_condition {
            from.extend((!is_timer && self.chance(3)).then_some("f"));
            arcs.extend(self.chance(4).then(|| format!("f = {}", self.pick(&[0.5, 1.0]))));
            keys.extend(self.chance(3).then(|| "threshold = 0.5".to_owned()));
        }
        for level in self.levels.clone() {
            if (level != "m.c" || !is_condition) && self.chance(if is_rule { 3 } else { 1 }) {
                arcs.push(format!("'{level}' = {}", self.pick(&[1.0, 1.0, 0.5])));
            }
        }
        keys.extend([format!("from = {from:?}"), format!("to = {{ {} }}", arcs.join(", "))]);
        self.line(format!("t{index} = {{ {} }}", keys.join(", ")));
    }
}
