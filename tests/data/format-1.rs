// Written by fpn. Change the model, not this file.

/// The model everything, as tables in flash.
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
static TABLES: [u16; 1226] = [
    1, 35581, 43274, 6, 1, 9, 15, 17, 19, 21, 4, 11,
    14, 16, 24, 25, 46, 49, 52, 32768, 0, 81, 99, 126,
    144, 161, 194, 223, 161, 231, 235, 239, 325, 720, 766, 784,
    1138, 1164, 1173, 1173, 1180, 1186, 1186, 1186, 1186, 1190, 1, 0,
    65535, 1, 3, 32768, 7, 0, 0, 0, 0, 0, 45875, 0,
    0, 12, 1, 0, 1, 0, 1, 0, 2, 0, 65535, 0,
    0, 3, 1, 4, 1, 2, 1, 5, 1, 4, 1, 19661,
    1, 1, 1, 9, 0, 0, 0, 1, 0, 0, 0, 12,
    0, 0, 0, 0, 1, 32768, 1, 1, 1, 18, 0, 1,
    0, 1, 0, 0, 0, 9, 1, 0, 0, 0, 1, 15,
    4, 3, 9, 65535, 4, 65535, 0, 1, 1, 13107, 1, 1,
    9, 0, 2, 0, 1, 0, 0, 0, 9, 3, 0, 0,
    0, 1, 1, 1, 0, 0, 9, 0, 0, 1, 15, 4,
    3, 13, 7, 4, 65535, 0, 0, 10, 1, 1, 1, 0,
    1, 22, 0, 1, 0, 2, 15, 4, 3, 10, 4, 4,
    32768, 10, 65535, 5, 65535, 0, 1, 16, 7, 2, 10, 65535,
    8, 65535, 0, 0, 11, 1, 1, 1, 0, 1, 18, 0,
    1, 0, 1, 15, 4, 3, 11, 5, 6, 65535, 0, 1,
    16, 7, 2, 11, 65535, 7, 65535, 0, 0, 0, 2, 10,
    39321, 11, 20318, 0, 1, 12, 0, 0, 1, 13, 0, 7,
    2, 14, 1, 1, 1, 0, 0, 9, 0, 0, 1, 16,
    7, 2, 14, 6, 7, 65535, 1, 62915, 23592, 655, 0, 9666,
    2, 16384, 0, 0, 0, 0, 0, 0, 0, 50, 0, 0,
    0, 0, 49188, 0, 0, 0, 16452, 0, 0, 0, 16352, 1,
    1, 1, 0, 1, 30, 0, 1, 0, 3, 15, 4, 3,
    10, 4, 4, 32768, 11, 5, 6, 65535, 10, 65535, 5, 65535,
    0, 2, 16, 7, 2, 10, 65535, 8, 65535, 11, 65535, 7,
    65535, 10, 2, 100, 258, 287, 31, 0, 0, 5000, 0, 0,
    2, 128, 0, 9, 2, 136, 0, 17, 2, 144, 0, 21,
    2, 152, 0, 24, 2, 160, 0, 27, 2, 168, 0, 29,
    2, 176, 0, 31, 2, 184, 0, 33, 2, 192, 0, 35,
    2, 200, 0, 37, 2, 208, 0, 39, 2, 216, 0, 41,
    2, 224, 0, 43, 2, 232, 0, 45, 2, 240, 0, 47,
    2, 248, 0, 49, 2, 256, 0, 51, 2, 264, 0, 53,
    2, 272, 0, 55, 2, 280, 0, 57, 2, 288, 0, 60,
    2, 296, 0, 63, 2, 304, 0, 65, 2, 312, 0, 67,
    2, 320, 0, 69, 2, 328, 0, 71, 1, 336, 0, 74,
    1, 340, 0, 77, 1, 344, 0, 81, 1, 348, 0, 87,
    1, 352, 0, 99, 1, 356, 0, 10, 65535, 0, 0, 11,
    0, 8191, 0, 10, 65535, 0, 0, 11, 2, 6553, 1, 10,
    65535, 0, 0, 11, 12, 16383, 3, 10, 65535, 0, 0, 11,
    27, 32767, 6, 10, 65535, 0, 0, 11, 49, 32767, 11, 10,
    65535, 0, 0, 11, 89, 46500, 19, 10, 65535, 0, 0, 11,
    133, 2842, 29, 10, 63897, 16384, 63897, 11, 198, 29272, 43, 10,
    60620, 32768, 63897, 11, 295, 35691, 64, 10, 57343, 49152, 63897, 11,
    439, 61217, 95, 10, 54066, 0, 63898, 11, 652, 54853, 142, 10,
    50790, 16384, 63897, 11, 968, 47597, 210, 10, 47513, 32768, 63897, 11,
    1434, 2227, 309, 10, 44236, 49152, 63897, 11, 2116, 47556, 450, 10,
    40959, 0, 63898, 11, 3108, 48488, 648, 10, 37683, 16384, 63897, 11,
    4531, 47361, 919, 10, 34406, 32768, 63897, 11, 6537, 63144, 1274, 10,
    31129, 49152, 63897, 11, 9296, 44245, 1712, 10, 27852, 0, 63898, 11,
    12964, 47731, 2205, 10, 24576, 16384, 63897, 11, 17625, 34235, 2692, 10,
    21299, 36864, 63897, 11, 23222, 32767, 3136, 10, 16384, 32768, 63897, 11,
    32768, 32631, 3233, 10, 11469, 16384, 63897, 11, 42313, 31301, 2904, 10,
    8192, 32768, 63897, 11, 47910, 17805, 2455, 10, 4915, 49152, 63897, 11,
    52571, 21291, 1955, 10, 1638, 0, 63898, 11, 56239, 2392, 1484, 11,
    58998, 32768, 1027, 11, 61778, 8990, 595, 11, 63419, 32768, 313, 11,
    64567, 16384, 128, 11, 65240, 57344, 25, 11, 65508, 1496, 5, 2,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 32768, 2, 0,
    0, 0, 0, 16388, 0, 0, 10, 0, 0, 0, 0, 16420,
    12, 2, 2, 695, 0, 1, 0, 0, 10, 0, 0, 2,
    8, 0, 2, 1, 16, 0, 12, 65535, 0, 26215, 13, 0,
    0, 39321, 13, 65535, 0, 0, 1, 1, 1, 0, 0, 9,
    0, 0, 1, 16, 7, 2, 14, 6, 7, 65535, 14, 1,
    1, 0, 750, 0, 0, 0, 1, 0, 0, 1, 4, 0,
    14, 65535, 0, 13108, 7282, 8, 4, 4, 0, 65535, 4, 4,
    8, 0, 5, 5, 8, 0, 6, 6, 8, 7757, 5, 5,
    15, 65535, 6, 6, 23, 65535, 4, 5, 29, 37449, 5, 6,
    37, 19456, 15, 4096, 4, 25246, 599, 2829, 198, 65484, 82, 512,
    4, 26363, 1639, 3076, 540, 65363, 276, 128, 4, 28411, 3078, 3570,
    1014, 65248, 696, 64, 3, 15819, 1723, 2214, 606, 65431, 1525, 32,
    3, 18102, 2144, 2899, 836, 65436, 3070, 16, 3, 21224, 2822, 3987,
    1253, 65434, 2565, 16, 3, 25319, 2010, 5687, 1152, 65261, 57306, 1,
    3, 27250, 49954, 6619, 57966, 2886, 14, 4096, 3, 18544, 65224, 7242,
    65435, 26, 72, 512, 3, 18004, 64641, 7121, 65237, 102, 238, 256,
    3, 17021, 64652, 6874, 65234, 44, 595, 64, 4, 30840, 61337, 12840,
    63986, 262, 1290, 32, 4, 26074, 59924, 11289, 63250, 248, 2566, 16,
    4, 19131, 57460, 8690, 61853, 297, 2982, 16, 5, 18491, 52616, 8830,
    59184, 283, 14, 4096, 3, 18852, 308, 9379, 98, 65510, 72, 512,
    3, 19384, 859, 9495, 279, 65434, 238, 256, 3, 20326, 811, 9720,
    262, 65492, 595, 64, 3, 21791, 1807, 10098, 613, 65405, 1290, 32,
    3, 23834, 2222, 10685, 820, 65413, 2566, 16, 3, 26570, 2869, 11580,
    1201, 65393, 3349, 16, 3, 30065, 1991, 12919, 988, 65417, 57411, 1,
    3, 32760, 46838, 14109, 55663, 1385, 8221, 4, 3, 24937, 3847, 19388,
    2201, 65253, 7177, 8, 3, 28099, 62215, 21105, 63634, 93, 11003, 4,
    3, 22404, 60570, 17978, 62188, 147, 15458, 4, 4, 31731, 57801, 27353,
    59406, 143, 20155, 2, 4, 17391, 53047, 16157, 54050, 295, 3521, 16,
    7, 19050, 54456, 18848, 54691, 65445, 14, 4096, 5, 39991, 64309, 61262,
    65142, 106, 72, 512, 5, 37867, 62126, 60794, 64411, 408, 238, 256,
    4, 49832, 63939, 62712, 65004, 89, 595, 64, 4, 46946, 62019, 61940,
    64277, 261, 1290, 32, 4, 42973, 61287, 60726, 63828, 244, 2566, 16,
    4, 37747, 60187, 58850, 62991, 278, 3349, 16, 3, 48390, 63740, 60759,
    64469, 115, 29325, 2, 3, 46014, 10907, 59432, 4224, 64930, 8166, 8,
    4, 40596, 64795, 48919, 230, 73, 6584, 8, 4, 40356, 9844, 50094,
    6067, 65285, 4706, 8, 5, 46154, 17071, 53194, 11029, 65211, 0, 2,
    7, 7, 0, 65535, 8, 8, 1, 65535, 65535, 1, 2, 32760,
    0, 0, 0, 0, 65535, 1, 2, 32760, 0, 32760, 0, 0,
    1, 0, 2, 1, 0, 2, 19661, 1, 0, 1, 0, 1,
    0, 0, 1, 0, 13107, 0, 1, 3, 58982, 0, 1, 0,
    0, 0, 24464, 1, 32768, 1, 1, 1, 27, 0, 1, 0,
    1, 0, 0, 0, 9, 2, 0, 0, 0, 1, 15, 4,
    3, 9, 65535, 4, 65535, 0, 1, 16, 7, 2, 9, 65535,
    7, 65535,
];

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 21;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 9;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 1226;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0xa90a8afd;

