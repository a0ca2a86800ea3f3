use crate::Options;
use crate::analysis::TokenGame;
use crate::builder::ModelBuilder;
use crate::error::{Diagnostic, ErrorKind, Result};
use crate::text::{Span, shell_words};

/// Firing merges tokens, so a net that can hold two in a place would be misread.
pub(super) fn require_safe(mut written: ModelBuilder, options: &Options) -> Result<ModelBuilder> {
    let model = written.clone().build()?;
    let second_token = |path: &[usize], place: usize| {
        let trace: Vec<String> =
            path.iter().map(|&fired| model.transitions[fired].name.value.clone()).collect();
        let name = &model.places[place].name;
        let message = format!(
            "the net is not safe: `{name}` gets a second token after: {}",
            shell_words(&trace)
        );
        name.span.error(message).with_help("a place of a fuzzy Petri net holds one token at most")
    };
    match TokenGame::new(&model).require_safe(options, second_token) {
        Err(error) if error.kind() == ErrorKind::Limit => {
            let message =
                format!("the net is not known to be safe: {}", error.diagnostic().message());
            written.warnings.push(
                Diagnostic::new(message, &Span::default())
                    .with_help("if it is not, its tokens are merged"),
            );
            Ok(written)
        }
        counted => {
            written.reachability = Some(counted?);
            Ok(written)
        }
    }
}
