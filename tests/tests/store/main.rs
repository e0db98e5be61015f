//! Edits that are kept in a save by place: they give what a plain list gives, cost by what is in
//! view, survive damage as far as they can, and can be sent to other players.

mod costs;
mod damage;
mod moving;
mod notes;
mod replay;
mod sync;

use glam::DVec3;
use terrella::{Edit, Model, Shape};
use terrella_tests::files::vox_of_three_arms;
use terrella_tests::random_edit;

/// A place on the ground of `rough_moon`.
const SITE: DVec3 = DVec3::new(0.0, 260.0, 0.0);

fn offset(random: &mut fastrand::Rng, spread: f64) -> DVec3 {
    (DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0) * spread
}

/// An edit near [`SITE`]. Most are small, and some are large, stamps or lamps.
fn any_edit(random: &mut fastrand::Rng) -> Edit {
    let place = SITE + offset(random, 40.0);
    match random.u8(..60) {
        0 => random_edit(random, SITE, 60.0, 70.0),
        1 => Edit::stamp(&Model::from_vox(&vox_of_three_arms(&[])).unwrap(), place, 30.0),
        2 => Edit::set_block(place.as_ivec3(), Some("red lamp")),
        3..20 => random_edit(random, SITE, 30.0, 6.0),
        20..45 => Edit::dig(Shape::sphere(place, 2.0)),
        _ => Edit::add(Shape::sphere(SITE + offset(random, 8.0), 1.5)),
    }
}