/// The events.
#[allow(dead_code)]
pub mod event {
    /// open
    pub const OPEN: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(0);
    /// close
    pub const CLOSE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(1);
    /// gust
    pub const GUST: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(2);
    /// sample
    pub const SAMPLE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(3);
}

/// The variables.
#[allow(dead_code)]
pub mod variable {
    /// temp: -10 to 40 °C. An integer reading is the value times 100, plus 1000.
    pub const TEMP: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(0);
    /// wind: 0 to 10
    pub const WIND: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(1);
    /// sky: a reading is one of the constants in `symbol`
    pub const SKY: ::fuzzy_petri::VariableId = ::fuzzy_petri::VariableId::new(2);
}

/// The reading that stands for each symbol.
#[allow(dead_code)]
pub mod symbol {
    /// sky=sun
    pub const SKY_SUN: i32 = 0;
    /// sky=cloud
    pub const SKY_CLOUD: i32 = 1;
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// closed
    pub const CLOSED: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// airing
    pub const AIRING: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// strain
    pub const STRAIN: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
    /// damage
    pub const DAMAGE: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(3);
}

/// The outputs.
#[allow(dead_code)]
pub mod output {
    /// vent: 0 to 90
    pub const VENT: ::fuzzy_petri::OutputId = ::fuzzy_petri::OutputId::new(0);
    /// lamp: 0 to 1
    pub const LAMP: ::fuzzy_petri::OutputId = ::fuzzy_petri::OutputId::new(1);
}

/// The named words. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod word {
    /// temp.cool
    pub const TEMP_COOL: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(0);
    /// temp.warm
    pub const TEMP_WARM: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(1);
    /// temp.mild
    pub const TEMP_MILD: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(2);
    /// temp.chilly
    pub const TEMP_CHILLY: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(3);
    /// wind.calm
    pub const WIND_CALM: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(4);
    /// wind.strong
    pub const WIND_STRONG: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(5);
    /// sky.clear
    pub const SKY_CLEAR: ::fuzzy_petri::WordId = ::fuzzy_petri::WordId::new(6);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// open
    pub const OPEN: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// close
    pub const CLOSE: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// time_out
    pub const TIME_OUT: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// crack
    pub const CRACK: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// narrow
    pub const NARROW: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
    /// widen
    pub const WIDEN: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(5);
    /// dim
    pub const DIM: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(6);
    /// brace
    pub const BRACE: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(7);
}
