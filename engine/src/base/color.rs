use glam::Vec3;

/// Converts an sRGB colour to linear light.
pub(crate) fn linear(color: [u8; 3]) -> Vec3 {
    let channel = |channel: u8| match f32::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    };
    color.map(channel).into()
}
