// The model water-heater, written by fpn. Change the model, not this file.
//
// Compiler: fpn 0.1.0
// SHA-256:  32875390f03378ff26d160ea64a521c457a8a072654c333de11c0b5789a4078f
// Options:  none
//
// Requirements:
//   proved  heats_only_when_on: never not heating and (heater.low or heater.full)
//   proved  recovers: can always reach idle
//
// Assumptions: none

/// The model water\-heater.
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

/// The bytes that `Controller::save_kept` writes.
#[allow(dead_code)]
pub const KEPT_BYTES: usize = 7;

/// What running this model from an image needs: `Form::Format1`, `Form::Timers`, `Form::Scales`.
#[allow(dead_code)]
pub const FORMS: u16 = 0x0029;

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

/// A reading is a variable's value times its scale.
#[allow(dead_code)]
pub mod scale {
    /// temp
    pub const TEMP: i32 = 1000;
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

    type Cells = [u16; 16];
    type Places = [u16; super::PLACES];
    const LAST_CELL: usize = size_of::<Cells>() / 2 - 1;

    trait OnFire: FnMut(TransitionId) {}
    impl<F: FnMut(TransitionId)> OnFire for F {}

    const PLACE_IDLE: usize = 0;
    const PLACE_HEATING: usize = 1;
    const PLACE_TRIPPED: usize = 2;
    const PLACE_RESETTABLE: usize = 3;
    const PLACE_HEATER_OFF: usize = 4;
    const PLACE_HEATER_LOW: usize = 5;
    const PLACE_HEATER_FULL: usize = 6;
    const ALWAYS_ONE: usize = 7;
    const MATCH_TEMP_COLD: usize = 8;
    const MATCH_TEMP_WARM: usize = 9;
    const MATCH_TEMP_HOT: usize = 10;
    const MATCH_TEMP_SCALDING: usize = 11;
    const MATCH_TEMP_SAFE: usize = 12;
    const CLOCK_COOL_DOWN: usize = 14;

    // The output heater, where 65535 is the top of its range.
    #[inline]
    fn output_heater(cell: &Cells) -> u16 {
        let mut area: i32 = 0;
        let mut moment: i32 = 0;
        if cell[PLACE_HEATER_OFF] != 0 {
            let height = cell[PLACE_HEATER_OFF];
            area += strip(10660, height);
            moment += strip(-5330, height);
        }
        if cell[PLACE_HEATER_LOW] != 0 {
            let height = cell[PLACE_HEATER_LOW];
            area += strip(10660, height);
            moment += strip(-1599, height);
        }
        if cell[PLACE_HEATER_FULL] != 0 {
            let height = cell[PLACE_HEATER_FULL];
            area += strip(10660, height);
            moment += strip(5330, height);
        }
        centre_of(moment, area, 0)
    }

