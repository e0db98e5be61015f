//! The shapes that edits work in: plain data, from which fields of `terrella-sdf` are built.

use glam::{DQuat, DVec3, IVec3};
use serde::{Deserialize, Serialize};
use terrella_sdf::{Aabb, Capsule, Caves, Cuboid, Field, FieldExt, Noise, Plane, Sphere, Torus};

use crate::world::generator::{NoiseLayer, noise_layer};

/// The most solids and operations in one shape.
const MAX_PARTS: usize = 48;
/// Larger than any world, in metres.
const FAR: f64 = 1e15;

/// Where an [`Edit`](crate::Edit) works: a solid, or several that are combined. Sizes are metres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Shape(Kind);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "shape", rename_all = "lowercase", deny_unknown_fields)]
enum Kind {
    Block {
        at: IVec3,
    },
    Sphere {
        center: DVec3,
        radius: f64,
    },
    Box {
        center: DVec3,
        size: DVec3,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        rotation: Option<DQuat>,
    },
    Capsule {
        from: DVec3,
        to: DVec3,
        radius: f64,
    },
    Torus {
        center: DVec3,
        radius: f64,
        tube_radius: f64,
    },
    Plane {
        point: DVec3,
        normal: DVec3,
    },
    Union(Pair),
    Intersection(Pair),
    Difference(Pair),
    Transform {
        of: Box<Shape>,
        scale: Option<f64>,
        rotation: Option<DQuat>,
        offset: Option<DVec3>,
    },
    Displace {
        of: Box<Shape>,
        noise: Box<NoiseLayer>,
        #[serde(default)]
        seed: u64,
    },
    Warp {
        of: Box<Shape>,
        wavelength: f64,
        amplitude: f64,
        #[serde(default)]
        seed: u64,
    },
    Caves {
        of: Box<Shape>,
        wavelength: f64,
        radius: f64,
        depth: f64,
        #[serde(default)]
        seed: u64,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Pair {
    of: Box<[Shape; 2]>,
    #[serde(default)]
    smoothing: f64,
}

impl Shape {
    /// One block.
    pub fn block(at: IVec3) -> Self {
        Self(Kind::Block { at })
    }

    pub(super) fn is_block(&self) -> bool {
        matches!(self.0, Kind::Block { .. })
    }

    /// A ball.
    pub fn sphere(center: DVec3, radius: f64) -> Self {
        Self(Kind::Sphere { center, radius })
    }

    /// A box with edges of `size`, turned about its middle. It is at least a voxel thick.
    pub fn cuboid(center: DVec3, size: DVec3, rotation: DQuat) -> Self {
        Self(Kind::Box {
            center,
            size,
            rotation: (rotation != DQuat::IDENTITY).then_some(rotation),
        })
    }

    /// What a ball sweeps between two points.
    pub fn capsule(from: DVec3, to: DVec3, radius: f64) -> Self {
        Self(Kind::Capsule { from, to, radius })
    }

    /// A ring round the Y axis.
    pub fn torus(center: DVec3, radius: f64, tube_radius: f64) -> Self {
        Self(Kind::Torus { center, radius, tube_radius })
    }

    /// Everything behind a plane. It has no end, so it serves only to cut another shape.
    pub fn plane(point: DVec3, normal: DVec3) -> Self {
        Self(Kind::Plane { point, normal })
    }

    /// Both shapes, with the crease between them rounded over `smoothing` metres.
    #[must_use]
    pub fn union(self, other: Self, smoothing: f64) -> Self {
        Self(Kind::Union(Pair { of: Box::new([self, other]), smoothing }))
    }

    /// What is in both shapes.
    #[must_use]
    pub fn intersection(self, other: Self, smoothing: f64) -> Self {
        Self(Kind::Intersection(Pair { of: Box::new([self, other]), smoothing }))
    }

    /// What is in this shape and not in `other`.
    #[must_use]
    pub fn difference(self, other: Self, smoothing: f64) -> Self {
        Self(Kind::Difference(Pair { of: Box::new([self, other]), smoothing }))
    }

    /// The shape enlarged and turned about the origin, and then moved.
    #[must_use]
    pub fn transform(self, scale: f64, rotation: DQuat, offset: DVec3) -> Self {
        Self(Kind::Transform {
            of: Box::new(self),
            scale: Some(scale),
            rotation: Some(rotation),
            offset: Some(offset),
        })
    }

    /// The shape with its surface raised and lowered by noise.
    #[must_use]
    pub fn displace(self, wavelength: f64, amplitude: f64, octaves: u32, seed: u64) -> Self {
        Self(Kind::Displace {
            of: Box::new(self),
            noise: Box::new(NoiseLayer::fbm(wavelength, amplitude, octaves)),
            seed,
        })
    }

    /// The shape bent by noise.
    #[must_use]
    pub fn warp(self, wavelength: f64, amplitude: f64, seed: u64) -> Self {
        Self(Kind::Warp { of: Box::new(self), wavelength, amplitude, seed })
    }

    /// The shape with tunnels in it, as in a world file's `[caves]`.
    #[must_use]
    pub fn caves(self, wavelength: f64, radius: f64, depth: f64, seed: u64) -> Self {
        Self(Kind::Caves { of: Box::new(self), wavelength, radius, depth, seed })
    }

    /// The field, and a box that holds its solid, for a brush of this `version`.
    pub(super) fn build(&self, voxel_size: f64, version: u16) -> Result<Solid, String> {
        let least_edge = if version == 1 { 0.0 } else { voxel_size };
        let solid = self.build_part(&mut Parts { count: 0, voxel_size, least_edge })?;
        if solid.1.min.cmple(solid.1.max).all() {
            Ok(solid)
        } else {
            Err("the shapes of an intersection do not meet".into())
        }
    }

    fn build_part(&self, parts: &mut Parts) -> Result<Solid, String> {
        parts.count += 1;
        if parts.count > MAX_PARTS {
            return Err(format!("a shape has at most {MAX_PARTS} parts"));
        }
        let ball = |center, radius| Aabb::around(center, DVec3::splat(radius));
        Ok(match self.0 {
            Kind::Block { at } => {
                let (sample, half) =
                    (at.as_dvec3() * parts.voxel_size, DVec3::splat(parts.voxel_size / 2.0));
                (Box::new(Cuboid::new(sample, half)), Aabb::around(sample, half))
            }
            Kind::Sphere { center, radius } => (
                Box::new(Sphere::new(point("center", center)?, length("radius", radius)?)),
                ball(center, radius),
            ),
            Kind::Box { center, size, rotation } => {
                size.to_array().into_iter().try_for_each(|edge| length("size", edge).map(drop))?;
                let size = size.max(DVec3::splat(parts.least_edge));
                let upright: Solid = (
                    Box::new(Cuboid::new(DVec3::ZERO, size / 2.0)),
                    Aabb::around(DVec3::ZERO, size / 2.0),
                );
                transform(upright, 1.0, rotation.unwrap_or_default(), point("center", center)?)?
            }
            Kind::Capsule { from, to, radius } => {
                let capsule =
                    Capsule::new(point("from", from)?, point("to", to)?, length("radius", radius)?);
                (Box::new(capsule), Aabb::between(from, to).grown(radius))
            }
            Kind::Torus { center, radius, tube_radius } => {
                let torus = Torus::new(
                    point("center", center)?,
                    length("radius", radius)?,
                    length("tube_radius", tube_radius)?,
                );
                (
                    Box::new(torus),
                    Aabb::around(center, DVec3::new(radius, 0.0, radius) + tube_radius),
                )
            }
            Kind::Plane { point: on, normal } => (
                Box::new(Plane::new(point("point", on)?, direction("normal", normal)?)),
                ball(DVec3::ZERO, FAR),
            ),
            Kind::Union(ref pair) => {
                let [(a, around_a), (b, around_b)] = pair.build(parts)?;
                (
                    Box::new(a.union(b).smooth(pair.smoothing)),
                    around_a.union(around_b).grown(pair.smoothing / 4.0),
                )
            }
            Kind::Intersection(ref pair) => {
                let [(a, around_a), (b, around_b)] = pair.build(parts)?;
                let both = Aabb {
                    min: around_a.min.max(around_b.min),
                    max: around_a.max.min(around_b.max),
                };
                (Box::new(a.intersection(b).smooth(pair.smoothing)), both)
            }
            Kind::Difference(ref pair) => {
                let [(a, around_a), (b, _)] = pair.build(parts)?;
                (Box::new(a.difference(b).smooth(pair.smoothing)), around_a)
            }
            Kind::Transform { ref of, scale, rotation, offset } => {
                let (scale, offset) = (
                    length("scale", scale.unwrap_or(1.0))?,
                    point("offset", offset.unwrap_or_default())?,
                );
                let least_edge = parts.least_edge;
                parts.least_edge /= scale;
                let solid = of.build_part(parts)?;
                parts.least_edge = least_edge;
                transform(solid, scale, rotation.unwrap_or_default(), offset)?
            }
            Kind::Displace { ref of, ref noise, seed } => {
                let ((field, bounds), height) =
                    (of.build_part(parts)?, noise_layer(noise, seed, 0)?);
                let highest = height.bounds(ball(DVec3::ZERO, FAR)).high.max(0.0);
                (Box::new(field.displace(height)), bounds.grown(highest))
            }
            Kind::Warp { ref of, wavelength, amplitude, seed } => {
                let (field, bounds) = of.build_part(parts)?;
                let noise = Noise::fbm(wavelength, amplitude, 1)
                    .map_err(|error| error.to_string())?
                    .with_seed(seed);
                (
                    Box::new(field.warp([0, 1, 2].map(|axis| noise.clone().fork(axis)))),
                    bounds.grown(amplitude.abs()),
                )
            }
            Kind::Caves { ref of, wavelength, radius, depth, seed } => {
                let (field, bounds) = of.build_part(parts)?;
                (
                    Box::new(
                        Caves::new(field, wavelength, radius, depth, seed)
                            .map_err(|error| error.to_string())?,
                    ),
                    bounds,
                )
            }
        })
    }
}

type Solid = (Box<dyn Field>, Aabb);

/// What the parts of one shape share while it is built.
struct Parts {
    count: usize,
    voxel_size: f64,
    /// A thinner box could lie between samples, so it is made this thick.
    least_edge: f64,
}

impl Pair {
    fn build(&self, parts: &mut Parts) -> Result<[Solid; 2], String> {
        if self.smoothing != 0.0 {
            length("smoothing", self.smoothing)?;
        }
        Ok([self.of[0].build_part(parts)?, self.of[1].build_part(parts)?])
    }
}

fn transform(
    (field, bounds): Solid,
    scale: f64,
    rotation: DQuat,
    offset: DVec3,
) -> Result<Solid, String> {
    if !(1e-9..1e9).contains(&rotation.length()) {
        return Err(format!("rotation must be a quaternion [x, y, z, w], not {rotation}"));
    }
    let turn = glam::DMat3::from_quat(rotation.normalize()) * scale;
    let bounds = Aabb::around(turn * bounds.center() + offset, turn.abs() * bounds.half_size());
    Ok((Box::new(field.transform(scale, rotation, offset)), bounds))
}

pub(super) fn length(name: &str, metres: f64) -> Result<f64, String> {
    if (1e-6..FAR).contains(&metres) {
        Ok(metres)
    } else {
        Err(format!("{name} must be a positive size that fits in the world, not {metres:?}"))
    }
}

pub(super) fn point(name: &str, point: DVec3) -> Result<DVec3, String> {
    if point.abs().cmplt(DVec3::splat(FAR)).all() {
        Ok(point)
    } else {
        Err(format!("{name} must be a point in the world, not {:?}", point.to_array()))
    }
}

pub(super) fn direction(name: &str, direction: DVec3) -> Result<DVec3, String> {
    direction.try_normalize().ok_or_else(|| format!("{name} must be a direction, not {direction}"))
}
