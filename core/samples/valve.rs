// Written by fpn. Change the model, not this file.

/// The model water\-valve, as tables in flash.
#[allow(dead_code)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Model;

impl ::fuzzy_petri::Tables for Model {
    #[inline(always)]
    fn net(&self) -> ::fuzzy_petri::Net<'_> {
        const { ::fuzzy_petri::Net::from_tables(&TABLES).expect("fuzzy-petri is older than the fpn that wrote this") }
    }
}

#[allow(dead_code)]
#[rustfmt::skip]
static TABLES: [u16; 272] = [
    1, 15378, 43465, 5, 1, 5, 9, 9, 9, 15, 0, 6,
    7, 7, 13, 13, 34, 39, 44, 0, 1, 45, 66, 87,
    108, 118, 128, 164, 210, 219, 230, 239, 250, 261, 2, 0,
    58982, 1, 65535, 2, 3, 65535, 4, 26214, 0, 0, 0, 6,
    1, 1, 52428, 2, 2, 9, 0, 0, 1, 0, 1, 0,
    0, 0, 6, 0, 0, 0, 0, 0, 7, 1, 1, 32768,
    2, 2, 9, 0, 0, 1, 0, 1, 0, 0, 0, 7,
    1, 0, 0, 0, 0, 8, 1, 1, 13107, 2, 2, 9,
    0, 0, 1, 0, 1, 0, 0, 0, 8, 2, 0, 0,
    0, 0, 0, 3, 6, 65535, 7, 20724, 8, 6554, 0, 0,
    0, 3, 6, 29308, 7, 65535, 8, 29308, 0, 0, 0, 3,
    6, 6554, 7, 20724, 8, 65535, 1, 1, 52428, 2, 2, 17,
    0, 0, 1, 0, 3, 0, 0, 0, 6, 0, 0, 0,
    7, 1, 0, 0, 8, 2, 0, 0, 6, 3, 4, 0,
    138, 2, 1, 0, 5, 0, 0, 2, 12, 0, 2, 3,
    20, 0, 4, 1, 32, 0, 7, 0, 0, 13107, 8, 65535,
    0, 39322, 6, 6554, 0, 32767, 7, 65535, 0, 13108, 8, 6554,
    0, 58982, 6, 65535, 0, 0, 52428, 2, 2, 0, 1, 2,
    58982, 3, 13107, 32768, 2, 3, 0, 1, 2, 6554, 3, 58982,
    4, 6554, 13107, 2, 2, 0, 1, 3, 13107, 4, 58982, 52428,
    2, 3, 0, 1, 2, 58982, 3, 20724, 4, 6554, 52428, 2,
    3, 0, 1, 2, 29308, 3, 58982, 4, 29308, 52428, 2, 3,
    0, 1, 2, 6554, 3, 20724, 4, 58982,
];

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 15;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 5;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 272;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 43;

/// The cells that a `Recognizer` needs for any string of events and named words.
#[allow(dead_code)]
pub const RECOGNIZER_CELLS: usize = 19;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0xa9c93c12;

/// The variables.
#[allow(dead_code)]
pub mod variable {
    /// flux: 1 to 5
    pub const FLUX: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(0);
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// hot_in
    pub const HOT_IN: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// cold_in
    pub const COLD_IN: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// high
    pub const HIGH: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
    /// medium
    pub const MEDIUM: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(3);
    /// low
    pub const LOW: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(4);
}

/// The named words. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod word {
    /// flux.large
    pub const FLUX_LARGE: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(0);
    /// flux.medium
    pub const FLUX_MEDIUM: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(1);
    /// flux.small
    pub const FLUX_SMALL: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(2);
    /// flux.almost_large
    pub const FLUX_ALMOST_LARGE: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(3);
    /// flux.almost_medium
    pub const FLUX_ALMOST_MEDIUM: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(4);
    /// flux.almost_small
    pub const FLUX_ALMOST_SMALL: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(5);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// open_hot
    pub const OPEN_HOT: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// open_half
    pub const OPEN_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// open_cold
    pub const OPEN_COLD: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// flux_almost_large
    pub const FLUX_ALMOST_LARGE: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// flux_almost_medium
    pub const FLUX_ALMOST_MEDIUM: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
    /// flux_almost_small
    pub const FLUX_ALMOST_SMALL: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(5);
}
