//! Small files of each kind that the engine reads, and readers of those that it writes.

use glam::{DVec3, IVec3};
use terrella::export::{Format, Mesh};

/// A `.vox` chunk with no children.
pub fn vox_chunk(name: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [&name[..], &words(&[content.len() as u32, 0]), content].concat()
}

/// Numbers as a `.vox` file holds them.
pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Keys and values as a `.vox` file holds them.
pub fn vox_dictionary(pairs: &[(&str, &str)]) -> Vec<u8> {
    let texts = pairs
        .iter()
        .flat_map(|&(key, value)| [key, value])
        .map(|text| [&words(&[text.len() as u32]), text.as_bytes()].concat());
    std::iter::once(words(&[pairs.len() as u32])).chain(texts).flatten().collect()
}

/// A transform node of a scene, with these attributes and this one frame.
pub fn vox_transform(
    id: u32,
    child: u32,
    attributes: &[(&str, &str)],
    frame: &[(&str, &str)],
) -> Vec<u8> {
    vox_chunk(
        b"nTRN",
        &[
            words(&[id]),
            vox_dictionary(attributes),
            words(&[child, u32::MAX, 0, 1]),
            vox_dictionary(frame),
        ]
        .concat(),
    )
}

/// A group node.
pub fn vox_group(id: u32, children: &[u32]) -> Vec<u8> {
    vox_chunk(b"nGRP", &[words(&[id, 0, children.len() as u32]), words(children)].concat())
}

/// A node that shows the first model.
pub fn vox_shape(id: u32) -> Vec<u8> {
    vox_chunk(b"nSHP", &words(&[id, 0, 1, 0, 0]))
}

