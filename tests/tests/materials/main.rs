//! Which material is where: the colours of stamps, and paint seen from afar.

mod colors;
mod far_paint;

use terrella::Style;

const STYLES: [Style; 2] = [Style::Smooth, Style::Blocky];
