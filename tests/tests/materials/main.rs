//! Which material is where: the colours of stamps, paint seen from afar, ores, and what rays and edits meet.

mod colors;
mod far_paint;
mod queries;
mod veins;

use terrella::Style;

const STYLES: [Style; 2] = [Style::Smooth, Style::Blocky];
