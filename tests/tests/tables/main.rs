//! The templates and value types that ship, against the printed tables and outside messages.

mod built;
mod cases;
mod corpus;
mod derived_from_rfc;
mod dialog_accepts;
mod draws;
mod mission_critical;
mod msd;
mod phones;
mod respelling;
mod round_trip;
mod rows;
mod sample;
mod suite;
mod values;
mod violations;
