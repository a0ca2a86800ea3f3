// Written by fpn. Change the model, not this file.

/// The model dosing\-tank, as tables in flash.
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
static TABLES: [u16; 279] = [
    1, 3579, 19332, 4, 1, 7, 8, 8, 8, 12, 5, 5,
    5, 5, 14, 14, 35, 38, 39, 45875, 0, 72, 106, 140,
    175, 194, 228, 233, 240, 247, 254, 259, 264, 271, 276, 1,
    0, 65535, 0, 8, 0, 0, 0, 0, 0, 52428, 0, 0,
    1, 1, 0, 1, 0, 1, 2, 1, 0, 39321, 0, 0,
    0, 1, 0, 4, 0, 65535, 0, 0, 2, 1, 0, 6,
    4, 2, 32768, 1, 1, 1, 9, 0, 0, 0, 1, 0,
    0, 0, 7, 0, 0, 0, 32768, 1, 1, 1, 9, 0,
    1, 0, 1, 0, 0, 0, 7, 2, 0, 0, 6, 2,
    32768, 1, 1, 1, 9, 0, 0, 0, 1, 0, 0, 0,
    7, 1, 0, 0, 32768, 1, 1, 1, 9, 0, 1, 0,
    1, 0, 0, 0, 7, 3, 0, 0, 0, 2, 32768, 1,
    1, 1, 9, 0, 3, 0, 1, 0, 0, 0, 7, 4,
    0, 0, 32768, 1, 2, 2, 9, 0, 4, 5, 0, 1,
    0, 0, 0, 7, 5, 0, 0, 0, 1, 32768, 1, 2,
    2, 9, 0, 4, 5, 0, 1, 0, 0, 0, 7, 6,
    0, 0, 8, 2, 32768, 1, 1, 1, 9, 0, 2, 0,
    1, 0, 0, 0, 7, 7, 0, 0, 1, 1, 1, 1,
    9, 0, 6, 0, 1, 0, 0, 0, 7, 8, 0, 0,
    1, 0, 1, 3, 0, 1, 0, 2, 4, 0, 5, 26214,
    1, 0, 2, 4, 0, 5, 13107, 1, 0, 2, 4, 0,
    5, 65535, 1, 0, 1, 1, 0, 1, 0, 1, 2, 0,
    1, 0, 2, 2, 0, 6, 65535, 1, 0, 1, 0, 0,
    1, 0, 0,
];

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 12;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 7;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 279;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 40;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0x4b840dfb;

/// The events.
#[allow(dead_code)]
pub mod event {
    /// small_dose
    pub const SMALL_DOSE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(0);
    /// large_dose
    pub const LARGE_DOSE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(1);
    /// settle
    pub const SETTLE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(2);
    /// surge
    pub const SURGE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(3);
    /// drain
    pub const DRAIN: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(4);
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// empty
    pub const EMPTY: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// half
    pub const HALF: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// full
    pub const FULL: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
    /// filling_half
    pub const FILLING_HALF: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(3);
    /// filling_full
    pub const FILLING_FULL: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(4);
    /// overshoot
    pub const OVERSHOOT: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(5);
    /// overflow
    pub const OVERFLOW: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(6);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// small_from_empty
    pub const SMALL_FROM_EMPTY: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// large_from_empty
    pub const LARGE_FROM_EMPTY: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// small_from_half
    pub const SMALL_FROM_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// large_from_half
    pub const LARGE_FROM_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// settle_half
    pub const SETTLE_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
    /// settle_full
    pub const SETTLE_FULL: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(5);
    /// surge
    pub const SURGE: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(6);
    /// drain
    pub const DRAIN: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(7);
    /// mop_up
    pub const MOP_UP: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(8);
}
