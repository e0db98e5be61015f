//! Models that are carved from pictures of their sides.

use glam::{DVec3, IVec3};
use image::RgbaImage;
use terrella::sdf::indices_between;
use terrella::{Model, Side, World};

const SIZE: IVec3 = IVec3::new(7, 5, 3);

/// The picture of one side of a model whose voxels `color_at` gives, with X east, Y up and Z south.
fn picture(side: Side, color_at: impl Fn(IVec3) -> Option<[u8; 3]>) -> RgbaImage {
    let last = SIZE - 1;
    let place = |right: i32, down: i32, deep: i32| match side {
        Side::Front => IVec3::new(right, last.y - down, last.z - deep),
        Side::Back => IVec3::new(last.x - right, last.y - down, deep),
        Side::Left => IVec3::new(deep, last.y - down, right),
        Side::Right => IVec3::new(last.x - deep, last.y - down, last.z - right),
        Side::Top => IVec3::new(right, last.y - deep, down),
        Side::Bottom => IVec3::new(right, deep, last.z - down),
    };
    let [width, height] = [[SIZE.x, SIZE.y], [SIZE.z, SIZE.y], [SIZE.x, SIZE.z]][side as usize / 2];
    RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let ray = (0..SIZE.max_element()).map(|deep| place(x as i32, y as i32, deep));
        let seen =
            ray.filter(|at| at.min_element() >= 0 && at.cmplt(SIZE).all()).find_map(&color_at);
        seen.map_or([0; 4], |[red, green, blue]| [red, green, blue, 255]).into()
    })
}

/// The colour of each voxel, after a stamp that is carved from these `sides` of a model.
fn carved(
    sides: &[Side],
    keys: &str,
    color_at: impl Fn(IVec3) -> Option<[u8; 3]>,
) -> Result<Vec<Option<[u8; 3]>>, String> {
    let (folder, mut world) = (tempfile::tempdir().unwrap(), World::preset("flat").unwrap());
    let name = |side: &Side| {
        picture(*side, &color_at).save(folder.path().join(format!("{side:?}.png"))).unwrap();
        format!(r#""{side:?}": "{side:?}.png""#)
    };
    let sides = sides.iter().map(name).collect::<Vec<_>>().join(", ");
    crate::apply(
        &mut world,
        &format!(r#"{{"op": "stamp", "sides": {{{sides}}}, "center": [3, 12, 1]{keys}}}"#),
        folder.path(),
    )?;
    Ok(voxels(|at| world.material(at.as_dvec3() + DVec3::Y * 10.0).map(|material| material.color)))
}

fn voxels(color_at: impl Fn(IVec3) -> Option<[u8; 3]>) -> Vec<Option<[u8; 3]>> {
    indices_between(IVec3::ZERO, SIZE - 1).map(color_at).collect()
}

#[test]
fn three_arms_come_back_from_any_three_sides_that_meet() {
    let arms = |at: IVec3| {
        let zeros = at.cmpeq(IVec3::ZERO).bitmask().count_ones();
        (zeros >= 2).then(|| at.to_array().map(|along| 30 * along as u8))
    };
    for corner in 0..8 {
        let sides = [0, 1, 2].map(|axis| Side::ALL[2 * axis + (corner >> axis & 1)]);
        // The arms may hide the colour of the voxel where they meet.
        let carved = carved(&sides, "", arms).unwrap();
        assert!(carved[0].is_some() && carved[1..] == voxels(arms)[1..], "{sides:?}: {carved:?}");
    }
}

#[test]
fn colours_carve_a_notch_that_no_outline_shows() {
    let notched = |at: IVec3| match at.to_array() {
        [2..=4, 4, 2] => None,
        [2..=4, 4, 1] => Some([255, 0, 0]),
        _ => Some([0, 0, 255]),
    };
    let shape =
        |voxels: Vec<Option<[u8; 3]>>| voxels.iter().map(Option::is_some).collect::<Vec<_>>();
    assert_eq!(shape(carved(&Side::ALL, "", notched).unwrap()), shape(voxels(notched)));
    assert!(
        carved(&Side::ALL, r#", "tolerance": 255"#, notched).unwrap().iter().all(Option::is_some)
    );
}

#[test]
fn pictures_that_do_not_fit_together_are_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |pictures: &[(Side, [u32; 2], [u8; 4])]| {
        let files = pictures.iter().map(|&(side, [width, height], color)| {
            let path = folder.path().join(format!("{side:?}.png"));
            RgbaImage::from_pixel(width, height, color.into()).save(&path).unwrap();
            (side, path)
        });
        Model::from_sides(&files.collect::<Vec<_>>(), Model::SIDE_TOLERANCE)
            .unwrap_err()
            .to_string()
    };
    let front = (Side::Front, [4, 6], [255; 4]);
    for (other, cause) in [
        ((Side::Back, [4, 6], [255; 4]), "not opposite"),
        ((Side::Left, [4, 7], [255; 4]), "6 pixels high, and the left picture 7"),
        ((Side::Left, [300, 6], [255; 4]), "the most is 256"),
        ((Side::Left, [4, 6], [0; 4]), "no voxel is opaque"),
        ((Side::Left, [4, 6], [0, 0, 0, 255]), "raise `tolerance`"),
    ] {
        assert!(refusal(&[front, other]).contains(cause), "{}", refusal(&[front, other]));
    }
}
