//! The functions that take inputs and time, and those that pick one by an id.

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, flag, helper, local, number, stored, when};
use super::loops::Fold;
use super::readings::position;
use super::routines::{balanced, fired};

use crate::program::ops::{Cell, Op};

type Case = (u16, String, Vec<Stmt>);

const ID: (&str, Type) = ("id", Type::U16);

fn fire(function: &str, argument: Option<Expr>) -> Expr {
    Expr::Call(
        function.to_owned(),
        [Expr::Cells].into_iter().chain(argument).chain([Expr::OnFire]).collect(),
        Type::Flags,
    )
}

fn case(id: usize, name: &str, value: Expr) -> Case {
    (id as u16, name.to_owned(), vec![Stmt::Return(value)])
}

impl Writer<'_> {
    fn add_switch(
        &mut self,
        name: &str,
        doc: &str,
        access: Access,
        parameters: &[(&'static str, Type)],
        cases: Vec<Case>,
        otherwise: Expr,
    ) {
        let body = vec![Stmt::Switch(local("id", Type::U16), cases), Stmt::Return(otherwise)];
        self.add(name, doc.to_owned(), access, &[&[ID], parameters].concat(), body);
    }

    fn settle(&self) -> Option<Expr> {
        (!self.program.routines.settle.is_empty()).then(|| fire("settle", None))
    }

    /// A routine, then the settling, and the flags.
    pub(super) fn step(&mut self, ops: &[Op], settles: bool) -> Vec<Stmt> {
        let (mut may_fire, none) = (false, number(0, Type::Flags));
        Op::for_each(ops, &mut |op| may_fire |= matches!(op, Op::Fire(_)));
        let flags = [may_fire.then(fired), self.settle().filter(|_| settles)]
            .into_iter()
            .flatten()
            .reduce(|a, b| a.with("|", b));
        [
            vec![Stmt::Let("fired".to_owned(), none.clone())],
            self.routine(ops),
            vec![Stmt::Return(flags.unwrap_or(none))],
        ]
        .concat()
    }

    /// Gives the name of each variable's function for readings, if it takes any.
    pub(super) fn add_inputs(&mut self) -> Vec<Option<String>> {
        let device = self.device;
        let body = self.step(&self.program.routines.settle, false);
        self.add(
            "settle",
            "Fires the conditions that hold. It follows every input.".to_owned(),
            Access::Fires,
            &[],
            body,
        );
        self.add_start();

        let mut events = Vec::new();
        for (id, event) in device.events.iter().enumerate() {
            let (name, body) = (
                self.claim("on", &event.value),
                self.step(&self.program.routines.events[id], true),
            );
            self.add(&name, format!("The event {event}."), Access::Fires, &[], body);
            events.push(case(id, &event.value, fire(&name, None)));
        }
        self.add_switch("event", "Takes an event.", Access::Fires, &[], events, flag("INVALID"));

        let (mut readers, mut words, mut readings, mut positions) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (id, variable) in device.variables.iter().enumerate() {
            if !variable.is_input || variable.sample.is_some() {
                readers.push(None);
                continue;
            }
            if let Some(at) = self.program.arrival_of(id) {
                let (read, take) = self.add_lone_reading(&self.program.arrivals[at]);
                positions.push(case(id, &variable.name.value, take));
                readings.push(case(
                    id,
                    &variable.name.value,
                    fire(&read, Some(local("reading", Type::I32))),
                ));
                readers.push(Some(read));
                continue;
            }
            let [answer, take, read] =
                ["answer", "take", "read"].map(|kind| self.claim(kind, &variable.name.value));
            let mut body = self.step(&self.program.routines.variables[id], true);
            if variable.is_numeric {
                body.insert(0, Stmt::Set(self.cell(Cell::Position(id)), position()));
            } else {
                self.add(
                    &answer,
                    format!("What follows any input of {}.", variable.name),
                    Access::Fires,
                    &[],
                    body,
                );
                body = [self.match_at(id, position()), vec![Stmt::Return(fire(&answer, None))]]
                    .concat();
                words.extend(variable.words.clone().map(|word| self.word(word, &answer)));
            }
            self.add(
                &take,
                format!("Takes a position on the grid of {}.", variable.name),
                Access::Fires,
                &[("position", Type::U16)],
                body,
            );
            let body = self.locate(id, fire(&take, Some(position())));
            self.add(
                &read,
                format!("Takes a reading of {}.", variable.name),
                Access::Fires,
                &[("reading", Type::I32)],
                body,
            );

            let last = (variable.last) as u16;
            let clamped = position().by(">", last).choose(
                fire(&take, Some(degree(last))).with("|", flag("CLAMPED")),
                fire(&take, Some(position())),
            );
            positions.push(case(
                id,
                &variable.name.value,
                if last == u16::MAX { fire(&take, Some(position())) } else { clamped },
            ));
            readings.push(case(
                id,
                &variable.name.value,
                fire(&read, Some(local("reading", Type::I32))),
            ));
            readers.push(Some(read));
        }
        self.add_switch("word", "Takes a named word.", Access::Fires, &[], words, flag("INVALID"));
        self.add_switch(
            "reading",
            "Takes a reading.",
            Access::Fires,
            &[("reading", Type::I32)],
            readings,
            flag("INVALID"),
        );
        self.add_switch(
            "position",
            "Takes a position on a grid.",
            Access::Fires,
            &[("position", Type::U16)],
            positions,
            flag("INVALID"),
        );
        let output = |(id, name): (usize, &String)| {
            case(
                id,
                &device.outputs[id].name.value,
                Expr::Call(name.clone(), vec![Expr::Cells], Type::U16),
            )
        };
        let outputs = self.outputs.iter().enumerate().map(output).collect();
        self.add_switch("output", "An output's value.", Access::Reads, &[], outputs, degree(0));
        self.add_time();
        self.add_permits();
        self.add_token_game();
        readers
    }

    fn add_start(&mut self) {
        let places = (0_u16..).zip(&self.device.places).map(|(cell, place)| (cell, place.initial));
        let marked = places.chain([(self.cells.one, u16::MAX)]).filter(|&(_, bits)| bits > 0);
        let mut body: Vec<Stmt> =
            marked.flat_map(|(cell, bits)| self.fill(cell..cell + 1, bits)).collect();
        let is_emptying = |statement: &Stmt| {
            matches!(statement, Stmt::Set(Expr::Cell(_), Expr::Number(0, _)) | Stmt::Empty(_))
        };
        let (unmatched, rest) = self
            .program
            .routines
            .start
            .clone()
            .into_iter()
            .partition::<Vec<_>, _>(|op| matches!(op, Op::Unmatch(_)));
        body.extend(
            self.routine(&unmatched).into_iter().filter(|statement| !is_emptying(statement)),
        );
        body.extend(self.routine(&rest));
        body.extend(self.settle().map(Stmt::Do));
        self.add(
            "start",
            "Settles from the initial marking. Every cell is 0 before it.".to_owned(),
            Access::Fires,
            &[],
            body,
        );
    }

    fn word(&self, id: usize, answer: &str) -> Case {
        let (word, variable) = (&self.device.words[id], self.device.words[id].variable);
        let rows = word.matches.iter().copied().filter(|&[_, bits]| bits > 0);
        let mut body = self.fill(self.cells.bounds[variable]..self.cells.bounds[variable + 1], 0);
        for [cell, bits] in rows {
            body.retain(|statement| *statement != Stmt::Set(stored(cell), degree(0)));
            body.extend(self.fill(cell..cell + 1, bits));
        }
        body.push(Stmt::Return(fire(answer, None)));
        (id as u16, word.name.value.clone(), body)
    }

    fn add_time(&mut self) {
        let clocks = self.program.clocks.on_device();
        let has_clocks = clocks.len() > 0;
        let [ms, due, passed] = ["ms", "due", "passed"].map(|name| local(name, Type::U32));
        let left = self.folded(
            clocks.clone().map(|clock| self.clock(clock)).collect(),
            Fold::Extreme("sooner"),
        );
        let soonest = if has_clocks {
            balanced(left, |a, b| helper("sooner", [a, b], Type::U32))
        } else {
            number(0, Type::U32)
        };
        self.add(
            "next_timer",
            "The milliseconds until a clock runs out, or 0 if none runs.".to_owned(),
            Access::Reads,
            &[],
            vec![Stmt::Return(soonest)],
        );

        self.is_passing_time = true;
        let left = local("left", Type::U32);
        let mut round = vec![
            Stmt::Let(
                "due".to_owned(),
                Expr::Call("next_timer".to_owned(), vec![Expr::Cells], Type::U32),
            ),
            when(
                Expr::Any(vec![due.clone().by("==", 0), left.clone().by("==", 0)]),
                vec![Stmt::Break],
            ),
            Stmt::Let(
                "passed".to_owned(),
                helper("sooner", [due.clone(), left.clone()], Type::U32),
            ),
            Stmt::Set(left.clone(), left.with("-", passed.clone())),
        ];
        let (ticks, is_due) = (self.program.clocks.ticks(), local("is_due", Type::Bool));
        round.push(Stmt::Let("is_due".to_owned(), number(0, Type::Bool)));
        let mut counting = Vec::new();
        for clock in clocks {
            round.extend(
                self.is_format_1.then(|| Stmt::Let(format!("due{}", clock.index()), degree(0))),
            );
            let has_run_out =
                helper("count_down", [self.clock(clock).address(), passed.clone()], Type::Bool);
            let mut noted = vec![Stmt::Set(self.cell(Cell::Expired(clock)), degree(1))];
            noted.extend(
                (!self.program.clocks.is_tick(clock))
                    .then(|| Stmt::Set(is_due.clone(), number(1, Type::Bool))),
            );
            counting.push(when(has_run_out, noted));
        }
        round.extend(self.looped(counting));
        let mut at_instant = self.routine(&self.program.routines.due);
        at_instant
            .extend(self.settle().map(|settle| Stmt::Set(fired(), fired().with("|", settle))));
        round.push(when(
            if self.program.ticks.is_empty() { passed.with("==", due) } else { is_due },
            at_instant,
        ));
        for (tick, (clock, ops)) in
            self.device.ticks.iter().zip(ticks.zip(&self.program.routines.ticks))
        {
            let (name, body) = (self.claim("on", &tick.value), self.step(ops, true));
            self.add(&name, format!("The tick {tick}."), Access::Fires, &[], body);
            let step = Stmt::Set(fired(), fired().with("|", fire(&name, None)));
            round.push(when(self.cell(Cell::Expired(clock)).by("!=", 0), vec![step]));
        }
        self.is_passing_time = false;
        let mut body = vec![
            Stmt::Let("fired".to_owned(), number(0, Type::Flags)),
            Stmt::Let("left".to_owned(), ms),
        ];
        body.extend(
            has_clocks.then_some(Stmt::Loop(round)).into_iter().chain([Stmt::Return(fired())]),
        );
        self.add(
            "elapse",
            "Lets time pass, with a step at each instant when something is due.".to_owned(),
            Access::Fires,
            &[("ms", Type::U32)],
            body,
        );
    }

    fn add_permits(&mut self) {
        let (device, guards) = (self.device, &self.device.guards);
        let doc = "Each node is a cell, what it must reach, and the next node if it does not and if it does.";
        let diagram = self.table("SUPERVISOR", "nodes", doc.to_owned(), guards.nodes.concat());
        let words: Vec<String> = device.names.words().collect();
        for (name, labels, roots) in [
            ("event_permit", &device.names.events, &guards.events),
            ("word_permit", &words, &guards.words),
        ] {
            let guarded =
                labels.iter().zip(roots).enumerate().filter_map(|(id, (label, &root))| {
                    let arguments = [Expr::Cells, diagram.clone(), degree(root?)];
                    Some(case(id, label, helper("permit", arguments, Type::U16)))
                });
            let doc = "The grade of the state that an input would lead to. It is 1 if the input cannot be refused.";
            self.add_switch(name, doc, Access::Reads, &[], guarded.collect(), degree(u16::MAX));
        }
    }

    /// The paper's Definition 3, for a plain net and the transitions that its extension adds.
    fn add_token_game(&mut self) {
        let (device, mut cases) = (self.device, Vec::new());
        for (id, transition) in device.transitions.iter().enumerate().filter(|_| device.is_plain) {
            let strength = local("strength", Type::U16);
            let place = |&place: &usize| self.cell(Cell::Place(place));
            let least = if transition.taken.is_empty() {
                degree(u16::MAX)
            } else {
                balanced(transition.taken.iter().map(place).collect(), Expr::lesser)
            };
            let is_disabled = match transition.threshold {
                1 => strength.clone().by("==", 0),
                u16::MAX => strength.clone().by("!=", u16::MAX),
                threshold => strength.clone().by("<", threshold),
            };
            let mut body = vec![
                Stmt::Let("strength".to_owned(), least),
                when(is_disabled, vec![Stmt::Return(number(0, Type::Flags))]),
            ];
            body.extend(transition.taken.iter().map(|taken| Stmt::Set(place(taken), degree(0))));
            for &(marked, beta) in &transition.puts {
                let token = beta
                    .filter(|&bits| bits < u16::MAX)
                    .map_or(strength.clone(), |bits| strength.clone().lesser(degree(bits)));
                body.push(Stmt::Let("token".to_owned(), token));
                let token = local("token", Type::U16);
                body.push(when(
                    place(&marked).with("<=", token.clone()),
                    vec![Stmt::Set(place(&marked), token)],
                ));
            }
            body.extend([
                Stmt::Do(helper("keep_apart", [], Type::Bool)),
                Stmt::Return(flag("FIRED")),
            ]);
            cases.push((id as u16, transition.name.value.clone(), body));
        }
        self.add_switch(
            "fire",
            "Fires one transition of the token game.",
            Access::Plays,
            &[],
            cases,
            flag("INVALID"),
        );
    }
}
