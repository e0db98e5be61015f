//! Turns egui's changes to a part of a texture into whole textures.
//!
//! To change a part, `egui-ash-renderer` takes the image out of the `UNDEFINED` layout. Vulkan's "Image Layouts" lets a
//! driver discard the contents then, and with them every letter that was in the font atlas before.

use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::ImageDelta;
use egui::{ImageData, TextureId};

/// A copy of each texture.
#[derive(Default)]
pub(super) struct Textures(HashMap<TextureId, ImageDelta>);

impl Textures {
    /// The whole texture, after `deltas`.
    pub(super) fn after(
        &mut self,
        id: TextureId,
        deltas: impl IntoIterator<Item = ImageDelta>,
    ) -> Option<&ImageDelta> {
        for delta in deltas {
            match (delta.pos, self.0.get_mut(&id)) {
                (None, _) => drop(self.0.insert(id, delta)),
                (Some([left, top]), Some(ImageDelta { image: ImageData::Color(whole), .. })) => {
                    let (whole, ImageData::Color(part)) = (Arc::make_mut(whole), &delta.image);
                    for (row, pixels) in (top..).zip(part.pixels.chunks(part.width().max(1))) {
                        whole.pixels[row * whole.size[0] + left..][..pixels.len()]
                            .copy_from_slice(pixels);
                    }
                }
                (Some(_), None) => log::warn!("egui changed a texture that it never made"),
            }
        }
        self.0.get(&id)
    }

    pub(super) fn forget(&mut self, id: TextureId) {
        self.0.remove(&id);
    }
}

#[cfg(test)]
mod tests {
    use egui::{Color32, ColorImage};

    use super::*;

    #[test]
    fn a_change_to_a_part_gives_the_whole_with_the_rest_kept() {
        let (mut textures, id, [old, new]) =
            (Textures::default(), TextureId::default(), [Color32::RED, Color32::BLUE]);
        textures.after(id, [ImageDelta::full(ColorImage::filled([3, 2], old), Default::default())]);
        let part = ImageDelta::partial([1, 1], ColorImage::filled([2, 1], new), Default::default());
        let ImageDelta { image: ImageData::Color(image), pos, .. } =
            textures.after(id, [part]).unwrap();
        assert_eq!((*pos, &image.pixels[..]), (None, &[old, old, old, old, new, new][..]));
    }
}
