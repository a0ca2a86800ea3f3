//! The TMP105 temperature sensor, on any I2C bus.

use embedded_hal::i2c::I2c;
use fuzzy_petri::hal::Sensor;

const TEMPERATURE_REGISTER: u8 = 0;

pub struct Tmp105<B> {
    pub bus: B,
    pub address: u8,
}

impl<B: I2c> Sensor for Tmp105<B> {
    type Error = B::Error;

    /// Millidegrees Celsius.
    fn read(&mut self) -> Result<i32, B::Error> {
        let mut bytes = [0; 2];
        // Two transfers, because QEMU's bus mishandles a repeated start.
        self.bus.write(self.address, &[TEMPERATURE_REGISTER])?;
        self.bus.read(self.address, &mut bytes)?;
        Ok(i32::from(i16::from_be_bytes(bytes)) * 1_000 / 256)
    }
}
