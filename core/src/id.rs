//! Typed ids. Each is a position in the model file, counted from 0 within its kind.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(u16);

        impl $name {
            /// The id with this index. The compiler writes named constants for a model's ids.
            pub const fn new(index: u16) -> Self {
                Self(index)
            }

            /// Its position among the ids of its kind.
            pub const fn index(self) -> u16 {
                self.0
            }
        }
    )*};
}

ids! {
    /// A crisp event, such as a button press.
    EventId;
    /// A named word of a variable, from `words` or `more_words`.
    WordId;
    /// A variable.
    VariableId;
    /// A place. The levels and words of outputs are places too, after the model's own.
    PlaceId;
    /// A transition.
    TransitionId;
    /// An output.
    OutputId;
    /// A sample: readings that arrive together.
    SampleId;
    /// A command that a transition gives to firmware.
    CommandId;
}
