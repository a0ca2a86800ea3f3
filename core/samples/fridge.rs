// Written by fpn. Change the model, not this file.

/// The model fridge, as tables in flash.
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
static TABLES: [u16; 548] = [
    2, 51535, 46457, 6, 1, 3, 4, 8, 29, 34, 0, 0,
    2, 2, 7, 7, 23, 26, 455, 0, 0, 488, 534, 1,
    0, 65535, 5, 8, 13, 5, 106, 6, 5, 1, 1, 6,
    8, 3, 0, 17, 8, 30000, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 6, 6, 1, 180, 6, 7, 1, 1, 0,
    0, 0, 0, 1, 10, 1, 3, 6, 8, 3, 0, 6,
    5, 1, 0, 6, 4, 1, 0, 0, 0, 0, 0, 6,
    29, 5, 0, 2, 5, 1, 8, 2, 1, 1, 1, 1,
    2, 1, 6, 2, 29, 1, 5, 5, 0, 0, 0, 6,
    1, 2, 0, 6, 0, 1, 65535, 6, 29, 1, 1, 4,
    14, 0, 0, 1, 13, 1, 12, 1, 1, 1, 11, 1,
    5, 1, 10, 12, 100, 0, 0, 13, 4, 65535, 65535, 13,
    6, 1, 0, 3, 1, 0, 6, 2, 30, 1, 5, 5,
    1, 0, 0, 6, 1, 1, 0, 6, 0, 1, 65535, 6,
    30, 1, 1, 4, 14, 0, 0, 1, 16, 1, 12, 1,
    2, 1, 11, 1, 5, 1, 10, 12, 65436, 65535, 65535, 13,
    4, 1, 0, 13, 6, 65535, 65535, 3, 1, 0, 6, 2,
    31, 1, 5, 5, 2, 0, 0, 6, 2, 1, 0, 6,
    0, 1, 65535, 6, 31, 1, 1, 4, 14, 0, 0, 1,
    19, 1, 15, 1, 22, 1, 14, 1, 0, 1, 13, 2,
    1, 1, 12, 2, 2, 1, 11, 1, 5, 1, 10, 12,
    110, 0, 0, 13, 4, 65535, 65535, 13, 6, 1, 0, 3,
    0, 0, 6, 2, 32, 1, 5, 5, 3, 0, 0, 6,
    0, 1, 0, 6, 1, 1, 65535, 6, 32, 1, 1, 4,
    14, 0, 0, 1, 25, 1, 15, 1, 28, 1, 14, 1,
    0, 1, 13, 2, 2, 1, 12, 2, 1, 1, 11, 1,
    5, 1, 10, 12, 65446, 65535, 65535, 13, 4, 1, 0, 13,
    6, 65535, 65535, 3, 0, 0, 6, 2, 33, 1, 5, 5,
    4, 0, 0, 6, 0, 1, 0, 6, 2, 1, 65535, 6,
    33, 1, 1, 4, 14, 0, 0, 1, 1, 1, 2, 17,
    11, 48928, 2, 2, 3, 0, 1, 6, 11, 3, 0, 1,
    2, 1, 2, 17, 14, 48928, 2, 2, 3, 0, 1, 6,
    14, 3, 0, 2, 1, 1, 2, 17, 17, 37856, 4, 2,
    3, 0, 1, 6, 17, 3, 0, 2, 2, 1, 2, 17,
    20, 10176, 9, 2, 3, 0, 1, 6, 20, 3, 0, 2,
    2, 1, 2, 17, 23, 37856, 4, 2, 3, 0, 1, 6,
    23, 3, 0, 2, 1, 1, 2, 17, 26, 10176, 9, 2,
    3, 0, 1, 6, 26, 3, 0, 0, 0, 0, 0, 0,
    1, 0, 0, 32768, 0, 9666, 2, 16384, 0, 0, 0, 65436,
    65535, 0, 0, 1, 0, 0, 0, 0, 49188, 0, 0, 0,
    16452, 39322, 39321, 39321, 16313, 1, 0, 4, 4, 0, 500, 456,
    485, 0, 65436, 65535, 400, 0, 0, 0, 4, 0, 1, 0,
    0, 32768, 0, 9666, 2, 16384, 0, 0, 0, 0, 0, 0,
    0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 16446, 39322,
    39321, 39321, 16313, 1, 4, 6, 4, 0, 300, 502, 531, 0,
    0, 0, 300, 0, 0, 0, 4, 0,
];

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 34;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 3;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 548;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 103;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0xb579c94f;

/// The variables.
#[allow(dead_code)]
pub mod variable {
    /// temp: -10 to 40 °C. An integer reading is the value times 10.
    pub const TEMP: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(0);
    /// setting: 0 to 30 °C. An integer reading is the value times 10.
    pub const SETTING: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(1);
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// idle
    pub const IDLE: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// cooling
    pub const COOLING: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// heating
    pub const HEATING: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// lose_sensor
    pub const LOSE_SENSOR: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// cooled
    pub const COOLED: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// heated
    pub const HEATED: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// cool
    pub const COOL: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// heat
    pub const HEAT: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
}
