//! One file a table, named after its clause.

pub mod a_2_1;
pub mod a_2_19;
pub mod a_2_20;
pub mod a_3_1;
pub mod t_5_5_2_4_1;
