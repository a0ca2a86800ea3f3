// Written by fpn. Change the model, not this file.

/// The model water\-heater, as tables in flash.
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
static TABLES: [u16; 508] = [
    1, 27491, 6845, 6, 1, 7, 13, 14, 16, 18, 4, 9,
    10, 11, 20, 21, 42, 45, 45, 0, 0, 46, 64, 91,
    109, 136, 156, 176, 196, 225, 308, 422, 460, 466, 472, 472,
    479, 466, 486, 486, 486, 490, 1, 0, 65535, 0, 0, 1,
    32768, 1, 1, 1, 9, 0, 0, 0, 1, 0, 0, 0,
    7, 0, 0, 0, 0, 1, 32768, 1, 1, 1, 18, 0,
    1, 0, 1, 0, 0, 0, 7, 1, 0, 0, 0, 1,
    13, 4, 3, 7, 65535, 4, 65535, 0, 1, 32768, 1, 1,
    1, 9, 0, 3, 0, 1, 0, 0, 0, 12, 5, 0,
    0, 0, 1, 32768, 1, 1, 1, 18, 0, 1, 0, 1,
    0, 0, 0, 7, 3, 0, 0, 0, 1, 13, 4, 3,
    7, 65535, 4, 65535, 0, 0, 8, 1, 1, 1, 0, 1,
    9, 0, 1, 0, 1, 13, 4, 3, 8, 6, 6, 65535,
    0, 0, 9, 1, 1, 1, 0, 1, 9, 0, 1, 0,
    1, 13, 4, 3, 9, 7, 5, 65535, 0, 0, 10, 1,
    1, 1, 0, 1, 9, 0, 1, 0, 1, 13, 4, 3,
    10, 8, 4, 65535, 0, 0, 11, 1, 32768, 1, 1, 1,
    18, 0, 1, 0, 1, 0, 0, 0, 11, 2, 0, 0,
    0, 1, 13, 4, 3, 11, 65535, 4, 65535, 0, 0, 12,
    0, 1, 19399, 35127, 65, 0, 9666, 2, 16384, 0, 0, 0,
    0, 0, 0, 0, 500, 0, 0, 0, 0, 0, 0, 0,
    0, 16473, 0, 0, 0, 16352, 2, 32768, 1, 1, 1, 18,
    0, 1, 0, 1, 0, 0, 0, 11, 2, 0, 0, 0,
    1, 13, 4, 3, 11, 65535, 4, 65535, 1, 1, 0, 1,
    17, 0, 1, 0, 3, 13, 4, 3, 8, 6, 6, 65535,
    9, 7, 5, 65535, 10, 8, 4, 65535, 8, 5, 200, 229,
    258, 7, 0, 0, 34464, 1, 0, 2, 32, 0, 81, 3,
    40, 0, 101, 3, 52, 0, 111, 3, 64, 0, 121, 2,
    76, 0, 125, 1, 84, 0, 141, 2, 88, 0, 161, 2,
    96, 0, 8, 65535, 0, 0, 12, 65535, 0, 0, 8, 63351,
    31043, 63351, 9, 2185, 31043, 2184, 12, 65535, 0, 0, 8, 19661,
    29127, 63351, 9, 45875, 29127, 2184, 12, 62258, 18205, 62259, 9, 60854,
    60335, 60854, 10, 4681, 5462, 4681, 12, 29491, 14564, 62259, 9, 14043,
    0, 60855, 10, 51492, 0, 4681, 10, 65535, 0, 0, 10, 65535,
    0, 0, 11, 3277, 48290, 3276, 10, 65535, 0, 0, 11, 65535,
    0, 0, 0, 3, 4, 4, 0, 65535, 5, 5, 1, 65535,
    6, 6, 2, 65535, 65535, 1, 3, 32760, 0, 0, 0, 0,
    65535, 1, 3, 32760, 0, 11466, 0, 0, 65535, 1, 3, 32760,
    0, 32760, 0, 0, 1, 0, 1, 1, 0, 0, 1, 0,
    1, 0, 0, 0, 1, 0, 1, 2, 0, 1, 0, 1,
    0, 1, 3, 0, 1, 0, 1, 0, 0, 0, 30000, 0,
    32768, 1, 1, 1, 9, 0, 2, 0, 1, 0, 0, 0,
    7, 4, 0, 0,
];

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 18;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 7;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 508;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 64;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0x1abd6b63;

/// The events.
#[allow(dead_code)]
pub mod event {
    /// start
    pub const START: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(0);
    /// stop
    pub const STOP: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(1);
    /// reset
    pub const RESET: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(2);
    /// sensor_fault
    pub const SENSOR_FAULT: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(3);
}

/// The variables.
#[allow(dead_code)]
pub mod variable {
    /// temp: 0 to 100 °C. An integer reading is the value times 1000.
    pub const TEMP: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(0);
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// idle
    pub const IDLE: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// heating
    pub const HEATING: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// tripped
    pub const TRIPPED: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
    /// resettable
    pub const RESETTABLE: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(3);
}

/// The outputs.
#[allow(dead_code)]
pub mod output {
    /// heater: 0 to 100 %
    pub const HEATER: ::fuzzy_petri::OutputId = ::fuzzy_petri::OutputId::new(0);
}

/// The named words. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod word {
    /// temp.cold
    pub const TEMP_COLD: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(0);
    /// temp.warm
    pub const TEMP_WARM: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(1);
    /// temp.hot
    pub const TEMP_HOT: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(2);
    /// temp.scalding
    pub const TEMP_SCALDING: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(3);
    /// temp.safe
    pub const TEMP_SAFE: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(4);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// start
    pub const START: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// stop
    pub const STOP: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// overheat
    pub const OVERHEAT: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// lose_sensor
    pub const LOSE_SENSOR: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// cool_down
    pub const COOL_DOWN: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
    /// reset
    pub const RESET: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(5);
    /// boost
    pub const BOOST: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(6);
    /// hold
    pub const HOLD: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(7);
    /// coast
    pub const COAST: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(8);
}
