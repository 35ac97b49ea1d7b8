//! The register map. It is the same for every design, and existing addresses and fields never move.
//!
//! `STATUS` is a register, and `status::LOCKED` one of its fields.

use super::description::{Access, Field, Register, registers};

/// What [`ID`] reads: "DPLN".
pub const MAGIC: u32 = 0x4450_4c4e;
/// What [`VERSION`] reads. It rises only if a register's meaning changes.
pub const MAP_VERSION: u32 = 1;
/// The bits of a byte address.
pub const ADDRESS_BITS: u32 = 12;
/// The fractional bits of [`ERROR_POWER`] and its thresholds.
pub const POWER_FRACTION_BITS: u32 = 16;
/// The fractional bits of [`CLOCK_OFFSET`].
pub const OFFSET_FRACTION_BITS: u32 = 4;

registers! {
    0x000 Read ID id { VALUE [31:0] "0x44504c4e, or DPLN in ASCII" }
    0x004 Read VERSION version { VALUE [31:0] "The version of this map: 1" }
    0x008 Read FEATURES features {
        TRACKING [0:0] "There is a timing loop"
        BOARD [1:1] "There is a board"
        CONTINUOUS [2:2] "There are no frames, and FRAMES counts lost synchronisations"
        UNCHECKED [3:3] "There is no pattern either, so ERRORS stays 0"
    }
    0x00c Read CLOCK_HZ clock_hz { VALUE [31:0] "The clock that the design is for" }
    0x010 Read SYMBOLS symbols {
        LANES [15:0] "Symbols in a word"
        LEVELS [23:16] "PAM levels"
    }
    0x014 Read ADC adc {
        WORD_SAMPLES [15:0] "Samples in a word"
        BITS [23:16] "Bits in a sample"
    }
    0x018 Read EQUALIZER equalizer {
        TAPS [15:0] "Feed-forward taps"
        KERNELS [31:16] "Volterra kernels"
    }
    0x01c Read COEFFICIENTS coefficients {
        FEEDBACK_TAPS [7:0] "Feedback taps"
        BIAS [8:8] "The bias adapts, and is the last coefficient"
        FRACTION_BITS [23:16] "Bits after a coefficient's point"
    }
    0x020 Read SNAPSHOT_DEPTH snapshot_depth { VALUE [16:0] "Words that the memory holds" }
    0x024 Read SNAPSHOT_LEAD snapshot_lead {
        VALUE [15:0] "Words that a snapshot keeps from before a frame's last beat"
    }

    0x040 Command COMMAND command {
        RESET [0:0] "Reset the receiver, and so clear its counters"
        LATCH [1:1] "Copy all three counters to the latched ones on one clock"
        FETCH [2:2] "Copy the receiver's coefficients to the bank on one clock"
        LOAD [3:3] "Give the bank's coefficients to the receiver, all at once"
        SNAPSHOT_NOW [4:4] "Start a snapshot"
        SNAPSHOT_ON_FRAME [5:5] "Start one just before the frame in progress ends"
        RESTART_BOARD [6:6] "Bring the card up again"
    }
    0x044 Read STATUS status {
        LOCKED [0:0] "Training has confirmed the frame; or, without frames, the eye is open"
        INVERTED [1:1] "The last header, or the pattern, was inverted"
        DECISION_DIRECTED [2:2] "The error fell far enough to adapt on decisions"
        LOADING [3:3] "The receiver has yet to take a LOAD"
        NO_CLOCK_TONE [4:4] "Feed-forward timing finds too little clock tone to sample on"
        SAMPLE_PHASE [15:8] "The sampling phase in use"
    }
    0x048 Read ERROR_POWER error_power {
        VALUE [19:0] "Mean squared error x 65536; outer levels are 1"
    }
    0x04c Read CLOCK_OFFSET clock_offset {
        VALUE [31:0] "How much faster the ADC's clock runs, in ppm x 16; signed"
    }

    0x060 Read BITS_LOW bits_low { VALUE [31:0] "Payload bits since reset" }
    0x064 Read BITS_HIGH bits_high { VALUE [31:0] "Their high half when BITS_LOW was read" }
    0x068 Read ERRORS_LOW errors_low { VALUE [31:0] "Wrong payload bits since reset" }
    0x06c Read ERRORS_HIGH errors_high { VALUE [31:0] "Their high half when ERRORS_LOW was read" }
    0x070 Read FRAMES_LOW frames_low { VALUE [31:0] "Frames delivered to their end" }
    0x074 Read FRAMES_HIGH frames_high { VALUE [31:0] "Their high half when FRAMES_LOW was read" }
    0x080 Read LATCHED_BITS_LOW latched_bits_low { VALUE [31:0] "Bits at the last LATCH" }
    0x084 Read LATCHED_BITS_HIGH latched_bits_high { VALUE [31:0] "Their high half" }
    0x088 Read LATCHED_ERRORS_LOW latched_errors_low { VALUE [31:0] "Errors at the last LATCH" }
    0x08c Read LATCHED_ERRORS_HIGH latched_errors_high { VALUE [31:0] "Their high half" }
    0x090 Read LATCHED_FRAMES_LOW latched_frames_low { VALUE [31:0] "Frames at the last LATCH" }
    0x094 Read LATCHED_FRAMES_HIGH latched_frames_high { VALUE [31:0] "Their high half" }

    0x0a0 Setting ADAPTATION adaptation {
        FREEZE [0:0] "Hold the coefficients"
        STEP [10:8] "Multiply the step by 2 to this power; signed, -4 to 3"
    }
    0x0a4 Setting HANDOVER_THRESHOLD handover_threshold {
        VALUE [19:0] "ERROR_POWER under which decisions take over; 0 as designed"
    }
    0x0a8 Setting LOCK_THRESHOLD lock_threshold {
        VALUE [19:0] "ERROR_POWER under which the frame locks; 0 as designed"
    }
    0x0ac Setting HEADER_THRESHOLD header_threshold {
        VALUE [15:0] "The score that makes a header; 0 as designed"
    }
    0x0b0 Setting COEFFICIENT_INDEX coefficient_index {
        VALUE [15:0] "Taps first, then kernels, feedback taps and the bias"
    }
    0x0b4 Shared COEFFICIENT coefficient {
        VALUE [31:0] "The bank's coefficient at that index; signed"
    }

    0x0c0 Setting SNAPSHOT_LENGTH snapshot_length {
        VALUE [16:0] "Words to take; 0, or more than fit, fills the memory"
    }
    0x0c4 Read SNAPSHOT_STATUS snapshot_status {
        DONE [0:0] "The snapshot is complete"
        WAITING [1:1] "It waits for a frame to end"
        WORDS [24:8] "Words taken"
    }
    0x0c8 Shared SNAPSHOT_INDEX snapshot_index {
        PART [15:0] "Which 32 bits of the word, lowest first"
        WORD [31:16] "Which word, oldest first"
    }
    0x0cc Read SNAPSHOT_DATA snapshot_data {
        VALUE [31:0] "Those bits; a read moves the index to the next"
    }

    0x100 Read BOARD_STATUS board_status {
        STEP [7:0] "The step that bring-up has reached"
        FAILURE [15:8] "Why it stopped, or 0"
        DETAIL [23:16] "More about the failure, such as a lane"
        READY [24:24] "The card gives live samples"
        RETRIES [27:25] "How often SYNC and training were begun again"
    }
    0x104 Read ADC_STATUS adc_status {
        EYE [5:0] "The narrowest eye, in delay taps"
        LANE [13:8] "Its lane: 10 x core + bit"
        SLIPPED [14:14] "A FIFO slipped"
    }
    0x108 Setting BOARD_CONTROL board_control {
        LOOPBACK [0:0] "Feed the receiver from the transmitter core"
    }
}