/// A `.vox` model of three arms that meet at a white voxel: red along X for 4 voxels, green along Y
/// for 2 and blue along Z for 6. The chunks in `scene` are added as its scene graph.
pub fn vox_of_three_arms(scene: &[Vec<u8>]) -> Vec<u8> {
    let arms = (1..=4)
        .map(|x| [x, 0, 0, 2])
        .chain((1..=2).map(|y| [0, y, 0, 3]))
        .chain((1..=6).map(|z| [0, 0, z, 4]));
    let voxels: Vec<[u8; 4]> = arms.chain([[0, 0, 0, 1]]).collect();
    let mut palette = vec![[255; 4], [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];
    palette.resize(256, [0; 4]);
    let chunks = [
        vox_chunk(b"SIZE", &words(&[5, 3, 7])),
        vox_chunk(b"XYZI", &[&words(&[voxels.len() as u32]), voxels.as_flattened()].concat()),
        scene.concat(),
        vox_chunk(b"RGBA", palette.as_flattened()),
    ];
    vox_file(&chunks)
}

/// A `.vox` slab of 17 by 15 voxels, `thickness` high, with one of the 255 `colors` in each column.
/// They go along X, and then along Y.
pub fn vox_of_every_color(thickness: u8, colors: impl Fn(u8) -> [u8; 3]) -> Vec<u8> {
    let column = |at: u8| (0..thickness).map(move |z| [at % 17, at / 17, z, at + 1]);
    let voxels: Vec<_> = (0..255).flat_map(column).collect();
    let palette = (0..=255).map(colors).flat_map(|[red, green, blue]| [red, green, blue, 255]);
    let chunks = [
        vox_chunk(b"SIZE", &words(&[17, 15, thickness.into()])),
        vox_chunk(b"XYZI", &[&words(&[voxels.len() as u32]), voxels.as_flattened()].concat()),
        vox_chunk(b"RGBA", &palette.collect::<Vec<_>>()),
    ];
    vox_file(&chunks)
}

/// A `.vox` cube of `side` voxels, with the colour that `color_at` gives each, from 1, or 0 for none. The `chunks`
/// come last.
pub fn vox_cube(side: u8, color_at: impl Fn([u8; 3]) -> u8, chunks: &[Vec<u8>]) -> Vec<u8> {
    let all = terrella::sdf::indices_between(IVec3::ZERO, IVec3::splat(i32::from(side) - 1));
    let voxels = all.map(|at| at.as_u8vec3()).map(|at| at.extend(color_at(at.into())).to_array());
    let voxels: Vec<_> = voxels.filter(|voxel| voxel[3] != 0).collect();
    vox_file(&[
        vox_chunk(b"SIZE", &words(&[side.into(); 3])),
        vox_chunk(b"XYZI", &[&words(&[voxels.len() as u32]), voxels.as_flattened()].concat()),
        chunks.concat(),
    ])
}

fn vox_file(chunks: &[Vec<u8>]) -> Vec<u8> {
    let chunks = chunks.concat();
    [b"VOX ", &words(&[150])[..], b"MAIN", &words(&[0, chunks.len() as u32]), &chunks].concat()
}

/// One elevation map of `columns` by `columns / 2` pixels in each format, with a file name for
/// each. Its heights start at 10 and rise by 1 with each column.
pub fn ramp_in_every_format(columns: u32) -> Vec<(&'static str, Vec<u8>)> {
    use tiff::encoder::{TiffEncoder, colortype};

    let (rows, height) = (columns / 2, |at: u32| 10 + (at % columns) as u8);
    let heights = || (0..columns * rows).map(height);
    let encoded = |picture: image::DynamicImage, format| {
        let mut file = std::io::Cursor::new(Vec::new());
        picture.write_to(&mut file, format).expect("it can be encoded");
        file.into_inner()
    };
    let grey = image::DynamicImage::from(image::GrayImage::from_fn(columns, rows, |x, _| {
        [height(x)].into()
    }));
    let wide =
        image::ImageBuffer::from_fn(columns, rows, |x, _| image::Luma([u16::from(height(x))]));
    macro_rules! tiff {
        ($kind:ident) => {{
            let (mut file, values) =
                (std::io::Cursor::new(Vec::new()), heights().map(Into::into).collect::<Vec<_>>());
            TiffEncoder::new(&mut file)
                .and_then(|mut tiff| tiff.write_image::<colortype::$kind>(columns, rows, &values))
                .expect("it can be encoded");
            file.into_inner()
        }};
    }
    let little: Vec<_> = heights().flat_map(|height| [height, 0]).collect();
    vec![
        ("8.png", encoded(grey.clone(), image::ImageFormat::Png)),
        ("rgba.PNG", encoded(grey.to_rgba8().into(), image::ImageFormat::Png)),
        ("16.png", encoded(wide.into(), image::ImageFormat::Png)),
        ("grey.jpg", encoded(grey, image::ImageFormat::Jpeg)),
        ("u8.tif", tiff!(Gray8)),
        ("i16.tiff", tiff!(GrayI16)),
        ("u32.tif", tiff!(Gray32)),
        ("f32.TIF", tiff!(Gray32Float)),
        ("f64.tif", tiff!(Gray64Float)),
        ("map.r16", little.clone()),
        ("map.RAW", little.clone()),
        ("map.img", little),
        ("map.hgt", heights().flat_map(|height| [0, height]).collect()),
    ]
}

/// The file that `mesh` makes in `format`.
pub fn exported(mesh: &Mesh, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    mesh.write(format, &mut bytes).expect("the mesh can be written");
    bytes
}

/// The three `f32` that `bytes` start with.
pub fn point_in(bytes: &[u8]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(bytes.as_chunks().0[axis]))))
}

/// The triangles of `mesh`, as they are read back from an STL file.
pub fn stl_triangles(mesh: &Mesh) -> Vec<[DVec3; 3]> {
    let file = exported(mesh, Format::Stl);
    file[84..].chunks(50).map(|triangle| [12, 24, 36].map(|at| point_in(&triangle[at..]))).collect()
}
