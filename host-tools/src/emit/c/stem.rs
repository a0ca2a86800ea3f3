//! The files' name, which starts every public identifier, and what the C library has taken of those.

use crate::base::error::{Error, Result};
use crate::emit::source::identifier;

/// Each has a type `NAME_t` in ISO C, POSIX, glibc, newlib or avr-libc.
const LIBRARY_TYPES: &str = "blkcnt blksize caddr cc char8 char16 char32 clock clockid cookie_io_functions \
    cpu_set daddr dev div double errno error fenv fexcept float fpos fsblkcnt fsfilcnt fsid gid glob iconv id \
    idtype imaxdiv in_addr in_port ino int8 int16 int32 int64 intmax intptr key ldiv lldiv locale loff \
    max_align mbstate mcontext mode mqd msglen msgqnum nfds nlink nullptr off pid ptrdiff quad reg_syntax \
    regex register regmatch regoff rlim rsize sa_family sbintime shmatt sig sig_atomic sigevent sighandler \
    siginfo sigset sigval size socklen speed ssize stack suseconds tcflag thrd time timer tss ucontext uid \
    uint8 uint16 uint32 uint64 uintmax uintptr useconds wchar wctrans wctype wint wordexp";

/// Each has a function `NAME_init` as well.
const LIBRARY_OBJECTS: &str = "aio atomic cnd mtx sem";

#[cfg(feature = "cli")]
const LIBRARY_HEADERS: &str = "assert complex ctype errno fcntl features fenv float inttypes limits locale \
    math sched setjmp signal stdarg stdbool stddef stdint stdio stdlib string strings time unistd wchar";

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

pub(crate) struct Stem<'a> {
    pub(super) file: &'a str,
    /// In lower case.
    pub(super) prefix: String,
}

impl<'a> Stem<'a> {
    pub(crate) fn new(file: &'a str) -> Result<Self> {
        let prefix = identifier(file).to_lowercase();
        let refuse = |why: &str, help: &str| {
            let message = format!("`{file}` cannot be the name of C files, because {why}");
            Err(Error::new(message).with_help(help))
        };
        if !prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            || file.contains(['"', '\\', '\'', '\n', '?'])
        {
            return refuse(
                "it starts their identifiers",
                "start it with a letter, and use letters, digits, `_` and `-`",
            );
        }
        if is_among(LIBRARY_OBJECTS, &prefix) || prefix.split('_').next() == Some("pthread") {
            return refuse(
                &format!("the C library has names that start with `{prefix}_`"),
                &format!("rename them, as in `-o my_{prefix}.c`"),
            );
        }
        Ok(Self { file, prefix })
    }

    /// The type of a controller's state.
    pub(super) fn state(&self) -> String {
        let is_taken = is_among(LIBRARY_TYPES, &self.prefix);
        format!("{}_{}", self.prefix, if is_taken { "state_t" } else { "t" })
    }

    /// What the user would not expect of this name.
    #[cfg(feature = "cli")]
    pub(crate) fn notes(&self) -> Vec<crate::base::error::Diagnostic> {
        let Self { file, prefix } = self;
        let note =
            |message: String| crate::base::error::Diagnostic::new(message, &Default::default());
        let renamed = is_among(LIBRARY_TYPES, prefix).then(|| {
            note(format!(
                "the state's type is `{}`, as the C library has `{prefix}_t`",
                self.state()
            ))
        });
        let hiding = is_among(LIBRARY_HEADERS, prefix).then(|| {
            note(format!("on an include path, {file}.h hides the C library's <{prefix}.h>"))
                .with_help(format!("rename the files, as in `-o my_{prefix}.c`"))
        });
        renamed.into_iter().chain(hiding).collect()
    }
}
