//! Systems as one circuit in binary AIGER, for hardware model checkers.

use hashbrown::HashMap;

use super::sum::Sum;
use super::system::System;
use super::terms::{Id, Node, Term, Terms};

/// Twice the index of an input, a latch or a gate, plus 1 to negate it. 0 is false.
type Wire = u32;
/// Two's complement, lowest bit first. The last bit stands for all higher ones.
type Word = Vec<Wire>;

/// Each system has an output of its own, which is 1 in its bad states. A step that is not allowed
/// changes nothing.
pub(crate) fn write(systems: &[(String, System)]) -> Vec<u8> {
    let bits_of = |system: &System, variables: Vec<Id>| -> Vec<String> {
        let named = |id: Id| {
            let name = system.terms.name(id).unwrap_or_default().to_owned();
            (0..offset_bits(&system.terms, id)).map(move |bit| format!("{name} {bit}"))
        };
        variables.into_iter().flat_map(named).collect()
    };
    let latches_of = |system: &System| system.latches.iter().map(|latch| latch.variable).collect();
    let each = || systems.iter().map(|(_, system)| system);
    let inputs: Vec<String> = each().flat_map(|of| bits_of(of, of.inputs())).collect();
    let latches: Vec<String> = each().flat_map(|of| bits_of(of, latches_of(of))).collect();
    let first_gate = (1 + inputs.len() + latches.len()) as Wire;
    let mut circuit = Circuit { first_gate, gates: Default::default(), words: HashMap::new() };
    let (mut free_inputs, mut free_latches) = (1.., 1 + inputs.len() as Wire..);
    let (mut next, mut outputs) = (Vec::new(), Vec::new());
    for system in each() {
        outputs.push(circuit.system(system, [&mut free_inputs, &mut free_latches], &mut next));
    }

    let sizes = [inputs.len(), latches.len(), outputs.len(), circuit.gates.len()];
    let mut text = format!("aig {}", sizes[0] + sizes[1] + sizes[3]);
    text.extend(sizes.map(|size| format!(" {size}")));
    text.extend(next.iter().chain(&outputs).map(|wire| format!("\n{wire}")));
    let mut bytes = (text + "\n").into_bytes();
    for (index, &[high, low]) in (first_gate..).zip(&circuit.gates) {
        for mut gap in [2 * index - high, high - low] {
            while gap >= 0x80 {
                bytes.push(gap as u8 | 0x80);
                gap >>= 7;
            }
            bytes.push(gap as u8);
        }
    }
    let names: Vec<String> = systems.iter().map(|(name, _)| name.clone()).collect();
    for (kind, names) in [('i', inputs), ('l', latches), ('o', names)] {
        for (index, name) in names.iter().enumerate() {
            // Tools want each name to be one word, and no two alike.
            let name = name.replace(|c: char| !c.is_ascii_graphic(), "_");
            let own = if kind == 'o' { String::new() } else { format!("@{kind}{index}") };
            bytes.extend(format!("{kind}{index} {name}{own}\n").bytes());
        }
    }
    bytes
}

/// A variable is held as its distance from the low end of its range.
fn offset_bits(terms: &Terms, id: Id) -> usize {
    let [low, high] = terms.facts(id).range;
    (i128::BITS - (high - low).leading_zeros()) as usize
}

fn width(range: [i128; 2]) -> usize {
    let bits = |end: i128| i128::BITS + 1 - (if end < 0 { !end } else { end }).leading_zeros();
    bits(range[0]).max(bits(range[1])) as usize
}

fn constant(value: i128, width: usize) -> Word {
    (0..width).map(|bit| (value >> bit.min(127) & 1) as Wire).collect()
}

fn resized(word: &[Wire], width: usize) -> Word {
    (0..width).map(|bit| word[bit.min(word.len() - 1)]).collect()
}

struct Circuit {
    first_gate: Wire,
    gates: indexmap::IndexSet<[Wire; 2]>,
    /// For a truth value, one wire.
    words: HashMap<Id, Word>,
}

impl Circuit {
    /// Adds what each latch becomes to `next`, and gives the output.
    fn system(
        &mut self,
        system: &System,
        [inputs, latches]: [&mut std::ops::RangeFrom<Wire>; 2],
        next: &mut Vec<Wire>,
    ) -> Wire {
        let terms = &system.terms;
        self.words.clear();
        let mut allowed = 1;
        for id in system.inputs() {
            let wires: Word = inputs.take(offset_bits(terms, id)).map(|index| 2 * index).collect();
            let [low, high] = terms.facts(id).range;
            let most = constant(high - low, wires.len() + 1);
            let is_past = self.is_less(&most, &[&wires[..], &[0]].concat());
            allowed = self.and(allowed, is_past ^ 1);
            self.bind(terms, id, wires);
        }
        // Every latch starts at 0, so it holds how a bit differs from the start.
        let mut held = Vec::new();
        for latch in &system.latches {
            let low = terms.facts(latch.variable).range[0];
            let start = constant(latch.initial - low, offset_bits(terms, latch.variable));
            let wires: Word =
                start.iter().zip(&mut *latches).map(|(bit, at)| (2 * at) ^ bit).collect();
            self.bind(terms, latch.variable, wires.clone());
            held.push((wires, start, low));
        }
        for id in system.cone().into_iter().filter(|&id| terms.name(id).is_none()) {
            let word = self.node(terms, id);
            self.words.insert(id, word);
        }
        allowed = self.and(allowed, self.wire(system.allowed));
        for (latch, (now, start, low)) in system.latches.iter().zip(held) {
            let new = match &latch.next {
                Term::Bit(bit) => vec![self.wire(*bit)],
                Term::Sum(sum) => self.sum(terms, &(sum.clone() + -low)),
            };
            let chosen = self.choose(allowed, &resized(&new, now.len()), &now);
            next.extend(chosen.iter().zip(start).map(|(wire, bit)| wire ^ bit));
        }
        self.wire(system.bad)
    }

