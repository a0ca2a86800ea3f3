//! Every public method of a model.

use std::path::Path;

use super::Built;
use crate::analyse::supervisor;
use crate::analyse::{self, Difference, Report};
use crate::base::count::Counts;
use crate::base::error::{Diagnostic, Result};
use crate::base::options::Options;
use crate::base::stack::with_deep_stack;
use crate::emit::Compiled;
use crate::emit::c::CFiles;
use crate::model::input::Input;
use crate::model::{Model, Reachability};
use crate::paper::{self, RuleGroup};
use crate::program::Program;
use crate::read::formats::{self, Format, Reading};
use crate::reference::exported;
use crate::verify::supervisor::Supervisor;

fn reading(options: &Options) -> Reading<'_> {
    Reading { options, require_safe: analyse::require_safe }
}

fn started(model: Model) -> Result<Model> {
    crate::reference::check_start(&model).map(|()| model)
}

impl Model {
    /// Reads a `.toml`, `.pnml`, `.fll`, `.fis` or `.fcl` file, with its parts. `options` bounds the search
    /// that shows a PNML net to be safe.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        Self::load_from(path, &crate::base::text::read_bytes, options)
    }

    pub(crate) fn load_from(
        path: &Path,
        files: formats::Files<'_>,
        options: &Options,
    ) -> Result<Self> {
        with_deep_stack(|| Self::as_written(path, files, options)?.build().and_then(started))
    }

    pub(crate) fn as_written(
        path: &Path,
        files: formats::Files<'_>,
        options: &Options,
    ) -> Result<crate::read::builder::ModelBuilder> {
        formats::load(path, reading(&options.begin()), files)
    }

    /// Reads the contents of a file. It cannot have `parts`, which are found by their paths.
    pub fn parse(contents: &[u8], format: Format, options: &Options) -> Result<Self> {
        with_deep_stack(|| {
            formats::parse(contents, format, reading(&options.begin())).and_then(started)
        })
    }

    /// Reads the text of a model file that has no `parts`.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse(text.as_bytes(), Format::Toml, &Options::default())
    }

    /// The model as a model file, with its parts inlined and the weights on its input arcs folded.
    pub fn to_toml(&self) -> String {
        formats::to_toml(self)
    }

    /// The model as a place/transition net that other tools open. What they cannot express is in
    /// `toolspecific` elements, so that it reads back whole. An automaton is written as its net.
    pub fn to_pnml(&self) -> String {
        formats::to_pnml(self)
    }

    /// The model as a system for fuzzylite. It fails, naming each cause, unless the model is only
    /// inputs, outputs and rules. See [`export_warnings`](Self::export_warnings).
    pub fn to_fll(&self) -> Result<String> {
        formats::to_fll(self)
    }

    /// As [`to_fll`](Self::to_fll), for MATLAB and Octave.
    pub fn to_fis(&self) -> Result<String> {
        formats::to_fis(self)
    }

    /// The results that change if the model is written in a format. Only a fuzzy system's changes any.
    pub fn export_warnings(&self, format: Format) -> Result<Vec<Diagnostic>> {
        let (text, ending) = match format {
            Format::Fll => (self.to_fll()?, "fll"),
            Format::Fis => (self.to_fis()?, "fis"),
            Format::Toml | Format::Pnml | Format::Fcl => return Ok(Vec::new()),
        };
        Ok(match Self::parse(text.as_bytes(), format, &Options::default()) {
            Ok(copy) => exported::changes(self, &copy, ending),
            Err(error) => {
                vec![error.context("the export's results are not checked").diagnostic().clone()]
            }
        })
    }

    /// The model's `name`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the events, in the order of their ids.
    pub fn events(&self) -> impl ExactSizeIterator<Item = &str> {
        self.events.iter().map(|event| event.value.as_str())
    }

    /// The names of the variables, in the order of their ids.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variables.iter().map(|variable| variable.name.value.as_str())
    }

    /// The names of the places, in the order of every marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = &str> {
        self.place_names()
    }

    /// The names of the transitions, in the order of their ids.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.transition_names()
    }

    /// The name and range of each output, in the order of their ids.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (&str, [f64; 2])> {
        self.outputs.iter().map(|output| (output.name.value.as_str(), output.range))
    }

    /// What reading the model found to be doubtful. [`check`](Self::check) finds more.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Reads an input: `start`, `temp.hot`, `temp=21.5`, `temp~triangle(20, 21, 22)` or `+30s`.
    pub fn input(&self, text: &str) -> Result<Input> {
        self.vocabulary().parse(text)
    }

    /// Reads inputs in turn, so that a sample repeats what it leaves out: `adc:volts=12,amps=0`, `adc:amps=1`.
    pub fn inputs(&self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<Input>> {
        let mut latest = Default::default();
        texts
            .into_iter()
            .map(|text| self.vocabulary().parse_next(text.as_ref(), &mut latest))
            .collect()
    }

    /// The commands that a transition gives, by its position in [`transitions`](Self::transitions).
    pub fn commands_of(&self, transition: usize) -> impl Iterator<Item = &str> {
        let emits = self.transitions.get(transition).into_iter().flat_map(|of| &of.emits);
        emits.map(|&command| self.commands[command].value.as_str())
    }

    /// The rule base: a rule for each transition, grouped by input places.
    pub fn rules(&self) -> Vec<RuleGroup<'_>> {
        paper::rules(self)
    }

    /// The plain net extended for its `more_words`, which become labels. A word with the same set
    /// as a label needs no transition, and stays another name for that label.
    pub fn extend(&self) -> Result<Self> {
        paper::extend(self)
    }

    /// Counts what the extended net can reach (Definition 4). A count that does not fit is `usize::MAX`.
    pub fn reach(&self, options: &Options) -> Result<Reachability> {
        let counts = self.exact_reach(options)?;
        let [markings, edges, deadlocks] =
            [counts.markings, counts.edges, counts.deadlocks].map(|count| count.saturated());
        Ok(Reachability { markings, edges, deadlocks })
    }

    /// As [`reach`](Self::reach), with counts of any size.
    pub fn exact_reach(&self, options: &Options) -> Result<Counts> {
        with_deep_stack(|| analyse::reach(self, &options.begin()))
    }

    /// Where two models differ, if they do. Inputs are matched by name.
    ///
    /// Extended plain nets and automata are compared by their fuzzy languages, and a label that one
    /// lacks is accepted by it to degree 0. Controllers are compared by their outputs and their
    /// places of the same name, and one ignores an input that it lacks. Two that behave alike still
    /// differ if a variable's scale or offset does, or an output's range.
    pub fn difference(&self, other: &Self, options: &Options) -> Result<Option<Difference>> {
        with_deep_stack(|| analyse::difference([self, other], &options.begin()))
    }

    /// The net that accepts an automaton's language (Proposition 1). A net is returned as it is.
    pub fn to_net(&self) -> Self {
        Self { automaton: None, ..self.clone() }
    }

    /// The automaton that accepts the extended net's language (Proposition 2). Its states are the
    /// reachable markings, so requirements, which name places, are left out.
    pub fn to_automaton(&self, options: &Options) -> Result<Self> {
        analyse::to_automaton(self, &options.begin())
    }

    /// Lints the model and decides its requirements, under its supervisor if it has one.
    pub fn check(&self, options: &Options) -> Result<Report> {
        self.check_and_tell(options, &|_| {})
    }

    pub(crate) fn check_and_tell(
        &self,
        options: &Options,
        listener: &(dyn Fn(&crate::analyse::Finding) + Sync),
    ) -> Result<Report> {
        with_deep_stack(|| analyse::check(&Program::lower(self)?, &options.begin(), listener))
    }

    /// Runs the model's tests, or those that [`Options::only`] names, on the device's engine.
    #[cfg(feature = "testing")]
    pub fn test(&self, options: &Options) -> Result<crate::testing::TestReport> {
        let built = Built::new(self, &options.clone().checked(false))?;
        with_deep_stack(|| {
            crate::testing::report(self, options, |test| {
                crate::testing::Run::new(self, built.compiled.net(), test, options)?.finish()
            })
        })
    }

    /// Synthesises the supervisor. If none exists at the level, the error's kind is
    /// [`ErrorKind::Refused`](crate::ErrorKind::Refused), and it gives the best level that has one.
    pub fn supervise(&self, options: &Options) -> Result<Supervisor> {
        with_deep_stack(|| {
            supervisor::synthesise(&Program::lower(self)?, &options.begin(), |synthesis| {
                synthesis.supervisor()
            })
        })
    }

    /// Synthesises the supervisor, proves the requirements, and compiles. The same model always
    /// gives the same bytes.
    pub fn compile(&self, options: &Options) -> Result<Compiled> {
        Built::new(self, options).map(|built| built.compiled)
    }

    /// As [`compile`](Self::compile), to Rust that can be a module or be `include!`d in one.
    pub fn to_rust(&self, options: &Options) -> Result<String> {
        Built::new(self, options)?.to_rust()
    }

    /// As [`compile`](Self::compile), to C. The files are `STEM.h` and `STEM.c`, and the stem starts
    /// every identifier.
    pub fn to_c(&self, stem: &str, options: &Options) -> Result<CFiles> {
        Built::new(self, options)?.to_c(stem)
    }
}
