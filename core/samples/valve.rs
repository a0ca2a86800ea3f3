// The model water-valve, written by fpn. Change the model, not this file.
//
// Compiler: fpn 0.1.0
// SHA-256:  b1631340da193bd54240c776aad9d82a6b45662462739b03bf518daea9b11a4c
// Options:  none
//
// Requirements: none
//
// Assumptions: none

/// The model water\-valve.
#[allow(dead_code)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Model;

impl ::fuzzy_petri::Tables for Model {
    #[inline(always)]
    fn net(&self) -> ::fuzzy_petri::Net<'_> {
        const { ::fuzzy_petri::Net::from_tables(&TABLES).expect("fuzzy-petri is older than the fpn that wrote this") }
    }

    #[inline(always)]
    fn linked(&self) -> impl ::fuzzy_petri::Linked + use<> {
        ::fuzzy_petri::Only::<FORMS>
    }

    #[inline(always)]
    fn generated_code(&self) -> Option<impl ::fuzzy_petri::generated::Code + use<>> {
        Some(Self)
    }
}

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

/// The bytes that `Controller::save_kept` writes.
#[allow(dead_code)]
pub const KEPT_BYTES: usize = 7;

/// What running this model from an image needs: `Form::Format1`.
#[allow(dead_code)]
pub const FORMS: u16 = 0x0001;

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

/// A reading is a variable's value times its scale.
#[allow(dead_code)]
pub mod scale {
    /// flux
    pub const FLUX: i32 = 1;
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

#[rustfmt::skip]
#[allow(dead_code, non_camel_case_types, non_snake_case, unused_assignments, unused_variables)]
// The tests are the model's own, in its order.
#[allow(clippy::collapsible_if, clippy::if_same_then_else, clippy::impossible_comparisons, clippy::int_plus_one)]
#[allow(clippy::manual_range_contains, clippy::never_loop, clippy::nonminimal_bool, clippy::overly_complex_bool_expr)]
#[allow(clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::useless_conversion)]
#[allow(clippy::redundant_comparisons, clippy::single_match, clippy::double_comparisons, clippy::self_assignment)]
mod steps {
    use ::fuzzy_petri::TransitionId;
    use ::fuzzy_petri::generated::*;

    type Cells = [u16; 9];
    type Places = [u16; super::PLACES];
    const LAST_CELL: usize = size_of::<Cells>() / 2 - 1;

    trait OnFire: FnMut(TransitionId) {}
    impl<F: FnMut(TransitionId)> OnFire for F {}

    const PLACE_HOT_IN: usize = 0;
    const PLACE_COLD_IN: usize = 1;
    const PLACE_HIGH: usize = 2;
    const PLACE_MEDIUM: usize = 3;
    const PLACE_LOW: usize = 4;
    const ALWAYS_ONE: usize = 5;
    const MATCH_FLUX_LARGE: usize = 6;
    const MATCH_FLUX_MEDIUM: usize = 7;
    const MATCH_FLUX_SMALL: usize = 8;

    // How well a position matches each word of flux.
    #[inline]
    fn match_flux(cell: &mut Cells, position: u16) {
        if position < 2 /* 3 */ {
            cell[MATCH_FLUX_LARGE] = 0;
            cell[MATCH_FLUX_MEDIUM] = on_line(position, 32768, 858980352);
            cell[MATCH_FLUX_SMALL] = on_line(position, 4294934528, 2577006592);
            keep_apart();
        } else if position < 4 /* 5 */ {
            cell[MATCH_FLUX_LARGE] = on_line(position, 429686784, 2147418112);
            cell[MATCH_FLUX_MEDIUM] = on_line(position, 2576842752, 859045888);
            cell[MATCH_FLUX_SMALL] = on_line(position, 1288601600, 3865444352);
            keep_apart();
        } else {
            cell[MATCH_FLUX_MEDIUM] = 0;
            cell[MATCH_FLUX_SMALL] = 0;
            cell[MATCH_FLUX_LARGE] = 65535;
            keep_apart();
        }
    }

    // Settles from the initial marking. Every cell is 0 before it.
    #[inline]
    fn start(cell: &mut Cells, on_fire: &mut impl OnFire) {
        cell[PLACE_HOT_IN] = 58982;
        cell[PLACE_COLD_IN] = 65535;
        cell[ALWAYS_ONE] = 65535;
    }