    fn bind(&mut self, terms: &Terms, id: Id, mut wires: Word) {
        if !terms.is_bit(id) {
            let (range, bits) = (terms.facts(id).range, width(terms.facts(id).range));
            wires.push(0);
            wires = self.add(&resized(&wires, bits), &constant(range[0], bits), 0);
        }
        self.words.insert(id, wires);
    }

    fn wire(&self, bit: super::Bit) -> Wire {
        self.words[&bit.node()][0] ^ Wire::from(bit.is_negated())
    }

    fn node(&mut self, terms: &Terms, id: Id) -> Word {
        let (node, bits) = (terms.node(id), width(terms.facts(id).range));
        let parts: Vec<Word> = node.sums().iter().map(|sum| self.sum(terms, sum)).collect();
        let word = match node {
            Node::Flag(_) | Node::Integer(_) => return self.words[&id].clone(),
            Node::All(all) => {
                return vec![all.iter().fold(1, |a, &bit| self.and(a, self.wire(bit)))];
            }
            Node::NotNegative(_) => return vec![parts[0][parts[0].len() - 1] ^ 1],
            Node::Choice(test, _) => self.choose(self.wire(*test), &parts[0], &parts[1]),
            Node::Greatest(_) => parts[1..].iter().fold(parts[0].clone(), |others, own| {
                let is_greater = self.is_less(&others, own);
                self.choose(is_greater, own, &others)
            }),
            Node::Floor(sum, divisor) => {
                let least = terms.facts(id).range[0];
                let above = self.sum(terms, &(sum.clone() + -least * divisor));
                let quotient = self.divide(&above, &constant(*divisor, width([0, *divisor])));
                self.add(&resized(&quotient, bits), &constant(least, bits), 0)
            }
            Node::Product(_) => self.multiply(&parts[0], &resized(&parts[1], bits)),
            Node::Quotient(_) => self.divide(&parts[0], &parts[1]),
            Node::Lookup(_, table) => {
                (1..table.len()).fold(constant(table[0].into(), 65), |below, at| {
                    let is_before = self.is_less(&parts[0], &constant(at as i128, 34));
                    self.choose(is_before, &below, &constant(table[at].into(), 65))
                })
            }
        };
        resized(&word, bits)
    }

    fn sum(&mut self, terms: &Terms, sum: &Sum) -> Word {
        let bits = width(terms.range(sum));
        sum.terms.iter().fold(constant(sum.constant, bits), |total, (leaf, factor)| {
            let own = self.multiply(&self.words[leaf].clone(), &constant(factor.abs(), bits));
            if *factor > 0 { self.add(&total, &own, 0) } else { self.subtract(&total, &own) }
        })
    }

    fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match [a.max(b), a.min(b)] {
            [_, 0] => 0,
            [high, low] if low == 1 || low == high => high,
            [high, low] if low ^ 1 == high => 0,
            gate => 2 * (self.first_gate + self.gates.insert_full(gate).0 as Wire),
        }
    }

    fn either(&mut self, test: Wire, then: Wire, otherwise: Wire) -> Wire {
        if then == otherwise {
            return then;
        }
        let [a, b] = [self.and(test, then), self.and(test ^ 1, otherwise)];
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    fn choose(&mut self, test: Wire, then: &[Wire], otherwise: &[Wire]) -> Word {
        let bits = then.len().max(otherwise.len());
        let pairs = resized(then, bits).into_iter().zip(resized(otherwise, bits));
        pairs.map(|(then, otherwise)| self.either(test, then, otherwise)).collect()
    }

    /// Of two words of one width, as are `subtract`'s. The result wraps.
    fn add(&mut self, left: &[Wire], right: &[Wire], mut carry: Wire) -> Word {
        let add_bits = |(&a, &b): (&Wire, &Wire)| {
            let differ = self.either(a, b ^ 1, b);
            let bit = self.either(differ, carry ^ 1, carry);
            carry = self.either(differ, carry, a);
            bit
        };
        left.iter().zip(right).map(add_bits).collect()
    }

    fn subtract(&mut self, left: &[Wire], right: &[Wire]) -> Word {
        self.add(left, &right.iter().map(|wire| wire ^ 1).collect::<Word>(), 1)
    }

    fn is_less(&mut self, left: &[Wire], right: &[Wire]) -> Wire {
        let bits = left.len().max(right.len()) + 1;
        self.subtract(&resized(left, bits), &resized(right, bits))[bits - 1]
    }

    /// As wide as `right`.
    fn multiply(&mut self, left: &[Wire], right: &[Wire]) -> Word {
        let bits = right.len();
        (0..bits).filter(|&shift| right[shift] != 0).fold(vec![0; bits], |total, shift| {
            let shifted = [vec![0; shift], resized(left, bits - shift)].concat();
            let own = self.choose(right[shift], &shifted, &[0]);
            self.add(&total, &own, 0)
        })
    }

    /// Neither is negative.
    fn divide(&mut self, dividend: &[Wire], divisor: &[Wire]) -> Word {
        let bits = divisor.len() + 1;
        let (mut rest, mut quotient) = (vec![0; bits], vec![0; dividend.len() + 1]);
        for (index, &wire) in dividend.iter().enumerate().rev() {
            rest = [&[wire], &rest[..bits - 1]].concat();
            let less = self.subtract(&rest, &resized(divisor, bits));
            quotient[index] = less[bits - 1] ^ 1;
            rest = self.choose(quotient[index], &less, &rest);
        }
        quotient
    }
}
