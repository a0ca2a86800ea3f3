//! Embassy's clock on SysTick, because the emulated board has no HAL. A real chip's HAL brings its own.

use core::cell::RefCell;
use core::task::Waker;

use cortex_m::peripheral::syst::SystClkSource;
use embassy_sync::blocking_mutex::CriticalSectionMutex;
use embassy_time_driver::{Driver, TICK_HZ};
use embassy_time_queue_utils::Queue;

const CLOCK_HZ: u32 = 16_000_000;

/// The ticks so far, and who waits for which.
struct Clock(CriticalSectionMutex<RefCell<(u64, Queue)>>);

embassy_time_driver::time_driver_impl!(static CLOCK: Clock = Clock(CriticalSectionMutex::new(RefCell::new((0, Queue::new())))));

impl Driver for Clock {
    fn now(&self) -> u64 {
        self.0.lock(|state| state.borrow().0)
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        self.0.lock(|state| state.borrow_mut().1.schedule_wake(at, waker));
    }
}

#[cortex_m_rt::exception]
fn SysTick() {
    CLOCK.0.lock(|state| {
        let (ticks, queue) = &mut *state.borrow_mut();
        *ticks += 1;
        queue.next_expiration(*ticks);
    });
}

pub fn start() {
    let mut timer = defmt::unwrap!(cortex_m::Peripherals::take()).SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(CLOCK_HZ / TICK_HZ as u32 - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
}
