// The model fridge, written by fpn. Change the model, not this file.
//
// Compiler: fpn 0.1.0
// SHA-256:  5eab46f966c15a0d6cda679ff68b154cf43037ae951dfa9b2a83b171d9a83bf4
// Options:  none
//
// Requirements:
//   proved  off_when_blind: never running and not known(temp)
//   proved  compressor_rests: lasts at least 5min: not cooling
//   proved  changeover: never cooling and not held(not heating, 10min)
//   proved  responds: lasts at most 13min: temp > setting + 1 and not cooling
//   proved  can_cool: can always reach cooling
//
// Assumptions: none

/// The model fridge.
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
pub const CELLS: usize = 34;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 3;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 519;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 103;

/// The bytes that `Controller::save_kept` writes.
#[allow(dead_code)]
pub const KEPT_BYTES: usize = 15;

/// What running this model from an image needs: `Form::Format2`, `Form::Format3`, `Form::Scales`.
#[allow(dead_code)]
pub const FORMS: u16 = 0x0026;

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

/// A reading is a variable's value times its scale.
#[allow(dead_code)]
pub mod scale {
    /// temp
    pub const TEMP: i32 = 10;
    /// setting
    pub const SETTING: i32 = 10;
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

    type Cells = [u16; 29];
    type Places = [u16; super::PLACES];
    const LAST_CELL: usize = size_of::<Cells>() / 2 - 1;

    trait OnFire: FnMut(TransitionId) {}
    impl<F: FnMut(TransitionId)> OnFire for F {}

    const PLACE_IDLE: usize = 0;
    const PLACE_COOLING: usize = 1;
    const PLACE_HEATING: usize = 2;
    const ALWAYS_ONE: usize = 3;
    const POSITION_TEMP: usize = 4;
    const KNOWN_TEMP: usize = 5;
    const POSITION_SETTING: usize = 6;
    const KNOWN_SETTING: usize = 7;
    const CLOCK_TIMEOUT_TEMP: usize = 8;
    const DUE_TIMEOUT_TEMP: usize = 10;
    const CLOCK_HELD_0: usize = 11;
    const DUE_HELD_0: usize = 13;
    const CLOCK_HELD_1: usize = 14;
    const DUE_HELD_1: usize = 16;
    const CLOCK_HELD_2: usize = 17;
    const DUE_HELD_2: usize = 19;
    const CLOCK_HELD_3: usize = 20;
    const DUE_HELD_3: usize = 22;
    const CLOCK_HELD_4: usize = 23;
    const DUE_HELD_4: usize = 25;
    const CLOCK_HELD_5: usize = 26;
    const DUE_HELD_5: usize = 28;

