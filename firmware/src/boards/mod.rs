//! Drivers, each as much of its chip as the programs here need.

#[cfg(feature = "lm3s6965evb")]
pub mod lm3s6965;
#[cfg(feature = "microbit")]
pub mod microbit;
pub mod slow_pwm;
pub mod tmp105;
