//! Lanes, vector maths, tables, random generators and FFT.
//!
//! Internal to `linac`: this API may change in any release.
