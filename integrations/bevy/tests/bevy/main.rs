//! The plugin and its examples, in apps that are stepped by hand and draw into a picture.

#[cfg(feature = "avian")]
mod bodies;
mod harness;
mod pictures;
mod planets;
