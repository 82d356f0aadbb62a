//! Internal to Ascribe.
