//! A simulated heater block of 40 W and 16 J/K, with a thermistor that lags by a second.

pub const TICK_MS: u32 = 100;

/// Temperatures are in thousandths of a degree.
const ROOM: i32 = 22_000;
/// What full power adds in a tick.
const FULL_POWER: i32 = 250;
/// The ticks that each takes to close most of a gap. Holding 200 °C then takes about 40 %.
const BLOCK_TICKS: i32 = 1_800;
const SENSOR_TICKS: i32 = 10;
const LOOSE_SENSOR_TICKS: i32 = 400;

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The sensor cools in the air.
    FallsOff,
    Silent,
    /// The sensor repeats its last reading.
    Stuck,
}

pub struct Block {
    pub fault: Option<Fault>,
    block: i32,
    sensor: i32,
}

impl Default for Block {
    fn default() -> Self {
        Self { fault: None, block: ROOM, sensor: ROOM }
    }
}

impl Block {
    /// Lets a tick pass.
    pub fn heat(&mut self, percent: i32) {
        self.block += FULL_POWER * percent / 100 - (self.block - ROOM) / BLOCK_TICKS;
        self.sensor += match self.fault {
            Some(Fault::FallsOff) => (ROOM - self.sensor) / LOOSE_SENSOR_TICKS,
            Some(Fault::Stuck) => 0,
            _ => (self.block - self.sensor) / SENSOR_TICKS,
        };
    }

    /// In quarter degrees.
    pub fn read(&self) -> Option<i32> {
        (self.fault != Some(Fault::Silent)).then_some(self.sensor / 250)
    }

    pub fn celsius(&self) -> i32 {
        (self.block + 500) / 1_000
    }
}
