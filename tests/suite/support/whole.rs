//! Seeded models of whole devices: arrays, samples, flags, ticks, settings, commands and arithmetic.

use fastrand::Rng;

pub struct Whole {
    rng: Rng,
    /// Its states are few enough to be listed.
    is_small: bool,
    cells: usize,
    /// The numbers and the degrees that an expression may name.
    numbers: Vec<String>,
    degrees: Vec<String>,
    /// Each input, with `#` for a reading of a cell, `?` for one of the current, and `%` for a setting.
    inputs: Vec<String>,
    pub text: String,
}

impl Drop for Whole {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the model was\n{}", self.text);
        }
    }
}

impl Whole {
    pub fn new(seed: u64, is_small: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let cells = if is_small { 2 } else { rng.usize(2..8) };
        let (numbers, degrees, inputs, text) = Default::default();
        let mut whole = Self { rng, is_small, cells, numbers, degrees, inputs, text };
        whole.variables();
        whole.logic();
        whole.requirements();
        whole
    }

    fn pick(&mut self, choices: &[impl AsRef<str>]) -> String {
        choices[self.rng.usize(..choices.len())].as_ref().to_owned()
    }

    /// A small model has only some of the forms.
    fn has(&mut self) -> bool {
        self.rng.u8(..10) < if self.is_small { 3 } else { 8 }
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("{line}\n");
    }

    fn names(&mut self, numbers: &[&str], degrees: &[&str]) {
        self.numbers.extend(numbers.iter().map(|&name| name.to_owned()));
        self.degrees.extend(degrees.iter().map(|&name| name.to_owned()));
    }

