//! The material of the ground.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, Face, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::render::storage::ShaderBuffer;
use bevy::shader::ShaderRef;
use terrella::{MORPH_WGSL, QUAD_WGSL};

use super::mesh::{OWN, PARENT, SURFACE};

const SHADER: Handle<Shader> = uuid_handle!("7e44e11a-52c1-4b0e-9d3a-6f1c0b8a27d5");

pub(super) fn plugin(app: &mut App) {
    let source = [include_str!("ground.wgsl"), MORPH_WGSL, QUAD_WGSL].concat();
    let shader = Shader::from_wgsl(source, "bevy_terrella/ground.wgsl");
    app.world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(&SHADER, shader)
        .expect("a handle with a UUID is always valid");
    app.add_plugins(MaterialPlugin::<GroundMaterial>::default());
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub(super) struct GroundMaterial {
    #[storage(0, read_only, visibility(vertex, fragment))]
    pub(super) records: Handle<ShaderBuffer>,
}

impl Material for GroundMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    /// Bevy uses it for depth, normals, motion vectors and shadows.
    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let mut attributes = vec![OWN.at_shader_location(0), SURFACE.at_shader_location(1)];
        if layout.0.contains(PARENT) {
            attributes.push(PARENT.at_shader_location(2));
            descriptor.vertex.shader_defs.push("SMOOTH".into());
        }
        // A prepass culls nothing by default, and the backs of blocks would then hide pixels beside their edges.
        descriptor.primitive.cull_mode = Some(Face::Back);
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
        Ok(())
    }
}
