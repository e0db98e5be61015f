//! A model in its place in the world.

use glam::{DMat3, DVec3};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, Brush, Field, Interval, MaterialId};

use super::grid::Grid;
use super::thickening::Thickening;
use super::{Model, rooms};
use crate::base::{Finish, Swatch};

/// Where a model goes.
pub(crate) struct Pose {
    pub(crate) center: DVec3,
    /// A unit vector.
    pub(crate) up: DVec3,
    /// In degrees clockwise from north.
    pub(crate) heading: f64,
    /// The metres along each of the model's voxels.
    pub(crate) scale: f64,
    pub(crate) clears_rooms: bool,
    /// The version of the brush.
    pub(crate) version: u16,
}

#[derive(Clone)]
struct Stamp {
    model: Model,
    /// Whether its rooms count as solid.
    is_hull: bool,
    /// The middle of its first voxel.
    origin: DVec3,
    to_model: DMat3,
    scale: f64,
    thickening: Option<Thickening>,
}

impl Stamp {
    fn grid(&self) -> &Grid {
        let model = &*self.model.0;
        if self.is_hull { model.hull.get_or_init(|| rooms::hull(&model.grid)) } else { &model.grid }
    }

    fn in_model(&self, point: DVec3) -> DVec3 {
        self.to_model * (point - self.origin)
    }

    fn color_at(&self, point: DVec3) -> Option<usize> {
        let (grid, point) = (self.grid(), self.in_model(point));
        self.thickening.map_or_else(|| grid.color_at(point), |it| it.color_at(grid, point))
    }
}

impl Field for Stamp {
    fn distance(&self, point: DVec3) -> f64 {
        let (grid, point) = (self.grid(), self.in_model(point));
        self.thickening.map_or_else(|| grid.distance(point), |it| it.distance(grid, point))
            * self.scale
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let (center, half_size) =
            (self.in_model(region.center()), self.to_model.abs() * region.half_size());
        let (grid, region) = (self.grid(), Aabb::around(center, half_size));
        let Interval { low, high } =
            self.thickening.map_or_else(|| grid.bounds(region), |it| it.bounds(grid, region));
        Interval::new(low * self.scale, high * self.scale)
    }
}

impl Model {
    /// The brush that stamps it, in the material that `paint` gives for each of its colours.
    pub(crate) fn brush(
        &self,
        pose: &Pose,
        voxel_size: f64,
        paint: impl FnMut(Swatch) -> MaterialId,
    ) -> Brush {
        // At a pole, and on a flat world, east is +X.
        let east = DVec3::Y.cross(pose.up).normalize_or(DVec3::X);
        let (north, (sine, cosine)) =
            (pose.up.cross(east), libm::sincos(pose.heading.to_radians()));
        let axes =
            DMat3::from_cols(east * cosine - north * sine, north * cosine + east * sine, pose.up);
        let (to_world, size) = (axes * pose.scale, self.0.grid.size.as_dvec3());

        // Its first voxel goes on a sample, so that on a flat world each is exactly one block. From
        // halfway it goes down, and so takes the blocks that a box of its size does.
        let bias = if pose.version == 1 { 1e-6 } else { -1e-3 };
        let to_middle = to_world * (size - 1.0) / 2.0;
        let origin = ((pose.center - to_middle) / voxel_size + bias).round() * voxel_size;
        let stamp = Stamp {
            model: self.clone(),
            is_hull: false,
            origin,
            to_model: axes.transpose() / pose.scale,
            scale: pose.scale,
            thickening: Thickening::new(axes, pose.scale / voxel_size).filter(|_| pose.version > 1),
        };
        let swatches = self
            .0
            .grid
            .colors
            .iter()
            .map(|&it| if pose.version == 1 { Swatch::plain(it.color) } else { it });
        let tags = swatches.clone().fold(Tags::default(), |tags, swatch| match swatch.finish {
            Finish::Plain => tags,
            Finish::Glass => tags | Tags::GLASS,
            Finish::Glow => tags | Tags::LAMP,
        });
        let paints: Vec<MaterialId> = swatches.map(paint).collect();
        let palette = paints.clone();
        let grown = size + 2.0 * stamp.thickening.map_or(0.0, Thickening::growth);
        let bounds = Aabb::around(origin + to_middle, to_world.abs() * grown / 2.0);
        let (shape, filling) =
            (Stamp { is_hull: pose.clears_rooms, ..stamp.clone() }, stamp.clone());
        let painter = move |point| Some(paints[stamp.color_at(point)?]);
        let brush = Brush::stamp(shape, bounds, painter).with_palette(&palette).with_tags(tags);
        if pose.clears_rooms { brush.with_filling(filling) } else { brush }
    }
}
