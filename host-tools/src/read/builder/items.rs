use super::Name;
use super::renaming::Renamings;
use crate::base::text::Located;

/// A place with its weight or β.
pub(crate) type Weighted = (Name, Located<f64>);

/// A formula or a sum, with the parts that it was inlined through.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expression {
    pub(crate) text: Name,
    pub(crate) renamings: Renamings,
    /// What `i` is in it.
    pub(crate) index: Option<usize>,
}

impl From<Name> for Expression {
    fn from(text: Name) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<&str> for Expression {
    fn from(text: &str) -> Self {
        Name::from(text).into()
    }
}

/// What a level is, or what `set` gives.
#[derive(Clone, Debug)]
pub(crate) enum Amount {
    Number(Located<f64>),
    Sum(Expression),
}

impl std::fmt::Display for Amount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Sum(sum) => sum.text.fmt(f),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub(crate) name: Name,
    pub(crate) demand: Demand,
    pub(crate) formula: Expression,
    pub(crate) unless: Option<Expression>,
    pub(crate) count: Option<Located<f64>>,
    pub(crate) allow: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Demand {
    Never,
    Always,
    CanAlwaysReach,
    AtMost(Expression),
    AtLeast(Expression),
}

/// A variable and its words.
#[derive(Clone, Debug)]
#[must_use]
pub struct Variable {
    pub(crate) name: Name,
    pub(crate) values: Located<Values>,
    pub(crate) step: Option<Located<f64>>,
    pub(crate) unit: String,
    pub(crate) scale: Option<Located<f64>>,
    pub(crate) offset: Option<Located<f64>>,
    pub(crate) words: Vec<(Name, Name)>,
    pub(crate) more_words: Vec<(Name, Name)>,
    pub(crate) count: Option<Located<f64>>,
    /// For a boolean or a symbol, its position.
    pub(crate) initial: Option<Located<f64>>,
    /// The same for each member of an array.
    pub(crate) initials: Option<Located<Vec<f64>>>,
    pub(crate) may_fail: bool,
    pub(crate) keep: bool,
    pub(crate) valid: Option<Expression>,
    pub(crate) timeout: Option<Name>,
    pub(crate) is: Option<Expression>,
    pub(crate) numeric: bool,
    pub(crate) tails: bool,
    pub(crate) allow: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Range([f64; 2]),
    Numbers(Vec<f64>),
    Symbols(Vec<String>),
    Boolean,
}

impl Variable {
    pub(crate) fn located(name: Name, values: Located<Values>) -> Self {
        let (words, more_words) = (Vec::new(), Vec::new());
        Self {
            name,
            values,
            step: None,
            unit: String::new(),
            scale: None,
            offset: None,
            words,
            more_words,
            count: None,
            initial: None,
            initials: None,
            may_fail: false,
            keep: false,
            valid: None,
            timeout: None,
            is: None,
            numeric: false,
            tails: false,
            allow: Vec::new(),
        }
    }

    /// A variable over a range of numbers.
    pub fn range(name: &str, low: f64, high: f64) -> Self {
        Self::located(name.into(), Located::nowhere(Values::Range([low, high])))
    }

    /// A variable over a list of numbers.
    pub fn numbers(name: &str, values: &[f64]) -> Self {
        Self::located(name.into(), Located::nowhere(Values::Numbers(values.to_vec())))
    }

    /// A variable over a list of symbols.
    pub fn symbols(name: &str, values: &[&str]) -> Self {
        let symbols = values.iter().map(|&symbol| symbol.to_owned()).collect();
        Self::located(name.into(), Located::nowhere(Values::Symbols(symbols)))
    }

    /// A variable that is true or false.
    pub fn boolean(name: &str) -> Self {
        Self::located(name.into(), Located::nowhere(Values::Boolean))
    }

    /// Makes an array of this many, in whose formulas `i` is the index.
    pub fn count(mut self, count: u16) -> Self {
        self.count = Some(Located::nowhere(count.into()));
        self
    }

    /// Sets the value of each member at the start.
    pub fn initials(mut self, values: &[f64]) -> Self {
        self.initials = Some(Located::nowhere(values.to_vec()));
        self
    }

    /// Lets a reading be `none`.
    pub fn may_fail(mut self) -> Self {
        self.may_fail = true;
        self
    }

    /// Lets its value outlive the model, so that a later one can restore it by name.
    pub fn keep(mut self) -> Self {
        self.keep = true;
        self
    }

    /// Refuses any input after which this formula would not hold.
    pub fn valid(mut self, formula: &str) -> Self {
        self.valid = Some(formula.into());
        self
    }

    /// Sets the distance between the grid values of a range.
    pub fn step(mut self, step: f64) -> Self {
        self.step = Some(Located::nowhere(step));
        self
    }

