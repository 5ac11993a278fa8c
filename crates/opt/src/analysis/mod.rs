//! Questions about code that several passes ask. Nothing here changes the program.

pub mod classes;
pub mod effects;
pub mod partition;
pub mod slots;
pub mod usage;
