//! A model in its place in the world.

use glam::{DMat3, DVec3};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, Action, Brush, Field, Interval, MaterialId};

use super::grid::Grid;
use super::thickening::Thickening;
use super::{Model, rooms};
use crate::base::{Finish, Swatch};

/// The hull of a mesh is drawn in by this many samples, so that its steps do not stand out of the mesh.
const HULL_INSET: f64 = 0.4;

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
        let of_voxels =
            || self.thickening.map_or_else(|| grid.distance(point), |it| it.distance(grid, point));
        self.scale
            * match &self.model.0.distances {
                Some(distances) if self.is_hull => {
                    distances.distance(&self.model.0.grid, point).min(of_voxels() + HULL_INSET)
                }
                Some(distances) => distances.distance(grid, point),
                None => of_voxels(),
            }
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let (center, half_size) =
            (self.in_model(region.center()), self.to_model.abs() * region.half_size());
        let (grid, region) = (self.grid(), Aabb::around(center, half_size));
        let of_voxels =
            || self.thickening.map_or_else(|| grid.bounds(region), |it| it.bounds(grid, region));
        let Interval { low, high } = match &self.model.0.distances {
            Some(distances) if self.is_hull => {
                let (mesh, hull) = (distances.bounds(&self.model.0.grid, region), of_voxels());
                Interval::new(
                    mesh.low.min(hull.low + HULL_INSET),
                    mesh.high.min(hull.high + HULL_INSET),
                )
            }
            Some(distances) => distances.bounds(grid, region),
            None => of_voxels(),
        };
        Interval::new(low * self.scale, high * self.scale)
    }
}

impl Model {
    /// The brush that does `action` in its shape. With none, it adds the material that `paint` gives for each of its
    /// colours.
    pub(crate) fn brush(
        &self,
        pose: &Pose,
        voxel_size: f64,
        action: Option<Action>,
        paint: impl FnMut(Swatch) -> MaterialId,
    ) -> Brush {
        // At a pole, and on a flat world, east is +X.
        let east = DVec3::Y.cross(pose.up).normalize_or(DVec3::X);
        let (north, (sine, cosine)) =
            (pose.up.cross(east), libm::sincos(pose.heading.to_radians()));
        let axes =
            DMat3::from_cols(east * cosine - north * sine, north * cosine + east * sine, pose.up);
        let scale = pose.scale / self.fineness();
        let (to_world, size) = (axes * scale, self.0.grid.size.as_dvec3());

        // Its first voxel goes on a sample, so that on a flat world each is exactly one block. From
        // halfway it goes down, and so takes the blocks that a box of its size does.
        let bias = if pose.version == 1 { 1e-6 } else { -1e-3 };
        let to_middle = to_world * (size - 1.0) / 2.0;
        let exact = pose.center - to_middle;
        let origin =
            if self.is_mesh() { exact } else { (exact / voxel_size + bias).round() * voxel_size };
        let stamp = Stamp {
            model: self.clone(),
            is_hull: false,
            origin,
            to_model: axes.transpose() / scale,
            scale,
            thickening: Thickening::new(axes, scale / voxel_size)
                .filter(|_| pose.version > 1 && !self.is_mesh()),
        };
        let grown = size + 2.0 * stamp.thickening.map_or(0.0, Thickening::growth);
        let bounds = Aabb::around(origin + to_middle, to_world.abs() * grown / 2.0);
        let (shape, filling) =
            (Stamp { is_hull: pose.clears_rooms, ..stamp.clone() }, stamp.clone());
        let brush = match action.or((!self.has_colors()).then_some(Action::Add(None))) {
            Some(Action::Dig) => return Brush::new(Action::Dig, shape, bounds),
            Some(action) => Brush::new(action, shape, bounds),
            None => stamp.in_colors(shape, bounds, pose.version, paint),
        };
        if pose.clears_rooms { brush.with_filling(filling) } else { brush }
    }
}

impl Stamp {
    /// The brush that adds `shape` in this model's colours.
    fn in_colors(
        self,
        shape: Self,
        bounds: Aabb,
        version: u16,
        paint: impl FnMut(Swatch) -> MaterialId,
    ) -> Brush {
        let colors = self.model.0.grid.colors.iter();
        let swatches = colors.map(|&it| if version == 1 { Swatch::plain(it.color) } else { it });
        let tags = swatches.clone().fold(Tags::default(), |tags, swatch| match swatch.finish {
            Finish::Plain => tags,
            Finish::Glass => tags | Tags::GLASS,
            Finish::Glow => tags | Tags::LAMP,
        });
        let paints: Vec<MaterialId> = swatches.map(paint).collect();
        let palette = paints.clone();
        let painter = move |point| Some(paints[self.color_at(point)?]);
        Brush::stamp(shape, bounds, painter).with_palette(&palette).with_tags(tags)
    }
}
