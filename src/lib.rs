//! deeplane