    // Fires the conditions that hold. It follows every input.
    #[inline]
    fn settle(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        let mut t1: u16 = 0;
        let mut t2: u16 = 0;
        let mut t3: u16 = 0;
        loop {
            if cell[KNOWN_TEMP] == 0 && (cell[PLACE_COOLING] != 0 || cell[PLACE_HEATING] != 0) {
                // lose_sensor: from running when not known(temp) to idle
                fired = FIRED;
                report(on_fire, 0);
                cell[PLACE_COOLING] = 0;
                cell[PLACE_HEATING] = 0;
                cell[PLACE_IDLE] = 65535;
            }
            if cell[DUE_HELD_0] != 0 && cell[PLACE_COOLING] != 0 && cell[KNOWN_TEMP] != 0
                    && i32::from(cell[POSITION_SETTING]) + 100
                    >= i32::from(cell[POSITION_TEMP]) /* at temp - setting = 0 °C */ && t0 == 0 {
                // cooled: from cooling when temp <= setting and held(cooling, 3min) to idle
                fired = FIRED;
                report(on_fire, 1);
                cell[PLACE_COOLING] = 0;
                cell[PLACE_IDLE] = 65535;
                t0 = 1;
            }
            if cell[DUE_HELD_1] != 0 && cell[PLACE_HEATING] != 0 && cell[KNOWN_TEMP] != 0
                    && i32::from(cell[POSITION_TEMP])
                    >= (i32::from(cell[POSITION_SETTING]) + 100) /* at temp - setting = 0 °C */
                    && t1 == 0 {
                // heated: from heating when temp >= setting and held(heating, 3min) to idle
                fired = FIRED;
                report(on_fire, 2);
                cell[PLACE_HEATING] = 0;
                cell[PLACE_IDLE] = 65535;
                t1 = 1;
            }
            if cell[DUE_HELD_2] != 0 && cell[DUE_HELD_3] != 0 && cell[PLACE_IDLE] != 0
                    && cell[PLACE_COOLING] == 0 && cell[PLACE_HEATING] == 0
                    && cell[KNOWN_TEMP] != 0
                    && i32::from(cell[POSITION_SETTING]) + 110
                    < i32::from(cell[POSITION_TEMP]) /* at temp - setting = 1 °C */ && t2 == 0 {
                // cool: from idle when temp > setting + 1 and held(not cooling, 5min) and held(not
                // heating, 10min) to cooling
                fired = FIRED;
                report(on_fire, 3);
                cell[PLACE_IDLE] = 0;
                cell[PLACE_COOLING] = 65535;
                t2 = 1;
                continue;
            }
            if cell[DUE_HELD_4] != 0 && cell[DUE_HELD_5] != 0 && cell[PLACE_IDLE] != 0
                    && cell[PLACE_HEATING] == 0 && cell[PLACE_COOLING] == 0
                    && cell[KNOWN_TEMP] != 0
                    && i32::from(cell[POSITION_TEMP])
                    < (i32::from(cell[POSITION_SETTING]) + 90) /* at temp - setting = -1 °C */
                    && t3 == 0 {
                // heat: from idle when temp < setting - 1 and held(not heating, 5min) and held(not
                // cooling, 10min) to heating
                fired = FIRED;
                report(on_fire, 4);
                cell[PLACE_IDLE] = 0;
                cell[PLACE_HEATING] = 65535;
                t3 = 1;
                continue;
            }
            break;
        }
        if cell[PLACE_COOLING] != 0 {
            // held(cooling, 3min)
            if cell[DUE_HELD_0] == 0 {
                keep_running(cell, CLOCK_HELD_0, 180000 /* 3min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_0, 0);
            cell[DUE_HELD_0] = 0;
        }
        if cell[PLACE_HEATING] != 0 {
            // held(heating, 3min)
            if cell[DUE_HELD_1] == 0 {
                keep_running(cell, CLOCK_HELD_1, 180000 /* 3min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_1, 0);
            cell[DUE_HELD_1] = 0;
        }
        if cell[PLACE_COOLING] == 0 {
            // held(not cooling, 5min)
            if cell[DUE_HELD_2] == 0 {
                keep_running(cell, CLOCK_HELD_2, 300000 /* 5min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_2, 0);
            cell[DUE_HELD_2] = 0;
        }
        if cell[PLACE_HEATING] == 0 {
            // held(not heating, 10min)
            if cell[DUE_HELD_3] == 0 {
                keep_running(cell, CLOCK_HELD_3, 600000 /* 10min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_3, 0);
            cell[DUE_HELD_3] = 0;
        }
        if cell[PLACE_HEATING] == 0 {
            // held(not heating, 5min)
            if cell[DUE_HELD_4] == 0 {
                keep_running(cell, CLOCK_HELD_4, 300000 /* 5min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_4, 0);
            cell[DUE_HELD_4] = 0;
        }
        if cell[PLACE_COOLING] == 0 {
            // held(not cooling, 10min)
            if cell[DUE_HELD_5] == 0 {
                keep_running(cell, CLOCK_HELD_5, 600000 /* 10min */);
            }
        } else {
            set_pair(cell, CLOCK_HELD_5, 0);
            cell[DUE_HELD_5] = 0;
        }
        fired
    }

    // Settles from the initial marking. Every cell is 0 before it.
    #[inline]
    fn start(cell: &mut Cells, on_fire: &mut impl OnFire) {
        cell[PLACE_IDLE] = 65535;
        cell[ALWAYS_ONE] = 65535;
        cell[POSITION_SETTING] = 180;
        cell[KNOWN_SETTING] = 1;
        settle(cell, on_fire);
    }

