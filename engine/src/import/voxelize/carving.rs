//! Carves voxels from pictures of their sides, one for each pixel (space carving, after Kutulakos and Seitz, 2000).

use glam::{IVec3, UVec2};
use image::RgbaImage;
use terrella_sdf::indices_between;

use super::Voxels;
use crate::base::Swatch;

/// The side of a model that a picture shows, at a heading of 0.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// Seen from the south.
    Front,
    /// Seen from the north.
    Back,
    /// Seen from the west, so the front is on the picture's right.
    Left,
    /// Seen from the east, so the front is on the picture's left.
    Right,
    /// Seen from above, with the front at the picture's bottom.
    Top,
    /// Seen from below, with the front at the picture's top.
    Bottom,
}

impl Side {
    /// All six.
    pub const ALL: [Self; 6] =
        [Self::Front, Self::Back, Self::Left, Self::Right, Self::Top, Self::Bottom];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["front", "back", "left", "right", "top", "bottom"][self as usize]
    }

    /// The directions of the picture's right, of its bottom, and of sight.
    fn axes(self) -> [IVec3; 3] {
        let (right, down) = match self {
            Self::Front => (IVec3::X, IVec3::NEG_Z),
            Self::Back => (IVec3::NEG_X, IVec3::NEG_Z),
            Self::Left => (IVec3::NEG_Y, IVec3::NEG_Z),
            Self::Right => (IVec3::Y, IVec3::NEG_Z),
            Self::Top => (IVec3::X, IVec3::NEG_Y),
            Self::Bottom => (IVec3::X, IVec3::Y),
        };
        [right, down, right.cross(down)]
    }
}

struct View<'a> {
    picture: &'a RgbaImage,
    axes: [IVec3; 3],
    /// The voxel that is nearest to the picture's first pixel.
    corner: IVec3,
    /// For each pixel, how many voxels have gone from behind it.
    depths: Vec<i32>,
}

impl View<'_> {
    /// The index of the pixel that covers `voxel`, and the voxel's depth behind it.
    fn project(&self, voxel: IVec3) -> (usize, i32) {
        let [x, y, depth] = self.axes.map(|axis| axis.dot(voxel - self.corner));
        (x as usize + y as usize * self.picture.width() as usize, depth)
    }

    /// The colour over `voxel`, or `None` where the picture is transparent.
    fn color(&self, voxel: IVec3) -> Option<[u8; 3]> {
        let [red, green, blue, alpha] = self.picture.as_chunks().0[self.project(voxel).0];
        (alpha >= 128).then_some([red, green, blue])
    }

    fn sees(&self, voxel: IVec3) -> bool {
        let (pixel, depth) = self.project(voxel);
        self.depths[pixel] == depth
    }

    /// Moves the pixel over `voxel` on from there to the first that is solid, and returns that.
    fn advance(&mut self, mut voxel: IVec3, block: &Voxels) -> Option<IVec3> {
        let pixel = self.project(voxel).0;
        while block.offset(voxel).is_some_and(|at| block.voxels[at] == 0) {
            voxel += self.axes[2];
            self.depths[pixel] += 1;
        }
        block.offset(voxel).map(|_| voxel)
    }
}

impl Voxels {
    fn offset(&self, at: IVec3) -> Option<usize> {
        let is_inside = at.cmpge(IVec3::ZERO).all() && at.cmplt(self.size).all();
        is_inside.then(|| (at.x + self.size.x * (at.y + self.size.y * at.z)) as usize)
    }
}

/// The voxels that every picture covers, without those that two pictures see in colours which differ by more than
/// `tolerance` in a channel.
pub(crate) fn carve(pictures: &[(Side, RgbaImage)], tolerance: u8) -> Result<Voxels, String> {
    let size = size_of(pictures)?;
    let mut views: Vec<_> = pictures
        .iter()
        .map(|(side, picture)| {
            let axes = side.axes();
            let corner = (size - 1) * (-axes.iter().sum::<IVec3>()).max(IVec3::ZERO);
            View { picture, axes, corner, depths: vec![0; picture.len() / 4] }
        })
        .collect();
    let all = || indices_between(IVec3::ZERO, size - 1);
    let covered = all().map(|at| u8::from(views.iter().all(|view| view.color(at).is_some())));
    let mut block = Voxels { size, voxels: covered.collect(), colors: Vec::new() };
    if !block.voxels.contains(&1) {
        return Err("no voxel is opaque in every picture".into());
    }

    let mut exposed = Vec::new();
    for view in &mut views {
        let last = UVec2::from(view.picture.dimensions()).as_ivec2().extend(1) - 1;
        for pixel in indices_between(IVec3::ZERO, last) {
            exposed.extend(
                view.advance(view.corner + view.axes[0] * pixel.x + view.axes[1] * pixel.y, &block),
            );
        }
    }
    while let Some(voxel) = exposed.pop() {
        let seen: Vec<_> = views
            .iter()
            .filter(|view| view.sees(voxel))
            .filter_map(|view| view.color(voxel))
            .collect();
        let differ = |a: &[u8; 3], b: &[u8; 3]| {
            (0..3).any(|channel| a[channel].abs_diff(b[channel]) > tolerance)
        };
        if let Some(at) =
            block.offset(voxel).filter(|_| seen.iter().any(|a| seen.iter().any(|b| differ(a, b))))
        {
            block.voxels[at] = 0;
            let seeing = views.iter_mut().filter(|view| view.sees(voxel));
            exposed.extend(seeing.filter_map(|view| view.advance(voxel, &block)));
        }
    }

    // A voxel that no picture sees takes the colour of the one whose surface is nearest to it.
    let solid = all().zip(0..).filter(|&(_, offset)| block.voxels[offset as usize] != 0);
    let looks = solid.filter_map(|(voxel, offset): (IVec3, u32)| {
        let is_buried =
            |step: IVec3| block.offset(voxel + step).is_some_and(|at| block.voxels[at] != 0);
        if IVec3::AXES.iter().all(|&axis| is_buried(axis) && is_buried(-axis)) {
            return None;
        }
        let hidden_by = |view: &&View<'_>| {
            let (pixel, depth) = view.project(voxel);
            depth - view.depths[pixel]
        };
        Some((offset, Swatch::plain(views.iter().min_by_key(hidden_by)?.color(voxel)?)))
    });
    let looks: Vec<_> = looks.collect();
    if looks.is_empty() {
        return Err(format!(
            "the pictures agree on the colour of no voxel; raise `tolerance` from {tolerance}, up to 255"
        ));
    }
    block.paint(&looks);
    Ok(block)
}

/// The voxels along each axis, on which the pictures must agree.
fn size_of(pictures: &[(Side, RgbaImage)]) -> Result<IVec3, String> {
    let mut sides = [None; 3];
    for (side, picture) in pictures {
        for (direction, pixels) in side.axes().into_iter().zip([picture.width(), picture.height()])
        {
            let axis = direction.abs().max_position();
            let (first, known) = *sides[axis].get_or_insert((side, pixels));
            if known != pixels {
                let ([first, side], way) =
                    ([first, side].map(|it| it.name()), ["wide", "deep", "high"][axis]);
                return Err(format!(
                    "the {first} picture makes the model {known} pixels {way}, and the {side} picture {pixels}"
                ));
            }
        }
    }
    match sides {
        [Some((_, x)), Some((_, y)), Some((_, z))] => Ok(IVec3::new(x as i32, y as i32, z as i32)),
        _ => {
            Err("carving needs pictures of two sides that are not opposite, such as front and left"
                .into())
        }
    }
}
