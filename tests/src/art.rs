//! A game's own art, made from nothing.

use std::io::Cursor;

use crate::files::words;

/// A PNG of 64×64 pixels.
pub fn png_of(pixel: impl Fn(u32, u32) -> [u8; 3]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let picture = image::RgbImage::from_fn(64, 64, |x, y| pixel(x, y).into());
    picture.write_to(&mut file, image::ImageFormat::Png).expect("memory can be written to");
    file.into_inner()
}

/// The JSON and the buffer of a red tent: a pyramid whose base is 2 wide, and which its node stretches to 4
/// high. `uri` is put into the description of the buffer.
pub fn tent(uri: &str) -> (String, Vec<u8>) {
    let corners = [[-1, 0, 1], [1, 0, 1], [1, 0, -1], [-1, 0, -1], [0, 1, 0_i8]];
    let mut buffer = bytemuck::cast_slice(&corners.map(|corner| corner.map(f32::from))).to_vec();
    buffer.extend([0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4]);
    buffer.extend(png_of(|_, _| [220, 20, 20]));
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}],
"nodes": [{{"children": [1], "scale": [1, 4, 1]}}, {{"mesh": 0}}],
"meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 1, "material": 0}}]}}],
"materials": [{{"pbrMetallicRoughness": {{"baseColorTexture": {{"index": 0}}}}}}],
"textures": [{{"source": 0}}], "images": [{{"bufferView": 1, "mimeType": "image/png"}}],
"buffers": [{{{uri}"byteLength": {}}}],
"bufferViews": [{{"buffer": 0, "byteLength": 72}}, {{"buffer": 0, "byteOffset": 72, "byteLength": {}}}],
"accessors": [{{"bufferView": 0, "componentType": 5126, "count": 5, "type": "VEC3", "min": [-1, 0, -1], "max": [1, 1, 1]}},
{{"bufferView": 0, "byteOffset": 60, "componentType": 5121, "count": 12, "type": "SCALAR"}}]}}"#,
        buffer.len(),
        buffer.len() - 72
    );
    (json, buffer)
}

/// [`tent`] as a `.glb`.
pub fn tent_glb() -> Vec<u8> {
    let (json, buffer) = tent("");
    glb(json, buffer)
}

/// A `.glb` with this description and buffer.
pub fn glb(json: String, buffer: Vec<u8>) -> Vec<u8> {
    let chunk = |name: &[u8; 4], mut bytes: Vec<u8>, filler| {
        bytes.resize(bytes.len().next_multiple_of(4), filler);
        [words(&[bytes.len() as u32]), name.into(), bytes].concat()
    };
    let chunks = [chunk(b"JSON", json.into(), b' '), chunk(b"BIN\0", buffer, 0)].concat();
    [b"glTF".into(), words(&[2, 12 + chunks.len() as u32]), chunks].concat()
}

/// A flat world with tents of 4 m from the file `name`.
pub fn camp(name: &str) -> String {
    format!(
        "shape = 'flat'\nscatter = [{{ kind = 'rock', model = '{name}', spacing = 12, size = [4, 4] }}]"
    )
}