    // Takes an event.
    #[inline(always)]
    fn event(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // Takes a position on the grid of temp.
    #[inline]
    fn take_temp(cell: &mut Cells, position: u16, on_fire: &mut impl OnFire) -> u8 {
        cell[POSITION_TEMP] = position;
        cell[KNOWN_TEMP] = 1;
        // temp times out after 30s
        set_pair(cell, CLOCK_TIMEOUT_TEMP, 30000 /* 30s */);
        cell[DUE_TIMEOUT_TEMP] = 0;
        settle(cell, on_fire)
    }

    // Takes a reading of temp.
    #[inline]
    fn read_temp(cell: &mut Cells, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        let mut position: u16 = 0;
        let mut clamped: u8 = 0;
        if reading < (-100) {
            position = 0;
            clamped = CLAMPED;
        } else if reading > 400 {
            position = 500;
            clamped = CLAMPED;
        } else {
            position = (reading + 100) as u16;
        }
        take_temp(cell, position, on_fire) | clamped
    }

    // Takes a position on the grid of setting.
    #[inline]
    fn take_setting(cell: &mut Cells, position: u16, on_fire: &mut impl OnFire) -> u8 {
        cell[POSITION_SETTING] = position;
        settle(cell, on_fire)
    }

    // Takes a reading of setting.
    #[inline]
    fn read_setting(cell: &mut Cells, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        let mut position: u16 = 0;
        let mut clamped: u8 = 0;
        if (reading as u32) > 300 {
            position = if reading < 0 { 0 } else { 300 };
            clamped = CLAMPED;
            keep_apart();
        } else {
            position = reading as u16;
        }
        take_setting(cell, position, on_fire) | clamped
    }

    // Takes a named word.
    #[inline(always)]
    fn word(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // Takes a reading.
    #[inline(always)]
    fn reading(cell: &mut Cells, id: u16, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return read_temp(cell, reading, on_fire), // temp
            1 => return read_setting(cell, reading, on_fire), // setting
            _ => {}
        }
        INVALID
    }

    // Takes a position on a grid.
    #[inline(always)]
    fn position(cell: &mut Cells, id: u16, position: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return if position > 500 { take_temp(cell, 500, on_fire) | CLAMPED }
                    else { take_temp(cell, position, on_fire) }, // temp
            1 => return if position > 300 { take_setting(cell, 300, on_fire) | CLAMPED }
                    else { take_setting(cell, position, on_fire) }, // setting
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
        sooner(sooner(sooner(pair(cell, CLOCK_TIMEOUT_TEMP), pair(cell, CLOCK_HELD_0)),
                sooner(pair(cell, CLOCK_HELD_1), pair(cell, CLOCK_HELD_2))),
                sooner(sooner(pair(cell, CLOCK_HELD_3), pair(cell, CLOCK_HELD_4)),
                pair(cell, CLOCK_HELD_5)))
    }

    // Lets time pass, with a step at each instant when something is due.
    #[inline]
    fn elapse(cell: &mut Cells, ms: u32, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut left = ms;
        loop {
            let due = next_timer(cell);
            if due == 0 || left == 0 {
                break;
            }
            let passed = sooner(due, left);
            left -= passed;
            if count_down(cell, CLOCK_TIMEOUT_TEMP, passed) {
                cell[DUE_TIMEOUT_TEMP] = 1;
            }
            if count_down(cell, CLOCK_HELD_0, passed) {
                cell[DUE_HELD_0] = 1;
            }
            if count_down(cell, CLOCK_HELD_1, passed) {
                cell[DUE_HELD_1] = 1;
            }
            if count_down(cell, CLOCK_HELD_2, passed) {
                cell[DUE_HELD_2] = 1;
            }
            if count_down(cell, CLOCK_HELD_3, passed) {
                cell[DUE_HELD_3] = 1;
            }
            if count_down(cell, CLOCK_HELD_4, passed) {
                cell[DUE_HELD_4] = 1;
            }
            if count_down(cell, CLOCK_HELD_5, passed) {
                cell[DUE_HELD_5] = 1;
            }
            if passed == due {
                if cell[DUE_TIMEOUT_TEMP] != 0 {
                    set_pair(cell, CLOCK_TIMEOUT_TEMP, 0);
                    cell[DUE_TIMEOUT_TEMP] = 0;
                    cell[KNOWN_TEMP] = 0;
                    keep_apart();
                    cell[POSITION_TEMP] = 0;
                }
                fired |= settle(cell, on_fire);
            }
        }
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
        INVALID
    }

    impl Code for super::Model {
        #[inline]
        fn start(&self, cells: &mut [u16]) {
            self.start_with(cells, &mut |_| {});
        }

        #[inline]
        fn start_with(&self, cells: &mut [u16], on_fire: &mut impl FnMut(TransitionId)) {
            if let Some(cell) = cells.first_chunk_mut::<29>() {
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
                cell[9] = none;
                cell[10] = none;
                cell[11] = none;
                cell[12] = none;
                cell[13] = none;
                cell[14] = none;
                cell[15] = none;
                cell[16] = none;
                cell[17] = none;
                cell[18] = none;
                cell[19] = none;
                cell[20] = none;
                cell[21] = none;
                cell[22] = none;
                cell[23] = none;
                cell[24] = none;
                cell[25] = none;
                cell[26] = none;
                cell[27] = none;
                cell[28] = none;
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
static TABLES: [u16; 519] = [
    3, 51535, 46457, 6, 1, 3, 4, 8, 29, 34, 0, 0,
    2, 2, 7, 7, 23, 26, 426, 0, 0, 459, 505, 1,
    0, 65535, 5, 8, 5, 95, 0, 0, 0, 0, 23, 5,
    1, 5, 273, 8, 30000, 0, 2, 3, 0, 8, 2, 3,
    0, 7, 23, 6, 180, 6, 23, 7, 1, 7, 2, 3,
    0, 4, 1, 10, 1, 2, 6, 8, 3, 0, 6, 4,
    2, 0, 2, 3, 0, 0, 6, 29, 4, 0, 2, 5,
    1, 4, 24, 1, 2, 3, 5, 0, 0, 0, 6, 1,
    2, 0, 23, 0, 65535, 0, 1, 13, 1, 10, 1, 1,
    1, 9, 1, 5, 1, 8, 21, 4, 65535, 101, 277, 6,
    1, 0, 22, 33, 1, 33, 1, 33, 1, 4, 2, 29,
    1, 3, 5, 1, 0, 0, 23, 0, 65535, 1, 23, 29,
    1, 29, 1, 16, 1, 10, 1, 2, 1, 9, 1, 5,
    1, 8, 21, 4, 1, 65437, 277, 6, 65535, 0, 22, 33,
    1, 33, 1, 33, 1, 4, 2, 30, 1, 3, 5, 2,
    0, 0, 23, 0, 65535, 2, 23, 30, 1, 30, 1, 19,
    1, 14, 1, 22, 1, 13, 1, 0, 1, 12, 2, 1,
    1, 11, 2, 2, 1, 10, 1, 5, 1, 9, 21, 4,
    65535, 111, 277, 6, 1, 0, 22, 33, 1, 33, 2, 33,
    1, 5, 2, 31, 1, 4, 5, 3, 0, 0, 23, 1,
    65535, 0, 23, 31, 1, 31, 4, 13, 0, 0, 1, 25,
    1, 14, 1, 28, 1, 13, 1, 0, 1, 12, 2, 2,
    1, 11, 2, 1, 1, 10, 1, 5, 1, 9, 21, 4,
    1, 65447, 277, 6, 65535, 0, 22, 33, 1, 33, 2, 33,
    1, 5, 2, 32, 1, 4, 5, 4, 0, 0, 23, 2,
    65535, 0, 23, 32, 1, 32, 4, 13, 0, 0, 1, 1,
    1, 2, 17, 11, 48928, 2, 2, 3, 0, 1, 6, 11,
    3, 0, 1, 2, 1, 2, 17, 14, 48928, 2, 2, 3,
    0, 1, 6, 14, 3, 0, 2, 1, 1, 2, 17, 17,
    37856, 4, 2, 3, 0, 1, 6, 17, 3, 0, 2, 2,
    1, 2, 17, 20, 10176, 9, 2, 3, 0, 1, 6, 20,
    3, 0, 2, 2, 1, 2, 17, 23, 37856, 4, 2, 3,
    0, 1, 6, 23, 3, 0, 2, 1, 1, 2, 17, 26,
    10176, 9, 2, 3, 0, 1, 6, 26, 3, 0, 0, 0,
    0, 0, 0, 29, 0, 0, 0, 0, 0, 1, 1, 0,
    14797, 53153, 0, 0, 300, 0, 0, 1, 0, 0, 32768, 0,
    9666, 2, 16384, 0, 0, 0, 65436, 65535, 0, 0, 1, 0,
    0, 0, 0, 49188, 0, 0, 0, 16452, 39322, 39321, 39321, 16313,
    1, 1, 4, 4, 0, 500, 427, 456, 0, 65436, 65535, 400,
    0, 0, 0, 4, 0, 1, 0, 0, 32768, 0, 9666, 2,
    16384, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0,
    0, 0, 0, 0, 0, 16446, 39322, 39321, 39321, 16313, 1, 4,
    6, 4, 0, 300, 473, 502, 0, 0, 0, 300, 0, 0,
    0, 4, 0,
];