    /// Sets the unit.
    pub fn unit(mut self, unit: &str) -> Self {
        self.unit = unit.to_owned();
        self
    }

    /// Says that firmware passes a value as the integer `value * scale + offset`.
    pub fn integer_unit(mut self, scale: f64, offset: f64) -> Self {
        (self.scale, self.offset) = (Some(Located::nowhere(scale)), Some(Located::nowhere(offset)));
        self
    }

    /// Sets its value at the start: for a symbol its position, and for `true` 1.
    pub fn initial(mut self, value: f64) -> Self {
        self.initial = Some(Located::nowhere(value));
        self
    }

    /// Makes it lose its value when a time, such as `"2s"`, passes with no reading.
    pub fn timeout(mut self, time: &str) -> Self {
        self.timeout = Some(time.into());
        self
    }

    /// Derives it from a sum, such as `"target - temp"`.
    pub fn is(mut self, sum: &str) -> Self {
        self.is = Some(sum.into());
        self
    }

    /// Makes its words keep degrees below 1/65535.
    pub fn tails(mut self) -> Self {
        self.tails = true;
        self
    }

    /// Makes it take only readings.
    pub fn numeric(mut self) -> Self {
        self.numeric = true;
        self
    }

    /// Allows a lint here, by its name.
    pub fn allow(mut self, lint: &str) -> Self {
        self.allow.push(lint.into());
        self
    }

    /// Adds a word that may label transitions, such as `("hot", "rising(55, 62)")`.
    pub fn word(mut self, name: &str, definition: &str) -> Self {
        self.words.push((name.into(), definition.into()));
        self
    }

    /// Adds a word that the net is extended for.
    pub fn more_word(mut self, name: &str, definition: &str) -> Self {
        self.more_words.push((name.into(), definition.into()));
        self
    }
}

/// A place.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Place {
    pub(crate) name: Name,
    pub(crate) initial: Located<f64>,
    pub(crate) final_degree: Located<f64>,
    pub(crate) crisp: bool,
    pub(crate) allow: Vec<Name>,
}

impl Place {
    /// An empty fuzzy place that is not final.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Sets its degree in the initial marking.
    pub fn initial(mut self, degree: f64) -> Self {
        self.initial.value = degree;
        self
    }

    /// Sets its degree in the final marking.
    pub fn final_degree(mut self, degree: f64) -> Self {
        self.final_degree.value = degree;
        self
    }

    /// Allows a lint here, by its name.
    pub fn allow(mut self, lint: &str) -> Self {
        self.allow.push(lint.into());
        self
    }

    /// Makes it hold only 0 or 1.
    pub fn crisp(mut self) -> Self {
        self.crisp = true;
        self
    }
}

/// A transition.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Transition {
    pub(crate) name: Name,
    pub(crate) from: Vec<Weighted>,
    pub(crate) to: Vec<Weighted>,
    pub(crate) on: Option<Name>,
    pub(crate) after: Option<Expression>,
    pub(crate) count: Option<Located<f64>>,
    pub(crate) emit: Vec<Name>,
    /// For the constants in its keys.
    pub(crate) renamings: Renamings,
    pub(crate) when: Vec<Expression>,
    pub(crate) set: Vec<(Name, Amount)>,
    pub(crate) restart: bool,
    pub(crate) hedge: Option<Name>,
    pub(crate) allow: Vec<Name>,
    pub(crate) threshold: Option<Located<f64>>,
    pub(crate) min_match: Option<Located<f64>>,
}

impl Transition {
    /// A transition labelled with an event, a variable, a sample, a tick, or `variable.word`.
    pub fn on(name: &str, label: &str) -> Self {
        Self { name: name.into(), on: Some(label.into()), ..Self::default() }
    }

    /// A transition that fires once it has been enabled for a time, such as `"30s"`.
    pub fn after(name: &str, time: &str) -> Self {
        Self { name: name.into(), after: Some(time.into()), ..Self::default() }
    }