    // Takes an event.
    #[inline(always)]
    fn event(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // What follows any input of flux.
    #[inline]
    fn answer_flux(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        let mut t1: u16 = 0;
        let mut t2: u16 = 0;
        let mut t3: u16 = 0;
        if cell[PLACE_HOT_IN] != 0 && cell[PLACE_COLD_IN] != 0
                && (cell[MATCH_FLUX_LARGE] == 0
                || (cell[PLACE_HOT_IN] >= 52428 /* 0.8 */
                && cell[PLACE_COLD_IN] >= 52428 /* 0.8 */))
                && (cell[MATCH_FLUX_MEDIUM] == 0
                || (cell[PLACE_HOT_IN] >= 32768 /* 0.5 */
                && cell[PLACE_COLD_IN] >= 32768 /* 0.5 */))
                && (cell[MATCH_FLUX_SMALL] == 0
                || (cell[PLACE_HOT_IN] >= 13107 /* 0.2 */
                && cell[PLACE_COLD_IN] >= 13107 /* 0.2 */)) {
            if cell[MATCH_FLUX_LARGE] != 0 {
                // open_hot: from hot_in, cold_in on flux.large to high, medium
                fired = FIRED;
                report(on_fire, 0);
                t1 = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]).min(cell[MATCH_FLUX_LARGE]);
                t0 = 1;
            }
            if cell[MATCH_FLUX_MEDIUM] != 0 {
                // open_half: from hot_in, cold_in on flux.medium to high, medium, low
                fired = FIRED;
                report(on_fire, 1);
                t2 = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]).min(cell[MATCH_FLUX_MEDIUM]);
                t0 = 1;
            }
            if cell[MATCH_FLUX_SMALL] != 0 {
                // open_cold: from hot_in, cold_in on flux.small to medium, low
                fired = FIRED;
                report(on_fire, 2);
                t3 = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]).min(cell[MATCH_FLUX_SMALL]);
                t0 = 1;
            }
            if t0 != 0 {
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
            }
        }
        if t1 != 0 {
            cell[PLACE_HIGH] = cell[PLACE_HIGH].max(t1.min(58982));
            cell[PLACE_MEDIUM] = cell[PLACE_MEDIUM].max(t1.min(13107));
        }
        if t2 != 0 {
            cell[PLACE_HIGH] = cell[PLACE_HIGH].max(t2.min(6554));
            cell[PLACE_MEDIUM] = cell[PLACE_MEDIUM].max(t2.min(58982));
            cell[PLACE_LOW] = cell[PLACE_LOW].max(t2.min(6554));
        }
        if t3 != 0 {
            cell[PLACE_MEDIUM] = cell[PLACE_MEDIUM].max(t3.min(13107));
            cell[PLACE_LOW] = cell[PLACE_LOW].max(t3.min(58982));
        }
        fired
    }

    // Takes a position on the grid of flux.
    #[inline]
    fn take_flux(cell: &mut Cells, position: u16, on_fire: &mut impl OnFire) -> u8 {
        match_flux(cell, position);
        answer_flux(cell, on_fire)
    }

    // Takes a reading of flux.
    #[inline]
    fn read_flux(cell: &mut Cells, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        let mut position: u16 = 0;
        let mut clamped: u8 = 0;
        if reading < 1 {
            position = 0;
            clamped = CLAMPED;
        } else if reading > 5 {
            position = 4;
            clamped = CLAMPED;
        } else {
            position = (reading - 1) as u16;
        }
        take_flux(cell, position, on_fire) | clamped
    }

    // Takes a named word.
    #[inline(always)]
    fn word(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => { // flux.large
                cell[MATCH_FLUX_MEDIUM] = 0;
                cell[MATCH_FLUX_SMALL] = 0;
                cell[MATCH_FLUX_LARGE] = 65535;
                return answer_flux(cell, on_fire);
            }
            1 => { // flux.medium
                cell[MATCH_FLUX_LARGE] = 0;
                cell[MATCH_FLUX_SMALL] = 0;
                cell[MATCH_FLUX_MEDIUM] = 65535;
                return answer_flux(cell, on_fire);
            }
            2 => { // flux.small
                cell[MATCH_FLUX_LARGE] = 0;
                cell[MATCH_FLUX_MEDIUM] = 0;
                cell[MATCH_FLUX_SMALL] = 65535;
                return answer_flux(cell, on_fire);
            }
            3 => { // flux.almost_large
                cell[MATCH_FLUX_LARGE] = 65535;
                cell[MATCH_FLUX_MEDIUM] = 20724;
                cell[MATCH_FLUX_SMALL] = 6554;
                return answer_flux(cell, on_fire);
            }
            4 => { // flux.almost_medium
                cell[MATCH_FLUX_LARGE] = 29308;
                cell[MATCH_FLUX_MEDIUM] = 65535;
                cell[MATCH_FLUX_SMALL] = 29308;
                return answer_flux(cell, on_fire);
            }
            5 => { // flux.almost_small
                cell[MATCH_FLUX_LARGE] = 6554;
                cell[MATCH_FLUX_MEDIUM] = 20724;
                cell[MATCH_FLUX_SMALL] = 65535;
                return answer_flux(cell, on_fire);
            }
            _ => {}
        }
        INVALID
    }

    // Takes a reading.
    #[inline(always)]
    fn reading(cell: &mut Cells, id: u16, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return read_flux(cell, reading, on_fire), // flux
            _ => {}
        }
        INVALID
    }

    // Takes a position on a grid.
    #[inline(always)]
    fn position(cell: &mut Cells, id: u16, position: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return if position > 4 { take_flux(cell, 4, on_fire) | CLAMPED }
                    else { take_flux(cell, position, on_fire) }, // flux
            _ => {}
        }
        INVALID
    }

    // An output's value.
    #[inline(always)]
    fn output(cell: &Cells, id: u16) -> u16 {
        0
    }

    // The milliseconds until a clock runs out, or 0 if none runs.
    #[inline]
    fn next_timer(cell: &Cells) -> u32 {
        0
    }

    // Lets time pass, with a step at each instant when something is due.
    #[inline]
    fn elapse(cell: &mut Cells, ms: u32, on_fire: &mut impl OnFire) -> u8 {
        let fired: u8 = 0;
        fired
    }

    // The grade of the state that an input would lead to. It is 1 if the input cannot be refused.
    #[inline(always)]
    fn event_permit(cell: &Cells, id: u16) -> u16 {
        65535
    }

    // The grade of the state that an input would lead to. It is 1 if the input cannot be refused.
    #[inline(always)]
    fn word_permit(cell: &Cells, id: u16) -> u16 {
        65535
    }

    // Fires one transition of the token game.
    #[inline(always)]
    fn fire(cell: &mut Places, id: u16) -> u8 {
        match id {
            0 => { // open_hot
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 52428 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(58982);
                if cell[PLACE_HIGH] <= token {
                    cell[PLACE_HIGH] = token;
                }
                let token = strength.min(13107);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                keep_apart();
                return FIRED;
            }
            1 => { // open_half
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 32768 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(6554);
                if cell[PLACE_HIGH] <= token {
                    cell[PLACE_HIGH] = token;
                }
                let token = strength.min(58982);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                let token = strength.min(6554);
                if cell[PLACE_LOW] <= token {
                    cell[PLACE_LOW] = token;
                }
                keep_apart();
                return FIRED;
            }
            2 => { // open_cold
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 13107 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(13107);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                let token = strength.min(58982);
                if cell[PLACE_LOW] <= token {
                    cell[PLACE_LOW] = token;
                }
                keep_apart();
                return FIRED;
            }
            3 => { // flux_almost_large
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 52428 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(58982);
                if cell[PLACE_HIGH] <= token {
                    cell[PLACE_HIGH] = token;
                }
                let token = strength.min(20724);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                let token = strength.min(6554);
                if cell[PLACE_LOW] <= token {
                    cell[PLACE_LOW] = token;
                }
                keep_apart();
                return FIRED;
            }
            4 => { // flux_almost_medium
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 52428 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(29308);
                if cell[PLACE_HIGH] <= token {
                    cell[PLACE_HIGH] = token;
                }
                let token = strength.min(58982);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                let token = strength.min(29308);
                if cell[PLACE_LOW] <= token {
                    cell[PLACE_LOW] = token;
                }
                keep_apart();
                return FIRED;
            }
            5 => { // flux_almost_small
                let strength = cell[PLACE_HOT_IN].min(cell[PLACE_COLD_IN]);
                if strength < 52428 {
                    return 0;
                }
                cell[PLACE_HOT_IN] = 0;
                cell[PLACE_COLD_IN] = 0;
                let token = strength.min(6554);
                if cell[PLACE_HIGH] <= token {
                    cell[PLACE_HIGH] = token;
                }
                let token = strength.min(20724);
                if cell[PLACE_MEDIUM] <= token {
                    cell[PLACE_MEDIUM] = token;
                }
                let token = strength.min(58982);
                if cell[PLACE_LOW] <= token {
                    cell[PLACE_LOW] = token;
                }
                keep_apart();
                return FIRED;
            }
            _ => {}
        }
        INVALID
    }

    impl Code for super::Model {
        #[inline]
        fn start(&self, cells: &mut [u16]) {
            self.start_with(cells, &mut |_| {});
        }

        #[inline]
        fn start_with(&self, cells: &mut [u16], on_fire: &mut impl FnMut(TransitionId)) {
            if let Some(cell) = cells.first_chunk_mut::<9>() {
                let none = zero();
                cell[0] = none;
                cell[1] = none;
                cell[2] = none;
                cell[3] = none;
                cell[4] = none;
                cell[5] = none;
                cell[6] = none;
                cell[7] = none;
                cell[8] = none;
                start(cell, on_fire);
            }
        }

        #[inline(always)]
        fn event(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            event(cell, id, on_fire)
        }

        #[inline(always)]
        fn word(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            word(cell, id, on_fire)
        }

        #[inline(always)]
        fn reading(&self, cells: &mut [u16], id: u16, value: i32,
                on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            reading(cell, id, value, on_fire)
        }

        #[inline(always)]
        fn position(&self, cells: &mut [u16], id: u16, at: u16,
                on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            position(cell, id, at, on_fire)
        }

        #[inline(always)]
        fn elapse(&self, cells: &mut [u16], ms: u32, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            elapse(cell, ms, on_fire)
        }

        #[inline(always)]
        fn next_timer(&self, cells: &[u16]) -> u32 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            next_timer(cell)
        }

        #[inline(always)]
        fn output(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            output(cell, id)
        }

        #[inline(always)]
        fn event_permit(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            event_permit(cell, id)
        }

        #[inline(always)]
        fn word_permit(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            word_permit(cell, id)
        }

        #[inline(always)]
        fn fire(&self, cells: &mut [u16], id: u16) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            fire(cell, id)
        }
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
