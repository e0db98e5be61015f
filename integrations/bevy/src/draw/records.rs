//! The buffer that tells the shader where a planet is, and how each of its chunks is stitched.

use bevy::ecs::entity::EntityHashMap;
use bevy::math::DAffine3;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::RenderQueue;
use bevy::render::storage::{GpuShaderBuffer, ShaderBuffer};
use bevy::render::{Extract, Render, RenderApp, RenderSystems};
use big_space::prelude::Grid;
use bytemuck::{Pod, Zeroable};
use terrella::{Chunk, World};

use crate::Planet;
use crate::space::{Convert, global_from_planet};

const MAX_CHUNKS: usize = 1 << 16;

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .init_resource::<Uploads>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, upload.in_set(RenderSystems::PrepareResources));
}

/// The start of `Planet` in `ground.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    world_from_anchor: [f32; 16],
    previous_world_from_anchor: [f32; 16],
    anchor: [i32; 3],
    is_round: u32,
    sea: [f32; 4],
}

impl Header {
    /// `poses` go from the planet's coordinates to the renderer's, on this frame and on the last.
    fn new(world: &World, poses: [DAffine3; 2]) -> Self {
        let (bounds, voxel_size) = (world.lattice().bounds(), world.lattice().voxel_size());
        let origin =
            poses[0].inverse().translation.clamp(bounds.min.convert(), bounds.max.convert());
        let anchor = (origin / voxel_size).round();
        let planet_from_anchor =
            DAffine3::from_scale([voxel_size; 3].into()) * DAffine3::from_translation(anchor);
        let [world_from_anchor, previous_world_from_anchor] =
            poses.map(|pose| Mat4::from((pose * planet_from_anchor).as_affine3a()).to_cols_array());
        let sea = world.sea_look().map_or(LinearRgba::NONE, |([red, green, blue], clarity)| {
            Color::srgb_u8(red, green, blue).to_linear().with_alpha(clarity as f32)
        });
        let is_round = world.datum().radius().is_some().into();
        Self {
            world_from_anchor,
            previous_world_from_anchor,
            anchor: anchor.as_ivec3().into(),
            is_round,
            sea: sea.to_f32_array(),
        }
    }
}

/// `Chunk` in `ground.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Record {
    origin: [i32; 3],
    level: u32,
    weights: [f32; 27],
    parts: u32,
}

impl Record {
    pub(super) fn of(chunk: &Chunk<'_>) -> Self {
        let (key, stitch) = (chunk.key(), chunk.stitch());
        Self {
            origin: (key.first_sample() << key.level.0).into(),
            level: key.level.0.into(),
            weights: stitch.weights().0,
            parts: stitch
                .parts()
                .into_iter()
                .rev()
                .fold(0, |bits, is_drawn| bits << 1 | u32::from(is_drawn)),
        }
    }
}

/// The records of one planet.
#[derive(Component)]
pub(super) struct Records {
    buffer: Handle<ShaderBuffer>,
    all: Vec<Record>,
    free: Vec<u32>,
}

impl Records {
    pub(super) const BYTES: usize = size_of::<Header>() + MAX_CHUNKS * size_of::<Record>();

    pub(super) fn new(buffer: Handle<ShaderBuffer>) -> Self {
        Self { buffer, all: Vec::new(), free: Vec::new() }
    }

    pub(super) fn reserve(&mut self) -> Option<u32> {
        if self.free.is_empty() && self.all.len() == MAX_CHUNKS {
            error_once!(
                "a planet has over {MAX_CHUNKS} chunks, and the rest are not drawn; lower its shell radius"
            );
        } else if self.free.is_empty() {
            self.free.push(self.all.len() as u32);
            self.all.push(Record::zeroed());
        }
        self.free.pop()
    }

    pub(super) fn free(&mut self, slot: u32) {
        self.free.push(slot);
    }

    pub(super) fn set(&mut self, slot: u32, record: Record) {
        self.all[slot as usize] = record;
    }
}

/// What is to be written to each buffer on this frame.
#[derive(Resource, Default)]
struct Uploads(Vec<(AssetId<ShaderBuffer>, Vec<u8>)>);

fn extract(
    planets: Extract<Query<(Entity, &Planet, &Grid, &Records)>>,
    mut poses: Local<EntityHashMap<DAffine3>>,
    mut uploads: ResMut<Uploads>,
) {
    let before = std::mem::take(&mut *poses);
    uploads.0.clear();
    for (entity, planet, grid, records) in &planets {
        let pose = *poses.entry(entity).or_insert(global_from_planet(grid));
        let header = Header::new(planet.world(), [pose, *before.get(&entity).unwrap_or(&pose)]);
        uploads.0.push((
            records.buffer.id(),
            [bytemuck::bytes_of(&header), bytemuck::cast_slice(&records.all)].concat(),
        ));
    }
}

fn upload(
    uploads: Res<Uploads>,
    buffers: Res<RenderAssets<GpuShaderBuffer>>,
    queue: Res<RenderQueue>,
) {
    for (id, bytes) in &uploads.0 {
        buffers.get(*id).inspect(|it| queue.write_buffer(&it.buffer, 0, bytes));
    }
}
