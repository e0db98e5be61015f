//! OpenEXR, as terrain tools write it.

use std::io::Seek;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers};
use terrella_sdf::HeightMap;

use super::codecs::guarded;
use super::folder::Opened;
use super::raster::{About, Raster};
use crate::base::picture::{MOST_PIXELS_PER_BYTE, check_size};
use crate::base::{MapError, refuse};

pub(super) fn is_exr(start: &[u8]) -> bool {
    start.starts_with(b"v/1\x01")
}

/// Reads the grey or red channel of the first layer, or else its first that is not alpha.
pub(super) fn read(Opened { mut bytes, length }: Opened) -> Result<Raster, MapError> {
    const FAULT: &str = "not a readable EXR image";
    for header in guarded(FAULT, || MetaData::read_from_buffered(&mut bytes, false))?.headers {
        let size =
            [header.layer_size.0, header.layer_size.1].map(|it| it.try_into().unwrap_or(u32::MAX));
        check_size(size, HeightMap::MAX_PIXELS, length)?;
        let samples = header.layer_size.area().saturating_mul(header.channels.list.len());
        if samples as u64 / MOST_PIXELS_PER_BYTE > length {
            refuse!("it is cut short: {length} bytes cannot hold so many channels");
        }
    }
    bytes.rewind()?;
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let reader = reader.first_valid_layer().all_attributes().non_parallel().pedantic();
    let layer = guarded(FAULT, || reader.from_buffered(bytes))?.layer_data;
    let channels = &layer.channel_data.list;
    let named = |name: &str| channels.iter().find(|channel| channel.name.eq_case_insensitive(name));
    let other = || channels.iter().find(|channel| !channel.name.eq_case_insensitive("A"));
    let Some(channel) = named("Y").or(named("R")).or_else(other) else {
        refuse!("the EXR image has no channel but alpha");
    };
    let mut values: Vec<f32> = channel.sample_data.values_as_f32().collect();
    if values.len() != layer.size.area() {
        refuse!("the EXR image's channel is subsampled");
    }
    if let Some(alpha) = named("A") {
        let pairs = values.iter_mut().zip(alpha.sample_data.values_as_f32());
        pairs.filter(|(_, alpha)| *alpha == 0.0).for_each(|(value, _)| *value = f32::NAN);
    }
    Ok(Raster::new([layer.size.0 as u32, layer.size.1 as u32], values, About::default()))
}
