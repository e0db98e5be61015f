//! The shaded view and the debug views.

/// What a frame shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// The world as it looks.
    #[default]
    Shaded,
    /// A tint for each level, which fades to the next as chunks morph.
    Lod,
    /// The edges of the triangles. A device that cannot draw lines shows only the faces.
    Wireframe,
    /// Lines where the boxes of chunks cut the ground, and thick ones where shells end.
    Boundaries,
    /// The ring quads that join one level to the next, filled and outlined in orange, with a blue line along each ring.
    /// Levels are light and dark by turns.
    Rings,
    /// Morph weights, from blue at 0 to yellow at 1.
    Weights,
    /// Normals, with X, Y and Z as red, green and blue.
    Normals,
    /// Front faces white on pure magenta, so that looking down shows every hole.
    Cracks,
}

impl View {
    /// Every view.
    pub const ALL: &[Self] = &[
        Self::Shaded,
        Self::Lod,
        Self::Wireframe,
        Self::Boundaries,
        Self::Rings,
        Self::Weights,
        Self::Normals,
        Self::Cracks,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shaded => "shaded",
            Self::Lod => "lod",
            Self::Wireframe => "wireframe",
            Self::Boundaries => "boundaries",
            Self::Rings => "rings",
            Self::Weights => "weights",
            Self::Normals => "normals",
            Self::Cracks => "cracks",
        }
    }

    pub(crate) fn background(self) -> [f32; 4] {
        match self {
            Self::Cracks => [1.0, 0.0, 1.0, 1.0],
            _ => [0.01, 0.012, 0.02, 1.0],
        }
    }
}