    fn readings(&self) -> [&'static [&'static str]; 3] {
        match self.is_small {
            true => [&["0", "1"], &["-1", "1", "none"], &["1", "2"]],
            false => [
                &["0", "0.5", "1", "1.5", "2.5", "3", "7"],
                &["-2", "-0.5", "0", "0.5", "2", "none"],
                &["1", "2", "3"],
            ],
        }
    }

    fn variables(&mut self) {
        let (cell, amps, most) = match self.is_small {
            true => ("range = [0, 1], step = 1", "values = [-1, 1]", 2),
            false => (
                "range = [0, 3], step = 0.5, scale = 2",
                "range = [-2, 2], step = 0.5, scale = 2",
                3,
            ),
        };
        self.line(&format!("events = ['e']\ncommands = ['beep', 'log']\nconstants = {{ n = {}, xs = [0, 1, 3], ys = [2, -1, 0.5] }}", self.cells));
        self.line("modes.m = ['a', 'b', 'c']");
        self.line(&format!(
            "variables.cell = {{ count = 'n', {cell}, words.high = 'rising(0, 1.5)' }}"
        ));
        self.line("variables.tally = { range = [0, 2], step = 1, initial = 0 }");
        self.names(
            &[
                "cell[0]",
                "cell[n - 1]",
                "min(cell)",
                "max(cell)",
                "sum(cell)",
                "cell[tally]",
                "tally",
                "count(cell > 0)",
                "degree(cell[1].high)",
            ],
            &["a", "b", "c", "cell[0].high", "all(known(cell))", "any(cell > tally)"],
        );
        let mut sample =
            (0..self.cells).map(|at| format!("cell[{at}]=#")).collect::<Vec<_>>().join(",");
        let timeout = self.pick(&["", ", timeout = '3ms'"]);
        let (has_amps, is_sampled) = (self.has(), self.rng.bool());
        if has_amps {
            self.line(&format!(
                "variables.amps = {{ {amps}, may_fail = true{} }}",
                if is_sampled { "" } else { ", timeout = '2ms'" }
            ));
            self.names(&["amps"], &["known(amps)"]);
            if is_sampled { sample += ",amps=?" } else { self.inputs.push("amps=?".to_owned()) }
        }
        self.line(&format!(
            "samples.scan = {{ reads = ['cell'{}]{timeout} }}",
            if has_amps && is_sampled { ", 'amps'" } else { "" }
        ));
        self.inputs.extend([format!("scan:{sample}"), "e".to_owned()]);
        let has_low = self.has();
        self.line(&format!(
            "variables.limit = {{ range = [1, {most}], step = 1, initial = 2{} }}",
            if has_low { ", valid = 'limit >= low'" } else { "" }
        ));
        self.names(&["limit"], &[]);
        self.inputs.push("limit=%".to_owned());
        if has_low {
            self.line(&format!("variables.low = {{ range = [1, {most}], step = 1, initial = 1 }}"));
            self.names(&["low"], &[]);
            self.inputs.push("low=%".to_owned());
        }
        if self.has() {
            self.line("variables.button = { boolean = true, initial = false }");
            self.names(&[], &["button"]);
            self.inputs.extend(["button=true", "button=false"].map(str::to_owned));
        }
        if self.has() {
            self.line("variables.kind = { values = ['dry', 'wet'], initial = 'dry' }");
            self.names(&[], &["kind == wet"]);
            self.inputs.extend(["kind=dry", "kind=wet"].map(str::to_owned));
        }
        if !self.is_small {
            self.line("variables.fine = { range = [-4, 4], step = 0.00001, scale = 100000, initial = 0.12345 }");
            self.line("variables.far = { range = [0, 3], step = 0.00001, scale = 100000 }");
            self.names(&["fine", "far"], &[]);
            self.inputs.push("far=#".to_owned());
        }
        if self.rng.bool() {
            let (value, grid) = (
                self.outermost(),
                self.pick(&["range = [-3, 3], step = 0.25, scale = 4", "values = [-2, 0, 1, 5]"]),
            );
            self.line(&format!("variables.derived = {{ is = '{value}', {grid} }}"));
            self.names(&["derived"], &["known(derived)"]);
        }
    }

    fn number(&mut self, depth: u8) -> String {
        let form = match depth {
            0 => "N".to_owned(),
            _ => self.pick(&[
                "N",
                "X + X",
                "X - 0.5",
                "N * N",
                "min(X, X)",
                "max(X, 1, X)",
                "abs(X - 1)",
                "clamp(X, 0, 1.5)",
                "if(F, X, X)",
                "-N / 2",
            ]),
        };
        let piece = |c: char| match c {
            'N' => self.pick(&self.numbers.clone()),
            'X' => format!("({})", self.number(depth - 1)),
            'F' if self.text.contains("flags.") => self.degree(0),
            'F' => "tally > 0".to_owned(),
            other => other.to_string(),
        };
        form.chars().map(piece).collect()
    }

    fn outermost(&mut self) -> String {
        let [x, y] = [self.number(1), self.number(1)];
        self.pick(&[format!("({x}) / ({y})"), format!("interpolate({x}, xs, ys)"), x])
    }

    fn degree(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 => self.pick(&self.degrees.clone()),
            1 => format!(
                "{} {} {}",
                self.number(depth.min(1)),
                self.pick(&["<", ">=", "==", ">"]),
                self.pick(&["1", "0.5", "limit"])
            ),
            2 => format!("not ({})", self.degree(depth - 1)),
            3 => format!("({}) or ({})", self.degree(depth - 1), self.degree(depth - 1)),
            _ => format!("({}) and ({})", self.degree(depth - 1), self.degree(depth - 1)),
        }
    }

    fn time(&mut self) -> String {
        self.pick(&["1ms", "3ms", "limit * 1ms", "limit * 0.7ms + 0.5ms"])
    }

    fn logic(&mut self) {
        self.names(&[], &["alarm"]);
        let raise = self.degree(1);
        let raise = if self.rng.bool() { format!("held({raise}, {})", self.time()) } else { raise };
        let clear = self.degree(1);
        self.line(&format!("flags.alarm = {{ raise = '{raise}', clear = '{clear}' }}"));
        if self.has() {
            let own = self.pick(&[
                "cell[i] > min(cell) and not c",
                "cell[i] > cell[i - 1] and not out[i - 1]",
                "alarm and cell[i] > 0",
                "held(cell[i] > 0, 2ms)",
                "out[i + 1] or cell[i] == 0",
            ]);
            self.line(&format!("flags.out = {{ count = 'n', is = '{own}' }}"));
            self.names(&["count(out)"], &["any(out)", "out[1]", "out[tally]"]);
        }
        let mut triggers =
            vec!["on = 'e', ", "on = 'scan', ", "on = 'limit', ", "", "", "AFTER", "AFTER"];
        for (tick, on) in
            [("ticks.beat = '2ms'", "on = 'beat', "), ("ticks.slow = '3ms'", "on = 'slow', ")]
        {
            if self.has() {
                self.line(tick);
                triggers.extend([on, on]);
            }
        }
        for index in 0..if self.is_small { 4 } else { 9 } {
            let trigger = self
                .pick(&triggers)
                .replace("AFTER", &format!("after = '{}', restart = true, ", self.time()));
            let (from, to) =
                (["a", "b", "c"][index % 3], self.pick(&["b", "c", "a", "a', 'alarm"]));
            let trigger = if to.starts_with(from) {
                trigger
            } else {
                trigger.replace("restart = true, ", "")
            };
            let when = if self.rng.u8(..4) > 0 {
                format!(", when = '{}'", self.degree(1))
            } else {
                String::new()
            };
            let [set, fine] =
                ["tally", "fine"].map(|name| format!(", set.{name} = '{}'", self.outermost()));
            let more = self.pick(&[
                "",
                ", emit = ['log', 'beep']",
                ", set.tally = 'tally + 1'",
                &set,
                if self.is_small { "" } else { &fine },
            ]);
            self.line(&format!(
                "transitions.t{index} = {{ {trigger}from = ['{from}'], to = ['{to}']{when}{more} }}"
            ));
        }
        if !self.is_small {
            let level =
                self.pick(&["max(cell)", "tally * limit / 2", "if(limit > 1, fine, 1)", "far"]);
            self.line(&format!("outputs.drive = {{ range = [-4, 4], default = 0, hold = false, levels = {{ up = '{level}', down = -1 }} }}"));
            self.line("transitions.up = { when = 'cell[0].high and not c', to = ['drive.up'] }\ntransitions.down = { when = 'b', to = ['drive.down'] }");
            self.line("transitions.note = { count = 'n', on = 'e', when = 'cell[i] > 1', emit = ['beep'] }");
        }
    }

    fn demand(&mut self, kinds: u8) -> String {
        let [f, g] = [self.degree(1), self.degree(0)];
        match self.rng.u8(..kinds) {
            0 => format!("never = 'abs({0} - before({0})) > 1'", self.number(0)),
            1 => format!("lasts = '{f}', at_most = '{}'", self.time()),
            2 => format!("never = '({f}) and before({g})'"),
            3 => format!("lasts = '{f}', at_least = '{}', unless = '{g}'", self.time()),
            4 => format!("never = '({f}) and held({g}, 2ms)'"),
            5 => format!("always = '({f}) or ({g})'"),
            _ => format!("can_always_reach = '{f}'"),
        }
    }

    fn requirements(&mut self) {
        for index in 0..4 {
            let demand = self.demand(7);
            self.line(&format!("requirements.r{index} = {{ {demand} }}"));
        }
        if self.has() {
            let demand = self.demand(5);
            self.line(&format!("assumptions.world = {{ {demand} }}"));
        }
    }

    /// Every input, for a small model.
    pub fn alphabet(&self) -> Vec<String> {
        let (mut open, mut all) = (self.inputs.clone(), vec!["+1ms".to_owned()]);
        while let Some(text) = open.pop() {
            match ['#', '?', '%']
                .into_iter()
                .zip(self.readings())
                .find(|(blank, _)| text.contains(*blank))
            {
                Some((blank, values)) => {
                    open.extend(values.iter().map(|value| text.replacen(blank, value, 1)))
                }
                None => all.push(text),
            }
        }
        all
    }

    pub fn run(&mut self, length: usize) -> Vec<String> {
        let input = |_| {
            if self.rng.u8(..4) == 0 {
                return format!("+{}ms", self.rng.u8(..7));
            }
            let (text, [cells, amps, settings]) =
                (self.pick(&self.inputs.clone()), self.readings());
            let piece = |c: char| match c {
                '#' => self.pick(cells),
                '?' => self.pick(amps),
                '%' => self.pick(settings),
                other => other.to_string(),
            };
            text.chars().map(piece).collect()
        };
        (0..length).map(input).collect()
    }
}