    // How well a position matches each word of temp.
    #[inline]
    fn match_temp(cell: &mut Cells, position: u16) {
        if position < 121 /* 60.5 °C */ {
            if position < 101 /* 50.5 °C */ {
                if position < 81 /* 40.5 °C */ {
                    cell[MATCH_TEMP_WARM] = 0;
                    cell[MATCH_TEMP_HOT] = 0;
                    keep_apart();
                    cell[MATCH_TEMP_SCALDING] = 0;
                    cell[MATCH_TEMP_COLD] = 65535;
                    cell[MATCH_TEMP_SAFE] = 65535;
                    keep_apart();
                } else {
                    cell[MATCH_TEMP_HOT] = 0;
                    cell[MATCH_TEMP_SCALDING] = 0;
                    cell[MATCH_TEMP_COLD] = on_line(position, 2863276493, 4151802179);
                    cell[MATCH_TEMP_WARM] = on_line(position, 1432035789, 143161667);
                    cell[MATCH_TEMP_SAFE] = 65535;
                    keep_apart();
                }
            } else if position < 111 /* 55.5 °C */ {
                cell[MATCH_TEMP_HOT] = 0;
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_COLD] = on_line(position, 2863504509, 4151800263);
                cell[MATCH_TEMP_WARM] = on_line(position, 1432263805, 143159751);
                cell[MATCH_TEMP_SAFE] = on_line(position, 4294406543, 4080224029);
                keep_apart();
            } else {
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_WARM] = on_line(position, 3680915231, 3988188079);
                cell[MATCH_TEMP_HOT] = on_line(position, 614023094, 306779478);
                cell[MATCH_TEMP_SAFE] = on_line(position, 4294825252, 4080220388);
                keep_apart();
            }
        } else if position < 141 /* 70.5 °C */ {
            if position < 125 /* 62.5 °C */ {
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_SCALDING] = 0;
                keep_apart();
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_WARM] = on_line(position, 3680272384, 3988193280);
                cell[MATCH_TEMP_HOT] = 65535 - cell[MATCH_TEMP_WARM];
                keep_apart();
            } else {
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_WARM] = 0;
                keep_apart();
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_HOT] = 65535;
                keep_apart();
            }
        } else if position < 161 /* 80.5 °C */ {
            cell[MATCH_TEMP_COLD] = 0;
            cell[MATCH_TEMP_WARM] = 0;
            keep_apart();
            cell[MATCH_TEMP_SAFE] = 0;
            cell[MATCH_TEMP_HOT] = 65535;
            cell[MATCH_TEMP_SCALDING] = on_line(position, 629446, 214744226);
            keep_apart();
        } else {
            cell[MATCH_TEMP_COLD] = 0;
            cell[MATCH_TEMP_WARM] = 0;
            keep_apart();
            cell[MATCH_TEMP_SAFE] = 0;
            cell[MATCH_TEMP_HOT] = 65535;
            cell[MATCH_TEMP_SCALDING] = 65535;
            keep_apart();
        }
    }

    // Settles from the initial marking. Every cell is 0 before it.
    #[inline]
    fn start(cell: &mut Cells, on_fire: &mut impl OnFire) {
        cell[PLACE_IDLE] = 65535;
        cell[ALWAYS_ONE] = 65535;
        if cell[PLACE_TRIPPED] != 0 {
            // cool_down: from tripped after 30s to resettable
            keep_running(cell, CLOCK_COOL_DOWN, 30000 /* 30s */);
        } else {
            set_pair(cell, CLOCK_COOL_DOWN, 0);
        }
    }

    // The event start.
    #[inline]
    fn on_start(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        if cell[PLACE_IDLE] != 0 {
            // start: from idle on start to heating
            fired = FIRED;
            report(on_fire, 0);
            cell[PLACE_IDLE] = 0;
            cell[PLACE_HEATING] = 65535;
        }
        fired
    }

    // The event stop.
    #[inline]
    fn on_stop(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        if cell[PLACE_HEATING] != 0 {
            // stop: from heating on stop to idle, heater.off
            fired = FIRED;
            report(on_fire, 1);
            cell[PLACE_HEATER_OFF] = 0;
            cell[PLACE_HEATER_LOW] = 0;
            keep_apart();
            cell[PLACE_HEATER_FULL] = 0;
            cell[PLACE_HEATER_OFF] = 65535;
            cell[PLACE_HEATING] = 0;
            cell[PLACE_IDLE] = 65535;
        }
        fired
    }

    // The event reset.
    #[inline]
    fn on_reset(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        if cell[PLACE_RESETTABLE] != 0 && cell[MATCH_TEMP_SAFE] >= 32768 /* 0.5 */ {
            // reset: from resettable on reset when temp.safe to idle
            fired = FIRED;
            report(on_fire, 5);
            cell[PLACE_RESETTABLE] = 0;
            cell[PLACE_IDLE] = 65535;
        }
        fired
    }

    // The event sensor_fault.
    #[inline]
    fn on_sensor_fault(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        if cell[PLACE_HEATING] != 0 {
            // lose_sensor: from heating on sensor_fault to tripped, heater.off
            fired = FIRED;
            report(on_fire, 3);
            cell[PLACE_HEATER_OFF] = 0;
            cell[PLACE_HEATER_LOW] = 0;
            keep_apart();
            cell[PLACE_HEATER_FULL] = 0;
            cell[PLACE_HEATER_OFF] = 65535;
            cell[PLACE_HEATING] = 0;
            cell[PLACE_TRIPPED] = 65535;
            // cool_down: from tripped after 30s to resettable
            keep_running(cell, CLOCK_COOL_DOWN, 30000 /* 30s */);
        }
        fired
    }

    // Takes an event.
    #[inline(always)]
    fn event(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return on_start(cell, on_fire), // start
            1 => return on_stop(cell, on_fire), // stop
            2 => return on_reset(cell, on_fire), // reset
            3 => return on_sensor_fault(cell, on_fire), // sensor_fault
            _ => {}
        }
        INVALID
    }

    // What follows any input of temp.
    #[inline]
    fn answer_temp(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t1: u16 = 0;
        let mut t2: u16 = 0;
        let mut t3: u16 = 0;
        let mut t4: u16 = 0;
        if cell[PLACE_HEATING] != 0 && cell[MATCH_TEMP_SCALDING] >= 32768 /* 0.5 */ {
            // overheat: from heating on temp.scalding to tripped, heater.off
            fired = FIRED;
            report(on_fire, 2);
            t2 = t2.max(cell[MATCH_TEMP_SCALDING]);
            t1 = 1;
            cell[PLACE_HEATING] = 0;
        }
        if cell[PLACE_HEATING] != 0 {
            if cell[MATCH_TEMP_COLD] != 0 {
                // boost: from heating on temp.cold to heating, heater.full
                fired = FIRED;
                report(on_fire, 6);
                t4 = t4.max(cell[MATCH_TEMP_COLD]);
            }
            if cell[MATCH_TEMP_WARM] != 0 {
                // hold: from heating on temp.warm to heating, heater.low
                fired = FIRED;
                report(on_fire, 7);
                t3 = t3.max(cell[MATCH_TEMP_WARM]);
            }
            if cell[MATCH_TEMP_HOT] != 0 {
                // coast: from heating on temp.hot to heating, heater.off
                fired = FIRED;
                report(on_fire, 8);
                t2 = t2.max(cell[MATCH_TEMP_HOT]);
            }
        }
        if t2 != 0 || t3 != 0 || t4 != 0 {
            cell[PLACE_HEATER_OFF] = t2;
            cell[PLACE_HEATER_LOW] = t3;
            cell[PLACE_HEATER_FULL] = t4;
        }
        if t1 != 0 {
            cell[PLACE_TRIPPED] = 65535;
        }
        if cell[PLACE_TRIPPED] != 0 {
            // cool_down: from tripped after 30s to resettable
            keep_running(cell, CLOCK_COOL_DOWN, 30000 /* 30s */);
        } else {
            set_pair(cell, CLOCK_COOL_DOWN, 0);
        }
        fired
    }

    // Takes a position on the grid of temp.
    #[inline]
    fn take_temp(cell: &mut Cells, position: u16, on_fire: &mut impl OnFire) -> u8 {
        match_temp(cell, position);
        answer_temp(cell, on_fire)
    }

    // Takes a reading of temp.
    #[inline]
    fn read_temp(cell: &mut Cells, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        let mut position: u16 = 0;
        let mut clamped: u8 = 0;
        if (reading as u32) > 100000 {
            position = if reading < 0 { 0 } else { 200 };
            clamped = CLAMPED;
            keep_apart();
        } else {
            position = ((u64::from(reading as u32) * 281474976711 + 70368744318402) >> 47) as u16;
        }
        take_temp(cell, position, on_fire) | clamped
    }

    // Takes a named word.
    #[inline(always)]
    fn word(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => { // temp.cold
                cell[MATCH_TEMP_WARM] = 0;
                cell[MATCH_TEMP_HOT] = 0;
                keep_apart();
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_COLD] = 65535;
                return answer_temp(cell, on_fire);
            }
            1 => { // temp.warm
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_HOT] = 0;
                keep_apart();
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_WARM] = 65535;
                return answer_temp(cell, on_fire);
            }
            2 => { // temp.hot
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_WARM] = 0;
                keep_apart();
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_HOT] = 65535;
                return answer_temp(cell, on_fire);
            }
            3 => { // temp.scalding
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_WARM] = 0;
                keep_apart();
                cell[MATCH_TEMP_HOT] = 0;
                cell[MATCH_TEMP_SAFE] = 0;
                cell[MATCH_TEMP_SCALDING] = 65535;
                return answer_temp(cell, on_fire);
            }
            4 => { // temp.safe
                cell[MATCH_TEMP_COLD] = 0;
                cell[MATCH_TEMP_WARM] = 0;
                keep_apart();
                cell[MATCH_TEMP_HOT] = 0;
                cell[MATCH_TEMP_SCALDING] = 0;
                cell[MATCH_TEMP_SAFE] = 65535;
                return answer_temp(cell, on_fire);
            }
            _ => {}
        }
        INVALID
    }

    // Takes a reading.
    #[inline(always)]
    fn reading(cell: &mut Cells, id: u16, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return read_temp(cell, reading, on_fire), // temp
            _ => {}
        }
        INVALID
    }

    // Takes a position on a grid.
    #[inline(always)]
    fn position(cell: &mut Cells, id: u16, position: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return if position > 200 { take_temp(cell, 200, on_fire) | CLAMPED }
                    else { take_temp(cell, position, on_fire) }, // temp
            _ => {}
        }
        INVALID
    }

    // An output's value.
    #[inline(always)]
    fn output(cell: &Cells, id: u16) -> u16 {
        match id {
            0 => return output_heater(cell), // heater
            _ => {}
        }
        0
    }

    // The milliseconds until a clock runs out, or 0 if none runs.
    #[inline]
    fn next_timer(cell: &Cells) -> u32 {
        pair(cell, CLOCK_COOL_DOWN)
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
            let mut due0: u16 = 0;
            if count_down(cell, CLOCK_COOL_DOWN, passed) {
                due0 = 1;
            }
            if passed == due {
                if due0 != 0 && cell[PLACE_TRIPPED] != 0 {
                    // cool_down: from tripped after 30s to resettable
                    fired = FIRED;
                    report(on_fire, 4);
                    cell[PLACE_TRIPPED] = 0;
                    cell[PLACE_RESETTABLE] = 65535;
                }
                if cell[PLACE_TRIPPED] != 0 {
                    // cool_down: from tripped after 30s to resettable
                    if due0 == 0 {
                        keep_running(cell, CLOCK_COOL_DOWN, 30000 /* 30s */);
                    }
                } else {
                    set_pair(cell, CLOCK_COOL_DOWN, 0);
                    due0 = 0;
                }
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
            if let Some(cell) = cells.first_chunk_mut::<16>() {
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
    0, 0, 0, 3, 4, 4, 2, 65535, 5, 5, 1, 65535,
    6, 6, 0, 65535, 65535, 1, 0, 10660, 0, 10660, 0, 0,
    65535, 1, 0, 10660, 0, 3731, 0, 0, 65535, 1, 0, 10660,
    0, 0, 0, 0, 1, 0, 1, 1, 0, 0, 1, 0,
    1, 0, 0, 0, 1, 0, 1, 2, 0, 1, 0, 1,
    0, 1, 3, 0, 1, 0, 1, 0, 0, 0, 30000, 0,
    32768, 1, 1, 1, 9, 0, 2, 0, 1, 0, 0, 0,
    7, 4, 0, 0,
];
