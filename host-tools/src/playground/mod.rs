//! All that the playground's page asks of a model. A request or an answer is a line of JSON, and
//! then the bytes of a file if it has one.

mod bench;
mod completion;
mod proof;
mod refusal;
mod sensors;
mod source;
mod trials;
mod view;

use serde::Deserialize;
use serde_json::Value;

use crate::api::Built;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::model::Model;
use bench::{Action, Bench};
use source::Source;

#[derive(Deserialize)]
struct Request {
    #[serde(default)]
    source: Source,
    #[serde(flatten)]
    question: Question,
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
enum Question {
    /// Reads a file as the text of a model.
    Import {
        name: String,
    },
    /// An edit leaves the sliders where they were, so that a word can be tuned.
    Open {
        is_edit: bool,
        width: u32,
        is_by_step: bool,
    },
    Act {
        action: Action,
    },
    Plot {
        against: Vec<usize>,
    },
    Complete {
        before: String,
    },
    Prove,
    Download {
        ending: String,
    },
    Test,
    PlotTest {
        test: String,
        width: u32,
    },
    Adjust {
        constant: usize,
        share: f64,
    },
    Tune,
}

/// Passes on a line of JSON while an answer is still being worked out.
type Teller<'a> = &'a (dyn Fn(&str) + Sync);

self_cell::self_cell! {
    struct Compilation {
        owner: Model,
        #[not_covariant]
        dependent: Built,
    }
}

self_cell::self_cell! {
    struct Opened {
        owner: Compilation,
        #[not_covariant]
        dependent: Bench,
    }
}

/// The model that is open, and its run.
#[derive(Default)]
pub struct Playground(Option<Opened>);

impl std::fmt::Debug for Playground {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Playground")
    }
}

/// A browser gives a page less memory than a process has.
fn options() -> Options {
    Options::default().memory_limit(512 << 20).checked(false)
}

impl Playground {
    /// An answer that is a failure has only the key `errors`. `tell` gets what is known before it.
    pub fn answer(&mut self, request: &[u8], tell: &(dyn Fn(&str) + Sync)) -> Vec<u8> {
        let mut pieces = request.splitn(2, |&byte| byte == b'\n');
        let mut file = Vec::new();
        let answer = match serde_json::from_slice(pieces.next().unwrap_or_default()) {
            Ok(Request { source, question }) => self
                .reply(&source, question, (pieces.next().unwrap_or_default(), &mut file), tell)
                .unwrap_or_else(|error| source.errors(&error)),
            Err(error) => Source::default().errors(&Error::new(error.to_string())),
        };
        [answer.to_string().into_bytes(), vec![b'\n'], file].concat()
    }

    fn reply(
        &mut self,
        source: &Source,
        question: Question,
        (given, file): (&[u8], &mut Vec<u8>),
        tell: Teller<'_>,
    ) -> Result<Value> {
        match question {
            Question::Import { name } => source::import(&name, given),
            Question::Open { is_edit, width, is_by_step } => {
                self.0.take_if(|_| !is_edit);
                self.open(source, Action::Draw { width, is_by_step })
            }
            Question::Act { action } => self.act(action, given),
            Question::Plot { against } => {
                self.opened()?.with_dependent(|_, bench| view::plot(bench, &against))
            }
            Question::Complete { before } => Ok(completion::complete(&before)),
            Question::Prove => proof::prove(source, tell),
            Question::Download { ending } => proof::download(source, &ending, file),
            Question::Test => trials::test(source),
            Question::PlotTest { test, width } => trials::plot(source, &test, width),
            Question::Adjust { constant, share } => trials::adjust(source, constant, share),
            Question::Tune => trials::tune(source, tell),
        }
    }

    fn opened(&mut self) -> Result<&mut Opened> {
        self.0.as_mut().ok_or_else(|| Error::new("the model has errors, so it cannot run"))
    }

    fn act(&mut self, action: Action, file: &[u8]) -> Result<Value> {
        self.opened()?.with_dependent_mut(|_, bench| {
            bench.act(action, file)?;
            view::of_run(bench)
        })
    }

    fn open(&mut self, source: &Source, first: Action) -> Result<Value> {
        let compilation =
            Compilation::try_new(source.model()?, |model| Built::new(model, &options()))?;
        let mut answer = compilation
            .with_dependent(|model, built| view::of_model(source, model, &built.compiled));
        let opened = Opened::try_new(compilation, |own| {
            let (model, net) =
                (own.borrow_owner(), own.with_dependent(|_, built| built.compiled.net()));
            match &self.0 {
                Some(old) => old.with_dependent(|_, bench| Bench::new(model, net, Some(bench))),
                None => Bench::new(model, net, None),
            }
        })?;
        self.0 = Some(opened);
        answer["state"] = self.act(first, &[])?;
        Ok(answer)
    }
}