/// Seeded runs of the examples that have samples. `{a b}` stands for one of its words.
pub fn example_runs() -> impl Iterator<Item = (&'static str, Vec<String>)> {
    let recipes: [(&str, &[&str]); 5] = [
        (
            "battery",
            &[
                "scan:cell={3290 3340 3500},cell[7]={2400 3360 3420 3900},temp={20 38},temp[1]={20 20 20 -5 47 none},amps={0 0 12.35 -60}",
                "+{300 1000 1900}ms",
                "{short_circuit trip=3450 trip=3700 patience=1 reset=3350}",
            ],
        ),
        (
            "kiln",
            &[
                "temp={19 20.25 22.5 31 19 20 none 1300}",
                "+{2 2 4}s",
                "{start start abort pause resume}",
                "schedule:minute={1 30},minute[0]={0 0 9},degrees=140,degrees[0]=20",
            ],
        ),
        (
            "shutter",
            &[
                "currents:up_amps={0 0 0 0.6},down_amps={0 0 0 0 0.3 0.6}",
                "+{120 350}ms",
                "{wanted=0 wanted=100 wanted=51 stop up_time=29 up_time=2.7}",
            ],
        ),
        (
            "solar",
            &[
                "battery:volts={11.5 12.9 13 14.6 15.9},amps={-20 2 9.5}",
                "+{1 2 2 70}s",
                "{temp=10 temp=30 kind=gel kind=flooded cut_off=12.4}",
            ],
        ),
        (
            "tracker",
            &[
                "adc:panel={36.5 41 44},volts={12.8 12.75 13.1},amps={0.2 9 14.25 14.5}",
                "adc:panel=40,volts=12.8,amps={3 11.11 19}",
                "+{450 490}ms",
            ],
        ),
    ];
    recipes.into_iter().map(|(name, inputs)| {
        let mut rng = Rng::with_seed(1);
        let input = |index: usize| {
            let own = if index.is_multiple_of(2) {
                inputs[0]
            } else {
                inputs[rng.usize(1..inputs.len())]
            };
            let pieces = own.split(['{', '}']).enumerate();
            pieces
                .map(|(at, piece)| {
                    if at % 2 == 0 {
                        piece
                    } else {
                        rng.choice(piece.split(' ').collect::<Vec<_>>()).unwrap()
                    }
                })
                .collect()
        };
        (name, (0..if name == "battery" { 70 } else { 120 }).map(input).collect())
    })
}