    /// A condition: a transition that is offered whenever the controller settles.
    pub fn condition(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Gives a variable the value of a sum, such as `"trips + 1"`.
    pub fn set(mut self, variable: &str, sum: &str) -> Self {
        self.set.push((variable.into(), Amount::Sum(sum.into())));
        self
    }

    /// Gives firmware a command when it fires.
    pub fn emit(mut self, command: &str) -> Self {
        self.emit.push(command.into());
        self
    }

    /// Makes an array of this many, in whose formulas and keys `i` is the index.
    pub fn count(mut self, count: u16) -> Self {
        self.count = Some(Located::nowhere(count.into()));
        self
    }

    /// Takes and refills a crisp place that is in both `from` and `to`, so its timers start again.
    pub fn restart(mut self) -> Self {
        self.restart = true;
        self
    }

    /// Allows a lint here, by its name.
    pub fn allow(mut self, lint: &str) -> Self {
        self.allow.push(lint.into());
        self
    }

    /// Adds an input place, or a group.
    pub fn from(self, place: &str) -> Self {
        self.weighted_from(place, 1.0)
    }

    /// Adds an input place with a weight on its arc (Remark 2).
    pub fn weighted_from(mut self, place: &str, weight: f64) -> Self {
        self.from.push((place.into(), Located::nowhere(weight)));
        self
    }

    /// Adds an output place with its β.
    pub fn to(mut self, place: &str, degree: f64) -> Self {
        self.to.push((place.into(), Located::nowhere(degree)));
        self
    }

    /// Adds a formula that must hold, such as `"temp.hot"` or `"temp > target + 1"`.
    pub fn when(mut self, formula: &str) -> Self {
        self.when.push(formula.into());
        self
    }

    /// Puts hedges, such as `"very"`, on its weight in outputs that have operators.
    pub fn hedge(mut self, hedges: &str) -> Self {
        self.hedge = Some(hedges.into());
        self
    }

    /// Sets α, the degree that every input place must hold.
    pub fn threshold(mut self, degree: f64) -> Self {
        self.threshold = Some(Located::nowhere(degree));
        self
    }

    /// Sets the match that a switch needs.
    pub fn min_match(mut self, degree: f64) -> Self {
        self.min_match = Some(Located::nowhere(degree));
        self
    }
}

/// An output, with either levels or words.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Output {
    pub(crate) name: Name,
    pub(crate) range: Located<[f64; 2]>,
    pub(crate) default: Located<f64>,
    pub(crate) unit: String,
    /// `hold = false`.
    pub(crate) lapses: bool,
    /// Each of `and`, `or`, `implication`, `aggregation` and `method` that is given.
    pub(crate) operators: Vec<(&'static str, Name)>,
    pub(crate) cutoff: Option<Located<f64>>,
    pub(crate) allow: Vec<Name>,
    pub(crate) levels: Vec<(Name, Amount)>,
    pub(crate) words: Vec<(Name, Name)>,
}

impl Output {
    /// An output over a range, which is `default` until a step marks it.
    pub fn new(name: &str, low: f64, high: f64, default: f64) -> Self {
        let (range, default) = (Located::nowhere([low, high]), Located::nowhere(default));
        Self { name: name.into(), range, default, ..Self::default() }
    }

    /// Sets the unit.
    pub fn unit(mut self, unit: &str) -> Self {
        self.unit = unit.to_owned();
        self
    }

    /// Whether it keeps its value, as it does unless told otherwise, through a step that offers its
    /// rules and marks nothing. If not, it returns to its default.
    pub fn hold(mut self, hold: bool) -> Self {
        self.lapses = !hold;
        self
    }

    /// Chooses what `and` and `or` are in its rules, such as `"product"` and `"max"`.
    pub fn operators(mut self, and: &str, or: &str) -> Self {
        self.operators.extend([("and", and.into()), ("or", or.into())]);
        self
    }

    /// Chooses how a rule's weight shapes a word, such as `"product"`.
    pub fn implication(mut self, name: &str) -> Self {
        self.operators.push(("implication", name.into()));
        self
    }

    /// Chooses how its rules join and become one value, such as `"sum"` and `"weighted_average"`.
    pub fn method(mut self, aggregation: &str, method: &str) -> Self {
        self.operators.extend([("aggregation", aggregation.into()), ("method", method.into())]);
        self
    }

    /// Leaves out the rules whose weight is no more than this.
    pub fn cutoff(mut self, weight: f64) -> Self {
        self.cutoff = Some(Located::nowhere(weight));
        self
    }

    /// Adds a level. The output is the weighted average of its levels.
    pub fn level(mut self, name: &str, value: f64) -> Self {
        self.levels.push((name.into(), Amount::Number(Located::nowhere(value))));
        self
    }

    /// Adds a level that is a sum of variables, earlier outputs and this one, such as `"duty + 2"`.
    pub fn sum_level(mut self, name: &str, sum: &str) -> Self {
        self.levels.push((name.into(), Amount::Sum(sum.into())));
        self
    }

    /// Allows a lint here, by its name.
    pub fn allow(mut self, lint: &str) -> Self {
        self.allow.push(lint.into());
        self
    }

    /// Adds a word. The output is the centroid of its words.
    pub fn word(mut self, name: &str, definition: &str) -> Self {
        self.words.push((name.into(), definition.into()));
        self
    }

    /// The names of its places: `output.level` or `output.word`.
    pub(crate) fn place_names(&self) -> impl Iterator<Item = Name> {
        let terms =
            self.levels.iter().map(|(name, _)| name).chain(self.words.iter().map(|(name, _)| name));
        terms.map(|term| term.span.holding(format!("{}.{term}", self.name)))
    }
}
