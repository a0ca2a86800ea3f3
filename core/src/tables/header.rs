/// The first version of the image and of its tables, which every device reads.
pub const FORMAT: u16 = 1;
/// The version for a model that the first cannot express.
pub const CODE_FORMAT: u16 = 2;
/// It adds samples, ticks, commands, kept variables and more arithmetic.
pub const NEWEST_FORMAT: u16 = 3;

/// Bits of [`Header::flags`].
pub mod flag {
    /// The net is the paper's kind, and its transitions' records list their input places.
    pub const PLAIN: u16 = 1;
    /// Some variable's grid is not the whole numbers, so readings need converting.
    pub const SCALED: u16 = 2;
    /// Some transition has input places.
    pub const INPUTS: u16 = 4;
}

macro_rules! header {
    ($($(#[$doc:meta])* $field:ident,)*) => {
        /// The first words of the tables.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Header {
            /// The version of the tables.
            pub format: u16,
            /// The fingerprint of the ids that firmware relies on, low half first.
            pub interface: [u16; 2],
            $($(#[$doc])* pub $field: u16,)*
        }

        impl Header {
            /// The header's length.
            pub const WORDS: usize = 3 + [$(stringify!($field)),*].len();

            /// The header as it is stored.
            pub fn to_words(self) -> [u16; Self::WORDS] {
                let [low, high] = self.interface;
                [self.format, low, high, $(self.$field),*]
            }

            /// The header that some words store.
            #[inline(always)]
            pub fn from_words(words: &[u16; Self::WORDS]) -> Self {
                let &[format, low, high, $($field),*] = words;
                Self { format, interface: [low, high], $($field),* }
            }
        }
    };
}

header! {
    /// A set of [`flag`] bits.
    flags,
    /// A reference times this is an offset. It is 1 until the tables outgrow a `u16`.
    stride,
    /// The number of places.
    places,
    /// The first of the cells that flag the outputs marked in this step, one each.
    first_flag,
    /// The first of the cells that hold the timers' remaining milliseconds, two each.
    first_timer,
    /// The first of the cells that hold firings until the end of their step, two each.
    first_deferred,
    /// The number of cells.
    cells,
    /// The number of events, which come first in the directory.
    events_end,
    /// Where the named words end in the directory.
    words_end,
    /// Where the variables end in the directory.
    variables_end,
    /// Where the outputs end in the directory.
    outputs_end,
    /// Where the transitions end in the directory.
    transitions_end,
    /// Where the timers end in the directory.
    timers_end,
    /// A reference to the initial marking.
    initial,
    /// A reference to the final marking.
    finals,
    /// A reference to the supervisor's decision diagram.
    diagram,
    /// The supervisor's starting level, or 0 without a supervisor.
    level,
    /// The widest antichain of markings that named words produce, or 0 if unknown.
    recognizer_width,
}
