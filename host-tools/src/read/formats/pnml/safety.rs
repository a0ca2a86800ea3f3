use crate::base::error::{Diagnostic, ErrorKind, Result};
use crate::base::text::Span;
use crate::read::builder::ModelBuilder;
use crate::read::formats::Reading;

/// Firing merges tokens, so a net that can hold two in a place would be misread.
pub(super) fn require_safe(
    mut written: ModelBuilder,
    reading: Reading<'_>,
) -> Result<ModelBuilder> {
    let model = written.clone().build()?;
    match (reading.require_safe)(&model, reading.options) {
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
