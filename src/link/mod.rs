//! What lies between a transmitter's symbols and a receiver's ADC codes.

mod test_channel;

pub use test_channel::TestChannel;
